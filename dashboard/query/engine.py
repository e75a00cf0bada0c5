"""What runs queries on one dataset, within the time limit, and keeps their results."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from copy import copy
from pathlib import Path
from typing import Any, Self, TypeVar

from dashboard.draining import DRAIN, Restarting
from dashboard.model.errors import Unfinished
from dashboard.query import time_limit
from dashboard.query.cache import Arrays, Cache, on_disk
from dashboard.query.dialect import Dialect
from dashboard.query.scan_policy import ScanPolicy, ScanTooLong, Superseded
from dashboard.query.sql import Sql
from dashboard.query.summary_tables import SummaryTable
from dashboard.settings import Settings, variable

T = TypeVar("T")


class Engine(ABC):
    dialect: Dialect

    def __init__(self, path: Path, settings: Settings, cache: Cache) -> None:
        self.path, self._settings, self._cache = path, settings, cache
        self.scans, self.policy = 0, ScanPolicy()
        self.memory_bytes = settings.query_memory_mb * 1e6
        self.quick_values = settings.quick_scan_millions * 1e6

    @property
    def is_closed(self) -> bool:
        """Whether it has let go of its file, which was about to be removed."""
        return False

    def with_policy(self, policy: ScanPolicy) -> Self:
        engine = copy(self)
        engine.policy = policy
        return engine

    def expect(self, values: float) -> None:
        """Check the policy before a scan that reads this many values."""
        if self.policy.fast_only and values > self.quick_values:
            raise ScanTooLong
        if self.policy.superseded and self.policy.superseded():
            raise Superseded

    def hashed(self, field: str, modulus: int) -> str:
        """SQL for a whole number below `modulus` that follows from the field's value alone."""
        return self.dialect.hashed.format(field, modulus)

    def summary_tables(self) -> Mapping[str, SummaryTable]:
        """Give the summary tables that are ready, by name."""
        return {}

    def sidecar_path(self, key: Hashable, suffix: str) -> Path:
        """A file for a result, which is removed with the table's."""
        digest = hashlib.sha256(repr(key).encode(errors="replace")).hexdigest()[:24]
        return self.path.with_suffix(f".{digest}.{suffix}")

    @abstractmethod
    def fetch(self, sql: Sql) -> Arrays:
        """The result's columns. NULL in a column of numbers is NaN."""

    @abstractmethod
    def records(self, sql: Sql) -> Iterator[tuple[Any, ...]]:
        """The result's rows, as a stream. The time limit holds until the first is ready."""

    def cached(self, sql: Sql) -> Arrays:
        return self.memoize(sql, lambda: self.fetch(sql))

    def memoize(self, key: Hashable, compute: Callable[[], Arrays]) -> Arrays:
        get = self._cache.get_alone if self.policy.fast_only else self._cache.get
        return get((self.path, key), compute)

    def cache_on_disk(self, key: Hashable, compute: Callable[[], Arrays]) -> Arrays:
        """Memoize a result, and keep it beside the table's file too."""
        waiting = not self.policy.fast_only
        return self.memoize(key, lambda: on_disk(self.sidecar_path(key, "npz"), compute, waiting))

    def cache_entries(self, kind: type[T]) -> list[tuple[T, Arrays]]:
        """The memoized results whose keys are of this type."""

        def is_wanted(full_key: tuple[Path, Hashable]) -> bool:
            path, key = full_key
            return type(key) is kind and path == self.path

        return [(key, arrays) for (_, key), arrays in self._cache.items(is_wanted)]

    def _allowed_seconds(self) -> float:
        """Give the time that a query may take, if the request has any left."""
        if (seconds_left := time_limit.seconds_left()) <= 0:
            raise self._too_slow()
        return min(self._settings.query_seconds, seconds_left)

    def _too_slow(self) -> Unfinished:
        if DRAIN.is_over:
            return Restarting()
        setting = "request_seconds" if time_limit.seconds_left() <= 0 else "query_seconds"
        return Unfinished(
            f"Counting took over {getattr(self._settings, setting):g} s ({variable(setting)}), "
            "and was stopped. Try fewer axes, or a filter."
        )
