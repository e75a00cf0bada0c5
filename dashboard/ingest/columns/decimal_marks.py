"""Decides whether a column's numbers have a decimal point or a decimal comma."""

import re
from collections import Counter
from collections.abc import Mapping

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.ambiguity import Habits, Undecided, Unsafe
from dashboard.ingest.columns.locales import has_three_decimals
from dashboard.ingest.columns.numbers import MARKS, Written, digits_pattern
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.reading import Fix, Note, doubt

_FIXES = {
    ".": Fix(label="The decimal mark is a point", settings={"decimal": "."}),
    ",": Fix(label="The decimal mark is a comma", settings={"decimal": ","}),
}
_MARKED = re.compile("[0-9][.,][0-9]")


def proven_mark(written: Mapping[str, Written]) -> DecimalMark | None:
    """Find the mark that more of the values fit."""
    point, comma = (
        sum(bool(pattern.fullmatch(number.digits)) for number in written.values())
        for pattern in map(digits_pattern, MARKS)
    )
    if point == comma:
        return None
    return "." if point > comma else ","


def likely_mark(
    tally: Tally, written: Mapping[str, Written], habits: Habits, notes: list[Note]
) -> DecimalMark:
    """Guess the mark of a column whose values fit both, as 1.200 does."""
    marked = {value: number for value, number in written.items() if _MARKED.search(number.digits)}
    points = not any("," in number.digits for number in marked.values())
    if not marked or (tally.heading.typed and points):
        return "."
    if tally.heading.decimal:
        return tally.heading.decimal
    if tally.stage.options.decimal:
        return tally.stage.options.decimal
    if not habits.final:
        raise Undecided
    if len(habits.marks) == 1:
        return next(iter(habits.marks))
    example = quoted(next(iter(marked)))
    units = "".join({number.dress.unit for number in written.values()})
    # Three decimals would be written for all values or, without their last zeros, for none.
    bare = any(number.digits.strip("0") for value, number in written.items() if value not in marked)
    thousands = bare and any(number.digits.endswith("0") for number in marked.values())
    currency = units.strip("%")
    semicolons = habits.delimiter == ";"
    # Signs follow the amount, and files are saved with semicolons, where the mark is a comma.
    continental = currency not in "$£" and (semicolons or next(iter(marked))[0].isdigit())
    mark: DecimalMark = "."
    if thousands:
        mark = "," if points else "."
    elif currency and points and not has_three_decimals(currency):
        mark = "," if continental or currency.isalpha() else "."
    elif currency:
        mark = "," if not points and semicolons and currency == "€" else "."
    elif semicolons or not (points or habits.delimiter == ","):
        why = f"{example} can be read with a decimal point or a decimal comma."
        raise Unsafe(f"{why} Choose the decimal mark.", *_FIXES.values())
    zeros = sum(number.digits.endswith("0") for number in marked.values())
    rounded = points and zeros > max(1, len(marked) / 3)
    if habits.delimiter != "," or mark == "," or rounded or (points and currency not in "$£"):
        meaning = "decimals" if points == (mark == ".") else "thousands"
        text = tally.note(f"the mark in {example} is taken to set off {meaning}.")
        notes.append(doubt(text, _FIXES["." if mark == "," else ","]))
    return mark


def check_odd_comma(tally: Tally, values: Counter[str], habits: Habits) -> None:
    """In a comma-separated file, the odd "2,3" among whole numbers is a list, not a fraction."""
    commas = {value: rows for value, rows in values.items() if "," in value}
    unusual = habits.delimiter == "," and not tally.stage.options.decimal
    if commas and unusual and sum(commas.values()) < values.total() / 5:
        if not habits.final:
            raise Undecided
        if "," not in habits.marks:
            why = f"{quoted(next(iter(commas)))} may be a fraction or a list."
            several = tally.fix("Read as multi-select", kind="multi")
            raise Unsafe(f"{why} Choose the decimal mark.", _FIXES[","], several)
