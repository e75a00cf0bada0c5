"""The Procfile's server on a 512 MB instance: imports and exports while others explore or read."""

import random
import sys
import tempfile
import threading
import time
import zipfile
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from io import BytesIO
from pathlib import Path
from threading import Event

import pandas as pd
import psutil

from benchmarks.boards import read_board
from benchmarks.client import SLOW_PANELS, Client, ticks
from benchmarks.control_groups import memory_limit
from benchmarks.load import TABLES
from benchmarks.measure import state
from benchmarks.tables import WORDS, customers, long_survey
from dashboard.analysis.boards.proposal import proposed_board
from dashboard.analysis.workspace import Workspace
from dashboard.model.board import Board
from dashboard.model.view import Condition, View, links
from dashboard.settings import Settings
from tests.deployment.acts import add, is_read
from tests.support.servers import Gunicorn, Postgres, until

MEMORY_MB, MAX_PEAK_MB, MAX_WAIT_SECONDS = 512, 450, 5
ROWS, WORKBOOK_ROWS, ADDED_ROWS = 1_000_000, 240_000, 100_000
QUESTIONS, BANNERS = 255, 5
USERS, READERS = 5, 20
READING_SECONDS = 10
"""On average, between two of a reader's filters."""
FILTERED = ("q1", "q2", "q3")


class Peak(threading.Thread):
    """Of the proportional set size of a process and all that it has started, in megabytes."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self._top = psutil.Process(pid)
        self._lately = 0.0
        self.highest = 0.0

    def run(self) -> None:
        while self._top.is_running():
            with suppress(psutil.Error):
                processes = [self._top, *self._top.children(recursive=True)]
                now = sum(process.memory_full_info().pss for process in processes) / 1e6
                self._lately = max(self._lately, now)
                self.highest = max(self.highest, now)
            time.sleep(0.05)

    def taken(self) -> float:
        """Give the peak since this was last asked."""
        peak = self._lately
        self._lately = 0
        return peak


def explore(address: str, seed: int, datasets: list[str], done: Event) -> list[float]:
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


def deck(client: Client, link: str) -> str:
    """Export every question of the survey by all of its banners."""
    banners = [f"Banner {number}" for number in range(1, BANNERS + 1)]
    questions = [f"Question {number}" for number in range(1, QUESTIONS + 1)]
    view = links.decode(link).but(tab="tables", tables={"rows": questions, "columns": banners})
    client.open(links.encode(view))
    start = time.perf_counter()
    *_, last = client.export_reports("slides.pptx")
    if "problem" in last:
        raise AssertionError(last["problem"])
    parts = zipfile.ZipFile(BytesIO(last["content"])).namelist()
    slides = sum(part.startswith("ppt/slides/slide") for part in parts)
    if slides < QUESTIONS:
        raise AssertionError(f"The deck has {slides} slides")
    return f"{slides} slides in {time.perf_counter() - start:.0f} s"


def append(client: Client, link: str, content: bytes) -> None:
    client.open(link)
    upload = client.upload(content).json()["upload"]
    client.act("rows_uploaded", upload=upload, file="more.csv")
    until(lambda: is_read(client.draw("adding")), 600, 0.2)
    answer = client.act("accept_upload")
    if answer.problems or answer.rows != ROWS + ADDED_ROWS:
        raise AssertionError(answer.problems, answer.rows)


def read_boards(address: str, seed: int, board: Board, view: View, done: Event) -> list[float]:
    """Open the board again and again, each time with one of its dropdowns' values left out."""
    choices, client, times = random.Random(seed), Client(address, "small"), []
    while not done.wait(choices.uniform(0, 2 * READING_SECONDS)):
        name, label = choices.choice(FILTERED), choices.choice(WORDS[:2])
        excluded = Condition(dimension=name, keys=(label,), negated=True)
        start = time.perf_counter()
        read_board(client, board, view.but(filters=(excluded,)))
        times.append(time.perf_counter() - start)
    return times


def proposed(database_url: str, folder: Path, link: str) -> tuple[Board, View]:
    """Store the board that is proposed for a dataset, as a command on another machine would."""
    workspace = Workspace(Settings(folder, database_url=database_url))
    board = proposed_board(workspace, workspace.catalogue.open(links.decode(link).dataset))
    board = board.but(view=board.view.but(slicers=FILTERED))
    return board, workspace.boards.view_of(workspace.boards.save("Proposed", board))


def state_waits(who: str, futures: list[Future[list[float]]]) -> float:
    times = sorted(seconds for future in futures for seconds in future.result())
    waits = f"{times[len(times) // 2]:.2f} s; {times[-1]:.1f} s"
    state(f"{who}, {len(times)} times (median; longest)", waits)
    return times[-1]


def run(folder: Path) -> None:
    table, workbook = customers(folder / "million.csv", ROWS), folder / "customers.xlsx"
    if not workbook.exists():
        pd.read_csv(table, nrows=WORKBOOK_ROWS).to_excel(workbook, index=False)
    more = pd.read_csv(table, nrows=ADDED_ROWS).assign(customer=lambda rows: rows.customer + "b")
    survey = long_survey(folder / "long-survey.csv", QUESTIONS, BANNERS)
    explored, read, datasets = Event(), Event(), list(TABLES)
    with ExitStack() as stack:
        data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = stack.enter_context(Postgres()).new_database()
        limit = stack.enter_context(memory_limit(MEMORY_MB))
        state("The limit", limit.description if limit else "PARSETS_MEMORY_MB alone")
        given = {"within": limit.within} if limit else {"PARSETS_MEMORY_MB": str(MEMORY_MB)}
        server = Gunicorn(data / "server", DATABASE_URL=url, PARSETS_PASSWORD="small", **given)
        address = stack.enter_context(server).address
        pool = stack.enter_context(ThreadPoolExecutor(USERS + READERS))
        stack.callback(explored.set)
        stack.callback(read.set)
        (peak := Peak(server.process.pid)).start()
        client = Client(address, "small")

        def imported(file: Path) -> str:
            start = time.perf_counter()
            link = add(client, file.read_bytes(), file.stem, seconds=600)
            taken = f"{time.perf_counter() - start:.0f} s, {peak.taken():.0f} MB"
            state(f"… and {file.stat().st_size / 1e6:.0f} MB of {file.suffix} come in", taken)
            return link

        users = [pool.submit(explore, address, seed, datasets, explored) for seed in range(USERS)]
        time.sleep(20)
        state("Five users explore", f"{peak.taken():.0f} MB")
        million = imported(table)
        datasets.append(links.decode(million).dataset)
        datasets.append(links.decode(imported(workbook)).dataset)
        for name in ("records.csv", "records.xlsx"):
            taken = export(client, million, name)
            state(f"… and {ROWS:,} go out as {name}", f"{taken}, {peak.taken():.0f} MB")
        questions = imported(survey)
        explored.set()
        state_waits("A visit to a tab", users)

        board, view = proposed(url, data / "command", million)
        peak.taken()
        readers = [
            pool.submit(read_boards, address, seed, board, view, read) for seed in range(READERS)
        ]
        time.sleep(40)
        state(f"{READERS} readers filter {len(board.tiles)} tiles", f"{peak.taken():.0f} MB")
        taken = deck(client, questions)
        state(f"… and a deck of {QUESTIONS} × {BANNERS} is made", f"{taken}, {peak.taken():.0f} MB")
        start = time.perf_counter()
        append(client, million, more.to_csv(index=False).encode())
        taken = f"{time.perf_counter() - start:.0f} s, {peak.taken():.0f} MB"
        state(f"… and {ADDED_ROWS:,} rows are added to the board's table", taken)
        time.sleep(30)
        state("… and they read the new version", f"{peak.taken():.0f} MB")
        read.set()
        longest = state_waits("A whole board", readers)
    if peak.highest >= MAX_PEAK_MB or longest > MAX_WAIT_SECONDS:
        sys.exit(f"Over {MAX_PEAK_MB} MB, or a reader waited over {MAX_WAIT_SECONDS} s")
