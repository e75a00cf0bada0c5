"""What the user can correct about the reading of a file."""

from typing import Literal

from pydantic import Field

from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.view import Raking, TrendUnit

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal[".", ","]
ColumnKind = Literal["category", "code", "number", "date", "multi", "text"]
"""A code is a category that is kept exactly as written, and sorted by name."""
Repeats = Literal["first", "last", "sum"]
Role = Literal[
    "title",
    "header",
    "units",
    "data",
    "section",
    "subtotal",
    "total",
    "balance",
    "continuation",
    "note",
    "ruler",
    "unused",
    "excluded",
]
"""An excluded row is one of data that the user has unticked."""
Switch = Literal["nested_totals", "second_lines"]
"""An option that decides on all rows of a kind, whose words differ from file to file."""
Likeness = Literal["text", "words", "stem"]
"""What two rows share: all of their text, their words, or those without digits and months."""


class ColumnEdit(Frozen):
    column: str
    """The column's name as it was read from the file."""
    name: str | None = None
    kind: ColumnKind | None = None
    drop: bool = False
    labels: tuple[tuple[str, str], ...] = ()
    """Pairs of a value in the file and the label to show for it."""
    fill_down: bool | None = None
    """Whether a blank cell has the value above it."""
    first_year: int | None = Field(default=None, ge=1000, le=9000)
    """The first of the hundred years that a year of two digits can mean."""
    far_dates: bool = False
    """A date such as 9999-12-31 is meant, and no placeholder."""
    no_answers: bool | None = None
    """Whether a code such as 999 among numbers stands for no answer."""


class RowEdit(Frozen):
    """A row's role. The row is known by what it says, since a newer file has it on another line."""

    role: Role
    line: int
    text: str
    words: str = ""
    """Its text without the numbers and dates. If it is empty, it is worked out from the text."""
    likeness: Likeness | None = None
    """The least that set the row apart from the others of its file, if that is known."""
    every: bool = False
    """It holds for all rows of that likeness."""
    optional: bool = False
    """A file may lack the row, and nobody is asked."""
    file: str = ""
    """Which of several stacked files has the row."""


class Pivot(Frozen):
    """Makes a long table wide. The columns go by the names that they were given."""

    one_row_per: tuple[str, ...] = Field(min_length=1)
    across: str
    repeats: Repeats | None = None
    """What to do with several rows for one identifier and period. Without it, they are refused."""
    unit: TrendUnit | None = None


SPREAD_NAMES = {name: name for name in Pivot.model_fields if name != "unit"} | {
    "across_unit": "unit"
}
"""Each field of a spread, by what a command or a script calls it."""


class Shown(Frozen):
    """A dataset of which another has a copy, by a lookup."""

    id: str
    audience: tuple[str, ...]
    """Its owner and whoever saw it at the time, which holds if it is erased."""
    by: str = ""
    """The user who took the copy, and keeps it."""


class Lookup(Frozen):
    """Adds the columns of another table, from the row that has the same key."""

    name: str
    """That of the file or the dataset, by which the step is known."""
    path: str = ""
    """The file that a command named, which a refresh reads again."""
    dataset: str = ""
    """The id of the dataset."""
    on: tuple[tuple[str, str], ...] = ()
    """Pairs of a column of this table and one of the other. Without any, a pair is proposed."""
    without: tuple[str, ...] = ()
    """The other table's columns that are not added."""
    shows: tuple[Shown, ...] = ()
    """Its own dataset, and those that that one looks up."""
    after_spread: bool = False


class Formula(Frozen):
    """Adds a column that is worked out from the others in its row."""

    name: str
    text: str
    after_spread: bool = False


EVERY_COLUMN = "*"
"""A key by which only a row that is the same in every column is replaced."""


_OF_STEPS = {"lookups", "formulas", "added_key", "shows"}


class Options(Frozen):
    """Whatever is None is guessed."""

    sheet: str | None = None
    """Also a table of a web page, or a list in a JSON file."""
    table: int | None = Field(default=None, ge=1)
    """Which of the sheet's tables, counted from 1."""
    encoding: str | None = None
    delimiter: str | None = None
    stray_quotes: bool = True
    """A quotation mark that would swallow whole rows is part of its cell."""
    header_row: int | None = Field(default=None, ge=0)
    """Counted from 1. A file without a header has 0."""
    header_text: str = ""
    """What that row said, by which it is found in a newer file. Without it, the number holds."""
    rows: tuple[RowEdit, ...] = ()
    hidden_rows: bool = True
    """The rows that a workbook hides are counted."""
    repeat_merged: bool = False
    """A merged number stands in each cell that it covers, as a merged label does."""
    nested_totals: bool | None = None
    """Rows that look like data, but are the sums of their neighbours, are left out."""
    second_lines: bool | None = None
    """Lines of text that continue the record above them are left out."""
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    year_start: int = Field(default=1, ge=1, le=12)
    join_case: bool = True
    edits: tuple[ColumnEdit, ...] = ()
    weight: str | None = None
    weight_kind: Literal["frequency", "survey"] | None = None
    file_weight: bool = True
    """Without a `weight`, the rows get the one that an SPSS file declares."""
    cluster: str | None = None
    """The column that says whose row it is, or "none"."""
    spread: Pivot | None = None
    raking: Raking | None = None
    """The targets that the dataset opens weighted to."""
    all_sheets: bool = False
    shown_file: str = ""
    """Which of several stacked files the preview shows."""
    same_columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a column's name in some files, and its name in the table."""
    stack_anyway: bool = False
    """Files are stacked even if they look like other tables, or repeat each other."""
    key: tuple[str, ...] = ()
    """The columns by which a later file's rows replace those of the source's earlier files."""
    added_key: tuple[str, ...] = ()
    """The same for the next file that is added to the dataset."""
    lookups: tuple[Lookup, ...] = ()
    formulas: tuple[Formula, ...] = ()
    shows: tuple[Shown, ...] = ()
    """What the dataset that is its source has looked up."""

    @property
    def all_shown(self) -> list[Shown]:
        return [*self.shows, *(shown for lookup in self.lookups for shown in lookup.shows)]

    @property
    def column_steps(self) -> tuple[Lookup | Formula, ...]:
        return (*self.lookups, *self.formulas)

    @property
    def has_steps(self) -> bool:
        return bool(self.column_steps)

    def with_lookup(self, lookup: Lookup) -> "Options":
        """Add a lookup, or put it in the place of the one that has its name."""
        by_name = {known.name: known for known in self.lookups} | {lookup.name: lookup}
        return self.but(lookups=tuple(by_name.values()))

    def with_formula(self, formula: Formula, replaces: str | None = None) -> "Options":
        """Add a formula, or put it in the place of the one named `replaces`, or of its namesake."""
        by_name = {known.name: known for known in self.formulas}
        return self.but(formulas=tuple((by_name | {replaces or formula.name: formula}).values()))

    def without_step(self, name: str) -> "Options":
        return self.but(
            lookups=[lookup for lookup in self.lookups if lookup.name != name],
            formulas=[formula for formula in self.formulas if formula.name != name],
        )

    def check_same_before_spread(self, changed: "Options") -> None:
        """Refuse to change a stored table's steps that ran on its long form, which isn't kept."""
        for step in self.column_steps:
            if self.spread and not step.after_spread and step not in changed.column_steps:
                raise UserError(
                    f"The step “{step.name}” ran before the table was spread. To change it, "
                    "replace the data."
                )

    def only_steps(self) -> "Options":
        return Options.model_validate(self.model_dump(include=_OF_STEPS))

    def for_added_file(self) -> "Options":
        """A file that is added need not have been saved as the source was."""
        return self.but(encoding=None, delimiter=None, shown_file="", stack_anyway=False)

    def at_added(self, **location: object) -> "Options":
        """As `at`, for a file that is added. Its columns are still those of the dataset."""
        return self.with_header_row(None).but(**{"table": None, "rows": ()} | location)

    def after_adding(self, used: "Options") -> "Options":
        """Keep of the options that added a file those that hold for the whole dataset."""
        names = "lookups", "formulas", "added_key", "same_columns"
        return self.but(**{name: getattr(used, name) for name in names})

    def edit(self, column: str) -> ColumnEdit:
        return next((e for e in self.edits if e.column == column), ColumnEdit(column=column))

    def chosen_kind(self, name: str) -> ColumnKind | None:
        """The kind that the user has given to the column that is stored under this name."""
        return next((e.kind for e in self.edits if (e.name or e.column) == name), None)

    def with_edit(self, edit: ColumnEdit) -> "Options":
        others = tuple(e for e in self.edits if e.column != edit.column)
        return self.but(edits=others if edit == ColumnEdit(column=edit.column) else (*others, edit))

    def with_header_row(self, line: int | None) -> "Options":
        return self.but(header_row=line, header_text="")

    def with_row(self, edit: RowEdit) -> "Options":
        row = edit.file, edit.line, edit.text
        others = (e for e in self.rows if (e.file, e.line, e.text) != row)
        return self.but(rows=(*others, edit))

    def at(self, **location: object) -> "Options":
        """Give the options for another sheet or table, without this one's corrections."""
        file = {"encoding", "delimiter", "stray_quotes", "join_case", "year_start", "sheet"}
        file |= _OF_STEPS
        return Options.model_validate(self.model_dump(include=file) | location)
