"""Keeps results: in each worker's memory, and a few on the disk for all workers."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import cachetools
import numpy as np
from cachetools import LRUCache
from filelock import FileLock
from numpy.typing import NDArray

from dashboard.query.scan_policy import Superseded
from dashboard.store import cache_files, disk

Arrays = tuple[NDArray[Any], ...]


class Cache:
    """Results by what they were computed from, bounded in bytes."""

    def __init__(self, megabytes: float) -> None:
        self._entries = LRUCache[Hashable, tuple[Arrays, int]](megabytes * 1e6, lambda e: e[1])
        self._pending: dict[Hashable, Future[Arrays]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Arrays]) -> Arrays:
        """Requests that ask for the same thing at once share one computation."""
        while True:
            future, is_mine = self._shared(key, compute)
            if is_mine or not isinstance(future.exception(), Superseded):
                return future.result()

    def get_alone(self, key: Hashable, compute: Callable[[], Arrays]) -> Arrays:
        """Waits for no other request."""
        with self._lock:
            entry = self._entries.get(key)
        return entry[0] if entry else self._kept(key, compute())

    def _shared(self, key: Hashable, compute: Callable[[], Arrays]) -> tuple[Future[Arrays], bool]:
        mine = Future[Arrays]()
        with self._lock:
            if key in self._entries:
                mine.set_result(self._entries[key][0])
                return mine, True
            future = self._pending.setdefault(key, mine)
        if future is mine:
            try:
                try:
                    arrays = self._kept(key, compute())
                finally:
                    with self._lock:
                        del self._pending[key]
                mine.set_result(arrays)
            except BaseException as error:
                mine.set_exception(error)
        return future, future is mine

    def _kept(self, key: Hashable, arrays: Arrays) -> Arrays:
        size = 500 + len(repr(key)) + sum(map(_bytes, arrays))
        with self._lock:
            if size <= self._entries.maxsize:
                self._entries[key] = arrays, size
        return arrays

    def forget(self, is_outdated: Callable[[Any], bool]) -> None:
        for key, _ in self.items(is_outdated):
            with self._lock:
                self._entries.pop(key, None)

    def items(self, is_wanted: Callable[[Any], bool]) -> list[tuple[Any, Arrays]]:
        """List the entries whose keys are wanted. A key is slow to hash, so others are skipped."""
        with self._lock:
            keys = list(self._entries)
        wanted = list(filter(is_wanted, keys))
        with self._lock:
            # The base class's lookup, which doesn't count as a use.
            return [
                (key, cachetools.Cache.__getitem__(self._entries, key)[0])
                for key in wanted
                if key in self._entries
            ]


def _bytes(array: NDArray[Any]) -> int:
    texts = sum(60 + len(str(cell)) for cell in array) if array.dtype == object else 0
    return array.nbytes + texts


def on_disk(file: Path, compute: Callable[[], Arrays], waiting: bool = True) -> Arrays:
    """Computed by whichever process comes first. A disk that fails only costs time."""
    lock_file = file.with_suffix(".lock")
    with ExitStack() as stack:
        with suppress(OSError):
            disk.remove_folder(lock_file)
            stack.enter_context(FileLock(lock_file, timeout=-1 if waiting else 0))
        if cache_files.is_intact(file):
            # Damage that comes after the check makes NumPy and zipfile raise errors of many kinds.
            with suppress(Exception), file.open("rb") as stored:
                return tuple(np.load(stored).values())
        arrays = compute()
        with suppress(OSError), cache_files.writing(file) as draft, draft.open("wb") as content:
            np.savez(content, *arrays)
        return arrays
