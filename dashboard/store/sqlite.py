"""The store that needs no server: a SQLite file, and the tables' files beside it."""

import os
import shutil
import sqlite3
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from dashboard.model.errors import DiskFull, Unavailable
from dashboard.store import disk, manifest, open_tables, table_files
from dashboard.store.database import Database, Rows, Run
from dashboard.store.formats import FORMATS, upgrade
from dashboard.store.scratch import Scratch

# A file that isn't listed may be on its way in.
_UNLISTED_SECONDS = 3600
_RESERVE_BYTES = 1 << 20
_BUSY_SECONDS = 8
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_CANNOT_BE_USED = "The catalogue in PARSETS_DATA_DIR can't be used"
_START_AGAIN = (
    "Move that folder aside, and run “parsets restore” with a backup. "
    "Without one, add the data again."
)
_PRIMARY_CODE = 0xFF
"""The bits of an error's code that give its kind."""


class Sqlite(Database):
    def __init__(self, folder: Path, catalogue: Path | None = None) -> None:
        self._path = catalogue or folder / manifest.CATALOGUE
        self.tables = folder / "tables"
        self.scratch = Scratch(folder / "uploads")
        self._reserve = folder / "reserve"

    def read(self, sql: str, *values: object) -> Rows:
        """Reading creates nothing: a catalogue that isn't there yet is empty."""
        self._check_finished()
        if not self._path.exists():
            return []
        with self._connected() as run:
            if run("PRAGMA user_version") == [(len(FORMATS),)]:
                return run(sql, *values)
        with self.transaction(freeing=True) as run:
            return run(sql, *values)

    @contextmanager
    def transaction(self, freeing: bool = False) -> Iterator[Run]:
        self._check_finished()
        with disk.storing(self._path.parent) as folder, self._connected() as run:
            if freeing and shutil.disk_usage(folder).free < _RESERVE_BYTES:
                disk.remove(self._reserve)
            # So that nothing that was erased stays in the file.
            run("PRAGMA secure_delete = ON")
            run("BEGIN IMMEDIATE")
            upgrade(run, run("PRAGMA user_version")[0][0])
            run(f"PRAGMA user_version = {len(FORMATS)}")
            is_backup = run("PRAGMA application_id") == [(manifest.BACKUP_LABEL,)]
            yield run
            if is_backup:
                # A backup that is changed is a store from now on, and its checksums no longer hold.
                run("PRAGMA application_id = 0")
                (folder / manifest.MANIFEST).unlink(missing_ok=True)
            run("COMMIT")

    @contextmanager
    def adding(self, table: Path, file: str) -> Iterator[Run]:
        with disk.storing(self.tables):
            os.utime(table)
            disk.remove_folder(self.tables / file)
            target = disk.move(table, self.tables / file)
        try:
            with self.transaction() as run:
                disk.flush(target)
                yield run
        except Exception:
            with suppress(OSError):
                target.replace(table)
            raise

    def fetch(self, file: str) -> bool:
        return (self.tables / file).exists()

    def chunks(self, file: str) -> Generator[bytes, None, None]:
        yield from table_files.readable_chunks(self.tables / file)

    def is_sound(self, file: str) -> bool:
        return table_files.is_sound(self.tables / file)

    def sweep(self) -> None:
        """Remove unlisted files, and set room aside, since even deleting a row takes some."""
        if not self._path.exists():
            return
        # A folder here was made by someone else, and may hold anything.
        files = [path for path in disk.listing(self.tables) if not path.is_dir()]
        opened = open_tables.at(self.tables)
        listed = {file for (file,) in self.read("SELECT file FROM {datasets}")}
        # Another process has erased these, and on Windows had to leave their files.
        for open_table in opened:
            if disk.table_of(open_table.path) not in listed:
                open_table.close()
        for file in files:
            if disk.table_of(file) not in listed and disk.age(file) > _UNLISTED_SECONDS:
                with suppress(PermissionError):
                    file.unlink(missing_ok=True)
        if not self._reserve.is_file():
            disk.remove_folder(self._reserve)
            with disk.drafting(self._reserve) as reserve:
                reserve.write(os.urandom(_RESERVE_BYTES))

    def inspect(self) -> tuple[int, list[str]]:
        """Give the catalogue's format and the datasets whose files are lost, and change nothing."""
        self._check_finished()
        if not self._path.exists():
            return 0, []
        with self._connected() as run:
            [(version,)] = run("PRAGMA user_version")
            if (verdict := run("PRAGMA quick_check(1)")) != [("ok",)]:
                raise Unavailable(f"{_CANNOT_BE_USED}: {verdict[0][0]}. {_START_AGAIN}")
            is_known = 0 < version <= len(FORMATS)
            files = run("SELECT name, file FROM {datasets}") if is_known else []
        return version, [name for name, file in files if not self.fetch(file)]

    def _check_finished(self) -> None:
        """An unfinished backup would pass for a store that has less, and is cleared when redone."""
        if self._path.name == manifest.CATALOGUE:
            manifest.check_finished(self._path.parent)

    @contextmanager
    def _connected(self) -> Iterator[Run]:
        def run(sql: str, *values: object) -> Rows:
            return db.execute(sql.replace("{", "").replace("}", ""), values).fetchall()

        try:
            with closing(
                sqlite3.connect(self._path, timeout=_BUSY_SECONDS, isolation_level=None)
            ) as db:
                yield run
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL:
                raise DiskFull from error
            message = f"{_CANNOT_BE_USED}: {error}."
            if getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE in _DAMAGE_CODES:
                message += f" {_START_AGAIN}"
            raise Unavailable(message) from error
