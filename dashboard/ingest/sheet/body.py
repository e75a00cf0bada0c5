"""Goes once through the rows under the header, and keeps those that may be no data."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from dashboard.ingest.cells import NO_VALUE, clean
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.options import Role, RowEdit
from dashboard.ingest.sheet.header import Header
from dashboard.ingest.sheet.rows import OF_SHEET, OF_TEXT, Row
from dashboard.ingest.sheet.shape import Shape, is_value
from dashboard.ingest.sheet.words import TOTAL, speaks_of_totals

LABEL_COLUMNS = 8
"""A total's label is looked for in so many of a row's first cells."""
_TAIL_ROWS = 40
_MOST_SPARSE = 50_000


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
        return [
            c for c in self.row.columns if c not in numbers and not NO_VALUE.fullmatch(cells[c])
        ]

    def edit(self, role: Role) -> RowEdit:
        words = words_of(self.row) if self.role != "data" or self.maybe else ""
        return RowEdit(role=role, line=self.row.line, text=text_of(self.row), words=words)


def text_of(row: Row) -> str:
    return " | ".join(row.filled)[:500]


def words_of(row: Row) -> str:
    return " | ".join(cell for cell in row.filled if not is_value(cell))[:500]


@dataclass
class Lines:
    """Counts rows, and remembers where the first few were."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, line: int, count: int = 1) -> None:
        self.count += count
        self.first += range(line, line + min(count, 20 - len(self.first)))


class Body:
    def __init__(self, header: Header, head: Sequence[Row], width: int, hidden_too: bool) -> None:
        """`head` has the first rows under the header, cleaned."""
        self.hidden_too = hidden_too
        self.first_heading: Row | None = None
        """A section's heading that stands above the header."""
        self.header, self.head, self.width = header, head, width
        self.names = [
            [cell.casefold() for cell in row.filled] for row in (*header.rows, *header.units)
        ]
        self.shape = Shape([row for row in head if self._is_usual(row)])
        self.odd: list[Odd] = []
        self.rows = self.sparse = 0
        self.gaps: list[int] = []
        self.empty, self.short, self.outside, self.hidden = Lines(), Lines(), Lines(), Lines()

    @cached_property
    def usual(self) -> list[int]:
        """The columns that most rows fill."""
        return [c for c in self.shape.columns if c < self.width and self.shape[c].filled >= 0.5]

    @cached_property
    def labelling(self) -> list[int]:
        return [column for column in self.usual if not self.shape[column].numbers]

    def _is_usual(self, row: Row) -> bool:
        """Whether to learn from it what the data is like. "Total Wine" may well be a customer."""
        suspect = not all(row.cells[row.columns[0] :]) or any(map(TOTAL.fullmatch, row.cells))
        return not (self._worded(row) and suspect) and not self.repeats(row)

    def repeats(self, row: Row) -> bool:
        """Whether the cleaned row is the header again."""
        return self.width > 1 and [cell.casefold() for cell in row.filled] in self.names

    def blanks(self, row: Row) -> list[int]:
        """The columns in which the cleaned row lacks the label that most rows have."""
        return [c for c in self.labelling if not row.cell(c).strip("-–—")]

    def is_sparse(self, odd: Odd) -> bool:
        return bool(self.blanks(odd.row)) or any(not odd.row.cell(c) for c in self.usual[:1])

    def known(self, odd: Odd) -> list[int]:
        """The columns in which it has a label that rows of data have too."""
        own = odd.place < len(self.head) and self._is_usual(odd.row)
        strips = ((column, self.shape[column], odd.row.cells[column]) for column in odd.labels)
        return [c for c, s, cell in strips if s.seen[cell] > own or (s.values and is_value(cell))]

    @cached_property
    def by_place(self) -> dict[int, Odd]:
        return {odd.place: odd for odd in self.odd}

    def is_first(self, odd: Odd) -> bool:
        """Whether no row before it is likely to be data."""
        return all(map(self._is_apart, range(odd.place)))

    def is_last(self, odd: Odd) -> bool:
        return all(map(self._is_apart, range(odd.place + 1, self.rows)))

    def _is_apart(self, place: int) -> bool:
        odd = self.by_place.get(place)
        return bool(
            odd
            and (
                odd.role != "data" or odd.is_lone or (self._worded(odd.row) and not self.known(odd))
            )
        )

    def scan(self, rows: Iterable[Row], edits: Sequence[RowEdit]) -> Iterator[list[str]]:
        """Each row's cells, to be staged."""
        width, tail = self.width, deque[Odd | tuple[int, Row]](maxlen=_TAIL_ROWS)
        firsts = {names[0] for names in self.names}
        texts, words = {e.text for e in edits}, {e.words for e in edits} - {""}
        for row in rows:
            if row.marks.hidden:
                self.hidden.add(row.line)
                if not self.hidden_too:
                    continue
            cells, place = row.cells, self.rows
            self.rows += 1
            if row.gap:
                self.gaps.append(place)
                self.empty.add(row.line - row.gap, row.gap)
            plain = row.marks is OF_TEXT or row.marks is OF_SHEET
            first = next(filter(None, cells))
            odd = place < 2 or self._worded(row) or clean(first).casefold() in firsts
            if (
                odd
                or edits
                or not plain
                or len(cells) != width
                or "" in cells
                or first[0] in "-=_─"
            ):
                cleaned = row.cleaned()
                named = bool(edits) and (text_of(cleaned) in texts or words_of(cleaned) in words)
                if odd := self._unlike(cleaned) or odd or named:
                    self.odd.append(Odd(place, cleaned))
                cells = (row.spread() + [""] * width)[:width]
            tail.append(self.odd[-1] if odd else (place, row))
            yield cells
        self.odd += [Odd(each[0], each[1].cleaned()) for each in tail if isinstance(each, tuple)]
        self.odd.sort(key=lambda each: each.place)

    def _worded(self, row: Row) -> bool:
        return self.width > 1 and speaks_of_totals(" ".join(row.cells[:LABEL_COLUMNS]))

    def _unlike(self, row: Row) -> bool:
        marks, columns = row.marks, row.columns
        if not marks.trimmed and len(row.cells) < self.width:
            self.short.add(row.line)
        if columns[-1] >= self.width:
            if marks.trimmed and columns[0] < self.width:
                self.outside.add(row.line)
            return True
        if marks.totalling or marks.computed or row.is_ruler:
            return True
        blanks = len(self.blanks(row))
        sparse = blanks and (self.width <= LABEL_COLUMNS or 2 * blanks >= len(self.labelling))
        lacking = 2 * len(columns) <= len(self.usual) or not row.cell(min(self.usual, default=0))
        if self.width > 1 and (sparse or lacking or marks.bold):
            self.sparse += 1
            return self.sparse <= _MOST_SPARSE
        return False

    @property
    def complete(self) -> bool:
        """Every sparse row was kept. Otherwise they are too many to be anything but data."""
        return self.sparse <= _MOST_SPARSE

    def after_data(self) -> list[Odd]:
        """The rows at the table's end that are kept, with none between them that isn't."""
        last = self.rows - len(self.odd)
        return [odd for index, odd in enumerate(self.odd) if odd.place == last + index]
