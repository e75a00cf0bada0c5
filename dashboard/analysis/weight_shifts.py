"""What weighting to targets changes in the other dimensions."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.relations import examined, informative
from dashboard.model.counts import Floats, ratio
from dashboard.model.view import Count
from dashboard.query.aggregate import margins
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query

_MAX_SHIFTS = 4
_MAX_CATEGORIES = 60
_MIN_SHIFT = 0.0005
"""A smaller one would read as 0.0 points."""


@dataclass(frozen=True)
class Shift:
    dimension: str
    label: str
    before: float
    after: float


def largest_shifts(query: Query) -> list[Shift]:
    """List the shares that move most, one for a dimension."""
    raking = query.view.raked
    if not raking:
        return []
    weighting = {*raking.dimensions, raking.start and raking.start.column}
    names = examined(query, [name for name in informative(query) if name not in weighting])
    groupings = [g for g in map(query.grouping, names) if g.code_count <= _MAX_CATEGORIES]
    before = _shares(query.but(measure=raking.start), groupings)
    after = _shares(query, groupings)
    shifts = []
    for grouping, old, new in zip(groupings, before, after, strict=True):
        # Of two answers that move equally far, the one that gains.
        index = int(np.lexsort([new - old, np.abs(new - old).round(9)])[-1])
        if abs(new[index] - old[index]) >= _MIN_SHIFT:
            label = grouping.dimension.categories[index].label
            shifts.append(Shift(grouping.dimension.name, label, old[index], new[index]))
    return sorted(shifts, key=lambda shift: -abs(shift.after - shift.before))[:_MAX_SHIFTS]


def _shares(query: Query, groupings: list[Grouping]) -> list[Floats]:
    """Give the shares of each grouping's categories, under the view's base."""
    shares = []
    for grouping, margin in zip(groupings, margins(query, Count(), groupings), strict=True):
        sizes = np.where(query.unanswered([grouping.dimension]), 0, margin.sums.value)
        shares.append(ratio(sizes, sizes.sum()))
    return shares
