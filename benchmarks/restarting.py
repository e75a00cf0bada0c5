"""Replaces a loaded server as a host does, while files are on their way in and out."""

import os
import signal
import threading
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path

import psutil
import psycopg
import requests

from benchmarks.client import Client
from benchmarks.measure import state
from benchmarks.tables import customers, long_survey
from dashboard.model.view import links
from tests.deployment.acts import add, is_read, start_import
from tests.support.servers import Gunicorn, offloaded_processes, until

PASSWORD = "load"
KILL_SECONDS = 30
_ROWS, _QUESTIONS, _BANNERS = 1_000_000, 255, 5
_UPLOAD_PIECES = 8
"""One goes out each second."""


class Router:
    """Sends each new request to the instance that is active."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._clients: list[Client] = []

    def client(self) -> Client:
        self._clients.append(Client(self._address, PASSWORD))
        return self._clients[-1]

    def switch_to(self, address: str) -> None:
        self._address = address
        for client in self._clients:
            client.address = address


def restart(router: Router, old: Gunicorn, new: Gunicorn, url: str, folder: Path) -> None:
    """Every request must be answered, and every file must arrive. Anything else is an error."""
    table = customers(folder / "million.csv", _ROWS).read_bytes()
    survey = long_survey(folder / "long-survey.csv", _QUESTIONS, _BANNERS).read_bytes()
    million, questions = (
        add(router.client(), *file, 600) for file in ((table, "A"), (survey, "B"))
    )
    until(lambda: requests.get(f"{new.address}healthz").ok)
    begun = [threading.Event() for _ in range(4)]
    with ThreadPoolExecutor(len(begun)) as pool:
        jobs = [
            pool.submit(_deck, router.client(), questions, begun[0]),
            pool.submit(_import, router.client(), table, begun[1]),
        ]
        until(lambda: len(offloaded_processes(old.process.pid)) == len(jobs))
        jobs.append(pool.submit(_records, router.client(), million, begun[2]))
        jobs.append(pool.submit(_slow_upload, router.client(), begun[3]))
        until(lambda: all(event.is_set() for event in begun))
        processes = psutil.Process(old.process.pid).children(recursive=True)
        router.switch_to(new.address)
        start = time.perf_counter()
        # To every process, as Heroku does.
        os.killpg(old.process.pid, signal.SIGTERM)
        status = old.process.wait(KILL_SECONDS)
        state("The old instance ends by itself after", f"{time.perf_counter() - start:.0f} s")
        for job in jobs:
            state(*job.result())
    with psycopg.connect(url) as db:
        rows = db.execute("SELECT folder, file FROM parsets_scratch").fetchall()
    unfinished = [
        path
        for server in (old, new)
        for path in (*server.data.rglob("*.draft"), *server.data.glob("uploads/*/*/"))
    ]
    running = [process for process in processes if process.is_running()]
    if status or rows or unfinished or running:
        raise AssertionError(status, rows, unfinished, running)
    state("Requests lost; processes, drafts and rows of uploads left behind", "0; 0")


def _deck(client: Client, link: str, begun: threading.Event) -> tuple[str, str]:
    banners = [f"Banner {number}" for number in range(1, _BANNERS + 1)]
    view = links.decode(link).but(tab="tables", tables={"all_rows": True, "columns": banners})
    client.open(links.encode(view))
    for attempt in ("from the old instance", "from the new instance, as the page asks again"):
        for report in client.export_reports("slides.pptx"):
            begun.set()
            last = report
        if not last.get("restarting"):
            if zipfile.ZipFile(BytesIO(last["content"])).testzip():
                break
            return "A deck that was being made comes", attempt
    raise AssertionError(last.get("problem"))


def _import(client: Client, content: bytes, begun: threading.Event) -> tuple[str, str]:
    start_import(client, content, "Being read")
    begun.set()
    return "A file that was being read is stored with", _accepted(client, _ROWS)


def _slow_upload(client: Client, begun: threading.Event) -> tuple[str, str]:
    def pieces() -> Iterator[bytes]:
        yield b"Town,Plan\n"
        for _ in range(_UPLOAD_PIECES):
            yield b"North,Basic\nSouth,Plus\n" * 50_000
            time.sleep(1)
            begun.set()

    start_import(client, pieces(), "Being sent")
    return "A file that was being sent is stored with", _accepted(client, _UPLOAD_PIECES * 100_000)


def _accepted(client: Client, rows: int) -> str:
    until(lambda: is_read(client.draw("adding")), 600, 0.25)
    answer = client.act("accept_upload")
    if answer.problems or answer.rows != rows:
        raise AssertionError(answer.problems, answer.rows)
    return f"{rows:,} rows"


def _records(client: Client, link: str, begun: threading.Event) -> tuple[str, str]:
    narrowed = links.decode(link).but(filters=[{"dimension": "q1", "keys": ["North"]}])
    client.open(links.encode(narrowed))
    rows = client.edit().rows
    address = f"{client.address}download/records.csv?v={client.link}"
    with client.http.get(address, stream=True) as response:
        begun.set()
        if (lines := response.content.count(b"\n")) != rows + 1:
            raise AssertionError(f"{lines} lines for {rows} rows")
    return "Records that were being sent come with", f"{rows:,} rows"
