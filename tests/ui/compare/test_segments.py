"""Comparing segments, and finding what drives an outcome."""

import io

import openpyxl

from tests.support.elements import trace_texts


def test_from_a_click_to_a_finding_and_back(screen):
    screen.open("berkeley", axes=("Gender", "Decision"), colour="Gender").pick("Gender", "Male")
    screen.click("Compare", within="#selection-panel")
    finding = screen.all("#findings li")[0]
    assert "45% of men were admitted, against 30% of the rest." in finding.text
    assert "reverses within Department" in finding.text and "not +14.2 points" in finding.text
    figures = [graph.props["figure"] for graph in screen.all("#findings graph")]
    assert any("82% of 108" in trace_texts(figure) for figure in figures)
    assert screen.texts("#beside h3") == ["Male", "The rest"]
    assert "+11.3 to +17.0" in screen.text("#differences")
    book = openpyxl.load_workbook(io.BytesIO(screen.export("Comparison")))
    assert "reverses within Department" in book["Findings"]["B2"].value
    assert "reverses within Department" in screen.export("Report").decode()
    screen.click("Open in Explore", within=finding)
    assert list(screen.chart) == ["Gender", "Department", "Decision"]
    assert screen.text("#selection-panel strong") == "Gender is Male"


def test_segments_from_dropdowns(screen):
    screen.open("titanic", axes=("Survived", "Sex"), colour="Survived", tab="compare")
    screen.choose("split-by", "Class")
    assert screen.texts("#segment-list .count") == ["325 rows", "285 rows", "706 rows", "885 rows"]
    for name in ("Second", "Third"):
        screen.click(f"Remove the segment {name}")
    screen.click("Add a segment")
    screen.choose("segment-dimension", "Age")
    screen.choose("segment-categories", "Child")
    screen.type("Segment's name", "Young")
    assert "“First” and “Young” share 6 rows" in screen.text("#findings")
    screen.filter("Age", "Adult")
    assert "“Young” is empty" in screen.text("#findings")


def test_outcome_is_chosen_once_and_a_driver_opens_as_a_segment(screen):
    def best_group():
        return screen.all("#driver-groups tr")[1]

    screen.open("titanic", axes=("Sex", "Class")).choose("outcome-dimension", "Survived")
    assert "Female: 73% survived" in screen.category_labels
    screen.tick("Sort by it")
    assert screen.chart["Class"] == ["First", "Second", "Third", "Crew"]
    screen.click("Compare")
    assert "73.2%" in screen.text("#segment-outcomes")
    screen.click("What drives an outcome")
    assert screen.text("#drivers-title") == "The rate of Survived: Yes is 32.3%, over 2,201 rows"
    screen.click("Leave out", within=screen.one("#driver-dimensions tr", "Class"))
    assert best_group().cells[:4] == ["Sex is Female", "73.2%", "69.0% to 77.0%", "470"]
    book = openpyxl.load_workbook(io.BytesIO(screen.export("Drivers")))
    assert [cell.value for cell in book["Groups"][2]][:3] == ["Highest", "Sex is Female", 470]
    screen.click("Records", within=best_group())
    assert screen.text("#records-head") == "470 records"
    screen.click("Undo")
    screen.click("Open", within=best_group())
    assert screen.texts("#segment-list .count") == ["470 rows", "against the rest"]
