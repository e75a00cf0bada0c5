"""Headline numbers, against pandas and against the verdicts of What changed."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.boards.headline import headline_of
from dashboard.analysis.compare.change.explanation import explain
from dashboard.model.board import Goal
from dashboard.model.errors import UserError
from dashboard.model.view import (
    Change,
    Count,
    Distinct,
    Mean,
    PerDistinct,
    Quantile,
    Rate,
    Ratio,
    Sum,
)
from tests.support.boards import keep
from tests.support.variants import seeds

LATE = Rate(condition=keep("Late", "Yes"))
MONTHLY = Change(over="Ordered", unit="month")


def orders(seed=0, end="2025-08-31", last_rate=0.1, odd_month="2025-08"):
    random, days = np.random.default_rng(seed), pd.date_range("2024-01-01", end)
    rows = 15 * len(days)
    table = pd.DataFrame({"Ordered": random.choice(days, rows)})
    is_odd = table["Ordered"].dt.strftime("%Y-%m") == odd_month
    revenue = random.lognormal(4, 0.6, rows).round(2)
    return table.assign(
        Customer=[f"C{number:04}" for number in random.integers(0, 900, rows)],
        Region=random.choice(["North", "South"], rows),
        Late=np.where(random.random(rows) < np.where(is_odd, last_rate, 0.1), "Yes", "No"),
        Revenue=revenue,
        Profit=(revenue * random.uniform(0.1, 0.4, rows)).round(2),
    )


TABLE = orders(last_rate=0.3)
MEASURES = {
    LATE: lambda rows: (rows["Late"] == "Yes").mean(),
    Count(): len,
    Sum(column="Revenue"): lambda rows: rows["Revenue"].sum(),
    Mean(column="Revenue"): lambda rows: rows["Revenue"].mean(),
    Ratio(column="Profit", per="Revenue"): lambda rows: (
        rows["Profit"].sum() / rows["Revenue"].sum()
    ),
    Quantile(column="Revenue"): lambda rows: rows["Revenue"].median(),
    Distinct(column="Customer"): lambda rows: rows["Customer"].nunique(),
    PerDistinct(column="Revenue", per="Customer"): (
        lambda rows: rows["Revenue"].sum() / rows["Customer"].nunique()
    ),
}


@pytest.fixture(scope="module")
def query(load):
    return load(TABLE).but(change=MONTHLY)


def late_headline(query, **goal):
    return headline_of(query.but(outcome=LATE, change=MONTHLY), Goal(**goal), by_period=True)


@pytest.mark.parametrize("metric", MEASURES, ids=lambda metric: metric.kind)
def test_each_measure_is_right_under_a_filter(query, metric):
    north, measure = TABLE[TABLE["Region"] == "North"], MEASURES[metric]
    july, august = (north[north["Ordered"].dt.strftime("%Y-%m") == f"2025-0{m}"] for m in (7, 8))
    query = query.but(outcome=metric, filters=[keep("Region", "North")])
    assert headline_of(query, Goal(), by_period=False).value == pytest.approx(measure(north))
    headline = headline_of(query, Goal(), by_period=True)
    assert headline.change.values == pytest.approx((measure(july), measure(august)))
    assert (headline.value, headline.base) == (pytest.approx(measure(august)), "Aug 2025")
    assert headline.whole == f"All periods: {headline.measurement.text(measure(north))}."
    assert headline.change_text.endswith(" from Jul 2025") and headline.verdict


@pytest.mark.parametrize("seed", seeds(8, quick=2))
def test_verdict_is_that_of_what_changed(load, seed):
    query = load(orders(seed, last_rate=0.1 + 0.02 * seed)).but(change=MONTHLY)
    for metric in (metric for metric in MEASURES if metric.kind in ("rate", "sum", "ratio")):
        measured = query.but(outcome=metric)
        ours, theirs = headline_of(measured, Goal(), by_period=True).change, explain(measured)
        assert ours.contrast.p == pytest.approx(theirs.contrast.p)
        assert (ours.beyond_chance, ours.is_unusual) == (theirs.beyond_chance, theirs.is_unusual)


def test_only_an_unusual_change_is_good_or_bad(query, load):
    assert late_headline(query).judgement == "Unusual"
    assert late_headline(query, good="down").judgement == "Unusual, and bad"
    assert late_headline(query, good="up").change_tone == "good"
    calm = late_headline(load(orders(1)), good="down")
    assert (calm.judgement, calm.change_tone) == ("Within chance", "")


def test_handful_of_rows_is_too_few_to_tell(load):
    assert (
        late_headline(load(orders().sample(120, random_state=0))).verdict == "Too few rows to tell"
    )


def test_return_to_normal_names_the_period_that_was_odd(load):
    headline = late_headline(load(orders(last_rate=0.4, odd_month="2025-07")), good="down")
    assert (headline.judgement, headline.change_tone) == ("Jul 2025 was unusual", "")


def test_month_that_has_only_begun_is_passed_over(load):
    table = orders(end="2025-09-05")
    headline = headline_of(load(table).but(change=MONTHLY), Goal(), by_period=True)
    in_august = table["Ordered"].dt.strftime("%Y-%m") == "2025-08"
    assert (headline.base, headline.value) == ("Aug 2025", in_august.sum())


def test_group_that_has_stopped_says_so(load):
    table = orders()
    table = table[(table["Region"] == "South") | (table["Ordered"] < "2025-07-01")]
    query = load(table).but(change=MONTHLY, filters=[keep("Region", "North")])
    headline = headline_of(query, Goal(), by_period=True)
    assert headline.base == "Jun 2025" and "There are no rows in Aug 2025." in headline.cautions


def test_target_is_missed_met_or_within_chance(query):
    rate = late_headline(query).value
    missed = late_headline(query, target=0.1, good="down")
    assert missed.target_text == f"Target 10.0%: missed, {100 * (rate - 0.1):.1f} points above"
    assert late_headline(query, target=0.5, good="down").target_tone == "good"
    assert late_headline(query, target=0.5).target_text.endswith("points below")
    near = late_headline(query, target=rate - 0.01, good="down")
    assert near.target_text.endswith("1.0 points above, which is within chance")
    assert (missed.target_tone, near.target_tone) == ("bad", "")


def test_chosen_period_is_set_against_the_one_before(query):
    alone = late_headline(query.but(filters=[keep("Ordered", "2025-03")]))
    months = TABLE.groupby(TABLE["Ordered"].dt.strftime("%Y-%m"))
    rates = tuple(MEASURES[LATE](months.get_group(f"2025-0{month}")) for month in (2, 3))
    assert alone.change.values == pytest.approx(rates)
    assert (alone.base, alone.change.pair.before.name, alone.whole) == ("Mar 2025", "Feb 2025", "")


def test_count_of_values_is_not_set_against_part_of_a_period(query):
    cut = query.but(outcome=Distinct(column="Customer"), filters=[keep("Ordered", "2025-06-15..")])
    assert headline_of(cut, Goal(), by_period=True).change_text
    cut = cut.but(filters=[keep("Ordered", "2025-07-15..")])
    assert not headline_of(cut, Goal(), by_period=True).change_text


def test_no_rows_have_no_number(query):
    with pytest.raises(UserError, match="No rows match"):
        late_headline(query.but(filters=[keep("Region", "North"), keep("Region", "South")]))
