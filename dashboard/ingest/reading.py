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

    def applied(self, options: Options, is_added: bool = False) -> Options:
        """`is_added` says that the file's rows are added to a dataset."""
        if self.settings.keys().isdisjoint({"sheet", "table"}):
            options = options.but(**self.settings)
        else:
            options = options.at_added(**self.settings) if is_added else options.at(**self.settings)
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
    refuses: Literal["", "command", "all"] = ""
    """What can't go on until it is settled. A preview shows it, where a command has to stop."""
    flag: str = ""
    """Tells a command's user how to settle it."""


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
    hidden_sheets: tuple[str, ...] = ()
    sheet: str | None = None
    files: tuple[str, ...] = ()
    """The names of the stacked files or sheets. The other fields are then about `file`."""
    file: str | None = None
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


class Part(Frozen):
    """One file or sheet whose rows a table has."""

    name: str
    rows: int
    """As it was read, with any that later parts have replaced."""
    workbook: str = ""
    """The name of the file that it is a sheet of."""
    added: bool = False
    """It was added to the dataset, and doesn't come from its source."""
    key: tuple[str, ...] = ()
    """The columns by which its rows replace those of earlier parts."""
    retyped: tuple[str, ...] = ()
    """The columns that became text when it was added, and are read anew if it goes."""
    may_repeat: bool = False
    """It was added in the knowledge that its rows may be there already."""
    notes: tuple[str, ...] = ()
    """What was guessed in reading an added part."""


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
    parts: tuple[Part, ...] = ()
    lookup_columns: dict[str, tuple[str, ...]] = {}  # noqa: RUF012 - pydantic copies defaults
    """The names of the columns that each lookup's table has."""
    lost_by_source: tuple[str, ...] = ()
    """A phrase for each column that only added rows still fill."""
    news: tuple[str, ...] = ()
    """What adding or taking out rows has done, which is said once and not stored."""

    @property
    def refusal(self) -> str:
        """Why it can't be stored as it is, if it can't."""
        return next((doubt.text for doubt in self.doubts if doubt.refuses == "all"), "")

    @property
    def as_read(self) -> Schema:
        return self.long or self.table
