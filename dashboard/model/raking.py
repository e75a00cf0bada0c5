"""Scales weights to each dimension's shares in turn, until all hold (Deming and Stephan, 1940)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, Ints, sum_by

_ROUNDS, _CLOSE = 3000, 1e-12
_MAX_CELLS_SCALED = 300_000_000


@dataclass(frozen=True, eq=False)
class Fit:
    factors: list[Floats]
    """For each dimension's targets, and last for the rows that have none of them."""
    sizes: Floats
    """Each cell's weight afterwards. Their sum is as it was."""
    misses: list[Floats]
    """By how much each share lies above its target."""


def rake(
    sizes: Floats, codes: Sequence[Ints], shares: Sequence[Floats], limits: Floats | float = np.inf
) -> Fit:
    """A cell's code after the last share stands for no answer: shares are of the other cells.

    No cell goes beyond its limit, and the others make up for that.
    """
    factors, free, total = [np.ones(len(own) + 1) for own in shares], sizes.copy(), sizes.sum()

    def margin(own: Ints, wanted: Floats) -> Floats:
        return sum_by(own, np.minimum(free, limits), len(wanted) + 1)

    for _ in range(max(50, min(_ROUNDS, _MAX_CELLS_SCALED // max(1, len(sizes) * len(codes))))):
        change = 0.0
        for own, wanted, factor in zip(codes, shares, factors, strict=True):
            now = margin(own, wanted)
            aim = np.append(wanted * now[:-1].sum(), now[-1]) * total / (now.sum() or 1)
            step = np.divide(aim, now, out=np.ones(len(now)), where=now > 0)
            change = max(change, np.abs(step - 1).max())
            factor *= step
            free *= step[own]
        if change < _CLOSE or max(factor.max() for factor in factors) > 1e20:
            break
    reached = (margin(own, wanted)[:-1] for own, wanted in zip(codes, shares, strict=True))
    misses = [now / (now.sum() or 1) - wanted for now, wanted in zip(reached, shares, strict=True)]
    return Fit(factors, np.minimum(free, limits), misses)
