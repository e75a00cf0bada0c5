"""Codes among numbers that stand for no answer. One age of 999 would spoil every average."""

from collections.abc import Mapping
from math import inf

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import names
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.reading import Note, doubt
from dashboard.model.dimensions.natural_order import is_no_answer
from dashboard.model.phrases import counted, listed

_NINES = {-9, 97, 98, 99, -97, -98, -99, 997, 998, 999, -998, -999, 9998, 9999, -9999, 99999}
_FAR, _FEWEST_ROWS, _FEWEST_OTHERS = 3, 3, 4


def labelled(tally: Tally) -> dict[str, str]:
    """The codes that the file or a codebook calls "Refused" or the like."""
    own = {clean(code): label for code, label in tally.edit.labels}
    labels = {**tally.heading.value_labels, **own}
    return {
        code: text for code, text in labels.items() if code in tally.values and is_no_answer(text)
    }


def left_out(tally: Tally, read: Mapping[str, float], notes: list[Note]) -> list[float]:
    """Those that count as missing: by their labels, or else only if the user says so."""
    wanted, named = tally.edit.no_answers, {c: t for c, t in labelled(tally).items() if c in read}
    if not (codes := [*named] or _far_nines(tally, read)):
        return []
    shown = listed([f"{c} ({quoted(named[c])})" if named else c for c in codes], most=6)
    cells = counted(sum(tally.values[code] for code in codes), "cell")
    where = f", in {cells}," * tally.complete
    if wanted or (named and wanted is None):
        text = tally.note(f"{shown}{where} means no answer, and counts as missing.")
        keep = tally.fix("Keep it as a number", no_answers=False)
        notes.append(text if wanted else doubt(text, keep))
        return [read[code] for code in codes]
    if wanted is None:
        text = f"{shown}{where} lies far from the other numbers, and may be a code for no answer."
        drop = tally.fix("Count it as missing", no_answers=True)
        notes.append(doubt(tally.note(f"{text} It counts in averages."), drop))
    return []


def _far_nines(tally: Tally, read: Mapping[str, float]) -> list[str]:
    nines = [code for code, number in read.items() if number in _NINES]
    others = {number for number in read.values() if number not in _NINES} if nines else set()
    if len(others) < _FEWEST_OTHERS:
        return []
    # A price may well be 999, but not −999.
    above = inf if names.of_amount(tally.heading.name) else _FAR * max(map(abs, others))
    below = 0 if min(others) >= 0 else _FAR * min(others)
    far = [code for code in nines if read[code] > above or read[code] < below]
    return sorted(far, key=read.__getitem__) * (sum(tally.values[c] for c in far) >= _FEWEST_ROWS)
