"""Counts, as the query layer returns them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.lazy import cached_property
from dashboard.model.view import Rule

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Summary:
    """A number's mean, minimum or maximum in each cell, in a form that cells can be pooled in."""

    kind: Literal["mean", "min", "max"]
    values: Floats
    """NaN where a cell has no value."""
    weights: Floats

    def pooled(self, keep: Flags, groups: Ints, length: int) -> Self:
        values, weights = self.values[keep], self.weights[keep]
        totals, pooled = sum_by(groups, weights, length), np.full(length, np.nan)
        if self.kind == "mean":
            sums = sum_by(groups, np.nan_to_num(values) * weights, length)
            np.divide(sums, totals, out=pooled, where=totals > 0)
        else:
            (np.fmin if self.kind == "min" else np.fmax).at(pooled, groups, values)
        return replace(self, values=pooled, weights=totals)


@dataclass(frozen=True, eq=False)
class Regrouping:
    """Other categories for a dimension: `new_index` gives the new index for each old one."""

    dimension: Dimension
    new_index: Ints


@dataclass(frozen=True, eq=False)
class Crosstab:
    """One cell for each combination of categories that has rows."""

    dimensions: tuple[Dimension, ...]
    codes: Ints
    """A row for each cell, and a column for each dimension: the index of its category."""
    rows: Floats
    sizes: Floats
    """The rows again, or the sum of the view's measure."""
    selected: Flags
    summary: Summary | None = None

    @property
    def total(self) -> float:
        return float(self.sizes.sum())

    def index(self, name: str) -> int:
        return [dimension.name for dimension in self.dimensions].index(name)

    def dimension(self, name: str) -> Dimension:
        return self.dimensions[self.index(name)]

    def column(self, name: str) -> Ints:
        return self.codes[:, self.index(name)]

    def margin(self, name: str, within: Flags | None = None) -> Floats:
        """The size of each category of one dimension, over all cells or those `within`."""
        sizes = self.sizes if within is None else self.sizes * within
        return sum_by(self.column(name), sizes, len(self.dimension(name).categories))

    def table(self, first: str, second: str) -> Floats:
        """The two-way table of sizes, with a row for each category of `first`."""
        height, width = (len(self.dimension(name).categories) for name in (first, second))
        cells = self.column(first) * width + self.column(second)
        return sum_by(cells, self.sizes, height * width).reshape(height, width)

    def select(self, *rules: Rule) -> Self:
        """Mark the cells that meet any of `rules`, whose dimensions must be among these."""
        selected = np.zeros(len(self.sizes), dtype=bool)
        for rule in filter(None, rules):
            meeting = (
                np.array(self.dimension(c.dimension).meets(c), dtype=bool)[self.column(c.dimension)]
                for c in rule
            )
            selected |= np.all(list(meeting), axis=0)
        return replace(self, selected=selected)

    def selected_beside(self, others: Self) -> Self:
        """These rows as the selected ones, and the `others`, which have the same categories."""
        a, b = self.summary, others.summary
        return replace(
            self,
            codes=np.vstack([self.codes, others.codes]),
            rows=np.append(self.rows, others.rows),
            sizes=np.append(self.sizes, others.sizes),
            selected=np.repeat([True, False], [len(self.rows), len(others.rows)]),
            summary=a
            and b
            and Summary(a.kind, np.append(a.values, b.values), np.append(a.weights, b.weights)),
        )

    def where(self, keep: Flags) -> Self:
        return self._pooled(self.dimensions, self.codes, keep)

    def recoded(self, dimensions: Sequence[Dimension], codes: Sequence[Ints]) -> Self:
        """The same rows under other categories, given each cell's new code in each dimension."""
        stacked = np.column_stack(codes) if codes else self.codes[:, :0]
        return self._pooled(tuple(dimensions), stacked, np.ones(len(stacked), dtype=bool))

    def regrouped(self, regroupings: Mapping[str, Regrouping]) -> Self:
        found = [(d, regroupings.get(d.name), self.column(d.name)) for d in self.dimensions]
        return self.recoded(
            [new.dimension if new else old for old, new, _ in found],
            [new.new_index[codes] if new else codes for _, new, codes in found],
        )

    def over(self, names: Sequence[str]) -> Self:
        """Summed over every dimension but `names`."""
        return self.recoded([self.dimension(n) for n in names], [self.column(n) for n in names])

    def _pooled(self, dimensions: tuple[Dimension, ...], codes: Ints, keep: Flags) -> Self:
        codes, selected = codes[keep], self.selected[keep]
        first, cell = distinct_rows(np.column_stack([codes, selected]))
        return replace(
            self,
            dimensions=dimensions,
            codes=codes[first],
            rows=sum_by(cell, self.rows[keep], len(first)),
            sizes=sum_by(cell, self.sizes[keep], len(first)),
            selected=selected[first],
            summary=self.summary and self.summary.pooled(keep, cell, len(first)),
        )


@dataclass(frozen=True, eq=False)
class PairCounts:
    """The two-way table of every pair of dimensions, without its empty cells.

    Categories are numbered through all the dimensions. Each cell is listed once, with
    `first` in the earlier dimension. To save memory, the numbers have the narrowest type.
    """

    dimensions: tuple[Dimension, ...]
    margins: Floats
    first: Ints
    second: Ints
    sizes: Floats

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

    def among(self, names: Sequence[str]) -> "PairCounts":
        """Of these dimensions only, in the order that they have here."""
        chosen = np.array([dimension.name in names for dimension in self.dimensions])
        kept, numbers = chosen[self.owner], np.cumsum(chosen[self.owner]) - 1
        cells = kept[self.first] & kept[self.second]
        return PairCounts(
            tuple(dimension for dimension in self.dimensions if dimension.name in names),
            self.margins[kept],
            numbers[self.first[cells]],
            numbers[self.second[cells]],
            self.sizes[cells],
        )

    def regrouped(self, regroupings: Mapping[str, Regrouping]) -> "PairCounts":
        """The same rows under other categories of some dimensions."""
        dimensions, numbers, start = [], [], 0
        for old in self.dimensions:
            new = regroupings.get(old.name) or Regrouping(old, np.arange(len(old.categories)))
            dimensions.append(new.dimension)
            numbers.append(start + new.new_index)
            start += len(new.dimension.categories)
        new_number = np.concatenate(numbers)
        cell_of = new_number[self.first] * start + new_number[self.second]
        cells, index = np.unique(cell_of, return_inverse=True)
        return PairCounts(
            tuple(dimensions),
            sum_by(new_number, self.margins, start),
            cells // start,
            cells % start,
            sum_by(index, self.sizes, len(cells)),
        )

    def category(self, number: int | np.integer) -> tuple[str, Category]:
        """A category by its number, with the name of its dimension."""
        owner = self.owner[number]
        return self.dimensions[owner].name, self.dimensions[owner].categories[
            number - self.starts[owner]
        ]

    def rows(self, numbers: Ints) -> Floats:
        """A row for each of these categories, and a column for every category there is.

        The columns of a row's own dimension are zero.
        """
        places = np.full(len(self.margins), -1)
        places[numbers] = range(len(numbers))
        table = np.zeros((len(numbers), len(self.margins)))
        for own, other in ((self.first, self.second), (self.second, self.first)):
            cells = places[own] >= 0
            table[places[own[cells]], other[cells]] = self.sizes[cells]
        return table

    def against(self, dimension: int) -> Floats:
        """The `rows` of one dimension's categories."""
        return self.rows(np.arange(*self.starts[dimension : dimension + 2]))

    def table(self, first: int, second: int) -> Floats:
        return self.against(first)[:, self.starts[second] : self.starts[second + 1]]


def ratio(above: Floats | float, below: Floats | float) -> Floats:
    """`above / below`, and 0 where there is nothing to divide by."""
    result = np.zeros(np.broadcast(above, below).shape)
    np.divide(above, below, out=result, where=np.asarray(below) > 0)
    return result


def sum_by(groups: Ints, values: Floats, length: int) -> Floats:
    return np.bincount(groups, weights=values, minlength=length).astype(np.float64)


def distinct_rows(codes: Ints) -> tuple[Ints, Ints]:
    """In sorted order, one index for each distinct row; and each row's place in that order."""
    packed = np.zeros(len(codes), dtype=np.int64)
    for column in codes.T:
        width = int(column.max(initial=0)) + 1
        if int(packed.max(initial=0)) * width >= 2**62:
            packed = np.unique(packed, return_inverse=True)[1]
        packed = packed * width + column
    _, first, place = np.unique(packed, return_index=True, return_inverse=True)
    return first, place
