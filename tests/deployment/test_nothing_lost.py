import resource
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count

import psycopg
import pytest
import requests

from benchmarks.client import Client, ticks
from dashboard.model.view import links
from tests.deployment.acts import add, preview, start_import, stored, table
from tests.servers import ROOT, Gunicorn, Postgres, until


@pytest.fixture(params=["folder", "postgres"])
def store(request):
    """The settings of each kind of store."""
    if request.param == "folder":
        return {"WEB_CONCURRENCY": "1"}
    return {
        "WEB_CONCURRENCY": "1",
        "DATABASE_URL": request.getfixturevalue("postgres").new_database(),
    }


def test_two_instances_share_everything_and_outlive_a_wiped_disk(postgres, tmp_path):
    url = postgres.new_database()
    with (
        Gunicorn(tmp_path / "a", DATABASE_URL=url) as a,
        Gunicorn(tmp_path / "b", DATABASE_URL=url, WEB_CONCURRENCY="1") as b,
    ):
        first, second = Client(a.address), Client(b.address)
        second.open(add(first, table(70), "Orders"))
        assert second.edit(ticks("Town", "T1")).rows == 10
        second.act("save_view", name="One town")
        assert "already a view" in first.act("save_view", name="One town").problems[0]

        # Both set out to replace the data. The slower one is told, twice.
        for client, rows in ((first, 140), (second, 210)):
            client.act("replace_dataset")
            preview(client, table(rows), "newer")
        assert first.act("accept_upload").problems == []
        answer = second.act("accept_upload")
        assert "was replaced just now" in answer.problems[0] and answer.rows == 20
        assert "Someone has just replaced “Orders”" in answer.problems[1]

        first.open(add(Client(b.address), table(5), "Brief"))
        onlooker = Client(b.address, link=first.link)
        first.act("delete_dataset", dataset=links.decode(first.link).dataset)
        assert "may have been deleted" in onlooker.edit().problems[0]
        files = b"".join(f.read_bytes() for f in tmp_path.rglob("*") if f.is_file())
        assert Postgres.PASSWORD.encode() not in files and "T1" not in a.log + b.log
    shutil.rmtree(a.data)
    with Gunicorn(tmp_path / "a", DATABASE_URL=url, WEB_CONCURRENCY="1") as again:
        assert stored(Client(again.address)) == {"Orders": 140, "One town": 20}


def test_kill_during_an_import_a_store_and_saves(store, tmp_path):
    acknowledged = {"Kept": 21}

    def keep_saving(client):
        with suppress(requests.RequestException):
            for number in count():
                if client.act("save_view", name=f"View {number}").notices:
                    acknowledged[f"View {number}"] = 21

    with ThreadPoolExecutor() as pool, Gunicorn(tmp_path, **store) as server:
        saver, storer = Client(server.address), Client(server.address)
        add(saver, table(21), "Kept")
        preview(storer, table(50), "Half stored")
        start_import(Client(server.address), table(1_000_000), "Half read")
        pool.submit(keep_saving, saver)
        until(lambda: len(acknowledged) > 3)
        # Holding the writers' lock stops the store and a save halfway, where the kill finds them.
        if "DATABASE_URL" in store:
            lock = psycopg.connect(store["DATABASE_URL"])
            lock.execute("SELECT pg_advisory_lock(hashtext('parsets'))")
        else:
            lock = sqlite3.connect(server.data / "catalogue.sqlite", timeout=30)
            lock.execute("BEGIN IMMEDIATE")
        with closing(lock):
            pool.submit(storer.act, "accept_upload")
            until(lambda: len([*server.data.glob("**/tables/*.duckdb")]) == 2)
            server.kill()
    with Gunicorn(tmp_path, **store) as server:
        found = stored(Client(server.address))
        assert found.items() >= acknowledged.items() and len(found) <= len(acknowledged) + 1
        assert "Half stored" not in found
        add(Client(server.address), table(50), "Half stored")


def test_disk_that_takes_no_more(store, tmp_path):
    """A limit on the size of files fails writes as a full disk does, and needs no mount."""

    def limit(size):
        [worker] = server.workers
        worker.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    with Gunicorn(tmp_path, **store) as server:
        client, late = Client(server.address), Client(server.address)
        add(client, table(21), "Kept")
        limit(30_000)
        refused = client.upload(table(9000))
        assert (refused.status_code, refused.text[:31]) == (503, "Can't write to PARSETS_DATA_DIR")
        assert "could not be read or stored" in str(preview(late, table(3000), "Unstored"))
        limit(1)
        answer = client.act("save_view", name="While full")
        assert answer.rows == 21
        assert bool(answer.problems) == ("DATABASE_URL" not in store)
        limit(resource.RLIM_INFINITY)
        add(Client(server.address), table(9000), "Later")
        saved = {} if answer.problems else {"While full": 21}
        assert stored(client) == {"Kept": 21, "Later": 9000} | saved


def test_postgres_goes_away_and_returns(postgres, tmp_path):
    with Gunicorn(tmp_path, DATABASE_URL=postgres.new_database(), WEB_CONCURRENCY="1") as server:
        client, adder = Client(server.address), Client(server.address)
        link = add(client, table(21), "Kept")
        preview(adder, table(30), "Waiting")
        client.act("save_view", name="Before")
        postgres.crash()
        try:
            with ThreadPoolExecutor() as pool:
                health = pool.submit(requests.get, f"{server.address}healthz")
                accepting = pool.submit(adder.edit, {"do": "accept_upload"}, panels=())
                answer = client.edit({"do": "save_view", "name": "During"}, panels=())
            assert health.result().status_code == 503 and client.link == link
            for failed in (answer, accepting.result()):
                assert "can't be reached" in failed.problems[0] and not failed.notices
        finally:
            postgres.start()
        until(lambda: requests.get(f"{server.address}healthz").ok)
        assert adder.act("accept_upload").problems == []
        assert stored(client) == {"Kept": 21, "Waiting": 30, "Before": 21}
        assert Postgres.PASSWORD not in server.log


def test_backup_moves_everything_between_stores(parsets, postgres, settings, tmp_path, monkeypatch):
    """From a folder of format 1 to PostgreSQL, and from there to a new folder."""
    shutil.unpack_archive(ROOT / "tests/fixtures/catalogue-1.zip", settings.data_dir)
    linked = ("crosstab", "Orders", "--view", "s.3818f98b1dc14e21cf8b53ee")
    before = parsets(*linked).rows
    monkeypatch.setenv("DATABASE_URL", postgres.new_database())
    assert parsets("restore", settings.data_dir).out == "Restored 1 dataset and 1 saved view.\n"
    assert "“Orders” is already there" in parsets("restore", settings.data_dir).err
    shutil.rmtree(settings.data_dir)
    assert parsets("backup", tmp_path / "backup").status == 0
    assert "not empty" in parsets("backup", tmp_path / "backup").err
    monkeypatch.delenv("DATABASE_URL")
    monkeypatch.setenv("PARSETS_DATA_DIR", str(tmp_path / "backup"))
    assert parsets(*linked).rows == before and len(before) == 4
