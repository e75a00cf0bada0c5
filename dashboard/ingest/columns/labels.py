"""Turns a column of text into categories, or leaves it as text."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from dashboard.ingest.cells import NO_VALUE, NULL, clean, quoted
from dashboard.ingest.columns.locales import calendar_order
from dashboard.ingest.columns.numbers import number
from dashboard.ingest.columns.tally import MAX_DISTINCT, Conversion, Tally
from dashboard.ingest.reading import Note, doubt
from dashboard.ingest.sheet.words import TOTAL
from dashboard.model.dimensions.clock_times import minute_of_day
from dashboard.model.dimensions.natural_order import (
    MONTHS,
    WEEKDAYS,
    are_periods,
    by_name,
    natural_order,
)
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

FEW = 20
_MIN_IDENTIFIERS = 10
_MAX_MEAN_CHARACTERS = 80
_WHOLE_CODE = re.compile("0|-?[1-9][0-9]{0,8}")
_MAX_TIMES_OF_DAY = 96
"""A day's quarters of an hour. More times than that are those of events."""
_TYPOGRAPHY = str.maketrans("’‘ʼ´“”„–—‑", "''''\"\"\"---")
# Full-width letters and digits.
_TYPOGRAPHY |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def is_free_text(tally: Tally) -> bool:
    return not tally.complete or are_free_text(tally.values)


def are_free_text(values: Counter[str]) -> bool:
    """Whether a column's values, with their numbers of rows, are too varied for categories."""
    wordy = (
        sum(len(value) * rows for value, rows in values.items())
        > _MAX_MEAN_CHARACTERS * values.total()
    )
    varied = len(values) > FEW and (len(values) > values.total() / 2 or wordy)
    return varied and not are_periods(values) and not _are_times_of_day(values)


def _are_times_of_day(values: Collection[str]) -> bool:
    """Whether they are a timetable's slots, which are worth an axis even if each occurs once."""
    if len(values) > _MAX_TIMES_OF_DAY:
        return False
    minutes = (minute_of_day(value.casefold()) for value in values)
    return all(minute is not None and minute % 15 == 0 for minute in minutes)


def as_text(tally: Tally) -> Conversion:
    return Conversion(tally.column("text"), tally.cleaned_cell)


def spellings(values: Counter[str], join_case: bool) -> dict[str, str]:
    """For each value, the commonest that differs from it only in case, spacing or quotes."""
    if not join_case:
        return {value: value for value in values}
    chosen: dict[str, str] = {}
    for value in sorted(values, key=lambda v: (-values[v], v.isupper(), v.count(" "), v)):
        chosen.setdefault(folded(value), value)
    return {value: chosen[folded(value)] for value in values}


def as_category(
    tally: Tally, renames: Mapping[str, str], notes: list[Note], code: bool = False
) -> tuple[Conversion, list[str]]:
    """The coded column, and its labels as they were before `renames`."""
    if not tally.complete:
        raise UserError(
            tally.note(f"over {MAX_DISTINCT:,} different values are too many for categories.")
        )
    values = tally.values
    coded = tally.heading.value_labels
    spelling = spellings(values, tally.stage.options.join_case and not (coded or code))
    before = {value: clean(coded.get(value, "")) or spelling[value] for value in values}
    labels = {v: renames.get(before[v]) or renames.get(v) or before[v] for v in values}
    counts: Counter[str] = Counter()
    for value, rows in values.items():
        counts[labels[value]] += rows
    order = scale_order(labels, by_code=bool(coded or renames))
    if code and not renames:
        order = None
        ordered = sorted(counts, key=lambda label: (by_name(label), label))
    else:
        ordered = order or usual_order(counts)
    code_of_label = {label: code for code, label in enumerate(ordered)}
    codes = {cell: code_of_label[labels[value]] for cell in tally.raw if (value := clean(cell))}
    width = code_type(len(ordered))
    sql = f"coalesce({tally.stage.lookup(tally.cell, codes, width)}, {len(ordered)}::{width})"
    notes.extend(_notes(tally, spelling, counts))
    column = tally.column(
        "category",
        labels=tuple(ordered),
        counts=tuple(counts[label] for label in ordered),
        ordinal=order is not None,
        value_labels=coded_labels(tally, renames) if coded or renames else (),
        identifier=are_identifiers(counts) and not tally.heading.coded,
    )
    return Conversion(column, sql), list(dict.fromkeys(sorted(before.values(), key=by_name)))


def coded_labels(tally: Tally, renames: Mapping[str, str]) -> tuple[tuple[int, str], ...]:
    """Pair each whole code, chosen or not, with its label or else with itself."""
    file_labels = tally.heading.value_labels
    # Stata's missing codes, such as .a, are on no scale.
    codes = {code for code in (*tally.values, *file_labels) if not NO_VALUE.fullmatch(code)}
    if len(codes) > FEW or not all(map(_WHOLE_CODE.fullmatch, codes)):
        return ()
    pairs = []
    for code in codes.union(filter(_WHOLE_CODE.fullmatch, renames)):
        label = clean(file_labels.get(code, "")) or code
        pairs.append((int(code), renames.get(label) or renames.get(code) or label))
    return tuple(sorted(pairs))


def are_identifiers(counts: Counter[str]) -> bool:
    """Whether each label has one row, and there are enough of them to tell."""
    return len(counts) == counts.total() >= _MIN_IDENTIFIERS


def usual_order(counts: Counter[str]) -> list[str]:
    """Letters read best in the alphabet's order, and words by their frequency."""
    if all(len(label) <= 1 for label in counts):
        return sorted(counts, key=lambda label: (by_name(label), label))
    return sorted(counts, key=lambda label: (-counts[label], by_name(label), label))


def code_type(label_count: int) -> str:
    """The SQL type that holds a code for each label, and one more for a missing value."""
    return "UTINYINT" if label_count < 255 else "USMALLINT"


def folded(value: str) -> str:
    return " ".join(value.lower().translate(_TYPOGRAPHY).split())


def scale_order(labels: Mapping[str, str], by_code: bool) -> list[str] | None:
    """The labels in order, if they form a scale or stand for numeric codes."""
    codes = {v: code for v in labels if by_code and (code := number(v, ".")) is not None}
    # Stata's missing codes, such as .a, come after the numbers.
    rest = sorted(labels.keys() - codes.keys())
    if codes and all(value.startswith(".") for value in rest):
        return list(
            dict.fromkeys(labels[v] for v in (*sorted(codes, key=codes.__getitem__), *rest))
        )
    names = list(dict.fromkeys(labels.values()))
    natural = natural_order(names)
    # Some of another language's months are English ones too.
    english = natural and all(
        any(full.startswith(n.title().rstrip(".")) for full in (*MONTHS, *WEEKDAYS)) for n in names
    )
    return natural if english else calendar_order(names) or natural


def _notes(tally: Tally, spelling: Mapping[str, str], counts: Counter[str]) -> list[Note]:
    notes: list[Note] = []
    if tidied := [cell for cell in tally.raw if cell != clean(cell) != ""]:
        cells = counted(sum(tally.raw[cell] for cell in tidied), "cell")
        example = quoted(clean(tidied[0]))
        what = 'the ="…" around' if tidied[0].startswith("=") else "spaces or accents in"
        notes.append(tally.note(f"tidied {what} {cells}, as in {example}."))
    if nulls := tally.raw.get(NULL):
        notes.append(tally.note(f"“{NULL}” counts as missing ({counted(nulls, 'cell')})."))
    if joined := [f"{quoted(a, 25)} with {quoted(b, 25)}" for a, b in spelling.items() if a != b]:
        text = f"joined labels that differ only in case, spacing or quotes: {listed(joined)}."
        notes.append(tally.note(text))
    may_have_totals = len(counts) > 2 and not tally.heading.parents
    totals = [label for label in counts if TOTAL.fullmatch(label)] if may_have_totals else []
    for label in totals:
        text = (
            f"{quoted(label)} ({counted(counts[label], 'row')}) may be a total of other rows. "
            "If so, filter it out, or those count twice."
        )
        notes.append(doubt(tally.note(text)))
    return notes
