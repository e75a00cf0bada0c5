"""The cells of several dimensions, in a form that is quick to add up again and again."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from dashboard.model.counts import Flags, Ints
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.stats.drivers.cuts import Scale

_MAX_CODES = 2048
_MIN_CELLS_PER_CODE = 16
"""Dimensions are packed into one code while its table stays small beside the cells."""


class Cube:
    def __init__(self, scales: Sequence[Scale], codes: Sequence[Ints], sums: Sums) -> None:
        self.scales, self.codes, self.sums = scales, codes, sums
        self._widths = [len(scale.members) for scale in scales]
        # Without weights, or for a rate, parts are equal and need adding only once.
        self._same = [
            next(i for i, other in enumerate(sums.terms) if np.array_equal(part, other))
            for part in sums.terms
        ]
        self._packs: list[list[int]] = []
        limit = min(_MAX_CODES, len(sums.sum_w) // _MIN_CELLS_PER_CODE)
        for i, width in enumerate(self._widths):
            roomy = (p for p in self._packs if math.prod(self._shape(p)) * width <= limit)
            if pack := next(roomy, None):
                pack.append(i)
            else:
                self._packs.append([i])
        self._packed = [
            np.ravel_multi_index([codes[i] for i in pack], self._shape(pack))
            for pack in self._packs
        ]

    @cached_property
    def alike(self) -> list[tuple[Scale, list[int]]]:
        """Each scale with its dimensions, whose conditions can be weighed in one go.

        Their design effects may differ.
        """
        dimensions_by_scale: dict[object, list[int]] = {}
        for i, scale in enumerate(self.scales):
            key = scale.members.tobytes(), scale.ordered
            dimensions_by_scale.setdefault(key, []).append(i)
        return [
            (self.scales[dimensions[0]], dimensions) for dimensions in dimensions_by_scale.values()
        ]

    def meeting(self, dimension: int, chosen: Flags) -> Flags:
        return chosen.take(self.codes[dimension])

    def classes(self, dimension: int, groups: Iterable[Flags]) -> Sums:
        """A row for each group of cells, and a column for each class of the dimension."""
        return self.sums.with_terms(self._added([self.codes[dimension]], [[dimension]], groups)[0])

    def all_classes(self, groups: Iterable[Flags]) -> list[Sums]:
        """The `classes` of every dimension."""
        sums_by_dimension = {}
        for pack, table in zip(
            self._packs, self._added(self._packed, self._packs, groups), strict=True
        ):
            for dimension in pack:
                table = table.reshape(*table.shape[:2], self._widths[dimension], -1)
                sums_by_dimension[dimension], table = (
                    self.sums.with_terms(table.sum(axis=3)),
                    table.sum(axis=2),
                )
        return [sums_by_dimension[dimension] for dimension in range(len(self.scales))]

    def _shape(self, pack: Sequence[int]) -> list[int]:
        return [self._widths[i] for i in pack]

    def _added(
        self, columns: Sequence[Ints], packs: Sequence[Sequence[int]], groups: Iterable[Flags]
    ) -> list[np.ndarray]:
        tables: list[list[list[np.ndarray]]] = [[] for _ in columns]
        for group in groups:
            cells = np.flatnonzero(group)
            parts = {i: self.sums.terms[i].take(cells) for i in set(self._same)}
            for table, column, pack in zip(tables, columns, packs, strict=True):
                codes, width = column.take(cells), math.prod(self._shape(pack))
                added = {i: np.bincount(codes, part, width) for i, part in parts.items()}
                table.append([added[i] for i in self._same])
        return [np.array(table, dtype=float).swapaxes(0, 1) for table in tables]
