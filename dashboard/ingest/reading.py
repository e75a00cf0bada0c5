"""What the reading of a file reports back: what it decided, why, and what else it could be."""

from typing import Any, Literal

from dashboard.ingest.options import ColumnEdit, ColumnKind, Options, Pivot, Role, RowEdit
from dashboard.model.frozen import Frozen
from dashboard.model.schema import Schema

SHOWN_COLUMNS = 30


class Fix(Frozen):
    """The other way to read something, as a change of the options."""

    label: str
    settings: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    columns: tuple[ColumnEdit, ...] = ()
    rows: tuple[RowEdit, ...] = ()
    forget: tuple[RowEdit, ...] = ()
    """The corrections that it takes back."""

    def applied(self, options: Options) -> Options:
        elsewhere = self.settings.keys() & {"sheet", "table"}
        options = options.at(**self.settings) if elsewhere else options.but(**self.settings)
        if "header_row" in self.settings:
            options = options.with_header_row(options.header_row)
        options = options.but(rows=[edit for edit in options.rows if edit not in self.forget])
        for edit in self.columns:
            changes = edit.model_dump(exclude_defaults=True)
            options = options.with_edit(options.edit(edit.column).but(**changes))
        for row in self.rows:
            options = options.with_row(row)
        return options


class Doubt(Frozen):
    """A note on a guess that may well be wrong."""

    text: str
    fixes: tuple[Fix, ...] = ()


Note = str | Doubt


def doubt(text: str, *fixes: Fix) -> Doubt:
    return Doubt(text=text, fixes=fixes)


class ShownRow(Frozen):
    line: int
    cells: tuple[str, ...]
    role: Role | Literal["other"] = "data"
    """"other" is a row of another table."""
    why: str = ""
    doubted: bool = False
    after_more: bool = False
    """The row before it is not shown."""
    table: int | None = None
    """The number of the other table that it is the first row of."""
    edit: RowEdit | None = None
    """What names it in a correction."""


class Source(Frozen):
    """What was found out about the file itself. A field that doesn't apply to it is None."""

    format: str
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    tables: tuple[str, ...] = ()
    """A few words on each table of the sheet."""
    table: int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    rows: tuple[ShownRow, ...] = ()
    """The first and the last rows as the file has them, and those between that are no data."""


class FileColumn(Frozen):
    """A column as the file has it, before the user's edits."""

    name: str
    kind: ColumnKind | None = None
    """The kind that it is read as, or None if it is dropped."""
    why: str = ""
    filled: bool = False
    """Its blanks were given the values above them."""
    examples: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    """Its categories before any were renamed, if they are few enough to rename one by one."""


class Reading(Frozen):
    table: Schema
    source: Source
    columns: tuple[FileColumn, ...]
    doubts: tuple[Doubt, ...] = ()
    """Their texts are among the table's notes too."""
    weight_candidates: tuple[str, ...] = ()
    long: Schema | None = None
    """The table before it was spread, if it was."""
    offer: Pivot | None = None
    """How it could be spread, if it looks long."""
    options: Options | None = None
    """The options to store with a file's table. Their corrections name rows as this file does."""

    @property
    def as_read(self) -> Schema:
        return self.long or self.table
