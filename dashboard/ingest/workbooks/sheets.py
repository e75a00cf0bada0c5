"""A sheet, as each kind of workbook hands it on, and a copy of its rows on disk."""

import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, repeat
from pathlib import Path
from typing import NamedTuple

from dashboard.ingest.sheet.rows import OF_SHEET, Lines, Marks, Row
from dashboard.ingest.workbooks.number_formats import Format

_BATCH_ROWS = 2000


class Range(NamedTuple):
    """The first and last row, counted from 1, and the first and last column, counted from 0."""

    top: int
    bottom: int
    left: int
    right: int


class Damaged(Exception):
    """The file breaks the rules of its format."""


@dataclass
class Findings:
    """What a reader has met once it has given all the rows."""

    max_columns: int
    check_width: Callable[[int], None]
    merged: list[Range] = field(default_factory=list)
    fractions: set[int] = field(default_factory=set)
    """The columns with a number that isn't whole."""
    durations: set[int] = field(default_factory=set)
    errors: Lines = field(default_factory=Lines)
    unsaved: Lines = field(default_factory=Lines)
    """Formulas without a value."""
    far: Lines = field(default_factory=Lines)
    """Cells past the last column that a table can have."""

    def formatted(self, format: Format, number: float, column: int) -> str:
        if format.duration:
            self.durations.add(column)
        elif format.money or (format.decimals and number % 1):
            self.fractions.add(column)
        return format.text(number)

    def row(self, line: int, cells: dict[int, str], **marks: int) -> Row:
        """Takes memory for the cells that are filled, and the blanks between those near by."""
        last = max(cells, default=-1)
        if last >= self.max_columns:
            self.check_width(len(cells))
            self.far.add(line)
            cells = {column: text for column, text in cells.items() if column < self.max_columns}
            last = max(cells, default=-1)
        listed = list(map(cells.get, range(last + 1), repeat("")))
        return Row(line, listed, Marks(**marks) if marks and any(marks.values()) else OF_SHEET)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Sheet:
    name: str
    read: Callable[[Findings], Iterator[Row]]
    hidden: bool = False


class Spool:
    """A workbook names its merged cells after its rows, and is slow to read twice."""

    def __init__(self, sheet: Sheet, findings: Findings, path: Path) -> None:
        self.name = sheet.name
        self.findings = findings
        self._path = path
        rows = (
            (r.line, r.cells, r.marks is not OF_SHEET and r.marks) for r in sheet.read(findings)
        )
        with path.open("wb") as file:
            while batch := list(islice(rows, _BATCH_ROWS)):
                pickle.dump(batch, file)
        findings.merged.sort(reverse=True)

    def rows(self) -> Iterator[Row]:
        waiting = self.findings.merged.copy()
        open_: list[tuple[Range, str]] = []
        for row in self._stored():
            while waiting and waiting[-1].top <= row.line:
                merged = waiting.pop()
                open_.append((merged, row.cell(merged.left) if merged.top == row.line else ""))
            if open_:
                open_ = [
                    (merged, value)
                    for merged, value in open_
                    if value and merged.bottom >= row.line
                ]
                self._merge(row, open_)
            yield row

    def _merge(self, row: Row, ranges: list[tuple[Range, str]]) -> None:
        if not any(row.cells):
            return
        limit = self.findings.max_columns - 1
        across = tuple(
            (left, min(right, limit)) for (_, _, left, right), _ in ranges if right > left
        )
        from_above = [(left, value) for (top, _, left, _), value in ranges if top < row.line]
        for column, value in from_above:
            row.cells += [""] * (column + 1 - len(row.cells))
            row.cells[column] = value
        row.marks = replace(row.marks, across=across, continued=tuple(c for c, _ in from_above))

    def _stored(self) -> Iterator[Row]:
        with self._path.open("rb") as file:
            while file.peek(1):
                for line, cells, marks in pickle.load(file):
                    yield Row(line, cells, marks or OF_SHEET)
