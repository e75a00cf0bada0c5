"""Queries a table file, read-only and with no access to any other file."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from dashboard import memory
from dashboard.draining import DRAIN
from dashboard.ingest import stored_hashes
from dashboard.ingest.staging import literal
from dashboard.model.errors import Unavailable, Unfinished
from dashboard.query.cache import Arrays, Cache
from dashboard.query.dialect import DUCKDB
from dashboard.query.engine import Engine
from dashboard.query.scan_policy import Superseded
from dashboard.query.sql import Sql
from dashboard.query.summary_files import SummaryFile
from dashboard.query.summary_tables import SummaryTable, fields_in
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset
from dashboard.store.open_tables import OpenTable

_WATCH_SECONDS = 0.03
_LONG_ROWS = 2_000_000
_STORED_MODULI = (stored_hashes.FOLD_COUNT, stored_hashes.SAMPLING_PRIME)


class DuckDbEngine(Engine):
    dialect = DUCKDB

    def __init__(self, dataset: Dataset, settings: Settings, cache: Cache) -> None:
        super().__init__(path := dataset.path, settings, cache)
        self._dataset = dataset
        self._schema, self._fields = dataset.schema, {c.field for c in dataset.schema.columns}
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
            dataset.check_sound()
            raise Unavailable(
                f"The file of “{dataset.name}” can't be opened. Try again."
            ) from error
        self._open_table = OpenTable(path, self._db)
        if settings.memory_mb:
            self._db.execute(memory.fitting_threads(settings.query_memory_mb))
        if dataset.schema.rows > _LONG_ROWS:
            # Five or six small codes then index an array, which takes a third less than hashing.
            self._db.execute("SET perfect_ht_threshold = 17")
        self.summary_file = SummaryFile(self._db, dataset, settings)
        self._db.execute("SET enable_external_access = false; SET lock_configuration = true")

    @property
    def is_closed(self) -> bool:
        return self._open_table.is_closed

    def hashed(self, field: str, modulus: int) -> str:
        stored_field = field + stored_hashes.SUFFIX
        may_be_stored = modulus in _STORED_MODULI and self._schema.rows >= stored_hashes.MIN_ROWS
        if may_be_stored and stored_field in self._stored_fields():
            return f"({stored_field} % {modulus})"
        return super().hashed(field, modulus)

    def _stored_fields(self) -> list[str]:
        listing = "SELECT column_name FROM duckdb_columns() WHERE database_name = 'stored'"
        names: list[str] = self.cached(Sql(listing))[0].tolist()
        return names

    def summary_tables(self) -> Mapping[str, SummaryTable]:
        return self.summary_file.ready()

    def fetch(self, sql: Sql) -> Arrays:
        long = self.policy.fast_only and DUCKDB.table in sql.text
        self.expect(self._schema.rows * len(self._fields & fields_in(sql.text)) if long else 0)
        with self._naming_damage(sql), self._db.cursor() as cursor, self._limited(cursor):
            columns = cursor.execute(sql.text, _parameters(sql)).fetchnumpy()
            return tuple(map(_filled, columns.values()))

    def records(self, sql: Sql) -> Iterator[tuple[Any, ...]]:
        with self._naming_damage(sql), self._db.cursor() as cursor:
            with self._limited(cursor):
                batch = cursor.execute(sql.text, _parameters(sql)).fetchmany(2048)
            while batch:
                yield from batch
                batch = cursor.fetchmany(2048)

    @contextmanager
    def _naming_damage(self, sql: Sql) -> Iterator[None]:
        """DuckDB finds a corrupt block only when a query first reads it."""
        try:
            yield
        except duckdb.Error as error:
            if self.is_closed:
                raise Unavailable("The data has just changed. Try again.") from error
            if DUCKDB.table not in sql.text and isinstance(error, duckdb.IOException):
                self.summary_file.discard()
                raise Unavailable("A cached summary was damaged. Try again.") from error
            self._dataset.check_sound()
            raise

    @contextmanager
    def _limited(self, cursor: duckdb.DuckDBPyConnection) -> Iterator[None]:
        self.scans += 1
        seconds = self._allowed_seconds()
        finished, deadline = Event(), time.monotonic() + seconds
        superseded = self.policy.superseded or (lambda: False)

        def watch() -> None:
            # Repeated, since an interruption that comes before the query has begun is lost.
            while not finished.wait(min(_WATCH_SECONDS, seconds)):
                if time.monotonic() >= deadline or superseded() or DRAIN.is_over:
                    cursor.interrupt()

        (timer := Thread(target=watch, daemon=True)).start()
        try:
            yield
        except duckdb.InterruptException as error:
            raise (Superseded() if superseded() else self._too_slow()) from error
        except duckdb.OutOfMemoryException as error:
            raise Unfinished(
                "Counting needs more memory than PARSETS_QUERY_MEMORY_MB allows. "
                "Try fewer axes, or a filter."
            ) from error
        finally:
            finished.set()
            timer.join()


def _parameters(sql: Sql) -> list[object]:
    return [list(value) if isinstance(value, tuple) else value for value in sql.values]


def _filled(column: Any) -> NDArray[Any]:
    if isinstance(column, np.ma.MaskedArray) and column.dtype != object:
        return np.ma.filled(column.astype(float), np.nan)
    return np.asarray(column)
