import io

import openpyxl


def test_from_a_click_to_a_finding_and_back(user):
    user.open("berkeley", axes=("Gender", "Decision"), colour="Gender").pick("Gender", "Male")
    user.click("Compare", within="#selection-panel")
    finding = user.text("#findings li:first-child")
    assert "45% of men were admitted, against 30% of the rest." in finding
    assert "reverses within Department" in finding and "not +14.2 points" in finding
    assert "82% of 108" in user.texts("#findings .bartext")
    assert user.texts("#beside h3") == ["Male", "The rest"]
    assert "+11.3 to +17.0" in user.text("#differences")
    book = openpyxl.load_workbook(io.BytesIO(user.export("Comparison").path().read_bytes()))
    assert "reverses within Department" in book["Findings"]["B2"].value
    assert "reverses within Department" in user.export("Report").path().read_text()
    user.click("Open in Explore", within="#findings li:first-child")
    assert list(user.chart) == ["Gender", "Department", "Decision"]
    assert user.text("#selection-panel strong") == "Gender is Male"


def test_segments_from_dropdowns(user):
    user.open("titanic", axes=("Survived", "Sex"), colour="Survived", tab="compare")
    user.choose("split-by", "Class")
    assert user.texts("#segment-list .count") == ["325 rows", "285 rows", "706 rows", "885 rows"]
    for name in ("Second", "Third"):
        user.click(f"Remove the segment {name}")
    user.click("Add a segment")
    user.choose("segment-dimension", "Age")
    user.choose("segment-categories", "Child")
    user.type("Segment's name", "Young")
    assert "“First” and “Young” share 6 rows" in user.text("#findings")
    user.filter("Age", "Adult")
    assert "“Young” is empty" in user.text("#findings")


def test_outcome_is_chosen_once_and_a_driver_opens_as_a_segment(user):
    user.open("titanic", axes=("Sex", "Class")).choose("outcome-dimension", "Survived")
    assert "Female: 73% survived" in user.texts("#ribbons .catlabel")
    user.page.get_by_text("Sort by it").click()
    user.wait()
    assert user.chart["Class"] == ["First", "Second", "Third", "Crew"]
    user.click("Compare")
    assert "73.2%" in user.text("#segment-outcomes")
    user.click("What drives an outcome")
    assert user.text("#drivers-title") == "The rate of Survived: Yes is 32.3%, over 2,201 rows"
    user.click("Leave out", within="#driver-dimensions tr:has-text('Class')")
    best = "#driver-groups tbody:first-child tr:nth-child(2)"
    assert user.texts(f"{best} > *")[:4] == ["Sex is Female", "73.2%", "69.0% to 77.0%", "470"]
    book = openpyxl.load_workbook(io.BytesIO(user.export("Drivers").path().read_bytes()))
    assert [cell.value for cell in book["Groups"][2]][:3] == ["Highest", "Sex is Female", 470]
    user.click("Records", within=best)
    assert user.text("#records-head") == "470 records"
    user.click("Undo")
    user.click("Open", within=best)
    assert user.texts("#segment-list .count") == ["470 rows", "against the rest"]
