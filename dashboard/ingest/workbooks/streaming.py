"""Goes through the repeated elements of a large XML file without keeping them."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from io import TextIOWrapper
from typing import TypeVar
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from dashboard.ingest.workbooks.sheets import Damaged

T = TypeVar("T")
Holds = Callable[[Element], bool]
Quickly = Callable[[str], T | None]

_CHUNK_CHARACTERS = 1 << 16
_ROW_END = "</row>"


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    """Get an attribute, in whichever namespace it is."""
    return next((v for key, v in element.items() if key.rpartition("}")[2] == name), default)


def finished(
    archive: zipfile.ZipFile, member: str, holds: Holds, quickly: Quickly[T] = lambda text: None
) -> Iterator[Element | T]:
    """Each child of the elements that `holds` says only hold others, and then that holder, empty.

    This is three times as fast as `iterparse`, which tells Python of every element. Faster still
    is `quickly`: it gets the text of each `row`, and what it can read never reaches the parser.
    """
    builder = TreeBuilder()
    top = builder.start("top", {})
    parser = XMLParser(target=builder)
    try:
        with archive.open(member) as packed, TextIOWrapper(packed, "utf-8-sig") as file:
            rest = ""
            while chunk := file.read(_CHUNK_CHARACTERS):
                *rows, rest = (rest + chunk).split(_ROW_END)
                for text in rows:
                    if (read := quickly(text)) is not None:
                        yield read
                    else:
                        # The sibling shows that the row is complete.
                        parser.feed(f"{text}</row><sibling/>")
                        yield from _taken(top, holds, ended=False)
                if len(rest) > _CHUNK_CHARACTERS:
                    parser.feed(rest[: -len(_ROW_END)])
                    rest = rest[-len(_ROW_END) :]
                    yield from _taken(top, holds, ended=False)
            parser.feed(rest)
        builder.end("top")
        parser.close()
    except (
        ParseError,
        LookupError,
        UnicodeError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
    ) as error:
        raise Damaged from error
    yield from _taken(top, holds, ended=True)


def _taken(parent: Element, holds: Holds, ended: bool) -> Iterator[Element]:
    done = parent[:] if ended else parent[:-1]
    del parent[: len(done)]
    for child in done:
        if holds(child):
            yield from _taken(child, holds, ended=True)
        yield child
    if len(parent) and holds(parent[-1]):
        yield from _taken(parent[-1], holds, ended=False)
