"""Whole tasks, each in under ten gestures once the data is open."""

import pytest

from dashboard.analysis.workspace import Workspace
from tests.servers import serving
from tests.support.race_car import RUNS, spot


@pytest.mark.slow
def test_best_laps_and_the_corner_where_they_differ_most(user):
    user.open().choose("dataset", "Race-car set-ups (synthetic)")
    with user.briefly():
        user.click("Profiles")
        laps = RUNS["Lap time"]
        user.drag(spot(user, "Lap time", laps.quantile(0.1)), spot(user, "Lap time", laps.min()))
        user.click("Expand Speed")
    assert "differ most from the others in Speed/C14" in user.text("#means-finding")


@pytest.mark.slow
def test_own_dimension_outlives_a_restart(visit, usual_window, settings):
    with serving(Workspace(settings)) as address:
        user = visit(address, usual_window).open("titanic", axes=("Class", "Sex"))
        with user.briefly(fewer_than=8):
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
        with user.briefly(fewer_than=3):
            user.choose("dataset", "Roles")
        assert user.chart["My dimension"] == ["Staff", "The rest"]
