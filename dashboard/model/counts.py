"""Counts, as the query layer returns them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.lazy import cached_property

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_BATCH_CELLS = 50_000
_MAX_PACKED = 2**62
"""Codes that are packed into one number must fit an int64."""
ROUNDING_ERROR = 1e-12
"""What is left of a sum after taking another off is nothing, if it is under this share of it."""


@dataclass(frozen=True, eq=False)
class Regrouping:
    """Other categories for a dimension: `new_index` gives the new index for each old one."""

    dimension: Dimension
    new_index: Ints


@dataclass(frozen=True, eq=False)
class PairCounts:
    """The two-way table of every pair of dimensions, without its empty cells.

    Categories are numbered through all the dimensions. Each cell is listed once, with
    `first` in the earlier dimension. To save memory, the three arrays of cells have the narrowest
    type that holds them, so work on `batches` of them.
    """

    dimensions: tuple[Dimension, ...]
    margins: Floats
    first: Ints
    second: Ints
    sizes: NDArray[np.number]
    sampling_factor: float = 1
    """The rows that there are for each one that was looked at."""

    @cached_property
    def starts(self) -> Ints:
        """The number of each dimension's first category, and then of one past the last."""
        return np.cumsum([0, *(len(d.categories) for d in self.dimensions)])

    @cached_property
    def owner(self) -> Ints:
        """The dimension of each category."""
        return np.repeat(np.arange(len(self.dimensions)), np.diff(self.starts))

    @property
    def total(self) -> float:
        return float(self.margin(0).sum()) if self.dimensions else 0.0

    def margin(self, dimension: int) -> Floats:
        return self.margins[self.starts[dimension] : self.starts[dimension + 1]]

    def index(self, name: str) -> int:
        return [dimension.name for dimension in self.dimensions].index(name)

    def batches(self, kept: Flags | None = None) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Yield `first`, `second` and `sizes` in parts, for the cells of two `kept` categories."""
        keeps_all = kept is None or not self.margins[~kept].any()
        for start in range(0, len(self.sizes), _BATCH_CELLS):
            part = slice(start, start + _BATCH_CELLS)
            first, second = self.first[part].astype(np.int64), self.second[part].astype(np.int64)
            sizes = self.sizes[part].astype(np.float64)
            if kept is None or keeps_all:
                yield first, second, sizes
            else:
                are_kept = kept[first] & kept[second]
                yield first[are_kept], second[are_kept], sizes[are_kept]

    def among(self, names: Sequence[str]) -> "PairCounts":
        """Keep only these dimensions, in the order that they have here."""
        chosen = np.array([dimension.name in names for dimension in self.dimensions])
        is_kept = chosen[self.owner]
        numbers = np.cumsum(is_kept) - 1
        cells = is_kept[self.first] & is_kept[self.second]
        return PairCounts(
            tuple(dimension for dimension in self.dimensions if dimension.name in names),
            self.margins[is_kept],
            numbers[self.first[cells]],
            numbers[self.second[cells]],
            self.sizes[cells],
            self.sampling_factor,
        )

    def regrouped(self, regroupings: Mapping[str, Regrouping]) -> "PairCounts":
        """The same rows under other categories of some dimensions."""
        dimensions = tuple(
            regroupings[old.name].dimension if old.name in regroupings else old
            for old in self.dimensions
        )
        count = sum(len(dimension.categories) for dimension in dimensions)
        new_numbers = self.new_numbers(regroupings)
        flat_cells = new_numbers[self.first] * count + new_numbers[self.second]
        cells, index = np.unique(flat_cells, return_inverse=True)
        return PairCounts(
            dimensions,
            sum_by(new_numbers, self.margins, count),
            cells // count,
            cells % count,
            sum_by(index, self.sizes, len(cells)),
            self.sampling_factor,
        )

    def new_numbers(self, regroupings: Mapping[str, Regrouping]) -> Ints:
        """The number that each category has after `regrouped`."""
        numbers = []
        start = 0
        for old in self.dimensions:
            new = regroupings.get(old.name) or Regrouping(old, np.arange(len(old.categories)))
            numbers.append(start + new.new_index)
            start += len(new.dimension.categories)
        return np.concatenate(numbers)

    def category(self, number: int | np.integer) -> tuple[str, Category]:
        """A category by its number, with the name of its dimension."""
        owner = self.owner[number]
        dimension = self.dimensions[owner]
        return dimension.name, dimension.categories[number - self.starts[owner]]

    def rows(self, numbers: Ints) -> Floats:
        """A row for each of these categories, and a column for every category there is.

        The columns of a row's own dimension are zero.
        """
        row_of_number = np.full(len(self.margins), -1)
        row_of_number[numbers] = range(len(numbers))
        table = np.zeros((len(numbers), len(self.margins)))
        for row_side, column_side in ((self.first, self.second), (self.second, self.first)):
            cells = row_of_number[row_side] >= 0
            table[row_of_number[row_side[cells]], column_side[cells]] = self.sizes[cells]
        return table

    def against(self, dimension: int) -> Floats:
        """The `rows` of one dimension's categories."""
        return self.rows(np.arange(*self.starts[dimension : dimension + 2]))

    def table(self, first: int, second: int) -> Floats:
        return self.against(first)[:, self.starts[second] : self.starts[second + 1]]


def ratio(above: Floats | float, below: Floats | float) -> Floats:
    """`above / below`, and 0 where there is nothing to divide by."""
    quotient = np.zeros(np.broadcast(above, below).shape)
    np.divide(above, below, out=quotient, where=np.asarray(below) > 0)
    return quotient


def difference(first: Floats | float, second: Floats | float) -> Floats:
    """Subtract, and give 0 where the two differ only by the rounding of their sums."""
    gap = np.subtract(first, second)
    return np.where(np.abs(gap) <= ROUNDING_ERROR * np.abs(first), 0, gap)


def sum_by(groups: Ints, values: NDArray[np.number], length: int) -> Floats:
    return np.bincount(groups, weights=values, minlength=length).astype(np.float64)


def distinct_rows(codes: Ints) -> tuple[Ints, Ints]:
    """Give one index for each distinct row, in sorted order, and each row's rank in that order."""
    packed = np.zeros(len(codes), dtype=np.int64)
    for column in codes.T:
        width = int(column.max(initial=0)) + 1
        if int(packed.max(initial=0)) * width >= _MAX_PACKED:
            packed = np.unique(packed, return_inverse=True)[1]
        packed = packed * width + column
    _, first, rank = np.unique(packed, return_index=True, return_inverse=True)
    return first, rank
