"""Scales weights to each dimension's shares in turn, until all hold (Deming and Stephan, 1940)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, Ints, sum_by

_MIN_ROUNDS = 50
_MAX_ROUNDS = 3000
_TOLERANCE = 1e-12
_MAX_FACTOR = 1e20
_MAX_CELLS_SCALED = 300_000_000


@dataclass(frozen=True, eq=False)
class Fit:
    factors: list[Floats]
    """The factors for each dimension's targets, and last for the rows that have none of them."""
    sizes: Floats
    """Each cell's weight afterwards. Their sum is as it was."""
    misses: list[Floats]
    """By how much each share lies above its target."""


def rake(
    sizes: Floats, codes: Sequence[Ints], shares: Sequence[Floats], limits: Floats | float = np.inf
) -> Fit:
    """Fit the cells' sizes to the shares, by iterative proportional fitting.

    A cell's code after the last share stands for no answer: shares are of the other cells.
    No cell goes beyond its limit, and the others make up for that.
    """
    factors = [np.ones(len(wanted) + 1) for wanted in shares]
    uncapped = sizes.copy()
    total = sizes.sum()

    def margin(cell_codes: Ints, wanted: Floats) -> Floats:
        return sum_by(cell_codes, np.minimum(uncapped, limits), len(wanted) + 1)

    affordable_rounds = _MAX_CELLS_SCALED // max(1, len(sizes) * len(codes))
    for _ in range(max(_MIN_ROUNDS, min(_MAX_ROUNDS, affordable_rounds))):
        change = 0.0
        for cell_codes, wanted, factor in zip(codes, shares, factors, strict=True):
            now = margin(cell_codes, wanted)
            aim = np.append(wanted * now[:-1].sum(), now[-1]) * total / (now.sum() or 1)
            step = np.divide(aim, now, out=np.ones(len(now)), where=now > 0)
            change = max(change, np.abs(step - 1).max())
            factor *= step
            uncapped *= step[cell_codes]
        if change < _TOLERANCE or max(factor.max() for factor in factors) > _MAX_FACTOR:
            break
    misses = []
    for cell_codes, wanted in zip(codes, shares, strict=True):
        reached = margin(cell_codes, wanted)[:-1]
        misses.append(reached / (reached.sum() or 1) - wanted)
    return Fit(factors, np.minimum(uncapped, limits), misses)
