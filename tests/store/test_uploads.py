import os
import signal
from dataclasses import replace

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.model.errors import UserError
from dashboard.store import queue
from dashboard.store.attempts import start_reading
from tests.support.servers import offloaded_processes, until
from tests.support.storing import add, as_user


def started(workspace, content=b"a,b\nz,3\n"):
    upload = workspace.uploads.receive([content], len(content))
    start_reading(upload, Options(), workspace.settings)
    return upload


def ended(upload):
    return until(lambda: not (status := upload.status).running and status)


def test_import_waits_for_its_turn_says_so_and_outlasts_a_taken_name(settings):
    workspace = Workspace(settings)
    add(workspace, "Orders")
    with queue.turn(settings.data_dir, lambda: None):
        upload = started(workspace)
        until(lambda: upload.status.step == "Waiting for another import or export to finish")
        assert offloaded_processes() == []
    assert ended(upload).reading
    table, catalogue = upload.table(upload.order.attempt), workspace.catalogue
    with pytest.raises(UserError, match="already a dataset"):
        catalogue.store(table, "Orders", Options())
    assert catalogue.open(catalogue.store(table, "More", Options())).schema.rows == 1


def test_killed_reader_is_reported_by_the_worker_that_saw_it_end(settings, caplog, monkeypatch):
    monkeypatch.setattr("dashboard.store.uploads.SILENT_SECONDS", float("inf"))
    upload = Workspace(settings).uploads.receive([b""], 0)
    # Opening a pipe that has no writer holds the reader up for good.
    upload.file.unlink()
    os.mkfifo(upload.folder / "file")
    start_reading(upload, Options(), settings)
    until(lambda: [*upload.folder.glob("*/import-*")])
    [reader] = offloaded_processes()
    reader.send_signal(signal.SIGKILL)
    assert "more memory than this server has" in ended(upload).error
    assert "Reading an upload ended with status -9" in caplog.text
    assert [path for path in upload.folder.iterdir() if path.is_dir()] == []


@pytest.mark.parametrize(
    ("size", "announced", "cause"),
    [
        (2_000_000, None, "PARSETS_MAX_UPLOAD_MB"),
        (5, 2_000_000, "PARSETS_MAX_UPLOAD_MB"),
        (5, 9, "cut short"),
    ],
)
def test_refused_upload_leaves_nothing(settings, size, announced, cause):
    uploads = Workspace(replace(settings, max_upload_mb=1)).uploads
    with pytest.raises(UserError, match=cause):
        uploads.receive([b"x" * size], announced)
    assert not list(settings.data_dir.glob("uploads/*"))


@pytest.mark.parametrize("id", ["../tables", "", "x" * 32, "0" * 32])
def test_uploads_id_can_name_no_path(settings, id):
    with pytest.raises(UserError, match="no longer on the server"):
        Workspace(settings).uploads.get(id)


def test_upload_is_its_senders_alone(store):
    ann, bob = (as_user(store, f"{name}@corp.example").uploads for name in ("ann", "bob"))
    id = ann.receive([b"a\n", b"1\n"], 4).id
    bob.discard(id)
    with pytest.raises(UserError, match="no longer on the server"):
        bob.get(id)
    assert ann.get(id).file.read_bytes() == b"a\n1\n"
