"""Tells every worker on this machine which of a page's pictures are no longer wanted."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dashboard.store import disk

_SLOTS = 8192
_FIELD_BYTES = 8
"""A slot holds two fields: a checksum, and the revision."""


class Revisions:
    """A file of fixed size. A slot that is lost, shared or damaged only lets a scan run on."""

    def __init__(self, data_dir: Path) -> None:
        self._file = data_dir / "revisions.cache"

    def publish(self, page: str, revisions: Mapping[str, int]) -> None:
        with suppress(OSError, OverflowError):
            disk.remove_folder(self._file)
            self._file.touch()
            with self._file.open("r+b", buffering=0) as file:
                for panel, revision in revisions.items():
                    file.seek(_offset(page, panel))
                    file.write(_slot(page, panel, revision))

    def is_past(self, page: str, panel: str, revision: int) -> bool:
        with suppress(OSError), self._file.open("rb", buffering=0) as file:
            file.seek(_offset(page, panel))
            slot = file.read(2 * _FIELD_BYTES)
            latest = int.from_bytes(slot[_FIELD_BYTES:], "big")
            return latest > revision and slot == _slot(page, panel, latest)
        return False


def _offset(page: str, panel: str) -> int:
    return int.from_bytes(_digest(f"{page} {panel}"), "big") % _SLOTS * 2 * _FIELD_BYTES


def _slot(page: str, panel: str, revision: int) -> bytes:
    return _digest(f"{page} {panel} {revision}") + revision.to_bytes(_FIELD_BYTES, "big")


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()[:_FIELD_BYTES]
