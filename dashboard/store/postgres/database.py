"""The catalogue in PostgreSQL, with the tables' files in chunks."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dashboard.model.errors import Unavailable
from dashboard.store import cache_files, disk
from dashboard.store.database import Database, Rows, Run, now
from dashboard.store.postgres.client import LOCK_FOR_WRITING, WRITING_SECONDS, Client
from dashboard.store.postgres.compacting import give_room_back
from dashboard.store.postgres.scratch import SharedScratch

_DRAFT_SECONDS = 3600
_REPLACED_COPY_DAYS = 1 / 24


class Postgres(Database):
    def __init__(self, url: str, folder: Path, pool_size: int) -> None:
        self._client = Client(url, pool_size)
        self.tables = folder / "cache" / "tables"
        self.scratch = SharedScratch(folder / "uploads", self._client)

    def read(self, sql: str, *values: object) -> Rows:
        return self._client.run(sql, *values)

    @contextmanager
    def transaction(self, freeing: bool = False) -> Iterator[Run]:
        with self._client.connected(WRITING_SECONDS) as db:
            with db.transaction():
                db.run(LOCK_FOR_WRITING)
                yield db.run
                unlisted = "{chunks} WHERE file NOT IN (SELECT file FROM {datasets})"
                has_freed = freeing and db.run(f"DELETE FROM {unlisted} RETURNING place")
            if has_freed:
                give_room_back(db)

    @contextmanager
    def adding(self, table: Path, file: str) -> Iterator[Run]:
        with self._client.connected(WRITING_SECONDS) as db, db.transaction():
            db.run("DELETE FROM {chunks} WHERE file = ?", file)
            # Before the lock, so that a large file holds up nobody else.
            for index, chunk in enumerate(disk.chunks_of(table)):
                db.run("INSERT INTO {chunks} VALUES (?, ?, ?)", file, index, chunk)
            db.run(LOCK_FOR_WRITING)
            yield db.run
        with suppress(Unavailable), disk.storing(self.tables):
            cache_files.publish(table, self.tables / file)

    def fetch(self, file: str) -> bool:
        """A damaged table gets no copy, so that every instance sees it once it is mended."""
        cached = self.tables / file
        if cache_files.is_intact(cached):
            return True
        with self._client.fetching:
            if cache_files.is_intact(cached):
                return True
            with self.draft() as draft:
                if not self.copy_table(file, draft):
                    cache_files.discard(cached)
                    return False
                cache_files.publish(draft, cached)
        return True

    def chunks(self, file: str) -> Generator[bytes, None, None]:
        return self._client.stream("SELECT bytes FROM {chunks} WHERE file = ? ORDER BY place", file)

    def is_sound(self, file: str) -> bool:
        with self.draft() as draft:
            return self.copy_table(file, draft)

    def sweep(self) -> None:
        """A replaced table's copy stays an hour, for the requests that are about to open it."""
        # Listed first, so that whatever is found was in the catalogue before it is asked.
        files = disk.listing(self.tables)
        select = "SELECT file FROM {datasets} WHERE fate = '' OR fate = 'replaced' AND removed > ?"
        select += " AND id IN (SELECT id FROM {datasets} WHERE fate = '')"
        needed = {file for (file,) in self.read(select, now(_REPLACED_COPY_DAYS))} if files else ()
        for file in files:
            writing = file.suffix == ".draft" and disk.age(file) < _DRAFT_SECONDS
            if disk.table_of(file) not in needed and not writing:
                # Windows keeps a copy that is open, until a later sweep finds it closed.
                with suppress(PermissionError):
                    disk.remove(file)
