"""Compare, Tables, Drivers and What changed give one answer to one question."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers.search import view_drivers
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of
from dashboard.analysis.tables import letters
from dashboard.analysis.tables.table import BannerTable
from dashboard.model.schema import Weight
from dashboard.model.view import Condition, Mean, Rate, Segment
from tests.support.variants import seeds

LEFT = Rate(condition=Condition(dimension="Left", keys=("Yes",)))
WEIGHTS = [
    None,
    Weight(column="Cases", kind="frequency"),
    Weight(column="Unrelated", kind="survey"),
    Weight(column="Informative", kind="survey"),
]
PLANS = ["Basic", "Family", "Plus", "Trial"]


def random_table(seed):
    random = np.random.default_rng(seed)
    rows = int(random.integers(500, 1500))
    plan = random.choice(PLANS, rows, p=random.dirichlet([8] * 4))
    left = random.random(rows) < random.uniform(0.02, 0.2) + 0.35 * (plan == "Trial")
    frame = pd.DataFrame(
        {
            "Plan": plan,
            "Region": random.choice(["North", "South", "West"], rows),
            "Left": np.where(left, "Yes", "No"),
            "Spend": (random.gamma(4, 25, rows) + 60 * (plan == "Trial")).round(2),
            "Cases": random.integers(1, 4, rows),
            "Unrelated": random.lognormal(0, 0.5, rows).round(3),
            "Informative": (np.where(left, 3, 1) * random.lognormal(0, 0.2, rows)).round(3),
        }
    )
    return frame.assign(**{c: frame[c].mask(random.random(rows) < 0.05) for c in ("Left", "Spend")})


@pytest.fixture(scope="module", params=seeds(4, quick=2))
def table(request, load):
    frame = random_table(request.param)
    return request.param, frame, load(frame)


def is_any(dimension, *keys):
    return (Condition(dimension=dimension, keys=keys),)


def figures(contrast, at=()):
    """The value and the interval of each group, and the raw p."""
    groups = [(group.value, *group.interval) for group in (contrast.a, contrast.b)]
    return [float(array[at]) for array in (*groups[0], *groups[1], contrast.p)]


def in_compare(query):
    comparison = compare(query)
    answers = {"Compare's outcome": figures(lead_of(comparison).contrast, 0)}
    if query.view.outcome == LEFT:
        categories = map(comparison.pairs.category, range(len(comparison.present)))
        number = [(name, category.label) for name, category in categories].index(("Left", "Yes"))
        answers["Compare's differences"] = figures(comparison.contrasts[0].shares, number)
    return answers


def in_tables(query, monkeypatch):
    """The cells as printed, and the p that their letters were decided by."""
    outcome, tested = query.view.outcome, []
    decide = letters.directions
    monkeypatch.setattr(
        letters, "directions", lambda c, *rest: tested.append(c) or decide(c, *rest)
    )
    table = BannerTable(query.but(tables={"rows": (outcome.column,), "columns": ()}))
    row = [row.label for row in table.rows].index("Yes" if outcome == LEFT else "Mean")
    assert len(table.higher_than[row]) == 3
    monkeypatch.setattr(letters, "directions", decide)
    p = tested[0].p[row, 0] if outcome == LEFT else tested[1].p[0, 0]
    cells = np.array(table.figures)[:, row, 1:]
    return {"Tables": [*cells[:, 0], *cells[:, 1], p]}


def answers_for(query, rules, monkeypatch):
    query = query.but(segments=[Segment(rule=rule) for rule in rules])
    change = explain(query.but(change={"sides": (1, 0)}))
    answers = in_compare(query) | in_tables(query, monkeypatch)
    return answers | {"What changed": figures(change.contrast)}


def assert_one_answer(answers, frame, rules, outcome, weight):
    first, *others = answers.values()
    for name, answer in zip(list(answers)[1:], others, strict=True):
        assert answer == pytest.approx(first, rel=1e-7, abs=1e-300), name
    for rule, value in zip(rules, (first[0], first[3]), strict=True):
        [condition] = rule
        rows = frame[frame[condition.dimension].isin(condition.keys) != condition.negated]
        rows = rows.dropna(subset=outcome.column)
        y = rows["Left"] == "Yes" if outcome == LEFT else rows["Spend"]
        assert value == pytest.approx(np.average(y, weights=weight and rows[weight.column]))


@pytest.mark.parametrize("outcome", [LEFT, Mean(column="Spend")], ids=["rate", "mean"])
@pytest.mark.parametrize("weight", WEIGHTS, ids=lambda weight: weight and weight.column)
def test_two_groups_get_one_value_one_interval_and_one_p(table, weight, outcome, monkeypatch):
    seed, frame, query = table
    others = ["Left", "Spend", "Cases", "Unrelated", "Informative"]
    query = query.but(outcome=outcome, measure=weight, base="answered", left_out=others)
    plans = np.random.default_rng([seed, WEIGHTS.index(weight)]).permutation(PLANS).tolist()
    separate = is_any("Plan", plans[0]), is_any("Plan", *plans[1:3])
    overlapping = is_any("Plan", *plans[:2]), is_any("Region", "North", "West")
    for rules in (separate, overlapping):
        assert_one_answer(answers_for(query, rules, monkeypatch), frame, rules, outcome, weight)

    driver = view_drivers(query.but(left_out=(*others, "Region"))).highest[0]
    rules = driver.rule, (driver.rule[0].opposite(),)
    answers = answers_for(query, rules, monkeypatch) | {"Drivers": figures(driver.contrast)}
    assert_one_answer(answers, frame, rules, outcome, weight)


def two_months(load, other_columns=0):
    frame = pd.DataFrame(
        {
            "Month": np.repeat(["2025-01", "2025-02"], 100),
            "Late": np.repeat(["Yes", "No", "Yes", "No"], [29, 71, 43, 57]),
            **{f"Other {i}": np.tile(["a", "b"], 100) for i in range(other_columns)},
        }
    )
    late = Rate(condition=Condition(dimension="Late", keys=("Yes",)))
    segments = [Segment(rule=is_any("Month", month)) for month in ("2025-02", "2025-01")]
    return load(frame).but(outcome=late, segments=segments, tables={"rows": ("Late",)})


def test_43_against_29_of_100_is_a_finding_on_every_screen(load):
    query = two_months(load)
    assert compare(query).contrasts[0].q[:2] == pytest.approx([0.0392, 0.0392], abs=5e-5)
    table = BannerTable(query)
    assert table.higher_than[[row.label for row in table.rows].index("Yes")] == ["", "B", ""]
    assert explain(query).beyond_chance


def test_a_verdict_that_only_the_correction_changes_says_so(load):
    comparison = compare(two_months(load, other_columns=3))
    sentence = findings(comparison, lead_of(comparison))[0].sentence
    assert sentence.endswith("which may be chance among so many comparisons.")
