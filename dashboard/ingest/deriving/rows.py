"""Gathers a table's rows: those that were just read, and those that an earlier version keeps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dashboard.ingest.cells import quoted
from dashboard.ingest.deriving.replacing import check_key, replaced_rows
from dashboard.ingest.deriving.typed import Attached, TypedTable, filtered
from dashboard.ingest.deriving.uniting import unite
from dashboard.ingest.job import Job
from dashboard.ingest.reading import Part
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.stacking.files import numbered
from dashboard.ingest.stacking.source_columns import source_columns
from dashboard.ingest.staging import Stage
from dashboard.ingest.table_file import REPLACED_TABLE
from dashboard.model.errors import UserError, suggestion


@dataclass(frozen=True)
class Rows:
    table: TypedTable
    parts: tuple[Part, ...]
    replaced: TypedTable | None = None

    def naming_files(self, stage: Stage) -> "Rows":
        """Add the columns that say where a row is from."""
        table = self.table
        rows_of_part = dict(
            stage.fetch(f"SELECT {PART_FIELD}, count(*) FROM {table.relation} GROUP BY 1")
        )
        counts = [rows_of_part.get(index, 0) for index in range(len(self.parts))]
        columns = source_columns(self.parts, counts, PART_FIELD, table.schema.columns, stage)
        return replace(self, table=table.with_columns(columns))


def parts_of(previous: Attached, job: Job) -> tuple[Part, ...]:
    return previous.provenance.parts or (
        Part(name=job.previous_name or "Data", rows=previous.schema.rows),
    )


def gather(
    read: TypedTable | None,
    new_parts: Sequence[Part],
    previous: Attached | None,
    job: Job,
    stage: Stage,
) -> Rows:
    """The source's parts come first, and the added ones after them in their order."""
    old_parts = parts_of(previous, job) if previous and job.keep != "no rows" else ()
    kept = _kept_parts(old_parts, job)
    is_adding = job.keep == "all rows"
    if read:
        key = stage.options.added_key if is_adding else stage.options.key
        key = check_key(key, read, quoted(new_parts[0].name))
        may_repeat = is_adding and stage.options.stack_anyway
        new_parts = [p.but(key=key, added=is_adding, may_repeat=may_repeat) for p in new_parts]
    stored = _stored(previous) if previous and kept else []
    just_read = [read] if read else []
    if is_adding:
        parts = [*kept, *new_parts]
        tables = [
            *_moved(stored, old_parts, kept, 0, stage),
            *_moved(just_read, new_parts, new_parts, len(kept), stage),
        ]
    else:
        parts = [*new_parts, *kept]
        tables = [*just_read, *_moved(stored, old_parts, kept, len(new_parts), stage)]
    names = numbered([part.name for part in parts])
    named = tuple(part.but(name=name) for part, name in zip(parts, names, strict=True))
    retyped = {name for part in old_parts if part.name in job.without for name in part.retyped}
    return _without_replaced(tables, named, retyped, stage)


def _kept_parts(parts: Sequence[Part], job: Job) -> list[Part]:
    added = [part.name for part in parts if part.added]
    if unknown := [name for name in job.without if name not in added]:
        raise UserError(f"No file {quoted(unknown[0])} was added.{suggestion(unknown[0], added)}")
    candidates = [part for part in parts if part.added or job.keep == "all rows"]
    return [part for part in candidates if part.name not in job.without]


def _moved(
    tables: Sequence[TypedTable],
    parts: Sequence[Part],
    kept: Sequence[Part],
    first: int,
    stage: Stage,
) -> list[TypedTable]:
    """Keep the rows of some of the tables' parts, and number those parts from `first`."""
    index_of = {part.name: index for index, part in enumerate(kept, first)}
    return [_renumbered(table, [index_of.get(p.name) for p in parts], stage) for table in tables]


def _stored(previous: Attached) -> list[TypedTable]:
    tables = [previous.table.without_made_columns()]
    if replaced := previous.provenance.replaced:
        tables.append(previous.table_named(REPLACED_TABLE, replaced, has_parts=True))
    return tables


def _renumbered(table: TypedTable, new_index: Sequence[int | None], stage: Stage) -> TypedTable:
    """Give each part its new index, and leave out those that have none."""
    if list(new_index) == list(range(len(new_index))):
        return table
    index = stage.by_code(PART_FIELD, new_index, "USMALLINT")
    relation = f"(SELECT * REPLACE ({index} AS {PART_FIELD}) FROM {table.relation})"
    table = replace(table, relation=relation)
    if None not in new_index:
        return table
    rest = filtered(table, f"{PART_FIELD} IS NOT NULL", stage)
    return _without_emptied(rest, table)


def _without_emptied(rest: TypedTable, whole: TypedTable) -> TypedTable:
    """A column that only the parts which are left out had goes with them."""
    schema = rest.schema
    emptied = {
        column.field
        for column, before in zip(schema.columns, whole.schema.columns, strict=True)
        if schema.rows and column.missing == schema.rows and before.missing < whole.schema.rows
    }
    columns = [column for column in schema.columns if column.field not in emptied]
    return replace(rest, schema=schema.but(columns=columns or schema.columns))


def _without_replaced(
    tables: Sequence[TypedTable], parts: tuple[Part, ...], retyped: set[str], stage: Stage
) -> Rows:
    gone = replaced_rows(tables, parts, stage)
    current, replaced = [], []
    for table, is_gone in zip(tables, gone, strict=True):
        if is_gone == "false":
            current.append(table)
        else:
            current.append(filtered(table, f"NOT {is_gone}", stage))
            replaced.append(filtered(table, is_gone, stage))
    replaced = [table for table in replaced if table.schema.rows]
    notes = len(stage.notes)
    hidden = unite(replaced, stage) if replaced else None
    del stage.notes[notes:]
    # Only a table that has lost rows can have labels without any.
    is_as_stored = len(current) == 1 and all(0 not in c.counts for c in current[0].schema.columns)
    return Rows(
        current[0] if is_as_stored and not retyped else unite(current, stage, retyped),
        parts,
        hidden,
    )
