"""The third step of reading: gives each column a reading, and records why."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dashboard.ingest.cells import clean
from dashboard.ingest.columns import (
    answers,
    checkboxes,
    day_numbers,
    labels,
    mentions,
    value_labels,
    varied_numbers,
)
from dashboard.ingest.columns.ambiguity import Habits, Undecided, Unsafe
from dashboard.ingest.columns.date_columns import as_date
from dashboard.ingest.columns.durations import as_duration
from dashboard.ingest.columns.multi_select import as_multi_select, holds_code_lists
from dashboard.ingest.columns.naming import with_distinct_names
from dashboard.ingest.columns.number_columns import as_number
from dashboard.ingest.columns.tally import Ahead, Conversion, Tally
from dashboard.ingest.options import ColumnKind
from dashboard.ingest.reading import FileColumn, Note, doubt
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.errors import UserError
from dashboard.model.schema import Column

_MAX_TO_RENAME = 200
_EXAMPLES = 4
_EXAMPLE_CHARACTERS = 80
_MANNERS: dict[ColumnKind, str] = {
    "category": "labels",
    "code": "codes",
    "multi": "several answers in a cell",
    "text": "text that hardly repeats",
}


@dataclass
class _Verdict:
    conversions: list[Conversion] = field(default_factory=list)
    """The stored columns for one of the file's."""
    labels: Sequence[str] = ()
    """The labels that can be renamed."""
    code: bool = False
    notes: list[Note] = field(default_factory=list)
    examples: tuple[str, ...] = ()

    @property
    def is_number(self) -> bool:
        return [conversion.column.kind for conversion in self.conversions] == ["number"]

    def described(self, name: str) -> FileColumn:
        if not self.conversions:
            return FileColumn(name=name, examples=self.examples)
        first = self.conversions[0]
        kind: ColumnKind = "code" if self.code else first.column.kind
        few = tuple(self.labels) if len(self.labels) <= _MAX_TO_RENAME else ()
        why = first.manner or _MANNERS[kind]
        return FileColumn(name=name, kind=kind, why=why, examples=self.examples, labels=few)


def convert_columns(
    named: Mapping[int, Heading], filled: Collection[int], stage: Stage, delimiter: str | None
) -> tuple[list[Conversion], list[FileColumn]]:
    """The columns to store, and the file's columns as they were found."""
    habits = Habits(delimiter=delimiter)
    verdicts: dict[int, _Verdict] = {}
    boxes: dict[int, checkboxes.Box | None] = dict.fromkeys(named)
    varied = varied_numbers.likely_columns(named, stage)
    for final in (False, True):
        habits.final = final
        left = [index for index in named if index not in verdicts]
        ahead = Ahead(stage, [index for index in left if index not in varied])
        for index in left:
            stage.progress(0.5 + 0.25 * len(verdicts) / len(named), "Examining the columns")
            edit = stage.options.edit(named[index].name)
            heading = replace(named[index], name=clean(edit.name or "") or named[index].name)
            abridged = varied_numbers.telling_cells(stage, index) if index in varied else None
            tally = Tally(stage, index, heading, edit, None if index in varied else ahead, abridged)
            try:
                verdicts[index] = _Verdict() if edit.drop else _judge(tally, habits)
                if abridged and not verdicts[index].is_number:
                    tally = Tally(stage, index, heading, edit)
                    verdicts[index] = _judge(tally, habits)
            except Undecided:
                continue
            commonest = tally.values.most_common(_EXAMPLES)
            verdicts[index].examples = tuple(value[:_EXAMPLE_CHARACTERS] for value, _ in commonest)
            boxes[index] = None if edit.drop else checkboxes.box_of(tally)
    for question in checkboxes.questions(boxes):
        _join(question, verdicts, stage)
    _add_mentions(named, verdicts, stage)
    stage.notes.extend(note for index in named for note in verdicts[index].notes)
    conversions = [conversion for index in named for conversion in verdicts[index].conversions]
    if not conversions:
        raise UserError("Every column is dropped. Keep at least one.")
    file_columns = [
        verdicts[i].described(heading.name).but(filled=i in filled) for i, heading in named.items()
    ]
    return with_distinct_names(conversions), file_columns


def _join(boxes: list[checkboxes.Box], verdicts: dict[int, _Verdict], stage: Stage) -> None:
    notes: list[Note] = []
    *options, whole = checkboxes.as_question(boxes, stage, notes)
    for box, conversion in zip(boxes, options, strict=True):
        index = box.tally.index
        verdicts[index] = _Verdict([conversion], examples=verdicts[index].examples)
    last = verdicts[boxes[-1].tally.index]
    last.conversions.append(whole)
    last.notes = notes


def _add_mentions(
    named: Mapping[int, Heading], verdicts: dict[int, _Verdict], stage: Stage
) -> None:
    """Put a multi-select after each run of columns for a first, second and third mention."""
    worded = {
        index: heading
        for index, heading in named.items()
        if [c.column.kind for c in verdicts[index].conversions] in (["category"], ["text"])
    }
    taken = {c.column.name for verdict in verdicts.values() for c in verdict.conversions}
    if runs := list(mentions.numbered_runs(worded)):
        mentions.stage_probe(stage)
    for question, columns in runs:
        last = verdicts[max(columns)]
        name = f"{question} (any mention)" if question in taken else question
        last.conversions += mentions.as_question(name, columns, stage, last.notes)


def convert_column(tally: Tally) -> tuple[list[Conversion], list[Note]]:
    """Give one column a reading, with no other column to learn from."""
    verdict = _judge(tally, Habits(final=True))
    return verdict.conversions, verdict.notes


def _kind_of_precedent(tally: Tally) -> ColumnKind | None:
    """Cells that will join a column of labels stay as they are written, whatever they look like."""
    schema = tally.stage.precedent
    column = schema.by_name.get(tally.heading.name) if schema else None
    if not (schema and column and tally.values) or column.missing == schema.rows:
        return None
    is_ranking = any(other.derived and other.topic == column.name for other in schema.columns)
    if column.kind == "multi" or (column.kind == "category" and _join_labels(tally, column)):
        return "multi"
    if column.kind not in ("category", "text") or is_ranking:
        return None
    return "category" if tally.complete else "text"


def _join_labels(tally: Tally, column: Column) -> bool:
    """Whether some cells are several of a column's labels, where each row had one until now."""
    known = set(column.labels)
    new = [value for value in tally.values if value not in known]
    lists = (
        parts
        for mark in answers.SURE
        for parts in answers.split([v for v in new if mark in v], mark).values()
    )
    return any(len(parts) > 1 and known.issuperset(parts) for parts in lists)


def _judge(tally: Tally, habits: Habits) -> _Verdict:
    renames = {clean(value): clean(label) for value, label in tally.edit.labels if clean(label)}
    notes: list[Note] = []
    kind = tally.edit.kind or _kind_of_precedent(tally)
    code = False
    if not kind and (value_labels.are_categories(tally, renames, notes) or tally.heading.coded):
        kind = "category"
    if (
        kind is None
        and tally.heading.declared != "number"
        and holds_code_lists(tally, habits, notes)
    ):
        kind = "multi"
    try:
        if conversion := _as_values(tally, kind, habits, notes):
            few = conversion.column.kind == "number" and len(tally.values) <= labels.FEW
            return _Verdict(
                [conversion], sorted(tally.values, key=by_name) if few else (), notes=notes
            )
    except Unsafe as unsafe:
        if kind:
            raise UserError(tally.note(str(unsafe))) from unsafe
        text = tally.note(f"kept as text, since {unsafe}")
        code = unsafe.code
        notes = [doubt(text, *unsafe.fixes) if unsafe.fixes else text]
    if kind in (None, "multi") and not code:
        multi_notes: list[Note] = []
        if several := as_multi_select(tally, renames, multi_notes, kind == "multi"):
            before = {new: old for old, new in renames.items()}
            options = [before.get(option, option) for option in several[0].column.labels]
            return _Verdict(several, options, notes=(notes if kind else []) + multi_notes)
    code = code or kind == "code"
    varied = labels.is_free_text(tally) if kind is None else code and not tally.complete
    if kind == "text" or varied:
        return _Verdict([labels.as_text(tally)], code=code, notes=notes)
    category, unrenamed = labels.as_category(tally, renames, notes, code)
    return _Verdict([category], unrenamed, code, notes)


def _as_values(
    tally: Tally, kind: ColumnKind | None, habits: Habits, notes: list[Note]
) -> Conversion | None:
    forced = kind is not None
    if kind in (None, "date") and (dates := as_date(tally, habits, notes, forced)):
        return dates
    if kind in (None, "number"):
        amounts = as_duration(tally, notes, forced) or as_number(tally, habits, notes, forced)
        if amounts and not forced:
            notes += day_numbers.offer_dates(tally)
        return amounts
    return None
