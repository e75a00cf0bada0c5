"""The table files that this process has open. Windows removes no file while it is."""

import threading
from contextlib import suppress
from pathlib import Path
from weakref import WeakSet

import duckdb


class OpenTable:
    """A connection that has a table file attached, for as long as its user keeps this."""

    def __init__(self, path: Path, db: duckdb.DuckDBPyConnection) -> None:
        self.path = path
        self.is_closed = False
        self._db = db
        with _lock:
            _open.add(self)

    def close(self) -> None:
        """Detach the table and its summaries. Unlike closing, that is safe beside a query."""
        self.is_closed = True
        for name in ("stored", "summaries"):
            with suppress(duckdb.Error), self._db.cursor() as cursor:
                cursor.execute(f"DETACH DATABASE IF EXISTS {name}")


_lock = threading.Lock()
_open = WeakSet[OpenTable]()


def at(path: Path) -> list[OpenTable]:
    """List those with this path, or anywhere in this folder."""
    with _lock:
        return [table for table in _open if table.path.is_relative_to(path)]


def close_at(path: Path) -> None:
    for table in at(path):
        table.close()
