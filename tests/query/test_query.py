from dataclasses import replace
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest

from dashboard.analysis import results
from dashboard.analysis.counts import crosstab
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.relations import relations
from dashboard.analysis.workspace import Workspace
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Sorting, View
from dashboard.query import time_limit
from dashboard.query.cache import Cache
from dashboard.query.engines import Engines
from dashboard.query.records import records
from dashboard.query.sql import Sql
from dashboard.store.dataset import Dataset
from tests.support.reading import counts

TITANIC = {
    "First": (62, 118, 141, 4),
    "Second": (25, 154, 93, 13),
    "Third": (88, 422, 90, 106),
    "Crew": (192, 670, 20, 3),
}


def test_titanic_has_kosaras_table(sample):
    cells = [(sex, survived) for sex in ("Male", "Female") for survived in ("Yes", "No")]
    expected = {
        (name, *cell): count
        for name, row in TITANIC.items()
        for cell, count in zip(cells, row, strict=True)
    }
    assert counts(sample("titanic"), "Class", "Sex", "Survived") == expected


def test_reordering_recolouring_and_selecting_scan_nothing(sample):
    query = sample("titanic", axes=("Class", "Sex", "Survived"), colour="Class")
    scene_of(query)
    scans = query.engine.scans
    shapes = edits.sort_categories(query.view, "Class", "size").shapes
    selection = (Condition(dimension="Sex", keys=("Male",)),)
    changed = query.but(
        axes=("Survived", "Class", "Sex"), colour="Sex", shapes=shapes, selection=selection
    )
    assert scene_of(changed).selected == 1731
    assert query.engine.scans == scans


def test_merge_is_done_in_the_sql(sample):
    shapes = edits.merge(sample("titanic").view, "Class", ["First", "Third"], "Odd").shapes
    query = sample("titanic", shapes=shapes)
    [codes] = query.engine.fetch(query.compiler.select([query.grouping("Class").sql]))
    assert sorted(np.unique(codes, return_counts=True)[1]) == [285, 885, 325 + 706]


def test_users_text_is_bound_and_never_sql(load):
    attack = "x'); DROP TABLE rows; --"
    table = pd.DataFrame({attack: [attack, *map("id {}".format, range(60))], "k": "x"})
    query = load(table, header_row=1)
    narrowed = query.within((Condition(dimension=attack, keys=(attack,)),))
    assert counts(narrowed, attack) == {attack: 1}
    assert "DROP" not in narrowed.compiler.select([narrowed.grouping(attack).sql]).text


def test_queries_can_reach_no_file(sample, tmp_path):
    (tmp_path / "own.csv").write_text("a\n1\n")
    with pytest.raises(duckdb.PermissionException):
        sample("titanic").engine.fetch(Sql("FROM read_csv(?)", (str(tmp_path / "own.csv"),)))


def test_query_past_the_time_limit_is_stopped(workspace):
    engines = Engines(replace(workspace.settings, query_seconds=1e-6))
    engine = engines.of(workspace.catalogue.open("titanic"))
    with pytest.raises(UserError, match="PARSETS_QUERY_SECONDS"):
        engine.fetch(Sql("SELECT sum(hash(range)) FROM range(1e18::BIGINT)"))


def test_cache_stays_within_its_bound():
    cache, computed = Cache(megabytes=1), []

    def get(key):
        cache.get(key, lambda: computed.append(key) or (np.zeros(50_000),))

    for key in "abacab":
        get(key)
    assert "".join(computed) == "abcb"


def test_negative_sizes_are_refused_with_the_reason(load):
    query = load("a,profit\nx,5\ny,-2\n").but(measure={"column": "profit", "kind": "sum"})
    with pytest.raises(UserError, match=r"goes down to -2.*negative width"):
        crosstab(query, ["a"])


def test_unfiltered_matrix_is_counted_by_one_worker_for_all(settings):
    def worker():
        workspace = Workspace(settings)
        query = workspace.query(workspace.catalogue.open("titanic"), View(dataset="titanic"))
        crosstab(query, [])
        return relations(query).measures.mutual_information.tolist(), query.engine.scans - 1

    (first, scans), second = worker(), worker()
    assert scans == 1 and second == (first, 0)
    [file] = settings.data_dir.rglob("*.npz")
    file.write_bytes(file.read_bytes()[:200])
    assert worker() == (first, 1)


@pytest.mark.slow
def test_late_page_of_sorted_records_needs_little_memory(load, workspace):
    rows, random = 60_000, np.random.default_rng(0)
    frame = pd.DataFrame({f"n{i}": random.integers(0, 50, rows) + 0.5 for i in range(40)})
    table = load(frame).engine.path
    small = Workspace(replace(workspace.settings, query_memory_mb=24, memory_mb=512))
    query = small.query(Dataset("test", "Test", "file", table), View(dataset="test"))
    found = records(query, [Sorting(column="n3", descending=True)], range(50_000, 50_100))
    expected = frame.sort_values("n3", ascending=False, kind="stable")[50_000:50_100]
    assert [*found] == expected.to_numpy().tolist()


def test_all_records_come_sorted_across_batches(load, monkeypatch):
    monkeypatch.setattr("dashboard.query.records._BATCH_CELLS", 1)
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"team": random.choice(["Red", "Blue"], 5000), "score": random.integers(0, 900, 5000)}
    ).assign(row=range(5000))
    order = Sorting(column="team"), Sorting(column="score", descending=True)
    table = results.records_table(load(frame).but(record_order=order))
    expected = frame.sort_values(["team", "score", "row"], ascending=[True, False, True])
    assert [row[2] for row in table.rows] == expected["row"].tolist()


def test_counts_of_one_request_share_its_time(sample, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(time_limit, "time", clock)
    engine = sample("titanic").engine
    time_limit.start(25)
    try:
        clock.monotonic = lambda: 15
        assert engine._allowed_seconds() == 10
        clock.monotonic = lambda: 25
        with pytest.raises(UserError, match="PARSETS_REQUEST_SECONDS"):
            engine.fetch(Sql("SELECT 1"))
    finally:
        time_limit.lift()
    assert engine.fetch(Sql("SELECT 1"))[0].tolist() == [1]
