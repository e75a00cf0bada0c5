"""Whatever is only a cache is rebuilt when it is damaged, and never gives other counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import Unavailable
from dashboard.model.view import View
from dashboard.query import fetched_pairs, summary_files
from dashboard.store import cache_files, queue
from dashboard.store.revisions import Revisions
from tests.support.damaging import empty, flip_bit, flip_in_every_block, put_folder, truncate
from tests.support.reading import counts
from tests.support.storing import add

_RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame({name: _RANDOM.choice(list("pqr"), 3000) for name in "ab"})
EXPECTED = pd.crosstab(FRAME.a, FRAME.b)


def flip_near_the_end(file):
    """That is in the directory of a zip."""
    flip_bit(file, -30)


def write_other_arrays(file):
    with file.open("wb") as content:
        np.savez(content, np.ones(2), np.zeros((3, 3)))


def reverse(file):
    """The size stays, and so does the number of bits that are set."""
    file.write_bytes(file.read_bytes()[::-1])


DAMAGES = [flip_bit, flip_near_the_end, truncate, empty, write_other_arrays, reverse, put_folder]


def query_of(workspace, id):
    return workspace.query(workspace.catalogue.open(id), View(dataset=id))


@pytest.mark.parametrize("pattern", ["*.npz", "*.bits", "*.npz.seal", "*.lock"])
def test_cached_counts(settings, monkeypatch, pattern):
    monkeypatch.setattr(fetched_pairs, "suits", lambda *_: True)
    id = add(Workspace(settings), "Table", FRAME.to_csv(index=False))

    def check():
        pairs = query_of(Workspace(settings), id).pairs(
            ["a", "b"], cache_on_disk=pattern != "*.bits"
        )
        assert pairs.table(0, 1)[:3, :3].tolist() == EXPECTED.to_numpy().tolist()

    check()
    for damage in [put_folder] if pattern == "*.lock" else DAMAGES:
        file = min(settings.data_dir.glob(f"tables/{pattern}"), default=None)
        if damage is flip_near_the_end and pattern == "*.npz.seal":
            continue
        damage(file)
        check()
        caches = [*file.parent.glob("*.npz"), *file.parent.glob("*.bits")]
        assert not file.is_dir() and all(map(cache_files.is_intact, caches))


def test_summary_tables_of_a_worker_that_has_them_open(settings, monkeypatch):
    monkeypatch.setattr(summary_files, "MIN_ROWS", 1000)
    workspace = Workspace(settings)
    id = add(workspace, "Table", FRAME.to_csv(index=False))
    query = query_of(workspace, id)
    for damage in DAMAGES:
        workspace.prepare()
        assert "combinations" in query.engine.summary_tables()
        damage(query.engine.path.with_suffix(".summaries-1"))
        assert query.engine.summary_tables() == {}
    assert counts(query, "a") == FRAME.a.value_counts().to_dict()


@pytest.mark.parametrize("kind", ["sample", "postgres"])
def test_copy_of_a_table_under_a_running_worker(request, settings, kind):
    url = request.getfixturevalue("postgres").new_database() if kind == "postgres" else ""
    workspace = Workspace(replace(settings, database_url=url, cache_mb=0))
    id, column, expected = "berkeley", "Gender", {"Female": 1835, "Male": 2691}
    if url:
        id = add(workspace, "Table", FRAME.to_csv(index=False))
        column, expected = "a", FRAME.a.value_counts().to_dict()
    for damage in (flip_in_every_block, truncate, empty, put_folder):
        damage(query_of(workspace, id).engine.path)
        assert counts(query_of(workspace, id), column) == expected


def test_copy_that_rots_after_its_check_fails_one_request(settings):
    workspace = Workspace(settings)
    query = query_of(workspace, "berkeley")
    flip_in_every_block(query.engine.path)
    with pytest.raises(Unavailable, match="Try again"):
        counts(query, "Gender")
    assert counts(query_of(workspace, "berkeley"), "Gender")["Male"] == 2691


def test_checksum_that_is_remembered_follows_a_change(tmp_path, monkeypatch):
    monkeypatch.setattr(cache_files, "_SETTLED_NANOSECONDS", -(10**12))
    with cache_files.writing(file := tmp_path / "counts") as draft:
        draft.write_bytes(b"12345")
    assert cache_files.is_intact(file)
    truncate(file)
    assert not cache_files.is_intact(file)


def test_damaged_revisions_stop_no_scan(tmp_path):
    revisions, file = Revisions(tmp_path), tmp_path / "revisions.cache"
    revisions.publish("page", {"ribbons": 3})
    flip_bit(file, -2)
    assert not revisions.is_past("page", "ribbons", 3)
    put_folder(file)
    revisions.publish("page", {"ribbons": 4})
    assert revisions.is_past("page", "ribbons", 3) and not revisions.is_past("page", "ribbons", 4)


def test_folder_in_the_place_of_the_import_lock(tmp_path):
    (tmp_path / "imports.lock").mkdir()
    with queue.turn(tmp_path, pytest.fail):
        assert (tmp_path / "imports.lock").is_file()
