"""The sizes of the combinations of some dimensions' categories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints, Regrouping, distinct_rows, sum_by
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.sums import Sums, stacked
from dashboard.model.view import Condition, Rule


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
    sums: Sums | None = None
    """A further metric in each cell, if one was asked for."""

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
            selected |= np.all([self._meets(condition) for condition in rule], axis=0)
        return replace(self, selected=selected)

    def _meets(self, condition: Condition) -> Flags:
        """For each cell, whether its rows meet `condition`."""
        by_category = np.array(self.dimension(condition.dimension).meets(condition), dtype=bool)
        return by_category[self.column(condition.dimension)]

    def selected_beside(self, others: Self) -> Self:
        """These rows as the selected ones, and the `others`, which have the same categories."""
        return replace(
            self,
            codes=np.vstack([self.codes, others.codes]),
            rows=np.append(self.rows, others.rows),
            sizes=np.append(self.sizes, others.sizes),
            selected=np.repeat([True, False], [len(self.rows), len(others.rows)]),
            sums=stacked([self.sums, others.sums]) if self.sums and others.sums else None,
        )

    def where(self, keep: Flags) -> Self:
        return self._pooled(self.dimensions, self.codes, keep)

    def recoded(self, dimensions: Sequence[Dimension], codes: Sequence[Ints]) -> Self:
        """The same rows under other categories, given each cell's new code in each dimension."""
        matrix = np.column_stack(codes) if codes else self.codes[:, :0]
        return self._pooled(tuple(dimensions), matrix, np.ones(len(matrix), dtype=bool))

    def regrouped(self, regroupings: Mapping[str, Regrouping]) -> Self:
        dimensions = list(self.dimensions)
        codes = list(self.codes.T)
        for index, dimension in enumerate(self.dimensions):
            if regrouping := regroupings.get(dimension.name):
                dimensions[index] = regrouping.dimension
                codes[index] = regrouping.new_index[codes[index]]
        return self.recoded(dimensions, codes)

    def over(self, names: Sequence[str]) -> Self:
        """Sum over every dimension but `names`."""
        return self.recoded([self.dimension(n) for n in names], [self.column(n) for n in names])

    def _pooled(self, dimensions: tuple[Dimension, ...], codes: Ints, keep: Flags) -> Self:
        codes = codes[keep]
        selected = self.selected[keep]
        first, cell = distinct_rows(np.column_stack([codes, selected]))
        return replace(
            self,
            dimensions=dimensions,
            codes=codes[first],
            rows=sum_by(cell, self.rows[keep], len(first)),
            sizes=sum_by(cell, self.sizes[keep], len(first)),
            selected=selected[first],
            sums=self.sums and self.sums[keep].pooled(cell, len(first)),
        )
