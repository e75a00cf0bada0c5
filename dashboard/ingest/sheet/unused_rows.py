"""Finds the rows prepared for data that never came: a formula or a checkbox was filled down."""

from itertools import takewhile

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.numbers import MARKS, number
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd

_UNTICKED = ("FALSE", "FALSCH", "FAUX", "FALSO", "☐")


_ROWS_UNDER_UNUSED = 4
_MIN_IDENTICAL_ROWS = 5


def find_unused(body: Body) -> None:
    shape = body.shape
    ending = body.after_data()[::-1]
    # The rows may have been numbered in advance.
    counting = [c for c in shape.columns[:1] if shape[c].numbers and not shape[c].repeats]

    def content(odd: Odd) -> list[tuple[int, str]]:
        return [(c, odd.row.cells[c]) for c in odd.row.columns if c not in counting]

    def is_idle(odd: Odd) -> bool:
        formulas = odd.row.marks.computed and not odd.row.marks.totalling
        return bool(content(odd)) and (formulas or all(_is_nothing(c) for _, c in content(odd)))

    # A total or a note can stand under them.
    start = next(
        (i for i, odd in enumerate(ending[:_ROWS_UNDER_UNUSED]) if odd.open and is_idle(odd)), 0
    )
    alike = list(takewhile(lambda odd: content(odd) == content(ending[0]), ending))
    run = (
        alike
        if len(alike) >= _MIN_IDENTICAL_ROWS and content(alike[0])
        else list(takewhile(is_idle, ending[start:]))
    )
    if not run or not (len(run) > 1 or run[0].row.marks.computed):
        return
    used = [row for row in body.head[: run[-1].position] if len(row.filled) > 1]
    blank = [c for c in shape.columns if not any(odd.row.cell(c) for odd in run)]
    if used and sum(all(row.cell(column) for row in used) for column in blank) > 1:
        for odd in (odd for odd in run if odd.open):
            odd.becomes("unused", "it holds only what was filled down in advance")


def _is_nothing(cell: str) -> bool:
    zero = any(number(cell, mark) == 0 for mark in MARKS)
    return zero or cell.upper() in _UNTICKED or bool(NO_VALUE.fullmatch(cell))
