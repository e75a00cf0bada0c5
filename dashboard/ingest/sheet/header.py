"""Which of a table's first rows are its header and its units, and what they name the columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest

from dashboard.ingest.options import Role
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.ingest.sheet import joined_names
from dashboard.ingest.sheet.joined_names import PLACEHOLDERS
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import Shape, below, is_data, is_timely, is_value, is_word
from dashboard.ingest.sheet.words import UNIT, speaks_of_totals
from dashboard.ingest.staging import Heading

_MAX_LEVELS = 5
_MIN_LEVELLED_COLUMNS = 4
_ROWS_UNDER_LEVELS = 30
_MIN_PARTS_PER_NAME = 1.5
"""Each level of a header has so many times the names of that above it."""


@dataclass(frozen=True)
class Header:
    rows: Sequence[Row]
    """None, one, or several that are joined into names."""
    headings: list[Heading]
    why: str
    units: Sequence[Row] = ()
    """Rows under the names that describe the columns."""
    notes: list[Note] = field(default_factory=list)

    @property
    def depth(self) -> int:
        return len(self.rows) + len(self.units)


def find_header(
    rows: Sequence[Row], chosen: int | None, corrected: Callable[[Row], Role | None]
) -> Header:
    """Find the header in a table's first, cleaned `rows`. `chosen` is the user's header row."""
    if chosen == 0:
        return Header([], [], "")
    header = of_several_rows(rows)
    if header is None and chosen is None and is_data(rows[0], below(rows[0], rows[1:])):
        text = (
            "The first row looks like data, so the columns are named by number. "
            "If it is the header, choose it as the header row."
        )
        fix = Fix(label="It is the header", settings={"header_row": rows[0].line})
        return Header([], [], "", notes=[doubt(text, fix)])
    header = header or _named(rows[:1], "it is the first row that spans the table")
    guessed: list[Role | None] = ["header" for _ in header.rows]
    guessed += ["units" for _ in header.units]
    if len(rows) > header.depth + 1 and _describes(
        rows[header.depth], header, rows[header.depth + 1 :]
    ):
        guessed.append("units")
    roles: list[Role] = ["header"]
    for row, guess in zip_longest(rows[1 : _MAX_LEVELS + 2], guessed[1:]):
        if (role := (row and corrected(row)) or guess) not in ("header", "units"):
            break
        roles.append(role)
    names = roles.index("units") if "units" in roles else len(roles)
    if names != len(header.rows):
        header = _named(rows[:names], "you chose it", rows[len(roles) :])
    return _described(header, rows[names : len(roles)])


def of_several_rows(rows: Sequence[Row]) -> Header | None:
    if len(rows) > 2 and any(re.match(r"\{\s*.ImportId", cell) for cell in rows[2].cells):
        note = "This is a Qualtrics export: row 2 names the columns, and row 3 is no data."
        headings = joined_names.qualtrics(rows[0].cells, rows[1].cells)
        return Header(rows[:2], headings, "Qualtrics writes it so", rows[2:3], [note])
    for depth_of, why in (
        (_indexed_depth, "the last row names the first columns, as pandas writes it"),
        (_spanning_depth, "each of its rows names the parts of the row above"),
        (_merged_depth, "merged cells join it to the row above or below"),
        (_levels, "its words stand over numbers, in levels"),
        (_continued_depth, "one row has the questions, and the next their parts"),
    ):
        if (depth := depth_of(rows)) > 1:
            return _named(rows[:depth], why, rows[depth:])
    return None


def _named(rows: Sequence[Row], why: str, body: Sequence[Row] = ()) -> Header:
    if len(rows) == 1:
        return Header(rows, [Heading(name) for name in rows[0].cells], why)
    note = f"The header has {len(rows)} rows. They were joined into names."
    return Header(rows, joined_names.stacked(rows, Shape(body)), why, notes=[note])


def _described(header: Header, units: Sequence[Row]) -> Header:
    if not units or header.units:
        return replace(header, units=units)
    headings = [replace(h, description=units[0].cell(i)) for i, h in enumerate(header.headings)]
    return replace(header, headings=headings, units=units)


def _spanning_depth(rows: Sequence[Row]) -> int:
    """Count a header's three or more rows, where merges, blanks or repeats span a name's parts."""
    for depth in range(3, min(_MAX_LEVELS, len(rows) - 1) + 1):
        *upper, last = rows[:depth]
        if any(is_value(cell) and not is_timely(cell) for cell in last.cells):
            return 1
        starts = [_starts(row, last) for row in upper]
        nested = all(
            outer <= set(row.columns) for outer, row in zip(starts, rows[1:], strict=False)
        )
        # A single name over all the columns is a title, unless a merge shows what it covers.
        plural = len(starts[0]) > 1 or any(first for first, _ in upper[0].marks.across)
        if starts[0] and nested and plural and all(_spans(level, last) for level in starts):
            under = below(last, rows[depth:])
            if _names_parts(upper[-1], last, under) and not any(map(under.recurring, upper)):
                return depth
    return 1


def _starts(row: Row, last: Row) -> set[int]:
    """The columns in which a name starts that has a part under it in the header's `last` row."""
    repeated = {c for c in row.columns if c and row.cells[c] == row.cells[c - 1]}
    return {column for column in row.columns if last.cell(column) and column not in repeated}


def _spans(starts: set[int], last: Row) -> bool:
    """Whether each name that starts in these columns has at least two parts."""
    edges = [*sorted(starts), last.columns[-1] + 1]
    return bool(starts) and all(stop - start > 1 for start, stop in pairwise(edges))


def _merged_depth(rows: Sequence[Row]) -> int:
    depth = 1
    while depth < min(_MAX_LEVELS, len(rows) - 1):
        upper, row = rows[depth - 1 : depth + 1]
        parts = any(len(set(row.cells[a : b + 1]) - {""}) > 1 for a, b in upper.marks.across)
        under = below(row, rows[depth + 1 :])
        if not (row.marks.continued or (parts and _names_parts(upper, row, under))):
            break
        depth += 1
    return depth


def _names_parts(upper: Row, row: Row, under: Shape) -> bool:
    """Whether `row` is no data, but names what stands under the cells of `upper`."""
    if under.recurring(row) or is_data(row, under):
        return False
    worded = [column for column in row.columns if is_word(row.cells[column])]
    new = sum(under[column].repeats for column in worded) > len(worded) / 2
    twice = [cell for cell, uses in Counter(row.filled).items() if uses > 1]
    periods = all(map(is_timely, twice))
    standing = any(under[c].filled == 1 and not row.cell(c) for c in upper.columns)
    return (
        bool(under.named_values(row))
        or (new and len(worded) > 1)
        or standing
        or (bool(twice) and (periods or not worded))
    )


def _continued_depth(rows: Sequence[Row]) -> int:
    """A question spans its parts' columns with blanks, or by being written over each."""
    if len(rows) < 3 or len(rows[0].filled) < 2:
        return 1
    top, second = rows[:2]
    under = below(second, rows[2:])
    if any(c in PLACEHOLDERS and c not in under[i].seen for i, c in enumerate(second.cells)):
        return 2
    spanned = [
        column
        for column in second.columns
        if column > top.columns[0] and top.cell(column) in ("", top.cell(column - 1))
    ]
    numbered = any(is_value(cell) and not is_timely(cell) for cell in second.cells)
    if not spanned or numbered or any(c.endswith(":") for c in top.filled[:2]):
        return 1
    # A title with the page's number at its right.
    whole = len(set(second.filled)) == len(under.columns) and top.columns[0] == second.columns[0]
    if whole and top.columns[-1] == second.columns[-1] and len(top.filled) < 4:
        return 1
    boxes = sum(set(under[i].seen) == {cell} for i, cell in enumerate(second.cells))
    checkboxes = boxes > 1 and not second.cell(top.columns[0])
    return 2 if checkboxes or _names_parts(top, second, under) else 1


def _indexed_depth(rows: Sequence[Row]) -> int:
    for depth in range(2, min(_MAX_LEVELS, len(rows) - 1) + 1):
        *upper, last = rows[:depth]
        first = rows[depth].columns[0]
        leading = last.columns == list(range(first, first + len(last.columns)))
        if leading and all(row.columns[0] == last.columns[-1] + 1 for row in upper):
            under = Shape(rows[depth:])
            worded = all(map(is_word, last.filled)) and not under.recurring(last)
            return depth if worded and len(under.columns) > len(last.columns) + 1 else 1
    return 1


def _levels(rows: Sequence[Row]) -> int:
    """How many rows stand over columns of numbers, as years do over quarters and months."""
    for depth in range(min(_MAX_LEVELS, len(rows) - 1), 1, -1):
        last = rows[depth - 1]
        if sum(map(is_word, last.cells)) < max(_MIN_LEVELLED_COLUMNS, len(rows[0].cells) / 2):
            continue
        under = Shape(rows[depth : depth + _ROWS_UNDER_LEVELS])
        named = [i for i in last.columns if under[i].values and not under[i].takes(last.cells[i])]
        if len(named) < max(_MIN_LEVELLED_COLUMNS, len(rows[0].cells) / 2):
            continue
        paths = joined_names.paths([row.cells[named[0] : named[-1] + 1] for row in rows[:depth]])
        spans = [len({path[:level] for path in paths}) for level in range(1, depth + 1)]
        narrowing = all(
            1 < wide <= narrow / _MIN_PARTS_PER_NAME for wide, narrow in pairwise(spans)
        )
        if narrowing and spans[-1] == len(paths):
            return depth
    return 1


def _describes(row: Row, header: Header, rest: Sequence[Row]) -> bool:
    """Whether the row under the names holds their units, or their longer labels."""
    under = below(row, rest)
    names = [heading.name for heading in header.headings]
    counting = [cell.strip("()[]") for cell in row.filled]
    if len(counting) > 2 and counting == [str(n + 1) for n in range(len(counting))]:
        worded = (under[c].seen and not any(map(is_value, under[c].seen)) for c in row.columns)
        return sum(map(bool, worded)) > 1
    ids = any(under[column].numbered_like(row.cells[column]) > 1 for column in row.columns)
    if any(map(is_value, row.cells)) or row.is_ruler or ids:
        return False
    if under.recurring(row) or row.filled == header.rows[-1].filled:
        return False
    # A dash is written for a figure that has no unit.
    if set(row.filled) <= {"-", "–"} and 2 * len(row.filled) <= len(under.columns):
        return all(under[column].numbers for column in row.columns)
    over_values = under.named_values(row)
    units = [cell for cell in over_values if UNIT.fullmatch(cell)]
    if len(row.filled) == 1 or units:
        return bool(units) and not speaks_of_totals(row.filled[0])
    pairs = [(_letters(name), _letters(cell)) for name, cell in zip(names, row.cells, strict=False)]
    alike = sum(len(name) > 2 and cell.startswith(name) for name, cell in pairs)
    sorted_in = [column for column in row.columns if under[column].repeats or under[column].values]
    questions = sum(row.cells[column].endswith("?") for column in sorted_in)
    # In lower case, it is more likely "unlimited" or "varies", in place of a number.
    labels = len({cell for cell in over_values if not cell.islower()})
    all_new = len(sorted_in) - len(over_values) > 1 and len(under.rows) > 7
    signs = labels + questions
    if labels and (alike > 0 or all_new):
        signs += 1
    return signs >= 2 or alike == len(names)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
