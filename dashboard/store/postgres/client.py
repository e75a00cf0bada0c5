"""Runs SQL in the store's database, whose tables it first brings up to date."""

import threading
from collections.abc import Generator
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path

from dashboard.store import disk
from dashboard.store.database import Rows
from dashboard.store.formats import FORMATS, upgrade
from dashboard.store.postgres.connections import Connection, Connections, prefixed

WRITING_SECONDS = 10
LOCK_FOR_WRITING = "SELECT pg_advisory_xact_lock(hashtext('parsets'))"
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


class Client:
    """What the catalogue and the uploads share."""

    def __init__(self, url: str, pool_size: int) -> None:
        self._connections = Connections(url, pool_size)
        self._is_prepared = False
        self.fetching = threading.Lock()
        """Held while a file is copied out of the database."""

    def connected(self, *patience: float) -> AbstractContextManager[Connection]:
        if not self._is_prepared:
            with self._connections.one(WRITING_SECONDS) as db:
                _prepare(db)
            self._is_prepared = True
        return self._connections.one(*patience)

    def run(self, sql: str, *values: object) -> Rows:
        with self.connected() as db:
            return db.run(sql, *values)

    def stream(self, select: str, *values: object) -> Generator[bytes, None, None]:
        """Yield the selected chunks. One statement sees all of them or none."""
        with self.connected(WRITING_SECONDS) as db:
            for (chunk,) in db.cursor(binary=True).stream(prefixed(select), values):
                yield chunk

    def download(self, target: Path, select: str, *values: object) -> bool:
        """Write the selected chunks to `target` unless it is there, and say whether it exists."""
        if target.exists():
            return True
        with self.fetching, suppress(_NoChunks):
            if not target.exists():
                with (
                    closing(self.stream(select, *values)) as chunks,
                    disk.drafting(target) as file,
                ):
                    file.writelines(chunks)
                    if not file.tell():
                        raise _NoChunks
                    file.flush()
                    disk.flush(Path(file.name))
        return target.exists()


class _NoChunks(Exception):
    pass


def _prepare(db: Connection) -> None:
    with db.transaction():
        db.run(LOCK_FOR_WRITING)
        if db.run("SELECT to_regclass('{format}')") == [(None,)]:
            db.run("CREATE TABLE {format} AS SELECT 0 AS version")
        [(version,)] = db.run("SELECT version FROM {format}")
        for since, statements in _EXTRA_TABLES.items():
            if version < since:
                for statement in statements:
                    db.run(statement)
        upgrade(db.run, version)
        if version < len(FORMATS):
            db.run("UPDATE {format} SET version = ?", len(FORMATS))
