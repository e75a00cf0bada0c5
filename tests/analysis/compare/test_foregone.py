"""Findings that a person would not bother to say stay out."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers.search import view_drivers
from dashboard.analysis.compare.findings import findings, nothing_found
from dashboard.analysis.compare.highlights import highlights
from dashboard.analysis.compare.segments import split_by
from dashboard.analysis.dimensions.overview import signs, strongest_pairs
from dashboard.analysis.opening import opening_view
from dashboard.analysis.relations import relations
from dashboard.model.kinship import is_identifier
from dashboard.model.view import Condition, Rollup, Segment
from dashboard.store.dataset import Dataset

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
WORKLOAD = "My workload is manageable"
DIVISIONS = ["People", "Sales", "Technology"]


def staff(seed, teams_each=12, moved=0.0):
    """Technology is overworked. Each team is in one division, but for a share that has moved."""
    random, size = np.random.default_rng(seed), 1800
    division = random.choice(DIVISIONS, size)
    team = [f"{name[:3].upper()}-{random.integers(teams_each):02}" for name in division]
    division = np.where(random.random(size) < moved, random.choice(DIVISIONS, size), division)
    steps = np.where(
        division == "Technology",
        random.choice(5, size, p=[0.3, 0.3, 0.2, 0.1, 0.1]),
        random.choice(5, size, p=[0.1, 0.1, 0.2, 0.3, 0.3]),
    )
    return pd.DataFrame({"Division": division, "Team": team, WORKLOAD: np.take(AGREEMENT, steps)})


def opened(workspace, query):
    return query.but(
        **dict(opening_view(workspace, Dataset("test", "", "file", query.engine.path)))
    )


def split_findings(query, name):
    return findings(compare(query.but(segments=split_by(query, name))))


@pytest.mark.parametrize(("teams_each", "moved"), [(2, 0), (12, 0), (12, 0.01), (60, 0)])
def test_nesting_is_no_finding_either_way_and_opens_no_chart(workspace, load, teams_each, moved):
    query = load(staff(1, teams_each, moved))
    assert not {"Division", "Team"} <= set(opened(workspace, query).view.axes)
    assert [finding.dimension for finding in split_findings(query, "Division")] == [WORKLOAD]
    assert "Division" not in [finding.dimension for finding in split_findings(query, "Team")]
    related = relations(query)
    assert (0, 1) not in map(tuple, map(sorted, strongest_pairs(related, "information", 10)))
    assert "Team" not in [sign.dimension for sign in signs(related, "Division")]


def test_dimensions_that_only_go_together_strongly_are_a_finding(load):
    query = load(staff(1, teams_each=2, moved=0.2))
    assert split_findings(query, "Division")[0].dimension == "Team"


def test_small_table_does_not_look_nested_by_chance(load):
    query = load("Shop,Day\nA,Mon\nA,Mon\nB,Tue\nB,Tue\nC,Mon\nC,Mon\n")
    assert not relations(query).nested.any()


def share_of(frame, answers):
    return f"{frame[WORKLOAD].isin(answers).mean():.0%}"


def test_scale_is_told_by_its_top_or_bottom_two(load):
    frame = staff(2)
    technology = Segment(rule=(Condition(dimension="Division", keys=("Technology",)),))
    [finding] = findings(compare(load(frame).but(segments=[technology])))
    inside = frame["Division"] == "Technology"
    assert finding.sentence in [
        f"{share_of(frame[inside], net)} of Technology answered “{' or '.join(net)}” to "
        f"“{WORKLOAD}”, against {share_of(frame[~inside], net)} of the rest."
        for net in (AGREEMENT[:2], AGREEMENT[3:])
    ]


@pytest.mark.parametrize("columns", [["Division", WORKLOAD], [WORKLOAD, "Division"]])
def test_opening_finding_has_the_group_first_and_then_its_answer(workspace, load, columns):
    frame = staff(3)[columns]
    [highlight] = highlights(opened(workspace, load(frame)))
    inside, net = frame["Division"] == "Technology", AGREEMENT[:2]
    assert highlight.sentence == (
        f"{share_of(frame[inside], net)} of Technology answered “Strongly disagree or Disagree” "
        f"to “{WORKLOAD}”, against {share_of(frame[~inside], net)} of the others."
    )


@pytest.fixture(scope="module", params=["numbers", "codes"])
def orders(request, load):
    """Order lines. Later orders have higher IDs, go by air, and are returned more often."""
    random, size = np.random.default_rng(4), 3000
    order = np.sort(random.integers(10_000, 10_060 if request.param == "codes" else 10_900, size))
    late = np.arange(size) >= size / 2
    return load(
        pd.DataFrame(
            {
                "Order ID": order if request.param == "numbers" else [f"SO-{n}" for n in order],
                "Ordered": np.where(late, "2025-02-01", "2025-01-01"),
                "Carrier": np.where(random.random(size) < 0.2 + 0.6 * late, "Air", "Road"),
                "Returned": np.where(random.random(size) < 0.1 + 0.3 * late, "Yes", "No"),
            }
        )
    ).but(outcome=Condition(dimension="Returned", keys=("Yes",)))


def test_identifier_heads_no_differences_and_drives_nothing(orders):
    comparison = compare(orders.but(segments=split_by(orders, "Carrier")))
    assert comparison.pairs.dimensions[comparison.ranking[-1]].name == "Order ID"
    assert {finding.dimension for finding in findings(comparison)} == {"Ordered", "Returned"}
    assert view_drivers(orders).set_apart == {"Order ID": "is an identifier"}
    assert "Order ID" in [r.name for r in view_drivers(orders.but(let_in=["Order ID"])).ranked]


def test_identifier_explains_no_change(orders):
    by_carrier = orders.but(segments=split_by(orders, "Carrier"), change={"sides": (0, 1)})
    set_apart = {split.name: split.set_apart for split in explain(by_carrier).decompositions}
    assert set_apart["Order ID"] == "is an identifier"


def test_strongest_pairs_leave_out_a_group_with_its_own_member(sample):
    wings = Rollup(name="Wings", members=("Front wing", "Rear wing"))
    related = relations(sample("race-car", rollups=(wings,)), [*wings.members, "Wings", "Tyres"])
    pairs = [{related.names[i] for i in pair} for pair in strongest_pairs(related, "theil", 10)]
    assert len(pairs) == 4 and [pair for pair in pairs if "Wings" in pair] == [{"Wings", "Tyres"}]


def test_scale_is_split_into_its_bottom_its_middle_and_its_top(load):
    segments = split_by(load(staff(1)).but(scale_segments="nets"), WORKLOAD)
    assert [[*segment.rule[0].keys] for segment in segments] == [
        *(AGREEMENT[:2], ["Neutral"], AGREEMENT[3:])
    ]
    scores = load(pd.DataFrame({"How likely are you to recommend us?": [*range(11)] * 5}))
    assert len(split_by(scores, scores.schema.columns[0].name)) == 6
    segments = split_by(scores.but(scale_segments="nets"), scores.schema.columns[0].name)
    assert [len(segment.rule[0].keys) for segment in segments] == [7, 2, 2]


def test_identifiers_are_told_from_codes_and_amounts(load):
    random, size = np.random.default_rng(5), 1500
    many = random.integers(0, 45, size)
    query = load(
        pd.DataFrame(
            {
                "Invoice": 70_000 + np.arange(size) // 3,
                "Account": [f"C{n}" for n in random.integers(0, 200, size)],
                "Error code": [f"E{n}" for n in many],
                "Depot ID": [f"D{n}" for n in np.where(np.arange(size) % 3, many, 7)],
                "Order": random.integers(5, 900, size),
            }
        )
    )
    assert [c.name for c in query.schema.columns if is_identifier(c)] == ["Invoice", "Account"]


def answers_of(groups):
    rows = (f"{group},{answer}" for group, answers in groups.items() for answer in answers)
    return "Group,Pay is fair\n" + "\n".join(rows)


def test_statement_that_is_rated_in_numbers_is_a_scale_too(load):
    groups = {"Remote": [1, 2, 3, 4, 4, 4, 5, 5] * 30, "Office": [1, 1, 2, 2, 3, 3, 4, 5] * 30}
    query = load(answers_of(groups))
    [finding] = split_findings(query, "Group")
    assert "answered “4 or 5” to “Pay is fair”" in finding.sentence


def test_end_step_is_told_where_only_the_strength_of_agreement_differs(load):
    others = [*AGREEMENT[:3]] * 40
    groups = {"Remote": others + ["Strongly agree"] * 100, "Office": others + ["Agree"] * 100}
    [finding] = split_findings(load(answers_of(groups)), "Group")
    assert "answered “Strongly agree” to" in finding.sentence


def test_what_settles_an_outcome_is_a_sign_and_is_never_called_chance(load):
    rows = [f"M{n % 8},{'Fail' if n % 8 < 2 else 'Pass'},{'AB'[n // 8 % 2]}" for n in range(800)]
    query = load("Machine,Result,Shift\n" + "\n".join(rows))
    assert "Machine" in [sign.dimension for sign in signs(relations(query), "Result")]
    comparison = compare(query.but(segments=split_by(query, "Result")))
    assert nothing_found(comparison).endswith("apart from those in “Machine”.")


def test_opening_finding_is_about_the_yes(workspace, load):
    rows = ["1,Phone"] * 60 + ["0,Phone"] * 140 + ["1,Store"] * 20 + ["0,Store"] * 180
    [highlight] = highlights(opened(workspace, load("Complained,Channel\n" + "\n".join(rows))))
    assert highlight.sentence == "30% of Phone complained, against 10% of Store."


def test_mentions_are_no_finding_about_the_multi_select_that_gathers_them(load):
    random, drinks = np.random.default_rng(6), ["Tea", "Milk", "Juice", "Cola", "Water"]
    named = [[*random.permutation(drinks)[:count], "", ""][:3] for count in [1, 2, 3] * 300]
    query = load(pd.DataFrame(named, columns=["Drink 1", "Drink 2", "Drink 3"]))
    told = {finding.dimension for finding in split_findings(query, "Drink: Tea")}
    assert told and all(name.startswith("Drink: ") for name in told)
    assert all(f.dimension.startswith("Drink ") for f in split_findings(query, "Drink 1"))
    drivers = view_drivers(query.but(outcome=Condition(dimension="Drink: Tea", keys=("Yes",))))
    assert set(drivers.set_apart) == {"Drink 1", "Drink 2", "Drink 3"}
