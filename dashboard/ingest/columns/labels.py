"""Turns a column of text into categories, or leaves it as text."""

from collections import Counter
from collections.abc import Iterable, Mapping

from dashboard.ingest.cells import TOTAL, clean, quoted
from dashboard.ingest.columns.numbers import NumberStyle, pattern
from dashboard.ingest.columns.tally import MAX_DISTINCT, Conversion, Tally
from dashboard.model.dimensions.natural_order import by_name, natural_order
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

FEW = 20


def is_free_text(tally: Tally) -> bool:
    values = tally.values
    if not tally.complete:
        return True
    wordy = sum(len(value) * rows for value, rows in values.items()) > 80 * values.total()
    return len(values) > FEW and (len(values) > values.total() / 2 or wordy)


def as_text(tally: Tally) -> Conversion:
    return Conversion(tally.column("text"), tally.cleaned_cell)


def spellings(values: Counter[str], join_case: bool) -> dict[str, str]:
    """For each value, the commonest of those that differ from it only in case or spacing."""
    if not join_case:
        return {value: value for value in values}
    chosen: dict[str, str] = {}
    for value in sorted(values, key=lambda v: (-values[v], v.isupper(), v.count(" "), v)):
        chosen.setdefault(_folded(value), value)
    return {value: chosen[_folded(value)] for value in values}


def as_category(
    tally: Tally, renames: Mapping[str, str], notes: list[str]
) -> tuple[Conversion, list[str]]:
    """The coded column, and its labels as they were before `renames`."""
    if not tally.complete:
        raise UserError(
            tally.note(f"over {MAX_DISTINCT:,} different values are too many for categories.")
        )
    values, coded = tally.values, tally.heading.value_labels
    spelling = spellings(values, tally.stage.options.join_case and not coded)
    before = {value: clean(coded.get(value, "")) or spelling[value] for value in values}
    labels = {v: renames.get(before[v]) or renames.get(v) or before[v] for v in values}
    counts: Counter[str] = Counter()
    for value, rows in values.items():
        counts[labels[value]] += rows
    order = _scale(values, labels, by_code=bool(coded or renames))
    ordered = order or usual_order(counts)
    places = {label: code for code, label in enumerate(ordered)}
    codes = {cell: places[labels[value]] for cell in tally.raw if (value := clean(cell))}
    width = "UTINYINT" if len(ordered) < 255 else "USMALLINT"
    sql = f"coalesce({tally.stage.lookup(tally.cell, codes, width)}, {len(ordered)}::{width})"
    notes.extend(_notes(tally, spelling, counts))
    column = tally.column(
        "category",
        labels=tuple(ordered),
        counts=tuple(counts[label] for label in ordered),
        ordinal=order is not None,
        identifier=len(counts) == counts.total() >= 10,
    )
    return Conversion(column, sql), list(dict.fromkeys(sorted(before.values(), key=by_name)))


def usual_order(counts: Counter[str]) -> list[str]:
    """Letters read best in the alphabet's order, and words by their frequency."""
    worded = any(len(label) > 1 for label in counts)
    return sorted(counts, key=lambda each: (-counts[each] * worded, by_name(each), each))


def _folded(value: str) -> str:
    return " ".join(value.lower().split())


def _scale(values: Iterable[str], labels: Mapping[str, str], by_code: bool) -> list[str] | None:
    """The labels in order, if they form a scale or stand for numeric codes."""
    if by_code and all(pattern(".").fullmatch(value) for value in values):
        return list(dict.fromkeys(labels[v] for v in sorted(values, key=NumberStyle(".").value)))
    return natural_order(list(dict.fromkeys(labels.values())))


def _notes(tally: Tally, spelling: Mapping[str, str], counts: Counter[str]) -> list[str]:
    notes = []
    if tidied := [cell for cell in tally.raw if cell != clean(cell) != ""]:
        cells = counted(sum(tally.raw[cell] for cell in tidied), "cell")
        notes.append(f"tidied spaces or accents in {cells}, as in {quoted(clean(tidied[0]))}.")
    if joined := [f"{quoted(a, 25)} with {quoted(b, 25)}" for a, b in spelling.items() if a != b]:
        notes.append(f"joined labels that differ only in case or spacing: {listed(joined)}.")
    notes.extend(
        f"{quoted(label)} ({counted(rows, 'row')}) may be a total of other rows. "
        "If so, filter it out, or those count twice."
        for label, rows in counts.items()
        if len(counts) > 2 and TOTAL.fullmatch(label)
    )
    return [tally.note(note) for note in notes]
