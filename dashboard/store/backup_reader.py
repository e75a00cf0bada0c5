"""Reads and checks a backup, or a data folder, without changing it."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from dashboard.model.errors import UserError
from dashboard.store.contents import Contents, DatasetRow
from dashboard.store.manifest import (
    BACKUP_LABEL,
    CATALOGUE,
    MANIFEST,
    Manifest,
    check_finished,
    read_manifest,
    table_path,
)
from dashboard.store.sqlite import Sqlite
from dashboard.store.table_files import is_plain_name, is_sound, sha256_of


@dataclass(frozen=True)
class Backup:
    folder: Path
    contents: Contents
    has_manifest: bool
    never_saved: list[DatasetRow]
    """The versions that were already damaged in the store that was backed up."""
    damaged: list[DatasetRow]
    """The versions whose files have been lost or changed in the backup."""

    def sound_table(self, row: DatasetRow) -> Path | None:
        """The file of a version, unless the backup lacks it or has it damaged."""
        if row in self.never_saved or row in self.damaged:
            return None
        return self.folder / table_path(row.file)


def read_backup(folder: Path) -> Backup:
    """Check the mark, the manifest, the catalogue and every table file."""
    check_finished(folder)
    if not (folder / CATALOGUE).is_file():
        raise UserError(f"“{folder}” is no backup: it has no {CATALOGUE}.")
    manifest = read_manifest(folder)
    contents = _read_catalogue(folder, manifest)
    never_saved = []
    damaged = []
    if manifest:
        listed = {CATALOGUE, *(table_path(row.file) for row in contents.datasets)}
        if not listed.issuperset(manifest.sha256):
            raise UserError(f"The {MANIFEST} of “{folder}” is damaged.")
    for row in contents.datasets:
        path = table_path(row.file)
        if manifest and path not in manifest.sha256:
            never_saved.append(row)
        elif not is_plain_name(row.file):
            damaged.append(row)
        elif manifest:
            if sha256_of(folder / path) != manifest.sha256[path]:
                damaged.append(row)
        elif not is_sound(folder / path):
            damaged.append(row)
    return Backup(folder, contents, manifest is not None, never_saved, damaged)


def _read_catalogue(folder: Path, manifest: Manifest | None) -> Contents:
    """A copy is brought up to date, so that the backup stays as its release wrote it."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, CATALOGUE)
        try:
            shutil.copyfile(folder / CATALOGUE, copy)
            # With its journal, SQLite undoes a write that was cut short.
            with suppress(FileNotFoundError):
                shutil.copyfile(folder / f"{CATALOGUE}-journal", f"{copy}-journal")
        except OSError as error:
            raise UserError(f"Can't read the backup “{folder}”: {error.strerror}.") from error
        if manifest and sha256_of(copy) != manifest.sha256.get(CATALOGUE):
            raise UserError(
                f"The backup “{folder}” is damaged: its {CATALOGUE} doesn't match its {MANIFEST}."
            )
        label = _checked_label(copy, folder)
        if label == BACKUP_LABEL and not manifest:
            raise UserError(f"The backup “{folder}” is not whole: its {MANIFEST} is missing.")
        return Contents.read(Sqlite(Path(scratch)).read)


def _checked_label(catalogue: Path, folder: Path) -> int:
    """The catalogue's `application_id`, once SQLite has found nothing wrong with it."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(catalogue)) as db:
        [(version,)] = db.execute("PRAGMA user_version")
        if version and db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]:
            [(label,)] = db.execute("PRAGMA application_id")
            return int(label)
    raise UserError(f"The backup “{folder}” is damaged: its {CATALOGUE} can't be read.")
