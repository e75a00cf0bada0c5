"""A row that may be no data, and the role that it is given."""

from dataclasses import dataclass

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.options import Role, Switch
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.words import NO_LABEL
from dashboard.model.lazy import cached_property

UNPROVEN = "it says so, and lacks the labels that the data has"
"""Why a row is taken for a total, though it may be no sum of the rows that were read."""


@dataclass
class Odd:
    """A row that is unlike the others, or stands at the table's start or end."""

    position: int
    """Its index among the rows under the header."""
    row: Row
    role: Role = "data"
    why: str = ""
    maybe: Role | None = None
    """What it may be instead, if that is in doubt."""
    switch: Switch | None = None
    """The option that settles the doubt. Without one, a correction of the row does."""
    chosen: bool = False
    """The user gave it its role."""
    asked: bool = False
    """The user is asked whether an earlier correction means it."""
    presumed: bool = False
    """An earlier correction is applied to it, though it may be another record."""
    heading: int | None = None
    """The column with its label for the rows below it."""
    block: tuple[int, int] | None = None
    """The positions from and before which it adds up the rows."""
    overstates: bool = False
    """It is a sum that includes a row which the user has left out."""

    @property
    def is_lone(self) -> bool:
        return len(self.row.filled) == 1 and not self.numbers

    def adds_up(self, start: int, stop: int) -> None:
        side = "below" if start > self.position else "above"
        self.becomes("subtotal", f"it is the sum of the rows {side} it")
        self.block = start, stop

    def covers(self, position: int) -> bool:
        if self.block is None:
            return False
        start, stop = self.block
        return start <= position < stop

    @property
    def open(self) -> bool:
        return self.role == "data" and not self.chosen

    def becomes(self, role: Role, why: str) -> None:
        self.role = role
        self.why = why
        self.maybe = None
        self.switch = None

    @cached_property
    def numbers(self) -> list[int]:
        return [column for column in self.row.columns if is_number(self.row.cells[column])]

    @cached_property
    def labels(self) -> list[int]:
        """The columns in which it has anything else."""
        cells = self.row.cells
        numbers = set(self.numbers)
        given = (c for c in self.row.columns if c not in numbers and cells[c] not in NO_LABEL)
        return [column for column in given if not NO_VALUE.fullmatch(cells[column])]
