"""Finds out how a text's cells are set apart."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from dashboard.ingest.cells import quoted
from dashboard.ingest.formats.quoting import Dialect, Mended, rows_of
from dashboard.ingest.options import Options
from dashboard.ingest.sheet.words import RULER
from dashboard.model.errors import UserError

# Commas come last: they are the likeliest to stand inside cells.
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma"}
NO_DELIMITER = "\x1f"
_RULER_WITHIN_LINES = 20
_HEADER_WITHIN_ROWS = 60
# The share of the rows under a title that must be even, with two columns and with more.
_MIN_EVEN_PAIRS = 0.6
_WIDE_ALLOWANCE = 0.7


def declared(line: str) -> str | None:
    """Excel's first line that names the separator."""
    match = re.fullmatch(r'"?sep=([^"\r\n])"?[,;\t]*\s*', line, re.IGNORECASE)
    return match and match[1]


def dialect_of(head: Sequence[str], options: Options) -> Dialect:
    named = _chosen(options.delimiter) or (declared(head[0]) if head else None)
    lines = [line for line in head if not RULER.fullmatch(line) and not declared(line)]
    inner = _unwrapped(lines)
    delimiter = named or _guess(inner or lines)
    if inner and not _evenness(inner, delimiter):
        inner = []
        delimiter = named or _guess(lines)
    lengths = _lengths(_rows(inner or lines, delimiter)) or Counter([1])
    return Dialect(delimiter, _usual(lengths), options.stray_quotes, wrapped=bool(inner))


def ruled_columns(head: Sequence[str]) -> list[slice]:
    """Find the columns of a database console's output, where dashes underline each name."""
    for names, ruler in pairwise(head[:_RULER_WITHIN_LINES]):
        if re.fullmatch(r" *-+( +-+)+\s*", ruler) and names.strip():
            starts = [match.start() for match in re.finditer("-+", ruler)]
            return [slice(start, stop) for start, stop in pairwise([0, *starts[1:], None])]
    return []


def _chosen(text: str | None) -> str | None:
    names = {name: mark for mark, name in DELIMITERS.items()} | {"\\t": "\t", "space": " "}
    mark = names.get(text.lower(), text) if text else None
    if mark is not None and (len(mark) != 1 or mark in '"\r\n'):
        raise UserError(f"The separator must be one character or “tab”, not {quoted(mark)}.")
    return mark


def _unwrapped(lines: Sequence[str]) -> list[str]:
    """The lines without the quotes around them, if each is one quoted cell and the first is cut."""
    matches = [re.fullmatch(r'"((?:[^"]|"")*+)"[;,\t]*\s*', line) for line in lines if line.strip()]
    inner = [match[1].replace('""', '"') + "\n" for match in matches if match]
    # A name such as "City, country" has a space after its comma.
    cut = any(re.search(r"[;,|\t]\S", line) for line in inner[:1])
    return inner if cut and len(inner) == len(matches) > 1 else []


def _guess(lines: Sequence[str]) -> str:
    """The separator that gives the most even rows; for a single column, one that isn't there."""
    if lines and re.fullmatch(r'"[^"]*"( "[^"]*")+\s*', lines[0]):
        return " "
    scores = {mark: _evenness(lines, mark) for mark in DELIMITERS}
    best = max(scores, key=lambda mark: scores[mark])
    if scores[best]:
        return best
    return next((m for m in ",\t|;" if not any(m in line for line in lines)), NO_DELIMITER)


def _rows(lines: Sequence[str], mark: str) -> list[list[str]]:
    cell_rows: list[list[str]] = []
    try:
        rows = rows_of(iter(lines), Dialect(mark), Mended(), lambda cells: None)
        cell_rows.extend(row.cells for row in rows if row.cells)
    except (UserError, csv.Error):
        pass
    return cell_rows


def _lengths(rows: Sequence[list[str]]) -> Counter[int]:
    return Counter(len(row) for row in rows if len(row) > 1)


def _usual(lengths: Counter[int]) -> int:
    return max(lengths, key=lambda length: (lengths[length], length))


def _evenness(lines: Sequence[str], mark: str) -> float:
    rows = _rows(lines, mark)
    if not (lengths := _lengths(rows)):
        return 0
    usual = _usual(lengths)
    start = next(i for i, row in enumerate(rows) if len(row) == usual)
    if len(rows[0]) == 1:
        table = rows[start:]
        decimals = all(re.fullmatch(r"\W*+[0-9.,]++\W*+", mark.join(row)) for row in rows[1:])
        # In a report, titles, headings and a second table can outnumber the rows.
        even = lengths.total() if usual > 2 else lengths[usual]
        if (
            (decimals and mark == ",")
            or len(table) < 2
            or even < _MIN_EVEN_PAIRS * len(table) * (1 if usual == 2 else _WIDE_ALLOWANCE)
        ):
            return 0
    # The wrong separator cuts through quoted cells, and leaves their quotes behind.
    torn = sum(any(cell.count('"') % 2 for cell in row) for row in rows)
    # The right one cuts the header too, which commas in amounts don't.
    named = any(
        not re.search("[0-9]", "".join(row))
        for row in rows[:_HEADER_WITHIN_ROWS]
        if len(row) == usual
    )
    score = lengths[usual] - torn / 2
    if len(rows[0]) == usual:
        score += 1
    if named:
        score += 1
    return score / len(rows)
