"""A table file: a DuckDB database with the tables `rows` and `about`."""

import shutil
from pathlib import Path

import duckdb

from dashboard.ingest.staging import STORAGE, literal
from dashboard.model.schema import Schema

FORMAT = 1


def write_description(schema: Schema, target: Path) -> None:
    """A table file without rows, for a table that stays where it is."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {literal(str(target))} AS stored ({STORAGE})")
        write_about(db, schema)


def copy_described(source: Path, schema: Schema, target: Path) -> None:
    """The same rows, under another description."""
    shutil.copyfile(source, target)
    with duckdb.connect() as db:
        db.execute(f"ATTACH {literal(str(target))} AS stored; DROP TABLE stored.about")
        write_about(db, schema)


def write_about(db: duckdb.DuckDBPyConnection, schema: Schema) -> None:
    db.execute(
        "CREATE TABLE stored.about AS SELECT ?::INTEGER AS format, ? AS schema",
        [FORMAT, schema.model_dump_json(exclude_defaults=True)],
    )
    db.execute("DETACH stored")
