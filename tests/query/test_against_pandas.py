"""Random filters, merges, bins, weights and user dimensions."""

import random
from itertools import combinations

import numpy as np
import pytest

from dashboard.analysis.counts import crosstab, total_size
from dashboard.model.view import Condition, Mean, RibbonMetric
from dashboard.query import fetched_pairs
from dashboard.query.records import count_records, records
from tests.support.random_views import random_example, random_table
from tests.support.reading import cells, labels
from tests.support.variants import seeds

FRAME = random_table()
pytestmark = pytest.mark.engines


@pytest.fixture(scope="module")
def table(typed):
    return typed(FRAME)


@pytest.mark.parametrize("seed", seeds(60, quick=30))
def test_crosstab(table, seed):
    example = random_example(FRAME, seed)
    axes = list(example.view.axes)
    found = cells(crosstab(table.but(**dict(example.view)), axes))
    assert found == pytest.approx(example.shown.groupby(axes)["size_"].sum().to_dict())


@pytest.mark.parametrize("seed", seeds(20, quick=6))
def test_pair_counts(table, seed, monkeypatch):
    monkeypatch.setattr(fetched_pairs, "BATCH_CELLS", 20_000)
    example = random_example(FRAME, seed)
    pairs = table.but(**dict(example.view)).pairs(example.names)
    for (a, first), (b, second) in combinations(enumerate(example.names), 2):
        sizes, down, across = pairs.table(a, b), *(labels(pairs.dimensions[i]) for i in (a, b))
        found = {(down[i], across[j]): sizes[i, j] for i, j in zip(*np.nonzero(sizes), strict=True)}
        expected = example.shown.groupby([first, second])["size_"].sum()
        assert found == pytest.approx(expected[expected > 0].to_dict())
        assert pairs.margin(a) == pytest.approx(sizes.sum(axis=1))
        assert pairs.margin(b) == pytest.approx(sizes.sum(axis=0))


@pytest.mark.parametrize("seed", seeds(12, quick=4))
@pytest.mark.parametrize("kind", ["mean", "min", "max"])
def test_statistic_of_pooled_cells(table, seed, kind):
    example = random_example(FRAME, seed)
    name, shown = example.view.axes[0], example.shown
    query = table.but(**dict(example.view))
    metric = RibbonMetric(column="age", kind=kind).metric
    pooled = crosstab(query, example.view.axes, metric).over([name])
    for code, value in zip(pooled.column(name), pooled.sums.value, strict=True):
        rows = shown[(shown[name] == labels(pooled.dimension(name))[code]) & (shown["size_"] > 0)]
        rows = rows.dropna()
        if rows.empty:
            assert np.isnan(value)
        elif kind == "mean":
            assert value == pytest.approx(np.average(rows["age_"], weights=rows["size_"]))
        else:
            assert value == rows["age_"].agg(kind)


@pytest.mark.parametrize("seed", range(8))
def test_records(table, seed):
    example = random_example(FRAME, seed)
    query = table.but(**dict(example.view))
    ages = [np.nan if row[4] is None else row[4] for row in records(query)]
    assert ages == pytest.approx(example.shown["age_"].tolist(), nan_ok=True)
    assert count_records(query) == len(example.shown)


@pytest.mark.parametrize("seed", seeds(40, quick=12, first=100))
def test_cubes_give_what_a_plain_scan_gives(table, seed):
    """A walk through filters, axes and totals, each of which may be answered by an earlier cube."""
    view, choose = random_example(FRAME, seed).view, random.Random(seed)
    query, metric = table.but(**dict(view)), choose.choice([None, Mean(column="age")])
    for _ in range(6):
        name = choose.choice([c.name for c in query.schema.columns])
        keys = [key for category in query.dimension(name).categories for key in category.keys]
        keys = choose.sample(keys, len(keys) // 2) + ["10..30"] * (name == "age") * choose.randint(
            0, 1
        )
        new = Condition(dimension=name, keys=keys, negated=choose.random() < 0.5)
        query = query.but(filters=(*query.view.filters[: choose.randint(0, 2)], new))
        axes = choose.sample(view.axes, choose.randint(0, len(view.axes)))
        # With a limit, the filters go into the SQL and no other result is used.
        quick, plain = crosstab(query, axes, metric), crosstab(query, axes, metric, limit=10**9)
        assert quick.codes.tolist() == plain.codes.tolist()
        assert (quick.rows.tolist(), quick.sizes.tolist()) == (
            plain.rows.tolist(),
            plain.sizes.tolist(),
        )
        if plain.sums:
            np.testing.assert_allclose(quick.sums.value, plain.sums.value, rtol=1e-12)


def test_ticking_other_categories_and_dropping_an_axis_scan_nothing(typed):
    def filtered(*keys):
        return query.but(filters=[{"dimension": "colour", "keys": keys}])

    query = typed(FRAME)
    crosstab(filtered("red"), ["size", "flag"])
    scans = query.engine.scans
    assert (
        crosstab(filtered("red", "green"), ["flag"]).total
        == FRAME.colour.isin(["red", "green"]).sum()
    )
    assert total_size(query) == len(FRAME)
    assert query.engine.scans == scans
