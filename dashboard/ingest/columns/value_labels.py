"""Decides whether a column with value labels holds categories, or amounts with a label or two."""

from collections.abc import Collection, Mapping

from dashboard.ingest.cells import NO_VALUE, quoted
from dashboard.ingest.columns import labels, no_answers
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.reading import Note, doubt
from dashboard.model.dimensions import rating_scales
from dashboard.model.phrases import listed

_USUAL_SCALES = [{str(code) for code in range(1, last + 1)} for last in (5, 7, 10)]


def are_categories(tally: Tally, renames: Mapping[str, str], notes: list[Note]) -> bool:
    """Codes that have labels are categories, unless most have none and they form no scale."""
    file_labels = tally.heading.value_labels
    labelled = tally.values.keys() & (file_labels.keys() | renames.keys())
    if not tally.complete or not (labelled or file_labels) or tally.edit.no_answers is not None:
        return False
    bare = tally.values.keys() - labelled
    if not labelled:
        return _is_scale(tally, renames)
    shown = sorted(labelled.difference(no_answers.labelled(tally)))
    shown = [code for code in shown if not NO_VALUE.fullmatch(code)]
    if len(bare) <= labels.FEW and (renames or not _are_amounts(tally, bare, shown)):
        return True
    if file_labels and shown:
        codes = listed(
            [f"{code} ({quoted(file_labels.get(code) or renames[code])})" for code in shown]
        )
        text = tally.note(f"most values have no label, so {codes} shows as a value too.")
        fix = tally.fix("Read as categories", kind="category")
        notes.append(doubt(text, fix) if len(bare) <= labels.FEW else text)
    return False


def _are_amounts(tally: Tally, bare: Collection[str], answers: Collection[str]) -> bool:
    """`bare` are the values without a label, and `answers` those whose label is an answer."""
    heading = tally.heading
    if heading.declared != "number" or len(bare) <= max(1, len(answers)) or _is_scale(tally, {}):
        return False
    if heading.level == "scale" or answers:
        return True
    # On a scale, "Don't know" is an answer like the others.
    return heading.level != "ordinal" and set(bare) not in _USUAL_SCALES


def _is_scale(tally: Tally, renames: Mapping[str, str]) -> bool:
    return rating_scales.of_codes(labels.coded_labels(tally, renames)) is not None
