"""Adds a formula's column, or tries the formula on a table's first rows."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.deriving.judging import read_as_labels
from dashboard.ingest.deriving.typed import Attached, TypedTable, text_sql
from dashboard.ingest.formulas.compiling import Compiled, compile_formula
from dashboard.ingest.formulas.values import Value, converted
from dashboard.ingest.options import Formula, Options
from dashboard.ingest.reading import doubt
from dashboard.ingest.stacking.source_columns import next_field_number
from dashboard.ingest.staging import Stage
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.phrases import counted
from dashboard.model.progress import ignore_progress
from dashboard.model.schema import Column
from dashboard.settings import Settings

TRIED_ROWS = 5
_MAX_NAME_CHARACTERS = 200
_MAX_NESTED_QUERIES = 20
"""A table whose SQL is deeper is written out before the next formula builds on it."""
_MAX_SHOWN_INPUTS = 6


@dataclass(frozen=True)
class Trial:
    """A formula's first results, as text."""

    inputs: tuple[str, ...]
    rows: list[tuple[str, ...]]
    """The values of the inputs, and then the result."""
    cautions: tuple[str, ...]


def checked_name(text: str, taken: list[str]) -> str:
    name = " ".join(clean(text).split())
    if not 0 < len(name) <= _MAX_NAME_CHARACTERS:
        raise UserError(f"Give the column a name, of {_MAX_NAME_CHARACTERS} characters at most.")
    if name.casefold() in map(str.casefold, taken):
        raise UserError(f"There is already a column {quoted(name)}. Choose another name.")
    return name


def add_formula(formula: Formula, table: TypedTable, stage: Stage) -> TypedTable:
    name = checked_name(formula.name, [])
    if name.casefold() in map(str.casefold, table.schema.by_name):
        raise UserError(f"There is already a column {quoted(name)}. Rename or remove the formula.")
    stage.check_width(sum(not column.derived for column in table.schema.columns) + 1)
    if table.relation.count("(SELECT") > _MAX_NESTED_QUERIES:
        width = len(table.schema.columns)
        table = replace(
            table, relation=stage.saved(f"FROM {table.relation}", width, "Calculating", 0.7)
        )
    compiled = _compiled(formula.text, table, stage)
    index = next_field_number(table.schema.columns)
    rows, source = table.schema.rows, compiled.source
    if compiled.type == "number" or compiled.type == "date":
        column = Column(name=name, kind=compiled.type, field=f"c{index}", unit=compiled.unit)
        conversion = Conversion(column, compiled.sql)
        [(filled,)] = stage.fetch(f"SELECT count({compiled.sql}) FROM {source}")
    else:
        source = f"(SELECT *, {_as_text(compiled)} AS r{index} FROM {source})"
        stage.take_as_raw(source, rows)
        [conversion] = read_as_labels(name, index, stage, allows_dates=False)
        [(filled,)] = stage.fetch(f"SELECT count(nullif(trim(r{index}), '')) FROM raw")
    _note(name, formula, compiled, rows - filled, rows, stage)
    inputs = [table.schema.column(input_name) for input_name in compiled.inputs]
    made_from = dict.fromkeys(n for column in inputs for n in (column.name, *column.made_from))
    column = conversion.column.but(
        made_by="formula", made_from=tuple(made_from), missing=rows - filled
    )
    return table.with_columns([Conversion(column, conversion.sql)], source)


def _compiled(text: str, table: TypedTable, stage: Stage) -> Compiled:
    return compile_formula(text, table.schema, table.relation, lambda c: text_sql(c, stage))


def _as_text(compiled: Compiled) -> str:
    text = converted(Value(compiled.sql, compiled.type), "text")
    assert text
    return text.sql


def _note(
    name: str, formula: Formula, compiled: Compiled, blanks: int, rows: int, stage: Stage
) -> None:
    written = " ".join(formula.text.removeprefix("=").split())
    text = f"{quoted(name)} is worked out as {written}."
    if blanks == rows:
        stage.notes.append(doubt(f"{text} It is blank in every row."))
    else:
        stage.notes.append(f"{text} It is blank in {counted(blanks, 'row')}." if blanks else text)
    stage.notes += [doubt(f"{quoted(name)}: {caution}") for caution in compiled.cautions]


def first_results(text: str, table: TypedTable, stage: Stage) -> Trial:
    start = replace(table, relation=f"(FROM {table.relation} LIMIT {TRIED_ROWS})")
    compiled = _compiled(text, start, stage)
    inputs = compiled.inputs[:_MAX_SHOWN_INPUTS]
    shown = [*(text_sql(table.schema.column(name), stage) for name in inputs), _as_text(compiled)]
    rows = stage.fetch(f"SELECT {', '.join(shown)} FROM {compiled.source}")
    return Trial(inputs, [tuple(cell or "" for cell in row) for row in rows], compiled.cautions)


def try_formula(text: str, table_file: Path, without: list[str], settings: Settings) -> Trial:
    """Work out the first rows of a table file, as if it lacked the columns named in `without`."""
    with tempfile.TemporaryDirectory(prefix="parsets-") as folder:
        stage = Stage(Path(folder), Options(), settings, ignore_progress)
        try:
            whole = Attached.at(table_file, stage).table
            stage.db.execute("SET enable_external_access = false")
            columns = [column for column in whole.schema.columns if column.name not in without]
            return first_results(
                text, replace(whole, schema=whole.schema.but(columns=columns)), stage
            )
        except duckdb.IOException as error:
            raise Unavailable("The table can't be read just now. Try again.") from error
        finally:
            stage.db.close()
