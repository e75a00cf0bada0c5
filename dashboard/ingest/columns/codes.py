"""Tells codes from the numbers that they look like. Separate values must never become one."""

import re
from collections.abc import Collection, Mapping

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns import names, numbers
from dashboard.ingest.columns.ambiguity import Unsafe
from dashboard.ingest.columns.labels import FEW
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.reading import Note, doubt

_POINTED = re.compile(r"[0-9]+\.([0-9]{1,3})")
_LAST_VERSION = 30
MAX_DISTINCT_SHARE = 0.75
"""Whole numbers that are more varied hardly repeat."""
_FIRST_YEAR = 1800
_LAST_YEAR = 2200
_MIN_NAMED_DIGITS = 3
_MIN_UNNAMED_DIGITS = 4
_MIN_SPAN_PER_CODE = 20
"""Codes are spread thinly over their range."""


def check_spelling(tally: Tally, values: Collection[str]) -> None:
    """Raise Unsafe if a cell is written as no number would be."""
    code_like = next(filter(numbers.CODE.fullmatch, values), None)
    if not tally.heading.typed and not any("." in value or "-" in value for value in values):
        code_like = code_like or next((v for v in values if re.fullmatch("[0-9]+E[0-9]+", v)), None)
    if code_like:
        # A leading zero leaves no doubt.
        fixes = [tally.fix("Read as numbers", kind="number")] if "E" in code_like else []
        raise Unsafe(f"{quoted(code_like)} is written like a code.", *fixes, code=True)


def check_numbers(tally: Tally, read: Mapping[str, float], notes: list[Note]) -> None:
    """Raise Unsafe if the numbers are codes. `read` has the number for each value."""
    if all(value.isdecimal() for value in read):
        _check_whole(tally, read, notes)
    elif tally.heading.declared != "number":
        _check_pointed(tally, read, notes)


def may_differ_by_zeros(values: Collection[str]) -> bool:
    """Whether there may be a 4.10 beside a 4.1, going by the ways in which `values` are written."""
    tails = {match[1] for value in values if (match := _POINTED.fullmatch(value))}
    is_padded = any(tail.endswith("0") and int(tail) for tail in tails)
    return is_padded and len(set(map(len, tails))) > 1


def _check_pointed(tally: Tally, read: Mapping[str, float], notes: list[Note]) -> None:
    """Look for versions and a contract's clauses, where 4.10 follows 4.9 and is not 4.1."""
    name = tally.heading.name
    pointed = {v: _POINTED.fullmatch(v) for v in read}
    if not all(match or value.isdecimal() for value, match in pointed.items()):
        return
    tails = {value: match[1] for value, match in pointed.items() if match}
    padded = [value for value, tail in tails.items() if tail.endswith("0") and int(tail)]
    twins = [(v.rstrip("0"), v) for v in padded if v.rstrip("0") in read]
    # A workbook's format pads amounts too, as in a column named "Price per item".
    formatted = tally.heading.typed and names.of_amount(name)
    named = names.of_version(name) and not formatted
    if not (padded and (named or len(set(map(len, tails.values()))) > 1)):
        return
    counting = all(str(int(t)) == t and int(t) <= _LAST_VERSION for t in tails.values())
    if named or (counting and not names.of_amount(name)):
        short, long = twins[0] if twins else (padded[0].rstrip("0"), padded[0])
        why = f"as a number, {quoted(long)} would be the same as {quoted(short)}."
        raise Unsafe(why, tally.fix("Read as numbers", kind="number"), code=True)
    if twins:
        short, long = twins[0]
        same = tally.note(f"{quoted(short)} and {quoted(long)} are the same number.")
        keep = tally.fix("Keep them apart, as codes", kind="code")
        notes.append(same if names.of_amount(name) else doubt(same, keep))


def _check_whole(tally: Tally, read: Mapping[str, float], notes: list[Note]) -> None:
    """Look for whole codes. Numbers that hardly repeat stay so, and are marked as identifiers."""
    lengths = {len(value) for value in read}
    values = tally.values
    if not (read and tally.complete) or len(values) > MAX_DISTINCT_SHARE * values.total():
        return
    name = tally.heading.name
    alike = len(lengths) == 1
    years = all(_FIRST_YEAR <= number <= _LAST_YEAR for number in read.values())
    named = names.of_code(name) and (
        len(read) > FEW or (alike and min(lengths) >= _MIN_NAMED_DIGITS)
    )
    if named and not tally.heading.declared:
        why = "its name and its digits are those of a code."
        raise Unsafe(why, tally.fix("Read as numbers", kind="number"), code=True)
    recurring = len(read) > FEW and len(values) <= values.total() / 2
    thin = len(read) < (max(read.values()) - min(read.values())) / _MIN_SPAN_PER_CODE
    unnamed = (
        alike
        and min(lengths) >= _MIN_UNNAMED_DIGITS
        and thin
        and not years
        and not names.of_amount(name)
    )
    if recurring and (named or unnamed):
        text = tally.note("read as amounts, which are cut into ranges. They may be codes.")
        notes.append(doubt(text, tally.fix("Read as codes", kind="code")))
