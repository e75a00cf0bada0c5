"""Twenty users at once on two gunicorn workers, with every count checked against pandas."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.client import QUESTIONS, SLOW_PANELS, Client, ticks
from benchmarks.measure import state
from dashboard.model.view import links
from dashboard.resources import DATASETS
from tests.support.servers import Gunicorn

USERS, SECONDS, THINKING_SECONDS = 20, 180, 3
TABLES = ("churn", "titanic", "mushrooms", "berkeley")


def explore(address: str, seed: int, end: float) -> list[tuple[float, float]]:
    """For each gesture, the seconds until the ribbons' answer and until the last panel's."""
    choices, name = random.Random(seed), TABLES[seed % len(TABLES)]
    frame = pd.read_csv(DATASETS / f"{name}.csv", keep_default_na=False)
    columns = [c for c in frame.select_dtypes("str") if frame[c].nunique() < 15]
    client, times = Client(address, "load"), []
    shown = client.edit({"do": "dataset", "value": name}, panels=["axes"]).offer("axes")["value"]
    while time.monotonic() < end:
        time.sleep(choices.uniform(0, 2 * THINKING_SECONDS))
        column, axes = choices.choice(columns), choices.sample(columns, 3)
        labels = sorted(frame[column].unique())
        kept = choices.sample(labels, choices.randint(1, len(labels)))
        client.edit({"do": "axes", "ticked": [], "unticked": shown}, panels=())
        client.edit({"do": "axes", "ticked": (shown := axes), "unticked": []}, panels=())
        start = time.perf_counter()
        answer = client.edit(ticks(column, *kept), panels=())
        ribbons = time.perf_counter()
        client.draw("status", "filters", "heatmap", "histograms", answer=answer)
        times.append((ribbons - start, time.perf_counter() - start))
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
    with (
        tempfile.TemporaryDirectory() as data,
        Gunicorn(Path(data), PARSETS_PASSWORD="load") as server,
        ThreadPoolExecutor(USERS) as pool,
    ):
        end, memory = time.monotonic() + SECONDS, []
        users = [pool.submit(explore, server.address, seed, end) for seed in range(USERS)]
        for _ in range(6):
            time.sleep(SECONDS / 6)
            memory.append(f"{max(map(megabytes, server.workers)):.0f}")
        times = np.concatenate([user.result() for user in users])
    for what, own in zip(
        ("the ribbons' answer", "all three charts' answers"), times.T, strict=True
    ):
        figures = ", ".join(f"{value:.2f}" for value in np.percentile(own, (50, 95, 99)))
        state(f"{USERS} users, {len(own):,} filters: {what} (median, 95%, 99%)", f"{figures} s")
    state(f"The larger worker's memory, every {SECONDS // 6} s", f"{', '.join(memory)} MB")
