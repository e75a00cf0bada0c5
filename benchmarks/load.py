"""Twenty users at once on two gunicorn workers, with every count checked, and a restart."""

import random
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.client import QUESTIONS, SLOW_PANELS, Client, ticks
from benchmarks.measure import state
from benchmarks.restarting import PASSWORD, Router, restart
from dashboard.model.view import links
from dashboard.resources import DATASETS
from tests.support.servers import Gunicorn, Postgres

USERS, SECONDS, THINKING_SECONDS = 20, 180, 3
TABLES = ("churn", "titanic", "mushrooms", "berkeley")


def explore(client: Client, seed: int, done: threading.Event) -> list[tuple[float, float, float]]:
    """For each filter: its start, and the seconds to the ribbons and to the last panel."""
    choices, name = random.Random(seed), TABLES[seed % len(TABLES)]
    frame = pd.read_csv(DATASETS / f"{name}.csv", keep_default_na=False)
    columns = [c for c in frame.select_dtypes("str") if frame[c].nunique() < 15]
    times = []
    shown = client.edit({"do": "dataset", "value": name}, panels=["axes"]).offer("axes")["value"]
    while not done.wait(choices.uniform(0, 2 * THINKING_SECONDS)):
        column, axes = choices.choice(columns), choices.sample(columns, 3)
        labels = sorted(frame[column].unique())
        kept = choices.sample(labels, choices.randint(1, len(labels)))
        client.edit({"do": "axes", "ticked": [], "unticked": shown}, panels=())
        client.edit({"do": "axes", "ticked": (shown := axes), "unticked": []}, panels=())
        start = time.perf_counter()
        answer = client.edit(ticks(column, *kept), panels=())
        ribbons = time.perf_counter()
        client.draw("status", "filters", "heatmap", "histograms", answer=answer)
        times.append((start, ribbons - start, time.perf_counter() - start))
        rows = frame[frame[column].isin(kept)]
        [flow] = (t for t in answer.updates["ribbons"]["figure"]["data"] if "counts" in t)
        expected = sorted(rows.groupby(list(links.decode(client.link).shown)).size())
        if answer.rows != len(rows) or sorted(flow["counts"]) != expected:
            raise AssertionError(f"Wrong counts for {column} in {kept} of {name}")
        if answer.problems:
            raise AssertionError(answer.problems)
        if choices.random() < 0.4:
            tab = choices.choice(list(SLOW_PANELS))
            question = {"do": "ask", "value": choices.choice(list(QUESTIONS))}
            panels = QUESTIONS[question["value"]] if tab == "compare" else SLOW_PANELS[tab]
            gestures = [{"do": "open_tab", "tab": tab}, *[question] * (tab == "compare")]
            if problems := client.edit(*gestures, panels=panels).problems:
                raise AssertionError(problems)
        client.edit({"do": "clear_filters"}, {"do": "open_tab", "tab": "explore"}, panels=())
    return times


def megabytes(process: psutil.Process) -> float:
    return process.memory_info().rss / 1e6


def run(folder: Path) -> None:
    done = threading.Event()
    with ExitStack() as stack:
        data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = stack.enter_context(Postgres()).new_database()

        def instance(name: str) -> Gunicorn:
            server = Gunicorn(data / name, DATABASE_URL=url, PARSETS_PASSWORD=PASSWORD)
            return stack.enter_context(server)

        router = Router((server := instance("old")).address)
        pool = stack.enter_context(ThreadPoolExecutor(USERS))
        stack.callback(done.set)
        end, memory = time.perf_counter() + SECONDS, []
        users = [pool.submit(explore, router.client(), seed, done) for seed in range(USERS)]
        for _ in range(6):
            time.sleep(SECONDS / 6)
            memory.append(f"{max(map(megabytes, server.workers)):.0f}")
        restart(router, server, instance("new"), url, folder)
        done.set()
        filters = np.concatenate([user.result() for user in users])
    starts, *waits = filters.T
    for what, times in zip(
        ("the ribbons' answer", "all three charts' answers"), waits, strict=True
    ):
        calm = times[starts < end]
        figures = ", ".join(f"{value:.2f}" for value in np.percentile(calm, (50, 95, 99)))
        state(f"{USERS} users, {len(calm):,} filters: {what} (median, 95%, 99%)", f"{figures} s")
    state(f"The larger worker's memory, every {SECONDS // 6} s", f"{', '.join(memory)} MB")
    state("Filters around the restart, all with the right counts", f"{sum(starts >= end)}")
