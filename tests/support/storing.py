"""Datasets in a store, and the users who look at it."""

import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.rights import Rights, User, group_mark
from dashboard.model.view import View
from dashboard.settings import Settings


@cache
def _table(content):
    with tempfile.TemporaryDirectory() as name:
        file, table = Path(name, "file"), Path(name, "table")
        file.write_text(content)
        import_file(file, table, Options(), Settings(data_dir=Path(name)))
        return table.read_bytes()


def add(workspace, name, content="a,b\nx,1\n", replaces=None, **more):
    """Gives the dataset's id."""
    with workspace.uploads.workplace() as folder:
        (folder / "table").write_bytes(_table(content))
        return workspace.catalogue.store(folder / "table", name, Options(), replaces, **more)


def as_user(workspace, name, *groups, editor=True):
    user = User(name, name.partition("@")[2], frozenset(map(group_mark, groups)))
    return workspace.seen_by(Rights(True, editor, user))


def names(items):
    return [item.name for item in items]


def long_view(dataset):
    """One that no address can hold, and that differs from any other."""
    return View(dataset=dataset, axes=tuple(os.urandom(60).hex() for _ in range(40)))


def unpack(fixture, folder):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures" / fixture, folder)
