"""A table file: a DuckDB database with the tables `rows` and `about`, and what its steps need."""

import shutil
from pathlib import Path

import duckdb

from dashboard.ingest.reading import Part
from dashboard.ingest.staging import STORAGE, literal
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.schema import Schema

FORMAT = 2
"""The first with columns that a step has made. A table without any is still of format 1."""
REPLACED_TABLE = "replaced"


class Provenance(Frozen):
    """What a table was made of, as far as it takes to make it again without its files."""

    parts: tuple[Part, ...] = ()
    names_files: bool = False
    """It has the column that says which part a row is from."""
    source_columns: tuple[str, ...] = ()
    """The columns that its source had, if added parts may have others."""
    notes: tuple[str, ...] | None = None
    """Those of reading the source, if the table's own notes are more than that."""
    replaced: Schema | None = None
    """Describes the rows that a later part's key has replaced, which return if that goes."""
    lookups: dict[str, Schema] = {}  # noqa: RUF012 - pydantic copies defaults
    """Describes the copy of each lookup's table, by the step's name."""

    def lookup_table(self, name: str) -> str:
        return f"lookup{list(self.lookups).index(name)}"

    @property
    def added(self) -> list[Part]:
        return [part for part in self.parts if part.added]


def read_about(db: duckdb.DuckDBPyConnection, database: str) -> tuple[Schema, Provenance]:
    """Read the descriptions in an attached table file. One of an earlier release has no parts."""
    [(version, schema, *further)] = db.execute(f"FROM {database}.about").fetchall()
    if version > FORMAT:
        raise UserError("This dataset was stored by a newer release of the dashboard.")
    provenance = Provenance.model_validate_json(further[0]) if further else Provenance()
    return Schema.model_validate_json(schema), provenance


def write_about(db: duckdb.DuckDBPyConnection, schema: Schema, provenance: Provenance) -> None:
    """Finish the table file that is attached as `stored`."""
    is_derived = any(column.made_by or column.made_from for column in schema.columns)
    db.execute(
        """CREATE OR REPLACE TABLE stored.about AS
            SELECT ?::INTEGER AS format, ? AS schema, ? AS provenance""",
        [
            FORMAT if is_derived else 1,
            schema.model_dump_json(exclude_defaults=True),
            provenance.model_dump_json(exclude_defaults=True),
        ],
    )
    db.execute("DETACH stored")


def write_description(schema: Schema, target: Path) -> None:
    """A table file without rows, for a table that stays where it is."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {literal(str(target))} AS stored ({STORAGE})")
        write_about(db, schema, Provenance())


def copy_described(source: Path, schema: Schema, target: Path) -> None:
    """The same rows, under another description."""
    shutil.copyfile(source, target)
    with duckdb.connect() as db:
        db.execute(f"ATTACH {literal(str(target))} AS stored")
        write_about(db, schema, read_about(db, "stored")[1])
