"""A hundred million rows: gestures that need no scan, new filters, and a worker's memory."""

import time
from pathlib import Path
from statistics import median

import duckdb

from benchmarks.browser import option, settle, timed_click
from benchmarks.client import SLOW_PANELS, Client
from benchmarks.gestures import medians, new_filter_times, our_page
from benchmarks.measure import compare, peak_megabytes, seconds, serve, state
from benchmarks.tables import AXES, WORDS, Table
from dashboard.model.view import Condition, links

_FILTERED = ("q3", "q4", "q5", "q6", "q9")


def unscanned_gestures(table: Table) -> dict[str, float]:
    times: dict[str, list[float]] = {"Reorder": [], "Recolour": [], "Select": [], "Undo": []}
    with our_page(table) as page:
        undo = page.locator("#undo")
        for axis in AXES[1:] * 2:
            times["Reorder"] += timed_click(page, page.get_by_label(f"Move {axis} earlier"))
            times["Undo"] += timed_click(page, undo)
            times["Select"] += timed_click(page, page.locator("#legend button").first)
            page.locator("#colour").click()
            times["Recolour"] += timed_click(page, option(page, axis))
            for _ in range(2):
                undo.click()
                settle(page)
    return {gesture: median(own) for gesture, own in times.items()}


def filters(table: Table) -> None:
    view, dataset = table.view(), table.dataset()
    first, later, bare = [], [], []
    with (
        serve(table.settings.data_dir) as (address, pid),
        duckdb.connect(dataset.path, read_only=True) as db,
    ):
        client = Client(address, link=links.encode(view))
        client.edit(panels=SLOW_PANELS["explore"])
        groups = ", ".join(dataset.schema.column(axis).field for axis in AXES)
        for name in _FILTERED:
            for times, words in ((first, WORDS[:1]), (later, WORDS[:2])):
                excluded = Condition(dimension=name, keys=tuple(words), negated=True)
                client.edit(
                    {"do": "open_link", "link": links.encode(view.but(filters=(excluded,)))},
                    panels=(),
                )
                start = time.perf_counter()
                client.draw("ribbons")
                times.append(time.perf_counter() - start)
            column = dataset.schema.column(name)
            kept = f"{column.field} <> {column.labels.index(WORDS[0])}"
            sql = f"SELECT {groups}, count(*) FROM rows WHERE {kept} GROUP BY ALL"
            bare.append(seconds(lambda sql=sql: db.execute(sql).fetchall()))
        matrix = seconds(lambda: client.draw(*SLOW_PANELS["explore"]), 1)
        for tab in ("compare", "dimensions", "records"):
            answer = client.edit({"do": "open_tab", "tab": tab}, panels=SLOW_PANELS[tab])
            if answer.problems:
                raise RuntimeError(answer.problems)
        memory = peak_megabytes(pid)
    compare(
        f"A new filter at {table}, the exact ribbons' request",
        median(first),
        "DuckDB's bare GROUP BY",
        median(bare),
    )
    compare("Ticking another of its categories", median(later), "its first time", median(first))
    state("The exact heatmap and histograms that follow", f"{matrix:.1f} s")
    state(
        "That worker's peak memory, after Compare, Dimensions and Records too", f"{memory:.0f} MB"
    )


def to_charts(table: Table) -> float:
    with our_page(table) as page:
        return medians(new_filter_times(page, _FILTERED))[1]


def response_kilobytes(table: Table) -> float:
    link = links.encode(table.view())
    with serve(table.settings.data_dir) as (address, _):
        return Client(address, link=link).edit(panels=SLOW_PANELS["explore"]).size / 1000


def run(folder: Path) -> None:
    # With ten columns, its distinct combinations would be few enough to answer from.
    large, small = Table(folder, 100_000_000, 12), Table(folder, 100_000, 12)
    ours, theirs = unscanned_gestures(large), unscanned_gestures(small)
    for gesture, taken in ours.items():
        compare(f"{gesture} at {large}, to painted ribbons", taken, f"at {small}", theirs[gesture])
    filters(large)
    for what, long, short in (
        ("the first picture of all three charts", large, Table(folder, 1_000_000, 12)),
        ("all three charts, exact", *(Table(folder, n, 10, "repeating") for n in (10**8, 10**5))),
    ):
        compare(
            f"A new filter at {long}, to {what}", to_charts(long), f"at {short}", to_charts(short)
        )
    more, fewer = Table(folder, 10_000_000, 30), Table(folder, 1_000_000, 30)
    compare(
        f"The first answers at {more}",
        response_kilobytes(more),
        f"at {fewer}",
        response_kilobytes(fewer),
        "kB",
    )
