import io
import os
import signal
import sqlite3
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.model.errors import UserError
from dashboard.model.view import View, links
from dashboard.store.dataset import name_of
from tests.reading import grid

DIES_HALFWAY = """
import contextlib, os, signal, sys
from dashboard.cli import main, storing

def progress(fraction, step):
    if fraction >= 0.5:
        os.kill(os.getpid(), signal.SIGKILL)

storing.progress_line = lambda: contextlib.nullcontext(progress)
main(sys.argv[1:])
"""


def read(workspace, content):
    upload = workspace.uploads.receive(io.BytesIO(content), len(content))
    upload.read(Options(), workspace.settings)
    while upload.status.running:
        time.sleep(0.05)
    return upload


def add(workspace, name, content=b"a,b\nx,1\n", replaces=None):
    upload = read(workspace, content)
    id = workspace.catalogue.store(upload.table(upload.order.attempt), name, Options(), replaces)
    upload.discard()
    return id


def files(settings):
    return sorted(path.parent.name for path in settings.data_dir.rglob("*") if path.is_file())


def test_link_outlives_a_restart_a_new_name_and_a_newer_file(settings):
    id = add(Workspace(settings), "Orders")
    link, restarted = links.encode(View(dataset=id)), Workspace(settings)
    assert grid(restarted.linked(link))[1] == ["x", 1]
    restarted.catalogue.rename(id, "Sales")
    add(Workspace(settings), "Sales", b"a,b\ny,2\n", replaces=id)
    assert grid(restarted.linked(link))[1] == ["y", 2]
    # The replaced file stays for requests under way, and goes with a later change.
    assert files(settings) == ["data", "tables", "tables"]
    for file in settings.data_dir.glob("tables/*"):
        os.utime(file, (0, 0))
    later = Workspace(settings)
    later.catalogue.delete(add(later, "Other"))
    assert [*settings.data_dir.glob("tables/*")] == [later.catalogue.open(id).path]
    restarted.catalogue.delete(id)
    with pytest.raises(UserError, match="deleted"):
        restarted.linked(link)
    assert files(settings) == ["data"]


def test_taken_name_is_refused_and_the_upload_is_kept(settings):
    workspace = Workspace(settings)
    add(workspace, "Orders")
    upload = read(workspace, b"a,b\nz,3\n")
    table = upload.table(upload.order.attempt)
    with pytest.raises(UserError, match="already a dataset"):
        workspace.catalogue.store(table, "Orders", Options())
    assert (
        workspace.catalogue.open(workspace.catalogue.store(table, "More", Options())).schema.rows
        == 1
    )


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
        uploads.receive(io.BytesIO(b"x" * size), announced)
    assert not list(settings.data_dir.glob("uploads/*"))


def test_refused_import_leaves_nothing(parsets, settings, tmp_path):
    (tmp_path / "bad.xlsx").write_bytes(b"PK\x03\x04 broken")
    assert parsets("import", tmp_path / "bad.xlsx").status == 2
    assert files(settings) == []


def test_killed_import_leaves_the_catalogue_as_it_was(settings, tmp_path):
    workspace = Workspace(settings)
    id = add(workspace, "Orders")
    (tmp_path / "new.csv").write_text("Title\n\na,b\n" + "y,2\n" * 30)
    arguments = ["import", tmp_path / "new.csv", "--name", "Orders", "--replace"]
    process = subprocess.run(
        [sys.executable, "-c", DIES_HALFWAY, *arguments],
        env=os.environ | {"PARSETS_DATA_DIR": str(settings.data_dir)},
    )
    assert process.returncode == -signal.SIGKILL
    assert list(settings.data_dir.glob("uploads/*/import-*/*"))
    assert grid(workspace.linked(links.encode(View(dataset=id))))[1:] == [["x", 1]]
    assert add(workspace, "Next") != id


@pytest.mark.parametrize("id", ["../tables", "", "x" * 32, "0" * 32])
def test_uploads_id_can_name_no_path(settings, id):
    with pytest.raises(UserError, match="no longer on the server"):
        Workspace(settings).uploads.get(id)


@pytest.mark.parametrize(
    ("file", "name"),
    [("../../etc/x.csv", "x"), (r"C:\a\Q1 2024.csv.gz", "Q1 2024"), ("..", "."), ("", "Data")],
)
def test_files_name_only_suggests_the_datasets(file, name):
    assert name_of(file) == name


def test_catalogue_of_a_newer_release_is_left_alone(settings):
    workspace = Workspace(settings)
    workspace.views.save("Mine", View(dataset="titanic"))
    db = sqlite3.connect(settings.data_dir / "catalogue.sqlite")
    db.execute("PRAGMA user_version = 99")
    db.close()
    with pytest.raises(UserError, match="newer release"):
        workspace.views.delete("Mine")


def test_saving_over_someone_elses_change_is_refused(settings):
    views = Workspace(settings).views
    views.save("Mine", View(dataset="titanic"))
    [seen] = views.all()
    with pytest.raises(UserError, match="already a view"):
        views.save("Mine", View(dataset="churn"))
    views.save("Mine", View(dataset="churn"), overwrite=seen.updated)
    with pytest.raises(UserError, match="just changed"):
        views.save("Mine", View(dataset="berkeley"), overwrite=seen.updated)
    assert views.view_of(views.all()[0].link).dataset == "churn"


def test_long_link_becomes_a_short_one(settings):
    view = View(dataset="titanic", axes=tuple(os.urandom(60).hex() for _ in range(40)))
    short = Workspace(settings).views.shortened(links.encode(view))
    assert len(short) < 40
    assert Workspace(settings).views.view_of(f"http://host/?v={short}") == view
