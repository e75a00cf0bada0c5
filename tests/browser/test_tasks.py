"""Whole tasks, each in under ten gestures once the data is open."""

import pytest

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
