"""Finds totals that look like their parts: a county, its districts and their towns in one column.

Each label can have several rows, such as one for each year. Only arithmetic shows the hierarchy,
so the sums must account for nearly the whole table.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.sheet.body import LABEL_COLUMNS, Body
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.staged_columns import Floats, StagedColumns
from dashboard.ingest.sheet.sums import MAX_COLUMNS
from dashboard.ingest.sheet.words import beside_total

# Larger tables are lists of records, and no reports that were laid out to be read.
MAX_ROWS = 10_000
MAX_WIDTH = 100
MAX_ROWS_PER_LABEL = 60
MAX_PARTS = 500
MAX_DEPTH = 5
MIN_COVERED = 0.8
"""The share of the labels that must be totals or their parts."""
MAX_CHANCE = 1e-4
"""The chance that data would add up so, up to which the totals are sure."""
MAX_CHANCE_MARKED = 0.02
"""The same for totals with bold type, an indent or a word, which is evidence of its own."""
MAX_CHANCE_TO_ASK = 0.005
MAX_USUAL_CHANCE = 0.1
"""The highest chance that the median total alone may have."""
_MAX_AMOUNT = 1e15
"""In thousandths, this still fits a 64-bit integer."""

_WHY = "it is the sum of its parts"


@dataclass
class _Item:
    """A label with its rows, and its parts if it is a total."""

    positions: list[int]
    label: int
    values: Floats
    """Its figures, by the row's key, such as its year, and by column."""
    marked: bool = False
    parts: list["_Item"] = field(default_factory=list)
    chance: float = 1


def find_nested_totals(body: Body, columns: StagedColumns, wanted: bool | None) -> bool:
    """Mark such totals, and say whether there are any. `wanted` is the user's word on them."""
    leading = (column for column in body.shape.columns[:LABEL_COLUMNS] if column < body.width)
    names = [column for column in leading if not body.shape[column].values]
    small = body.rows <= MAX_ROWS and body.width <= MAX_WIDTH
    if wanted is False or not (small and names and body.measures):
        return False
    label_column = max(names, key=lambda column: len(body.shape[column].seen))
    groups, slots = _groups(body, columns, label_column)
    if len(groups) < 3:
        return False
    measures = body.measures[-MAX_COLUMNS:]
    labels = columns.labels(label_column).codes
    for mark in dict.fromkeys(mark for c in measures for mark in body.decimal_marks(c)):
        amounts = np.column_stack([columns.amounts(column, mark) for column in measures])
        amounts = np.nan_to_num(amounts).clip(-_MAX_AMOUNT, _MAX_AMOUNT)
        table = np.zeros((len(groups), slots.max() + 1, len(measures)))
        for index, positions in enumerate(groups):
            table[index, slots[positions]] = amounts[positions]
        if totals := _hierarchy(table, groups, labels, body, label_column):
            _give_roles(totals, len(groups) * len(measures), body, label_column, wanted)
            return True
    return False


def _groups(
    body: Body, columns: StagedColumns, label_column: int
) -> tuple[list[list[int]], NDArray[np.intp]]:
    """The positions of each label's rows, and for each row the number of its key."""
    apart = {odd.position for odd in body.odd if odd.role != "data" or odd.is_lone}
    positions = [position for position in range(body.rows) if position not in apart]
    labels = columns.labels(label_column).codes.tolist()
    groups: list[list[int]] = []
    for position in positions:
        if groups and labels[position] in (0, labels[groups[-1][0]]):
            groups[-1].append(position)
        else:
            groups.append([position])
    size = max(map(len, groups), default=0)
    if 1 < size <= MAX_ROWS_PER_LABEL and 2 * len(groups) <= 1.2 * len(positions):
        few = [c for c in body.usual[:LABEL_COLUMNS] if 1 < len(body.shape[c].seen) <= size]
        keys = [columns.labels(column).codes for column in few if column != label_column]
        longest = max(groups, key=len)
        if keys := [codes for codes in keys if len(set(codes[longest])) > 1]:
            slots = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
            distinct = all(len(set(slots[group])) == len(group) for group in groups)
            if distinct and slots.max() < MAX_ROWS_PER_LABEL:
                return groups, slots
    return [[position] for position in positions], np.zeros(body.rows, np.intp)


def _hierarchy(
    table: Floats,
    groups: Sequence[list[int]],
    labels: NDArray[np.intp],
    body: Body,
    label_column: int,
) -> list[_Item]:
    """The totals, above their parts or below them, if they account for the table."""
    units = _units(table)
    marks = None
    for step in (-1, 1):
        if not _has_innermost_total(table[::step], units):
            continue
        marks = marks or _marks(groups, body, label_column)
        # Among small numbers, a part can fit by chance and take the place of its total.
        for only_marked in (False, True) if any(marks) else (False,):
            items = [
                _Item(positions, int(labels[positions[0]]), values, marked)
                for positions, values, marked in zip(groups, table, marks, strict=True)
            ]
            top = _nest(items[::step], units, only_marked)
            loose = sum(not item.parts for item in top)
            if loose <= (1 - MIN_COVERED) * len(items):
                return [item for item in items if item.parts]
    return []


def _units(table: Floats) -> Floats:
    """For each column, the step in which its numbers go: 100 for round figures, 0.01 for cents."""
    thousandths = np.round(np.abs(table) * 1000).astype(np.int64).reshape(-1, table.shape[2])
    units: Floats = np.maximum(np.gcd.reduce(thousandths), 1) / 1000
    return units


def _marks(groups: Sequence[list[int]], body: Body, label_column: int) -> list[bool]:
    """For each label, whether it is bold, stands left of a neighbour or says "total"."""
    rows = [body.row_at(positions[0]) or Row(0, []) for positions in groups]
    indents = [row.marks.indent for row in rows]
    return [
        body.stands_out(row)
        or (bool(row.cells) and row.marks.indent < max(indents[max(0, index - 1) : index + 2]))
        or beside_total(row.cell(label_column)) is not None
        for index, row in enumerate(rows)
    ]


def _has_innermost_total(table: Floats, units: Floats) -> bool:
    """A quick test that most tables fail: whether an item sums up all that come before it.

    A few items that belong to no total may come first.
    """
    head = table[: MAX_PARTS + MAX_DEPTH]
    for start in range(min(MAX_DEPTH, len(head) - 2)):
        sums = np.cumsum(head[start:-1], axis=0)[1:]
        terms = np.arange(2, len(sums) + 2)
        if _is_sum(head[start + 2 :], sums, terms, units)[0].any():
            return True
    return False


def _is_sum(
    values: Floats, sums: Floats, terms: NDArray[np.int_], units: Floats
) -> tuple[NDArray[np.bool_], Floats]:
    """For each of `sums`, whether `values` equal it, and the chance that data would."""
    sizes = np.abs(values)
    counts = terms[:, None, None]
    # Figures that were rounded one by one miss their total by a little.
    slack = np.minimum(units * np.floor(counts / 2), np.floor(sizes / units / 500) * units)
    gaps = np.abs(sums - values)
    columns = np.asarray((gaps <= slack + units / 100).all(axis=1) & (sizes > 0).any(axis=-2))
    odds = np.minimum(0.5, (2 * gaps + units) * counts / np.maximum(sizes, units))
    chances = np.where(columns[:, None, :] & (sizes > 0), odds, 1).prod(axis=(1, 2))
    # Rates and averages in the same row are no sums.
    return 3 * np.count_nonzero(columns, axis=1) >= len(units), chances


def _nest(items: Sequence[_Item], units: Floats, only_marked: bool) -> list[_Item]:
    """Give each total the items just before it as its parts. Gives those that are no parts."""
    top: list[_Item] = []
    running = np.zeros((len(items) + 1, *items[0].values.shape))
    for item in items:
        count = len(top)
        if count and (item.marked or not only_marked):
            sums = running[count] - running[max(0, count - MAX_PARTS) : count][::-1]
            fits, chances = _is_sum(item.values, sums, np.arange(1, len(sums) + 1), units)
            # Two equal rows are a group of one only if the numbers are too long to be so by chance.
            fits[0] &= item.marked or chances[0] < MAX_CHANCE_TO_ASK
            if fits.any():
                terms = int(fits.argmax()) + 1
                item.parts = top[-terms:]
                del top[-terms:]
                item.chance = float(chances[terms - 1]) if terms > 1 else 1
        top.append(item)
        running[len(top)] = running[len(top) - 1] + item.values
    return top


def _is_evident(row: Row, body: Body, label_column: int) -> bool:
    """Whether a word or a missing label shows the total, so that the other rules judge it."""
    return beside_total(row.cell(label_column)) is not None or bool(body.blanks(row))


def _give_roles(
    totals: Sequence[_Item],
    trials: int,
    body: Body,
    label_column: int,
    wanted: bool | None,
) -> None:
    """Mark the totals, unless chance explains them. `trials` figures could have been a sum."""
    firsts = (body.row_at(total.positions[0]) for total in totals)
    evident = all(row and _is_evident(row, body, label_column) for row in firsts)
    single_rows = all(len(total.positions) == 1 for total in totals)
    marked = all(total.marked for total in totals)
    chances = [min(1, total.chance * trials / len(totals)) for total in totals]
    # Among small numbers, many rows add up by chance, and together they prove no more.
    chance = math.prod(chances) if marked or median_low(chances) <= MAX_USUAL_CHANCE else 1
    # One label over its parts is how official tables give "all ages", which is a category.
    one_label = len({total.label for total in totals}) == 1
    if single_rows and (evident or (one_label and not marked)):
        return
    sure = chance <= (MAX_CHANCE_MARKED if marked else MAX_CHANCE) and (marked or not one_label)
    if not sure and chance > MAX_CHANCE_TO_ASK:
        return
    rows = body.rows_at({position for total in totals for position in total.positions})
    for odd in (odd for odd in body.keep(rows) if odd.open):
        if sure or wanted:
            odd.becomes("subtotal", _WHY)
        if wanted:
            odd.maybe = None
        else:
            odd.maybe = "data" if sure else "subtotal"
        odd.switch = "nested_totals"
