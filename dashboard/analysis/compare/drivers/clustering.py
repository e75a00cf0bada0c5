"""Makes the search allow for clusters: a design effect for each dimension, and a second test."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.measurement import Measurement
from dashboard.model.cells import Cells
from dashboard.model.sums import Sums
from dashboard.query.aggregate import aggregate
from dashboard.query.grouping import Grouping
from dashboard.query.groupings import by_membership
from dashboard.stats.design_effects import effect_on_classes
from dashboard.stats.drivers.groups import Conditions
from dashboard.stats.inference import ALPHA, Contrast, Estimate

_TINY = 1e-300
_MAX_SHARED_CODES = 2500
"""Where dimensions have more combinations, the rows are grouped by the groups that they are in."""


def with_design_effects(factors: Sequence[Factor]) -> list[Factor]:
    return [
        _with_design_effect(factor, factor.coarsely(factor.by_fold)) if factor.by_fold else factor
        for factor in factors
    ]


def _with_design_effect(factor: Factor, sums: Sums) -> Factor:
    classes = Estimate(sums)
    if classes.base[classes.has_few_clusters].sum() > classes.base.sum() / 2:
        return replace(factor, has_single_clusters=True)
    contrast = Contrast(classes, Estimate(sums.total() - sums))
    p = contrast.p[classes.is_between_clusters & contrast.b.is_between_clusters]
    stands_out = bool((p * (len(p) if len(p) > 2 else 1) <= ALPHA).any())
    return replace(
        factor, design_effect=effect_on_classes(sums), is_due_to_few_clusters=not stands_out
    )


class Retesting:
    """Tests the search's groups between their clusters.

    Groups that are made of the same few dimensions share one scan.
    """

    def __init__(self, measurement: Measurement, searched: Sequence[Factor]) -> None:
        self._measurement = measurement
        self._searched = searched
        self._dimensions: list[int] = []
        self._shared: Cells | None = None
        """The cells of those dimensions."""

    def evidence(self, conditions: Conditions, earlier: Sequence[Conditions]) -> float:
        """Give the one-sided −ln p of a group against the rest. One of few clusters has none."""
        if any(self._searched[cut.dimension].has_single_clusters for cut in conditions):
            return math.inf
        contrast = self.contrast(conditions, earlier)
        if not (contrast.a.is_between_clusters and contrast.b.is_between_clusters):
            return 0
        return -math.log(max(_TINY, float(np.nan_to_num(contrast.p, nan=1)) / 2))

    def contrast(self, conditions: Conditions, earlier: Sequence[Conditions] = ()) -> Contrast:
        """Set a group against the rest, among the rows that are in none of the `earlier`."""
        groups = [conditions, *earlier]
        cells = self._cells_with({cut.dimension for group in groups for cut in group})
        if cells is None:
            cells = self._cells([self._membership(group) for group in groups])
            inside, *covered = (codes == 1 for codes in cells.codes)
        else:
            codes = dict(zip(self._dimensions, cells.codes, strict=True))
            inside, *covered = (
                np.all([np.take(cut.chosen, codes[cut.dimension]) for cut in group], axis=0)
                for group in groups
            )
        is_open = ~np.any(covered, axis=0)
        group, rest = (cells.sums[rows & is_open].total() for rows in (inside, ~inside))
        return Contrast(Estimate(group), Estimate(rest))

    def _cells_with(self, needed: set[int]) -> Cells | None:
        """Widen the shared cells to these dimensions, unless that makes too many."""
        if needed <= set(self._dimensions):
            return self._shared
        for dimensions in (sorted(needed.union(self._dimensions)), sorted(needed)):
            groupings = [self._searched[dimension].grouping for dimension in dimensions]
            if math.prod(grouping.code_count for grouping in groupings) <= _MAX_SHARED_CODES:
                self._dimensions = dimensions
                self._shared = self._cells(groupings)
                return self._shared
        return None

    def _cells(self, by: Sequence[Grouping]) -> Cells:
        return aggregate(self._measurement.measured, self._measurement.metric, by, with_folds=True)

    def _membership(self, group: Conditions) -> Grouping:
        return by_membership(
            [(self._searched[cut.dimension].grouping, cut.chosen) for cut in group]
        )
