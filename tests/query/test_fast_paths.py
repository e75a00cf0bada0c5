"""Combinations, bit sets and the sample, each against the plain GROUP BY."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.counts import crosstab
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.view import Condition, Count, Mean, Rate, Sum, View
from dashboard.query import aggregate as aggregating
from dashboard.query import bit_pairs, fetched_pairs, ordered_rows, summary_files
from dashboard.query.aggregate import aggregate, margins
from dashboard.query.bit_margins import bit_margins
from dashboard.query.duckdb_engine import DuckDbEngine
from dashboard.query.grouping import ALL_ROWS
from dashboard.query.groupings import by_two_rules
from dashboard.query.records import records
from dashboard.query.scan_policy import ScanPolicy, ScanTooLong, Superseded
from dashboard.query.sql import Sql
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset
from tests.support.random_views import random_example, random_table
from tests.support.reading import cells
from tests.support.variants import seeds

_draw = np.random.default_rng(3)
KINDS = random_table(600).assign(
    pets=_draw.choice(["cat", "cat;dog", "dog;fish", "fish", None], 600)
)
FRAME = KINDS.iloc[(600 * _draw.random(20_000) ** 2).astype(int)].reset_index(drop=True)
FRAME["weight"] = pd.Series(_draw.random(len(FRAME)).round(4) * 3).mask(FRAME["weight"].isna())


@pytest.fixture(autouse=True)
def short_tables_count(monkeypatch):
    monkeypatch.setattr(summary_files, "MIN_ROWS", 1000)
    monkeypatch.setattr(bit_pairs, "MIN_ROWS", 1000)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repeating")
    FRAME.to_csv(folder / "table.csv", index=False)
    import_file(folder / "table.csv", folder / "table.duckdb", Options(), Settings(folder))
    return folder / "table.duckdb"


@pytest.fixture
def opened(file, tmp_path):
    """The query of a copy of the table, in a new worker."""

    def query(name, prepared=False, policy=None, **limits):
        if not (path := tmp_path / f"{name}.duckdb").exists():
            path.hardlink_to(file)
        workspace = Workspace(Settings(tmp_path / "data", **limits))
        found = workspace.query(
            Dataset("test", "Test", "file", path), View(dataset="test"), policy=policy
        )
        if prepared:
            workspace.prepare()
        return found

    return query


@pytest.fixture
def statements(monkeypatch):
    seen, fetch = [], DuckDbEngine.fetch
    monkeypatch.setattr(
        DuckDbEngine, "fetch", lambda own, sql: seen.append(sql.text) or fetch(own, sql)
    )
    return seen


def random_view(query, seed):
    """With an option of the multi-select as an axis, and at times as a filter."""
    example, choose = random_example(FRAME, seed), random.Random(seed)
    option = choose.choice([c for c in query.schema.columns if c.derived and "pets" in c.name])
    ticked = (Condition(dimension=option.name, keys=option.labels[:1]),) * choose.randint(0, 1)
    view = example.view
    return view.but(axes=(*view.axes, option.name), filters=(*view.filters, *ticked))


def answers(query):
    axes = query.view.axes
    rate = Rate(condition=Condition(dimension="flag", keys=("yes",)))
    pairs, grouping = query.pairs(axes), query.grouping(axes[0])
    rates = aggregate(query, rate, [grouping])
    metrics = [query.view.size_metric, Sum(column="age"), Mean(column="age")]
    alone = margins(query, metrics, [grouping] * 3)
    crossed = margins(query, metrics, [grouping] * 3, by=[ALL_ROWS, query.grouping("flag")])
    return [
        crosstab(query, axes).sizes,
        crosstab(query, axes).rows,
        rates.sums.pooled(rates.codes[0], grouping.category_count).terms,
        *(margin.sums.terms for margin in (*alone, *crossed)),
        *(pairs.table(a, b) for a, b in combinations(range(len(axes)), 2)),
    ]


@pytest.mark.parametrize("seed", seeds(20, quick=2))
def test_combinations_give_what_the_rows_give(opened, statements, seed):
    plain, quick = opened("plain"), opened("quick", prepared=True)
    view = random_view(plain, seed)
    expected = answers(plain.but(**dict(view)))
    assert not any("summaries." in text for text in statements)
    statements.clear()
    for found, wanted in zip(answers(quick.but(**dict(view))), expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-9)
    assert statements
    assert [text for text in statements if "summaries.combinations" not in text] == []


@pytest.mark.parametrize("seed", seeds(20, quick=6))
def test_bit_sets_give_what_a_group_by_gives(opened, monkeypatch, seed):
    query, used = opened("bits"), []
    view = random_view(query, seed).but(measure=None)
    query, names = query.but(**dict(view)), ["size", *(a for a in view.axes if a != "town")]
    monkeypatch.setattr(bit_pairs, "_WORDS_IN_MEMORY", 2000)
    monkeypatch.setattr(fetched_pairs, "suits", lambda *_: used.append("bits") or True)
    monkeypatch.setattr(fetched_pairs, "_packed_cells", None)
    pairs = query.pairs(names := list(dict.fromkeys(names)))
    for (a, first), (b, second) in combinations(enumerate(names), 2):
        assert (
            pairs.table(a, b).tolist()
            == crosstab(query, [first, second]).table(first, second).tolist()
        )
    assert used


@pytest.mark.parametrize("seed", seeds(12, quick=4))
def test_change_from_bit_sets_is_that_from_the_rows(opened, monkeypatch, seed):
    query = opened("bits")
    view = random_view(query, seed).but(measure=None)
    query = query.but(**dict(view))
    metric = Rate(condition=Condition(dimension="flag", keys=("yes",))) if seed % 3 else Count()
    rules = [(Condition(dimension="size", keys=keys),) for keys in (("S", "M"), ("M", "L"))]
    groupings = [query.grouping(name) for name in ("colour", *view.axes) if name != "town"]

    def sums_without(route):
        with monkeypatch.context() as patch:
            patch.setattr(aggregating, route, lambda *_: None)
            by_end = margins(query, metric, groupings, by=[by_two_rules(query, *rules)])
        return [margin.sums.terms.tolist() for margin in by_end]

    assert sums_without("crossed_margins") == sums_without("bit_margins")


@pytest.mark.parametrize("seed", seeds(12, quick=3))
def test_margins_from_bit_sets_are_those_from_grouping_sets(opened, monkeypatch, seed):
    query = opened("bits")
    query = query.but(**dict(random_view(query, seed).but(measure=None)))
    metric = Rate(condition=Condition(dimension="flag", keys=("yes",))) if seed % 3 else Count()
    groupings = [query.grouping(name) for name in ("colour", "flag", "town", *query.view.axes)]
    counted_from_bits = []

    def noting(*arguments):
        counted_from_bits.append(bit_margins(*arguments))
        return counted_from_bits[-1]

    def sums(fewest):
        monkeypatch.setattr(aggregating, "_MIN_MARGINS_FOR_BITS", fewest)
        return [margin.sums.terms.tolist() for margin in margins(query, metric, groupings)]

    monkeypatch.setattr(aggregating, "bit_margins", noting)
    assert sums(fewest=1) == sums(fewest=100)
    assert len(counted_from_bits) == 1 and counted_from_bits[0]


def test_what_is_kept_beside_a_table_can_be_damaged_or_deleted(opened, tmp_path, monkeypatch):
    monkeypatch.setattr(fetched_pairs, "suits", lambda compiler, *_: not compiler.size)
    expected = pd.crosstab(FRAME["size"], FRAME["flag"]).to_numpy().ravel()

    def check(**how):
        table = opened("kept", **how).pairs(["size", "flag"]).table(0, 1)
        assert sorted(table[:-1, :-1].ravel()) == sorted(expected)

    check()
    [first, _] = tmp_path.glob("kept.*.bits")
    first.write_bytes(b"\x07" * first.stat().st_size)
    check()
    check(prepared=True)
    (summary_tables := tmp_path / "kept.summaries-1").write_bytes(b"damaged")
    check()
    assert not summary_tables.exists()
    check(prepared=True)
    assert summary_tables.exists()


def test_hurried_request_gets_an_estimate_or_nothing(opened):
    axes, limit = ["size", "flag"], {"quick_scan_millions": 0.001}
    # The combinations don't hold this column.
    metric = Mean(column="weight")
    exact = cells(crosstab(opened("long", prepared=True), axes, metric))
    with pytest.raises(ScanTooLong):
        crosstab(opened("long", policy=ScanPolicy(fast_only=True), **limit), axes, metric)
    query = opened("long", policy=ScanPolicy(fast_only=True, allow_sample=True), **limit)
    estimated = cells(crosstab(query, axes, metric))
    assert estimated != exact and sum(estimated.values()) == pytest.approx(len(FRAME))
    assert all(abs(estimated.get(key, 0) - n) < 4 * (10 * n) ** 0.5 for key, n in exact.items())
    # Too few of the sample's rows are left to estimate from.
    with pytest.raises(ScanTooLong):
        crosstab(query.but(filters=[{"dimension": "town", "keys": ["town 7"]}]), axes, metric)


def test_newer_gesture_stops_a_scan_that_is_under_way(opened):
    asked = []
    engine = opened("long").engine
    engine = engine.with_policy(
        replace(engine.policy, superseded=lambda: asked.append(1) or len(asked) > 1)
    )
    with pytest.raises(Superseded):
        engine.fetch(Sql("SELECT sum(hash(i)) FROM range(1000000000000) t(i)"))


def test_rows_stay_aligned_where_duckdb_returns_them_in_another_order(typed, monkeypatch):
    """It turns a long IN into a join, which on several row groups doesn't keep their order."""
    draw, rows = np.random.default_rng(5), 400_000
    frame = pd.DataFrame({"T": draw.choice([f"t{i}" for i in range(30)], rows)})
    frame["X"] = frame["Y"] = draw.choice(["a", "b"], rows)
    frame["Row"], ticked = np.arange(rows) + 0.5, [f"t{i}" for i in range(0, 30, 5)]
    query = typed(frame).but(filters=[{"dimension": "T", "keys": ticked}])
    kept = frame[frame["T"].isin(ticked)]
    expected = sorted(kept["X"].value_counts())
    monkeypatch.setattr(ordered_rows, "_BATCH_COLUMNS", 1)
    for bits in (True, False):
        monkeypatch.setattr(fetched_pairs, "suits", lambda *_, bits=bits: bits)
        table = query.pairs(["X", "Y"][:: 1 if bits else -1]).table(0, 1)
        assert sorted(table[table > 0]) == expected
    x, y = query.grouping("X"), query.grouping("Y")
    table = margins(query, Count(), [x], by=[y])[0].sums.sum_w
    assert sorted(table[table > 0]) == expected
    assert [row[3] for row in records(query)] == kept["Row"].tolist()


def test_what_is_kept_beside_a_table_goes_when_the_data_is_replaced(settings, tmp_path):
    workspace, id = Workspace(settings), None
    pair = FRAME[["size", "flag", "colour"]][:5000]
    for frame in (pair, pair.assign(flag=pair["flag"].to_numpy()[::-1])):
        frame.to_csv(tmp_path / "file", index=False)
        import_file(tmp_path / "file", tmp_path / "table", Options(), settings)
        id = workspace.catalogue.store(tmp_path / "table", "Kept", Options(), id)
        expected = sorted(pd.crosstab(frame["size"], frame["flag"]).to_numpy().ravel())
        for _ in range(2):
            query = workspace.query(workspace.catalogue.open(id), View(dataset=id))
            assert sorted(query.pairs(["size", "flag"]).table(0, 1)[:-1, :-1].ravel()) == expected
            workspace.prepare()
        assert query.engine.summary_tables()
        assert sorted(
            crosstab(query, ["flag", "size"]).table("size", "flag")[:-1, :-1].ravel()
        ) == (expected)
