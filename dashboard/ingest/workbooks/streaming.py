"""Goes through the repeated elements of a large XML file without keeping them."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from dashboard.ingest.workbooks.sheets import Damaged

_CHUNK = 1 << 16


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    """In whichever namespace."""
    return next((v for key, v in element.items() if key.rpartition("}")[2] == name), default)


def finished(
    archive: zipfile.ZipFile, member: str, holds: Callable[[Element], bool]
) -> Iterator[tuple[Element, Element]]:
    """Each child, with its parent, of the elements that `holds` says only hold others.

    Such a holder comes too, after its children and without them. This is three times as fast as
    `iterparse`, which tells Python of every element.
    """
    builder = TreeBuilder()
    top, parser = builder.start("top", {}), XMLParser(target=builder)
    try:
        with archive.open(member) as file:
            while chunk := file.read(_CHUNK):
                parser.feed(chunk)
                yield from _taken(top, holds, ended=False)
        builder.end("top")
        parser.close()
    except (ParseError, KeyError, LookupError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise Damaged from error
    yield from _taken(top, holds, ended=True)


def _taken(
    parent: Element, holds: Callable[[Element], bool], ended: bool
) -> Iterator[tuple[Element, Element]]:
    done = parent[:] if ended else parent[:-1]
    del parent[: len(done)]
    for child in done:
        if holds(child):
            yield from _taken(child, holds, ended=True)
        yield parent, child
    if len(parent) and holds(parent[-1]):
        yield from _taken(parent[-1], holds, ended=False)
