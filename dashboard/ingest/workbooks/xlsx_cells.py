"""The XML of a sheet's rows and strings, as plain values."""

import re
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

Cell = tuple[str, str, str, str]
"""Its column's letters, its style, its type, and its value. Any can be empty."""

_ROW = re.compile(r'\s*<row r="([0-9]+)"([^<>]*)(?<!/)>')
_CELL = re.compile(
    r'([A-Z]+)"(?: s="([0-9]+)")?(?: t="([a-zA-Z]+)")?'
    r"(?: ?/>|>(?:<v>|<is><t>)([^<&_]*)(?:</v>|</t></is>)</c>)\s*"
)
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"


class Written(NamedTuple):
    line: int
    """0 if the file doesn't number it."""
    hidden: bool
    cells: list[Cell]
    formulas: dict[int, str]
    """The formulas, by their cells' indexes."""


def pieces_of(text: str) -> tuple[int, list[str]] | None:
    """A row's number, and each cell's XML without it, so that cells of other rows can be equal.

    None for a row that needs a parser.
    """
    if not (row := _ROW.match(text)) or "hidden" in row[2]:
        return None
    bare = text[row.end() :].replace(f'{row[1]}"', '"')
    before, *pieces = bare.split('<c r="')
    # Otherwise a style or a text ends as the row's number does.
    intact = len(text) - row.end() - len(bare) == len(pieces) * len(row[1])
    return (int(row[1]), pieces) if intact and pieces and not before.strip() else None


def of_piece(piece: str) -> tuple[str, ...] | None:
    """A `Cell` with a plain value, as nearly all have."""
    match = _CELL.fullmatch(piece)
    return match.groups("") if match else None


def of_element(row: Element) -> Written:
    cells = []
    formulas = {}
    for index, cell in enumerate(row):
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        if "f" in parts:
            formulas[index] = parts["f"].text or ""
        value = ""
        if "is" in parts:
            value = text_of(parts["is"])
        elif "v" in parts:
            value = parts["v"].text or ""
        letters = cell.get("r", "").rstrip(_DIGITS)
        cells.append((letters, cell.get("s", ""), cell.get("t", ""), value))
    return Written(int(row.get("r") or 0), row.get("hidden") in ("1", "true"), cells, formulas)


def text_of(string: Element) -> str:
    """Get a string's text, without the phonetic reading that Japanese text can carry."""
    if len(string) == 1 and not len(string[0]):
        text = string[0].text or ""
    else:
        runs = (*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t"))
        text = "".join(run.text or "" for run in runs)
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


@cache
def column_of(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    before = column_of(letters[:-1]) + 1 if letters[:-1] else 0
    return 26 * before + ord(letters[-1]) - ord("A")


def line_and_column(name: str) -> tuple[int, int]:
    letters = name.rstrip(_DIGITS)
    return int(name[len(letters) :]), column_of(letters)
