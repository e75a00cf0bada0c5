"""Each screen once, with what only its scripts do. Their numbers are checked in tests/ui/."""

from tests.support.examples import SALES_REPORT, TITANIC

SURVIVED = {"dimension": "Survived", "keys": ["Yes"]}


def test_comparison_is_painted_shared_and_saved_as_a_picture(user):
    user.show("berkeley", axes=("Gender", "Decision"), colour="Gender").pick("Gender", "Male")
    user.click("Compare", within="#selection-panel")
    assert "82% of 108" in user.texts("#findings .bartext")
    assert user.export("Chart as a picture").path().read_bytes().startswith(b"\x89PNG")
    user.click("Share")
    assert "copied" in user.text("#notices")


def test_drivers_and_the_gap_between_two_segments_are_painted(user):
    user.show("titanic", tab="compare", question="drivers", axes=["Class"], outcome=SURVIVED)
    assert "Sex is Female" in user.text("#driver-groups")
    user.click("What changed")
    user.click("Compare two segments instead")
    user.select("To", "Crew")
    assert "62.5% for First, and 24.0% for Crew" in user.text("#why-said")


def test_click_on_the_trend_chooses_a_period(user):
    late = {"dimension": "Late", "keys": ["Yes"]}
    user.show("deliveries", tab="compare", question="change", outcome=late)
    user.click_point("trend", 14, 0.12)
    assert "in Feb 2025 to 17.8% in Mar 2025" in user.text("#why-said")


def test_cell_of_a_table_explains_itself_and_opens_its_rows(user):
    def cell(label, column):
        row = user.page.locator("#table .ag-row", has=user.page.get_by_text(label, exact=True))
        index = row.first.get_attribute("row-index")
        return user.page.locator(f"#table [row-index='{index}'] [col-id='c{column}']")

    user.show("titanic", tab="tables", axes=("Class", "Survived"), colour="Class")
    assert cell("Yes", 1).inner_text().split() == ["62.5%", "BCD"]
    cell("Yes", 1).hover()
    assert user.text(".ag-tooltip") == (
        "First: the share of “Yes” is 62.5% (95% interval 57.1% to 67.6%), on a base of 325. "
        "That is higher than Second, Third, and Crew. It is above the rest."
    )
    cell("Yes", 1).click()
    user.page.locator("#selection-panel").get_by_text("203 rows").wait_for()
    user.click("Tables", "nav")
    cell("No", 2).focus()
    user.page.keyboard.press("Enter")
    user.page.locator("#selection-panel").get_by_text("167 rows").wait_for()


def test_click_on_the_matrix_shows_its_pair(user):
    user.show("titanic", **TITANIC, tab="dimensions")
    names = user.figure("matrix", "layout.meta.names")
    cells = user.page.locator("#matrix .nsewdrag")
    cells.scroll_into_view_if_needed()
    box = cells.bounding_box()
    user.page.mouse.click(box["x"] + box["width"] * 2.5 / len(names), box["y"] + 5, delay=80)
    user.wait()
    assert user.texts("#scatter .xtitle") + user.texts("#scatter .ytitle") == [names[2], names[0]]


def test_profiles_and_records_are_painted(user, stored):
    rows = "".join(
        f"{('Female', 'Male')[n % 2]},{160.5 + n},{50.5 + n * n % 41}\n" for n in range(30)
    )
    user.show(stored(f"Sex,Height,Mass\n{rows}"), axes=("Sex",), colour="Sex", tab="profiles")
    assert "Height" in user.text("#profiles-panel")
    user.click("Records", "nav")
    user.page.get_by_role("gridcell", name="Female").first.wait_for()


def test_chosen_file_is_previewed(user, tmp_path):
    (file := tmp_path / "Toured report.csv").write_text(SALES_REPORT)
    user.show("titanic", **TITANIC).click("Add data")
    user.upload("Drop a file here", file)
    assert user.texts(".sheet .left-out th") == ["1", "6", "9", "10"]
    user.click("Close", ".modal")
