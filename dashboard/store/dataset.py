"""A dataset: a named table file."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

import duckdb

from dashboard.ingest.staging import literal
from dashboard.ingest.table_file import FORMAT
from dashboard.model.errors import Unavailable, Unfinished, UserError
from dashboard.model.frozen import Frozen
from dashboard.model.lazy import cached_property
from dashboard.model.rights import Sharing
from dashboard.model.schema import Schema
from dashboard.store import cache_files, disk, table_files

_MAX_ENDING_CHARACTERS = 7
_MAX_NAME_CHARACTERS = 150
WAYS_OUT = (
    "Replace or delete it on the page, under “About this dataset”. Or mend it with "
    "“parsets import --replace”, with “parsets refresh” if a command added it, or from a backup "
    "with “parsets restore”. Mending keeps its saved views and links."
)


class Damaged(Unfinished):
    """A stored dataset's table file is lost, cut short or corrupt."""


class Feed(Frozen):
    """Where a dataset can be read again: a file, a dataset, or a table or query at an address."""

    file: str = ""
    url: str = ""
    """Never with a password."""
    lacks_secret: bool = False
    table: str = ""
    query: str = ""
    dataset: str = ""
    """The id of the long dataset that it is spread from."""


@dataclass(frozen=True)
class Entry:
    id: str
    """What links call it. It outlives a new name and a newer file."""
    name: str
    origin: Literal["sample", "file", "stored"]
    sharing: Sharing = field(default=Sharing(), kw_only=True)


@dataclass(frozen=True)
class Dataset(Entry):
    path: Path
    as_of: datetime | None = None
    """When its source was read, or the file was last changed."""

    @property
    def version(self) -> str:
        """Changes when the data is replaced."""
        return self.path.stem if self.origin == "stored" else ""

    @cached_property
    def schema(self) -> Schema:
        try:
            return _schema(self.path, disk.stamp(self.path))
        except duckdb.Error as error:
            self.check_sound()
            raise Unavailable(
                f"The file of “{self.name}” is whole, but can't be opened. "
                "It may have been stored by a newer release of the dashboard."
            ) from error

    def check_sound(self) -> None:
        """Read all of the table's file. If it is damaged, the error says what to do."""
        if table_files.is_sound(self.path):
            return
        if self.origin == "sample" or cache_files.is_sealed(self.path):
            cache_files.discard(self.path)
            raise Unavailable(f"A cached copy of “{self.name}” was damaged. Try again.")
        if self.origin == "file":
            raise Unfinished(f"The working copy of “{self.name}” is damaged. Open the file again.")
        raise Damaged(f"The file of “{self.name}” is missing or damaged. {WAYS_OUT}")


@lru_cache(maxsize=32)
def _schema(path: Path, stamp: disk.Stamp | None) -> Schema:
    """The description in a table file, which is read again when the file's `stamp` changes."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {literal(str(path))} AS stored (READ_ONLY, TYPE duckdb)")
        [(version, text)] = db.execute("SELECT format, schema FROM stored.about").fetchall()
    if version > FORMAT:
        raise UserError("This dataset was stored by a newer release of the dashboard.")
    return Schema.model_validate_json(text)


def name_of(file_name: str) -> str:
    """A dataset's name for a file: without its folders and its endings."""
    name = file_name.replace("\\", "/").rpartition("/")[2]
    name = name.removesuffix(".gz").removesuffix(".zip")
    stem, _, ending = name.rpartition(".")
    if stem and len(ending) <= _MAX_ENDING_CHARACTERS:
        name = stem
    return " ".join(name.split())[:_MAX_NAME_CHARACTERS] or "Data"
