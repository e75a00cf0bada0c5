import pandas as pd
import pytest

from benchmarks.households import CHEAP_SHARE, MARKETS, households
from dashboard.model.phrases import amount, points

TITANIC = {"axes": ("Class", "Sex", "Survived"), "colour": "Class"}

pytestmark = pytest.mark.slow


def test_papers_case_study_on_a_synthetic_survey(user, stored):
    survey = households()
    user.open(stored(survey.to_csv(index=False)), axes=("Employment", "Adults", "Children"))
    user.click("My dimensions")
    user.click("New dimension")
    user.type("Dimension's name", "Household")
    user.type("Category's name", "Unemployed")
    user.pick("Employment", "Unemployed")
    user.click("Add a category")
    user.type("Category's name", "Family")
    user.pick("Adults", "Two")
    user.choose("case-dimension", "Children")
    user.click("Is none of")
    user.choose("case-categories", "None")
    family = survey.query("Employment == 'Working' and Adults == 'Two' and Children != 'None'")
    assert user.text(".case.active .count") == amount(len(family))
    user.click("Done")
    user.page.locator("#ingredients").click()
    user.page.get_by_role("searchbox").fill("Favourite market")
    user.click("Select All")
    user.page.keyboard.press("Escape")
    user.click("Join yes/no columns into one")
    for axis in ("Employment", "Adults", "Children"):
        user.click(f"Remove the axis {axis}")
    assert len(user.chart["Favourite market"]) == 16
    user.pick("Favourite market", *(f"{letter}-Mart" for letter in "ABCDE"))
    user.type("New name", "Discount")
    user.pick("Household", "Family")
    cheap = (survey[MARKETS[:5]] == "Yes").any(axis=1)
    deviation = cheap[family.index].mean() - cheap.mean()
    assert user.bars()[0] == ("Discount", points(deviation))
    assert deviation == pytest.approx(
        0.6 * (CHEAP_SHARE["children"] - CHEAP_SHARE["none"]), abs=0.01
    )
    user.click("Show records")
    assert user.text("#records-head h2") == f"{amount(len(family))} records"
    user.page.locator(".ag-row[row-index='0']").get_by_text("Working").wait_for()
    assert user.texts(".ag-row[row-index='0'] .ag-cell")[:4] == list(family.iloc[0, :4])


def test_tree_lights_ancestors_and_descendants(user):
    user.open(
        "titanic", axes=("Class", "Sex", "Age", "Survived"), colour="Class", look={"style": "tree"}
    )
    [ribbon] = (r for r in user.meta["ribbons"] if r["path"] == [2, 0, 0, -1])
    tip = user.hover(*user.on_chart(user.meta["positions"][1] + 12, ribbon["at"][0] + 20))
    assert tip[:4] == ["Class: Third", "Sex: Male", "Age: Adult", "462 rows, 21.0% of all"]
    assert user.page.locator(".overlay .lit").count() == 4


def test_tiny_category_can_be_clicked(user):
    user.open("mushrooms", axes=("Edibility", "Cap shape"), look={"style": "tree"})
    user.pick("Cap shape", "Conical")
    assert user.text("#selection-panel .count") == "4 rows, 0.1% of all"


def test_options_size_and_number_colours(user):
    user.open("churn", axes=("Contract", "Churn")).click("Options")
    for option in ("Shares", "Top-down", "Differences"):
        user.click(option, within="#look-panel")
    assert (user.meta["style"], user.meta["down"], len(user.meta["marks"])) == ("tree", True, 12)
    assert "Month-to-month (55.0%)" in user.texts("#ribbons text")
    user.choose("size", "Sum of Monthly charges")
    assert user.text("#row-count").endswith("456,117 in Monthly charges")
    user.choose("colour", "Highest Tenure (months)")
    assert user.hover(*user.spot("Churn", "Yes"))[0] == "Churn: Yes"
    assert user.text("#legend").startswith("Highest Tenure (months)")


def test_sorted_pages_of_records(user):
    user.open("titanic", **TITANIC).click("Records")
    for _ in range(2):
        user.page.locator(".ag-header-cell", has_text="Age").click()
    user.page.locator(".ag-row[row-index='0']").get_by_text("Child").wait_for()
    user.page.get_by_role("button", name="Next Page").click()
    user.page.locator(".ag-row[row-index='108']").get_by_text("Child").wait_for()
    assert "Adult" in user.texts(".ag-row[row-index='109'] .ag-cell")
    user.wait()
    ages = pd.read_csv(user.export("Records (CSV)").path())["Age"].tolist()
    assert ages == ["Child"] * 109 + ["Adult"] * 2092
    user.click("Undo")
    user.page.locator(".ag-header-cell[aria-sort=ascending]", has_text="Age").wait_for()
    user.go(user.page.url)
    user.page.locator(".ag-header-cell[aria-sort=ascending]", has_text="Age").wait_for()


@pytest.mark.parametrize("style", ["flow", "tree"])
def test_exports(user, visit, style, tmp_path):
    user.open("titanic", **TITANIC, look={"style": style})
    picture = user.export("PNG")
    assert picture.suggested_filename == "Titanic chart.png"
    assert picture.path().read_bytes().startswith(b"\x89PNG")
    drawing = user.export("SVG").path().read_text()
    assert (
        drawing.startswith("<svg") and "Crew (885)" in drawing and "2,201 of 2,201 rows" in drawing
    )
    user.export("Report").save_as(tmp_path / "report.html")
    reader = visit(offline=True)
    reader.page.goto((tmp_path / "report.html").as_uri())
    reader.page.get_by_text("Crew (885)").wait_for()
    assert reader.page.locator(".js-plotly-plot").count() == 3


def test_long_view_gets_a_short_address(user, stored):
    towns = [f"{hash((i, i)):x}" for i in range(400)]
    user.open(
        stored("town,k\n" + "".join(f"t{town},x\n" * 3 for town in towns)), axes=("town", "k")
    )
    user.open_filter("town")
    user.click("Select all")
    assert "?v=s." in user.page.url
    user.go(user.page.url)
    assert user.texts(".chip")[0].endswith("398 more")


def test_a_box_that_was_too_small_for_its_label_gets_it_back(user, stored):
    rows = ["Aberystwyth,old"] * 99 + ["Aberystwyth,new"] + ["Bath,new", "Bath,old"] * 99
    look = {"style": "bundled", "direction": "down", "labels": "name"}
    user.open(stored("Town,Kind\n" + "\n".join(rows)), axes=("Town", "Kind"), look=look)
    user.filter("Kind", "new")
    assert "Aberystwyth" not in user.texts("#ribbons text")
    user.click("Undo")
    assert "Aberystwyth" in user.texts("#ribbons text")
