"""The trend: its values, its limits, and the periods that the data covers in part."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.proportion import proportion_confint

import dashboard
from benchmarks import changes
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.model.dimensions.time_columns import time_columns

YEAR = pd.date_range("2024-01-01", "2024-12-31")
CLOSED = pd.date_range("2023-12-24", "2024-01-01")


def flagged(query, unit, **change):
    trend = trend_of(query.but(change={"unit": unit, **change}))
    held = zip(trend.steps, trend.whole.sizes, strict=True)
    return [step.key for step, size in held if step.partial and size]


def test_emergency_weeks_are_all_ordinary(load, shared):
    weeks = pd.read_csv(shared / "tables/emergency-weeks.csv")
    long = pd.concat(
        [weeks.assign(Seen="Yes", n=weeks["r"]), weeks.assign(Seen="No", n=weeks["n"] - weeks["r"])]
    )
    query = load(long.drop(columns="r"), weight="n", weight_kind="frequency")
    outcome = {"dimension": "Seen", "keys": ["Yes"]}
    series = trend_of(
        query.but(outcome=outcome, measure=query.schema.weight, change={"over": "i"})
    ).whole
    assert len(series.values) == 20 and not series.unusual.any()
    assert np.isfinite(series.band.low).all()
    # The binomial's three deviations would mark most of them.
    binomial_margin = 3 * np.sqrt(0.9529 * 0.0471 / weeks["n"])
    assert (np.abs(series.values - 0.9529) > binomial_margin).sum() == 16


def test_command_gives_what_pandas_and_statsmodels_do(parsets):
    orders = pd.read_csv("datasets/deliveries.csv", parse_dates=["Ordered"])
    late = (orders["Late"] == "Yes").groupby(
        [orders["Ordered"].dt.strftime("%G-W%V"), orders["Carrier"]]
    )
    asked = "--over", "Ordered", "--outcome", "Late=Yes", "--unit", "week", "--by", "Carrier"
    header, *rows = parsets("trend", "deliveries", *asked).rows
    assert header[:8] == ["period", "group", "size", "value", "low", "high", "unusual", "partial"]
    assert header[8:] == ["expected", "expected_low", "expected_high"]
    found = pd.DataFrame(rows, columns=header).set_index(["period", "group"]).sort_index()
    expected = [
        late.size(),
        late.mean(),
        *proportion_confint(late.sum(), late.size(), method="wilson"),
    ]
    assert (
        pytest.approx(np.array(expected), abs=1e-9) == found.iloc[:, :4].astype(float).to_numpy().T
    )
    assert {period for period, _ in found.index[found["partial"] == "true"]} == {"2025-W50"}
    assert set(found["unusual"]) == {"true", "false"}


@pytest.mark.engines
def test_empty_period_is_a_gap_and_a_group_without_rows_a_zero(typed):
    days = YEAR[YEAR.month != 5]
    frame = pd.DataFrame(
        {"Day": days + pd.Timedelta(hours=9), "Shop": np.where(days.month > 2, "B", "A")}
    )
    trend = trend_of(typed(frame).but(change={"unit": "month", "by": "Shop"}))
    assert trend.whole.values[3:6] == pytest.approx([30, np.nan, 30], nan_ok=True)
    [first] = (series for series in trend.groups if series.name == "A")
    assert first.values[1:5] == pytest.approx([29, 0, 0, np.nan], nan_ok=True)
    assert not trend.whole.unusual.any()


@pytest.mark.parametrize(
    ("days", "unit", "partial"),
    [
        (YEAR, "month", []),
        (YEAR[9:-1], "month", ["2024-01", "2024-12"]),
        (YEAR, "week", ["2025-W01"]),
        (YEAR.drop(YEAR[160:175]), "month", ["2024-06"]),
        (pd.bdate_range("2024-01-01", "2024-06-28"), "month", []),
        (pd.bdate_range("2024-01-01", "2024-06-27"), "month", ["2024-06"]),
        (pd.date_range("2024-01-01", "2024-11-01", freq="MS"), "month", []),
        (pd.date_range("2024-01-01", "2024-11-01", freq="MS"), "quarter", ["2024-Q4"]),
        (pd.date_range("2024-01-31", "2024-12-31", freq="ME"), "quarter", []),
        (pd.date_range("2024-01-01", "2024-06-24", freq="W-MON"), "month", []),
        (pd.date_range("2024-01-01", "2024-06-17", freq="W-MON"), "month", ["2024-06"]),
        (YEAR[(YEAR.month % 3 == 2) & (YEAR.day < 15)], "quarter", []),
        (YEAR[:-6].repeat(20).append(YEAR[-1:]), "month", ["2024-12"]),
        (YEAR.drop(YEAR[161:166]), "month", ["2024-06"]),
        (
            YEAR[YEAR.day == 1].repeat(99).append(pd.DatetimeIndex(["2025-06-01"])),
            "month",
            ["2025-06"],
        ),
        (YEAR[YEAR.day.isin([1, 15])][:13], "month", ["2024-07"]),
        (pd.date_range("2024-01-05", "2024-06-21", freq="14D"), "month", []),
        (pd.bdate_range("2024-01-02", "2024-03-29"), "month", []),
        (pd.date_range("2023-01-02", "2024-12-23").difference(CLOSED), "month", []),
        (YEAR[:40].repeat(99)[:-80], "day", ["2024-02-09"]),
        (YEAR[np.random.default_rng(0).choice(366, 60)], "quarter", []),
        (pd.date_range("2024-03-01", "2024-03-10 09:00", freq="h"), "day", ["2024-03-10"]),
    ],
)
def test_periods_in_part_go_by_the_rhythm_of_the_data(load, days, unit, partial):
    assert flagged(load(pd.DataFrame({"Day": days.repeat(2)})), unit) == partial


def test_filter_on_the_date_can_leave_a_period_in_part(sample):
    def partial(name, *keys, negated=False):
        rule = [{"dimension": name, "keys": keys, "negated": negated}]
        return flagged(sample("deliveries", filters=rule), "month")

    assert partial("Ordered", "last 3 months") == ["2025-09", "2025-12"]
    assert partial("Ordered", "2024-05-10..2024-05-13", negated=True) == ["2024-05", "2025-12"]
    assert partial("Ordered", "Sunday", negated=True) == partial("Region", "West") == ["2025-12"]


@pytest.mark.parametrize(
    ("values", "unit", "periods"),
    [
        ([2019, 2020, 2022], None, ["2019", "2020", "2021", "2022"]),
        ([2018, 2020, 2022], "year", ["2018", "2020", "2022"]),
        ([202411, 202412, 202501], None, ["202411", "202412", "202501"]),
        (["Wave 10", "Wave 9", "Wave 1"], None, ["Wave 1", "Wave 9", "Wave 10"]),
        (
            ["Nov 2024", "Feb 2025", "Dec 2024"],
            None,
            ["Nov 2024", "Dec 2024", "2025-01", "Feb 2025"],
        ),
        (["Post", "Pre", "Follow-up"], None, ["Pre", "Post", "Follow-up"]),
        (["Wave IX", "Wave V", "Wave X"], None, ["Wave V", "Wave IX", "Wave X"]),
        (["Jan", "Nov", "Dec"], None, ["Nov", "Dec", "Jan"]),
        (["Lead", "Trial", "Paid"], None, ["Lead", "Trial", "Paid"]),
        (["2024-11", "2024-12", "2025-01"], "quarter", ["2024-Q4", "2025-Q1"]),
    ],
)
def test_years_and_waves_are_periods(values, unit, periods):
    data = dashboard.load(pd.DataFrame({"Wave": values * 30, "Score": range(90)}))
    found = data.trend("Wave", "Score", unit)
    assert found["period"].tolist() == periods
    assert found["size"].sum() == 90
    assert found["value"].isna().tolist() == (found["size"] == 0).tolist()


@pytest.mark.parametrize("make", changes.STEADY)
def test_steady_series_has_no_mark(make):
    assert not changes.is_marked(make(np.random.default_rng(1)))


@pytest.mark.parametrize(
    "make", [changes.steady_rate, changes.skewed_average, changes.number_of_rows]
)
def test_one_odd_month_is_marked_and_one_huge_amount_is_not(make):
    frame = make(np.random.default_rng(2))
    odd = frame["Day"].dt.strftime("%Y-%m") == "2024-03"
    if "Spend" in frame:
        frame.loc[odd, "Spend"] += 250
        frame.loc[(~odd).idxmax(), "Spend"] = 6000
    elif "Quit" in frame:
        frame.loc[odd & (frame.index % 5 == 0), "Quit"] = "Yes"
    else:
        frame = frame[~odd | (frame.index % 5 > 0)]
    found = dashboard.load(frame).trend("Day", changes.outcome_in(frame))
    assert found["period"][found["unusual"]].tolist() == ["2024-03"]


def test_likeliest_time_is_the_date_of_the_event(load):
    columns = {
        "Birth date": YEAR,
        "Tenure (months)": range(366),
        "Year": YEAR.month + 2000,
        "Signed": YEAR,
    }
    assert [c.name for c in time_columns(load(pd.DataFrame(columns)).schema)] == [
        "Signed",
        "Year",
        "Birth date",
    ]


@pytest.mark.engines
def test_year_and_month_make_one_timeline(typed):
    days = pd.date_range("2023-01-01", "2024-06-30")
    query = typed(pd.DataFrame({"Month": days.month_name(), "Year": days.year}))
    assert [step.label for step in trend_of(query).steps][-2:] == ["May 2024", "Jun 2024"]
    assert flagged(query, None, over="Year") == ["2024"]
    assert "years are pooled" in trend_of(query.but(change={"over": "Month"})).notes[0]


def test_other_columns_of_time_can_show_that_a_period_is_partial(load):
    days = pd.date_range("2023-01-01", "2024-04-30").repeat(5)
    query = load(
        pd.DataFrame({"Day": days, "Shipped": days + pd.Timedelta(days=14), "Year": days.year})
    )
    assert flagged(query, None, over="Year") == ["2024"]
    shipped = query.but(filters=[{"dimension": "Shipped", "keys": ["..2023-11-01"]}])
    assert flagged(shipped, "month", over="Day") == ["2023-10"]


def test_category_that_stops_ends_in_a_gap(load):
    frame = pd.DataFrame(
        {"Day": YEAR, "Shop": np.where((YEAR.month < 11) & (YEAR.day % 2 > 0), "A", "B")}
    )
    trend = trend_of(load(frame).but(filters=[{"dimension": "Shop", "keys": ["A"]}]))
    assert np.isnan(trend.whole.values).tolist() == [False] * 10 + [True] * 2
