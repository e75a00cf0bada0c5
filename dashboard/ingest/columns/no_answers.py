"""Codes among numbers that stand for no answer. One age of 999 would spoil every average."""

from collections.abc import Mapping, Sequence
from math import inf

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import names
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.reading import Note, doubt
from dashboard.model.dimensions.natural_order import is_nonresponse
from dashboard.model.dimensions.rating_scales import NO_ANSWER_NINES
from dashboard.model.phrases import counted, listed

NINES = NO_ANSWER_NINES | {-9999, -999, -998, -97, 9998, 9999, 99999}
_FAR_FACTOR = 3
"""A code is far from the other numbers if it is so many times the largest of them."""
_MIN_ROWS = 3
_MIN_OTHERS = 4


def labelled(tally: Tally) -> dict[str, str]:
    """The codes that the file or a codebook calls "Refused" or the like."""
    user_labels = {clean(code): label for code, label in tally.edit.labels}
    labels = {**tally.heading.value_labels, **user_labels}
    return {
        code: text for code, text in labels.items() if code in tally.values and is_nonresponse(text)
    }


def left_out(tally: Tally, read: Mapping[str, float], notes: list[Note]) -> list[float]:
    """Give the numbers that count as missing: by their labels, or else only if the user says so."""
    wanted = tally.edit.no_answers
    if wanted is False:
        return []
    named = {code: label for code, label in labelled(tally).items() if code in read}
    far = [code for code in _far_nines(tally, read) if code not in named]
    missing = [*named, *far] if wanted else [*named]
    if missing:
        text = tally.note(
            f"{_cited(tally, missing, named)} means no answer, and counts as missing."
        )
        keep = tally.fix("Keep it as a number", no_answers=False)
        notes.append(text if wanted else doubt(text, keep))
    elif wanted:
        notes.append(tally.note("no number looks like a code for no answer, so all of them count."))
    # A label shows that it is a code, however few rows have it.
    is_labelled = not tally.heading.value_labels.keys().isdisjoint(far)
    if not wanted and (is_labelled or sum(tally.values[code] for code in far) >= _MIN_ROWS):
        text = tally.note(
            f"{_cited(tally, far, tally.heading.value_labels)} lies far from the other numbers, "
            "and may be a code for no answer. It counts in averages."
        )
        notes.append(doubt(text, tally.fix("Count it as missing", no_answers=True)))
    return [read[code] for code in missing]


def _cited(tally: Tally, codes: Sequence[str], labels: Mapping[str, str]) -> str:
    shown = listed([f"{c} ({quoted(labels[c])})" if c in labels else c for c in codes], limit=6)
    cells = counted(sum(tally.values[code] for code in codes), "cell")
    return f"{shown}, in {cells}," if tally.exact else shown


def _far_nines(tally: Tally, read: Mapping[str, float]) -> list[str]:
    nines = [code for code, number in read.items() if number in NINES]
    others = {number for number in read.values() if number not in NINES} if nines else set()
    if len(others) < _MIN_OTHERS:
        return []
    # A price may well be 999, but not −999.
    above = inf if names.of_amount(tally.heading.name) else _FAR_FACTOR * max(map(abs, others))
    below = 0 if min(others) >= 0 else _FAR_FACTOR * min(others)
    far = [code for code in nines if read[code] > above or read[code] < below]
    return sorted(far, key=read.__getitem__)
