"""Tells every worker on this machine which of a page's pictures are no longer wanted."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

_SLOTS, _HALF = 8192, 8


class Revisions:
    """A file of fixed size. A slot that is lost or shared only lets a scan run to its end."""

    def __init__(self, data_dir: Path) -> None:
        self._file = data_dir / "revisions.cache"

    def publish(self, page: str, revisions: Mapping[str, int]) -> None:
        with suppress(OSError, OverflowError):
            self._file.touch()
            with self._file.open("r+b", buffering=0) as file:
                for panel, revision in revisions.items():
                    place, mark = _slot(page, panel)
                    file.seek(place)
                    file.write(mark + revision.to_bytes(_HALF, "big"))

    def is_past(self, page: str, panel: str, revision: int) -> bool:
        place, mark = _slot(page, panel)
        with suppress(OSError), self._file.open("rb", buffering=0) as file:
            file.seek(place)
            held = file.read(2 * _HALF)
            return held[:_HALF] == mark and int.from_bytes(held[_HALF:], "big") > revision
        return False


def _slot(page: str, panel: str) -> tuple[int, bytes]:
    digest = hashlib.sha256(f"{page} {panel}".encode(errors="replace")).digest()
    return int.from_bytes(digest[-4:], "big") % _SLOTS * 2 * _HALF, digest[:_HALF]
