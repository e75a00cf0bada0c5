"""Writes zip files from start to end, as they are sent."""

import io
import zipfile
from collections.abc import Callable
from typing import Any

FIRST_PART = "[Content_Types].xml"


class Sink(io.RawIOBase):
    """A file that can't seek, so that a zip is written from start to end."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def taken(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


def repacked(content: bytes, edit: Callable[[bytes], bytes] = bytes) -> bytes:
    """Write an Office file anew, with `edit` applied to each part.

    Each part's size and checksum then follow it, so the first header is always the same.
    """
    source, sink = zipfile.ZipFile(io.BytesIO(content)), Sink()
    with zipfile.ZipFile(sink, "w") as archive:
        for name in sorted(source.namelist(), key=lambda name: name != FIRST_PART):
            write_part(archive, name, edit(source.read(name)))
    return sink.taken()


def write_part(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    # A ZipInfo has a fixed date, where a name alone would get the present time.
    archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
