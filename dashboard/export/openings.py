"""The bytes with which every deck, workbook or report starts, whatever it holds.

A router ends a request that is silent for half a minute. These can be sent while the rest is made.
"""

import zipfile

from dashboard.export.zips import FIRST_PART, Sink, repacked, write_part

_LOCAL_HEADER_BYTES = 30
_PAGE_OPENING = b'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'


def opening_of(extension: str) -> bytes:
    if extension == "html":
        return _PAGE_OPENING
    with zipfile.ZipFile(sink := Sink(), "w") as archive:
        write_part(archive, FIRST_PART, b"")
    return sink.taken()[: _LOCAL_HEADER_BYTES + len(FIRST_PART)]


def with_opening(content: bytes, extension: str) -> bytes:
    """Give the same file in a form that starts with its kind's opening."""
    return content if content.startswith(opening_of(extension)) else repacked(content)
