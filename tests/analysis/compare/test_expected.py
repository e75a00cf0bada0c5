"""What a trend expects of each period, and the verdicts that go by it, on known histories."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import dashboard
from benchmarks import series
from benchmarks.clusters import opened
from benchmarks.histories import History
from benchmarks.series import HISTORIES, STORIES
from dashboard.analysis.compare.change import trend as trends
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.pairs import pair_of
from dashboard.analysis.compare.change.readings import readings
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.analysis.compare.change.verdicts import verdict
from dashboard.figures.compare.trend import trend_chart
from dashboard.figures.theme import Size
from dashboard.stats.series.regression import Fit, Points, Structure


@pytest.fixture
def history(load):
    def query_of(history, **change):
        counts = history.counts(np.random.default_rng(3))
        query = load(counts, weight="Count", weight_kind="frequency")
        return query.but(measure=query.schema.weight, change={"unit": history.unit, **change})

    return query_of


def marks(trend):
    return [trend.steps[index].key for index in np.flatnonzero(trend.whole.unusual)]


@pytest.mark.parametrize(("memory", "largest_error"), [(0, 3), (0.7, 1)])
def test_the_fit_is_statsmodels_generalised_least_squares(memory, largest_error):
    random, times = np.random.default_rng(0), np.delete(np.arange(30), [7, 8])
    y, errors = random.normal(size=28), random.uniform(1, largest_error, 28)
    fit = Fit(
        Points(y, times, errors, 0, []), Structure(has_slope=True, shifts=(12,), memory=memory)
    )
    covariance = memory ** np.abs(np.subtract.outer(times, times)) * np.outer(errors, errors)
    design = np.column_stack([np.ones(28), times, np.arange(28) >= 12])
    reference = sm.GLS(y, design, covariance).fit()
    assert fit.fitted == pytest.approx(reference.fittedvalues)
    assert fit.scale == pytest.approx(reference.scale)
    without_fifth = sm.GLS(y, np.column_stack([design, np.arange(28) == 4]), covariance).fit()
    assert fit.left_out()[0][4] == pytest.approx(without_fifth.params[-1])
    assert fit.scales_without_each()[4] == pytest.approx(without_fifth.scale)


def test_growth_and_season_are_described_and_only_the_event_is_marked(history):
    both = History(daily_orders=2000, monthly_growth=0.02, lift_by_month={12: 1.8}, event=0.9)
    trend = trend_of(history(both))
    assert marks(trend) == ["2024-06"]
    assert readings(trend)[0].endswith(
        "grows about 2% a month, and December is usually 80% higher."
    )
    assert trend.whole.band.expected[17] == pytest.approx(2000 * 30, rel=0.01)


def test_a_usual_december_gets_no_culprit_and_a_new_view_looks_a_year_back(history):
    query = history(HISTORIES["yearly_season"])
    explanation = explain(query)
    assert explanation.beyond_chance and not explanation.is_unusual
    assert "That is usual for this series" in verdict(explanation)
    assert pair_of(query).before.name == "Nov 2025"
    new_view = query.but(change=query.view.change.but(by_season=True))
    assert pair_of(new_view).before.name == "Dec 2024"


def test_the_peak_that_did_not_come_is_unusual_though_nothing_changed(history):
    query = history(HISTORIES["missing_peak"])
    assert marks(trend_of(query)) == ["2025-12"]
    assert "That is unusual: about" in verdict(explain(query))


def test_a_step_is_one_event(history):
    trend = trend_of(history(History(daily_orders=2000, event=1.5, event_lasts=True)))
    assert marks(trend) == ["2024-06"]
    assert "The level stepped up by about 50% in Jun 2024." in readings(trend)


def test_late_outcomes_get_no_verdict_but_a_sudden_fall_does(history):
    late = {"dimension": "Late", "keys": ["Yes"]}
    query = history(HISTORIES["unripe_outcome"]).but(outcome=late)
    explanation = explain(query)
    assert not (marks(trend_of(query)) or explanation.beyond_chance)
    assert "may not be complete. There is no verdict." in verdict(explanation)
    fall = History(daily_orders=200, event_period="2025-12", event=0.5)
    assert marks(trend_of(history(fall).but(outcome=late))) == ["2025-12"]


@pytest.mark.slow
def test_one_odd_month_among_days_is_no_season(history):
    trend = trend_of(history(History("2024-01-01", unit="day", daily_orders=50, event=1.5)))
    assert not trend.seasons
    assert trend_of(history(History("2024-01-01", unit="day", lift_by_month={6: 1.5}))).seasons


@pytest.mark.slow
def test_days_have_their_weekdays_and_open_on_the_week_before(history):
    query = history(HISTORIES["weekly_season × 2"], by_season=True)
    trend = trend_of(query)
    assert marks(trend) == ["2025-03-12"]
    assert "Saturday and Sunday are usually" in readings(trend)[0]
    assert [end.name for end in pair_of(query).ends] == ["2025-04-20", "2025-04-27"]


@pytest.mark.slow
def test_one_year_is_too_short_for_a_season(history):
    trend = trend_of(history(History("2024-11-01")))
    assert "It takes two whole years to tell a season, so none is allowed for." in readings(trend)


@pytest.mark.slow
@pytest.mark.parametrize("name", STORIES)
def test_two_months_read_as_they_were_made(name):
    assert sum(series.reads_right(name, seed) for seed in range(5)) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in HISTORIES if "0.7" not in name])
def test_rows_are_marked_where_the_history_has_an_event(name):
    rates = pd.DataFrame(series.read_seeds(HISTORIES[name], 0)).mean()
    if HISTORIES[name].event == 1:
        assert max(rates["rows, a mark"], rates["rate, a mark"]) <= 0.2
    else:
        assert rates.filter(like="rows").min() >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    "amounts",
    [[5], [5, 9], [5, -2, 9], [0] * 14, [7] * 14, [3, None, None, -4, 0, 0, 2, None, -1, 5, 0, -3]],
)
@pytest.mark.parametrize("outcome", ["sum(Amount)", "mean(Amount)"])
def test_short_gappy_and_negative_series_draw_and_claim_nothing(amounts, outcome):
    months = pd.date_range("2024-01-01", periods=len(amounts), freq="MS")
    frame = pd.DataFrame({"Month": months, "Amount": amounts}).dropna()
    halves = [
        frame.assign(Kind=k, Amount=frame["Amount"] + d) for k, d in (("A", -1.5), ("B", 1.5))
    ]
    with opened(pd.concat(halves), outcome) as query:
        trend = trend_of(query.but(change={"over": "Month", "unit": "month"}))
        assert trend_chart(trend, Size(800, 400))["data"]
        assert not marks(trend)
        assert not any(word in " ".join(readings(trend)) for word in ("grows", "falls", "stepped"))


@pytest.mark.slow
def test_python_gives_the_range_and_each_group_has_its_own(monkeypatch):
    random, steady = np.random.default_rng(1), History(daily_orders=100)
    shops = {"North": replace(steady, event=1.5), "South": steady, "Tiny": History(daily_orders=2)}
    counts = pd.concat(shop.counts(random).assign(Shop=name) for name, shop in shops.items())
    data = dashboard.load(counts, weight="Count", weight_kind="frequency")
    monkeypatch.setattr(trends, "MAX_JUDGED_SERIES", 2)
    frame = data.trend("Ordered", unit="month", by="Shop")
    is_outside = (frame["value"] < frame["expected_low"]) | (
        frame["value"] > frame["expected_high"]
    )
    assert frame["unusual"].equals(is_outside)
    assert frame[is_outside][["period", "group"]].to_numpy().tolist() == [["2024-06", "North"]]
    assert frame[frame["group"] == "Tiny"]["expected"].isna().all()
    assert any("Only the 2 largest of the 3 series" in note for note in frame.attrs["notes"])
    assert data.change("Ordered=2024-05", "Ordered=2024-06")["unusual"].all()
    assert not data.change("Ordered=2024-02", "Ordered=2024-03")["unusual"].any()


def test_average_that_moves_by_amounts_gets_an_even_range():
    months = pd.date_range("2015-01-01", periods=120, freq="MS")
    noise = np.random.default_rng(0).normal(0, 1.5, 120)
    degrees = (11 + 8 * np.cos(2 * np.pi * months.month / 12) + noise).to_numpy().clip(0.1)
    trend = dashboard.load(pd.DataFrame({"Month": months, "Degrees": degrees})).trend(
        outcome="Degrees", unit="month"
    )
    above, below = trend.expected_high - trend.expected, trend.expected - trend.expected_low
    assert above.to_numpy() == pytest.approx(below.to_numpy()) and above.max() < 6 * 1.5


def between(query, days):
    return query.but(filters=[{"dimension": trends.time_name(query), "keys": [days]}])


def test_filter_on_dates_leaves_what_is_expected(history):
    query = history(HISTORIES["yearly_season"], before="the period before")
    whole, this_year = trend_of(query), trend_of(between(query, "2025"))
    assert len(this_year.steps) == 12 < len(whole.steps) and not marks(this_year)
    assert this_year.whole.band.high == pytest.approx(whole.whole.band.high[-12:])
    assert explain(between(query, "2025-10-01..")).is_usual


def test_filter_on_dates_leaves_a_late_outcome_unripe(history):
    query = history(HISTORIES["unripe_outcome"]).but(outcome={"dimension": "Late", "keys": ["Yes"]})
    assert trend_of(between(query, "2025-12-15..")).calendar.unripe.tolist() == [True]
