import logging
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.user import User

SCREEN = {"width": 1440, "height": 900}
# Each page loads Plotly anew. With these, less of that time goes into compiling and collecting.
FLAGS = [
    *("--disable-gpu", "--process-per-site"),
    "--js-flags=--max-semi-space-size=64 --no-flush-bytecode",
]
IS_PLAIN = """() => matchMedia("(prefers-color-scheme: light)").matches
    && !document.querySelector(".modal")"""


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


@pytest.fixture(scope="session")
def usual_window(browser):
    """Shared between tests, since a new one takes seconds. The page stores nothing in it."""
    return browser.new_page(viewport=SCREEN)


@pytest.fixture
def visit(browser, site, caplog):
    """Opens a page. Any error, and any request to another host, fails the test."""
    users = []
    with ExitStack() as stack:

        def new_user(address=site[1], window=None, kind=User, leaves=True, **settings):
            if window is None:
                context = browser.new_context(**{"viewport": SCREEN} | settings)
                window = stack.enter_context(context).new_page()
            users.append(kind(window, address))
            if leaves:
                stack.callback(users[-1].leave)
            return users[-1]

        yield new_user
    assert [fault for user in users for fault in user.faults] == []
    assert [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.ERROR] == []


@pytest.fixture
def user(visit, usual_window, request):
    """The page stays loaded for the next test, unless this one failed or changed the window."""
    failures = request.session.testsfailed
    user = visit(window=usual_window, leaves=False)
    yield user
    passed = request.session.testsfailed == failures
    # The slow tests do more to a page than `show` would undo.
    if passed and not request.node.get_closest_marker("slow") and usual_window.evaluate(IS_PLAIN):
        user.hand_over()
    else:
        user.leave()
