"""The rows of a sheet or a text, as every format hands them on."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from dashboard.ingest.cells import clean
from dashboard.ingest.sheet.words import RULER

NAMED_LINES = 20
"""A note names so many lines, and counts the rest."""
HEAD_ROWS = 200
"""So many rows are looked at to learn what a table's rows are like."""


@dataclass(frozen=True, slots=True)
class Marks:
    """What a workbook says about a row, beside its values. Columns count from 0."""

    trimmed: bool = True
    """Blank cells at the row's end aren't given, so its length says nothing."""
    hidden: bool = False
    bold: bool = False
    indent: int = 0
    """This and `bold` are of its first cell."""
    computed: bool = False
    """Every filled cell is a formula."""
    totalling: bool = False
    """A formula adds up cells of its own column."""
    across: tuple[tuple[int, int], ...] = ()
    """The first and last column of each merged cell. Only the first has its value."""
    continued: tuple[int, ...] = ()
    """The columns in which a merged cell comes down from above, and has given its value."""


OF_TEXT = Marks(trimmed=False)
OF_SHEET = Marks()


@dataclass(slots=True)
class Row:
    line: int
    """The line or row of the file that it starts on, counted from 1."""
    cells: list[str]
    marks: Marks = OF_TEXT
    gap: int = 0
    """The number of empty rows before it."""
    index: int = 0
    """Its index among the rows that aren't empty."""

    def cleaned(self) -> "Row":
        return replace(self, cells=[clean(cell) for cell in self.cells])

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def columns(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    @property
    def is_ruler(self) -> bool:
        return bool(RULER.fullmatch("".join(self.cells)))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def spread(self) -> list[str]:
        """The cells, with a merged one's value in each column that it covers."""
        cells = self.cells.copy()
        for first, last in self.marks.across:
            cells += [""] * (last + 1 - len(cells))
            cells[first : last + 1] = [cells[first]] * (last + 1 - first)
        return cells


@dataclass
class Lines:
    """Counts rows, and remembers where the first few were."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, line: int, count: int = 1) -> None:
        self.count += count
        self.first += range(line, line + min(count, NAMED_LINES - len(self.first)))


Grid = Callable[[], Iterator[Row]]
"""Gives the rows from the start, each time it is called. It may leave out the empty ones."""


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that aren't empty, each with its `gap` and `index`."""
    last = gap = index = 0
    for row in rows:
        # The first test is the quicker, and settles most rows.
        if not ((row.cells and row.cells[0][:1].isalnum()) or any(map(clean, row.cells))):
            gap += 1
            continue
        row.gap = row.line - last - 1 if row.marks.trimmed else gap
        row.index = index
        last = row.line
        gap = 0
        index = index + 1
        yield row
