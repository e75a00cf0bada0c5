import openpyxl
import pytest

from tests.browser.test_tasks import briefly


def cell(user, label, column):
    row = user.page.locator("#table .ag-row", has=user.page.get_by_text(label, exact=True))
    return user.page.locator(
        f"#table [row-index='{row.first.get_attribute('row-index')}'] [col-id='c{column}']"
    )


@pytest.mark.slow
def test_from_a_raw_survey_to_a_workbook_of_all_questions_by_gender_and_age(user, shared):
    with briefly(user.open("berkeley"), fewer_than=8):
        user.click("Add data")
        user.upload("Drop a file here", shared / "wild/surveymonkey-starwars.csv")
        user.click("Add and explore")
        user.click("Tables", "nav")
        user.page.get_by_label("All questions").check()
        with user.page.expect_download() as download:
            user.click("Excel", "#table-panel")
    with download.value.path().open("rb") as file:
        book = openpyxl.load_workbook(file)
    [sheet] = [sheet for sheet in book if sheet["A1"].value == "Which character shot first?"]
    # Contents, 12 single questions and multi-selects, and two grids with their 20 items.
    assert [c.value for c in sheet[4] if c.value] == ["Gender", "Age"] and len(
        book.sheetnames
    ) == 35
    han = [pytest.approx(0.307, abs=5e-4), None, pytest.approx(0.473, abs=5e-4), "A"]
    assert [c.value for c in sheet[7][3:7]] == han
    assert user.texts("#scales .ytick")[0].strip() == "Han Solo"


def test_cell_explains_itself_opens_its_rows_and_follows_the_targets(user):
    user.open("titanic", tab="tables", axes=("Class", "Survived"), colour="Class")
    assert cell(user, "Yes", 1).inner_text().split() == ["62.5%", "BCD"]
    cell(user, "Yes", 1).hover()
    assert user.text(".ag-tooltip") == (
        "First: the share of “Yes” is 62.5% (95% interval 57.1% to 67.6%), on a base of 325. "
        "That is higher than Second, Third, and Crew. It is above the rest."
    )
    cell(user, "Yes", 1).click()
    user.page.locator("#selection-panel").get_by_text("203 rows").wait_for()
    user.click("Tables", "nav")
    cell(user, "No", 2).focus()
    user.page.keyboard.press("Enter")
    user.page.locator("#selection-panel").get_by_text("167 rows").wait_for()
    user.click("Tables", "nav")
    user.click("Weight to targets…")
    user.page.get_by_label("Targets to paste").fill("Female\t50\nMale\t50")
    user.click("Use the pasted targets")
    assert "0.64 to 2.34 times the average" in user.text("#targets-body")
    user.click("Close", ".modal")
    assert cell(user, "Yes", 0).inner_text() == f"{(344 / 470 + 367 / 1731) / 2:.1%}"
