"""Gives each dataset its engine."""

import threading
from pathlib import Path
from typing import NamedTuple

import cachetools
from cachetools import LRUCache

from dashboard.query.cache import Cache
from dashboard.query.duckdb_engine import DuckDbEngine
from dashboard.query.engine import Engine
from dashboard.query.spark.engine import SparkEngine
from dashboard.query.summary_files import SummaryFile
from dashboard.settings import Settings
from dashboard.store import disk
from dashboard.store.dataset import Dataset


class _StampedEngine(NamedTuple):
    engine: Engine
    stamp: disk.Stamp | None


class Engines:
    """The engines of the tables that were used last, with one cache between them."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._cache = settings, Cache(settings.cache_mb)
        self._open = LRUCache[Path, _StampedEngine](settings.open_datasets)
        self._lock = threading.Lock()

    def of(self, dataset: Dataset) -> Engine:
        """The dataset's engine, which is a new one if its file was mended or rebuilt."""
        path, stamp = dataset.path, disk.stamp(dataset.path)
        with self._lock:
            # A request that is under way can finish on a file that has just been removed.
            known = self._open.get(path)
            if known is None or known.engine.is_closed or stamp not in (None, known.stamp):
                kind = SparkEngine if dataset.schema.remote else DuckDbEngine
                self._open[path] = _StampedEngine(kind(dataset, self._settings, self._cache), stamp)
            return self._open[path].engine

    def missing_summary_files(self) -> list[SummaryFile]:
        with self._lock:
            # The base class's lookup, which doesn't count as a use.
            engines = [cachetools.Cache.__getitem__(self._open, path).engine for path in self._open]
        return [
            e.summary_file for e in engines if isinstance(e, DuckDbEngine) and e.summary_file.due
        ]

    def close_missing(self) -> None:
        """Let go of the tables whose files are gone, and of their results."""
        with self._lock:
            for path in [path for path in self._open if not path.exists()]:
                del self._open[path]
        self._cache.forget(lambda key: not key[0].exists())
