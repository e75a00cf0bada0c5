"""The drivers of a number of rows: the categories that hold more or less than an even share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.measurement import Measurement
from dashboard.model.view import Condition
from dashboard.query.aggregate import margins
from dashboard.stats.inference import ALPHA, Estimate
from dashboard.stats.intervals import critical_t, wilson_interval


@dataclass(frozen=True)
class Concentration:
    """One dimension whose categories are unevenly filled beyond chance."""

    name: str
    strength: float
    """Cramér's V against an even split: 0 for that, and 1 if one category has all rows."""
    largest: Condition | None
    smallest: Condition | None


def concentrations(measurement: Measurement, names: Sequence[str]) -> list[Concentration]:
    """List them, the strongest first. The tests have Bonferroni's correction for all categories.

    Ranges of numbers and dates are passed over, since their sizes follow from where they are cut.
    """
    query = measurement.measured
    groupings = [g for g in map(query.grouping, names) if not g.dimension.ranged]
    counted = margins(query, measurement.metric, groupings, with_folds=True)
    listed = []
    for grouping, margin in zip(groupings, counted, strict=True):
        dimension = grouping.dimension
        is_value = np.array([category.role == "value" for category in dimension.categories])
        indices = np.flatnonzero(is_value & (margin.sums.sum_w > 0))
        if len(indices) < 2:
            continue
        totals, even = margin.sums[indices], 1 / len(indices)
        shares = Estimate(totals.share_of(totals.total()[None], query.view.has_survey_weights))
        t = critical_t(shares.freedom, ALPHA * even / len(groupings))
        low, high = wilson_interval(shares.value, shares.effective_n, t)
        largest, smallest = (
            dimension.condition([dimension.categories[indices[index]]]) if is_sure[index] else None
            for index, is_sure in (
                (shares.value.argmax(), low > even),
                (shares.value.argmin(), high < even),
            )
        )
        if largest or smallest:
            strength = np.sqrt(((shares.value - even) ** 2).sum() / (1 - even))
            listed.append(Concentration(dimension.name, float(strength), largest, smallest))
    return sorted(listed, key=lambda concentration: -round(concentration.strength, 9))
