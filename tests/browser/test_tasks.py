"""Whole tasks, each in under ten gestures once the data is open."""

from contextlib import contextmanager

import openpyxl
import pandas as pd
import pytest

from dashboard.analysis.workspace import Workspace
from tests.browser.test_profiles import RUNS, spot
from tests.servers import serving

_COUNT = """() => {
    window.gestures = 0;
    addEventListener("pointerdown", () => window.gestures++, true);
    addEventListener("keydown", ({key}) => (window.gestures += key === "Enter"), true);
}"""


@contextmanager
def briefly(user, fewer_than=10):
    user.page.evaluate(_COUNT)
    yield
    assert 0 < user.page.evaluate("window.gestures") < fewer_than


def opened(user, dataset):
    user.open().choose("dataset", dataset)
    return briefly(user)


def uploaded(user, path):
    user.open().click("Add data")
    user.upload("Drop a file here", path)
    user.click("Add and explore")
    return briefly(user)


def test_which_customers_leave_most_and_a_link_that_shows_it(user, visit):
    with briefly(user.open()):
        user.click("Compare")
        finding = user.text("#findings li >> nth=0")
        user.click("Share")
    assert "43% of month-to-month customers churned, against 7% of" in finding
    assert "copied" in user.text("#notices")
    colleague = visit()
    colleague.go(user.page.url)
    assert colleague.text("#findings li >> nth=0") == finding


def test_under_30s_against_over_60s(user, shared):
    with uploaded(user, shared / "wild/surveymonkey-starwars.csv"):
        user.click("Compare")
        user.choose("split-by", "Age")
        for band in ("30-44", "45-60"):
            user.click(f"Remove the segment Age: {band}")
    ages = pd.read_csv(shared / "wild/surveymonkey-starwars.csv", encoding="latin-1").Age
    assert user.texts("#segment-list .count") == [
        f"{(ages == a).sum()} rows" for a in ("18-29", "> 60")
    ]
    assert "of respondents where Age is 18-29 answered" in user.text("#findings li >> nth=0")


def test_passengers_against_the_crew_for_a_slide_and_for_excel(user):
    with opened(user, "Titanic"):
        user.pick("Class", "First", "Second", "Third")
        user.type("New name", "Passengers")
        user.click("Compare", within="#selection-panel")
        picture, table = user.export("Chart as a picture"), user.export("Comparison for Excel")
    assert picture.path().read_bytes().startswith(b"\x89PNG")
    with table.path().open("rb") as file:
        finding = openpyxl.load_workbook(file)["Findings"]["A2"].value
    assert finding == "38% of Passengers survived, against 24% of the rest."


def test_whether_berkeley_favoured_men(user):
    with opened(user, "Berkeley admissions"):
        user.click("Compare")
        user.choose("split-by", "Gender")
    finding = user.text("#findings li >> nth=0")
    assert "45% of men were admitted, against 30% of women" in finding
    assert "reverses within Department" in finding


def test_best_sign_of_a_poisonous_mushroom(user, shared):
    with uploaded(user, shared / "tables/mushroom.csv"):
        for name in ("Dimensions", "Use all as axes", "Arrange", "Arrange the chart"):
            user.click(name)
        assert len(user.chart) == 23
        user.click("Dimensions")
    best = "#signs-panel h3:has-text('All p') + * tbody tr:first-child > *"
    assert user.texts(best) == ["odor: f", "2,160", "100.0%"]


@pytest.mark.slow
def test_best_laps_and_the_corner_where_they_differ_most(user):
    with opened(user, "Race-car set-ups (synthetic)"):
        user.click("Profiles")
        laps = RUNS["Lap time"]
        user.drag(spot(user, "Lap time", laps.quantile(0.1)), spot(user, "Lap time", laps.min()))
        user.click("Expand Speed")
    assert "differ most from the others in Speed/C14" in user.text("#means-finding")


@pytest.mark.slow
def test_own_dimension_outlives_a_restart(visit, usual_window, settings):
    with serving(Workspace(settings)) as address:
        user = visit(address, usual_window).open("titanic", axes=("Class", "Sex"))
        with briefly(user, fewer_than=8):
            user.click("My dimensions")
            user.click("New dimension")
            user.pick("Class", "Crew")
            user.type("Category's name", "Staff")
            user.click("Done")
            user.click("Save")
            user.type("Name of this view", "Roles")
        user.leave()
    with serving(Workspace(settings)) as address:
        user = visit(address, usual_window).open()
        with briefly(user, fewer_than=3):
            user.choose("dataset", "Roles")
        assert user.chart["My dimension"] == ["Staff", "The rest"]
