"""Decks, workbooks and reports, which another process makes while the request waits."""

import io
import json
import signal
from dataclasses import replace

import psutil
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.draining import Drain
from dashboard.export.openings import opening_of
from dashboard.model.errors import UserError
from dashboard.model.view import View, links
from dashboard.server import exporting
from dashboard.server.app import create_app
from dashboard.store import queue
from tests.support.exports import deck_lines, has_line, report_lines, workbook_lines
from tests.support.servers import offloaded_processes, until

TABLES = {"rows": ["Survived"], "columns": ["Class"]}
LINK = links.encode(View(dataset="titanic", axes=("Class", "Survived"), tables=TABLES))
READERS = {"slides.pptx": deck_lines, "questions.xlsx": workbook_lines, "report.html": report_lines}
AS_THE_PAGE = {"Accept": f"{exporting.WITH_PROGRESS}, */*"}


@pytest.fixture
def small(settings):
    """An instance on which an export waits for the turn of an import, which a test can hold."""
    return replace(settings, memory_mb=512, import_memory_mb=128)


@pytest.fixture
def client(small):
    return create_app(Workspace(small)).test_client()


def importing(settings):
    return queue.turn(settings.data_dir, lambda: None)


def reports_and_file(pieces):
    stream, reports = io.BytesIO(b"".join(pieces)), []
    while not reports or "step" in reports[-1]:
        reports.append(json.loads(stream.readline()))
    return reports, stream.read()


def has_the_bases(file, content):
    return has_line(READERS[file](content), ["Base"], [2201, 325, 285, 706, 885])


def test_page_gets_progress_and_then_the_file_from_another_process(client, small, real_processes):
    with importing(small):
        pieces = client.get(f"/download/slides.pptx?v={LINK}", headers=AS_THE_PAGE).iter_encoded()
        until(lambda: json.loads(next(pieces))["step"] == queue.WAITING)
    assert until(offloaded_processes)
    reports, content = reports_and_file(pieces)
    assert reports[-1] == {"length": len(content)} and has_the_bases("slides.pptx", content)
    assert offloaded_processes() == []


@pytest.mark.parametrize("file", READERS)
def test_plain_route_is_never_silent_and_still_gives_the_file(client, small, monkeypatch, file):
    monkeypatch.setattr(exporting, "SILENT_SECONDS", 0.01)
    with importing(small):
        response = client.get(f"/download/{file}?v={LINK}")
        pieces = response.iter_encoded()
        while_waiting = [next(pieces) for _ in range(40)]
    assert response.status_code == 200 and {*map(len, while_waiting)} == {1}
    assert has_the_bases(file, b"".join([*while_waiting, *pieces]))


@pytest.mark.parametrize("extension", ["pptx", "xlsx", "html"])
def test_opening_lasts_for_twelve_minutes(extension):
    assert len(opening_of(extension)) * exporting.SILENT_SECONDS >= 12 * 60


def test_failure_after_the_first_byte_breaks_the_answer_off(client, small, monkeypatch):
    monkeypatch.setattr(exporting, "SILENT_SECONDS", 0.01)
    monkeypatch.setattr("dashboard.export.sizes.MAX_FIGURES", 1)
    with importing(small):
        response = client.get(f"/download/report.html?v={LINK}")
    with pytest.raises(UserError):
        response.get_data()


def suspended_export(client):
    response = client.get(f"/download/slides.pptx?v={LINK}", headers=AS_THE_PAGE)
    [process] = until(offloaded_processes)
    process.suspend()
    return response, process


def test_client_that_goes_away_ends_the_process_and_its_turn(client, small, real_processes):
    response, process = suspended_export(client)
    response.close()
    with importing(small):
        assert not process.is_running()


def test_restart_ends_the_process_and_tells_the_page_to_ask_again(
    client, real_processes, monkeypatch
):
    monkeypatch.setattr(exporting, "DRAIN", drain := Drain())
    response, process = suspended_export(client)
    drain.finish()
    reports, _ = reports_and_file(response.iter_encoded())
    assert reports[-1]["restarting"] and not process.is_running()


def test_export_past_its_memory_is_ended_with_advice(client, real_processes, monkeypatch):
    monkeypatch.setattr("dashboard.memory.for_offloaded", lambda memory, budget: 20)
    response = client.get(f"/download/slides.pptx?v={LINK}")
    assert response.status_code == 400
    assert "more memory than the server has. Choose fewer questions" in response.text


@pytest.mark.slow
def test_export_outlasts_a_sigterm_that_is_meant_for_the_server(client, real_processes):
    response = client.get(f"/download/slides.pptx?v={LINK}", headers=AS_THE_PAGE)
    [process] = until(offloaded_processes)
    until(lambda: any("duckdb" in mapped.path for mapped in process.memory_maps()))
    process.send_signal(signal.SIGTERM)
    assert has_the_bases("slides.pptx", reports_and_file(response.iter_encoded())[1])
    assert not psutil.pid_exists(process.pid)


@pytest.mark.parametrize(
    ("file", "limit", "message"),
    [
        # Two answers and a base, by Total and four classes.
        *((file, "MAX_FIGURES", "15 figures, and the limit is 0") for file in READERS),
        ("slides.pptx", "MAX_SLIDES", "1 slide, and the limit is 0"),
    ],
)
def test_export_past_the_stated_size_asks_for_fewer_questions(
    client, monkeypatch, file, limit, message
):
    monkeypatch.setattr(f"dashboard.export.sizes.{limit}", 0)
    response = client.get(f"/download/{file}?v={LINK}", headers=AS_THE_PAGE)
    reports, _ = reports_and_file(response.iter_encoded())
    assert f"{message}. Choose fewer questions" in reports[-1]["problem"]


def test_waiting_exports_leave_the_counts_free_and_are_limited(client, small):
    address = f"/download/tables.xlsx?v={LINK}"
    with importing(small):
        waiting = [client.get(address, headers=AS_THE_PAGE) for _ in range(exporting.MAX_EXPORTS)]
        refused = client.get(address)
        assert refused.status_code == 503 and "busy with other exports" in refused.text
        assert client.get(f"/download/counts.csv?v={LINK}").status_code == 200
        for response in waiting:
            response.close()
    until(lambda: client.get(address).status_code == 200)


@pytest.mark.parametrize(("memory_mb", "own_turns"), [(0, 2), (2048, 0), (4300, 1), (16_000, 2)])
def test_exports_wait_for_an_import_only_where_both_would_not_fit(settings, memory_mb, own_turns):
    locks = queue.export_locks(replace(settings, memory_mb=memory_mb))
    assert len({*locks} - {*queue.IMPORTS}) == own_turns and locks
