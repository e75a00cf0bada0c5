import os
import signal
import sqlite3
import subprocess
import sys

import duckdb
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.model.view import View, links
from dashboard.store.dataset import name_of
from tests.support.reading import grid
from tests.support.storing import add

DIES_HALFWAY = """
import contextlib, os, signal, sys
from dashboard.cli import loading, main

def progress(fraction, step):
    if fraction >= 0.5:
        os.kill(os.getpid(), signal.SIGKILL)

loading.progress_line = lambda: contextlib.nullcontext(progress)
main(sys.argv[1:])
"""


def test_link_outlives_a_restart_a_new_name_and_a_newer_file(settings):
    id = add(Workspace(settings), "Orders")
    link, restarted = links.encode(View(dataset=id)), Workspace(settings)
    assert grid(restarted.linked(link))[1] == ["x", 1]
    restarted.catalogue.rename(id, "Sales")
    add(Workspace(settings), "Sales", "a,b\ny,2\n", replaces=id)
    assert grid(restarted.linked(link))[1] == ["y", 2]
    restarted.catalogue.delete(id)
    with pytest.raises(UserError, match="deleted"):
        restarted.linked(link)


def test_table_file_has_a_pinned_storage_version(settings):
    workspace = Workspace(settings)
    with duckdb.connect(workspace.catalogue.open(add(workspace, "A")).path, read_only=True) as db:
        [(tags,)] = db.sql("SELECT tags FROM duckdb_databases() WHERE NOT internal").fetchall()
    assert tags["storage_version"].startswith("v2.0.0")


def test_refused_import_leaves_nothing(parsets, settings, tmp_path):
    (tmp_path / "bad.xlsx").write_bytes(b"PK\x03\x04 broken")
    assert parsets("import", tmp_path / "bad.xlsx").status == 2
    assert [f.name for f in settings.data_dir.rglob("*") if f.is_file()] in ([], ["imports.lock"])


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
        workspace.views.all()


def test_saving_over_someone_elses_change_is_refused(settings):
    views = Workspace(settings).views
    views.save("Mine", View(dataset="titanic"))
    [seen] = views.all()
    with pytest.raises(UserError, match="already a view"):
        views.save("Mine", View(dataset="churn"))
    views.save("Mine", View(dataset="churn"), overwrite=seen.version)
    with pytest.raises(UserError, match="just changed"):
        views.save("Mine", View(dataset="berkeley"), overwrite=seen.version)
    assert links.decode(views.link(seen.id)).dataset == "churn"
