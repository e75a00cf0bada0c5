"""Copies one store into another: a backup, a restore, or a move to or from PostgreSQL."""

import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from dashboard.model.errors import UserError
from dashboard.store.database import Database, Run, insert
from dashboard.store.disk import storing

_Row = tuple[Any, ...]


@dataclass
class Copied:
    datasets: int = 0
    views: int = 0
    kept: list[str] = field(default_factory=list)
    """The names that the target already had, and that were left as they were."""


def copy_store(source: Database, target: Database) -> Copied:
    """With owners and rights, and with what can still be brought back."""
    copied = Copied()
    for (id,) in source.read("SELECT DISTINCT id FROM {datasets}"):
        # Read anew, since it may have been replaced or deleted during the copying so far.
        for row in source.read("SELECT * FROM {datasets} WHERE id = ? ORDER BY fate", id):
            _, name, file, *_, owner, fate, _, _ = row
            if not fate and _has(target.read, "{datasets}", id, name, owner):
                copied.kept.append(name)
                break
            if not fate or not target.read("SELECT 1 FROM {datasets} WHERE file = ?", file):
                _copy_dataset(source, target, row)
                copied.datasets += not fate
    views, links = (source.read(f"SELECT * FROM {{{table}}}") for table in ("views", "links"))
    ids = "SELECT id FROM {datasets}"
    # The target had another dataset of their name, and their views would lead nowhere.
    passed_over = {id for (id,) in set(source.read(ids)) - set(target.read(ids))}
    with target.transaction() as run:
        for view in views:
            name, _, _, version, id, dataset, owner, fate, _, _ = view
            if dataset in passed_over:
                continue
            if not fate and _has(run, "{views}", id, name, owner):
                copied.kept.append(name)
                continue
            if not fate:
                _make_way(run, "{views}", "version", version, id)
                copied.views += 1
            insert(run, "views", [view])
        insert(run, "links", links)
    return copied


def _has(run: Run, table: str, id: str, name: str, owner: str) -> bool:
    where = "fate = '' AND (id = ? OR name = ? AND owner = ?)"
    return bool(run(f"SELECT 1 FROM {table} WHERE {where}", id, name, owner))


def _make_way(run: Run, table: str, key: str, version: str, id: str) -> None:
    """For something that the target has deleted."""
    run(f"DELETE FROM {table} WHERE {key} = ?", version)
    run(f"UPDATE {table} SET fate = 'replaced' WHERE id = ?", id)


def _copy_dataset(source: Database, target: Database, row: _Row) -> None:
    id, name, file, *_, fate, _, _ = row
    if "/" in file or "\\" in file or not source.fetch(file):
        if fate:
            return
        raise UserError(f"The file of “{name}” is missing, so the copy is not whole.")
    draft = target.tables / f"{secrets.token_hex(8)}.draft"
    try:
        with storing(target.tables):
            shutil.copyfile(source.tables / file, draft)
        there = target.read("SELECT 1 FROM {datasets} WHERE file = ?", file) and target.fetch(file)
        with target.transaction() if there else target.adding(draft, file) as run:
            # Rights that were changed since the backup stay as they are now.
            rights = run("SELECT visible_to, owner FROM {datasets} WHERE id = ? LIMIT 1", id)
            if not fate:
                _make_way(run, "{datasets}", "file", file, id)
            insert(run, "datasets", [(*row[:6], *(rights[0] if rights else row[6:8]), *row[8:])])
    finally:
        with suppress(OSError):
            draft.unlink()
