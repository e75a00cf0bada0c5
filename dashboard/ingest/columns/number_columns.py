"""Decides whether a column holds numbers, and with which decimal mark."""

import re
from collections import Counter

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import numbers
from dashboard.ingest.columns.ambiguity import (
    Doubt,
    Habits,
    Undecided,
    missing_notes,
    mostly,
    stray_doubt,
    strays,
)
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.staging import literal
from dashboard.model.phrases import listed

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_MARKED = re.compile("[0-9][.,][0-9]")


def as_number(tally: Tally, habits: Habits, notes: list[str], forced: bool) -> Conversion | None:
    """With `forced`, whatever is no number becomes missing; without, it raises a Doubt."""
    if not forced and not mostly(tally.values, numbers.is_number):
        return None
    plain = f"regexp_full_match({tally.cell}, {literal(numbers.PLAIN)})"
    unplain = {} if tally.complete else tally.distinct(tally.cleaned_cell, f"NOT {plain}")
    values = tally.values | Counter(unplain)
    misfits = {mark: strays(values, numbers.pattern(mark).fullmatch) for mark in _MARKS}
    if not forced and (code := next(filter(numbers.CODE.fullmatch, misfits["."]), None)):
        raise Doubt(f"{quoted(code)} is written like a code.")
    fitting = [m for m in _MARKS if len(misfits[m]) == min(map(len, misfits.values()))]
    mark = fitting[0] if len(fitting) == 1 else _unclear_mark(tally, values, habits)
    pattern, style = numbers.pattern(mark), numbers.NumberStyle(mark)
    if not tally.complete and (unplain or mark == ","):
        # Only some values were seen, and the rest must fit too.
        unfit = f"NOT regexp_full_match({tally.cleaned_cell}, {literal(pattern.pattern)})"
        values |= Counter(tally.distinct(tally.cleaned_cell, unfit))
    good = {value for value in values if pattern.fullmatch(value)}
    units = numbers.units(good)
    if not forced:
        _check(tally, values, mark, units, habits)
    if len(fitting) == 1:
        habits.marks.add(mark)
    undressed = re.compile(numbers.PLAIN if mark == "." else "-?[0-9]+")
    if dressed := [value for value in values if value in good and not undressed.fullmatch(value)]:
        example = max(dressed, key=len)
        notes.append(tally.note(f"{quoted(example)} is read as {style.value(example):.15g}."))
    notes += missing_notes(tally, {v: n for v, n in values.items() if v not in good}, "number")
    if mark == "." and not dressed and not unplain and tally.raw.keys() <= good:
        sql = f"TRY_CAST({tally.cell} AS DOUBLE) + 0.0"
    elif tally.complete:
        cells = {cell: style.value(clean(cell)) for cell in tally.raw if clean(cell) in good}
        sql = tally.stage.lookup(tally.cell, cells, "DOUBLE")
    else:
        quick = plain if mark == "." else "false"
        slow = style.sql(tally.cleaned_cell)
        sql = f"CASE WHEN {quick} THEN {tally.cell}::DOUBLE + 0.0 ELSE {slow} END"
    unit = max(units) if len(units - {""}) == 1 else ""
    return Conversion(tally.column("number", unit=unit if len(unit) == 1 else ""), sql)


def _check(
    tally: Tally, values: Counter[str], mark: DecimalMark, units: set[str], habits: Habits
) -> None:
    if found := strays(values, numbers.pattern(mark).fullmatch):
        raise stray_doubt(found, "numbers")
    if len(units - {""}) > 1 or {"%", ""} <= units:
        raise Doubt(f"it mixes {listed(sorted(unit or 'plain numbers' for unit in units))}.")
    # In a comma-separated file, the odd "2,3" among whole numbers is a list, not a fraction.
    commas = {value: rows for value, rows in values.items() if "," in value}
    unusual = mark == "," and habits.delimiter == "," and not tally.stage.options.decimal
    if unusual and sum(commas.values()) < values.total() / 5:
        if not habits.final:
            raise Undecided
        if "," not in habits.marks:
            example = quoted(next(iter(commas)))
            raise Doubt(f"{example} may be a fraction or a list. Choose the decimal mark.")


def _unclear_mark(tally: Tally, values: Counter[str], habits: Habits) -> DecimalMark:
    """The mark of a column whose values fit both."""
    marked = [value for value in values if _MARKED.search(value) and numbers.is_number(value)]
    points_only = not any("," in value for value in marked)
    if not marked or (tally.heading.typed and points_only):
        return "."
    if tally.stage.options.decimal:
        return tally.stage.options.decimal
    if not habits.final:
        raise Undecided
    if len(habits.marks) == 1:
        return next(iter(habits.marks))
    # Where the decimal mark is a comma, files are saved with semicolons.
    dollars = any(sign in value for value in marked for sign in "$£")
    usual = habits.delimiter == "," or dollars or (points_only and habits.delimiter != ";")
    if usual and "," not in habits.marks:
        return "."
    raise Doubt(
        f"{quoted(marked[0])} can be read with a decimal point or a decimal comma. "
        "Choose the decimal mark."
    )
