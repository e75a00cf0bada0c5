"""What a table's rows are like, and whether another row is like them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, pairwise

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.dates import is_date
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.sheet.rows import Row
from dashboard.model.lazy import cached_property

_JUDGED_CELLS = 30
_MIN_VALUE_SHARE = 0.8
"""A column holds numbers or dates if this share of its cells do."""
_MAX_DISTINCT_SHARE = 0.7
"""A column repeats if no more than this share of its cells differ."""
_MAX_OPTIONAL_SHARE = 0.8
_MARKED_YEAR = re.compile(
    r"((?:19|20)[0-9]{2})(?: ?(?:[*†‡¹²³⁴⁵⁶⁷⁸⁹]+\)?|[(\[]\w{1,4}(?: [0-9]+)?[)\]]| [a-z0-9]\)?))?"
)


@lru_cache(maxsize=20_000)
def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def is_word(cell: str) -> bool:
    return bool(cell) and not is_value(cell) and not NO_VALUE.fullmatch(cell)


def is_timely(cell: str) -> bool:
    """Whether it is a year or a date, which can name a column. A footnote's mark may follow."""
    return year_in(cell) is not None or is_date(cell)


def year_in(cell: str) -> int | None:
    marked = _MARKED_YEAR.fullmatch(cell)
    return int(marked[1]) if marked else None


@dataclass
class Strip:
    """One column of a few rows."""

    seen: Counter[str]
    rows: int

    @cached_property
    def _judged(self) -> list[tuple[str, int]]:
        given = ((cell, rows) for cell, rows in self.seen.items() if not NO_VALUE.fullmatch(cell))
        return list(islice(given, _JUDGED_CELLS))

    def _share(self, fitting: list[int]) -> float:
        return sum(fitting) / max(1, sum(rows for _, rows in self._judged))

    @cached_property
    def numbers(self) -> bool:
        return (
            self._share([n for cell, n in self._judged if is_value(cell) and not is_date(cell)])
            >= _MIN_VALUE_SHARE
        )

    @cached_property
    def values(self) -> bool:
        """Whether it holds numbers or dates."""
        return (
            self._share([rows for cell, rows in self._judged if is_value(cell)]) >= _MIN_VALUE_SHARE
        )

    @property
    def repeats(self) -> bool:
        return 0 < len(self.seen) <= _MAX_DISTINCT_SHARE * self.seen.total()

    @property
    def filled(self) -> float:
        return self.seen.total() / max(1, self.rows)

    @property
    def is_optional(self) -> bool:
        """Whether rows fill it, but often leave it blank, as they do a comment."""
        return 0 < self.filled < _MAX_OPTIONAL_SHARE

    def numbered_like(self, cell: str) -> int:
        """How many of its different cells are `cell` but for their digits, as ids are."""
        form = re.sub("[0-9]+", "0", cell)
        return self._forms[form] if any(map(str.isdigit, cell)) else 0

    @cached_property
    def _forms(self) -> Counter[str]:
        return Counter(re.sub("[0-9]+", "0", cell) for cell in self.seen)

    def takes(self, cell: str) -> bool:
        """Whether `cell` would be nothing new here."""
        return cell in self.seen or (self.values and not is_word(cell))


class Shape:
    """What some cleaned rows are like. Notes, rulers and headings among them are passed over."""

    def __init__(self, rows: Sequence[Row]) -> None:
        least = 2 if any(len(row.filled) > 1 for row in rows) else 1
        self.rows = [row for row in rows if len(row.filled) >= least and not row.is_ruler]
        self._strips: dict[int, Strip] = {}

    def __getitem__(self, column: int) -> Strip:
        if column not in self._strips:
            cells = (row.cell(column) for row in self.rows)
            self._strips[column] = Strip(Counter(filter(None, cells)), len(self.rows))
        return self._strips[column]

    @cached_property
    def columns(self) -> list[int]:
        """The columns with anything in them."""
        return sorted({column for row in self.rows for column in row.columns})

    def named_values(self, row: Row) -> list[str]:
        """The row's words that stand over numbers or dates."""
        return [
            cell
            for column, cell in enumerate(row.cells)
            if is_word(cell) and self[column].values and cell not in self[column].seen
        ]

    def recurring(self, row: Row) -> list[str]:
        """The row's cells that occur in their columns. A checkbox's own name doesn't count."""
        return [
            cell
            for column, cell in enumerate(row.cells)
            if cell in self[column].seen and not NO_VALUE.fullmatch(cell)
            if len(self[column].seen) > 1 or self[column].filled == 1
        ]


def below(row: Row, rows: Sequence[Row]) -> Shape:
    """The shape of `rows`, without any repeats of `row`, as a header has on each page."""
    return Shape([other for other in rows if other.filled != row.filled])


def is_data(row: Row, under: Shape) -> bool:
    if not under.rows or under.named_values(row):
        return False
    given = [(i, cell) for i, cell in enumerate(row.cells) if cell and not NO_VALUE.fullmatch(cell)]
    values = [(cell, under[i]) for i, cell in given if is_value(cell) and under[i].values]
    repeats = [cell for i, cell in given if cell in under[i].seen and len(under[i].seen) > 1]
    if _are_names(values, worded=len(given) > max(len(repeats), len(values))):
        return False
    return bool(values) or 2 * len(repeats) >= max(1, len(given))


def is_header(row: Row, under: Shape) -> bool:
    """Whether the row is surely a header, which is more than that it fails `is_data`."""
    if len(row.filled) < 2 or is_data(row, under) or under.recurring(row):
        return False
    styled = row.marks.bold and not any(other.marks.bold for other in under.rows[:3])
    timely = any(map(is_timely, row.filled))
    sorted_in = all(under[column].repeats for column in row.columns[1:])
    return bool(under.named_values(row)) or styled or timely or sorted_in


def _are_names(values: Sequence[tuple[str, Strip]], worded: bool) -> bool:
    """Whether the numbers in a row are names: years, dates over numbers, or 1, 2, 3."""
    if values and all(is_timely(c) and not all(map(is_timely, under.seen)) for c, under in values):
        return True
    names = [cell for cell, _ in values]
    # The figures below may look like years too, but hardly like a run of them.
    years = [year for year in map(year_in, names) if year]
    if len(years) == len(names) > 2 and {b - a for a, b in pairwise(years)} in ({1}, {-1}):
        return True
    runs = ([str(n) for n in range(start, start + len(names))] for start in (0, 1))
    return len(names) >= (3 if worded else 5) and names in runs
