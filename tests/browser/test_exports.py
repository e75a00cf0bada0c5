"""A long export on the page: its bar, Cancel, a refusal, and a restart."""

import pytest
from playwright.sync_api import expect

from dashboard.draining import Drain
from dashboard.server import exporting
from tests.support.exports import deck_lines
from tests.support.servers import offloaded_processes, until

pytestmark = pytest.mark.slow


@pytest.fixture
def held_export(user, real_processes):
    """Asks for a deck, and gives its process, which is held up."""

    def start():
        user.show("titanic", axes=("Class", "Survived"))
        user.click("Export")
        user.page.get_by_role("button", name="Slides for PowerPoint").click()
        [process] = until(offloaded_processes)
        process.suspend()
        expect(user.page.get_by_role("progressbar", name="Preparing the file…")).to_be_visible()
        return process

    return start


def test_cancel_ends_the_export_on_the_server(user, held_export):
    process = held_export()
    user.page.get_by_role("button", name="Cancel").click()
    until(lambda: not process.is_running())
    expect(user.page.locator(".notice")).to_have_count(0)


def test_page_asks_again_after_a_restart(user, held_export, monkeypatch):
    monkeypatch.setattr(exporting, "DRAIN", stopping := Drain())
    held_export()
    monkeypatch.setattr(exporting, "DRAIN", Drain())
    with user.page.expect_download(timeout=60_000) as download:
        stopping.finish()
    assert any("2,201 rows" in line for line in deck_lines(download.value.path().read_bytes()))


def test_refusal_is_shown_in_the_servers_words(user, monkeypatch):
    monkeypatch.setattr("dashboard.export.sizes.MAX_SLIDES", 0)
    user.show("titanic", axes=("Class", "Survived"))
    user.click("Export")
    user.page.get_by_role("button", name="Slides for PowerPoint").click()
    expect(user.page.get_by_role("alert")).to_contain_text("Choose fewer questions")
