"""Adds to a store whatever a backup has and the store lacks, or has only damaged.

Each step is one transaction, and is decided by what the store holds at that moment. So a restore
that was cut short goes on when it is run again.
"""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from dashboard.store import disk
from dashboard.store.backup_reader import Backup
from dashboard.store.contents import DatasetRow, ViewRow, dataset_rows, view_rows
from dashboard.store.database import Database, Run, insert

Row = TypeVar("Row", DatasetRow, ViewRow)


@dataclass
class Restored:
    datasets: int = 0
    """How many were added or mended."""
    views: int = 0
    boards: int = 0
    notes: list[str] = field(default_factory=list)


def restore(backup: Backup, store: Database) -> Restored:
    """Restore with owners and rights, and with what can still be brought back."""
    restoring = _Restoring(backup, store)
    restoring.restore_restrictions()
    restoring.restore_datasets()
    restoring.restore_views_and_links()
    return restoring.result


class _Restoring:
    def __init__(self, backup: Backup, store: Database) -> None:
        self._backup = backup
        self._store = store
        self.result = Restored()

    def restore_restrictions(self) -> None:
        """They come first, so that no dataset is ever without. Those changed since stay as now."""
        with self._store.transaction() as run:
            stored = {row.id for row in dataset_rows(run)}
            # An erased dataset is marked as closed. It stays so if the backup has no rules for it.
            for id, rules in self._backup.contents.restrictions:
                if rules and id not in stored:
                    run("DELETE FROM {restrictions} WHERE dataset = ?", id)
            insert(run, "restrictions", self._backup.contents.restrictions)

    def restore_datasets(self) -> None:
        rows = self._backup.contents.datasets
        passed_over = set()
        for row in rows:
            stored = dataset_rows(self._store.read)
            if not row.fate and _is_name_taken(row, stored, rows):
                self._note_kept(row.name)
                passed_over.add(row.id)
            elif row.id not in passed_over:
                self._restore_version(row, [other for other in stored if other.id == row.id])

    def _restore_version(self, row: DatasetRow, versions: Sequence[DatasetRow]) -> None:
        """`versions` are those that the store has of the same dataset."""
        table = self._backup.sound_table(row)
        listed = next((version for version in versions if version.file == row.file), None)
        current = next((version for version in versions if not version.fate), None)
        is_held = listed is not None and self._store.is_sound(row.file)
        if listed and table and not is_held:
            with self._adding(table, row.file):
                pass
            self.result.notes.append(f"Mended {listed.description}.")
            if listed is current:
                self.result.datasets += 1
                return
            is_held = True
        if row.fate:
            # A deleted dataset is listed even without its file, since its views follow it.
            if not listed and (table or (row.fate == "deleted" and not versions)):
                self._add_version(row, None if is_held else table)
        elif not current:
            self._add_version(row, None if is_held else table)
            if table or is_held:
                self.result.datasets += 1
        elif current is not listed and table and not self._can_stay(current):
            self._take_place_of(current, row, None if is_held else table)
        elif table or is_held:
            self._note_kept(row.name)

    def _can_stay(self, current: DatasetRow) -> bool:
        """Whether the store's version is sound, or the backup has that very file to mend it."""
        rows = self._backup.contents.datasets
        if any(row.file == current.file and self._backup.sound_table(row) for row in rows):
            return True
        return self._store.is_sound(current.file)

    def _add_version(self, row: DatasetRow, table: Path | None) -> None:
        with self._adding(table, row.file) as run:
            versions = dataset_rows(run, "id = ?", row.id)
            if not row.fate:
                _make_way(run, "{datasets}", "file", row.file, row.id)
            insert(run, "datasets", [_with_rights(_among(row, versions), versions)])

    def _take_place_of(self, damaged: DatasetRow, row: DatasetRow, table: Path | None) -> None:
        """Put the backup's version in the place of a damaged one that the backup doesn't have."""
        with self._adding(table, row.file) as run:
            run("DELETE FROM {datasets} WHERE file IN (?, ?)", damaged.file, row.file)
            insert(run, "datasets", [_with_rights(row._replace(name=damaged.name), [damaged])])
        disk.erase(self._store.tables / damaged.file)
        self.result.datasets += 1
        self.result.notes.append(
            f"Mended “{damaged.name}” with the backup's data, from {_minute(row.updated)}. "
            f"Its damaged data was from {_minute(damaged.updated)}, and is not in the backup."
        )

    @contextmanager
    def _adding(self, table: Path | None, file: str) -> Iterator[Run]:
        """A transaction that also stores a copy of `table`, if there is one."""
        if table is None:
            with self._store.transaction() as run:
                yield run
            return
        with self._store.draft() as draft:
            shutil.copyfile(table, draft)
            with self._store.adding(draft, file) as run:
                yield run

    def restore_views_and_links(self) -> None:
        contents = self._backup.contents
        # It is also `freeing`, for the chunks of a damaged version whose place was taken.
        with self._store.transaction(freeing=True) as run:
            # The store had another dataset of their name, and their views would lead nowhere.
            passed_over = {row.id for row in contents.datasets}
            passed_over -= {row.id for row in dataset_rows(run)}
            for view in contents.views:
                if view.dataset not in passed_over:
                    self._restore_view(run, view)
            insert(run, "links", contents.links)

    def _restore_view(self, run: Run, view: ViewRow) -> None:
        stored = view_rows(run, "kind = ? AND (id = ? OR name = ?)", view.kind, view.id, view.name)
        versions = [other for other in stored if other.id == view.id]
        if not view.fate:
            has_current = any(not version.fate for version in versions)
            if has_current or _is_name_taken(view, stored, self._backup.contents.views):
                self._note_kept(view.name)
                return
            _make_way(run, "{views}", "version", view.version, view.id)
            if view.kind == "board":
                self.result.boards += 1
            else:
                self.result.views += 1
        insert(run, "views", [_among(view, versions)])

    def _note_kept(self, name: str) -> None:
        self.result.notes.append(f"“{name}” is already there, and was left as it is.")


def _is_name_taken(row: Row, stored: Sequence[Row], backed_up: Sequence[Row]) -> bool:
    """Whether the store has something else in the place of `row`.

    Namesakes that stood side by side in the backup may do so in the store.
    """

    def namesakes(rows: Sequence[Row]) -> set[str]:
        current = (other for other in rows if not other.fate)
        return {other.id for other in current if (other.name, other.owner) == (row.name, row.owner)}

    is_current = any(other.id == row.id and not other.fate for other in stored)
    return not is_current and bool(namesakes(stored) - namesakes(backed_up))


def _among(row: Row, versions: Sequence[Row]) -> Row:
    """What the backup has as deleted is an earlier version, if the store has a later one."""
    if row.fate == "deleted" and any(version.fate != "replaced" for version in versions):
        return row._replace(fate="replaced")
    return row


def _with_rights(row: DatasetRow, versions: Sequence[DatasetRow]) -> DatasetRow:
    """Rights that were changed since the backup stay as they are now."""
    if not versions:
        return row
    return row._replace(owner=versions[0].owner, visible_to=versions[0].visible_to)


def _make_way(run: Run, table: str, key: str, version: str, id: str) -> None:
    """Make room for the current version of something that the store has deleted."""
    run(f"DELETE FROM {table} WHERE {key} = ?", version)
    run(f"UPDATE {table} SET fate = 'replaced' WHERE id = ? AND fate = 'deleted'", id)


def _minute(moment: str) -> str:
    return f"{moment[:10]} {moment[11:16]} UTC"
