"""Writes a table's summary tables into a file beside it, and opens that."""

import logging
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import duckdb
import numpy as np

from dashboard import memory
from dashboard.ingest.staging import STORAGE, literal
from dashboard.model.schema import Column, Schema
from dashboard.query.summary_tables import COMBINATIONS, SAMPLE, SummaryTable
from dashboard.settings import Settings
from dashboard.store import cache_files, disk
from dashboard.store.dataset import Dataset

MIN_ROWS = 200_000
"""A shorter table is counted as quickly without them."""
_SAMPLE_ROWS = 100_000
_MAX_COMBINATIONS = 1_000_000
_MIN_SHRINKAGE = 10
"""A summary table is at least so many times shorter than its table."""
_MAX_SUMMED = 8
_MAX_NARROW_LABELS = 20
_MAX_SMALL_RANGE = 200

_log = logging.getLogger(__name__)


class SummaryFile:
    def __init__(self, db: duckdb.DuckDBPyConnection, dataset: Dataset, settings: Settings) -> None:
        """`db` may open this file, once it is shut off from all others."""
        self._db, self._table, self._schema = db, dataset.path, dataset.schema
        self._path, self._settings = dataset.path.with_suffix(".summaries-1"), settings
        self._lock, self._failed = threading.Lock(), False
        self._attached: dict[str, SummaryTable] = {}
        self._attached_stamp: disk.Stamp | None = None
        self._writer: duckdb.DuckDBPyConnection | None = None
        db.execute("SET allowed_paths = ?", [[str(self._path), f"{self._path}.wal"]])

    @property
    def due(self) -> bool:
        if self._schema.rows < MIN_ROWS or self._failed:
            return False
        return not cache_files.is_intact(self._path)

    def ready(self) -> Mapping[str, SummaryTable]:
        """The summary tables that can be queried. A file that has changed is checked anew."""
        if self._schema.rows < MIN_ROWS:
            return {}
        with self._lock:
            stamp = disk.stamp(self._path)
            if stamp != self._attached_stamp:
                self._attached = self._attach() if stamp else {}
                self._attached_stamp = stamp
            return self._attached

    def _attach(self) -> dict[str, SummaryTable]:
        if cache_files.is_intact(self._path):
            with suppress(duckdb.Error), self._db.cursor() as db:
                db.execute("DETACH DATABASE IF EXISTS summaries")
                db.execute(f"ATTACH {literal(str(self._path))} AS summaries (READ_ONLY)")
                return _described(db, self._schema)
        self.discard()
        return {}

    def discard(self) -> None:
        """Remove a file that may be damaged, so that it is written anew."""
        self._attached = {}
        cache_files.discard(self._path)

    def write(self, scratch: str) -> None:
        """Within an import's memory. The file appears whole or not at all."""
        draft, budget = self._table.with_suffix(".summaries.draft"), self._settings.import_memory_mb
        config = {"temp_directory": scratch, "autoinstall_known_extensions": "false"}
        try:
            disk.remove(draft)
            # Earlier releases kept them under this name, with other columns.
            cache_files.discard(self._table.with_suffix(".stand-ins-1"))
            with duckdb.connect(config={**config, "memory_limit": f"{budget}MB"}) as db:
                self._writer = db
                db.execute(memory.fitting_threads(budget))
                db.execute(f"ATTACH {literal(str(self._table))} AS stored (READ_ONLY)")
                db.execute(
                    f"ATTACH {literal(str(draft))} AS summaries (BLOCK_SIZE 16384, {STORAGE})"
                )
                _write_sample(db, self._schema)
                _write_combinations(db, self._schema)
            cache_files.publish(draft, self._path)
        except (duckdb.Error, OSError) as error:
            _log.warning("A table goes without its summary tables: %s", type(error).__name__)
            self._failed = True
            cache_files.discard(draft)

    def interrupt(self) -> None:
        """Have a `write` in another thread give up."""
        if self._writer:
            with suppress(duckdb.Error):
                self._writer.interrupt()


def _described(db: duckdb.DuckDBPyConnection, schema: Schema) -> dict[str, SummaryTable]:
    """Describe the tables in the file that is attached as `summaries`."""
    tables, fields = {}, frozenset(column.field for column in schema.columns)
    listing = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE database_name = ?"
    for name, stored_fields in db.execute(f"{listing} GROUP BY ALL", ["summaries"]).fetchall():
        [(rows, row_count)] = db.execute(
            f"SELECT count(*), sum(row_count) FROM summaries.{name}"
        ).fetchall()
        if rows and round(row_count) == schema.rows:
            summed = frozenset(field for field in fields if f"sum_{field}" in stored_fields)
            sampling_factor = schema.rows / rows if name == SAMPLE else 1
            tables[name] = SummaryTable(
                name, rows, fields.difference(stored_fields), summed, sampling_factor
            )
    return tables


def _write_sample(db: duckdb.DuckDBPyConnection, schema: Schema) -> None:
    # A hash picks the same rows on every instance, and doesn't fall in step with a pattern in them.
    picked = (
        f"stored.rows WHERE hash(rowid) % {max(_MIN_SHRINKAGE, schema.rows // _SAMPLE_ROWS)} = 0"
    )
    [(rows,)] = db.execute(f"SELECT count(*) FROM {picked}").fetchall()
    row_count = f"{schema.rows / max(1, rows):.17e} AS row_count"
    db.execute(f"CREATE TABLE summaries.{SAMPLE} AS SELECT *, {row_count} FROM {picked}")


def _write_combinations(db: duckdb.DuckDBPyConnection, schema: Schema) -> None:
    """Write the combinations of as many columns as leave them much fewer than the rows."""
    limit = min(_MAX_COMBINATIONS, schema.rows // _MIN_SHRINKAGE)
    for columns in _choices(schema):
        keys = ", ".join(column.field for column in columns)
        repeating = f"SELECT count(DISTINCT hash({keys})) < 0.98 * count(*) FROM summaries.{SAMPLE}"
        few = f"SELECT approx_count_distinct(hash({keys})) <= {limit} FROM stored.rows"
        if all(db.execute(predicate).fetchall()[0][0] for predicate in (repeating, few)):
            sums = "".join(
                f", coalesce(fsum({f}), 0) AS sum_{f}, coalesce(fsum({f} * {f}), 0) AS squares_{f}"
                for f in _summed(schema, columns)
            )
            db.execute(
                f"""CREATE TABLE summaries.{COMBINATIONS} AS
                    SELECT {keys}, count(*)::DOUBLE AS row_count{sums}
                    FROM stored.rows GROUP BY ALL"""
            )
            return


def _choices(schema: Schema) -> Iterator[list[Column]]:
    informative = [c for c in schema.columns if c.informative or c.kind == "multi"]
    listed = [c for c in informative if c.kind == "category" or c.values]
    # Ages and counts repeat, where amounts and weights don't.
    small = [
        c
        for c in informative
        if c.whole and c.quantiles and np.ptp(c.quantiles) <= _MAX_SMALL_RANGE
    ]
    narrow = [c for c in listed if len(c.labels) <= _MAX_NARROW_LABELS]
    ways = informative, listed + [c for c in small if not c.values], listed, narrow
    return filter(None, {len(columns): columns for columns in ways}.values())


def _summed(schema: Schema, keys: Sequence[Column]) -> list[str]:
    """The other columns that could size the ribbons, with the dataset's own weight first."""
    key_fields, weight = {column.field for column in keys}, schema.weight and schema.weight.column
    sizes = [c for c in schema.columns if c.informative and c.quantiles and c.quantiles[0] >= 0]
    sizes.sort(key=lambda column: column.name != weight)
    return [column.field for column in sizes if column.field not in key_fields][:_MAX_SUMMED]
