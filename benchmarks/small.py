"""The Procfile's server on a 512 MB instance: imports and exports while five users explore."""

import random
import tempfile
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.client import SLOW_PANELS, Client, ticks
from benchmarks.load import TABLES
from benchmarks.measure import state
from benchmarks.tables import customers
from dashboard.model.view import links
from tests.deployment.acts import add
from tests.support.servers import Gunicorn, Postgres

MEMORY_MB, ROWS, WORKBOOK_ROWS = 512, 1_000_000, 240_000


class Peak(threading.Thread):
    """Of the proportional set size of a process and all that it has started, in megabytes."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self._top, self._most = psutil.Process(pid), 0.0

    def run(self) -> None:
        while self._top.is_running():
            with suppress(psutil.Error):
                processes = [self._top, *self._top.children(recursive=True)]
                self._most = max(self._most, sum(p.memory_full_info().pss for p in processes) / 1e6)
            time.sleep(0.05)

    def taken(self) -> float:
        limit, self._most = self._most, 0
        return limit


def explore(address: str, seed: int, datasets: list[str], done: threading.Event) -> list[float]:
    """Through every tab of the samples, and of whatever has been imported by then."""
    choices, client, times = random.Random(seed), Client(address, "small"), []
    while not done.wait(choices.uniform(0.5, 2.5)):
        start, tab = time.perf_counter(), choices.choice(list(SLOW_PANELS))
        opening = {"do": "dataset", "value": choices.choice(datasets)}, {"do": "clear_filters"}
        answer = client.edit(*opening, {"do": "open_tab", "tab": "explore"}, panels=())
        [axis, *_] = answer.updates["ribbons"]["figure"]["layout"]["meta"]["dimensions"]
        token = choices.choice(axis["categories"])["token"]
        narrowed = ticks(axis["name"], token[1:] if token.startswith("=") else None)
        panels = ("status", *SLOW_PANELS[tab])
        problems = client.edit(narrowed, {"do": "open_tab", "tab": tab}, panels=panels).problems
        if answer.problems or problems:
            raise AssertionError(answer.problems + problems)
        times.append(time.perf_counter() - start)
    return times


def export(client: Client, link: str, file: str) -> str:
    start = time.perf_counter()
    with client.http.get(f"{client.address}download/{file}?v={link}", stream=True) as response:
        response.raise_for_status()
        first, content = time.perf_counter() - start, response.content
    taken = time.perf_counter() - start
    if file.endswith("xlsx"):
        lines = zipfile.ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml").count(b"</row>")
    else:
        lines = content.count(b"\n")
    if lines != ROWS + 1:
        raise AssertionError(f"{file} has {lines} lines")
    return f"{taken:.0f} s, the first byte after {first:.1f} s"


def run(folder: Path) -> None:
    table, workbook = customers(folder / "million.csv", ROWS), folder / "customers.xlsx"
    if not workbook.exists():
        pd.read_csv(table, nrows=WORKBOOK_ROWS).to_excel(workbook, index=False)
    done, datasets = threading.Event(), list(TABLES)
    settings = {"PARSETS_PASSWORD": "small", "PARSETS_MEMORY_MB": str(MEMORY_MB)}
    with (
        tempfile.TemporaryDirectory() as data,
        Postgres() as postgres,
        Gunicorn(Path(data), DATABASE_URL=postgres.new_database(), **settings) as server,
        ThreadPoolExecutor() as pool,
    ):
        (peak := Peak(server.process.pid)).start()
        users = [pool.submit(explore, server.address, seed, datasets, done) for seed in range(5)]
        client, added = Client(server.address, "small"), []
        try:
            time.sleep(20)
            state("Five users explore", f"{peak.taken():.0f} MB")
            for file in (table, workbook):
                start = time.perf_counter()
                added.append(add(client, file.read_bytes(), file.stem, seconds=600))
                taken = f"{time.perf_counter() - start:.0f} s, {peak.taken():.0f} MB"
                state(f"… and {file.stat().st_size / 1e6:.0f} MB of {file.suffix} come in", taken)
                datasets.append(links.decode(added[-1]).dataset)
            for name in ("records.csv", "records.xlsx"):
                taken = export(client, added[0], name)
                state(f"… and {ROWS:,} go out as {name}", f"{taken}, {peak.taken():.0f} MB")
            add(client, table.read_bytes(), "Again", seconds=600)
            state("… and the CSV comes in again", f"{peak.taken():.0f} MB")
        finally:
            done.set()
        times = sorted(each for user in users for each in user.result())
    waits = f"{times[len(times) // 2]:.2f} s; {times[-1]:.1f} s"
    state(f"The users' {len(times)} visits to a tab (median; longest)", waits)
