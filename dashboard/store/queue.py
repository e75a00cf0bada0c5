"""Lets one import at a time run on an instance, whichever worker or command starts it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from dashboard.store.disk import remove_folder, storing

WAITING = "Waiting for another import to finish"


@contextmanager
def turn(data_dir: Path, waiting: Callable[[], None]) -> Iterator[None]:
    """Calls `waiting` again and again until the turn has come. It may raise to give up."""
    lock_file = data_dir / "imports.lock"
    remove_folder(lock_file)
    lock = FileLock(lock_file)
    while not lock.is_locked:
        with storing(data_dir):
            try:
                lock.acquire(timeout=0.3)
            except Timeout:
                waiting()
    try:
        yield
    finally:
        lock.release()
