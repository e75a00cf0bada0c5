import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import psycopg
import pytest
import requests

from benchmarks.client import Client, ticks
from dashboard.model.view import links
from dashboard.store import queue
from tests.deployment.acts import add, is_read, preview, start_import, stored, table
from tests.support.servers import ROOT, Gunicorn, Postgres, offloaded_processes, until

pytestmark = pytest.mark.slow


@pytest.fixture(params=["folder", "postgres"])
def keeping(request):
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
        # Each step of an upload may reach another instance.
        upload = first.upload(table(70)).json()["upload"]
        second.act("file_uploaded", upload=upload, file="Orders.csv")
        first.resume(second)
        until(lambda: is_read(first.draw("adding")))
        assert first.act("accept_upload").problems == []
        second.open(first.link)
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
        copies = {*b.data.glob("cache/tables/*.duckdb")}
        first.act("delete_dataset", dataset=links.decode(first.link).dataset)
        assert "may have been deleted" in onlooker.edit().problems[0]
        assert len(copies - {*b.data.glob("cache/tables/*.duckdb")}) == 1
        files = b"".join(f.read_bytes() for f in tmp_path.rglob("*") if f.is_file())
        assert Postgres.PASSWORD.encode() not in files and "T1" not in a.log + b.log
    shutil.rmtree(a.data)
    with Gunicorn(tmp_path / "a", DATABASE_URL=url, WEB_CONCURRENCY="1") as again:
        assert stored(Client(again.address)) == {"Orders": 140, "One town": 20}


def test_kill_during_an_import_a_store_and_saves(keeping, tmp_path):
    acknowledged = {"Kept": 21}

    def keep_saving(client):
        with suppress(requests.RequestException):
            for number in count():
                if client.act("save_view", name=f"View {number}").notices:
                    acknowledged[f"View {number}"] = 21

    with ThreadPoolExecutor() as pool, Gunicorn(tmp_path, **keeping) as server:
        saver, storer = Client(server.address), Client(server.address)
        add(saver, table(21), "Kept")
        preview(storer, table(50), "Half stored")
        start_import(Client(server.address), table(1_000_000), "Half read")
        pool.submit(keep_saving, saver)
        until(lambda: len(acknowledged) > 3)
        # Holding the writers' lock stops the store and a save halfway, where the kill finds them.
        if "DATABASE_URL" in keeping:
            lock = psycopg.connect(keeping["DATABASE_URL"])
            lock.execute("SELECT pg_advisory_lock(hashtext('parsets'))")
        else:
            lock = sqlite3.connect(server.data / "catalogue.sqlite", timeout=30)
            lock.execute("BEGIN IMMEDIATE")
        with closing(lock):
            pool.submit(storer.act, "accept_upload")
            if "DATABASE_URL" in keeping:
                waiting = (
                    "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
                )
                until(lambda: lock.execute(waiting).fetchall() == [(2,)])
            else:
                until(lambda: len([*server.data.glob("tables/*.duckdb")]) == 2)
            server.kill()
    with Gunicorn(tmp_path, **keeping) as server:
        found = stored(Client(server.address))
        assert found.items() >= acknowledged.items() and len(found) <= len(acknowledged) + 1
        assert "Half stored" not in found
        add(Client(server.address), table(50), "Half stored")


def test_full_disk_says_so_and_lets_a_dataset_be_erased(tmp_path):
    """The server gets a small disk of its own, which is filled from outside."""
    (data := tmp_path / "data").mkdir()
    mounting = f'mount -t tmpfs -o size=24m none {data} && exec "$@"'
    within = ["unshare", "--map-root-user", "--mount", "sh", "-c", mounting, "sh"]
    if not shutil.which("unshare") or subprocess.run([*within, "true"]).returncode:
        pytest.skip("this machine lets no test mount a disk")

    def fill(leaving=0):
        with suppress(OSError), filler.open("ab", buffering=0) as file:
            while True:
                file.write(bytes(4096))
        os.truncate(filler, filler.stat().st_size - leaving)

    with Gunicorn(tmp_path, within=within, WEB_CONCURRENCY="1") as server:
        filler = Path(f"/proc/{server.process.pid}/root{data}/filler")
        client, late = Client(server.address), Client(server.address)
        add(client, table(21), "Kept")
        client.act("save_view", name="Before")
        noise = b"Note\n" + b"\n".join(os.urandom(100).hex().encode() for _ in range(5000))
        large = links.decode(add(client, noise, "Large")).dataset
        fill(leaving=60_000)
        assert "the disk is full" in str(preview(late, table(3000), "Unstored"))
        fill()
        refused, health = client.upload(table(9000)), requests.get(f"{server.address}healthz")
        assert (refused.status_code, health.status_code) == (503, 503)
        assert "the disk is full" in refused.text and health.text == "The disk is full."
        assert "the disk is full" in client.act("save_view", name="While full").problems[0]
        assert client.act("delete_dataset", dataset=large, for_good=True).problems == []
        assert requests.get(f"{server.address}healthz").text == "ok"
        assert stored(client) == {"Kept": 21, "Before": 21}


def test_postgres_goes_away_or_freezes_and_returns(postgres, tmp_path):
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
        with postgres.frozen():
            assert "can't be reached" in client.edit(panels=()).problems[0]
            assert requests.get(f"{server.address}healthz").status_code == 503
        until(lambda: requests.get(f"{server.address}healthz").ok, pause=0.2)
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


def test_restart_cuts_off_what_cannot_finish_and_the_next_server_reads_again(keeping, tmp_path):
    head = (
        b"POST /uploads HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000\r\n"
        b"Content-Type: application/octet-stream\r\n\r\n"
    )
    with Gunicorn(tmp_path, **keeping) as old, socket.socket() as endless_upload:
        reader, exporter = Client(old.address), Client(old.address)
        exporter.edit()
        reports = exporter.export_reports("slides.pptx")
        next(reports)
        until(lambda: offloaded_processes(old.process.pid))[0].suspend()
        with queue.turn(old.data, lambda: None):
            start_import(reader, table(70), "Orders")
            endless_upload.connect(("127.0.0.1", old.port))
            endless_upload.sendall(head)
            until(lambda: len([*old.data.glob("uploads/*")]) == 2)
            os.killpg(old.process.pid, signal.SIGTERM)
            with suppress(OSError):
                while old.process.poll() is None:
                    endless_upload.sendall(b"a,b\n")
                    time.sleep(0.5)
            assert [*reports][-1]["restarting"] and old.process.wait(60) == 0
        with pytest.raises(ProcessLookupError):
            os.killpg(old.process.pid, 0)
    [kept] = old.data.glob("uploads/*")
    assert [*kept.glob("*/"), *kept.glob("*.draft")] == []
    with Gunicorn(tmp_path, **keeping) as new:
        reader.address = new.address
        until(lambda: is_read(reader.draw("adding")))
        assert reader.act("accept_upload").rows == 70
        assert [*new.data.glob("uploads/*")] == []
