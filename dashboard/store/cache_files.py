"""Files that are only a cache. Each has a seal beside it, and is used only while that fits.

The seal is a checksum of the file's name and content. So one test finds every kind of damage,
including a file that is well formed and holds something else.
"""

import secrets
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from dashboard.store import disk

_SETTLED_NANOSECONDS = 2_000_000_000
"""Some file systems count time this coarsely, so a newer file could change and keep its stamp."""
_REMEMBERED_CHECKSUMS = 4096


def is_intact(file: Path) -> bool:
    """Whether a file is as it was sealed. One that hasn't changed is read once in each process."""
    try:
        seal = seal_path(file).read_bytes()
        stamp = disk.stamp(file)
        if stamp and time.time_ns() - stamp.changed_ns > _SETTLED_NANOSECONDS:
            return seal == _remembered_checksum(file, stamp)
        return seal == _checksum(file, file.name)
    except OSError:
        return False


def is_sealed(file: Path) -> bool:
    """Whether a file was written as a cache, whatever has become of it since."""
    return seal_path(file).is_file()


@contextmanager
def writing(file: Path) -> Iterator[Path]:
    """Give a path to write to, which is sealed and named `file` when the block ends."""
    draft = file.with_name(f"{secrets.token_hex(8)}.draft")
    try:
        yield draft
        publish(draft, file)
    finally:
        disk.remove(draft)


def publish(draft: Path, file: Path) -> None:
    """Seal a finished file, and move it into the place of whatever is called `file`."""
    seal = seal_path(file)
    for path in (file, seal):
        disk.remove_folder(path)
    with disk.drafting(seal, telling=False) as seal_draft:
        seal_draft.write(_checksum(draft, file.name))
    disk.move(draft, file)


def discard(file: Path) -> None:
    for path in (file, seal_path(file)):
        with suppress(OSError):
            disk.remove(path)


def seal_path(file: Path) -> Path:
    return file.with_name(f"{file.name}.seal")


def _checksum(file: Path, name: str) -> bytes:
    """CRC-32 finds accidents, and is quick enough for a table that a request is waiting for."""
    crc = zlib.crc32(name.encode(errors="replace"))
    size = 0
    for chunk in disk.chunks_of(file):
        crc = zlib.crc32(chunk, crc)
        size += len(chunk)
    return f"{size} {crc:08x}".encode()


@lru_cache(maxsize=_REMEMBERED_CHECKSUMS)
def _remembered_checksum(file: Path, stamp: disk.Stamp) -> bytes:
    return _checksum(file, file.name)
