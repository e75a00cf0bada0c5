"""Tells the dimensions that restate an outcome, or that were filled in after it."""

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.stats.association import ratio
from dashboard.stats.estimates import Estimate

_RESTATES = "all but restates the outcome"
_FOLLOWS = "is filled in almost only for one side of the outcome"
_SURE = 9
"""A surprise that a small table doesn't reach by chance."""


def leak(factor: Factor) -> str | None:
    """What is wrong with it, to follow its name in a sentence."""
    if factor.link.surprise < _SURE:
        return None
    if not factor.sums.rate:
        return _RESTATES if factor.link.strength >= 0.95 or _is_band(factor) else None
    if _follows(factor):
        return _FOLLOWS
    return _RESTATES if factor.link.strength >= 0.98 or _has_marker(factor) else None


def _follows(factor: Factor) -> bool:
    """As a reason for leaving does, even if only some leavers gave one."""
    blank = np.array([category.role == "missing" for category in factor.classes])
    size, _, hits, _ = factor.sums.parts
    sides = np.array([hits, size - hits])
    filled = sides[:, ~blank].sum(axis=1)
    shares = ratio(filled, sides.sum(axis=1))
    side = shares.argmax()
    lopsided = shares[side] >= max(0.1, 20 * shares[1 - side])
    return bool(lopsided and filled[side] >= 0.6 * filled.sum())


def _has_marker(factor: Factor) -> bool:
    """Whether one class is nearly the outcome or its opposite, as "Still a customer" is."""
    whole, classes = Estimate(factor.sums.total()), Estimate(factor.sums)
    shares = classes.base / whole.base
    explained = ratio((classes.centred - whole.centred) ** 2 * shares, 1 - shares) / whole.variance
    return bool(explained.max() >= 0.85**2)


def _is_band(factor: Factor) -> bool:
    """Whether its classes, or its blanks and the rest, hold separate ranges of the number."""
    assert factor.ends is not None
    present = factor.sums.size > 0
    blank = np.array([category.role == "missing" for category in factor.classes])[present]
    lows, highs = factor.ends[:, present]
    if (~blank).any() and blank.any():
        own_low, own_high = lows[blank].min(), highs[blank].max()
        if own_high < lows[~blank].min() or own_low > highs[~blank].max():
            return True
    lows, highs = lows[~blank], highs[~blank]
    order = np.lexsort([highs, lows])
    # A rounded copy can share its ends with the next class.
    return (
        len(order) > 1
        and bool((highs[order][:-1] <= lows[order][1:]).all())
        and (lows.max() > lows.min())
    )
