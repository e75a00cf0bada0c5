"""Queries a table file, read-only and with no access to any other file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Timer
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from dashboard import memory
from dashboard.ingest.staging import literal
from dashboard.model.errors import UserError
from dashboard.query.cache import Arrays, Cache
from dashboard.query.dialect import DUCKDB
from dashboard.query.engine import Engine
from dashboard.query.sql import Sql
from dashboard.settings import Settings


class DuckDbEngine(Engine):
    dialect = DUCKDB

    def __init__(self, path: Path, settings: Settings, cache: Cache) -> None:
        super().__init__(path, settings, cache)
        self._db = duckdb.connect(
            config={
                "memory_limit": f"{settings.query_memory_mb}MB",
                "temp_directory": "",
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        try:
            self._db.execute(f"ATTACH {literal(str(path))} AS stored (READ_ONLY)")
        except duckdb.Error as error:
            raise UserError("This dataset's file is missing or damaged.") from error
        if settings.memory_mb:
            self._db.execute(memory.fitting_threads(settings.query_memory_mb))
        self._db.execute("SET enable_external_access = false; SET lock_configuration = true")

    def fetch(self, sql: Sql) -> Arrays:
        with self._db.cursor() as cursor, self._limited(cursor):
            columns = cursor.execute(sql.text, _parameters(sql)).fetchnumpy()
            return tuple(map(_filled, columns.values()))

    def records(self, sql: Sql) -> Iterator[tuple[Any, ...]]:
        with self._db.cursor() as cursor:
            with self._limited(cursor):
                batch = cursor.execute(sql.text, _parameters(sql)).fetchmany(2048)
            while batch:
                yield from batch
                batch = cursor.fetchmany(2048)

    @contextmanager
    def _limited(self, cursor: duckdb.DuckDBPyConnection) -> Iterator[None]:
        self.scans += 1
        finished = Event()

        def stop() -> None:
            # Repeated, since an interruption that comes before the query has begun is lost.
            cursor.interrupt()
            while not finished.wait(0.05):
                cursor.interrupt()

        timer = Timer(self._seconds, stop)
        timer.daemon = True
        timer.start()
        try:
            yield
        except duckdb.InterruptException as error:
            raise self._too_slow() from error
        except duckdb.OutOfMemoryException as error:
            raise UserError(
                "Counting needs more memory than PARSETS_QUERY_MEMORY_MB allows. "
                "Try fewer axes, or a filter."
            ) from error
        finally:
            finished.set()
            timer.cancel()
            timer.join()


def _parameters(sql: Sql) -> list[object]:
    return [list(value) if isinstance(value, tuple) else value for value in sql.values]


def _filled(column: Any) -> NDArray[Any]:
    if isinstance(column, np.ma.MaskedArray) and column.dtype != object:
        return np.ma.filled(column.astype(float), np.nan)
    return np.asarray(column)
