"""A dataset: a named table file."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

import duckdb

from dashboard.ingest.staging import literal
from dashboard.ingest.table_file import Provenance, read_about
from dashboard.model.errors import Unavailable, Unfinished
from dashboard.model.frozen import Frozen
from dashboard.model.lazy import cached_property
from dashboard.model.restriction import Restriction, SlicePlan
from dashboard.model.rights import Sharing
from dashboard.model.schema import Schema
from dashboard.store import cache_files, disk, table_files

_MAX_ENDING_CHARACTERS = 7
_MAX_NAME_CHARACTERS = 150
_VERSION_DIGITS = 24
_PERIOD_AND_AFTER = re.compile(
    r"[\W_]*([0-9]|(?<![a-z])(q[1-4]|(jan|feb|apr|aug|sep|oct|nov|dec)[a-z]{0,6}(?![a-z])"
    r"|(mar|march|may|june?|july?)(?![a-z]))).*",
    re.IGNORECASE,
)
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
    files: tuple[str, ...] = ()
    """Several paths, or patterns, in the place of `file`."""
    url: str = ""
    """Never with a password."""
    lacks_secret: bool = False
    table: str = ""
    query: str = ""
    dataset: str = ""
    """The id of the long dataset that it is spread from."""
    failing_since: datetime | None = None
    """When a refresh first failed, if none has succeeded since."""

    @property
    def paths(self) -> tuple[str, ...]:
        return (self.file,) if self.file else self.files


@dataclass(frozen=True)
class Entry:
    id: str
    """What links call it. It outlives a new name and a newer file."""
    name: str
    origin: Literal["sample", "file", "stored"]
    sharing: Sharing = field(default=Sharing(), kw_only=True)
    restriction: Restriction | None = field(default=None, kw_only=True, compare=False)


@dataclass(frozen=True)
class Dataset(Entry):
    path: Path
    as_of: datetime | None = None
    """When its source was read, or the file was last changed."""
    extends_stored: bool = False
    """It is the stored dataset of its id, with further columns that one command has asked for."""
    plan: SlicePlan | None = None
    """How its file was cut from the whole table, if the user gets only a slice of that."""

    @property
    def smallest_group(self) -> int:
        """The fewest people that this user may get a figure of, or 0."""
        return self.plan.restriction.smallest_group if self.plan else 0

    @property
    def version(self) -> str:
        """Changes when the data is replaced, or the user's part of it is another."""
        if self.plan:
            # The file's name has a checksum of the whole table.
            return hashlib.sha256(self.path.stem.encode()).hexdigest()[:_VERSION_DIGITS]
        return self.path.stem if self.origin == "stored" else ""

    @cached_property
    def schema(self) -> Schema:
        return self._about()[0]

    @property
    def provenance(self) -> Provenance:
        return self._about()[1]

    @property
    def is_sound(self) -> bool:
        return cache_files.is_intact(self.path) if self.plan else table_files.is_sound(self.path)

    def _about(self) -> tuple[Schema, Provenance]:
        try:
            return _about(self.path, disk.stamp(self.path))
        except duckdb.Error as error:
            self.check_sound()
            raise Unavailable(
                f"The file of “{self.name}” is whole, but can't be opened. "
                "It may have been stored by a newer release of the dashboard."
            ) from error

    def check_sound(self) -> None:
        """Read all of the table's file. If it is damaged, the error says what to do."""
        if self.is_sound:
            return
        if self.origin == "sample" or self.plan or cache_files.is_sealed(self.path):
            cache_files.discard(self.path)
            raise Unavailable(f"A cached copy of “{self.name}” was damaged. Try again.")
        if self.origin == "file":
            raise Unfinished(f"The working copy of “{self.name}” is damaged. Open the file again.")
        raise Damaged(f"The file of “{self.name}” is missing or damaged. {WAYS_OUT}")


@lru_cache(maxsize=32)
def _about(path: Path, stamp: disk.Stamp | None) -> tuple[Schema, Provenance]:
    """The descriptions in a table file, which are read again when the file's `stamp` changes."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {literal(str(path))} AS stored (READ_ONLY, TYPE duckdb)")
        return read_about(db, "stored")


def name_of(file_name: str) -> str:
    """A dataset's name for a file: without its folders and its endings."""
    name = file_name.replace("\\", "/").rpartition("/")[2]
    name = name.removesuffix(".gz").removesuffix(".zip")
    stem, _, ending = name.rpartition(".")
    if stem and len(ending) <= _MAX_ENDING_CHARACTERS:
        name = stem
    return " ".join(name.split())[:_MAX_NAME_CHARACTERS] or "Data"


def name_of_files(file_names: Sequence[str]) -> str:
    """A dataset's name for several files: the words with which most of their names start."""
    if len(file_names) == 1:
        return name_of(file_names[0])
    starts = Counter(_PERIOD_AND_AFTER.sub("", name_of(name)) for name in file_names)
    return starts.most_common(1)[0][0] or "Data"
