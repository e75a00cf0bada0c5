"""The rows under the header: what they are like, and those of them that may be no data."""

import math
from collections import Counter
from collections.abc import Collection, Sequence

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.numbers import MARKS, number
from dashboard.ingest.options import DecimalMark, Options
from dashboard.ingest.sheet.header import Header
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import OF_TEXT, Grid, Lines, Row
from dashboard.ingest.sheet.shape import Shape, is_timely, is_value
from dashboard.ingest.sheet.words import BALANCE, NO_LABEL, TOTAL, speaks_of_totals
from dashboard.model.lazy import cached_property

LABEL_COLUMNS = 8
"""A total's label is looked for in so many of a row's first cells."""
MAX_SPARSE = 50_000
"""More rows that lack cells are not kept, since they are too many to be anything but data."""
ALWAYS_FILLED = 0.95
"""Rows of data always have a label in a column that more than this share of the rows fill."""
_USUALLY_FILLED = 0.5
_USUALLY_BOLD = 0.7
_RARE = 0.02
"""Blanks are rare if a row of data has less than this chance of them."""
_STEADY = 0.9
"""A column is steady if this share of the rows between its first and last value fill it."""


class Body:
    def __init__(
        self, header: Header, head: Sequence[Row], read_rows: Grid, width: int, options: Options
    ) -> None:
        """`head` has the first rows under the header, cleaned. `scan` fills in the rest."""
        self.read_rows = read_rows
        self.hidden_too = options.hidden_rows
        self.repeat_merged = options.repeat_merged
        self.first_heading: Row | None = None
        """A section's heading that stands above the header."""
        self.header = header
        self.head = head
        self.width = width
        self.names = [
            [cell.casefold() for cell in row.filled] for row in (*header.rows, *header.units)
        ]
        self.shape = Shape([row for row in head if self._is_usual(row)])
        self.odd: list[Odd] = []
        self.rows = self.sparse = 0
        self._decimal_marks: dict[int, Sequence[DecimalMark]] = {}
        self.gaps: list[int] = []
        self.routine_subtotals: list[int] = []
        """The positions of a large file's subtotals that were proven in bulk, and are not kept."""
        self.empty = Lines()
        self.short = Lines()
        self.outside = Lines()
        self.hidden = Lines()
        self.merged_numbers = Lines()
        """The rows in which a merged number was not repeated."""

    @cached_property
    def usual(self) -> list[int]:
        """The columns that most rows fill."""
        return [
            c
            for c in self.shape.columns
            if c < self.width and self.shape[c].filled >= _USUALLY_FILLED
        ]

    @cached_property
    def labelling(self) -> list[int]:
        return [column for column in self.usual if not self.shape[column].numbers]

    @cached_property
    def measures(self) -> list[int]:
        """The columns of numbers that may add up, which years don't."""
        numeric = (c for c in self.shape.columns if c < self.width and self.shape[c].numbers)
        return [column for column in numeric if not self._holds_years(column)]

    @cached_property
    def sorting(self) -> list[int]:
        """The columns whose labels sort the rows into kinds."""
        recurring = (c for c in self.usual if len(self.shape[c].seen) < self.shape[c].seen.total())
        kinds = (c for c in recurring if not self.shape[c].values or self._holds_years(c))
        return list(kinds)[:LABEL_COLUMNS]

    def _holds_years(self, column: int) -> bool:
        strip = self.shape[column]
        return strip.numbers and all(map(is_timely, strip.seen))

    def decimal_marks(self, column: int) -> Sequence[DecimalMark]:
        """The marks that read the most of the column's numbers. Often both do."""
        if column not in self._decimal_marks:
            cells = [cell for cell in self.shape[column].seen if "," in cell or "." in cell]
            read = {m: sum(number(cell, m) is not None for cell in cells) for m in MARKS}
            best = [mark for mark in MARKS if read[mark] == max(read.values())]
            self._decimal_marks[column] = best if cells else MARKS[:1]
        return self._decimal_marks[column]

    def lacks_cell(self, odd: Odd) -> bool:
        """Whether it is blank where the rows of data, those at the table's edges aside, are not."""
        return any(odd.row.cell(column) in NO_LABEL for column in self._steady)

    @cached_property
    def _steady(self) -> list[int]:
        steady = []
        for column in self.shape.columns:
            rows = enumerate(self.shape.rows)
            filled = [index for index, row in rows if row.cell(column) not in NO_LABEL]
            common = len(filled) >= max(2, len(self.shape.rows) / 3)
            if common and len(filled) >= _STEADY * (filled[-1] - filled[0] + 1):
                steady.append(column)
        return steady

    def names_balance(self, odd: Odd) -> bool:
        return any(BALANCE.match(cell) for cell in odd.row.cells[:LABEL_COLUMNS])

    def rows_at(self, positions: Collection[int]) -> list[Odd]:
        """The rows at these positions, for which the table is read again."""
        rows = (row for row in self.read_rows() if self.hidden_too or not row.marks.hidden)
        return [
            Odd(position, row.cleaned())
            for position, row in enumerate(rows)
            if position in positions
        ]

    def _is_usual(self, row: Row) -> bool:
        """Whether to learn from it what the data is like. "Total Wine" may well be a customer."""
        suspect = self._lacks(row) or any(map(TOTAL.fullmatch, row.cells))
        return not (self.is_worded(row) and suspect) and not self.repeats(row)

    def is_worded(self, row: Row) -> bool:
        cells = row.cells[:LABEL_COLUMNS]
        if self.width < 2 or not speaks_of_totals(" ".join(cells)):
            return False
        return speaks_of_totals(" ".join(cell for cell in cells if cell not in self._answers))

    @cached_property
    def _answers(self) -> set[str]:
        """The labels that recur in rows that lack none, such as the rating "Average"."""
        full = (row for row in self.head if not self._lacks(row))
        uses = Counter(cell for row in full for cell in row.cells[:LABEL_COLUMNS])
        return {cell for cell, rows in uses.items() if rows > 2 and not TOTAL.fullmatch(cell)}

    def _lacks(self, row: Row) -> bool:
        return any(row.cell(column) in NO_LABEL for column in self._named)

    @cached_property
    def _named(self) -> list[int]:
        return [column for column, heading in enumerate(self.header.headings) if heading.name]

    def repeats(self, row: Row) -> bool:
        """Whether the cleaned row is the header again."""
        return self.width > 1 and [cell.casefold() for cell in row.filled] in self.names

    def blanks(self, row: Row) -> list[int]:
        """The columns in which the cleaned row lacks the label that most rows have."""
        return [c for c in self.labelling if row.cell(c) in NO_LABEL]

    def stands_out(self, row: Row) -> bool:
        """Whether it is bold or further left than most rows, as a pivot table's groups are."""
        bold, indent = self._usual_look
        return row.marks.bold > bold or row.marks.indent < indent

    @cached_property
    def _usual_look(self) -> tuple[bool, int]:
        marks = [row.marks for row in self.head] or [OF_TEXT]
        indents = [look.indent for look in marks]
        deepest = max(indents)
        usual_indent = deepest if indents.count(deepest) > len(marks) / 3 else 0
        return sum(look.bold for look in marks) > _USUALLY_BOLD * len(marks), usual_indent

    def is_sparse(self, odd: Odd) -> bool:
        return bool(self.blanks(odd.row)) or any(not odd.row.cell(c) for c in self.usual[:1])

    def known(self, odd: Odd) -> list[int]:
        """The columns in which it has a label that rows of data have too."""
        counts_itself = odd.position < len(self.head) and self._is_usual(odd.row)
        strips = ((column, self.shape[column], odd.row.cells[column]) for column in odd.labels)
        return [
            c
            for c, s, cell in strips
            if s.seen[cell] > counts_itself or (s.values and is_value(cell))
        ]

    @cached_property
    def by_position(self) -> dict[int, Odd]:
        return {odd.position: odd for odd in self.odd}

    def keep(self, rows: Sequence[Odd]) -> list[Odd]:
        """Count these among the odd rows. Gives each as it is kept, since some are already."""
        odd_rows = [self.by_position.setdefault(odd.position, odd) for odd in rows]
        if len(self.by_position) > len(self.odd):
            self.odd = sorted(self.by_position.values(), key=lambda odd: odd.position)
        return odd_rows

    def is_first(self, odd: Odd) -> bool:
        """Whether no row before it is likely to be data."""
        return all(map(self._is_apart, range(odd.position)))

    def is_last(self, odd: Odd) -> bool:
        return all(map(self._is_apart, range(odd.position + 1, self.rows)))

    def _is_apart(self, position: int) -> bool:
        odd = self.by_position.get(position)
        return bool(
            odd
            and (
                odd.role != "data"
                or odd.is_lone
                or (self.is_worded(odd.row) and not self.known(odd))
            )
        )

    @cached_property
    def last_full(self) -> int:
        """The position of the last row that is data and doesn't stand alone."""
        ending = self.after_data()
        full = [odd.position for odd in ending if odd.role == "data" and len(odd.row.filled) > 1]
        return full[-1] if full else self.rows - len(ending) - 1

    def row_at(self, position: int) -> Row | None:
        """The row at a position, if it was kept."""
        if position in self.by_position:
            return self.by_position[position].row
        return self.head[position] if 0 <= position < len(self.head) else None

    def is_new(self, odd: Odd) -> bool:
        """Whether its first cell is unlike those of its column, which an id on its own is not."""
        cell = odd.row.filled[0]
        strip = self.shape[odd.row.columns[0]]
        counts_itself = len(odd.row.filled) > 1 and odd.position < len(self.head)
        if (
            strip.seen[cell] > counts_itself
            or (strip.values and is_value(cell))
            or NO_VALUE.fullmatch(cell)
        ):
            return False
        return strip.numbered_like(cell) <= counts_itself

    def is_rare(self, odd: Odd) -> bool:
        """Whether a row of data would hardly leave blank all the cells that it does."""
        chances = [chance for c, chance in self._blank_chances.items() if not odd.row.cell(c)]
        return len(chances) > 1 and math.prod(chances) < _RARE

    @cached_property
    def _blank_chances(self) -> dict[int, float]:
        # In a wide table, a row of two cells can be a heading too.
        rows = [row for row in self.shape.rows if len(row.filled) > 2 or len(self.usual) < 4]
        return {c: (sum(not r.cell(c) for r in rows) + 0.5) / (len(rows) + 1) for c in self.usual}

    @property
    def complete(self) -> bool:
        """Every sparse row was kept. Otherwise they are too many to be anything but data."""
        return self.sparse <= MAX_SPARSE

    def after_data(self) -> list[Odd]:
        """The rows at the table's end that are kept, with none between them that isn't."""
        last = self.rows - len(self.odd)
        return [odd for index, odd in enumerate(self.odd) if odd.position == last + index]
