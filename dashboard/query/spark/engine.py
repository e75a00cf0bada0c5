"""Runs queries on a table in Spark, which a view there makes look like a stored one."""

import math
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from itertools import accumulate, islice
from typing import Any, TypeVar

from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.query.cache import Arrays, Cache
from dashboard.query.dialect import SPARK
from dashboard.query.engine import Engine
from dashboard.query.spark import session as spark
from dashboard.query.sql import Sql, bound
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset

T = TypeVar("T")

# For this long, the table is taken to have the rows that it had when they were last counted.
TRUSTED_SECONDS = 300.0


class SparkEngine(Engine):
    dialect = SPARK

    def __init__(self, dataset: Dataset, settings: Settings, cache: Cache) -> None:
        super().__init__(dataset.path, settings, cache)
        assert dataset.schema.remote
        self._schema, self._remote = dataset.schema, dataset.schema.remote
        self._lock, self._checked = threading.Lock(), -math.inf
        self._session: Any = None

    def fetch(self, sql: Sql) -> Arrays:
        table = self._run(lambda session: _frame(session, sql).toArrow())
        return tuple(column.to_numpy() for column in table.columns)

    def records(self, sql: Sql) -> Iterator[tuple[Any, ...]]:
        def start(session: Any) -> tuple[list[Any], Iterator[Any]]:
            rows = _frame(session, sql).toLocalIterator()
            return list(islice(rows, 1)), rows

        first, rest = self._run(start)
        with spark.in_words(self._remote):
            yield from map(tuple, first)
            yield from map(tuple, rest)

    def _run(self, work: Callable[[Any], T]) -> T:
        try:
            return self._tried(work)
        except spark.SessionEnded:
            return self._tried(work)

    def _tried(self, work: Callable[[Any], T]) -> T:
        """In a thread, so that the limit also holds when the server doesn't answer at all."""
        self.scans += 1
        tag, result, late = secrets.token_hex(8), Future[T](), threading.Event()
        used: list[Any] = []

        def run() -> None:
            try:
                used.append(session := self._ready(tag))
                with spark.in_words(self._remote):
                    if not late.is_set():
                        result.set_result(work(session))
            except BaseException as error:
                result.set_exception(error)

        def cancel() -> None:
            # Again and again, since the job may be only on its way.
            while worker.is_alive():
                with suppress(Exception):
                    (used[0] if used else self._session).interruptTag(tag)
                worker.join(1)

        seconds = self._allowed_seconds()
        (worker := threading.Thread(target=run, daemon=True)).start()
        try:
            return result.result(seconds)
        except TimeoutError as error:
            late.set()
            threading.Thread(target=cancel, daemon=True).start()
            raise self._too_slow() from error
        except UserError as error:
            # A server that has restarted doesn't know this session.
            if str(error) != spark.CHANGED:
                self._session = None
            raise

    def _ready(self, tag: str) -> Any:
        """A session that has `parsets_rows`, and that marks this thread's jobs with `tag`."""
        with self._lock:
            if (session := self._session) is None:
                session = self._session = spark.connect(self._remote)
                self._checked = -math.inf
            session.addTag(tag)
            if time.monotonic() - self._checked >= TRUSTED_SECONDS:
                with spark.in_words(self._remote):
                    self._define_rows(session)
                self._checked = time.monotonic()
            return session

    def _define_rows(self, session: Any) -> None:
        """If the table is still as it was described."""
        if spark.open_table(session, self._remote) != self._remote.columns:
            raise UserError(spark.CHANGED)
        counting = "SELECT spark_partition_id() AS part, count(*) FROM parsets_source GROUP BY part"
        sizes = dict(map(tuple, session.sql(counting).collect()))
        if sum(sizes.values()) != self._schema.rows:
            raise UserError(spark.CHANGED)
        starts = accumulate((sizes.get(part, 0) for part in range(max(sizes))), initial=0)
        # The lower 33 bits count the rows of a partition.
        number = (
            f"array({', '.join(f'{start}L' for start in starts)})[spark_partition_id()] "
            f"+ monotonically_increasing_id() % {2**33} AS rowid"
        )
        fields = Sql.joined(", ", [*map(_stored, self._schema.columns), Sql(number)])
        rows = _frame(session, Sql.of("SELECT {} FROM parsets_source", fields))
        rows.createOrReplaceTempView("parsets_rows")


def _frame(session: Any, sql: Sql) -> Any:
    return session.sql(sql.text, [list(v) if isinstance(v, tuple) else v for v in sql.values])


def _stored(column: Column) -> Sql:
    """The column as a table file has it. A value that its description rules out is an error."""
    plain = Sql(spark.value(int(column.field.removeprefix("c")), column.kind))
    changed = f"raise_error('{spark.CHANGED_MARK}')"
    if column.kind == "text":
        return Sql.of(f"{{}} AS {column.field}", plain)
    known, missing = Sql("false"), "NULL" if column.missing else changed
    if column.kind == "category":
        code = Sql.of(
            "coalesce(nullif(array_position({}, {}), 0) - 1, " + changed + ")",
            bound(column.labels),
            plain,
        )
        return Sql.of(
            f"CASE WHEN {{}} IS NULL THEN {len(column.labels)} ELSE {{}} END AS {column.field}",
            plain,
            code,
        )
    if column.values:
        known = Sql.of("array_contains({}, {})", bound(column.values), plain)
    elif column.quantiles:
        known = Sql.of(
            "{} BETWEEN {} AND {}",
            plain,
            *map(bound, column.quantiles[:: len(column.quantiles) - 1]),
        )
    elif column.period:
        ends = (Sql(f"TIMESTAMP_NTZ '{end.isoformat(' ')}'") for end in column.period)
        known = Sql.of("{} BETWEEN {} AND {}", plain, *ends)
    template = f"CASE WHEN {{}} IS NULL THEN {missing} WHEN {{}} THEN {{}} ELSE {changed} END"
    return Sql.of(f"{template} AS {column.field}", plain, known, plain)
