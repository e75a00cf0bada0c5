"""Decides whether a column holds numbers, and converts it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import codes, decimal_marks, no_answers, numbers
from dashboard.ingest.columns.ambiguity import (
    SCALE_STEPS,
    Habits,
    Unsafe,
    check_strays,
    missing_notes,
    mostly,
    strays,
)
from dashboard.ingest.columns.numbers import Written
from dashboard.ingest.columns.tally import MAX_DISTINCT, Conversion, Tally
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.reading import Note, doubt
from dashboard.ingest.staging import literal
from dashboard.model.phrases import counted, listed

_PLAIN = {".": numbers.PLAIN, ",": "-?(?:0|[1-9][0-9]{0,14})"}
_POINTED = re.compile(numbers.PLAIN)
_BARE = numbers.Dress()
_TELLING_VALUES = 500
_MAX_FLAGGED_SHARE = 0.6
_NOTHING = re.compile("none|nil|keine?|aucune?|ningun[oa]", re.IGNORECASE)


def as_number(tally: Tally, habits: Habits, notes: list[Note], forced: bool) -> Conversion | None:
    """Convert to numbers. Other cells become missing if `forced`, and else may raise Unsafe."""
    if not forced and not mostly(tally.values, numbers.is_number):
        return None
    unplain = Counter[str]() if tally.exact else _unseen(tally, f"NOT {_plain_sql(tally, '.')}")
    values = tally.values | unplain
    if not forced:
        codes.check_spelling(tally, values)
    written = _written(_telling(values), forced)
    proven = decimal_marks.proven_mark(written)
    mark = proven or decimal_marks.likely_mark(tally, written, habits, notes)
    dressed = not tally.complete and (mark == "," or len(unplain) > MAX_DISTINCT)
    if dressed:
        values |= _each_dress_and_misfit(tally, mark)
    plain = re.compile(_PLAIN[mark])
    read = {value: float(value) + 0.0 for value in values if plain.fullmatch(value)}
    written = _written([value for value in values if value not in read], forced)
    unusual = {
        v: number for v, spelling in written.items() if (number := spelling.value(mark)) is not None
    }
    units = {""} if any(read.values()) else set()
    units |= {
        written[v].dress.unit for v, number in unusual.items() if number or written[v].dress.unit
    }
    read |= unusual
    if not forced:
        _check(tally, values, read, units)
        if mark == ",":
            decimal_marks.check_odd_comma(tally, values, habits)
        codes.check_numbers(tally, read, notes)
    if forced and {"%", ""} <= units:
        notes.append(doubt(tally.note("it mixes percentages and plain numbers. 42% counts as 42.")))
    if proven:
        habits.marks.add(mark)
    notes += _notes(tally, unusual, written)
    lost = {value: rows for value, rows in values.items() if value not in read}
    notes += missing_notes(tally, lost, "number", forced)
    if mark == "." and not unusual and not unplain and tally.raw.keys() <= read.keys():
        sql = f"TRY_CAST({tally.cell} AS DOUBLE) + 0.0"
    elif tally.complete:
        cells = {cell: read[clean(cell)] for cell in tally.raw if clean(cell) in read}
        sql = tally.stage.lookup(tally.cell, cells, "DOUBLE")
    else:
        sql = _varied_sql(tally, mark, read, dressed)
    if blanks := no_answers.left_out(tally, read, notes):
        sql = f"CASE WHEN NOT list_contains({blanks}::DOUBLE[], {sql}) THEN {sql} END"
    unit = max(units) if len(units - {""}) == 1 else ""
    manner = "numbers with a decimal comma" if mark == "," else "numbers"
    if unit:
        manner += f" in {unit}"
    return Conversion(tally.column("number", unit=unit), sql, manner)


def _telling(values: Counter[str]) -> list[str]:
    """Pick enough values to tell the decimal mark by: of the plain ones, a few of each kind."""
    plain = list(filter(_POINTED.fullmatch, values))
    proving = (value for value in plain if "." in value and value[-4:-3] != ".")
    others = set(values).difference(plain)
    return [
        *plain[:_TELLING_VALUES],
        *islice(proving, _TELLING_VALUES),
        *(value for value in values if value in others),
    ]


def _written(values: Iterable[str], forced: bool) -> dict[str, Written]:
    """Where the user says that codes are numbers, their leading zeros don't count."""
    spellings = {}
    for value in values:
        text = re.sub(r"^0+(?=[0-9])", "", value) if forced else value
        if text.isascii() and text.isdigit():
            spellings[value] = Written(text, _BARE)
        elif spelling := numbers.written(text):
            spellings[value] = spelling
    return spellings


def _plain_sql(tally: Tally, mark: DecimalMark) -> str:
    pattern = numbers.PLAIN if mark == "." else numbers.PLAIN_WITH_COMMA
    return f"regexp_full_match({tally.cell}, {literal(pattern)})"


def _unseen(tally: Tally, where: str) -> Counter[str]:
    """The values that meet `where`, if the tally has only a sample."""
    return Counter({} if tally.complete else tally.distinct(tally.cleaned_cell, where))


def _each_dress_and_misfit(tally: Tally, mark: DecimalMark) -> Counter[str]:
    cell = tally.cleaned_cell
    fits = numbers.fits_sql(cell, mark)
    misfits = _unseen(tally, f"NOT {_plain_sql(tally, mark)} AND NOT {fits}")
    if len(misfits) > MAX_DISTINCT:
        raise Unsafe(f"over {MAX_DISTINCT:,} of its values are no numbers that can be read.")
    examples = tally.stage.fetch(
        f"""SELECT min({cell}), count(*) FROM raw WHERE NOT {_plain_sql(tally, mark)} AND {fits}
            GROUP BY {numbers.shape_sql(cell)} ORDER BY 2 DESC, 1 LIMIT {MAX_DISTINCT}"""
    )
    return misfits | Counter[str](dict(examples))


def _varied_sql(tally: Tally, mark: DecimalMark, read: Mapping[str, float], dressed: bool) -> str:
    """Write the SQL for a column of which not every value was seen, though every dress was."""
    cell = tally.cleaned_cell
    rest = tally.stage.lookup(cell, read, "DOUBLE")
    if dressed:
        shapes = {re.sub(numbers.PARTS, r"\1#\3", value) for value in read}
        signs = {shape: dress.sign for shape in shapes if (dress := numbers.dress(shape))}
        sign = tally.stage.lookup(numbers.shape_sql(cell), signs, "DOUBLE")
        signed = f"{numbers.size_sql(cell, mark)} * {sign} + 0.0"
        rest = f"coalesce(CASE WHEN {numbers.fits_sql(cell, mark)} THEN {signed} END, {rest})"
    pointed = tally.cell if mark == "." else f"replace({tally.cell}, ',', '.')"
    return f"CASE WHEN {_plain_sql(tally, mark)} THEN {pointed}::DOUBLE + 0.0 ELSE {rest} END"


def _check(tally: Tally, values: Counter[str], read: Mapping[str, float], units: set[str]) -> None:
    as_numbers = tally.fix("Read as numbers", kind="number")
    if tally.heading.declared == "text" and (not units or "" in units):
        raise Unsafe("the source declares it to be text.", as_numbers, code=True)
    check_strays(tally, strays(values, read.__contains__), len(read), "number")
    if len(units - {""}) > 1 or {"%", ""} <= units:
        mixed = listed(sorted(unit or "plain numbers" for unit in units))
        raise Unsafe(f"it mixes {mixed}.", as_numbers)
    counts = len(read) <= SCALE_STEPS and all(value.isdecimal() for value in read)
    if counts and (word := next(filter(_NOTHING.fullmatch, values), None)):
        raise Unsafe(f"among so few numbers, {quoted(word)} is an answer.", as_numbers)
    flagged = sum(values[v] for v in read if not v[-1].isdigit() and _flag(v))
    if flagged > values.total() * _MAX_FLAGGED_SHARE:
        raise Unsafe("most of its numbers have a letter or a sign after them.", as_numbers)


def _flag(value: str) -> str:
    written = numbers.written(value)
    return written.dress.flag if written else ""


def _notes(
    tally: Tally, unusual: Mapping[str, float], written: Mapping[str, Written]
) -> list[Note]:
    """An example of each way in which the cells differ from their numbers."""
    examples: dict[tuple[bool, bool], str] = {}
    for value in sorted(unusual, key=len):
        examples[unusual[value] < 0, not any(map(str.isdigit, value))] = value
    readings = [f"{quoted(v)} is read as {unusual[v]:.15g}" for _, v in sorted(examples.items())]
    notes: list[Note] = [tally.note(f"{listed(readings)}.")] if readings else []
    if flagged := [value for value in unusual if written[value].dress.flag]:
        flags = listed(sorted({quoted(written[value].dress.flag) for value in flagged}))
        cells = counted(sum(tally.values[value] or 1 for value in flagged), "cell")
        notes.append(tally.note(f"the flag {flags} after a figure is left out ({cells})."))
    return notes
