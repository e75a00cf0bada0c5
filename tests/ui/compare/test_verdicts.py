"""What the page says of a change in a series with a season, and what it offers."""

import numpy as np
import pytest

from benchmarks.histories import History


@pytest.fixture
def changed(screen, stored):
    def open_history(history):
        counts = history.counts(np.random.default_rng(0))
        orders = counts.loc[counts.index.repeat(counts.pop("Count"))]
        screen.open(stored(orders.to_csv(index=False)), tab="compare", change={"by_season": True})
        return screen.click("What changed")

    return open_history


def test_a_usual_december_has_a_waterfall_only_for_those_who_ask(changed):
    screen = changed(History(daily_orders=8, lift_by_month={12: 2}))
    assert screen.all("p", "in Dec 2024 to")
    screen.select("Before", "the period before")
    assert screen.all("p", "That is usual for this series")
    assert not screen.all("button", "Look inside")
    screen.click("Show the waterfall")
    assert screen.all("button", "Look inside")


@pytest.mark.slow
def test_a_series_that_is_too_short_for_a_season_offers_the_year_before(changed):
    screen = changed(History("2024-10-01", daily_orders=8, lift_by_month={12: 2}))
    screen.click("Compare with Dec 2024")
    assert screen.all("p", "in Dec 2024 to")
