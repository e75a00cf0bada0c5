"""Naming a measure, comparing with a baseline, and what is said where a measure doesn't suit."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.proportion import confint_proportions_2indep, proportions_ztest

import dashboard
from benchmarks import customers
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.tables.blocks import blocks, legend
from dashboard.analysis.tables.table import BannerTable
from dashboard.analysis.typed_names import written_outcome
from dashboard.model.errors import UserError
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import round_shares
from dashboard.model.schema import Weight
from dashboard.model.view import Condition, Mean, Quantile, Ratio, Sum

LEDGER = pd.DataFrame(
    {
        "Team": list("AABBCC"),
        "Profit": [10, -4, 3, 5, -2, -6],
        "Revenue": [40, 20, 7, -7, 10, 30],
        "sum(Revenue)": [1, 2, 3, 4, 5, 9],
        "Cost (net)": [1, 1, 1, 1, 1, 2],
    }
)


@pytest.fixture(scope="module")
def ledger():
    return dashboard.load(LEDGER)


@pytest.fixture(scope="module")
def lines(load):
    frame = customers.order_lines(np.random.default_rng(0), discount=0.06).frame
    frame["Margin %"] = (100 * frame.Profit / frame.Revenue).round(1)
    return frame, load(frame)


def test_column_with_just_that_name_wins_and_names_can_have_brackets(ledger):
    assert ledger.measure("sum(Revenue)").value[0] == 4
    assert ledger.measure("SUM( revenue )").value[0] == 100
    assert ledger.measure("sum(Profit) / sum(Cost (net))").value[0] == pytest.approx(6 / 7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sum(Team)", "“Team” doesn't hold numbers"),
        ("sum(Profit)/sum(Team)", "“Team” doesn't hold numbers"),
        ("median(Proft)", "Did you mean “Profit”"),
        ("p101(Profit)", "from 0 to 100"),
        ("mode(Profit)", "is no measure. There are count()"),
        ("median(Profit)/sum(Revenue)", "is no measure"),
    ],
)
def test_measure_that_cannot_be_had_names_the_cause(ledger, text, message):
    with pytest.raises(UserError, match=message):
        ledger.measure(text)


def test_zero_denominator_is_an_empty_cell_and_negative_amounts_add_up(ledger):
    ratios = ledger.measure("sum(Profit)/sum(Revenue)", by="Team", against="C").set_index("group")
    assert ratios.value.tolist() == pytest.approx([0.06, 0.1, np.nan, -0.2], nan_ok=True)
    assert (
        ratios.loc["B", "se":].isna().all() and "nothing to divide by" in ratios.attrs["notes"][0]
    )
    assert ratios.difference["A"] == pytest.approx(0.3) and np.isnan(ratios.relative["A"])
    sums = ledger.measure("sum(Profit)", by="Team").set_index("group")
    assert sums.low["C"] < sums.value["C"] == -8 < sums.high["C"]
    with pytest.raises(UserError, match="“Revenue” adds up to 0 or less for Team: B"):
        ledger.change("Team=A", "Team=B", "sum(Profit)/sum(Revenue)")


def test_distinct_count_has_no_range_and_no_test(ledger):
    counts = ledger.measure("distinct(Revenue)", by="Team", against="A")
    assert counts.value.tolist() == [6, 2, 2, 2]
    assert counts[["se", "low", "high", "difference_low", "q_value"]].isna().all(axis=None)


@pytest.mark.parametrize("text", ["median(Profit)", "distinct(Team)", "sum(Profit)/distinct(Team)"])
def test_drivers_and_the_waterfall_say_why_not_and_offer_the_average(ledger, text):
    with pytest.raises(UserError, match=r"so the search for drivers can't use it.*average"):
        ledger.drivers(text)
    with pytest.raises(UserError, match=r"so the waterfall can't use it.*average"):
        ledger.change("Team=A", "Team=C", text)


def test_column_of_percentages_offers_its_ratio(lines):
    frame, query = lines
    [offer] = Measurement(query, Mean(column="Margin %")).offers
    assert offer.metric.columns == ("Profit", "Revenue")
    margin = Measurement(query, offer.metric)
    assert margin.text(margin.overall.value) == f"{frame.Profit.sum() / frame.Revenue.sum():.1%}"
    assert Measurement(query, Mean(column="Profit")).offers == []


def test_drivers_of_a_ratio_a_sum_and_a_count(lines):
    frame = lines[0].assign(Plan=np.where(lines[0].Region == "North", "Plus", "Basic"))
    frame["Fee"] = np.where(frame.Size == "Large", 9, 2) + frame.index % 3
    data = dashboard.load(frame)
    of_margin = data.drivers("sum(Profit)/sum(Revenue)")
    partner = frame[frame.Channel == "Partner"]
    assert of_margin["lowest"][0]["where"] == ["Channel=Partner"]
    assert of_margin["lowest"][0]["value"] == pytest.approx(
        partner.Profit.sum() / partner.Revenue.sum()
    )
    assert "Margin %" in of_margin["set_apart"]
    of_fees, large = data.drivers("sum(Fee)"), frame[frame.Size == "Large"]
    assert of_fees["value"] == frame.Fee.sum()
    assert [(g["where"], g["size"], g["value"]) for g in of_fees["highest"]] == [
        (["Size=Large"], len(large), large.Fee.sum())
    ]
    of_rows = data.drivers("count()", leave_out=["Fee"])
    assert [(g["where"], g["value"]) for g in of_rows["highest"]] == [
        (["Plan=Basic"], (frame.Plan == "Basic").sum())
    ]


@pytest.mark.parametrize("make", customers.HEAVY_TAILED)
def test_few_extreme_rows_bring_the_offer_of_the_median(load, make):
    query = load(make(np.random.default_rng(0)).frame)
    [offer] = Measurement(query, Mean(column="Revenue")).offers
    assert offer.metric == Quantile(column="Revenue") and "unsafe" in offer.reason


def variants(names=("Control", "B", "C")):
    """Of 10,000 visits each, 346, 409 and 350 convert."""
    converted = [np.arange(10_000) < count for count in (346, 409, 350)]
    return pd.DataFrame(
        {
            "Variant": np.repeat(names, 10_000),
            "Converted": np.where(np.hstack(converted), "Yes", "No"),
        }
    )


def test_each_variant_is_set_against_the_control(load):
    query = load(variants())
    comparison = compare(
        query.but(colour="Variant", outcome=written_outcome(query, "Converted=Yes"))
    )
    first, second = (finding.sentence for finding in findings(comparison, lead_of(comparison)))
    assert first.startswith("4.1% of those where Variant is B") and first.endswith(
        "3.5% of Control (+18%)."
    )
    assert second.endswith("(+1.2%), which may be chance.") and "3.50%" in second

    row = (
        dashboard.load(variants())
        .measure("Converted=Yes", "Variant", "Control")
        .set_index("group")
        .loc["B"]
    )
    newcombe = confint_proportions_2indep(409, 10_000, 346, 10_000, method="newcomb")
    score = confint_proportions_2indep(409, 10_000, 346, 10_000, method="score", compare="ratio")
    assert (row.difference_low, row.difference_high) == pytest.approx(newcombe)
    assert (row.relative_low + 1, row.relative_high + 1) == pytest.approx(score, rel=1e-3)
    assert row.q_value == pytest.approx(2 * proportions_ztest([409, 346], [10_000] * 2)[1])
    assert lead_of(comparison).contrast.ratio_interval[0][0] == pytest.approx(row.relative_low + 1)


@pytest.mark.parametrize(
    ("name", "is_baseline"),
    [("A (control)", True), ("Holdout", True), ("control group", True), ("Pest control", False)],
)
def test_baseline_by_its_name(sample, name, is_baseline):
    rules = [(Condition(dimension="Class", keys=(key,)),) for key in ("First", "Crew")]
    query = sample("titanic", segments=[{"rule": rules[0]}, {"name": name, "rule": rules[1]}])
    assert compare(query).baseline == (1 if is_baseline else None)
    assert compare(query.but(baseline=rules[0])).baseline == 0
    assert compare(query.but(baseline=())).baseline is None


def test_compare_command_keeps_its_order_of_segments():
    result = dashboard.load(variants()).compare({"Variant": "Control"}, {"Variant": "B"})
    assert set(result.segment_a) == {"Control"}


def test_shares_of_a_sum_say_so_beside_a_mean_of_rows(lines):
    frame, query = lines
    sized = query.but(measure=Weight(column="Revenue", kind="sum"), colour="Channel")
    sentence = findings(compare(sized))[0].sentence
    assert " of the Revenue of " in sentence and " rows comes from those that " in sentence
    table = BannerTable(sized.but(tables={"rows": ["Profit"], "columns": []}))
    bases = {
        line.label: line.values[0] for line in blocks(table, False)[0].lines if line.role == "base"
    }
    assert bases == pytest.approx(
        {"Base (sum of Revenue)": frame.Revenue.sum(), "Base of the mean (rows)": len(frame)}
    )
    assert "Shares are of the sum of “Revenue”." in legend(table)


@pytest.mark.parametrize(
    ("metric", "value", "text"),
    [
        (Ratio(column="Profit", per="Revenue"), -0.1814, "−18.1%"),
        (Ratio(column="Revenue", per="Profit"), 4.126, "4.13"),
        (Sum(column="Revenue", format="€"), 1234567.8, "€1,234,568"),
        (Mean(column="Margin %", format="percent"), 35.81, "35.8%"),
        (Quantile(column="Revenue", format="minutes"), 135, "2 h 15 min"),
        (Quantile(column="Revenue", format="hours"), 47.9, "2 d"),
    ],
)
def test_formats(lines, metric, value, text):
    assert Measurement(lines[1], metric).text(value) == text


def test_numbers_have_the_digits_that_their_difference_needs():
    assert round_shares([0.4271, 0.1127]) == ["43%", "11%"]
    assert round_shares([0.264, 0.236]) == ["26.4%", "23.6%"]
    assert round_shares([0.5, 0.5]) == ["50%", "50%"]
    dollars = NumberFormat("number", 0, "$")
    assert [dollars.telling_apart([2.34, 2.01]).text(v) for v in (2.34, 2.01)] == ["$2.34", "$2.01"]
