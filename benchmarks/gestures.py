"""Gestures on the real Explore page, beside the Dash apps that a user would otherwise build."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.browser import new_page, option, settle, timed_click
from benchmarks.measure import compare, serve, server
from benchmarks.tables import FILTERED, WORDS, Table
from dashboard.model.view import links

PEER = "the smallest aggregating Dash app"
CHARTS = ("ribbons", "heatmap", "histograms")
# Columns of three categories, so that each gives a chart of the same size.
_FIFTH_AXES = ("q15", "q22", "q29")


@contextmanager
def our_page(table: Table, **settings: str) -> Iterator[Page]:
    link = links.encode(table.view())
    with serve(table.settings.data_dir, **settings) as (address, _), new_page() as page:
        page.goto(f"{address}?v={link}")
        settle(page)
        yield page


@contextmanager
def peer_page(table: Table, kind: str) -> Iterator[Page]:
    command = [sys.executable, "-m", "benchmarks.peer_app", table.file, kind]
    with server(command) as (address, _), new_page() as page:
        page.goto(address)
        settle(page)
        page.locator("#filter-categories").click()
        yield page


def filter_times(page: Page, charts: tuple[str, ...], ticks: int = 5) -> list[list[float]]:
    """Each tick in the open list excludes one more category."""
    times = [timed_click(page, option(page, word), charts) for word in WORDS[:ticks]]
    for word in WORDS[:ticks] if ticks > 2 else ():
        option(page, word).click()
        settle(page)
    page.keyboard.press("Escape")
    return times


def axis_times(page: Page) -> list[float]:
    page.locator("#axes").click()
    times = []
    for name in _FIFTH_AXES * 2:
        page.locator(".dash-dropdown-content").get_by_role("searchbox").fill(name)
        times += timed_click(page, option(page, name))
        option(page, name).click()
        settle(page)
    return times


def run(folder: Path) -> None:
    for table in (Table(folder, 93_872, 99), Table(folder, 1_000_000, 30)):
        # No answer fits into this cache.
        with our_page(table, PARSETS_CACHE_MB="0.000001") as page:
            page.locator("#add-filter").click()
            option(page, FILTERED).click()
            page.get_by_role("button", name="Exclude").click()
            settle(page)
            filters, axes = filter_times(page, CHARTS), median(axis_times(page))
        with peer_page(table, "counts") as page:
            their_filter = median(t[0] for t in filter_times(page, CHARTS[:1]))
            their_axes = median(axis_times(page))
        ribbons = median(times[0] for times in filters)
        compare(f"Add an axis at {table}, to painted ribbons", axes, PEER, their_axes)
        compare(f"Change a filter at {table}, to painted ribbons", ribbons, PEER, their_filter)
        compare("The same, to all three charts", median(map(max, filters)), PEER, their_filter)
    with peer_page(table, "rows") as page:
        plain = median(t[0] for t in filter_times(page, CHARTS[:1], ticks=2))
    compare(
        f"That filter at {table}, to painted ribbons",
        ribbons,
        "Dash with `px.parallel_categories`",
        plain,
    )
