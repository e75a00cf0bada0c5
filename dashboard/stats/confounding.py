"""Whether a difference between two groups survives within the categories of a third dimension."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints, ratio
from dashboard.stats.chance import neg_log_p
from dashboard.stats.proportions import Z

_MIN_IN_STRATUM = 5
_MIN_COVERED = 0.6
_MIN_PRECISION = 0.15
_STRICT_Z, _STRICTEST_Z = 2.326, 3.719
"""For 1% and 0.01%, one-sided."""
_MIN_VARIATION = 0.5
_MOSTLY_VANISHED = 0.25
_LARGE_PART = 0.15
_MIN_REVERSAL = 0.01


@dataclass(frozen=True, eq=False)
class Strata:
    """One group, split by the categories of every third dimension, which start at `starts`."""

    hits: Floats
    """A row for each outcome, and a column for each category."""
    sizes: Floats
    """Likewise, or one row for all."""


@dataclass(frozen=True, eq=False)
class Adjusted:
    """A row for each outcome, and a column for each third dimension."""

    difference: Floats
    """The Mantel–Haenszel risk difference."""
    undone: Flags
    """The difference credibly reverses or mostly vanishes."""
    reverses: Flags


def adjust(a: Strata, b: Strata, starts: Ints, crude: Floats) -> Adjusted:
    def summed(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts, axis=-1)

    both = a.sizes + b.sizes
    weights = ratio(a.sizes * b.sizes, both)
    share_a, share_b, share = (
        ratio(a.hits, a.sizes),
        ratio(b.hits, b.sizes),
        ratio(a.hits + b.hits, both),
    )
    weight = summed(weights)
    difference = ratio(summed(weights * (share_a - share_b)), weight)
    # Greenland and Robins's variance.
    spread = ratio(share_a * (1 - share_a), a.sizes) + ratio(share_b * (1 - share_b), b.sizes)
    error = ratio(np.sqrt(np.maximum(0, summed(weights**2 * spread))), weight)

    # The third dimension must leave enough rows that have someone to be compared with …
    shared = np.minimum(a.sizes, b.sizes) >= _MIN_IN_STRATUM
    size_a, size_b = summed(a.sizes), summed(b.sizes)
    covered = np.minimum(
        ratio(summed(a.sizes * shared), size_a), ratio(summed(b.sizes * shared), size_b)
    )
    precise = weight >= _MIN_PRECISION * ratio(size_a * size_b, size_a + size_b)
    # … and must not be the outcome under another name, within which nothing can differ.
    overall = ratio(summed(a.hits + b.hits), size_a + size_b)
    within = ratio(summed(weights * share * (1 - share)), weight)
    variation = ratio(within, overall * (1 - overall))
    varies = variation >= _MIN_VARIATION

    left, whole = difference * np.sign(crude)[:, None], np.abs(crude)[:, None]
    gone = (left <= _MOSTLY_VANISHED * whole) & (left + Z * error <= whole / 2)
    # Where the groups hardly meet, the third may be a copy of them, so only a clear turn counts.
    threshold = np.where(varies, np.where(precise, Z, _STRICT_Z), _STRICTEST_Z)
    # Cochran's test, since the interval is too narrow where a few cases are all alike.
    turned = (left + threshold * np.sqrt(ratio(within, weight).clip(0)) < 0) & (
        variation >= _MIN_VARIATION / 5
    )
    # Or one category clearly turns, as Berkeley's largest department does, and none clearly agrees.
    z = np.sign(crude)[:, None] * shared * _z(share_a - share_b, share, weights)
    tries = np.repeat(summed(shared.astype(float)), np.diff([*starts, z.shape[-1]]), axis=-1)
    clear = np.sign(z) * (neg_log_p(np.abs(z)) > np.log(100 * tries.clip(1)))
    opposed, agreed = summed(clear.clip(None, 0)) < 0, summed(clear.clip(0)) > 0
    turned |= varies & precise & (left < 0) & opposed & ~agreed
    # Where a large part clearly keeps the difference, an average over the parts says little.
    keeps = clear.clip(0) * weights
    large = np.sign(crude)[:, None] * (share_a - share_b) > whole / 2
    mixed = summed(keeps) >= _LARGE_PART * weight
    gone &= varies & precise & ~(mixed & (opposed | turned))
    gone &= summed(keeps * large) < _LARGE_PART * weight
    turned &= ~mixed
    # A turn by next to nothing is no reversal, though the difference may well have vanished.
    turned &= -left >= np.minimum(_MIN_REVERSAL, _MOSTLY_VANISHED * whole)
    usable = covered >= _MIN_COVERED
    return Adjusted(difference, usable & (turned | gone), usable & turned)


def _z(difference: Floats, share: Floats, weights: Floats) -> Floats:
    return difference * np.sqrt(ratio(weights, share * (1 - share)))
