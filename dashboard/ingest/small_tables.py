"""Reads a small table that comes with the data, such as a codebook, as text."""

import tempfile
from pathlib import Path

from dashboard.ingest.cells import clean
from dashboard.ingest.formats.readers import stage_file
from dashboard.ingest.options import Options
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError
from dashboard.model.progress import ignore_progress
from dashboard.settings import Settings

_MAX_ROWS = 100_000


def small_table(path: Path, settings: Settings, what: str) -> list[tuple[str, ...]]:
    """Read the rows, with any header as the first, and without empty columns."""
    with tempfile.TemporaryDirectory(prefix="parsets-") as folder:
        stage = Stage(Path(folder), Options(header_row=0), settings, ignore_progress)
        try:
            stage_file(path, stage)
            rows = stage.fetch(f"FROM raw LIMIT {_MAX_ROWS + 1}")
        finally:
            stage.db.close()
    if len(rows) > _MAX_ROWS:
        raise UserError(f"{what} can have {_MAX_ROWS:,} rows at most.")
    filled = [cells for cells in zip(*rows, strict=True) if any(cells)]
    return [tuple(clean(cell or "") for cell in row) for row in zip(*filled, strict=True)]
