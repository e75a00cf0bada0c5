"""A result as rows of cells, which files take as it is, and readers in words."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from dashboard.model.phrases import amount, share

Cell = str | float | datetime | None

_DIGITS = 14
"""Adding floats leaves noise in the last two of their sixteen digits."""


class DisplayColumn(NamedTuple):
    """A column for readers, which is written from one or more of a table's own."""

    heading: str
    sources: tuple[str, ...]
    write: Callable[..., str] = str
    """Gets the cells of `sources`, with NaN for an empty one."""


class Table:
    def __init__(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        shares: Container[int] = (),
        *,
        display: Sequence[DisplayColumn] = (),
        subjects: Sequence[Mapping[str, str]] = (),
        rounded: bool = True,
    ) -> None:
        """Make a table. Its computed figures are rounded, and NaN becomes an empty cell.

        `shares` are the indices of the columns that hold fractions, which are shown as percentages.
        Without `display`, readers get every column. `subjects` says what each row is about: a
        category's token by its dimension's name, or "" for a whole dimension.
        """
        self.header = header
        self.shares = shares
        self.display = display
        self.subjects = subjects
        self.rows = rows
        if rounded:
            self.rows = map(_rounded_row, rows)
            # Rows that are not a list yet stay a stream, since they can be very many.
            if isinstance(rows, list):
                self.rows = list(self.rows)

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.display] or list(self.header)

    def texts(self) -> Iterator[list[str]]:
        """Write the rows under `headings`."""
        sources = [[self.header.index(name) for name in column.sources] for column in self.display]
        for row in self.rows:
            if not self.display:
                yield [self._text(index, cell) for index, cell in enumerate(row)]
                continue
            cells = [math.nan if cell is None else cell for cell in row]
            yield [
                column.write(*(cells[index] for index in indices))
                for column, indices in zip(self.display, sources, strict=True)
            ]

    def _text(self, index: int, cell: Cell) -> str:
        if isinstance(cell, float | int):
            return share(cell) if index in self.shares else amount(cell)
        return "" if cell is None else str(cell)


def first_rows(table: Table, limit: int) -> Table:
    return Table(table.header, list(table.rows)[:limit], table.shares, display=table.display)


def rounded(figure: Any) -> float:
    """Take the noise off a computed figure, and the sign off a zero."""
    return float(f"{float(figure):.{_DIGITS}g}") + 0.0


def _rounded_row(row: Sequence[Cell]) -> list[Cell]:
    return [_rounded_cell(cell) if isinstance(cell, float) else cell for cell in row]


def _rounded_cell(figure: float) -> float | None:
    return None if math.isnan(figure) else rounded(figure)
