import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep

from benchmarks import planted
from benchmarks.findings import fate
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of
from dashboard.analysis.compare.side_by_side import side_by_side
from dashboard.analysis.compare.table import comparison_table
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, DimensionSettings, Segment
from tests.conftest import ROOT
from tests.support.reading import labels


def where(dimension, *keys):
    return Condition(dimension=dimension, keys=keys)


def compared(query, *conditions):
    return compare(query.but(segments=[Segment(rule=(c,)) for c in conditions]))


def rows(found):
    table = comparison_table(found)
    return {(row[0], row[1]): dict(zip(table.header, row, strict=True)) for row in table.rows}


def test_berkeley_men_lead_by_14_points_and_it_reverses(parsets, sample):
    printed = csv.DictReader(
        io.StringIO(parsets("compare", "berkeley", "--segment", "Gender=Male").out)
    )
    [row] = (row for row in printed if row["category"] == "Admitted")
    figures = [
        float(row[name]) for name in ("share_a", "share_b", "low", "high", "adjusted_difference")
    ]
    assert figures == pytest.approx(
        [1198 / 2691, 557 / 1835, 0.113213, 0.169570, -0.018425], abs=1e-6
    )
    assert row["reversed_by"] == "Department"
    decision, department = findings(
        compared(sample("berkeley"), where("Gender", "Male"), where("Gender", "Female"))
    )
    assert decision.sentence == "45% of men were admitted, against 30% of women."
    assert decision.warning.startswith("This reverses within Department")
    assert decision.breakdown.shares[1][
        decision.breakdown.labels.index("Department: A")
    ] == pytest.approx(89 / 108)
    assert not department.warning


def test_churn_by_contract(sample):
    found = compared(sample("churn"), where("Contract", "Month-to-month"))
    assert "43% of month-to-month customers churned, against 7% of the rest." in [
        f.sentence for f in findings(found)
    ]
    assert "Contract" not in {name for name, _ in rows(found)}
    three = compare(sample("churn", colour="Contract"))
    rates = [row[2:4] for row in comparison_table(three).rows if row[:2] == ["Churn", "Yes"]]
    expected = [[1655 / 3875, 214 / 3168], [166 / 1473, 1703 / 5570], [48 / 1695, 1821 / 5348]]
    assert np.array(rates) == pytest.approx(np.array(expected))


def test_q_values_cover_everything_tested(sample):
    frame = pd.read_csv(ROOT / "datasets/titanic.csv")
    found = rows(compared(sample("titanic"), where("Class", "First"), where("Class", "Second")))
    frame = frame[frame["Class"].isin(["First", "Second"])]
    p = [
        stats.chi2_contingency(pd.crosstab(frame["Class"], frame[name] == label), False).pvalue
        for name, label in found
    ]
    assert [row["q_value"] for row in found.values()] == pytest.approx(
        stats.false_discovery_control(p)
    )


def test_dimensions_that_restate_the_segments_are_set_apart(sample):
    found = compared(sample("churn"), where("Internet service", "No"))
    assert rows(found)["Tech support", "Yes"]["flags"] == "restates the segments"
    assert not any("Tech support" in finding.sentence for finding in findings(found))


def test_many_categories_do_not_win_by_chance(load):
    random = np.random.default_rng(0)
    group = random.integers(0, 2, 400)
    frame = pd.DataFrame(
        {
            "g": group,
            "many": random.integers(0, 20, 400),
            "few": random.random(400) < 0.4 + 0.18 * group,
        }
    )
    found = compared(load(frame), where("g", "1"))
    assert found.pairs.dimensions[found.ranking[0]].name == "few"


def noise(seed, rows=2000):
    random = np.random.default_rng(seed)
    columns = {
        f"q{i}": random.choice(k := 2 + i % 7, rows, p=random.dirichlet(np.ones(k)))
        for i in range(12)
    }
    return pd.DataFrame(
        {"table": f"t{seed}", "g": random.random(rows) < random.uniform(0.05, 0.5), **columns}
    )


@pytest.mark.slow
def test_pure_noise_rarely_shows_a_finding(load):
    query = load(pd.concat([noise(seed, 100 + 5 * seed) for seed in range(200)]))
    tables = (query.within((where("table", f"t{seed}"),)) for seed in range(200))
    assert (
        sum(compared(table, where("g", "True")).contrasts[0].significant.any() for table in tables)
        <= 16
    )


def test_planted_ten_points_are_found(load):
    frame = noise(1).assign(
        g=["a", "b"] * 1000, planted=[*"yy"] * 400 + [*"yn"] * 100 + [*"nn"] * 500
    )
    [finding] = findings(compared(load(frame), where("g", "a")))
    assert (
        finding.sentence
        == "50% of those where g is a have “y” for planted, against 40% of the rest."
    )
    assert not finding.warning


WEIGHTED = "g,x,w\na,yes,30\na,no,10\nb,yes,10\nb,no,50\n"


@pytest.mark.parametrize(
    ("kind", "cases"), [("frequency", (40, 60)), ("survey", (1600 / 1000, 3600 / 2600))]
)
def test_weights_set_the_sample_size(load, kind, cases):
    row = rows(
        compared(load(WEIGHTED).but(measure={"column": "w", "kind": kind}), where("g", "a"))
    )["x", "yes"]
    expected = confint_proportions_2indep(
        0.75 * cases[0], cases[0], cases[1] / 6, cases[1], method="newcomb"
    )
    assert (row["low"], row["high"]) == pytest.approx(expected)


def test_sums_get_no_test(load):
    found = compared(load(WEIGHTED).but(measure={"column": "w", "kind": "sum"}), where("g", "a"))
    row = rows(found)["x", "yes"]
    assert (row["share_a"], row["low"], row["q_value"]) == (0.75, None, None)
    assert "get no test" in found.notes[0]


def test_overlap_is_said(sample):
    [note] = compared(sample("titanic"), where("Class", "First"), where("Sex", "Female")).notes
    assert note.startswith("“First” and “Female” share 145 rows.")


@pytest.mark.parametrize(
    ("conditions", "cause"),
    [
        ([where("Class", "First"), where("Class", None)], "is empty"),
        ([where("Class", "First"), where("Class", "First", None)], "the same rows"),
        ([where("Sex", "Male", "Female")], "no rest"),
    ],
)
def test_impossible_comparison_says_why(sample, conditions, cause):
    with pytest.raises(UserError, match=cause):
        compared(sample("titanic"), *conditions)


def test_third_dimension_that_leaves_too_few_rows_is_no_paradox(load):
    cells = {
        "a,p,yes": 900,
        "a,p,no": 100,
        "a,q,no": 9,
        "b,p,yes": 9,
        "b,q,yes": 100,
        "b,q,no": 900,
    }
    query = load("g,third,x\n" + "".join(f"{row}\n" * count for row, count in cells.items()))
    assert rows(compared(query, where("g", "a")))["x", "yes"]["reversed_by"] is None


def test_segments_ribbons_share_one_order(sample):
    shapes = (DimensionSettings(dimension="Class", sort="size"),)
    query = sample("titanic", axes=("Sex", "Class"), colour="Sex", shapes=shapes)
    _, (men, women) = side_by_side(query, compare(query))
    assert (
        labels(men.dimensions["Class"])
        == labels(women.dimensions["Class"])
        == ["Crew", "Third", "First", "Second"]
    )
    assert (men.view.axes, men.total, women.total) == (women.view.axes, 1731, 470)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", planted.CONFOUNDED)
def test_reversal_is_named_only_where_there_is_one(make, seed):
    table = make(np.random.default_rng(seed))
    assert fate(table) == table.fate


def test_range_holds_zero_exactly_where_a_difference_may_be_chance(load):
    frame = planted.one_driver(np.random.default_rng(0)).frame
    found = compared(load(frame), where("Quit", "Yes"))
    [contrast], present = found.contrasts, found.present
    (low, high), (plain_low, plain_high) = contrast.likely_range, contrast.interval
    assert (contrast.significant == (low * high > 0))[present].all()
    seeming = (plain_low * plain_high > 0) & ~contrast.significant
    assert contrast.significant.any() and seeming.any()
    assert sum(row["flags"] == "may be chance" for row in rows(found).values()) == seeming.sum()


@pytest.mark.engines
@pytest.mark.parametrize("weight", [None, {"column": "w", "kind": "survey"}])
def test_shares_are_of_those_who_answered_if_the_base_says_so(typed, weight):
    frame = planted.blank_outcome(np.random.default_rng(0)).frame
    frame["w"] = np.random.default_rng(1).uniform(0.2, 3, len(frame)) if weight else 1.0
    query, inside = typed(frame).but(measure=weight), frame["Item 5"] == "A"
    for base, kept in ("all", frame.index >= 0), ("answered", frame["Quit"].notna()):
        found = compared(query.but(base=base), where("Item 5", "A"))
        row, figures = rows(found)["Quit", "Yes"], []
        for side in (frame[inside & kept], frame[~inside & kept]):
            cases = side["w"].sum() ** 2 / (side["w"] ** 2).sum()
            figures += [np.average(side["Quit"] == "Yes", weights=side["w"]) * cases, cases]
        expected = confint_proportions_2indep(*figures, method="newcomb")
        assert (row["low"], row["high"]) == pytest.approx(expected)
        assert (("Quit", "(missing)") in rows(found)) == (base == "all")
    assert findings(found) == [] and "for “Quit”" in found.base_note[0]


def test_comparison_leads_with_the_outcome(sample):
    charges = pd.read_csv(ROOT / "datasets/churn.csv").groupby("Contract")["Total charges"]
    found = compare(sample("churn", colour="Contract", outcome={"dimension": "Total charges"}))
    lead = lead_of(found)
    assert lead.by_segment.value == pytest.approx(charges.mean())
    assert lead.blank_rows == list(charges.size() - charges.count())
    assert findings(found, lead)[0].sentence.startswith(
        "Total charges averages 1,369 for month-to-month customers"
    )


@pytest.mark.parametrize(
    ("name", "label", "said"),
    [
        ("Survived", "Yes", "80% of East survived"),
        ("Decision", "Approved", "80% of East were approved"),
        ("HasCard", "Yes", "80% of East have card"),
        ("Would you return?", "Never", "80% of East answered “Never” to “Would you return?”"),
        ("Plan", "Gold", "80% of East have “Gold” for Plan"),
    ],
)
def test_sentences_use_the_labels_own_words(load, name, label, said):
    answers = [label] * 80 + ["No"] * 100 + [label] * 20
    query = load(pd.DataFrame({"Office": ["East"] * 100 + ["West"] * 100, name: answers}))
    [finding] = findings(compared(query, where("Office", "East")))
    assert finding.sentence == f"{said}, against 20% of the rest."


@pytest.mark.parametrize(
    ("new", "old", "blank", "fate"),
    [
        ((0.15, 0.06), (0.95, 0.87), 0, "reverses"),
        ((0.28, 0.2), (0.68, 0.6), 0.2, "reverses"),
        ((0.33, 0.2), (0.49, 0.6), 0, ""),
        ((0.5, 0.2), (0.58, 0.7), 0, ""),
    ],
)
def test_verdict_under_strong_blank_or_opposed_strata(load, new, old, blank, fate):
    """`new` and `old` are the rates by letter and by call. Most new customers get letters."""
    cells = [
        (channel, kind if tenth >= blank * 10 else None, answer, round(size * share))
        for kind, rates, sizes in (("New", new, (400, 100)), ("Old", old, (100, 400)))
        for channel, rate, size in zip(("Letter", "Call"), rates, sizes, strict=True)
        for answer, share in (("Yes", rate), ("No", 1 - rate))
        for tenth in range(10)
    ]
    frame = pd.DataFrame(cells, columns=["Channel", "Customer", "Bought", "Count"])
    query = load(frame).but(base="answered", measure={"column": "Count", "kind": "frequency"})
    row = rows(compared(query, where("Channel", "Letter")))["Bought", "Yes"]
    assert row["q_value"] < 0.05 and row["flags"] == fate


def test_findings_neither_repeat_a_fact_nor_lead_with_a_status_that_nearly_all_share(load):
    draw = np.random.default_rng(5)
    north = np.arange(1000) < 500
    big = draw.random(1000) < np.where(north, 0.8, 0.2)
    frame = pd.DataFrame(
        {
            "Region": np.where(north, "North", "South"),
            "Status": np.where(np.arange(1000) < 20, "Idle", "Running"),
            "Summer": np.where(big, "Big", "Small"),
            "Winter": np.where(big ^ (np.arange(1000) % 250 == 0), "Big", "Small"),
            "Owner": np.where(draw.random(1000) < np.where(north, 0.6, 0.4), "Town", "Firm"),
        }
    )
    first, *others = findings(compared(load(frame), where("Region", "North")))
    assert first.dimension in ("Summer", "Winter")
    assert [finding.dimension for finding in others] == ["Owner", "Status"]


def test_categories_beyond_the_six_segments_are_named(load):
    towns = {"Alba": 30, "Bern": 9, "Cork": 30, "Graz": 30, "Linz": 30, "Nice": 30, "Oslo": 30}
    rows = [f"{town},{'ab'[n % 2]}" for town, size in towns.items() for n in range(size)]
    query = load("Town,Plan\n" + "\n".join(rows)).but(axes=("Town",))
    assert compare(query).notes == [
        "Only the 6 largest categories of “Town” are segments. That leaves out Bern."
    ]
    assert compare(query.within((where("Town", "Oslo").opposite(),))).notes == []


def test_no_finding_is_about_the_folded_rest(load):
    rows = [f"North,firm {n % 60}" for n in range(300)] + ["South,Big", "South,Large"] * 150
    rows += ["North,Big", "North,Large"] * 50
    [finding] = findings(
        compared(load("Region,Owner\n" + "\n".join(rows)), where("Region", "North"))
    )
    assert re.fullmatch(
        r"12% of North have “(Big|Large)” for Owner, against 50% .*", finding.sentence
    )


def test_a_gap_that_ends_just_past_zero_vanishes(sample):
    found = compared(sample("deliveries"), where("Ordered", "2025-Q1"))
    late = next(each for each in findings(found) if each.dimension == "Late")
    assert "mostly vanishes within Product" in late.warning and "is −0.4 points" in late.warning
