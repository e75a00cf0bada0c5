import logging
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.settings import Settings
from tests.browser.user import User
from tests.servers import serving

SCREEN = {"width": 1440, "height": 900}
# Each page loads Plotly anew. With these, less of that time goes into compiling and collecting.
FLAGS = [
    *("--disable-gpu", "--process-per-site"),
    "--js-flags=--max-semi-space-size=64 --no-flush-bytecode",
]


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A running dashboard: its workspace and its address."""
    workspace = Workspace(Settings(data_dir=tmp_path_factory.mktemp("site")))
    with serving(workspace) as address:
        yield workspace, address


@pytest.fixture(scope="session")
def usual_window(browser):
    """Shared between tests, since a new one takes seconds. The page stores nothing in it."""
    return browser.new_page(viewport=SCREEN)


@pytest.fixture
def visit(browser, site, caplog):
    """Opens a page. Any error, and any request to another host, fails the test."""
    users = []
    with ExitStack() as stack:

        def new_user(address=site[1], window=None, kind=User, **settings):
            if window is None:
                context = browser.new_context(**{"viewport": SCREEN} | settings)
                window = stack.enter_context(context).new_page()
            users.append(kind(window, address))
            stack.callback(users[-1].leave)
            return users[-1]

        yield new_user
    assert [fault for user in users for fault in user.faults] == []
    assert [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.ERROR] == []


@pytest.fixture
def user(visit, usual_window):
    return visit(window=usual_window)


@pytest.fixture
def stored(site, tmp_path, request):
    """Adds a file's text or bytes to the site as a dataset, and gives its id."""

    def add(text, replaces=None):
        (tmp_path / "file").write_bytes(text if isinstance(text, bytes) else text.encode())
        import_file(tmp_path / "file", tmp_path / "table", Options(), site[0].settings)
        return site[0].catalogue.store(tmp_path / "table", request.node.name, Options(), replaces)

    return add
