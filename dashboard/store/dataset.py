"""A dataset: a named table file."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

import duckdb

from dashboard.ingest.staging import literal
from dashboard.ingest.table import FORMAT
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.rights import Sharing
from dashboard.model.schema import Schema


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

    @property
    def schema(self) -> Schema:
        return _schema(self.path)


@lru_cache(maxsize=32)
def _schema(path: Path) -> Schema:
    try:
        with duckdb.connect() as db:
            db.execute(f"ATTACH {literal(str(path))} AS stored (READ_ONLY)")
            [(version, text)] = db.execute("SELECT format, schema FROM stored.about").fetchall()
    except duckdb.Error as error:
        raise UserError("This dataset's file is missing or damaged. Add it again.") from error
    if version > FORMAT:
        raise UserError("This dataset was stored by a newer release of the dashboard.")
    return Schema.model_validate_json(text)


def name_of(file_name: str) -> str:
    """A dataset's name for a file: without its folders and its endings."""
    name = file_name.replace("\\", "/").rpartition("/")[2]
    name = name.removesuffix(".gz").removesuffix(".zip")
    stem, _, ending = name.rpartition(".")
    return " ".join((stem if stem and len(ending) <= 7 else name).split())[:150] or "Data"
