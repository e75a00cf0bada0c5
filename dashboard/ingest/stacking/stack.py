"""Puts the cells of several files under each other, as text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.filling import fill_down
from dashboard.ingest.reading import Doubt, Note, Part, Source
from dashboard.ingest.source_table import PART_FIELD, Staged
from dashboard.ingest.stacking.choosing import Choice
from dashboard.ingest.stacking.conventions import settle_conventions
from dashboard.ingest.stacking.parts import StagedPart, about_file
from dashboard.ingest.stacking.spellings import align_column
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.phrases import listed

T = TypeVar("T")


def stack(choice: Choice, stage: Stage) -> Staged:
    """Make `raw` the rows of all the chosen files, each with the index of its file."""
    parts, names = choice.stacked, choice.names
    stage.check_width(len(names))
    filled = {name for part in parts for name in _fill_down(part)}
    settle_conventions(parts, stage)
    headings = {index: _one_heading(name, parts, stage) for index, name in enumerate(names)}
    selects = []
    for number, part in enumerate(parts):
        cell_of = {heading.name: part.cell(index) for index, heading in part.headings.items()}
        cells = (f"{cell_of.get(name, 'NULL::VARCHAR')} AS r{i}" for i, name in enumerate(names))
        selects.append(
            f"SELECT {', '.join(cells)}, {number}::USMALLINT AS {PART_FIELD} FROM {part.relation}"
        )
    stage.take_as_raw(united(selects), sum(part.stage.rows for part in parts))
    stage.notes += _notes(parts)
    stage.left_out = {role for part in parts for role in part.stage.left_out}
    stage.facts = {what: how for what, how in parts[-1].stage.facts.items() if what != "the sheet"}
    return Staged(
        headings,
        [index for index, name in enumerate(names) if name in filled],
        _shown(parts, stage),
        tuple(Part(name=p.name, rows=p.stage.rows, workbook=p.file.workbook) for p in parts),
        delimiter=_shared([part.source.delimiter for part in parts]),
    )


def united(selects: Sequence[str]) -> str:
    """Put queries under each other. Halving keeps a thousand within DuckDB's depth."""
    if len(selects) == 1:
        return f"({selects[0]})"
    middle = len(selects) // 2
    return f"({united(selects[:middle])} UNION ALL {united(selects[middle:])})"


def _fill_down(part: StagedPart) -> list[str]:
    """Finish a file's own rows, and name the columns that were filled down."""
    stage = part.stage
    stage.take_as_raw(part.relation, stage.rows)
    filled = fill_down(part.headings, stage)
    stage.drop_excluded()
    part.relation = stage.set_raw_aside()
    return [part.headings[index].name for index in filled]


def _one_heading(name: str, parts: Sequence[StagedPart], stage: Stage) -> Heading:
    members = [(part, index) for part in parts if (index := part.index_of(name)) is not None]
    align_column(name, members, stage)
    headings = [part.headings[index] for part, index in members]
    labels = {code: label for heading in headings for code, label in heading.value_labels.items()}
    agree = all(labels[c] == label for h in headings for c, label in h.value_labels.items())
    if not agree:
        # A later wave has numbered its answers otherwise, so only their words can be compared.
        for (part, index), heading in zip(members, headings, strict=True):
            label = part.stage.lookup(f"r{index}", heading.value_labels, "VARCHAR")
            part.cells[index] = f"coalesce({label}, r{index})"
    declared = _shared([heading.declared for heading in headings])
    return replace(
        headings[0],
        value_labels=labels if agree else {},
        declared=declared if agree else "text",
        typed=all(heading.typed for heading in headings),
        decimal=next((heading.decimal for heading in headings if heading.decimal), None),
        date_order=next((heading.date_order for heading in headings if heading.date_order), None),
    )


def _shared(values: Sequence[T | None]) -> T | None:
    return values[0] if len(set(values)) == 1 else None


def _notes(parts: Sequence[StagedPart]) -> Iterator[Note]:
    """Say each thing once, after the names of the files that it is true of."""
    names: dict[str, list[str]] = {}
    notes: dict[str, Note] = {}
    for part in parts:
        for note in (about_file(note, part.name) for note in part.stage.notes):
            is_about_rows = isinstance(note, Doubt) and any(f.rows or f.forget for f in note.fixes)
            identity = f"{part.name if is_about_rows else ''} {note}"
            names.setdefault(identity, []).append(quoted(part.name))
            notes[identity] = note
    for identity, note in notes.items():
        files = "Each file" if len(names[identity]) == len(parts) > 1 else listed(names[identity])
        if isinstance(note, Doubt):
            yield note.but(text=f"{files}: {note.text}")
        else:
            yield f"{files}: {note}"


def _shown(parts: Sequence[StagedPart], stage: Stage) -> Source:
    part = next((part for part in parts if part.name == stage.options.shown_file), parts[0])
    rows = [row.but(edit=row.edit and row.edit.but(file=part.name)) for row in part.source.rows]
    return part.source.but(rows=rows, files=[other.name for other in parts], file=part.name)
