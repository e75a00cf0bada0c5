import random
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import psycopg
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import Misconfigured, Unavailable
from dashboard.model.view import View, links
from dashboard.server.access import Access
from dashboard.server.starting import check_start
from dashboard.settings import Settings
from tests.support.boards import shown_tiles, store_board
from tests.support.reading import counts
from tests.support.storing import add, as_user, names, unpack

# The tables of each earlier format of the catalogue.
FORMAT_1 = """
CREATE TABLE parsets_format AS SELECT 1 AS version;
CREATE TABLE parsets_chunks (file TEXT, place INTEGER, bytes BYTEA, PRIMARY KEY (file, place));
CREATE TABLE parsets_datasets (id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, file TEXT NOT NULL,
    options TEXT NOT NULL, updated TEXT NOT NULL);
CREATE TABLE parsets_views (name TEXT PRIMARY KEY, link TEXT NOT NULL, updated TEXT NOT NULL);
CREATE TABLE parsets_links (id TEXT PRIMARY KEY, link TEXT NOT NULL);
"""
FORMAT_2 = f"""{FORMAT_1}
UPDATE parsets_format SET version = 2;
ALTER TABLE parsets_datasets ADD COLUMN feed TEXT NOT NULL DEFAULT '';
"""
SHELF = "owner TEXT NOT NULL, fate TEXT NOT NULL, removed TEXT NOT NULL, removed_by TEXT NOT NULL"
FORMAT_3 = f"""
CREATE TABLE parsets_format (version INTEGER PRIMARY KEY);
INSERT INTO parsets_format VALUES (3);
CREATE TABLE parsets_chunks (file TEXT, place INTEGER, bytes BYTEA, PRIMARY KEY (file, place));
CREATE TABLE parsets_scratch (folder TEXT, file TEXT, place INTEGER, bytes BYTEA,
    written TIMESTAMPTZ NOT NULL DEFAULT now(), PRIMARY KEY (folder, file, place));
CREATE TABLE parsets_datasets (id TEXT NOT NULL, name TEXT NOT NULL, file TEXT PRIMARY KEY,
    options TEXT NOT NULL, updated TEXT NOT NULL, feed TEXT NOT NULL, visible_to TEXT NOT NULL,
    {SHELF});
CREATE TABLE parsets_views (name TEXT NOT NULL, link TEXT NOT NULL, updated TEXT NOT NULL,
    version TEXT PRIMARY KEY, id TEXT NOT NULL, dataset TEXT NOT NULL, {SHELF});
CREATE TABLE parsets_links (id TEXT PRIMARY KEY, link TEXT NOT NULL, dataset TEXT NOT NULL,
    used TEXT NOT NULL);
CREATE UNIQUE INDEX parsets_current_datasets ON parsets_datasets (id) WHERE fate = '';
CREATE UNIQUE INDEX parsets_current_views ON parsets_views (id) WHERE fate = '';
"""
TABLES_OF_FORMAT = {1: FORMAT_1, 2: FORMAT_2, 3: FORMAT_3}


@pytest.fixture
def url(postgres):
    return postgres.new_database()


@pytest.fixture
def at(settings):
    return lambda url: Workspace(replace(settings, database_url=url))


def run(url, sql):
    with psycopg.connect(url, autocommit=True) as db:
        db.execute(sql)


def load_fixture(url, fixture, folder):
    """Put a folder's store into PostgreSQL, in the tables of the release that wrote it."""
    unpack(fixture, folder)
    with (
        psycopg.connect(url) as db,
        closing(sqlite3.connect(folder / "catalogue.sqlite")) as source,
    ):
        [(version,)] = source.execute("PRAGMA user_version")
        db.execute(TABLES_OF_FORMAT[version])
        for table in ("datasets", "views", "links"):
            for row in source.execute(f"SELECT * FROM {table}"):
                placeholders = ",".join(["%s"] * len(row))
                db.execute(f"INSERT INTO parsets_{table} VALUES ({placeholders})", row)
        for file in folder.glob("tables/*"):
            chunk = file.name, file.read_bytes()
            db.execute("INSERT INTO parsets_chunks VALUES (%s, 0, %s)", chunk)
    shutil.rmtree(folder)


@pytest.mark.parametrize("fixture", ["catalogue-1.zip", "catalogue-2.zip", "store-8f46786.zip"])
def test_each_earlier_format_keeps_its_views_and_takes_boards(store, fixture, tmp_path):
    if url := store.settings.database_url:
        load_fixture(url, fixture, tmp_path / "old")
    else:
        unpack(fixture, store.settings.data_dir)
    unpack(fixture, tmp_path / "unchanged")
    with closing(sqlite3.connect(tmp_path / "unchanged" / "catalogue.sqlite")) as source:
        stored = source.execute("SELECT name, link FROM views").fetchall()
    views = [*store.views.all(), *store.views.removed()]
    assert {(v.name, store.views.content(v)) for v in views} == {
        (name, links.decode(link)) for name, link in stored
    }
    assert store.boards.all() == []
    board = store_board(store, views[0].dataset, name=views[0].name)
    assert shown_tiles(store, board)[0].card.headline.text
    assert names(store.boards.all()) == [views[0].name] and store.views.all()[0] == views[0]


def test_format_2_is_migrated_even_where_all_tables_are_published(url, at, tmp_path):
    load_fixture(url, "catalogue-2.zip", tmp_path / "old")
    with psycopg.connect(url) as db:
        [(short,)] = db.execute("SELECT 's.' || id FROM parsets_links")
    run(url, "CREATE PUBLICATION everything FOR ALL TABLES")
    editor = as_user(at(url), "anyone@corp.example")
    assert names(editor.catalogue.all()) == ["Sales", "Visits"]
    [saved] = editor.views.all()
    for link in (editor.views.link(saved.id), short):
        assert counts(editor.linked(link), "Plan") == {"Basic": 6, "Paid": 4}
    # Each table takes an update or a deletion.
    editor.uploads.receive([b"a"], 1).discard()
    editor.views.delete(saved.id)
    editor.catalogue.erase(editor.catalogue.all()[1].version)
    assert names(at(url).catalogue.all()) == ["Sales"]


def test_new_store_works_where_all_tables_are_published(url, at):
    run(url, "CREATE PUBLICATION everything FOR ALL TABLES")
    add(at(url), "Orders")
    assert names(at(url).catalogue.all()) == ["Orders"]


def test_options_for_other_drivers_are_passed_over(url, at):
    workspace = at(f"{url}?pgbouncer=true&sslmode=disable&connection_limit=1")
    workspace.views.save("Mine", View(dataset="titanic"))
    assert names(workspace.views.all()) == ["Mine"]


@pytest.mark.slow
def test_wrong_address_names_its_fault_at_the_start(url, at, postgres):
    user = f"guest_{url.rpartition('/')[2]}"
    run(url, f"CREATE USER {user} PASSWORD '{postgres.PASSWORD}'")
    run(url, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    for wrong, cause in (
        (url.replace("//test", f"//{user}"), "GRANT CREATE ON SCHEMA public"),
        (f"{url}?schema=public", "option that PostgreSQL doesn't know: schema"),
        (url.replace(postgres.PASSWORD, "guess"), "user or password is wrong"),
    ):
        with pytest.raises(Misconfigured, match=cause):
            check_start(at(wrong), Access())


@pytest.mark.slow
def test_database_at_its_limit_of_connections_says_so(postgres, url, at):
    limited = postgres.new_user(url, connections=1)
    with psycopg.connect(limited), pytest.raises(Unavailable) as refusal:
        at(limited).check()
    assert "is at its limit of connections" in str(refusal.value)
    assert not isinstance(refusal.value, Misconfigured)


@pytest.mark.parametrize("asked", ["", "1", "5", "17", "33"])
def test_workers_and_a_command_fit_in_the_smallest_databases_connections(asked):
    environment = {"DATABASE_URL": "postgres://db", "DYNO_RAM": "14336", "WEB_CONCURRENCY": asked}
    settings = Settings.from_environment(environment)
    assert settings.workers(asked) == {"": 2, "1": 1, "5": 5}.get(asked, 8)
    assert settings.pool_size(asked) >= 2
    assert settings.workers(asked) * settings.pool_size(asked) + settings.pool_size("1") <= 20


def test_erasing_gives_the_room_back(postgres, url, at):
    def size():
        with psycopg.connect(url) as db:
            return db.execute("SELECT pg_total_relation_size('parsets_chunks')").fetchone()[0]

    workspace = at(postgres.new_user(url, connections=20))
    noise = "Note\n" + "\n".join(random.Random(n).randbytes(100).hex() for n in range(10_000))
    # The one that stays is last in the file, so that cutting off the file's end frees nothing.
    large, _ = add(workspace, "Large", noise), add(workspace, "Small")
    before = size()
    workspace.catalogue.erase(workspace.catalogue.delete(large).version)
    assert size() < before / 2
    assert workspace.database.is_sound(workspace.catalogue.named("Small").path.name)


def test_missing_driver_is_named(at, monkeypatch):
    monkeypatch.setattr("dashboard.store.postgres.find_spec", lambda name: None)
    with pytest.raises(Misconfigured, match="no build for Windows on Arm"):
        at("postgresql://db")
