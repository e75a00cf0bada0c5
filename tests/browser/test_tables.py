import openpyxl
import pytest


@pytest.mark.slow
def test_from_a_raw_survey_to_a_workbook_of_all_questions_by_gender_and_age(user, shared):
    with user.open("berkeley").briefly(fewer_than=8):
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
