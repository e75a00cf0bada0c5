"""Converts the staged cells of a source into a typed table, and describes that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from dashboard.ingest.cells import quoted
from dashboard.ingest.column_stats import measured
from dashboard.ingest.columns.filling import fill_down
from dashboard.ingest.columns.kinds import convert_columns
from dashboard.ingest.columns.naming import named_columns
from dashboard.ingest.columns.regrouping import regrouped
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.reading import FileColumn, Part, Reading, Source
from dashboard.ingest.sheet.shown import first_rows
from dashboard.ingest.stacking.source_columns import source_columns
from dashboard.ingest.staging import Heading, Stage
from dashboard.ingest.stored_hashes import hash_fields
from dashboard.model.errors import UserError
from dashboard.model.schema import Schema

Reader = Callable[[Stage], tuple[list[Heading], Source]]
"""Puts a table's cells, as text, in the stage's view `raw`."""
PART_FIELD = "part_index"
"""The field that says which part a row is from, in a table that has several."""


@dataclass(frozen=True)
class Staged:
    """A source whose rows of data are in `raw`."""

    headings: Mapping[int, Heading]
    filled: Sequence[int]
    """The columns that were filled down."""
    source: Source
    parts: tuple[Part, ...]
    delimiter: str | None


def staged_alone(reader: Reader, name: str, stage: Stage) -> Staged:
    headings, source = reader(stage)
    if not stage.rows:
        raise UserError("The file has a header but no rows.")
    source = source if source.rows else source.but(rows=first_rows(headings, stage))
    named = named_columns(regrouped(headings, stage), stage)
    filled = fill_down(named, stage)
    stage.drop_excluded()
    return Staged(named, filled, source, (Part(name=name, rows=stage.rows),), source.delimiter)


def write_source(staged: Staged, stage: Stage, names_files: bool) -> Reading:
    """Write `stored.rows`. With `names_files`, it gets the columns that say where a row is from."""
    conversions, file_columns = convert_columns(
        staged.headings, staged.filled, stage, staged.delimiter
    )
    has_parts = len(staged.parts) > 1
    if names_files:
        counts = [part.rows for part in staged.parts]
        columns = [conversion.column for conversion in conversions]
        conversions += source_columns(
            staged.parts, counts, PART_FIELD if has_parts else "0", columns, stage
        )
    schema = write_rows(conversions, "raw", stage.rows, stage, has_parts)
    facts = stage.facts | {
        f"the column {quoted(c.name)}": _manner(c) for c in file_columns if c.kind
    }
    schema = schema.but(
        reading=tuple(facts.items()), totalled=not stage.left_out.isdisjoint({"total", "subtotal"})
    )
    return Reading(
        table=schema.starting_in(stage.options.year_start),
        source=staged.source,
        columns=tuple(file_columns),
        parts=staged.parts,
    )


def _manner(column: FileColumn) -> str:
    """Whether text is a category goes by how varied it is, and is no other reading."""
    return "text" if column.kind in ("category", "text") else column.why


def write_rows(
    conversions: Sequence[Conversion], relation: str, rows: int, stage: Stage, has_parts: bool
) -> Schema:
    """Start a table file with these columns, and describe them."""
    stage.attach(rows, len(conversions))
    fields = [f"{c.sql} AS {c.column.field}" for c in conversions]
    fields += [field for c in conversions for field in hash_fields(c.column, c.sql, rows)]
    if has_parts:
        fields.append(PART_FIELD)
    store = f"CREATE TABLE stored.rows AS SELECT {', '.join(fields)} FROM {relation}"
    stage.run(store, [], "Storing", 0.75, 0.95)
    stage.progress(0.95, "Summing up")
    columns = measured([conversion.column for conversion in conversions], rows, stage)
    return Schema(rows=rows, columns=tuple(columns))
