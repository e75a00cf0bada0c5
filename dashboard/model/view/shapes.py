"""What the user did to the data's dimensions, and the dimensions that they built."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import Key, Rule, distinct

Sort = Literal["default", "size", "name", "natural", "outcome", "manual"]
DateUnit = Literal["decade", "year", "quarter", "month", "week", "day", "weekday"]
MAX_DRAWN = 200
MAX_BINS = 50
MAX_CASES = 400
MAX_COMPOSED = 50


def _ascending(edges: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(set(edges)))


class Group(Frozen):
    """Categories shown as one. A group of one is a renamed category."""

    label: str = Field(min_length=1)
    keys: tuple[Key, ...] = Field(min_length=1)
    expanded: bool = False
    """Its members are shown in its place, until it is collapsed again."""


class Bins(Frozen):
    """How a number or a date is cut into categories. With no edges, each value is one."""

    edges: Annotated[
        tuple[float, ...], Field(max_length=MAX_BINS - 1), AfterValidator(_ascending)
    ] = ()
    unit: DateUnit | None = None
    method: Literal["width", "count"] | None = None
    """How the edges were found, unless they were typed."""


class DimensionSettings(Frozen):
    """What the user did to one dimension's categories."""

    dimension: str
    groups: tuple[Group, ...] = ()
    sort: Sort = "default"
    order: tuple[Key, ...] = ()
    """The keys in a manual sort. A category stands where the first of its keys does."""
    bins: Bins | None = None
    drawn: int | None = Field(default=None, ge=2, le=MAX_DRAWN)
    """How many categories are drawn, once Other has been opened."""
    locked: bool = False
    """Arranging leaves the order of its categories alone."""


class Case(Frozen):
    label: str = Field(min_length=1)
    rule: Rule = ()
    """While this is empty, no row is in the case."""


class CustomDimension(Frozen):
    """A dimension that the user built. A row goes to the first case whose rule it meets.

    Its labels are its keys, and cases with the same label are one category.
    """

    name: str = Field(min_length=1)
    cases: tuple[Case, ...] = Field(default=(), max_length=MAX_CASES)
    remainder: str = Field(default="The rest", min_length=1)

    @property
    def labels(self) -> tuple[str, ...]:
        return distinct((*(case.label for case in self.cases), self.remainder))

    @property
    def inputs(self) -> tuple[str, ...]:
        return distinct(tuple(c.dimension for case in self.cases for c in case.rule))
