import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import duckdb
import pytest
import requests

from benchmarks.client import Client
from dashboard.analysis.workspace import Workspace
from dashboard.model.view import View, links
from dashboard.query import duckdb_engine
from dashboard.settings import Settings
from tests.deployment.acts import add, stored, table
from tests.support.servers import Gunicorn, free_port, listens, serving, until


def test_procfile_refuses_to_start_without_a_login(tmp_path):
    server = Gunicorn(tmp_path, host="0.0.0.0")
    try:
        assert server.process.wait(60) == 2
    finally:
        server.kill()
    assert "PARSETS_PASSWORD" in server.log and "PARSETS_AUTH=none" in server.log


@pytest.mark.slow
def test_procfile_refuses_to_start_on_a_database_that_is_not_there(tmp_path, postgres):
    server = Gunicorn(tmp_path, DATABASE_URL=f"{postgres.new_database()}_typo", WEB_CONCURRENCY="1")
    try:
        assert server.process.wait(60) != 0
    finally:
        server.kill()
    assert "DATABASE_URL can't be used: it names a database that doesn't exist" in server.log


@pytest.mark.slow
def test_only_editors_change_datasets_and_nobody_does_when_read_only(tmp_path):
    logins = {
        "PARSETS_PASSWORD": "to-look",
        "PARSETS_EDITOR_PASSWORD": "to-edit",
        "WEB_CONCURRENCY": "1",
    }

    def attempts(client):
        """The page hides these controls, so they are sent as a forged request would be."""
        client.open(link)
        dataset = links.decode(link).dataset
        assert client.upload(b"a\n1\n").status_code == 403
        gestures = [
            ("delete_dataset", {"dataset": dataset}),
            ("rename_dataset", {"dataset": dataset, "name": "x"}),
            ("accept_upload", {}),
        ]
        return {client.act(name, **more).problems[0] for name, more in gestures}

    with Gunicorn(tmp_path, **logins) as server:
        assert [Client(server.address, p).post({}).status_code for p in (None, "wrong")] == [
            401,
            401,
        ]
        link = add(Client(server.address, "to-edit"), table(21), "Orders")
        viewer = Client(server.address, "to-look")
        assert attempts(viewer) == {
            "Only editors can add, replace or delete datasets on this server."
        }
        saved = viewer.edit({"do": "save_view", "name": "Mine"}, panels=["header"])
        assert saved.updates["add-data"] == {"children": None}
        assert "POST /uploads 403" in server.log and "to-look" not in server.log
    with Gunicorn(tmp_path, **logins, PARSETS_READ_ONLY="true") as server:
        editor = Client(server.address, "to-edit")
        [refusal] = attempts(editor)
        assert editor.act("delete_view", id="any").problems == [refusal]
        assert editor.act("save_view", name="New").problems == [refusal] and "read-only" in refusal
        assert stored(editor) == {"Orders": 21, "Mine": 21}


@pytest.mark.parametrize("kind", ["gunicorn", "serve"])
@pytest.mark.slow
def test_sigterm_lets_a_request_finish(tmp_path, monkeypatch, kind):
    if kind == "gunicorn":
        server = Gunicorn(tmp_path, WEB_CONCURRENCY="1")
        process, port = server.process, server.port
    else:
        monkeypatch.setenv("PARSETS_DATA_DIR", str(tmp_path / "data"))
        port = free_port()
        process = subprocess.Popen(
            [sys.executable, "-m", "dashboard", "serve", "--port", str(port)]
        )

    def body():
        yield b"a,b\n" * 500_000
        until(lambda: [*tmp_path.glob("data/uploads/*/*.draft")])
        process.terminate()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1.5)
        yield b"1,2\n"

    try:
        until(lambda: listens(port))
        assert Client(f"http://127.0.0.1:{port}/").upload(body()).ok
        process.wait(30)
    finally:
        process.terminate()
    assert next(tmp_path.glob("data/uploads/*/file")).stat().st_size == 2_000_004


def test_slow_query_is_interrupted_while_others_carry_on(parsets, settings, tmp_path, monkeypatch):
    started, time_is_up = threading.Event(), threading.Event()

    def clock():
        started.set()
        return float(time_is_up.is_set())

    (tmp_path / "endless.csv").write_text("a\nx\ny\n")
    parsets("import", tmp_path / "endless.csv")
    monkeypatch.setenv("PARSETS_QUERY_SECONDS", "1")
    workspace = Workspace(Settings.from_environment())
    endless = workspace.catalogue.named("endless")
    with duckdb.connect(endless.path) as db:
        rows = "SELECT range AS rowid, (hash(range) % 2)::UTINYINT AS c0 FROM range(1e18::BIGINT)"
        db.execute(f"DROP TABLE rows; CREATE VIEW rows AS {rows}")
    link = links.encode(View(dataset=endless.id, axes=("a",)))
    monkeypatch.setattr(duckdb_engine, "time", SimpleNamespace(monotonic=clock))
    with serving(workspace) as address, ThreadPoolExecutor() as pool:
        stopped = pool.submit(requests.get, f"{address}download/counts.csv?v={link}")
        try:
            until(started.is_set)
            others = [Client(address).edit().rows for _ in range(2)]
            assert not stopped.done()
        finally:
            time_is_up.set()
        assert "Counting took over 1 s (PARSETS_QUERY_SECONDS)" in stopped.result().text
        assert len(others) > 1 and set(others) == {7043}
        assert requests.get(f"{address}healthz").text == "ok"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    with Gunicorn(folder, PARSETS_MEMORY_MB="512", PARSETS_KEEP_DAY="7") as server:
        assert requests.get(f"{server.address}healthz").ok
        yield server


def test_small_instance_has_one_worker_and_a_mistyped_setting_names_itself(small):
    assert len(small.workers) == 1
    assert "PARSETS_KEEP_DAY is no setting. Did you mean PARSETS_KEEP_DAYS?" in small.log


@pytest.mark.slow
def test_stalled_uploads_leave_threads_for_everyone_else(small):
    head = (
        b"POST /uploads HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n"
        b"Content-Type: application/octet-stream\r\n\r\na,b\n"
    )
    with ExitStack() as stack:
        for _ in range(40):
            stack.enter_context(socket.create_connection(("127.0.0.1", small.port))).sendall(head)
        until(lambda: small.log.count("POST /uploads 503") >= 1)
        client = Client(small.address)
        assert client.edit().rows == 7043
        until(lambda: client.upload(table(5)).ok, pause=0.2)
    until(lambda: len([*small.data.glob("uploads/*")]) == 1)


def test_view_cannot_name_a_file(small):
    (own := small.data.parent / "own.csv").write_text("a\n1\n")
    for dataset in (str(own), f"file:{own}", "../own.csv", "' OR ''='"):
        link = links.encode(View(dataset=dataset))
        response = requests.get(f"{small.address}download/records.csv?v={link}")
        assert response.status_code == 400
        assert response.text.startswith("This dataset is not on the server")
