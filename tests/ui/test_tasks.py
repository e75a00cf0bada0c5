"""Whole tasks, each in under ten gestures once the data is open."""

import io
import json

import openpyxl
import pandas as pd
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.view import Case, Condition, CustomDimension
from tests.support.elements import as_shown
from tests.support.screen import Screen
from tests.support.servers import serving


def opened(screen, dataset):
    return screen.open().choose("dataset", dataset).briefly()


def uploaded(screen, path):
    screen.open().click("Add data").upload("Drop a file here", path)
    return screen.click("Add and explore").briefly()


def first_finding(screen):
    return screen.all("#findings li")[0].text


def test_which_customers_leave_most_and_a_link_that_shows_it(screen):
    with screen.open().briefly():
        screen.click("Compare")
        finding = first_finding(screen)
        screen.click("Share")
    assert "43% of month-to-month customers churned, against 7% of" in finding
    colleague = Screen(screen.address).go(screen.link)
    assert first_finding(colleague) == finding


@pytest.mark.slow
def test_under_30s_against_over_60s(screen, shared):
    with uploaded(screen, shared / "wild/surveymonkey-starwars.csv"):
        screen.click("Compare")
        screen.choose("split-by", "Age")
        for band in ("30-44", "45-60"):
            screen.click(f"Remove the segment Age: {band}")
    ages = pd.read_csv(shared / "wild/surveymonkey-starwars.csv", encoding="latin-1").Age
    assert screen.texts("#segment-list .count") == [
        f"{(ages == a).sum()} rows" for a in ("18-29", "> 60")
    ]
    assert "of respondents where Age is 18-29 answered" in first_finding(screen)


def test_passengers_against_the_crew_for_a_slide_and_for_excel(screen):
    with opened(screen, "Titanic"):
        screen.pick("Class", "First", "Second", "Third")
        screen.type("New name", "Passengers")
        screen.click("Compare", within="#selection-panel")
        picture, table = screen.export("Chart as a picture"), screen.export("Comparison for Excel")
    assert json.loads(picture)["data"]
    finding = openpyxl.load_workbook(io.BytesIO(table))["Findings"]["A2"].value
    assert finding == "38% of Passengers survived, against 24% of the rest."


def test_whether_berkeley_favoured_men(screen):
    with opened(screen, "Berkeley admissions"):
        screen.click("Compare")
        screen.choose("split-by", "Gender")
    finding = first_finding(screen)
    assert "45% of men were admitted, against 30% of women" in finding
    assert "reverses within Department" in finding


@pytest.mark.slow
def test_best_sign_of_a_poisonous_mushroom(screen, shared):
    with uploaded(screen, shared / "tables/mushroom.csv"):
        for name in ("Dimensions", "Use all as axes", "Arrange", "Arrange the chart"):
            screen.click(name)
        assert len(screen.chart) == 23
        screen.click("Dimensions")
    [tile] = (tile for tile in screen.one("#signs").children if "All p" in tile.one("h3").text)
    assert tile.all("tbody tr")[0].cells == ["odor: f", "2,160", "100.0%"]


@pytest.mark.slow
def test_own_dimension_outlives_a_restart(settings):
    with serving(Workspace(settings)) as address:
        screen = Screen(address).open("titanic", axes=("Class", "Sex"))
        with screen.briefly(fewer_than=8):
            screen.click("My dimensions")
            screen.click("New dimension")
            screen.pick("Class", "Crew")
            screen.type("Category's name", "Staff")
            screen.click("Done")
            screen.click("Save")
            screen.type("Name of this view", "Roles")
    with serving(Workspace(settings)) as address:
        screen = Screen(address).open()
        with screen.briefly(fewer_than=3):
            screen.choose("dataset", "Roles")
        assert screen.chart["My dimension"] == ["Staff", "The rest"]


@pytest.mark.slow
def test_view_is_saved_opened_and_deleted(screen):
    crew = Case(label="Staff", rule=(Condition(dimension="Class", keys=("Crew",)),))
    screen.open(
        "titanic", axes=("Role", "Sex"), composed=(CustomDimension(name="Role", cases=(crew,)),)
    )
    screen.click("Save")
    screen.type("Name of this view", "Roles")
    colleague = Screen(screen.address).open()
    for name in ("Save", "Roles"):
        colleague.click(name)
    assert colleague.chart["Role"] == ["Staff", "The rest"]
    for name in ("Save", "Delete Roles", "Delete"):
        colleague.click(name)
    # Other tests keep views of their own on this server.
    assert not colleague.all("li", containing="Roles")


@pytest.mark.slow
def test_from_a_raw_survey_to_a_workbook_of_all_questions_by_gender_and_age(screen, shared):
    with screen.open("berkeley").briefly(fewer_than=8):
        screen.click("Add data")
        screen.upload("Drop a file here", shared / "wild/surveymonkey-starwars.csv")
        screen.click("Add and explore")
        screen.click("Tables", "nav")
        screen.tick("All questions")
        book = openpyxl.load_workbook(
            io.BytesIO(screen.download(screen.button("Excel", "#table-panel")))
        )
    [sheet] = [sheet for sheet in book if sheet["A1"].value == "Which character shot first?"]
    # Contents, 12 single questions and multi-selects, and two grids with their 20 items.
    assert [c.value for c in sheet[4] if c.value] == ["Gender", "Age"] and len(
        book.sheetnames
    ) == 35
    han = [pytest.approx(0.307, abs=5e-4), None, pytest.approx(0.473, abs=5e-4), "A"]
    assert [c.value for c in sheet[7][3:7]] == han
    assert as_shown(screen.figure("scales")["layout"]["yaxis"]["ticktext"][0]).strip() == "Han Solo"
