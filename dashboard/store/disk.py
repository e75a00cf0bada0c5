"""Writing to the data folder, and what to say when that fails."""

import errno
import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, TypeVar

from dashboard.model.errors import DiskFull, Misconfigured, Unavailable
from dashboard.store import open_tables

_PROBE_BYTES = 1 << 18
_CHUNK_BYTES = 1 << 21
_TRIES_ON_WINDOWS = 20
_RETRY_SECONDS = 0.05

T = TypeVar("T")


class Stamp(NamedTuple):
    """Changes whenever a file is written to or replaced."""

    inode: int
    size: int
    modified_ns: int
    changed_ns: int


@contextmanager
def storing(folder: Path) -> Iterator[Path]:
    """Make `folder`, and turn a failure to write in it into a message."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise DiskFull from error
        lasting = error.errno in (errno.EACCES, errno.EROFS, errno.ENOTDIR, errno.EEXIST)
        kind = Misconfigured if lasting else Unavailable
        raise kind(f"Can't write to PARSETS_DATA_DIR: {error.strerror}.") from error


@contextmanager
def drafting(target: Path, telling: bool = True) -> Iterator[IO[bytes]]:
    """A file that gets the name `target` once it is whole. Unless `telling`, errors stay plain."""
    draft = target.with_name(f"{secrets.token_hex(8)}.draft")
    with storing(target.parent) if telling else nullcontext():
        try:
            with draft.open("wb") as file:
                yield file
            move(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def insisting(action: Callable[[], T]) -> T:
    """Try a few times on Windows, which refuses a file while another thread reads or moves it."""
    for _ in range(_TRIES_ON_WINDOWS - 1 if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            return action()
        time.sleep(_RETRY_SECONDS)
    return action()


def move(source: Path, target: Path) -> Path:
    """Put a file in the place of another, which may be a table that is open."""
    if sys.platform == "win32":
        open_tables.close_at(target)
    return insisting(lambda: source.replace(target))


def check_room(folder: Path) -> None:
    with storing(folder), tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(os.urandom(_PROBE_BYTES))


def flush(file: Path) -> None:
    """The file and its name must be on the disk before anything relies on them."""
    if os.name != "posix":
        return
    for path in (file, file.parent):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def listing(folder: Path) -> list[Path]:
    return list(folder.glob("*"))


def age(path: Path) -> float:
    """The seconds since a file was last written, or 0 if it is gone."""
    with suppress(OSError):
        return time.time() - path.stat().st_mtime
    return 0


def stamp(path: Path) -> Stamp | None:
    """The present state of a file, or None if it is gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return Stamp(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def remove_folder(path: Path) -> None:
    """Remove a folder that stands where a file belongs. A file stays."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)


def remove(path: Path) -> None:
    """Remove a file, or a folder in its place, if there is either."""
    remove_folder(path)
    path.unlink(missing_ok=True)


def table_of(path: Path) -> str:
    """The table's file that a cached result belongs to."""
    return f"{path.name.partition('.')[0]}.duckdb"


def erase(table: Path) -> None:
    """Erase a table and its cached results.

    The room is free at once, even if another process has it open. Windows keeps such a file.
    """
    for open_table in open_tables.at(table.parent):
        if table_of(open_table.path) == table.name:
            open_table.close()
    for path in table.parent.glob(f"{table.stem}.*"):
        remove_folder(path)
        with suppress(OSError):
            if path.stat().st_nlink == 1:
                os.truncate(path, 0)
            path.unlink()


def chunks_of(file: Path) -> Iterator[bytes]:
    with file.open("rb") as content:
        yield from iter(partial(content.read, _CHUNK_BYTES), b"")


@contextmanager
def temporary_tables() -> Iterator[Path]:
    """Give a folder that is removed when the block ends, even if tables in it are open."""
    with tempfile.TemporaryDirectory(prefix="parsets-") as folder:
        try:
            yield Path(folder)
        finally:
            open_tables.close_at(Path(folder))
