"""A row that may be no data, and the role that it is given."""

from dataclasses import dataclass

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.options import Role, RowEdit
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import is_value
from dashboard.ingest.sheet.words import NO_LABEL
from dashboard.model.lazy import cached_property


@dataclass
class Odd:
    """A row that is unlike the others, or stands at the table's start or end."""

    place: int
    """Among the rows under the header."""
    row: Row
    role: Role = "data"
    why: str = ""
    maybe: Role | None = None
    """What it may be instead, if that is in doubt."""
    chosen: bool = False
    """By the user."""
    heading: int | None = None
    """The column with its label for the rows below it."""
    block: tuple[int, int] | None = None
    """The places from and before which it adds up the rows."""

    @property
    def is_lone(self) -> bool:
        return len(self.row.filled) == 1 and not self.numbers

    def adds_up(self, start: int, stop: int) -> None:
        side = "below" if start > self.place else "above"
        self.becomes("subtotal", f"it is the sum of the rows {side} it")
        self.block = start, stop

    @property
    def open(self) -> bool:
        return self.role == "data" and not self.chosen

    def becomes(self, role: Role, why: str) -> None:
        self.role, self.why, self.maybe = role, why, None

    @cached_property
    def numbers(self) -> list[int]:
        return [column for column in self.row.columns if is_number(self.row.cells[column])]

    @cached_property
    def labels(self) -> list[int]:
        """The columns in which it has anything else."""
        cells, numbers = self.row.cells, set(self.numbers)
        given = (c for c in self.row.columns if c not in numbers and cells[c] not in NO_LABEL)
        return [column for column in given if not NO_VALUE.fullmatch(cells[column])]

    def edit(self, role: Role) -> RowEdit:
        words = words_of(self.row) if self.role != "data" or self.maybe else ""
        return RowEdit(role=role, line=self.row.line, text=text_of(self.row), words=words)


def text_of(row: Row) -> str:
    return " | ".join(row.filled)[:500]


def words_of(row: Row) -> str:
    return " | ".join(cell for cell in row.filled if not is_value(cell))[:500]
