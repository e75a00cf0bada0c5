"""Starting the server and loading the page, beside the smallest Dash app with a graph."""

import sys
import tempfile
import time
from contextlib import AbstractContextManager
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from benchmarks.browser import new_page, settle
from benchmarks.client import SLOW_PANELS, Client
from benchmarks.measure import compare, peak_megabytes, serve, server, state
from dashboard.store.samples import SAMPLES
from tests.support.servers import Gunicorn

PEER = "the smallest Dash app with one graph"


def load(browser: Browser, address: str) -> float:
    """The seconds to the first chart, with nothing in the browser's cache."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        # A new window keeps Chromium busy for a while, which is no part of loading a page.
        time.sleep(2)
        start = time.perf_counter()
        page.goto(address, wait_until="commit")
        page.wait_for_function("() => document.querySelector('#ribbons .catrect')")
        return time.perf_counter() - start


def transferred(browser: Browser, address: str) -> list[float]:
    """The kilobytes of a first visit, and of the next."""
    sizes = """() => ["navigation", "resource"]
        .flatMap((kind) => performance.getEntriesByType(kind))
        .reduce((sum, entry) => sum + entry.transferSize / 1000, 0)"""
    with browser.new_context() as context:
        page, found = context.new_page(), []
        for _ in range(2):
            page.goto("about:blank")
            page.goto(address)
            settle(page)
            found.append(page.evaluate(sizes))
    return found


def times(
    browser: Browser, starting: AbstractContextManager[tuple[str, int]]
) -> tuple[float, float]:
    """From the command to the first chart, and then for a new visitor."""
    start = time.perf_counter()
    with starting as (address, _):
        started = time.perf_counter() - start + load(browser, address)
        time.sleep(1)
        return started, load(browser, address)


def run(folder: Path) -> None:
    memory = []
    with tempfile.TemporaryDirectory() as data, new_page() as page:
        browser, ours, theirs = page.context.browser, [], []
        first = times(browser, serve(Path(data)))[0]
        for _ in range(3):
            ours.append(times(browser, serve(Path(data))))
            theirs.append(times(browser, server([sys.executable, "-m", "benchmarks.bare_app"])))
        with serve(Path(data)) as (address, _):
            sizes = transferred(browser, address)
        with Gunicorn(Path(data) / "fresh", WEB_CONCURRENCY="1") as procfile:
            client = Client(procfile.address)
            for sample in SAMPLES:
                client.act("dataset", value=sample)
                for tab, panels in SLOW_PANELS.items():
                    client.edit({"do": "open_tab", "tab": tab}, panels=panels)
                memory.append(peak_megabytes(procfile.workers[0].pid))
    (start, visit), (bare_start, bare_visit) = (
        map(median, zip(*t, strict=True)) for t in (ours, theirs)
    )
    state("A first visit transfers; the next", "; ".join(f"{size:,.0f} kB" for size in sizes))
    compare("First page load", visit, PEER, bare_visit)
    compare("From the command to the first chart", start, PEER, bare_start)
    compare("The same, on the very first start", first, PEER, bare_start)
    state("A worker's peak memory, after every tab of four samples", f"{memory[-2]:.0f} MB")
    state("The same, with the race cars' 198 columns too", f"{memory[-1]:.0f} MB")
