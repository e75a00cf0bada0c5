"""Lets imports and exports take turns on an instance, whichever worker or command starts them."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from dashboard import memory
from dashboard.settings import Settings
from dashboard.store.disk import remove_folder, storing

WAITING = "Waiting for another import or export to finish"
IMPORTS = ("imports.lock",)
_EXPORTS = ("exports-1.lock", "exports-2.lock")
_RETRY_SECONDS = 0.1


def export_locks(settings: Settings) -> Sequence[str]:
    """Give exports turns of their own, as far as the memory has room beside an import."""
    if not settings.memory_mb:
        return _EXPORTS
    beside_import = memory.offloaded_at_once(settings.memory_mb, settings.import_memory_mb) - 1
    return _EXPORTS[:beside_import] or IMPORTS


@contextmanager
def turn(
    data_dir: Path, waiting: Callable[[], None], locks: Sequence[str] = IMPORTS
) -> Iterator[None]:
    """Call `waiting` again and again until one of the locks is free. It may raise to give up."""
    while not (lock := _free_lock(data_dir, locks)):
        time.sleep(_RETRY_SECONDS)
        waiting()
    try:
        yield
    finally:
        lock.release()


def _free_lock(data_dir: Path, names: Sequence[str]) -> FileLock | None:
    for name in names:
        remove_folder(data_dir / name)
        lock = FileLock(data_dir / name)
        with storing(data_dir), suppress(Timeout):
            lock.acquire(blocking=False)
            return lock
    return None
