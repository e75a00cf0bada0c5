"""Puts typed tables under each other. A column that they read differently is read anew."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.ingest.columns import answers, dates, names
from dashboard.ingest.columns.ambiguity import mostly
from dashboard.ingest.columns.labels import code_type
from dashboard.ingest.columns.naming import with_distinct_names
from dashboard.ingest.columns.tally import MAX_DISTINCT, Conversion
from dashboard.ingest.deriving.categories import united_category
from dashboard.ingest.deriving.judging import read_anew, read_as_labels
from dashboard.ingest.deriving.typed import TypedTable, text_sql
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.stacking.matching import matched
from dashboard.ingest.stacking.stack import united
from dashboard.ingest.staging import Stage, text_literal
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.schema import Column

_SQL_TYPES = {"number": "DOUBLE", "date": "TIMESTAMP"}
_MAX_JUDGED_LABELS = 5000
_NO, _UNANSWERED = 1, 2
"""The codes of a multi-select's option."""

_Members = list[Column | None]
"""One column in each of the tables that has it."""


@dataclass
class _Joined:
    """One column of the result."""

    column: Column
    cells: list[str]
    """Its SQL in each of the tables."""
    reading: Literal["", "labels", "multi", "any"] = ""
    """How its cells, which are then text, have yet to be read."""
    index: int = 0


def unite(tables: Sequence[TypedTable], stage: Stage, anew: Collection[str] = ()) -> TypedTable:
    """The result has the first table's names, spellings and other facts.

    The columns that are named in `anew` get a new reading even where the tables agree.
    """
    groups = _by_name(tables, stage)
    options = _take_options(groups, tables)
    joined: list[_Joined] = []
    for index, (name, members) in enumerate(groups.items()):
        if name in options:
            joined += _multi_select(name, index, members, options[name])
        else:
            column = _column(name, index, members, tables, stage)
            if name in anew:
                texts = [_written(m, stage) if m else "NULL::VARCHAR" for m in members]
                column = _Joined(column.column, texts, "any", index)
            joined.append(column)
    selects = []
    for number, table in enumerate(tables):
        cells = (
            f"{j.cells[number]} AS {f'r{j.index}' if j.reading else j.column.field}" for j in joined
        )
        selects.append(f"SELECT {', '.join(cells)}, {PART_FIELD} FROM {table.relation}")
    relation, rows = united(selects), sum(table.schema.rows for table in tables)
    if any(column.reading for column in joined):
        stage.take_as_raw(relation, rows)
    conversions = with_distinct_names([c for column in joined for c in _read(column, stage)])
    fields = ", ".join(f"{c.sql} AS {c.column.field}" for c in conversions)
    schema = tables[0].schema.but(
        rows=rows,
        columns=_with_new_sources([c.column for c in conversions], tables),
        totalled=any(table.schema.totalled for table in tables),
    )
    return TypedTable(schema, f"(SELECT {fields}, {PART_FIELD} FROM {relation})")


def _by_name(tables: Sequence[TypedTable], stage: Stage) -> dict[str, _Members]:
    groups: dict[str, _Members] = {}
    for number, table in enumerate(tables):
        known = matched(list(table.schema.by_name), list(groups), stage.options.same_columns)
        for name, column in zip(known, table.schema.columns, strict=True):
            groups.setdefault(name, [None] * len(tables))[number] = column
    return groups


def _take_options(
    groups: dict[str, _Members], tables: Sequence[TypedTable]
) -> dict[str, dict[str, _Members]]:
    """Move the yes/no columns out of `groups`. Give them by their multi-select and their option."""
    options: dict[str, dict[str, _Members]] = {}
    for name, members in list(groups.items()):
        if not any(member and member.kind == "multi" for member in members):
            continue
        by_option: dict[str, _Members] = {}
        for number, (table, member) in enumerate(zip(tables, members, strict=True)):
            if member and member.kind == "multi":
                for column_name, option in table.schema.options_of(member).items():
                    by_option.setdefault(option, [None] * len(tables))[number] = (
                        table.schema.column(column_name)
                    )
        columns = {id(column) for columns in by_option.values() for column in columns if column}
        holding = [
            n for n, group in groups.items() if any(id(column) in columns for column in group)
        ]
        strays = [c for n in holding for c in groups[n] if c and id(c) not in columns]
        is_derived = any(member and member.derived for member in members)
        if is_derived and strays:
            # One table's checkboxes are plain columns in another, and so become that in all.
            del groups[name]
            continue
        for held in holding:
            del groups[held]
        if all(member.kind == "multi" for member in _filled(members, tables)):
            options[name] = by_option
    return options


def _filled(members: _Members, tables: Sequence[TypedTable]) -> list[Column]:
    """A column without any value says nothing about its kind."""
    pairs = zip(members, tables, strict=True)
    return [member for member, table in pairs if member and member.missing < table.schema.rows]


def _multi_select(
    name: str, index: int, members: _Members, by_option: dict[str, _Members]
) -> list[_Joined]:
    questions = [member if member and member.kind == "multi" else None for member in members]
    first = next(filter(None, questions))
    ticks = Counter({o: sum(c.counts[0] for c in columns if c) for o, columns in by_option.items()})
    are_boxes = not next(filter(None, next(iter(by_option.values()), [first]))).derived
    labels = list(ticks) if are_boxes else sorted(+ticks, key=lambda o: (-ticks[o], by_name(o), o))
    question = first.but(
        name=name, field=f"c{index}", labels=labels, counts=[ticks[o] for o in labels]
    )
    joined = [_Joined(question, [q.field if q else "NULL::VARCHAR" for q in questions])]
    for number, option in enumerate(labels):
        cells = []
        unticked = 0
        for table, (asked, column) in enumerate(zip(questions, by_option[option], strict=True)):
            if column:
                cells.append(column.field)
                unticked += column.counts[_NO]
            elif asked and asked.labels and not are_boxes:
                # Nobody who answered in this table chose it.
                other = by_option[asked.labels[0]][table]
                assert other
                cells.append(f"greatest({other.field}, {_NO})")
                unticked += sum(other.counts)
            else:
                cells.append(str(_UNANSWERED))
        model = next(filter(None, by_option[option]))
        column = model.but(field=f"c{index}_{number}", counts=(ticks[option], unticked))
        joined.append(_Joined(column, [f"{cell}::UTINYINT" for cell in cells]))
    return [*joined[1:], joined[0]] if are_boxes else joined


def _column(
    name: str, index: int, members: _Members, tables: Sequence[TypedTable], stage: Stage
) -> _Joined:
    filled = _filled(members, tables) or [next(filter(None, members))]
    present = [member if any(member is other for other in filled) else None for member in members]
    kinds = {member.kind for member in filled}
    units = {member.unit for member in filled}
    column = filled[0].but(name=name, field=f"c{index}", unit=max(units))
    mixes_units = len(units - {""}) > 1 or {"%", ""} <= units
    is_chosen = stage.options.chosen_kind(name) is not None
    if kinds == {"category"} and len(filled) > 1 and not is_chosen and _are_choices(filled):
        texts = [text_sql(member, stage) if member else "NULL::VARCHAR" for member in present]
        return _Joined(column, texts, "any", index)
    if kinds == {"category"} and _stay_categories(filled):
        category, recodings = united_category(filled, stage)
        blank = f"{len(category.labels)}::{code_type(len(category.labels))}"
        codes = iter(recodings)
        cells = [next(codes) if member else blank for member in present]
        return _Joined(category.but(name=name, field=column.field), cells)
    if len(kinds) == 1 and kinds <= {"number", "date"} and not mixes_units:
        return _Joined(
            column, [m.field if m else f"NULL::{_SQL_TYPES[column.kind]}" for m in present]
        )
    cells = [_written(member, stage) if member else "NULL::VARCHAR" for member in present]
    if "multi" in kinds:
        labels = [
            label for member in filled if member.kind == "category" for label in member.labels
        ]
        mark = next(answers.separators(labels, answers.SURE), ";")
        for number, member in enumerate(present):
            if member and member.kind == "multi":
                cells[number] = _options_as_text(member, mark)
        return _Joined(column, cells, "multi", index)
    if not kinds <= {"category", "text"}:
        return _Joined(column, cells, "any", index)
    if _stays_text(name, present, tables, stage):
        return _Joined(column.but(kind="text", labels=(), counts=(), ordinal=False), cells)
    return _Joined(column, cells, "labels", index)


def _stay_categories(members: Sequence[Column]) -> bool:
    """Dates that one file left open can be settled by the next."""
    labels = Counter(label for member in members for label in member.labels)
    are_dates = len(members) > 1 and bool(labels) and mostly(labels, dates.is_date)
    return len(labels) <= MAX_DISTINCT and not are_dates


def _are_choices(members: Sequence[Column]) -> bool:
    """Whether more rows have shown that the labels are lists of answers."""
    rows: Counter[str] = Counter()
    for member in members:
        rows.update(dict(zip(member.labels, member.counts, strict=True)))
    if rows.keys() <= set(members[0].labels) or len(rows) > _MAX_JUDGED_LABELS:
        return False
    of_people = names.of_person(members[0].name)
    marks = answers.separators(rows, answers.SURE)
    return any(answers.are_choices(answers.split(rows, m), rows, m, of_people) for m in marks)


def _stays_text(name: str, members: _Members, tables: Sequence[TypedTable], stage: Stage) -> bool:
    """Whether it was chosen as text, or is plainly too varied to be worth a closer look."""
    if stage.options.chosen_kind(name) == "text":
        return True
    for member, table in zip(members, tables, strict=True):
        if member and member.kind == "text" and table.schema.rows > 2 * MAX_DISTINCT:
            start = f"(FROM {table.relation} LIMIT {4 * MAX_DISTINCT})"
            [(count,)] = stage.fetch(f"SELECT count(DISTINCT {member.field}) FROM {start}")
            if count > MAX_DISTINCT:
                return True
    return False


def _options_as_text(multi: Column, mark: str) -> str:
    """Write the chosen options with the separator that the other rows have."""
    chosen = (
        f"CASE WHEN {multi.field}_{number} = 0 THEN {text_literal(option)} END"
        for number, option in enumerate(multi.labels)
    )
    return f"nullif(concat_ws({text_literal(f'{mark} ')}, {', '.join([*chosen, 'NULL'])}), '')"


def _written(column: Column, stage: Stage) -> str:
    text = text_sql(column, stage)
    return f"({text} || {text_literal(' ' + column.unit)})" if column.unit else text


def _read(joined: _Joined, stage: Stage) -> list[Conversion]:
    column = joined.column
    if not joined.reading:
        return [Conversion(column, column.field)]
    kind = stage.options.chosen_kind(column.name) or (
        "multi" if joined.reading == "multi" else None
    )
    if joined.reading == "labels" and not kind:
        first, *others = read_as_labels(column.name, joined.index, stage, allows_dates=True)
    else:
        first, *others = read_anew(column.name, joined.index, kind, stage)
    kept = first.column.but(
        topic=column.topic, description=column.description, derived=column.derived
    )
    return [Conversion(kept, first.sql), *others]


def _with_new_sources(columns: Sequence[Column], tables: Sequence[TypedTable]) -> list[Column]:
    """A multi-select names the columns that it gathers by their fields, which have changed."""
    field_of = {column.name: column.field for column in columns}
    sources = {
        multi.name: [c.name for c in table.schema.columns if c.field in multi.gathered_from]
        for table in tables
        for multi in table.schema.columns
        if multi.gathered_from
    }
    return [
        column.but(gathered_from=[field_of[n] for n in sources[column.name] if n in field_of])
        if column.name in sources
        else column
        for column in columns
    ]
