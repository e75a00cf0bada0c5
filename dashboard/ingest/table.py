"""Imports a source into a table file, which appears whole or not at all."""

import re
import tempfile
from pathlib import Path

import duckdb

from dashboard.ingest.cells import quoted
from dashboard.ingest.deriving.building import Building
from dashboard.ingest.deriving.doubles import Doubles
from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.ingest.reading import Reading
from dashboard.ingest.source_table import Reader
from dashboard.ingest.staging import Stage
from dashboard.model.errors import DiskFull, UserError
from dashboard.model.phrases import listed
from dashboard.model.progress import Progress, ignore_progress
from dashboard.settings import Settings


def import_file(
    path: Path,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress = ignore_progress,
) -> Reading:
    """Write the table in `path` to `target`."""
    return run_job(Job.of_file(path), target, options, settings, progress)


def run_job(
    job: Job,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress = ignore_progress,
    reader: Reader | None = None,
) -> Reading:
    """Write the job's table to `target`. A `reader` stages a source that is no file."""
    try:
        reading = _build(job, reader, target, options, settings, progress)
    except Doubles as doubles:
        without, repeated = (*job.without, *doubles.added), (*job.repeated, *doubles.read)
        reading = run_job(
            job.but(without=without, repeated=repeated), target, options, settings, progress, reader
        )
        if not doubles.added:
            return reading
        names = listed([quoted(name) for name in doubles.added])
        news = (
            f"The source now has the rows of {names}, so they count once, as the source has them."
        )
        return reading.but(news=(*reading.news, news))
    progress(1, "Done")
    return reading


def _build(
    job: Job,
    reader: Reader | None,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress,
) -> Reading:
    with tempfile.TemporaryDirectory(prefix="import-", dir=target.parent) as folder:
        stage = Stage(Path(folder), options, settings, progress)
        try:
            reading = Building(job, reader, stage).run()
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
        refusals = [doubt for doubt in reading.doubts if doubt.refuses]
        if refusals and not job.is_preview:
            raise UserError(f"{refusals[0].text} {refusals[0].flag}".strip())
        stage.table_path.replace(target)
    return reading
