"""Times a gesture in Chromium, from the click to the painted chart."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from playwright.sync_api import Locator, Page, sync_playwright

# Notes, for each chart, when Plotly has drawn it anew and the browser has shown that frame.
_WATCH = """(ids) => {
    let start;
    addEventListener("pointerup", (event) => (start = event.timeStamp), {capture: true});
    const shown = (done) => requestAnimationFrame(
        () => setTimeout(() => done((performance.now() - start) / 1000)));
    window.painted = ids.map(() => 0);
    ids.forEach((id, i) => document.getElementById(id).querySelector(".js-plotly-plot")
        .once("plotly_react", ((own) => () => shown((time) => (own[i] = time)))(painted)));
}"""
_CHARTS_IN_SIGHT = """() => [...document.querySelectorAll(".tile:has(.js-plotly-plot)")]
    .filter((tile) => tile.getBoundingClientRect().top < innerHeight).map((tile) => tile.id)"""
_WATCH_BOARD = """() => {
    let start;
    addEventListener("pointerup", (event) => (start = event.timeStamp), {capture: true});
    const before = location.href;
    window.boardDrawn = 0;
    addEventListener("parsets:drawn", () => {
        if (location.href !== before) window.boardDrawn ||= (performance.now() - start) / 1000;
    });
}"""


@contextmanager
def new_page() -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(180_000)
        yield page


def settle(page: Page) -> None:
    page.wait_for_selector("#ribbons .js-plotly-plot .trace, .tile .js-plotly-plot .trace")
    page.wait_for_timeout(300)
    page.wait_for_function("() => document.body.dataset.busy !== 'true'")
    page.wait_for_timeout(900)


def timed_click(page: Page, target: Locator, charts: Sequence[str] = ("ribbons",)) -> list[float]:
    """The seconds until each of `charts` is painted, or 0 for one that stays as it is."""
    target.hover()
    page.wait_for_timeout(200)
    page.evaluate(_WATCH, list(charts))
    page.mouse.down()
    page.mouse.up()
    page.wait_for_function("() => window.painted[0]", polling=500)
    settle(page)
    times: list[float] = page.evaluate("window.painted")
    return times


def timed_click_on_board(page: Page, target: Locator) -> list[float]:
    """The seconds until the charts in sight are painted, and until every tile is drawn."""
    in_sight = page.evaluate(_CHARTS_IN_SIGHT)
    page.evaluate(_WATCH, in_sight)
    target.hover()
    page.wait_for_timeout(200)
    page.evaluate(_WATCH_BOARD)
    page.mouse.down()
    page.mouse.up()
    page.wait_for_function("() => window.boardDrawn", polling=500)
    settle(page)
    return [max(page.evaluate("window.painted")), page.evaluate("window.boardDrawn")]


def option(page: Page, text: str) -> Locator:
    """In the open list, with or without a count."""
    named = re.compile(rf"^{re.escape(text)}( \([\d,]+\))?$")
    return page.locator(".dash-dropdown-content, #filter-ticks").get_by_text(named)
