"""Weeks, fiscal years and dates that roll on, against pandas' calendar."""

from datetime import date

import pandas as pd
import pytest

from dashboard.analysis.counts import category_sizes, total_size
from dashboard.model.dimensions.periods import Period, Rolling
from dashboard.model.phrases import rule_phrase
from dashboard.model.view import Condition
from dashboard.query.query import Query
from tests.support.variants import postgres_later

DAYS = pd.date_range("1968-11-20", "1971-02-10").append(pd.date_range("2020-12-01", "2021-06-17"))


@pytest.fixture(scope="module")
def days(typed):
    return typed(pd.DataFrame({"Day": DAYS}))


def counts(query, unit):
    query = query.but(shapes=[{"dimension": "Day", "bins": {"unit": unit}}])
    sizes = zip(query.dimension("Day").categories, category_sizes(query, "Day"), strict=True)
    return {category.keys[0]: size for category, size in sizes if size}


def rows(query, name, *keys):
    return total_size(query.within((Condition(dimension=name, keys=keys),)))


@pytest.mark.engines
def test_weeks_are_iso_weeks(days):
    assert counts(days, "week") == DAYS.strftime("%G-W%V").value_counts().to_dict()
    assert rows(days, "Day", "2020-W53", "1969-W01") == 14


@pytest.mark.engines
def test_a_year_can_start_in_any_month(days):
    fiscal = Query(days.engine, days.schema.starting_in(4), days.view)
    named = DAYS.to_period("Q-MAR").map(
        lambda p: f"FY{p.qyear - 1}/{p.qyear % 100:02}-Q{p.quarter}"
    )
    assert counts(fiscal, "quarter") == named.value_counts().to_dict()
    assert counts(fiscal, "year") == named.str[:9].value_counts().to_dict()
    assert rows(fiscal, "Day", "FY1969/70", "1971") == 365 + 41
    assert rows(fiscal, "Day", "this year so far") == 30 + 31 + 17


@pytest.mark.parametrize(
    ("key", "last", "days"),
    [
        ("last 3 months", "2025-06-30", "2025-04-01..2025-07-01"),
        ("Last 3 Months", "2025-06-17", "2025-03-18..2025-06-18"),
        ("last month", "2025-05-30", "2025-05-01..2025-05-31"),
        ("last 2 weeks", "2025-01-05", "2024-12-23..2025-01-06"),
        ("last 1 days", "2025-01-05", "2025-01-05..2025-01-06"),
        ("previous 2 quarters", "2025-06-30", "2024-07-01..2025-01-01"),
        ("last 2 years", "2024-02-29", "2022-03-01..2024-03-01"),
        ("year to date", "2025-06-17", "2025-01-01..2025-06-18"),
        ("this week", "2025-01-01", "2024-12-30..2025-01-02"),
        ("previous month so far", "2025-03-30", "2025-02-01..2025-03-01"),
        ("this year so far a year before", "2025-02-28", "2024-01-01..2024-03-01"),
        ("last 9999 years", "2025-02-28", "0001-01-01..2025-03-01"),
    ],
)
def test_rolling_dates_count_back_from_the_last(key, last, days):
    rolling = Rolling.parse(key)
    assert rolling.days(date.fromisoformat(last), 1).key == days
    assert Rolling.parse(rolling.key) == rolling


@pytest.mark.parametrize(
    ("key", "earlier"),
    [("2020-W53", "2019-W52"), ("2024-02", "2023-02"), ("FY2024/25-Q4", "FY2023/24-Q4")],
)
def test_same_period_a_year_before(key, earlier):
    assert Period.parse(key, 7).year_before.key == earlier


@pytest.mark.engines
def test_rolling_filter_names_its_days(days):
    assert rows(days, "Day", "last 3 months") == len(pd.date_range("2021-03-18", "2021-06-17"))
    rule = (Condition(dimension="Day", keys=("last 3 months",)),)
    assert (
        rule_phrase(rule, days.view, days.schema)
        == "Day is in the last 3 months (18 Mar 2021 to 17 Jun 2021)"
    )


def test_months_that_are_labels_roll_on_too(load):
    query = load(
        pd.DataFrame({"Month": pd.period_range("2023-01", "2024-05", freq="M").strftime("%b %Y")})
    )
    assert rows(query, "Month", "last 3 months") == 3
    assert rows(query, "Month", "this year so far a year before", "May 2024") == 6


def test_rolling_filter_follows_a_refresh_and_so_does_the_fiscal_year(parsets, tmp_path):
    file = tmp_path / "sales.csv"

    def write(last):
        pd.DataFrame({"Day": pd.date_range("2023-01-01", last)}).to_csv(file, index=False)

    def kept(key):
        days = parsets("records", "sales", "--where", f"Day={key}").rows[1:]
        return days[0][0], days[-1][0]

    write("2024-06-30")
    assert parsets("import", file, "--year-start", "July").status == 0
    assert kept("last 3 months") == ("2024-04-01", "2024-06-30")
    write("2024-08-31")
    parsets("refresh", "sales")
    assert kept("last 3 months") == ("2024-06-01", "2024-08-31")
    assert kept("this year so far") == ("2024-07-01", "2024-08-31")
    assert "is no month" in parsets("inspect", file, "--year-start", "13").err
    assert "holds no dates" in parsets("records", "titanic", "--where", "Age=last 2 years").err


@postgres_later
def test_stored_dataset_takes_another_year_start(store, parsets, tmp_path):
    file = tmp_path / "sales.csv"
    pd.DataFrame({"Day": pd.date_range("2023-01-01", "2024-06-30")}).to_csv(file, index=False)
    parsets("import", file)
    store.start_year(store.catalogue.named("sales"), 4)
    for _ in range(2):
        assert parsets("crosstab", "sales", "--by", "Day").rows[1] == ["FY2022/23 Q4", "90"]
        assert parsets("refresh", "sales").status == 0
