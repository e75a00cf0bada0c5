"""Imports a source into a table file, which appears whole or not at all."""

import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import duckdb

from dashboard.ingest.formats.readers import stage_file
from dashboard.ingest.options import Options, Progress
from dashboard.ingest.reading import Reading, Source
from dashboard.ingest.source_table import Reader, read_source
from dashboard.ingest.spreading.offers import offer
from dashboard.ingest.spreading.reshaping import spread_table
from dashboard.ingest.staging import Stage, literal
from dashboard.ingest.table_file import write_about, write_description
from dashboard.model.errors import DiskFull, UserError
from dashboard.model.schema import Schema
from dashboard.settings import Settings

NO_SPREAD_ON_SPARK = "A table on Spark can't be spread. Pivot it in a view there."


def import_file(
    path: Path,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress = lambda fraction, step: None,
    offers: bool = False,
) -> Reading:
    """Write the table in `path` to `target`, which appears whole or not at all.

    With `offers`, the reading says how it could be spread.
    """
    return import_table(partial(stage_file, path), target, options, settings, progress, offers)


def import_table(
    reader: Reader,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress,
    offers: bool = False,
) -> Reading:
    def work(stage: Stage) -> Reading:
        reading = read_source(reader, stage)
        table = stage.folder / "table.duckdb"
        if options.spread:
            return _spread(stage, table.rename(stage.folder / "long.duckdb"), reading)
        return _offering(stage, table, reading) if offers else reading

    return _staged(work, target, options, settings, progress)


def import_stored(
    table: Path,
    schema: Schema,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress,
) -> Reading:
    """Spread a table file of our own. Without a spread, its rows aren't written."""
    if schema.remote:
        raise UserError(NO_SPREAD_ON_SPARK)

    def work(stage: Stage) -> Reading:
        reading = Reading(table=schema, source=Source(format="dataset"), columns=())
        if options.spread:
            return _spread(stage, table, reading)
        write_description(schema, stage.folder / "table.duckdb")
        return _offering(stage, table, reading)

    return _staged(work, target, options, settings, progress)


def _offering(stage: Stage, table: Path, reading: Reading) -> Reading:
    stage.db.execute(f"ATTACH {literal(str(table))} AS long (READ_ONLY)")
    return reading.but(offer=offer(stage, reading.table))


def _spread(stage: Stage, table: Path, reading: Reading) -> Reading:
    assert stage.options.spread
    long = reading.table
    stage.notes = []
    stage.db.execute(f"ATTACH {literal(str(table))} AS long (READ_ONLY)")
    wide = spread_table(stage, long, stage.options.spread)
    wide = wide.but(notes=[*stage.notes, *long.notes])
    write_about(stage.db, wide)
    return reading.but(table=wide, long=long)


def _staged(
    work: Callable[[Stage], Reading],
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress,
) -> Reading:
    with tempfile.TemporaryDirectory(prefix="import-", dir=target.parent) as folder:
        stage = Stage(Path(folder), options, settings, progress)
        try:
            reading = work(stage)
        except duckdb.OutOfMemoryException as error:
            raise UserError(
                f"Reading the file needs more than {settings.import_memory_mb:,} MB of memory "
                "(PARSETS_IMPORT_MEMORY_MB)."
            ) from error
        except (duckdb.Error, OSError) as error:
            cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
            if re.search("No space left|File too large|quota exceeded", str(error)):
                raise DiskFull from error
            raise UserError(f"The file could not be read or stored: {cause}") from error
        finally:
            stage.db.close()
        (stage.folder / "table.duckdb").replace(target)
    progress(1, "Done")
    return reading
