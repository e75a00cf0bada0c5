import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import psycopg
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import Misconfigured
from dashboard.model.view import View
from dashboard.server.access import Access
from dashboard.server.starting import check_start
from tests.support.reading import counts
from tests.support.storing import add, as_user, names, unpack

# As commit f7be031 creates them.
FORMAT_2 = """
CREATE TABLE parsets_format AS SELECT 2 AS version;
CREATE TABLE parsets_chunks (file TEXT, place INTEGER, bytes BYTEA, PRIMARY KEY (file, place));
CREATE TABLE parsets_datasets (id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, file TEXT NOT NULL,
    options TEXT NOT NULL, updated TEXT NOT NULL, feed TEXT NOT NULL DEFAULT '');
CREATE TABLE parsets_views (name TEXT PRIMARY KEY, link TEXT NOT NULL, updated TEXT NOT NULL);
CREATE TABLE parsets_links (id TEXT PRIMARY KEY, link TEXT NOT NULL);
"""


@pytest.fixture
def url(postgres):
    return postgres.new_database()


@pytest.fixture
def at(settings):
    return lambda url: Workspace(replace(settings, database_url=url))


def run(url, sql):
    with psycopg.connect(url, autocommit=True) as db:
        db.execute(sql)


def test_format_2_is_migrated_even_where_all_tables_are_published(url, at, tmp_path):
    unpack("catalogue-2.zip", old := tmp_path / "old")
    run(url, FORMAT_2)
    with psycopg.connect(url) as db, closing(sqlite3.connect(old / "catalogue.sqlite")) as source:
        for table in ("datasets", "views", "links"):
            for row in source.execute(f"SELECT * FROM {table}"):
                db.execute(
                    f"INSERT INTO parsets_{table} VALUES ({','.join(['%s'] * len(row))})", row
                )
        for file in old.glob("tables/*"):
            db.execute(
                "INSERT INTO parsets_chunks VALUES (%s, 0, %s)", (file.name, file.read_bytes())
            )
        [(short,)] = source.execute("SELECT 's.' || id FROM links")
    shutil.rmtree(old)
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
