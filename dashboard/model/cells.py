"""What the query layer returns for a metric."""

from dataclasses import dataclass
from typing import NamedTuple

from dashboard.model.counts import Floats, Ints
from dashboard.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Cells:
    """A metric by several groupings together. Several cells can have the same categories."""

    codes: tuple[Ints, ...]
    """For each grouping, the index of each cell's category."""
    rows: Floats
    sizes: Floats
    """The view's size of all rows in each cell, also of those that lack a value for the metric."""
    sums: Sums
    sampling_factor: float = 1
    """The rows that there are for each one that was looked at."""


class Margin(NamedTuple):
    """A metric by one grouping alone."""

    keys: Floats
    """The indices of its categories, or for a grouping by value those that occur, ascending."""
    sums: Sums
    """A group for each key. If it is crossed with others, a row for each, of their categories."""
