"""The catalogue in PostgreSQL, with the tables' files in chunks."""

import threading
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path

from dashboard.model.errors import Unavailable
from dashboard.store import cache_files, disk
from dashboard.store.database import Database, Rows, Run, now
from dashboard.store.formats import FORMATS, upgrade
from dashboard.store.postgres.connections import Connection, Connections, prefixed
from dashboard.store.postgres.scratch import SharedScratch

_WRITING_SECONDS = 10
_DRAFT_SECONDS = 3600
_WRITER = "SELECT pg_advisory_xact_lock(hashtext('parsets'))"
# For each of the catalogue's formats. A database that publishes its tables needs keys in all.
_EXTRA_TABLES = {
    1: (
        "CREATE TABLE {chunks} (file TEXT, place INTEGER, bytes BYTEA, PRIMARY KEY (file, place))",
        # DuckDB has compressed them already.
        "ALTER TABLE {chunks} ALTER bytes SET STORAGE EXTERNAL",
    ),
    3: (
        "ALTER TABLE {format} ADD PRIMARY KEY (version)",
        """CREATE TABLE {scratch} (folder TEXT, file TEXT, place INTEGER, bytes BYTEA,
            written TIMESTAMPTZ NOT NULL DEFAULT now(), PRIMARY KEY (folder, file, place))""",
        "ALTER TABLE {scratch} ALTER bytes SET STORAGE EXTERNAL",
    ),
}


class Postgres(Database):
    def __init__(self, url: str, folder: Path) -> None:
        self._connections, self._fetching, self._current = Connections(url), threading.Lock(), False
        self.tables = folder / "cache" / "tables"
        self.scratch = SharedScratch(folder / "uploads", self)

    def read(self, sql: str, *values: object) -> Rows:
        with self._connected() as db:
            return db.run(sql, *values)

    @contextmanager
    def transaction(self, freeing: bool = False) -> Iterator[Run]:
        with self._connected(_WRITING_SECONDS) as db, db.transaction():
            db.run(_WRITER)
            yield db.run
            if freeing:
                db.run("DELETE FROM {chunks} WHERE file NOT IN (SELECT file FROM {datasets})")

    @contextmanager
    def adding(self, table: Path, file: str) -> Iterator[Run]:
        with self._connected(_WRITING_SECONDS) as db, db.transaction():
            db.run("DELETE FROM {chunks} WHERE file = ?", file)
            # Before the lock, so that a large file holds up nobody else.
            for index, chunk in enumerate(disk.chunks_of(table)):
                db.run("INSERT INTO {chunks} VALUES (?, ?, ?)", file, index, chunk)
            db.run(_WRITER)
            yield db.run
        with suppress(Unavailable), disk.storing(self.tables):
            cache_files.publish(table, self.tables / file)

    def fetch(self, file: str) -> bool:
        """A damaged table gets no copy, so that every instance sees it once it is mended."""
        cached = self.tables / file
        if cache_files.is_intact(cached):
            return True
        with self._fetching:
            if cache_files.is_intact(cached):
                return True
            with self.draft() as draft:
                if not self.copy_table(file, draft):
                    cache_files.discard(cached)
                    return False
                cache_files.publish(draft, cached)
        return True

    def chunks(self, file: str) -> Generator[bytes, None, None]:
        return self._stream("SELECT bytes FROM {chunks} WHERE file = ? ORDER BY place", file)

    def is_sound(self, file: str) -> bool:
        with self.draft() as draft:
            return self.copy_table(file, draft)

    def _stream(self, select: str, *values: object) -> Generator[bytes, None, None]:
        """One statement sees all of the chunks or none."""
        with self._connected(_WRITING_SECONDS) as db:
            for (chunk,) in db.cursor(binary=True).stream(prefixed(select), values):
                yield chunk

    def download(self, target: Path, select: str, *values: object) -> bool:
        """Write the selected chunks to `target` unless it is there, and say whether it exists."""
        if target.exists():
            return True
        with self._fetching, suppress(_NoChunks):
            if not target.exists():
                with (
                    closing(self._stream(select, *values)) as chunks,
                    disk.drafting(target) as file,
                ):
                    file.writelines(chunks)
                    if not file.tell():
                        raise _NoChunks
                    file.flush()
                    disk.flush(Path(file.name))
        return target.exists()

    def sweep(self) -> None:
        """A replaced table's copy stays an hour, for the requests that are about to open it."""
        # Listed first, so that whatever is found was in the catalogue before it is asked.
        files = disk.listing(self.tables)
        select = "SELECT file FROM {datasets} WHERE fate = '' OR fate = 'replaced' AND removed > ?"
        select += " AND id IN (SELECT id FROM {datasets} WHERE fate = '')"
        needed = {file for (file,) in self.read(select, now(1 / 24))} if files else ()
        for file in files:
            writing = file.suffix == ".draft" and disk.age(file) < _DRAFT_SECONDS
            if disk.table_of(file) not in needed and not writing:
                disk.remove(file)

    def _connected(self, *patience: float) -> AbstractContextManager[Connection]:
        if not self._current:
            with self._connections.one(_WRITING_SECONDS) as db:
                _prepare(db)
            self._current = True
        return self._connections.one(*patience)


class _NoChunks(Exception):
    pass


def _prepare(db: Connection) -> None:
    with db.transaction():
        db.run(_WRITER)
        if db.run("SELECT to_regclass('{format}')") == [(None,)]:
            db.run("CREATE TABLE {format} AS SELECT 0 AS version")
        [(version,)] = db.run("SELECT version FROM {format}")
        for statement in (
            s for since, statements in _EXTRA_TABLES.items() if version < since for s in statements
        ):
            db.run(statement)
        upgrade(db.run, version)
        if version < len(FORMATS):
            db.run("UPDATE {format} SET version = ?", len(FORMATS))
