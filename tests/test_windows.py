"""What Windows does otherwise, as far as another system can play it."""

import mimetypes
import os
import re
import tempfile
import tomllib
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from packaging.requirements import Requirement

from dashboard.analysis.workspace import Workspace
from dashboard.model.view import View
from dashboard.server.app import create_app
from dashboard.store import disk
from tests.conftest import ROOT
from tests.support.reading import counts
from tests.support.storing import add


@pytest.fixture
def open_files_stay(monkeypatch):
    """Refuse to remove or shorten a file that this process has open."""

    def guarded(function):
        def call(path, *arguments, dir_fd=None):
            folder = os.readlink(f"/proc/self/fd/{dir_fd}") if dir_fd else ""  # noqa: PTH115
            if str(Path(folder, path)) in {file.path for file in psutil.Process().open_files()}:
                raise PermissionError(13, "The file is used by another process")
            return function(Path(folder, path), *arguments)

        return call

    if not Path("/proc/self/fd").is_dir():
        pytest.skip("this system doesn't list a process's folders")
    for name in ("unlink", "truncate"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def test_page_gets_its_types_whatever_the_registry_says(settings, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    client = create_app(Workspace(settings)).test_client()
    addresses = re.findall(r'(?:href|src|value)="/?([^"]+)"', client.get("/").text)
    types = {
        (Path(address.partition("?")[0]).suffix, client.head(f"/{address}").mimetype)
        for address in addresses
    }
    assert types == {(".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")}


def opened(workspace, id):
    query = workspace.query(workspace.catalogue.open(id), View(dataset=id))
    assert counts(query, "a")
    return query


def test_erasing_leaves_no_file_of_a_dataset_that_was_open(settings, open_files_stay):
    workspace = Workspace(settings)
    in_use = opened(workspace, id := add(workspace, "Orders", "a,b\nx,1\ny,2\n"))
    workspace.catalogue.erase(workspace.catalogue.delete(id).version)
    assert [*workspace.database.tables.iterdir()] == [] and in_use.engine.is_closed


def test_server_removes_what_a_command_had_to_leave(settings, open_files_stay, monkeypatch):
    server = Workspace(settings)
    opened(server, id := add(server, "Orders", "a,b\nx,1\ny,2\n"))
    with monkeypatch.context() as another_process:
        another_process.setattr("dashboard.store.open_tables.at", lambda path: [])
        command = Workspace(settings).catalogue
        command.erase(command.delete(id).version)
    [left] = server.database.tables.glob("*.duckdb")
    os.utime(left, (0, 0))
    server.tidy()
    assert not left.exists()


def test_command_removes_its_working_copy(parsets, open_files_stay, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    assert parsets("crosstab", ROOT / "datasets/berkeley.csv", "--by", "Gender").status == 0
    assert [*temporary.iterdir()] == []


@pytest.mark.parametrize(("platform", "tries"), [("win32", 3), ("linux", 1)])
def test_file_that_is_busy_for_a_moment_is_tried_again(monkeypatch, platform, tries):
    calls = []

    def busy_twice():
        calls.append(1)
        if len(calls) < 3:
            raise PermissionError

    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform=platform))
    with suppress(PermissionError):
        disk.insisting(busy_twice)
    assert len(calls) == tries


@pytest.mark.parametrize(
    ("platform", "machine", "left_out"),
    [
        ("win32", "ARM64", {"gunicorn", "psycopg", "psycopg-pool"}),
        ("win32", "AMD64", {"gunicorn"}),
        ("linux", "aarch64", set()),
        ("darwin", "arm64", set()),
    ],
)
def test_only_what_a_platform_has_no_build_of_is_left_out(platform, machine, left_out):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    system = {"sys_platform": platform, "platform_machine": machine}
    marked = (wanted for wanted in map(Requirement, project["dependencies"]) if wanted.marker)
    assert {wanted.name for wanted in marked if not wanted.marker.evaluate(system)} == left_out
