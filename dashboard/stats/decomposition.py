"""Kitagawa's split of a change into mix, rate, and categories that came or went."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.estimates import Estimate


@dataclass(frozen=True, eq=False)
class Parts:
    """For each category. The first two have a row for before, and one for after."""

    shares: Floats
    values: Floats
    """NaN where the category is absent."""
    mix: Floats
    rate: Floats
    came_or_went: Floats

    @property
    def whole(self) -> Floats:
        """These add up to the change."""
        return self.mix + self.rate + self.came_or_went


def outcome_parts(before: Sums, after: Sums) -> Parts:
    shares, sides = _shares(before, after), (Estimate(before), Estimate(after))
    values, both = np.array([side.centred for side in sides]), shares.all(axis=0)
    overall = (shares * values).sum() / 2
    alone = shares[1] * (values[1] - overall) - shares[0] * (values[0] - overall)
    return Parts(
        shares,
        np.array([side.value for side in sides]),
        mix=np.where(both, (shares[1] - shares[0]) * (values.mean(axis=0) - overall), 0),
        rate=np.where(both, shares.mean(axis=0) * (values[1] - values[0]), 0),
        came_or_went=np.where(both, 0, alone),
    )


def size_parts(before: Sums, after: Sums) -> Parts:
    """A total has no mix: each category's part is its own change."""
    shares, change = _shares(before, after), after.size - before.size
    both, sizes = shares.all(axis=0), np.array([before.size, after.size])
    return Parts(shares, sizes, np.zeros(len(change)), change * both, change * ~both)


def _shares(before: Sums, after: Sums) -> Floats:
    return np.array([ratio(side.size, side.size.sum()) for side in (before, after)])
