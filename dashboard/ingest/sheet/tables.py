"""The first step of reading: finds the tables of a grid, and chooses one."""

import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, islice, takewhile

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.sheet.rows import HEAD_ROWS, Grid, Row, filled_rows
from dashboard.ingest.sheet.shape import Shape, below, is_data, is_header, is_timely, is_value
from dashboard.ingest.sheet.titles import are_settings, title_count
from dashboard.ingest.sheet.words import TOTAL
from dashboard.model.phrases import counted, listed

_ROWS_AHEAD = 24
# How many times the cells of an earlier table a later one needs, to be read in its place.
_LARGER_IF_WIDER = 2
_LARGER = 10
_MIN_FOREIGN_SHARE = 0.3
"""Rows are of another table if more than this share of their telling cells are new."""
_NUMBERED = re.compile("[0-9]$", re.MULTILINE)


@dataclass
class Block:
    """One table."""

    grid: Grid
    """Its sheet, or the columns of it that the table stands in."""
    left: int = 0
    """The first of those columns."""
    titles: list[Row] = field(default_factory=list)
    head: list[Row] = field(default_factory=list)
    """Its first rows, cleaned, from the header on."""
    size: int = 0
    """Its rows, without the titles."""
    beyond: Counter[int] = field(default_factory=Counter)
    """How many cells are filled in each column right of the first row's."""

    @property
    def width(self) -> int:
        return max(len(row.filled) for row in self.head)

    @property
    def lists_facts(self) -> bool:
        """Whether it lists facts, as a cover sheet or a report's last lines do."""
        return self.width == 1 or (self.size == len(self.head) and are_settings(self.head))

    def phrase(self, word: str) -> str:
        names = listed([quoted(name, 20) for name in self.head[0].filled], limit=3)
        return f"{names} ({counted(self.size - 1, 'row')}, from {word} {self.head[0].line:,})"

    def rows(self, skip: int) -> Iterator[Row]:
        start = self.head[0].index
        return islice(filled_rows(self.grid()), start + skip, start + self.size)


def find_tables(grid: Grid, header_line: int | None = None) -> list[Block]:
    """Find the tables, left to right and top to bottom. The first starts at any `header_line`."""
    parts = [(_cropped(grid, part), part.start) for part in _side_by_side(grid)] or [(grid, 0)]
    return [block for part, left in parts for block in _stacked(part, left, header_line)]


def likeliest(blocks: Sequence[Block]) -> int:
    """Choose the first table, unless it only introduces or sums up a later one."""
    best = 0
    for index, block in enumerate(blocks):
        first = blocks[best]
        times = block.size * block.width / (first.size * first.width)
        wider = block.width > first.width
        if wider and first.lists_facts:
            needed = 1
        elif wider:
            needed = _LARGER_IF_WIDER
        else:
            needed = _LARGER
        if times >= needed and block.width >= first.width:
            best = index
    return best


def _stacked(grid: Grid, left: int, header_line: int | None) -> Iterator[Block]:
    rows = filled_rows(grid())
    ahead = deque[Row]()

    def peek(count: int) -> list[Row]:
        ahead.extend(islice(rows, max(0, count - len(ahead))))
        return [row.cleaned() for row in islice(ahead, count)]

    while head := peek(HEAD_ROWS):
        titles: list[Row] = []
        if header_line:
            while (head := peek(1)) and head[0].line < header_line:
                titles.append(ahead.popleft().cleaned())
            if not head or head[0].line != header_line:
                return
        else:
            titles = [ahead.popleft().cleaned() for _ in range(title_count(head))]
        block = Block(grid, left, titles)
        header_line = None
        numbered = False
        width = len(ahead[0].cells)
        while row := ahead.popleft() if ahead else next(rows, None):
            before = numbered
            numbered = "0" <= row.cells[0][-1:] <= "9" or bool(
                _NUMBERED.search("\n".join(row.cells))
            )
            if block.size > 1 and (row.gap or (before and not numbered)) and _may_open(row):
                ahead.appendleft(row)
                if _opens_table(block, peek(_ROWS_AHEAD)):
                    break
                ahead.popleft()
            if block.size < HEAD_ROWS:
                block.head.append(row.cleaned())
            if len(row.cells) > width:
                block.beyond.update(i for i in range(width, len(row.cells)) if row.cells[i])
            block.size += 1
        yield block


def _may_open(row: Row) -> bool:
    """Whether the row may open a table. This is quick, since each row can have a gap before it."""
    cells = [cell for cell in map(clean, row.cells) if cell]
    return len(cells) == 1 or not any(is_value(cell) and not is_timely(cell) for cell in cells)


def _opens_table(block: Block, rows: Sequence[Row]) -> bool:
    """Whether `rows` start with the titles or the header of a table other than `block`."""
    starts = {title.filled[0] for title in block.titles}
    titles = list(
        takewhile(lambda r: len(r.filled) < 2 or r.is_ruler or r.filled[0] in starts, rows)
    )
    if len(rows) < len(titles) + 2 or block.width < 2:
        return False
    head, second, *rest = rows[len(titles) :]
    set_off = bool(rows[0].gap)
    if (not set_off and any(row.gap for row in (*titles, head))) or not _may_open(head):
        return False
    if any(_repeats(head, earlier) for earlier in block.head[:3]) or any(
        map(TOTAL.fullmatch, head.filled[:1])
    ):
        return False
    body = [second, *takewhile(lambda row: not row.gap, rest)]
    under = below(head, body)
    shape = Shape(block.head[1:])
    if len(shape.rows) < (1 if set_off else 2) or not under.rows or shape.recurring(head):
        return False
    cells = [(i, cell) for row in under.rows for i, cell in enumerate(row.cells) if cell]
    telling = [(i, c) for i, c in cells if shape[i].values or shape[i].repeats or not shape[i].seen]
    foreign = sum(not shape[i].takes(cell) for i, cell in telling) > _MIN_FOREIGN_SHARE * len(
        telling
    )
    named = len(set(shape.named_values(head)))
    if is_header(head, under) and under.named_values(head):
        return foreign or named >= (1 if set_off else 2) or under.columns != shape.columns
    return (
        set_off
        and foreign
        and not is_data(head, under)
        and len(under.rows) > (1 if are_settings(body) else 0)
    )


def _repeats(row: Row, header: Row) -> bool:
    return [cell.casefold() for cell in row.filled] == [cell.casefold() for cell in header.filled]


def _side_by_side(grid: Grid) -> list[range]:
    """Find the columns of tables that an empty column parts, if their lengths or names show it."""
    head = Shape([row.cleaned() for row in islice(filled_rows(grid()), HEAD_ROWS)])
    runs = [
        [c for _, c in run] for _, run in groupby(enumerate(head.columns), lambda p: p[1] - p[0])
    ]
    parts = [range(run[0], run[-1] + 1) for run in runs]
    if len(parts) < 2 or min(map(len, parts)) < 2:
        return []
    filled_indexes: list[list[int]] = [[] for _ in parts]
    names: list[list[str]] = [[] for _ in parts]
    for row in filled_rows(grid()):
        for number, part in enumerate(parts):
            cells = [cell for cell in row.cells[part.start : part.stop] if cell]
            if len(cells) > 1:
                filled_indexes[number].append(row.index)
                names[number] = names[number] or cells
    if not all(
        len(indexes) > 2 and indexes[-1] - indexes[0] < len(indexes) for indexes in filled_indexes
    ):
        return []
    ends = [indexes[-1] for indexes in filled_indexes]
    alike = len(set(names[0]) & set(names[1])) > len(names[1]) / 2 and names[0][0] == names[1][0]
    return parts if alike or max(ends) - min(ends) > 1 else []


def _cropped(grid: Grid, columns: range) -> Grid:
    def rows() -> Iterator[Row]:
        for row in grid():
            moved = [(a - columns.start, b - columns.start) for a, b in row.marks.across]
            across = tuple((a, b) for a, b in moved if a >= 0 and b < len(columns))
            marks = replace(row.marks, across=across) if moved else row.marks
            yield Row(row.line, row.cells[columns.start : columns.stop], marks)

    return rows
