"""What tells a whole backup from one that was cut short or has changed since.

A backup is a data folder with three additions. A mark stands in it until it is whole. A manifest
has the checksum of each file. And its catalogue is labelled, so that a backup which has lost its
manifest can't pass for one by an earlier release, which never had any.
"""

from pathlib import Path

from pydantic import ValidationError

from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.store import disk

CATALOGUE = "catalogue.sqlite"
MANIFEST = "manifest.json"
UNFINISHED_MARK = "UNFINISHED-BACKUP"
BACKUP_LABEL = int.from_bytes(b"PSbk", "big")
"""The `application_id` of a backup's catalogue, for as long as no store has changed it."""
FORMAT = 1


class Manifest(Frozen):
    format: int
    sha256: dict[str, str]
    """The checksum of the catalogue and each table that was sound, by its path in the backup."""

    def write(self, folder: Path) -> None:
        with disk.drafting(folder / MANIFEST, telling=False) as file:
            file.write(self.model_dump_json(indent=2).encode())
        disk.flush(folder / MANIFEST)


def read_manifest(folder: Path) -> Manifest | None:
    """A backup's manifest, or None if it has none."""
    try:
        manifest = Manifest.model_validate_json((folder / MANIFEST).read_bytes())
    except FileNotFoundError:
        return None
    except (OSError, ValidationError) as error:
        raise UserError(
            f"The {MANIFEST} of “{folder}” is damaged, or was written by a newer release."
        ) from error
    if manifest.format != FORMAT:
        raise UserError(f"“{folder}” was written by a newer release of the dashboard.")
    return manifest


def check_finished(folder: Path) -> None:
    if (folder / UNFINISHED_MARK).exists():
        raise UserError(
            f"“{folder}” is an unfinished backup. Run “parsets backup” into it again to finish it."
        )


def table_path(file: str) -> str:
    """Where a backup has a table file, as its manifest writes that."""
    return f"tables/{file}"
