"""Combinations, bit sets and the sample, each against the plain GROUP BY."""

import random
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare.change import end_sums
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.view import Condition, View
from dashboard.query import bit_pairs, fetched_pairs, ordered_rows, summary_files
from dashboard.query.crossing import ONE, Job, Split, crossed
from dashboard.query.duckdb_engine import DuckDbEngine
from dashboard.query.outcomes import Outcomes
from dashboard.query.records import records
from dashboard.query.scan_policy import ScanPolicy, ScanTooLong, Superseded
from dashboard.query.sql import Sql
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset
from tests.random_views import random_example, random_table
from tests.reading import cells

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
    rate = Condition(dimension="flag", keys=("yes",))
    pairs, coded = query.pairs(axes), query.grouping(axes[0])
    places, sums = Outcomes(query, rate).cells([coded])
    job = Job(coded.sql, len(coded.category_of_code), (ONE, Sql("coalesce(c4, 0)")))
    return [
        query.crosstab(axes).sizes,
        query.crosstab(axes).rows,
        query.squared_sizes(axes[:1]),
        sums.pooled(places[0], len(coded.dimension.categories)).parts,
        crossed(query, [job], [Split(Sql("0"), (0,))])[job],
        *(pairs.table(a, b) for a, b in combinations(range(len(axes)), 2)),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_combinations_give_what_the_rows_give(opened, statements, seed):
    plain, quick = opened("plain"), opened("quick", prepared=True)
    view = random_view(plain, seed)
    expected = answers(plain.but(**dict(view)))
    assert not any("summaries." in text for text in statements)
    statements.clear()
    for found, wanted in zip(answers(quick.but(**dict(view))), expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-9)
    assert statements and all("summaries.combinations" in text for text in statements)


@pytest.mark.parametrize("seed", range(20))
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
            == query.crosstab([first, second]).table(first, second).tolist()
        )
    assert used


@pytest.mark.parametrize("seed", range(12))
def test_change_from_bit_sets_is_that_from_the_rows(opened, monkeypatch, seed):
    query = opened("bits")
    view = random_view(query, seed).but(measure=None)
    outcome = Condition(dimension="flag", keys=("yes",))
    query = query.but(**dict(view.but(outcome=outcome if seed % 3 else None)))
    rules = [(Condition(dimension="size", keys=keys),) for keys in (("S", "M"), ("M", "L"))]
    pair = SimpleNamespace(ends=[SimpleNamespace(rule=rule) for rule in rules])
    coded = [query.grouping(name) for name in ("colour", *view.axes) if name != "town"]
    outcomes = Outcomes(query, outcome)
    expected = end_sums.of_codes(outcomes, pair, [(c.sql, len(c.category_of_code)) for c in coded])
    monkeypatch.setattr(end_sums, "of_codes", None)
    for found, wanted in zip(
        end_sums.of_dimensions(outcomes, pair, coded)[1:], expected, strict=True
    ):
        assert [end.parts.tolist() for end in found] == [end.parts.tolist() for end in wanted]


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
    view = {"statistic": {"column": "weight"}}
    exact = cells(opened("long", prepared=True).but(**view).crosstab(axes))
    with pytest.raises(ScanTooLong):
        opened("long", policy=ScanPolicy(fast_only=True), **limit).but(**view).crosstab(axes)
    query = opened("long", policy=ScanPolicy(fast_only=True, allow_sample=True), **limit).but(
        **view
    )
    estimated = cells(query.crosstab(axes))
    assert estimated != exact and sum(estimated.values()) == pytest.approx(len(FRAME))
    assert all(abs(estimated.get(key, 0) - n) < 4 * (10 * n) ** 0.5 for key, n in exact.items())
    # Too few of the sample's rows are left to estimate from.
    with pytest.raises(ScanTooLong):
        query.but(filters=[{"dimension": "town", "keys": ["town 7"]}]).crosstab(axes)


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
    table = crossed(query, [job := Job(x.sql, 3, (ONE,))], [Split(y.sql, (0, 1))])[job]
    assert sorted(table[table > 0]) == expected
    assert [row[3] for row in records(query)] == kept["Row"].tolist()


def test_what_is_kept_beside_a_table_goes_when_the_data_is_replaced(settings, tmp_path):
    workspace, id = Workspace(settings), None
    for frame in (FRAME, FRAME.assign(flag=FRAME["flag"].to_numpy()[::-1])):
        frame.to_csv(tmp_path / "file", index=False)
        import_file(tmp_path / "file", tmp_path / "table", Options(), settings)
        id = workspace.catalogue.store(tmp_path / "table", "Kept", Options(), id)
        expected = sorted(pd.crosstab(frame["size"], frame["flag"]).to_numpy().ravel())
        for _ in range(2):
            query = workspace.query(workspace.catalogue.open(id), View(dataset=id))
            assert sorted(query.pairs(["size", "flag"]).table(0, 1)[:-1, :-1].ravel()) == expected
            workspace.prepare()
        assert query.engine.summary_tables()
        assert sorted(query.crosstab(["flag", "size"]).table("size", "flag")[:-1, :-1].ravel()) == (
            expected
        )
