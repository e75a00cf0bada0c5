"""What is measured in a group of rows. Every figure in the product is one of these."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import Condition

Base = Literal["all", "answered"]
"""Shares are of all rows, or of those that have a value in the dimension."""


ValueFormat = Literal[
    "auto",
    "number",
    "percent",
    "$",
    "€",
    "£",
    "¥",
    "₹",
    "CHF",
    "kr",
    "seconds",
    "minutes",
    "hours",
    "days",
]
"""A currency goes by its sign, and a duration by the unit that its numbers are in."""
MAX_NAME_LENGTH = 60
MEDIAN = 50


class TaggedMetric(Frozen):
    """The base of every metric. Its `kind` says which one a link means."""

    kind: str
    name: str = Field(default="", max_length=MAX_NAME_LENGTH)
    """What the user calls it. Without a name, it goes by its description."""
    format: ValueFormat = "auto"

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns that it reads."""
        return ()

    @property
    def number_columns(self) -> tuple[str, ...]:
        """Those of them that must hold numbers."""
        return ()

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self

    @model_serializer(mode="wrap")
    def _with_kind(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A link leaves out defaults, but needs the tag."""
        return {"kind": self.kind, **serialize(self)}


class _OfColumn(TaggedMetric):
    column: str

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def number_columns(self) -> tuple[str, ...]:
        return (self.column,)

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self.but(column=rename(self.column))


class _Quotient(_OfColumn):
    per: str
    """The column below the line."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.column, self.per

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self.but(column=rename(self.column), per=rename(self.per))


class Count(TaggedMetric):
    """The number of rows, under the view's weight."""

    kind: Literal["count"] = "count"


class Sum(_OfColumn):
    """The total of a number, under the view's weight."""

    kind: Literal["sum"] = "sum"


class Rate(TaggedMetric):
    """The share of the rows that meet a condition, among those that have a value for it."""

    kind: Literal["rate"] = "rate"
    condition: Condition

    @property
    def column(self) -> str:
        return self.condition.dimension

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self.but(condition=self.condition.but(dimension=rename(self.column)))


class Mean(_OfColumn):
    """The average of a number, among the rows that have one."""

    kind: Literal["mean"] = "mean"


class Ratio(_Quotient):
    """One sum over another, as a margin is. A blank adds nothing to either."""

    kind: Literal["ratio"] = "ratio"

    @property
    def number_columns(self) -> tuple[str, ...]:
        return self.columns


class Quantile(_OfColumn):
    """A percentile of a number, interpolated as in pandas, among the rows that have one."""

    kind: Literal["quantile"] = "quantile"
    percent: float = Field(default=MEDIAN, ge=0, le=100)


class Distinct(_OfColumn):
    """The number of different values in a column. A blank is none."""

    kind: Literal["distinct"] = "distinct"

    @property
    def number_columns(self) -> tuple[str, ...]:
        return ()


class PerDistinct(_Quotient):
    """A sum over the number of different values in a column, as revenue a customer is."""

    kind: Literal["per_distinct"] = "per_distinct"


class Extreme(_OfColumn):
    """The lowest or highest of a number, or of a date's time of day in minutes."""

    kind: Literal["min", "max"]


class SquaredDeviation(_OfColumn):
    """The average of a number's squared distance from `centre`. Its spread shows heavy tails."""

    kind: Literal["squared_deviation"] = "squared_deviation"
    centre: float


AdditiveMetric = Count | Sum | Rate | Mean | Ratio
"""Their sums add up, so the figure of several groups together follows from those of each."""
NonAdditiveMetric = Quantile | Distinct | PerDistinct
"""These are measured anew, from the rows, for each grouping."""
Metric = AdditiveMetric | NonAdditiveMetric | Extreme | SquaredDeviation


def _tag(stored: Any) -> Any:
    """Read the untagged outcomes of older links: a bare condition, or `{"dimension": …}`."""
    if isinstance(stored, Condition):
        return Rate(condition=stored)
    if not isinstance(stored, dict) or "kind" in stored:
        return stored
    if "keys" in stored:
        return {"kind": "rate", "condition": stored}
    return {"kind": "mean", "column": stored.get("dimension")}


OutcomeMetric = Annotated[
    AdditiveMetric | NonAdditiveMetric, Field(discriminator="kind"), BeforeValidator(_tag)
]
"""The metrics that a view can have as its outcome."""
