"""The Profiles tab's part of the view."""

from collections.abc import Callable
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import distinct

Aggregate = Literal["mean", "sum", "min", "max"]
MAX_ROLLUPS = 1000
MAX_NUMBER_AXES = 120
MAX_RECORDS = 6


class Rollup(Frozen):
    """A number made of others, which are columns or roll-ups. The page calls it a group."""

    name: str = Field(min_length=1)
    members: Annotated[tuple[str, ...], Field(min_length=1), AfterValidator(distinct)]
    aggregate: Aggregate = "mean"

    @property
    def summary(self) -> str:
        return f"{self.aggregate} of {len(self.members)}"

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self.but(name=rename(self.name), members=tuple(map(rename, self.members)))


class Ancestor(Frozen):
    name: str
    inverted: bool = False
    """Whether its axis was inverted when it was expanded."""


class NumberAxis(Frozen):
    name: str
    ancestors: tuple[Ancestor, ...] = ()
    """Outermost first. They say which of a column's hierarchies the axis collapses into."""
    inverted: bool = False
    scale: tuple[float, float] | None = None
    """The lowest and highest value that it shows, if it is zoomed."""

    def renamed(self, rename: Callable[[str], str]) -> Self:
        ancestors = [ancestor.but(name=rename(ancestor.name)) for ancestor in self.ancestors]
        return self.but(name=rename(self.name), ancestors=ancestors)


class Profiles(Frozen):
    """The choices on the Profiles tab. Its brushes are among the view's filters."""

    axes: tuple[NumberAxis, ...] | None = Field(default=None, max_length=MAX_NUMBER_AXES)
    """None until the tab is first opened."""
    histograms: bool = False
    means: bool = True
    shared_scales: bool = False
    """Roll-ups of one parent are drawn on one scale, as its columns always are."""
    inheriting: bool = True
    """Expanding and collapsing pass brushes on, as in the paper. Otherwise the same rows stay."""
    lines: Literal["faint", "medium", "solid"] = "medium"
    records: tuple[Annotated[int, Field(ge=0, lt=2**62)], ...] = Field(
        default=(), max_length=MAX_RECORDS
    )
    """The highlighted rows, counted from 0. The first is the reference."""

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self.but(axes=self.axes and [axis.renamed(rename) for axis in self.axes])
