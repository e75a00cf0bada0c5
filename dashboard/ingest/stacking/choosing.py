"""Chooses the staged files that are one table, and gives their columns that table's names."""

import filecmp
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dashboard.ingest.cells import quoted
from dashboard.ingest.reading import Doubt, Fix, doubt
from dashboard.ingest.sheet.words import TOTAL
from dashboard.ingest.stacking.matching import Sample, are_one_table, likely_renamed, matched
from dashboard.ingest.stacking.name_periods import periods_in
from dashboard.ingest.stacking.parts import StagedPart
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

STACK_ANYWAY = Fix(label="Stack it anyway", settings={"stack_anyway": True})
_SUMMARIES = {"summary", "overview", "all", "combined", "consolidated", "ytd", "year", "full year"}
_MAX_UNMATCHED_NOTES = 30


@dataclass(frozen=True)
class Choice:
    stacked: list[StagedPart]
    names: list[str]
    """Those of the table's columns that any of them has, in order."""
    other_tables: list[StagedPart]


def choose(parts: Sequence[StagedPart], stage: Stage) -> Choice:
    usable = _without_doubles(_with_rows(parts, stage), stage)
    stored = _stored_samples(stage)
    model = stored or _samples(max(usable, key=lambda part: _following(part, usable, stage)))
    stacked = [p for p in usable if stage.options.stack_anyway or _fits(p, model, stage)]
    if not stacked:
        # The caller's doubt about it keeps the rows from being added.
        stacked = usable[:1]
    table = {sample.name: sample for sample in stored}
    edited = [edit.column for edit in stage.options.edits]
    for part in stacked:
        names = matched(
            part.names, list(dict.fromkeys([*table, *edited])), stage.options.same_columns
        )
        for (index, heading), name in zip(list(part.headings.items()), names, strict=True):
            part.headings[index] = replace(heading, name=name)
        table |= {sample.name: sample for sample in _samples(part) if sample.name not in table}
    _note_unmatched(stacked, table, stored, stage)
    present = {name for part in stacked for name in part.names}
    others = [p for p in usable if not (stage.options.stack_anyway or _fits(p, model, stage))]
    return Choice(stacked, [name for name in table if name in present], others)


def _with_rows(parts: Sequence[StagedPart], stage: Stage) -> list[StagedPart]:
    filled = [part for part in parts if part.stage.rows]
    if not filled:
        raise UserError("None of the files or sheets has any rows.")
    if empty := [quoted(part.name) for part in parts if not part.stage.rows]:
        stage.notes.append(doubt(f"There is a header but no rows in {listed(empty)}."))
    return filled


def _without_doubles(parts: Sequence[StagedPart], stage: Stage) -> list[StagedPart]:
    """Leave out a second copy of a file, and a sheet that sums up the others."""
    if stage.options.stack_anyway:
        return list(parts)
    periods = periods_in([part.name for part in parts], [part.file.workbook for part in parts])
    period_of = dict(zip(parts, periods, strict=True))
    kept: list[StagedPart] = []
    for part in parts:
        # A head count can be the same in two months.
        rivals = [
            p
            for p in kept
            if not (period_of[p] and period_of[part]) or period_of[p] == period_of[part]
        ]
        twin = next((other for other in rivals if _is_copy(part, other)), None)
        sheet = (part.file.sheet or "").strip()
        if twin:
            text = f"Left out {quoted(part.name)}, which is the same file as {quoted(twin.name)}."
        elif len(parts) > 2 and (TOTAL.fullmatch(sheet) or sheet.casefold() in _SUMMARIES):
            text = f"Left out the sheet {quoted(part.name)}, which seems to sum up the others."
        else:
            kept.append(part)
            continue
        stage.notes.append(doubt(text, STACK_ANYWAY))
    return kept or list(parts)


def _is_copy(part: StagedPart, other: StagedPart) -> bool:
    same_sheet = part.source.sheet == other.source.sheet
    return same_sheet and filecmp.cmp(part.file.path, other.file.path, shallow=False)


def _samples(part: StagedPart) -> list[Sample]:
    return [
        Sample.of_cells(heading.name, position, part.samples[index])
        for position, (index, heading) in enumerate(part.headings.items())
    ]


def _stored_samples(stage: Stage) -> list[Sample]:
    """Describe the columns of the table that is added to, under the names that its file had."""
    if stage.precedent is None:
        return []
    in_file = {edit.name: edit.column for edit in stage.options.edits if edit.name}
    columns = [column for column in stage.precedent.columns if not column.derived]
    return [Sample.of_column(in_file.get(c.name, c.name), i, c) for i, c in enumerate(columns)]


def _following(part: StagedPart, parts: Sequence[StagedPart], stage: Stage) -> tuple[int, int]:
    """Count the files, and their rows, whose columns are like this one's."""
    same = stage.options.same_columns
    alike = [p for p in parts if are_one_table(matched(p.names, part.names, same), part.names)]
    return len(alike), sum(other.stage.rows for other in alike)


def _fits(part: StagedPart, model: Sequence[Sample], stage: Stage) -> bool:
    dropped = [edit.column for edit in stage.options.edits if edit.drop]
    known = [sample.name for sample in model if sample.name not in dropped]
    names = matched(part.names, [*known, *dropped], stage.options.same_columns)
    unknown = set(names).difference(known, dropped)
    new = [sample for sample, name in zip(_samples(part), names, strict=True) if name in unknown]
    gone = [sample for sample in model if sample.name not in names]
    kept = [name for name in names if name not in dropped]
    return are_one_table(kept, known, len(likely_renamed(new, gone)))


def _note_unmatched(
    parts: Sequence[StagedPart], table: dict[str, Sample], stored: Sequence[Sample], stage: Stage
) -> None:
    """Say which files lack which columns, and propose pairs where one seems to be renamed."""
    having = {name: [part for part in parts if name in part.names] for name in table}
    stored_names = {sample.name for sample in stored}
    partial = [
        name
        for name in table
        if (len(having[name]) < len(parts) or (stored and name not in stored_names))
        and not stage.options.edit(name).drop
    ]
    pairs: dict[str, str] = {}
    for position, name in enumerate(partial):
        earlier = [
            table[other]
            for other in partial[:position]
            if name not in stored_names
            and other not in (*pairs, *pairs.values())
            and set(having[other]).isdisjoint(having[name])
        ]
        pairs |= likely_renamed([table[name]], earlier)
    stage.notes += [_renaming(name, old, having[name], stage) for name, old in pairs.items()]
    lacking: dict[tuple[str, ...], list[str]] = {}
    for name in partial:
        files = [quoted(part.name) for part in parts if part not in having[name]]
        files += ["the earlier rows"] if stored and name not in stored_names else []
        lacking.setdefault(tuple(files), []).append(quoted(name))
    for places, names in list(lacking.items())[:_MAX_UNMATCHED_NOTES]:
        subject = "that column is" if len(names) == 1 else "those columns are"
        text = (
            f"There is no {listed(names, 'or', 8)} in {listed(places)}, so {subject} blank there."
        )
        stage.notes.append(doubt(text))


def _renaming(name: str, old: str, parts: Sequence[StagedPart], stage: Stage) -> Doubt:
    files = listed([quoted(part.name) for part in parts])
    pairs = [*stage.options.same_columns, (name, old)]
    return Doubt(
        text=f"{quoted(name)} in {files} may be {quoted(old)} renamed. They are kept apart.",
        fixes=(Fix(label="They are one column", settings={"same_columns": pairs}),),
        flag=f"To join them, add --same-column '{name}={old}'.",
    )
