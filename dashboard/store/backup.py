"""Copies a store into a folder, while the server runs."""

from dataclasses import dataclass
from pathlib import Path

from dashboard.model.errors import Unavailable, UserError
from dashboard.store import disk, manifest
from dashboard.store.contents import Contents, DatasetRow, dataset_rows
from dashboard.store.database import Database, insert
from dashboard.store.manifest import CATALOGUE, MANIFEST, UNFINISHED_MARK, Manifest
from dashboard.store.sqlite import Sqlite
from dashboard.store.table_files import is_plain_name, sha256_of

_CATALOGUE_DRAFT = "catalogue.draft"


@dataclass(frozen=True)
class BackedUp:
    datasets: int
    views: int
    boards: int
    damaged: list[DatasetRow]
    """The versions whose data could not be saved. The backup lists them without a file."""


def back_up(store: Database, folder: Path) -> BackedUp:
    """Write a backup into a new folder, or over one that was never finished."""
    store.check()
    try:
        _start(folder)
        contents, checksums = _copy_tables(store, folder)
        _write_catalogue(contents, folder)
        checksums[CATALOGUE] = sha256_of(folder / CATALOGUE)
        Manifest(format=manifest.FORMAT, sha256=checksums).write(folder)
        (folder / UNFINISHED_MARK).unlink()
        disk.flush(folder / MANIFEST)
    except OSError as error:
        raise _cannot_write(folder, error.strerror) from error
    damaged = [row for row in contents.datasets if manifest.table_path(row.file) not in checksums]
    return BackedUp(
        datasets=sum(not row.fate and row not in damaged for row in contents.datasets),
        views=sum(not row.fate and row.kind == "view" for row in contents.views),
        boards=sum(not row.fate and row.kind == "board" for row in contents.views),
        damaged=damaged,
    )


def _start(folder: Path) -> None:
    """Mark the folder before anything else is in it, and clear what an earlier attempt left."""
    mark = folder / UNFINISHED_MARK
    if not mark.exists() and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        why = ": it holds a finished backup" if (folder / MANIFEST).exists() else ""
        raise UserError(f"“{folder}” is not empty{why}. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    mark.touch()
    disk.flush(mark)
    for pattern in (MANIFEST, CATALOGUE, "*.draft", "*.draft-journal", "tables"):
        for leftover in folder.glob(pattern):
            disk.remove(leftover)
    (folder / "tables").mkdir(exist_ok=True)


def _copy_tables(store: Database, folder: Path) -> tuple[Contents, dict[str, str]]:
    """Give the store's contents, and the checksums of the sound tables among them.

    It goes round again for whatever was added, replaced or erased during the copying.
    """
    checksums: dict[str, str] = {}
    tried: set[str] = set()
    while True:
        contents = Contents.read(store.read)
        files = {row.file for row in contents.datasets}
        for file in sorted(filter(is_plain_name, files - tried)):
            path = manifest.table_path(file)
            if store.copy_table(file, folder / path):
                disk.flush(folder / path)
                checksums[path] = sha256_of(folder / path)
            else:
                (folder / path).unlink()
        tried |= files
        if dataset_rows(store.read) == contents.datasets:
            break
    for path in checksums.keys() - set(map(manifest.table_path, files)):
        (folder / path).unlink()
        del checksums[path]
    return contents, checksums


def _write_catalogue(contents: Contents, folder: Path) -> None:
    """The catalogue gets its name once it is whole, since earlier releases look for no mark."""
    draft = folder / _CATALOGUE_DRAFT
    try:
        with Sqlite(folder, draft).transaction() as run:
            insert(run, "datasets", contents.datasets)
            insert(run, "views", contents.views)
            insert(run, "links", contents.links)
            insert(run, "restrictions", contents.restrictions)
            run(f"PRAGMA application_id = {manifest.BACKUP_LABEL}")
    except Unavailable as error:
        # Its own message is about PARSETS_DATA_DIR.
        raise _cannot_write(folder, error.__cause__) from error
    disk.flush(draft.replace(folder / CATALOGUE))


def _cannot_write(folder: Path, cause: object) -> UserError:
    return UserError(f"Can't write to “{folder}”: {cause}. The backup is not finished.")
