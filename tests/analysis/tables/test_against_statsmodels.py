"""Random surveys, whose cells, bases and letters are found again row by row."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint, proportions_ztest
from statsmodels.stats.weightstats import DescrStatsW, ttest_ind

from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.model.view import Condition, Mean, Raking, Segment, Target
from tests.support.reading import counts, values
from tests.support.variants import seeds

pytestmark = pytest.mark.engines
SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


@pytest.fixture(scope="module")
def survey(typed):
    random, rows = np.random.default_rng(0), 900
    town = random.choice(4, rows, p=[0.45, 0.3, 0.22, 0.03])
    frame = pd.DataFrame(
        {
            "town": np.array(["Graz", "Linz", "Wels", "Enns"])[town],
            "plan": random.choice(["basic", "plus"], rows),
            "left": np.where(random.random(rows) < 0.25 + 0.08 * town, "yes", "no"),
            "happy": np.array(SCALE)[np.clip(random.integers(0, 5, rows) + (town == 1), 0, 4)],
            "spend": random.gamma(3, 20, rows).round(2) + 10 * town,
        }
    )
    frame.loc[random.random(rows) < 0.1, "happy"] = "Don't know"
    frame = frame.mask(random.random(frame.shape) < 0.06)
    frame["w"] = random.lognormal(0, 0.5, rows)
    return frame, typed(frame)


def scores(frame, question, answer):
    """Each row's, or NaN if it is outside the base."""
    column = frame[question]
    if question == "happy" and answer in ("Top 2", "Bottom 2", "Mean"):
        step = column.map({label: i + 1 for i, label in enumerate(SCALE)}).astype(float)
        nets = {"Top 2": step >= 4, "Bottom 2": step <= 2, "Mean": step}
        return nets[answer].astype(float).where(step.notna())
    return column if answer == "Mean" else (column == answer).astype(float).where(column.notna())


def effective(weights):
    return weights.sum() ** 2 / (weights**2).sum()


def design_effect(y, w, rate):
    """The linearised variance over Kish's, where the two clearly differ."""
    mean = np.average(y, weights=w)
    variance = np.average((y - mean) ** 2, weights=w)
    if variance < 1e-12:
        return 1
    effect = (w**2 * (y - mean) ** 2).sum() / w.sum() ** 2 / (variance / effective(w))
    is_gain = rate and effective(w) * variance >= 20 and effect < 0.83
    return effect if effect > 1.125 or is_gain else 1


@pytest.mark.parametrize("seed", seeds(7, quick=3))
def test_cells_bases_and_letters(survey, seed):
    (frame, query), random = survey, np.random.default_rng(seed)
    weighted, corrected, outcome = seed % 2 == 0, seed % 3 != 1, seed in (4, 5)
    query = query.but(
        base="answered", measure={"column": "w", "kind": "survey"} if weighted else None
    )
    if random.random() < 0.6:
        plan = str(random.choice(["basic", "plus"]))
        frame, query = (
            frame[frame["plan"] == plan],
            query.within((Condition(dimension="plan", keys=(plan,)),)),
        )
    wanted = {
        "rows": ["left", "happy", "spend"],
        "columns": ["town", "plan"],
        "corrected": corrected,
    }
    if outcome:
        query, wanted = query.but(outcome=Mean(column="spend")), wanted | {"cells": "outcome"}
    table = cells_table(BannerTable(query.but(tables=wanted)))
    found = pd.DataFrame(table.rows, columns=table.header)
    found = found[(found["question"] != "spend") | (found["answer"] == "Mean")]
    assert found["higher_than"].any()
    for (question, answer, banner), cells in found.groupby(["question", "answer", "banner"]):
        y, rate = scores(frame, question, answer), answer != "Mean" and not outcome
        if outcome:
            y = frame["spend"].where(y.notna() if answer == "All" else y == 1)
        groups = {}
        for cell in cells.itertuples():
            own = y.notna() & (frame[banner] == cell.column if banner else True)
            if not own.any():
                assert cell.base == 0 and np.isnan(cell.value)
                continue
            w = frame["w"][own] if weighted else pd.Series(1.0, y[own].index)
            stats = DescrStatsW(y[own], w * effective(w) / w.sum())
            assert (cell.base, cell.effective_base, cell.value) == pytest.approx(
                (w.sum(), stats.nobs, stats.mean)
            )
            effect = design_effect(y[own], w, rate)
            if rate:
                ends = proportion_confint(stats.sum / effect, stats.nobs / effect, method="wilson")
                assert (cell.low, cell.high) == pytest.approx(ends, abs=1e-9)
            elif stats.nobs > 2:
                margins = (np.array(stats.tconfint_mean()) - stats.mean) * np.sqrt(effect)
                assert (cell.low, cell.high) == pytest.approx(stats.mean + margins)
            if stats.nobs >= 30:
                groups[cell.letter] = stats, w.sum()
        assert dict(zip(cells["letter"], cells["higher_than"], strict=True)) == (
            dict.fromkeys(cells["letter"], "") | lettered(groups, rate, corrected)
        )


def lettered(groups, rate, corrected):
    pairs, found = list(combinations(groups, 2)), dict.fromkeys(groups, "")
    tests = []
    for (a, size_a), (b, size_b) in ((groups[x], groups[y]) for x, y in pairs):
        if rate:
            pooled = (a.mean * size_a + b.mean * size_b) / (size_a + size_b)
            tests.append(proportions_ztest([a.sum, b.sum], [a.nobs, b.nobs], prop_var=pooled)[:2])
        else:
            tests.append(
                ttest_ind(a.data, b.data, usevar="unequal", weights=(a.weights, b.weights))[:2]
            )
    chances = np.array([p for _, p in tests])
    passed = multipletests(chances, method="fdr_bh")[0] if corrected and pairs else chances <= 0.05
    for pair, (score, _), sure in zip(pairs, tests, passed, strict=True):
        high, low = pair if score > 0 else pair[::-1]
        found[high] += low * bool(sure)
    return {letter: "".join(sorted(text)) for letter, text in found.items()}


def test_overlapping_segments_and_a_question_that_is_a_banner_too(survey):
    frame, query = survey
    rules = {"town": "Graz", "plan": "plus"}
    segments = [Segment(rule=(Condition(dimension=n, keys=(k,)),)) for n, k in rules.items()]
    wanted = {"rows": ["left"], "columns": ["left"]}
    table = BannerTable(query.but(base="answered", segments=segments, tables=wanted))
    known = frame.dropna(subset="left")
    sizes = [(known[name] == key).sum() for name, key in rules.items()]
    assert [*table.estimate.base[0]] == [
        len(known),
        *sizes,
        *known["left"].value_counts()[[r.label for r in table.rows]],
    ]


@pytest.mark.parametrize("cap", [None, 3])
def test_raked_weights_meet_the_targets(survey, cap):
    frame, query = survey
    wanted = {
        "town": {"Graz": 30, "Linz": 30, "Wels": 35, "Enns": 5},
        "left": {"yes": 0.5, "no": 0.5},
    }
    targets = [
        Target(dimension=n, keys=(k,), size=s) for n, own in wanted.items() for k, s in own.items()
    ]
    raking = Raking(start={"column": "w", "kind": "survey"}, targets=targets, cap=cap)
    query = query.but(raking=raking, measure=raking.measure)
    weights = pd.Series(values(query, raking.name), frame.index)
    for name, own in wanted.items():
        shares = weights.groupby(frame[name]).sum()
        assert (shares / shares.sum()).to_dict() == pytest.approx(
            {k: s / sum(own.values()) for k, s in own.items()}
        )
    assert weights.sum() == pytest.approx(frame["w"].sum())
    found, highest = query.raked(), weights.max() / weights.mean()
    assert (found.cases, found.highest) == pytest.approx((effective(weights), highest))
    assert highest == pytest.approx(cap) if cap else highest > 3
    assert counts(query, "plan")["plus"] == pytest.approx(weights[frame["plan"] == "plus"].sum())
