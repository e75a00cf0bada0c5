"""Kitagawa's (1955) decomposition of a change into mix, rate, and categories that came or went."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, difference, ratio
from dashboard.model.sums import Sums
from dashboard.stats.inference import Estimate


@dataclass(frozen=True, eq=False)
class Parts:
    """Each category's part in a change. The first two have a row for before, and one for after."""

    shares: Floats
    values: Floats
    """NaN where the category is absent."""
    mix: Floats
    rate: Floats
    came_or_went: Floats

    @property
    def whole(self) -> Floats:
        """Each category's three parts together. These add up to the change."""
        return self.mix + self.rate + self.came_or_went


def decompose(before: Sums, after: Sums) -> Parts:
    """Split the change between two sets of sums by category.

    With shares w, values r, the overall value R, and a bar for the mean of the two periods:
    rate = w̄ (r₁ − r₀), and mix = (w₁ − w₀)(r̄ − R̄). A total has no mix. A ratio's shares are
    of its denominator, and a balance's of its rows.
    """
    sizes = [side.cases if side.kind == "balance" else side.sum_w for side in (before, after)]
    shares = np.array([ratio(size, size.sum()) for size in sizes])
    values = np.array([before.value, after.value])
    is_in_both = (shares > 0).all(axis=0)
    if before.is_total:
        mix = np.zeros_like(before.sum_w)
        rate = came_or_went = difference(after.value, before.value)
    else:
        means = np.array([Estimate(side).centred_mean for side in (before, after)])
        # Each is w·r, also where a ratio's denominator is 0 or less, and so there is no r.
        contributions = np.array([side.sum_wy / side.sum_w.sum() for side in (before, after)])
        overall = contributions.sum() / 2
        mix = difference(shares[1], shares[0]) * difference(means.mean(axis=0), overall)
        rate = shares.mean(axis=0) * difference(means[1], means[0])
        excess = contributions - shares * overall
        came_or_went = excess[1] - excess[0]
    return Parts(
        shares,
        values,
        mix=np.where(is_in_both, mix, 0),
        rate=np.where(is_in_both, rate, 0),
        came_or_went=np.where(is_in_both, 0, came_or_went),
    )
