"""Rewrites the cells of a column that the stacked files write in different forms."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns import answers, numbers
from dashboard.ingest.reading import doubt
from dashboard.ingest.stacking.parts import StagedPart
from dashboard.ingest.staging import Stage, text_literal
from dashboard.model.phrases import listed
from dashboard.model.schema import Column

_Members = Sequence[tuple[StagedPart, int]]
"""The files that have a column, each with its index there."""

_MAX_FRACTION = 2
_JUDGED_VALUES = 300


def align_column(name: str, members: _Members, stage: Stage) -> None:
    stored_name = stage.options.edit(name).name or name
    stored = stage.precedent.by_name.get(stored_name) if stage.precedent else None
    _align_percentages(name, members, stored, stage)
    _align_separators(members)
    _align_value_labels(members, stored)


def _align_percentages(name: str, members: _Members, stored: Column | None, stage: Stage) -> None:
    """A workbook holds 42% as 0.42, where a text file has it as it is shown."""
    has_sign = any(
        cell.endswith("%") for part, index in members for cell in part.samples[index][:1]
    )
    if not (has_sign or (stored and stored.unit == "%")):
        return
    fractions = [
        (part, index)
        for part, index in members
        if part.source.format == "workbook" and _are_fractions(part.samples[index])
    ]
    for part, index in fractions:
        cell = part.cell(index)
        percentage = f"printf('%.12g', 100 * TRY_CAST({cell} AS DOUBLE)) || '%'"
        part.cells[index] = f"coalesce({percentage}, {cell})"
    if fractions:
        files = listed([quoted(part.name) for part, _ in fractions])
        text = f"{quoted(name)} holds percentages, so in {files} 0.42 is read as 42%."
        stage.notes.append(doubt(text))


def _are_fractions(cells: Sequence[str]) -> bool:
    plain = [float(cell) for cell in cells if re.fullmatch(numbers.PLAIN, cell)]
    return len(plain) > len(cells) / 2 and max(map(abs, plain)) <= _MAX_FRACTION


def _align_separators(members: _Members) -> None:
    """Give the answers of a multi-select one separator."""
    marked = [(part, index) for part, index in members if _marks_in(part.samples[index])]
    if len({_marks_in(part.samples[index])[0] for part, index in marked}) < 2:
        return
    marks = {(part, index): _separator(part.samples[index]) for part, index in marked}
    target = next((mark for mark in answers.SURE if mark in marks.values()), "")
    for (part, index), mark in marks.items():
        if mark and mark != target:
            old, new = text_literal(mark), text_literal(target)
            part.cells[index] = f"replace({part.cell(index)}, {old}, {new})"


def _marks_in(cells: Sequence[str]) -> list[str]:
    worded = [cell for cell in cells[:_JUDGED_VALUES] if not cell[0].isdigit()]
    return [mark for mark in answers.SURE if any(mark in cell for cell in worded)]


def _separator(cells: Sequence[str]) -> str | None:
    judged = dict.fromkeys(cells[:_JUDGED_VALUES], 1)
    for mark in _marks_in(cells):
        if answers.are_choices(answers.split(judged, mark), judged, mark, of_people=False):
            return mark
    return None


def _align_value_labels(members: _Members, stored: Column | None) -> None:
    """Let a file with bare codes share the labels of the others, or of the dataset."""
    labels = {str(code): label for code, label in stored.value_labels} if stored else {}
    for part, index in members:
        labels |= part.headings[index].value_labels
    for part, index in members:
        heading = part.headings[index]
        if labels and not heading.value_labels:
            # A code that pandas has written ends with .0.
            part.cells[index] = rf"regexp_replace({part.cell(index)}, '^(-?[0-9]+)\.0$', '\1')"
            if stored and stored.kind == "category":
                part.headings[index] = replace(heading, value_labels=labels)
