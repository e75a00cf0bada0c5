"""Gestures on the real Explore page, beside the Dash apps that a user would otherwise build."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.browser import new_page, option, settle, timed_click
from benchmarks.measure import compare, serve, server
from benchmarks.tables import AXES, WORDS, Table
from dashboard.model.view import View, links
from tests.browser.user import User

PEER = "the smallest aggregating Dash app"
CHARTS = ("ribbons", "heatmap", "histograms")
# Each is used once, so that no answer is in memory.
_FIFTH_AXES = ("q15", "q22", "q23", "q9", "q16")
FILTERS = ("q6", "q13", "q20", "q27", "q5", "q12")


@contextmanager
def our_page(table: Table, view: View | None = None, **settings: str) -> Iterator[Page]:
    link = links.encode(view or table.view())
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


def new_filter_times(page: Page, names: Sequence[str] = FILTERS) -> list[list[float]]:
    """The first tick on each of these columns."""
    times = []
    for name in names:
        if (slicer := page.locator(f"[data-slicer={name}]")).count():
            slicer.click()
        else:
            page.locator("#add-filter").click()
            page.locator(".dash-dropdown-content").get_by_role("searchbox").fill(name)
            option(page, name).click()
        page.get_by_role("button", name="Exclude").click()
        settle(page)
        times.append(timed_click(page, option(page, WORDS[1]), CHARTS))
        option(page, WORDS[1]).click()
        settle(page)
        page.keyboard.press("Escape")
    return times


def merge_times(page: Page) -> list[list[float]]:
    user, times = User(page, page.url), []
    for first, second in combinations(WORDS[:4], 2):
        user.pick(AXES[2], first, second)
        merge = page.locator("#selection-panel").get_by_role("button", name="Merge")
        times.append(timed_click(page, merge, CHARTS))
        for _ in range(3):
            user.click("Undo")
    return times


def medians(times: list[list[float]]) -> tuple[float, float]:
    """To the ribbons, and to the last chart."""
    return median(own[0] for own in times), median(map(max, times))


def axis_times(page: Page, charts: tuple[str, ...]) -> list[list[float]]:
    page.locator("#axes").click()
    times = []
    for name in _FIFTH_AXES:
        page.locator(".dash-dropdown-content").get_by_role("searchbox").fill(name)
        times.append(timed_click(page, option(page, name), charts))
        option(page, name).click()
        settle(page)
    return times


def run(folder: Path) -> None:
    for table in (Table(folder, 93_872, 99, "skewed"), Table(folder, 1_000_000, 30, "skewed")):
        with our_page(table) as page:
            ours = {"A merge": medians(merge_times(page))}
            ours["A new filter"] = medians(new_filter_times(page))
            ours["A new axis"] = medians(axis_times(page, CHARTS))
        with peer_page(table, "counts") as page:
            filtered = medians(filter_times(page, CHARTS[:1]))[0]
            added = medians(axis_times(page, CHARTS[:1]))[0]
        for work, (ribbons, charts) in ours.items():
            theirs = added if "axis" in work else filtered
            compare(f"{work} at {table}, to painted ribbons", ribbons, PEER, theirs)
            compare("The same, to all three charts", charts, PEER, theirs)
    with peer_page(table, "rows") as page:
        plain = medians(filter_times(page, CHARTS[:1], ticks=2))[0]
    own = ours["A new filter"][0]
    compare(f"That filter at {table}", own, "Dash with `px.parallel_categories`", plain)
