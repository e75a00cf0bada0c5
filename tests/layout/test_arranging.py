import json
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from dashboard.analysis.counts import crosstab
from dashboard.analysis.explore.arranging import (
    Wishes,
    arrange,
    arranged_view,
    axis_counts,
    scene_score,
)
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.relations import informative
from dashboard.figures.ribbons.frame import frame_of
from dashboard.figures.theme import Size
from dashboard.layout.axis_order import best_axis_order, path_sum
from dashboard.layout.crossings import (
    barycentre_sweep,
    crossings,
    fewest_crossings,
    total_crossings,
)
from dashboard.model.view import Condition, DimensionSettings
from dashboard.stats.association import entropy
from tests.support.reading import labels

# The best MI sum, free and pinned; the crossings in alphabetical order, after a sweep, and least.
FIGURES = {
    "mushroom": (9.297059, 9.161861, 1.737985, 0.835261, 0.702215),
    "mushrooms": (9.300992, 9.149091, 1.242206, 0.806542, 0.631199),
    "votes": (4.960129, 4.806189, 1.095194, 0.516243, 0.484867),
}


def arranged(query, **wishes):
    axes = query.view.axes or informative(query)
    return arrange(axis_counts(query, axes), query.view, Wishes(**wishes))


@pytest.mark.parametrize("table", FIGURES)
@pytest.mark.slow
def test_best_axis_order_is_the_proven_one(paper_table, table):
    query = paper_table(table)
    free, pinned = (arranged(query, pin_first=pin, categories=False) for pin in (False, True))
    assert [free.score.information, pinned.score.information] == pytest.approx(
        FIGURES[table][:2], abs=1e-6
    )
    assert free.exact and pinned.axes[0].name == query.schema.columns[0].name


@pytest.mark.parametrize("table", FIGURES)
@pytest.mark.slow
def test_crossings_come_within_one_percent_of_the_least(paper_table, table):
    found = arranged(paper_table(table), axes="keep", free_scales=True).score.crossings
    assert FIGURES[table][4] - 1e-6 <= found <= 1.01 * FIGURES[table][4]


@pytest.mark.parametrize("table", FIGURES)
def test_crossings_in_alphabetical_order_and_after_the_papers_sweep(paper_table, table):
    # The alphabet is that of the source's letter codes, which the sample replaces by words.
    query = paper_table("votes" if table == "votes" else "mushroom")
    if table == "mushrooms":
        query = query.within((Condition(dimension="stalk-root", keys=("?",), negated=True),))
    names = informative(query)
    pairs = axis_counts(
        query.but(shapes=[DimensionSettings(dimension=n, sort="name") for n in names]).unfolded(),
        names,
    )
    tables = [pairs.table(a, b) / pairs.total for a, b in pairwise(range(len(names)))]
    orders = [np.argsort(labels(dimension)) for dimension in pairs.dimensions]
    swept = barycentre_sweep(tables, orders, [len(order) for order in orders])
    found = [total_crossings(tables, orders), total_crossings(tables, swept)]
    assert found == pytest.approx(FIGURES[table][2:4], abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("pinned", [False, True])
def test_axis_order_matches_brute_force(seed, pinned):
    random = np.random.default_rng(seed)
    weights = random.random((count := 3 + seed % 5, count)).round(seed % 3 + 1) * (-1) ** seed
    weights += weights.T
    orders = [list(order) for order in permutations(range(count)) if not (pinned and order[0])]
    found = best_axis_order(weights, pinned).order
    assert found in orders
    assert path_sum(weights, found) == pytest.approx(max(path_sum(weights, o) for o in orders))


@pytest.mark.parametrize(("count", "exact"), [(30, True), (45, False)])
def test_hidden_chain_is_found_and_the_result_says_how(count, exact):
    random = np.random.default_rng(1)
    chain, weights = (
        [0, *random.permutation(range(1, count)).tolist()],
        random.random((count, count)) / 2,
    )
    weights[chain[:-1], chain[1:]] = 1.2
    found = best_axis_order(weights + weights.T, True)
    assert (found.order, found.exact) == (chain, exact)


def test_unrelated_axes_stay_as_they_are():
    assert best_axis_order(np.zeros((30, 30)), False).order == list(range(30))


@pytest.mark.parametrize("seed", range(10))
def test_category_order_matches_brute_force(seed):
    random = np.random.default_rng(seed)
    sizes, movable = (3, 4, 3, 2), (3, 3, 0, 2) if seed % 2 else (3, 4, 3, 2)
    tables = [random.random(shape) ** 4 for shape in pairwise(sizes)]
    cells = combinations(np.ndindex(tables[0].shape), 2)
    crossing = (tables[0][a] * tables[0][b] for a, b in cells if (a[0] - b[0]) * (a[1] - b[1]) < 0)
    assert crossings(tables[0]) == pytest.approx(sum(crossing))
    choices = [
        [[*p, *range(n, size)] for p in permutations(range(n))]
        for size, n in zip(sizes, movable, strict=True)
    ]
    least = min(total_crossings(tables, orders) for orders in product(*choices))
    assert total_crossings(tables, fewest_crossings(tables, movable)) == pytest.approx(least)


def test_chart_gets_the_promised_score_and_keeps_scales_and_locks(sample):
    axes = (
        "Churn",
        "Payment method",
        "Tenure (months)",
        "Internet service",
        "Contract",
        "Tech support",
    )
    shapes = (
        DimensionSettings(dimension="Internet service", locked=True),
        DimensionSettings(dimension="Payment method", drawn=3),
    )
    query = sample(
        "churn", axes=axes, shapes=shapes, measure={"column": "Monthly charges", "kind": "sum"}
    )
    found, before = arranged(query), scene_of(query)
    after = scene_of(query.but(**dict(arranged_view(query, found))))
    assert dict(scene_score(after)) == pytest.approx(dict(found.score))
    assert found.score.information > scene_score(before).information
    assert found == arranged(query)
    for name in axes[2:5]:
        assert labels(after.dimensions[name]) == labels(before.dimensions[name])


def test_ordering_for_crossings_has_fewer(sample):
    by_goal = {
        goal: arranged(sample("mushrooms"), axes=goal).score
        for goal in ("crossings", "information", "keep")
    }
    assert by_goal["crossings"].crossings < min(
        by_goal["information"].crossings, by_goal["keep"].crossings
    )


@pytest.mark.parametrize("content", ["a\nx\ny\n", "a,b\nx,k\ny,k\n", "a,b,c\nx,k,k\ny,k,k\n"])
@pytest.mark.parametrize("where", [(), ("--where", "a=(missing)")])
def test_degenerate_tables_arrange_to_zero(parsets, tmp_path, content, where):
    (tmp_path / "t.csv").write_text(content)
    found = json.loads(parsets("arrange", tmp_path / "t.csv", "--header-row", "1", *where).out)
    assert (found["axes"][0], found["mi_sum"], found["crossings"]) == ("a", 0, 0)


def test_spacing_is_in_proportion_to_joint_entropy(sample):
    axes = ("Age", "Sex", "Class", "Survived")
    query = sample("titanic", axes=axes, look={"style": "tree", "spacing": "entropy"})
    gaps = np.diff(frame_of(scene_of(query), Size(1100, 400)).positions)
    bits = np.array([entropy(crosstab(query, pair).sizes) for pair in pairwise(axes)])
    assert gaps / gaps.sum() == pytest.approx(bits / bits.sum())
