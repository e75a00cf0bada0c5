"""Names each staged column, and chooses its kind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import labels
from dashboard.ingest.columns.ambiguity import Doubt, Habits, Undecided
from dashboard.ingest.columns.checkboxes import with_checkboxes
from dashboard.ingest.columns.date_columns import as_date
from dashboard.ingest.columns.multi_select import as_multi_select
from dashboard.ingest.columns.number_columns import as_number
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.options import ColumnEdit, FileColumn
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

_MOST_TO_RENAME = 200


@dataclass(frozen=True)
class _Verdict:
    found: FileColumn
    conversions: list[Conversion]
    notes: list[str]


def convert_columns(
    headings: Sequence[Heading], stage: Stage, delimiter: str | None
) -> tuple[list[Conversion], list[FileColumn]]:
    """The columns to store, and the file's columns as they were found."""
    named = _named(headings, stage)
    _note_unused_edits(named, stage)
    habits = Habits(delimiter=delimiter)
    verdicts: dict[int, _Verdict] = {}
    for final in (False, True):
        habits.final = final
        for index, heading in named.items():
            if index not in verdicts:
                stage.progress(0.5 + 0.25 * len(verdicts) / len(named), "Examining the columns")
                try:
                    verdicts[index] = _judge(stage, index, heading, habits)
                except Undecided:
                    continue
    in_order = [verdicts[index] for index in named]
    stage.notes.extend(note for verdict in in_order for note in verdict.notes)
    conversions = [conversion for verdict in in_order for conversion in verdict.conversions]
    if not conversions:
        raise UserError("Every column is dropped. Keep at least one.")
    conversions = with_checkboxes(conversions, stage)
    return _with_distinct_names(conversions), [verdict.found for verdict in in_order]


def _named(headings: Sequence[Heading], stage: Stage) -> dict[int, Heading]:
    """The columns that have a name or a value, by index, each under a name of its own."""
    names = {i: " ".join(clean(h.name).splitlines()) for i, h in enumerate(headings)}
    empty = [i for i in names if not names[i] and not Tally(stage, i, headings[i]).values]
    if empty:
        places = listed([str(i + 1) for i in empty])
        stage.notes.append(f"Left out {counted(len(empty), 'empty column')} (number {places}).")
    named: dict[int, Heading] = {}
    typed, taken = set(names.values()), set[str]()
    for index in (i for i in names if i not in empty):
        name = names[index]
        if not name or name in taken:
            name = _free(name or f"Column {len(named) + 1}", typed | taken)
            if names[index]:
                stage.notes.append(
                    f"A further column {quoted(names[index])} is named {quoted(name)}."
                )
            elif any(typed):
                stage.notes.append(f"Column {index + 1} has no name, and is named {quoted(name)}.")
        taken.add(name)
        named[index] = replace(headings[index], name=name)
    return named


def _free(name: str, taken: set[str]) -> str:
    candidates = (f"{name} ({n})" if n > 1 else name for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def _note_unused_edits(named: dict[int, Heading], stage: Stage) -> None:
    names = {heading.name for heading in named.values()}
    if unused := [quoted(e.column) for e in stage.options.edits if e.column not in names]:
        stage.notes.append(f"The file has no column {listed(unused, 'or')} to change.")


def _with_distinct_names(conversions: list[Conversion]) -> list[Conversion]:
    taken: set[str] = set()
    for column in (c.column for c in conversions if not c.column.derived):
        if column.name in taken:
            raise UserError(f"Two columns would be named {quoted(column.name)}. Rename one.")
        taken.add(column.name)
    for i, conversion in enumerate(conversions):
        if conversion.column.derived:
            name = _free(conversion.column.name, taken)
            taken.add(name)
            conversions[i] = replace(conversion, column=conversion.column.but(name=name))
    return conversions


def _judge(stage: Stage, index: int, heading: Heading, habits: Habits) -> _Verdict:
    edit = stage.options.edit(heading.name)
    tally = Tally(stage, index, replace(heading, name=clean(edit.name or "") or heading.name))
    examples = tuple(value[:80] for value, _ in tally.values.most_common(4))
    notes: list[str] = []
    conversions, before = ([], []) if edit.drop else _convert(tally, edit, habits, notes)
    few = tuple(before) if len(before) <= _MOST_TO_RENAME else ()
    return _Verdict(
        FileColumn(name=heading.name, examples=examples, labels=few), conversions, notes
    )


def _convert(
    tally: Tally, edit: ColumnEdit, habits: Habits, notes: list[str]
) -> tuple[list[Conversion], list[str]]:
    """The stored columns for one of the file's, and the labels that can be renamed."""
    renames = {clean(value): clean(label) for value, label in edit.labels if clean(label)}
    kind, values = edit.kind, tally.values
    labelled = values.keys() & (tally.heading.value_labels.keys() | renames.keys())
    if kind is None and labelled and tally.complete:
        if len(values) - len(labelled) <= labels.FEW:
            kind = "category"
        elif tally.heading.value_labels:
            codes = listed([quoted(code) for code in sorted(labelled)])
            notes.append(tally.note(f"most values have no label, so {codes} shows as a value too."))
    for wanted, convert in (("date", as_date), ("number", as_number)):
        try:
            found = convert(tally, habits, notes, bool(kind)) if kind in (None, wanted) else None
        except Doubt as doubt:
            if kind:
                raise UserError(tally.note(str(doubt))) from doubt
            notes.append(tally.note(f"kept as text, since {doubt}"))
            break
        if found:
            codes_to_name = wanted == "number" and len(values) <= labels.FEW
            return [found], sorted(values, key=by_name) if codes_to_name else []
    if kind in (None, "multi") and (
        several := as_multi_select(tally, renames, notes, kind == "multi")
    ):
        before = {new: old for old, new in renames.items()}
        return several, [before.get(option, option) for option in several[0].column.labels]
    if kind == "text" or (kind is None and labels.is_free_text(tally)):
        return [labels.as_text(tally)], []
    category, unrenamed = labels.as_category(tally, renames, notes)
    return [category], unrenamed
