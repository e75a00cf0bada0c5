"""A backup is whole or says that it isn't, and a restore can always be run again."""

import itertools
import os
import random
import shutil
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.model.rights import Sharing
from dashboard.model.view import View
from dashboard.store.backup import back_up
from dashboard.store.backup_reader import read_backup
from dashboard.store.postgres.connections import Connection
from dashboard.store.restore import restore
from dashboard.store.sqlite import Sqlite
from tests.support.damaging import damage_table, flip_bit, flip_in_every_block, truncate
from tests.support.storing import add, long_view, names, unpack
from tests.support.variants import postgres_later, slow

TABLES = ("datasets", "views", "links")
DAMAGES = [Path.unlink, truncate, flip_bit]


def fill(store):
    """Store a dataset with an earlier version, views and a link, another, and a deleted one."""
    orders = add(store, "Orders", sharing=Sharing("ann@corp.example", ("group:HR",)))
    add(store, "Orders", "a,b\nx,1\ny,2\n", replaces=orders)
    store.views.save("Mine", View(dataset=orders))
    store.views.save("Mine", View(dataset=orders, axes=("a",)), store.views.all()[0].version)
    store.links.address(long_view(orders), lasting=True)
    add(store, "Staff", "job\nnurse\npilot\ncook\n")
    store.catalogue.delete(add(store, "Old"))
    return orders


def everything(database):
    """Every row of the catalogue, and the bytes of every table file."""
    rows = {table: sorted(database.read(f"SELECT * FROM {{{table}}}")) for table in TABLES}
    files = [file for (file,) in database.read("SELECT file FROM {datasets}")]
    return rows, {file: b"".join(database.chunks(file)) for file in files}


def wipe(store):
    with store.database.transaction(freeing=True) as run:
        for table in TABLES:
            run(f"DELETE FROM {{{table}}}")
    shutil.rmtree(store.database.tables, ignore_errors=True)


class Killed(BaseException):
    pass


@contextmanager
def killed_at(step, seed=0):
    """Stop the block at its write of this number. As after SIGKILL, no later write takes effect.

    A file that is being written is left with a random part of its bytes.
    """
    numbers, writing = itertools.count(), []

    def write():
        number = next(numbers)
        if number == step and writing and writing[-1].is_file():
            size = writing[-1].stat().st_size
            os.truncate(writing[-1], random.Random(seed + step).randrange(size + 1))
        writing.clear()
        if number >= step:
            raise Killed

    def guard(patch, owner, name, is_write=lambda *arguments, **named: True):
        original = getattr(owner, name)

        def guarded(*arguments, **named):
            if not is_write(*arguments, **named):
                return original(*arguments, **named)
            write()
            if name in ("open", "copyfile"):
                writing.append(Path(arguments[name == "copyfile"]))
            return original(*arguments, **named)

        patch.setattr(owner, name, guarded)

    def changes_rows(connection, sql, *values):
        return sql.startswith(("INSERT", "UPDATE", "DELETE", "COMMIT"))

    class SqliteConnection(sqlite3.Connection):
        pass

    connect = sqlite3.connect
    with pytest.MonkeyPatch.context() as patch:
        for name in ("mkdir", "touch", "replace", "unlink"):
            guard(patch, Path, name)
        guard(patch, Path, "open", lambda path, mode="r", *more, **named: "w" in mode)
        guard(patch, shutil, "copyfile")
        guard(patch, Connection, "run", changes_rows)
        guard(patch, SqliteConnection, "execute", changes_rows)
        patch.setattr(
            sqlite3, "connect", lambda *a, **k: connect(*a, **k, factory=SqliteConnection)
        )
        yield


def is_killed(step, work, *arguments):
    try:
        with killed_at(step):
            work(*arguments)
    except Killed:
        return True
    return False


@pytest.fixture
def no_fsync(monkeypatch):
    """Nothing here loses power, and waiting for the disk would take most of the time."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@postgres_later
def test_backup_that_is_killed_at_any_write_is_refused_and_can_be_redone(store, tmp_path, no_fsync):
    fill(store)
    expected = everything(store.database)
    for step in itertools.count():
        folder = tmp_path / f"backup{step}"
        if not is_killed(step, back_up, store.database, folder):
            break
        with pytest.raises(UserError, match=r"unfinished backup|is no backup"):
            read_backup(folder)
        back_up(store.database, folder)
        assert read_backup(folder).damaged == []
        assert everything(Sqlite(folder)) == expected
        assert {file.name for file in folder.iterdir()} == {
            *("catalogue.sqlite", "manifest.json", "tables")
        }
    assert step > 20


@pytest.mark.parametrize(
    ("store", "start"),
    [
        ("folder", "empty"),
        ("folder", "damaged"),
        slow("postgres", "empty"),
        slow("postgres", "damaged"),
    ],
    indirect=["store"],
)
@pytest.mark.slow
def test_restore_that_is_killed_at_any_write_ends_whole_when_run_again(
    store, tmp_path, start, no_fsync
):
    orders = fill(store)
    expected = everything(store.database)
    back_up(store.database, tmp_path / "backup")
    backup = read_backup(tmp_path / "backup")
    for step in itertools.count():
        if start == "empty":
            wipe(store)
        else:
            damage_table(store, orders, truncate)
        if not is_killed(step, restore, backup, store.database):
            break
        restore(backup, store.database)
        assert everything(store.database) == expected
    assert step > 8 and everything(store.database) == expected


@pytest.mark.parametrize("damage", DAMAGES)
@postgres_later
def test_backup_of_a_damaged_store_saves_the_rest_and_never_passes_for_whole(
    parsets, store, tmp_path, damage
):
    orders = fill(store)
    parsets("backup", tmp_path / "earlier")
    expected = everything(store.database)
    damage_table(store, orders, damage)
    saving = parsets("backup", tmp_path / "backup")
    assert (saving.status, saving.out) == (2, "")
    assert "damaged for “Orders”." in saving.err and "1 dataset and 1 saved view" in saving.err
    wipe(store)
    restoring = parsets("restore", tmp_path / "backup")
    assert (restoring.status, restoring.out) == (2, "") and "for “Orders”." in restoring.err
    assert len(parsets("crosstab", "Staff", "--by", "job").rows) == 4
    assert "Mended “Orders”." in parsets("restore", tmp_path / "earlier").err
    assert everything(store.database) == expected


def test_damaged_earlier_version_is_named_too(parsets, store, tmp_path):
    orders = fill(store)
    [earlier] = [item for item in store.catalogue.removed() if item.id == orders]
    damage_table(store, orders, flip_bit, earlier.version)
    result = parsets("backup", tmp_path / "backup")
    assert result.status == 2 and "the version of “Orders” from" in result.err


def test_cached_copy_does_not_hide_damage_in_postgres(postgres, settings, tmp_path):
    store = Workspace(replace(settings, database_url=postgres.new_database()))
    add(store, "Orders")
    back_up(store.database, tmp_path / "good")
    expected = everything(store.database)
    store.database.read("DELETE FROM {chunks}")
    assert names(back_up(store.database, tmp_path / "bad").damaged) == ["Orders"]
    restore(read_backup(tmp_path / "good"), store.database)
    assert everything(store.database) == expected


@pytest.mark.parametrize("damage", DAMAGES)
def test_damage_to_any_file_of_a_backup_is_refused_before_any_change(
    parsets, settings, tmp_path, damage
):
    source = Workspace(replace(settings, data_dir=tmp_path / "source"))
    fill(source)
    back_up(source.database, whole := tmp_path / "whole")
    files = sorted(file.relative_to(whole) for file in whole.rglob("*.*"))
    assert len(files) == 6
    for number, file in enumerate(files):
        damage(shutil.copytree(whole, tmp_path / str(number)) / file)
        result = parsets("restore", tmp_path / str(number))
        assert result.status == 2 and not settings.data_dir.exists(), file


def test_sound_part_of_a_damaged_backup_is_restored_on_request(parsets, store, tmp_path):
    file = store.catalogue.item(fill(store)).version
    parsets("backup", tmp_path / "backup")
    wipe(store)
    flip_bit(tmp_path / "backup/tables" / file)
    assert "--skip-damaged" in parsets("restore", tmp_path / "backup").err
    assert parsets("restore", tmp_path / "backup", "--skip-damaged").status == 2
    assert [row[:2] for row in parsets("list").rows[1:]] == [["Orders", ""], ["Staff", "3"]]


def test_damaged_version_that_is_newer_than_the_backup_gives_way_to_it(parsets, store, tmp_path):
    orders = fill(store)
    parsets("backup", tmp_path / "backup")
    expected = everything(store.database)
    add(store, "Orders", "a,b\nz,9\n", replaces=orders)
    assert "“Orders” is already there" in parsets("restore", tmp_path / "backup").err
    assert parsets("records", "Orders").rows[1:] == [["z", "9"]]
    damage_table(store, orders, truncate)
    assert "Mended “Orders” with the backup's data" in parsets("restore", tmp_path / "backup").err
    assert everything(store.database) == expected


def test_namesakes_of_one_owner_both_come_back(store, tmp_path):
    add(store, "Orders", sharing=Sharing("ann", ()))
    store.catalogue.share(add(store, "Orders", sharing=Sharing("bob", ())), None, "ann")
    expected = everything(store.database)
    back_up(store.database, tmp_path / "backup")
    wipe(store)
    assert restore(read_backup(tmp_path / "backup"), store.database).datasets == 2
    assert everything(store.database) == expected


def test_backup_follows_changes_that_are_made_while_it_copies(store, tmp_path, monkeypatch):
    orders, copy_table = fill(store), store.database.copy_table

    def copy_after_changes(file, target):
        monkeypatch.setattr(store.database, "copy_table", copy_table)
        store.catalogue.erase(store.catalogue.item(orders).version)
        add(store, "Newer")
        return copy_table(file, target)

    monkeypatch.setattr(store.database, "copy_table", copy_after_changes)
    assert back_up(store.database, tmp_path / "backup").damaged == []
    assert everything(Sqlite(tmp_path / "backup")) == everything(store.database)


def test_backup_that_became_a_store_restores_as_it_is_now(parsets, settings, tmp_path):
    parsets("backup", tmp_path / "backup")
    add(Workspace(replace(settings, data_dir=tmp_path / "backup")), "Later")
    assert parsets("restore", tmp_path / "backup").out == "Restored 1 dataset and 0 saved views.\n"


def test_unfinished_backup_is_no_data_folder(parsets, settings, tmp_path):
    source = Workspace(replace(settings, data_dir=tmp_path / "source"))
    fill(source)
    assert is_killed(6, back_up, source.database, settings.data_dir)
    assert "unfinished backup" in parsets("list").err


@pytest.mark.parametrize("damage", [Path.unlink, truncate, flip_in_every_block])
def test_damage_is_found_in_a_backup_without_checksums(parsets, settings, tmp_path, damage):
    unpack("catalogue-2.zip", tmp_path / "backup")
    with closing(sqlite3.connect(tmp_path / "backup/catalogue.sqlite")) as db:
        [(file,)] = db.execute("SELECT file FROM datasets WHERE name = 'Sales'")
    damage(tmp_path / "backup/tables" / file)
    result = parsets("restore", tmp_path / "backup")
    assert result.status == 2 and "damaged for “Sales”." in result.err
    assert not settings.data_dir.exists()


def test_damaged_catalogue_names_a_way_out_that_works(parsets, settings, tmp_path):
    (file := tmp_path / "teams.csv").write_text("Team\nRed\nBlue\n")
    parsets("import", file, "--name", "Teams")
    parsets("backup", tmp_path / "copy")
    catalogue = settings.data_dir / "catalogue.sqlite"
    catalogue.write_bytes(catalogue.read_bytes()[:5000])
    assert "Move that folder aside, and run “parsets restore”" in parsets("list").err
    settings.data_dir.rename(tmp_path / "aside")
    assert parsets("restore", tmp_path / "copy").status == 0
    assert "Teams" in parsets("list").out
