"""Gives each dataset its engine."""

import threading
from pathlib import Path

import cachetools
from cachetools import LRUCache

from dashboard.query.cache import Cache
from dashboard.query.duckdb_engine import DuckDbEngine
from dashboard.query.engine import Engine
from dashboard.query.spark.engine import SparkEngine
from dashboard.query.stand_in_files import StandInFile
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset


class Engines:
    """The engines of the tables that were used last, with one cache between them."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._cache = settings, Cache(settings.cache_mb)
        self._open = LRUCache[Path, Engine](settings.open_datasets)
        self._lock = threading.Lock()

    def of(self, dataset: Dataset) -> Engine:
        path, shared = dataset.path, (self._settings, self._cache)
        with self._lock:
            if path not in self._open:
                kind = SparkEngine if dataset.schema.remote else DuckDbEngine
                self._open[path] = kind(dataset, *shared)
            return self._open[path]

    def lacking_stand_ins(self) -> list[StandInFile]:
        with self._lock:
            # The base class's lookup, which doesn't count as a use.
            engines = [cachetools.Cache.__getitem__(self._open, path) for path in self._open]
        return [e.kept for e in engines if isinstance(e, DuckDbEngine) and e.kept.due]

    def close_missing(self) -> None:
        """Let go of the tables whose files are gone, and of their results."""
        with self._lock:
            for path in [path for path in self._open if not path.exists()]:
                del self._open[path]
        self._cache.forget(lambda key: not key[0].exists())
