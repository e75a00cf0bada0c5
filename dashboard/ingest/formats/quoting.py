"""Cuts a text into rows and cells, also where its quotation marks break the rules."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from dashboard.ingest.sheet.rows import Row
from dashboard.model.errors import UserError

MAX_CELL = 1_000_000
csv.field_size_limit(MAX_CELL)


@dataclass
class Mended:
    """The lines on which the rules had to be bent, by how."""

    stray: set[int] = field(default_factory=set)
    escaped: set[int] = field(default_factory=set)
    wrapped: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    width: int = 0
    """The usual number of cells, if that is known."""
    stray_quotes: bool = True
    wrapped: bool = False
    """Each line was quoted whole, as if it were one cell."""

    def reader(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        spaces = self.delimiter != " "
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=spaces, strict=strict)

    def is_well_quoted(self, lines: Sequence[str]) -> bool:
        """An unclosed quote swallows the rows after it, which only the strict reader notices."""
        tight = (re.sub(f'" +(?={re.escape(self.delimiter)}|\\s*$)', '"', text) for text in lines)
        try:
            return len(list(self.reader(tight, strict=True))) == 1
        except csv.Error:
            return False

    def leniently(self, line: str, backslashes: bool = False) -> list[str]:
        """A quotation mark that doesn't enclose a whole cell of this line is part of its text."""
        cells = []
        text = line.rstrip("\r\n") + self.delimiter
        for quoted, plain in _cell_pattern(self.delimiter, backslashes).findall(text):
            cell = quoted.replace('""', '"') if quoted else plain
            cells.append(re.sub(r'\\(["\\])', r"\1", quoted or plain) if backslashes else cell)
        return cells


@cache
def _cell_pattern(delimiter: str, backslashes: bool) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    inside = r'[^"\\]|\\.' if backslashes else '[^"]|""'
    return re.compile(f'(?: *+"((?:{inside})*+)" *+|([^{mark}]*+)){mark}')


def rows_of(
    lines: Iterator[str], dialect: Dialect, mended: Mended, check: Callable[[int], None]
) -> Iterator[Row]:
    """`check` is told the number of cells of a very long line, before they take any memory."""
    line = 1
    record: list[str] = []
    again = deque[str]()

    def fed() -> Iterator[str]:
        while text := again.popleft() if again else next(lines, ""):
            if len(text) > MAX_CELL // 10 and not record:
                check(re.sub('"[^"]*"', "", text).count(dialect.delimiter) + 1)
            record.append(text)
            yield text

    reader = dialect.reader(fed())
    while True:
        try:
            cells = next(reader, None)
        except csv.Error:
            cells = _mend(None, record, line, dialect, mended)
        else:
            if cells is None:
                return
            if '"' not in record[0] or not (
                mended_cells := _mend(cells, record, line, dialect, mended)
            ):
                yield Row(line, cells)
                line += len(record)
                record.clear()
                continue
            cells = mended_cells
        yield Row(line, cells or [])
        again.extendleft(record[:0:-1])
        line = line + 1
        reader = dialect.reader(fed())
        record.clear()


def _mend(
    cells: list[str] | None, record: list[str], line: int, dialect: Dialect, mended: Mended
) -> list[str] | None:
    """The cells of the record's first line, unless the usual reading of the record stands."""
    first = record[0]
    width = dialect.width
    whole = cells is not None and len(record) == 1 and not cells[-1].endswith(("\n", "\r"))
    if whole and cells and first.startswith('"') and not any(cells[1:]):
        inner = dialect.leniently(cells[0])
        if dialect.wrapped or (len(inner) == width > 1 and '"' in cells[0]):
            mended.wrapped.add(line)
            return inner
    if '\\"' in first and not (cells and len(cells) == width and dialect.is_well_quoted(record)):
        escaped = dialect.leniently(first, backslashes=True)
        if len(escaped) == width or (not width and not dialect.is_well_quoted(record)):
            mended.escaped.add(line)
            return escaped
    if whole:
        return None
    sound = cells is not None and dialect.is_well_quoted(record)
    alone = dialect.leniently(first)
    fits = dialect.stray_quotes and len(first) < MAX_CELL and (len(alone) == width or not width)
    if fits and (not sound or _are_rows([alone, *map(dialect.leniently, record[1:])], dialect)):
        mended.stray.add(line)
        return alone
    if sound:
        return None
    raise UserError(
        f"A cell on line {line:,} opens a quotation mark that is never closed, or is "
        "over a million characters long. Mend that line, and try again."
    )


def _are_rows(lines: Sequence[list[str]], dialect: Dialect) -> bool:
    """Whether the lines of a cell are rows of the table, between two stray quotation marks."""
    filled = [cells for cells in lines if cells != [""]]
    if dialect.width < 2 or any(len(cells) != dialect.width for cells in filled):
        return False
    # An address or a comment can have as many commas in each line, but a space follows those.
    prose = dialect.delimiter == "," and any(
        cell.startswith(" ") for cells in filled for cell in cells[1:]
    )
    numbered = [tuple(cell[:1].isdigit() for cell in cells) for cells in filled]
    alike = any(map(all, zip(*numbered, strict=True)))
    return alike or (not prose and (len(filled) > 2 or dialect.width > 2))
