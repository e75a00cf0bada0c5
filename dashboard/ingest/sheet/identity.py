"""Judges whether a row of a newer file is the record that the user corrected, or another one."""

import re

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.options import Role, RowEdit
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.shape import Strip
from dashboard.ingest.sheet.wording import Wording, cells_of, is_month
from dashboard.ingest.sheet.words import TOTAL, beside_total

MIN_OTHER_CELLS = 2
"""Beside a running code, so many words or dates must be left to know a record by."""
MIN_DIGITS = 3
"""A shorter number is too easily the same by chance to single out a row."""

_CODE = re.compile(r"([^\s0-9]\S*?|[0-9]\S*?[^\s0-9])([0-9]{1,18})")
"""A prefix and a number, as "SO-1041"."""


def is_record(odd: Odd, role: Role, body: Body) -> bool:
    """Whether a row that is to get `role` looks like data, and like no total, title or note."""
    if role == "data" or (body.width > 1 and odd.is_lone and body.is_new(odd)):
        return False
    sparse = body.is_sparse(odd)
    stem = Wording.of_row(odd.row).stem
    if any(TOTAL.fullmatch(cell) or (sparse and beside_total(cell)) for cell in stem):
        return False
    return role == "excluded" or not sparse


def has_same_name(odd: Odd, edit: RowEdit, body: Body) -> bool:
    """Whether its words differ from the corrected row's only in periods and running codes."""
    return all(
        _is_period(odd.row.cells[column], body.shape[column])
        or _has_run_on(odd, column, edit, body)
        for column in _reworded_columns(odd, edit)
    )


def has_other_identifier(odd: Odd, edit: RowEdit, body: Body) -> bool:
    """Whether its order number, or the like, isn't that of the corrected row."""
    if any(_has_run_on(odd, column, edit, body) for column in _reworded_columns(odd, edit)):
        return True
    column = _identifier_column(odd, body)
    return column is not None and odd.row.cells[column] != _first_number(edit)


def has_same_identifier(odd: Odd, edit: RowEdit, body: Body) -> bool:
    """Whether it has the corrected row's number, in a column that doesn't just count the rows."""
    column = _identifier_column(odd, body)
    if column is None or "1" in body.shape[column].seen:
        return False
    identifier = odd.row.cells[column]
    return len(identifier) >= MIN_DIGITS and identifier == _first_number(edit)


def _first_number(edit: RowEdit) -> str | None:
    return next(filter(is_number, cells_of(edit)), None)


def _identifier_column(odd: Odd, body: Body) -> int | None:
    """The column of its first number, if that is whole, tells rows apart and is no amount."""
    if not odd.numbers or not odd.row.cells[column := odd.numbers[0]].isdecimal():
        return None
    strip = body.shape[column]
    if strip.repeats or not all(map(str.isdecimal, strip.seen)):
        return None
    before_labels = any(label > column for label in odd.labels)
    numbers = list(strip.seen)
    lengths = set(map(len, numbers))
    ascending = len(lengths) == 1 and min(lengths) > MIN_DIGITS and numbers == sorted(numbers)
    return column if before_labels or (ascending and len(odd.numbers) > 1) else None


def _reworded_columns(odd: Odd, edit: RowEdit) -> list[int]:
    """The columns in which it has words that the corrected row had not."""
    new_words = set(Wording.of_row(odd.row).words) - set(Wording.of_edit(edit).words)
    cells = ((column, odd.row.cells[column]) for column in odd.row.columns)
    return [column for column, cell in cells if " ".join(cell.casefold().split()) in new_words]


def _is_period(cell: str, strip: Strip) -> bool:
    """Whether it is a month and no first name, or the whole file's label, such as "Week 12"."""
    if is_month(cell) and any(map(str.isdigit, cell)):
        return True
    labels = [label for label in strip.seen if not NO_VALUE.fullmatch(label)]
    constant = labels == [cell] and strip.seen[cell] > max(1, strip.rows / 2)
    return constant or (is_month(cell) and all(map(is_month, labels)))


def _has_run_on(odd: Odd, column: int, edit: RowEdit, body: Body) -> bool:
    """Whether the column's codes all come after the corrected row's, as next month's orders do."""
    code = _CODE.fullmatch(odd.row.cells[column])
    if not code or len(odd.labels) <= MIN_OTHER_CELLS:
        return False

    def numbers_of(cells: list[str]) -> list[int]:
        codes = filter(None, map(_CODE.fullmatch, cells))
        return [int(other[2]) for other in codes if other[1] == code[1]]

    earlier = numbers_of(cells_of(edit))
    present = numbers_of([code[0], *body.shape[column].seen])
    return bool(earlier) and max(earlier) < min(present)
