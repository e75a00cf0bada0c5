"""Keeps the slices beside their tables, as a cache of bounded size."""

import hashlib
import os
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

import duckdb
from filelock import FileLock

from dashboard.model.restriction import SlicePlan
from dashboard.model.view import View
from dashboard.query.engines import Engines
from dashboard.query.query import Query
from dashboard.query.slices.writing import write_slice
from dashboard.settings import Settings
from dashboard.store import cache_files, disk
from dashboard.store.dataset import Dataset

_DIGEST_LENGTH = 32


class SliceFiles:
    def __init__(
        self,
        settings: Settings,
        engines: Engines,
        workplace: Callable[[], AbstractContextManager[Path]],
    ) -> None:
        self._settings, self._engines, self._workplace = settings, engines, workplace
        # Each takes a query's memory. They never wait for an import's turn.
        self._one_at_a_time = threading.Lock()

    def path_of(self, whole: Dataset, plan: SlicePlan) -> Path | None:
        """Give the slice's file, which is written if need be. None if it would have no row."""
        path = whole.path.with_suffix(f".slice-{_digest(plan)}.duckdb")
        if not cache_files.is_intact(path):
            with disk.storing(path.parent), FileLock(path.with_suffix(".lock")):
                has_rows = cache_files.is_intact(path) or self._write(whole, plan, path)
            if not has_rows:
                with suppress(OSError):
                    disk.remove(path.with_suffix(".lock"))
                return None
            self._make_room(path)
        with suppress(OSError):
            # The table's own time must stay, or every worker would open it anew.
            os.utime(cache_files.seal_path(path))
        return path

    def _write(self, whole: Dataset, plan: SlicePlan, path: Path) -> bool:
        query = Query(self._engines.of(whole), whole.schema, View(dataset=whole.id))
        with self._one_at_a_time, self._workplace() as folder:
            try:
                written = write_slice(query, plan, folder, self._settings)
            except duckdb.Error:
                whole.check_sound()
                raise
            if written:
                cache_files.publish(written, path)
        return written is not None

    def _make_room(self, newest: Path) -> None:
        """Remove the slices that were used longest ago, with their cached results."""
        files: dict[str, list[Path]] = {}
        for file in newest.parent.glob("*.slice-*"):
            files.setdefault(".".join(file.name.split(".")[:2]), []).append(file)
        stamps = {name: [*filter(None, map(disk.stamp, paths))] for name, paths in files.items()}
        sizes = {name: sum(stamp.size for stamp in stamps[name]) for name in files}
        last_use = {name: max((s.modified_ns for s in stamps[name]), default=0) for name in files}
        excess = sum(sizes.values()) - self._settings.slices_mb * 1e6
        for name in sorted(files.keys() - {newest.stem}, key=last_use.__getitem__):
            if excess <= 0:
                return
            excess -= sizes[name]
            for file in files[name]:
                with suppress(OSError):
                    disk.remove(file)


@lru_cache(maxsize=256)
def _digest(plan: SlicePlan) -> str:
    """Another release may write a slice in another way, and so gets other names."""
    text = f"{version('parsets-dashboard')} {plan.model_dump_json()}"
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_DIGEST_LENGTH]
