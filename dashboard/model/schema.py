"""What a stored table holds: its columns, their categories, and what was guessed on import."""

from collections.abc import Callable, Collection
from datetime import datetime
from itertools import islice
from typing import Any, Literal, TypeVar

from pydantic import Field

from dashboard.model.dimensions.rating_scales import Scale
from dashboard.model.errors import UserError, suggestion
from dashboard.model.frozen import Frozen
from dashboard.model.lazy import cached_property
from dashboard.model.short_names import short_answers, short_names

Kind = Literal["category", "number", "date", "multi", "text"]
T = TypeVar("T")

# Divisible by most bin counts that anyone asks for.
QUANTILE_STEPS = 120
_MAX_MAGNITUDE = 1e60
_LONG_ANSWER = 30
_MAX_COMPARED = 60


class Column(Frozen):
    name: str
    kind: Kind
    field: str
    """The column's name in SQL. It is generated, never the user's text."""
    description: str = ""
    """What else the file calls it: an SPSS variable label, or a Qualtrics question number."""
    missing: int = 0
    labels: tuple[str, ...] = ()
    """A category column's labels, by code; the code after the last is Missing.
    For a multi-select column, its options."""
    counts: tuple[int, ...] = ()
    """Rows for each of `labels`."""
    ordinal: bool = False
    """The labels stand in an order that means something, as a scale's do."""
    value_labels: tuple[tuple[int, str], ...] = ()
    """The source's codes with their labels, used or not, if they are few enough for a scale."""
    scale: Scale | None = None
    """The rating scale that the whole table has, where a slice's own answers would give another."""
    identifier: bool = False
    topic: str | None = None
    """The question that this column is one part of."""
    derived: bool = False
    """No column of the file: an option of a multi-select column, or a roll-up."""
    gathered_from: tuple[str, ...] = ()
    """The fields of the columns whose mentions a multi-select joins, if those are columns too."""
    quantiles: tuple[float, ...] = ()
    """A number's minimum, its quantiles in QUANTILE_STEPS equal steps, and its maximum."""
    values: tuple[float, ...] = ()
    """All of a number's distinct values, if they are few."""
    whole: bool = False
    unit: str = ""
    """The currency or percent sign that the numbers were written with, or "min"."""
    period: tuple[datetime, datetime] | None = None
    """A date's first and last value."""
    year_start: int = 1
    """The month in which a date's years start."""
    parents: tuple[tuple[str, str], ...] = ()
    """A code list's hierarchy: pairs of a label or a group, and the group that it is in."""
    adds: bool | None = None
    """Whether a sum of this number means anything, if its source tells."""
    series: str = ""
    """The column of a long table that this one is a period of."""
    step: str = ""
    """The period of `series` that this column holds."""
    absent: str = ""
    """The label for those who had no row then. Unless it is a category, it is that of a blank."""
    lineage: tuple[str, ...] = ()
    """The groups of columns that a spread number is in, outermost first."""
    made_by: Literal["", "source", "lookup", "formula"] = ""
    """The step that added it to the rows that were read, and makes it anew when they change."""
    made_from: tuple[str, ...] = ()
    """The names of the columns that its formula uses, directly or through another formula."""
    yes_no: bool = Field(default=False, exclude=True)
    """A number's 0 and 1 are written as No and Yes. A query sets this, and it is not stored."""
    last_real: datetime | None = Field(default=None, exclude=True)
    """A date's last value before any that stand for "never". A query sets this too."""

    def ancestors(self, label: str) -> list[str]:
        """List the groups that a label is in, innermost first."""
        parents = dict(self.parents)
        groups: list[str] = []
        while label in parents and parents[label] not in groups:
            label = parents[label]
            groups.append(label)
        return groups

    @property
    def real_period(self) -> tuple[datetime, datetime] | None:
        """A date's first and last value, without any that stand for "never"."""
        return self.period and (self.period[0], self.last_real or self.period[1])

    @property
    def middle(self) -> float:
        """A number's median. Sums of squares are taken from here, to keep their digits."""
        return self.quantiles[len(self.quantiles) // 2] if self.quantiles else 0

    @property
    def is_computable(self) -> bool:
        """Whether a number's sums of squares, and their products, fit a float."""
        largest = max(map(abs, self.quantiles), default=0)
        return not largest or 1 / _MAX_MAGNITUDE <= largest <= _MAX_MAGNITUDE

    def check_magnitude(self) -> None:
        if not self.is_computable:
            largest = max(map(abs, self.quantiles))
            size, remedy = ("large", "Divide") if largest > 1 else ("small", "Multiply")
            raise UserError(
                f"“{self.name}” has numbers near {largest:.0e}, which are too {size} to compute "
                f"with. {remedy} them all by the same number, and add the data again."
            )

    @property
    def informative(self) -> bool:
        """Whether a link between this column and another means anything."""
        return self.kind not in ("text", "multi") and not self.identifier


class Weight(Frozen):
    """A column that sizes the ribbons in place of the number of rows."""

    column: str
    kind: Literal["frequency", "survey", "sum"]


class Remote(Frozen):
    """A table that is queried where it is."""

    url: str
    table: str
    columns: tuple[tuple[str, str], ...] = ()
    """Their names and types there, when it was examined."""


class Schema(Frozen):
    rows: int
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    reading: tuple[tuple[str, str], ...] = ()
    """What was decided in reading the source, and how. Older tables have none of it."""
    weight: Weight | None = None
    cluster: str | None = None
    """The column that says whose row it is, or "" for none. None leaves it to a guess."""
    people: str = ""
    """In a slice with a smallest group, the column whose values are people, unless rows are."""
    remote: Remote | None = None
    totalled: bool = False
    """The source had totals or subtotals, which were left out."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def _short_names(self) -> dict[str, str]:
        return short_names(tuple(self.by_name))

    @cached_property
    def _derived(self) -> dict[Callable[["Schema"], Any], Any]:
        return {}

    def derive(self, compute: Callable[["Schema"], T]) -> T:
        """Give `compute(self)`, which is worked out only once for each schema."""
        if compute not in self._derived:
            self._derived[compute] = compute(self)
        value: T = self._derived[compute]
        return value

    def title(self, name: str) -> str:
        """What the column is called where room is short."""
        return self._short_names.get(name, name)

    def titles_like(self, names: Collection[str]) -> list[str]:
        """The short names of other columns, from which those of `names` must stay apart."""
        others = (title for name, title in self._short_names.items() if name not in names)
        return [*islice(others, _MAX_COMPARED)] if self._short_names.keys() & names else []

    def short_answer(self, name: str, label: str) -> str:
        """What one of a column's labels is called where room is short."""
        labels = self.by_name[name].labels if name in self.by_name else ()
        long = len(label) > _LONG_ANSWER and len(labels) <= _MAX_COMPARED
        return short_answers(labels).get(label, label) if long else label

    @property
    def unrelated(self) -> list[str]:
        """The file's identifiers and free text."""
        return [
            c.name for c in self.columns if not (c.informative or c.derived or c.kind == "multi")
        ]

    def with_titles(self, text: str) -> str:
        """A sentence with the short names of the columns that it names."""
        for name in sorted(filter(text.__contains__, self._short_names), key=len, reverse=True):
            text = text.replace(name, self._short_names[name])
        return text

    @property
    def year_start(self) -> int:
        return max((column.year_start for column in self.columns), default=1)

    def starting_in(self, month: int) -> "Schema":
        """Let the years of all dates start in this month."""
        columns = [c.but(year_start=month) if c.kind == "date" else c for c in self.columns]
        return self.but(columns=columns)

    def column(self, name: str) -> Column:
        if name not in self.by_name:
            raise UserError(f"There is no column “{name}”.{suggestion(name, self.by_name)}")
        return self.by_name[name]

    def options_of(self, multi: Column) -> dict[str, str]:
        """A multi-select's yes/no columns, each with its option."""
        fields = {f"{multi.field}_{index}": label for index, label in enumerate(multi.labels)}
        return {c.name: fields[c.field] for c in self.columns if c.field in fields}

    @cached_property
    def options(self) -> dict[str, str]:
        """The yes/no columns of all multi-selects, each with its option."""
        multis = (column for column in self.columns if column.kind == "multi")
        return {name: text for multi in multis for name, text in self.options_of(multi).items()}

    def size_column(self, name: str) -> Column:
        """The column `name`, if ribbons can be as wide as its sum."""
        column = self.number_column(name)
        if column.quantiles and column.quantiles[0] < 0:
            raise UserError(
                f"“{name}” goes down to {column.quantiles[0]:g}, and a ribbon can't have a "
                "negative width. Choose a column without negative values."
            )
        column.check_magnitude()
        return column

    def number_column(self, name: str) -> Column:
        column = self.column(name)
        if column.kind != "number":
            why = "".join(f" {n}" for n in self.notes if n.startswith(f"“{name}”: kept as text"))
            raise UserError(f"“{name}” doesn't hold numbers, so it can't be added up.{why}")
        return column
