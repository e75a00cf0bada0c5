"""A typed table in an import's database, and the ways back from its codes to text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.staging import Stage, literal
from dashboard.ingest.table_file import Provenance, read_about
from dashboard.model.schema import Column, Schema

_MAX_WHOLE = 1e18


@dataclass(frozen=True)
class TypedTable:
    schema: Schema
    """Its rows, labels and counts are right. Ranges are measured only when it is stored."""
    relation: str
    """Has each column's field, and the index of each row's part, in the rows' order."""

    @property
    def fields(self) -> str:
        return ", ".join(column.field for column in self.schema.columns)

    def without_made_columns(self) -> "TypedTable":
        columns = [column for column in self.schema.columns if not column.made_by]
        return replace(self, schema=self.schema.but(columns=columns))

    def as_source(self) -> "TypedTable":
        """The same table as the start of another, which doesn't repeat its steps."""
        columns = [column.but(made_by="") for column in self.schema.columns]
        relation = f"(SELECT * REPLACE (0::USMALLINT AS {PART_FIELD}) FROM {self.relation})"
        return TypedTable(self.schema.but(columns=columns), relation)

    def with_columns(self, added: Sequence[Conversion], source: str | None = None) -> "TypedTable":
        """Add columns whose SQL reads this table, or else `source`, which has its fields too."""
        fields = "".join(f", {column.sql} AS {column.column.field}" for column in added)
        columns = [*self.schema.columns, *(conversion.column for conversion in added)]
        relation = f"(SELECT {self.fields}{fields}, {PART_FIELD} FROM {source or self.relation})"
        return TypedTable(self.schema.but(columns=columns), relation)


@dataclass(frozen=True)
class Attached:
    """A table file that the import reads."""

    database: str
    schema: Schema
    provenance: Provenance

    @classmethod
    def at(cls, path: Path, stage: Stage) -> "Attached":
        database = stage.new_name("input")
        stage.db.execute(f"ATTACH {literal(str(path))} AS {database} (READ_ONLY, TYPE duckdb)")
        return cls(database, *read_about(stage.db, database))

    @property
    def table(self) -> TypedTable:
        return self.table_named("rows", self.schema, has_parts=len(self.provenance.parts) > 1)

    def table_named(self, name: str, schema: Schema, has_parts: bool) -> TypedTable:
        """Its relation also numbers the rows, as `row_index`."""
        fields = ", ".join(column.field for column in schema.columns)
        part = PART_FIELD if has_parts else "0::USMALLINT"
        select = f"SELECT {fields}, {part} AS {PART_FIELD}, rowid AS row_index"
        return TypedTable(schema, f"({select} FROM {self.database}.{name})")


def text_sql(column: Column, stage: Stage) -> str:
    """SQL for a column's values as text that reads back the same, or NULL."""
    field = column.field
    if column.kind == "category":
        return stage.by_code(field, column.labels, "VARCHAR")
    if column.kind == "number":
        is_whole = f"{field} = trunc({field}) AND abs({field}) < {_MAX_WHOLE}"
        return f"CASE WHEN {is_whole} THEN {field}::BIGINT::VARCHAR ELSE {field}::VARCHAR END"
    if column.kind == "date":
        return f"replace({field}::VARCHAR, ' 00:00:00', '')"
    return field


def filtered(table: TypedTable, predicate: str, stage: Stage) -> TypedTable:
    relation = f"(FROM {table.relation} WHERE {predicate})"
    [(rows,)] = stage.fetch(f"SELECT count(*) FROM {relation}")
    if rows == table.schema.rows:
        return table
    columns = [recounted(column, relation, rows, stage) for column in table.schema.columns]
    return TypedTable(table.schema.but(rows=rows, columns=columns), relation)


def recounted(column: Column, relation: str, rows: int, stage: Stage) -> Column:
    """Count a column's labels and blanks among the `rows` of a relation."""
    field = column.field
    if not rows:
        return column.but(missing=0, counts=[0] * len(column.labels))
    if column.kind == "category":
        rows_of_code = dict(stage.fetch(f"SELECT {field}, count(*) FROM {relation} GROUP BY 1"))
        counts = [rows_of_code.get(code, 0) for code in range(len(column.labels))]
        return column.but(counts=counts, missing=rows - sum(counts))
    ticks = "".join(f", count(*) FILTER ({field}_{i} = 0)" for i in range(len(column.labels)))
    [(filled, *counts)] = stage.fetch(f"SELECT count({field}){ticks} FROM {relation}")
    return column.but(counts=counts, missing=rows - filled)
