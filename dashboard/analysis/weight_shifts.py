"""What weighting to targets changes in the other dimensions."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.relations import examined, informative
from dashboard.model.counts import Floats, ratio, sum_by
from dashboard.query.compiler import Grouping
from dashboard.query.crossing import ONE, Job, Split, crossed
from dashboard.query.query import Query
from dashboard.query.sql import Sql

_MAX_SHIFTS, _MAX_CATEGORIES, _MIN_SHIFT = 4, 60, 0.0005


@dataclass(frozen=True)
class Shift:
    dimension: str
    label: str
    before: float
    after: float


def largest_shifts(query: Query) -> list[Shift]:
    """The shares that move most, one for a dimension."""
    if not (raking := query.view.raked):
        return []
    own = {*raking.dimensions, raking.start and raking.start.column}
    names = examined(query, [name for name in informative(query) if name not in own])
    coded = [
        each for each in map(query.grouping, names) if len(each.category_of_code) <= _MAX_CATEGORIES
    ]
    sides = (_shares(side, coded) for side in (query.but(measure=raking.start), query))
    shifts = []
    for each, old, new in zip(coded, *sides, strict=True):
        # Of two answers that move equally far, the one that gains.
        place = int(np.lexsort([new - old, np.abs(new - old).round(9)])[-1])
        if abs(new[place] - old[place]) >= _MIN_SHIFT:
            label = each.dimension.categories[place].label
            shifts.append(Shift(each.dimension.name, label, old[place], new[place]))
    return sorted(shifts, key=lambda shift: -abs(shift.after - shift.before))[:_MAX_SHIFTS]


def _shares(query: Query, coded: list[Grouping]) -> list[Floats]:
    """In one pass, and under the view's base."""
    jobs = [
        Job(each.sql, len(each.category_of_code), (query.compiler.size or ONE,)) for each in coded
    ]
    sums, shares = crossed(query, jobs, [Split(Sql("0"), (0,))]) if jobs else {}, []
    for each, job in zip(coded, jobs, strict=True):
        sizes = sum_by(each.category_of_code, sums[job].ravel(), len(each.dimension.categories))
        sizes *= ~query.unanswered([each.dimension])
        shares.append(ratio(sizes, sizes.sum()))
    return shares
