"""Whether a difference between two groups survives within the categories of a third dimension.

The adjusted difference is the Mantel–Haenszel risk difference, with the variance of Greenland and
Robins (1985). A reversal is tested as by Cochran (1954), with the variance under no difference.
"""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints, ratio
from dashboard.model.lazy import cached_property
from dashboard.stats.far_tail import neg_log_p
from dashboard.stats.inference import Z_95

_MIN_IN_STRATUM = 5
_MIN_COVERED = 0.6
"""So much of each group must lie in strata where it has someone to be compared with."""
_MIN_PRECISION = 0.15
"""The share of the crude difference's information that must be left."""
_MIN_VARIATION = 0.5
_MIN_VARIATION_TO_REVERSE = 0.1
"""The share of the outcome's variance that must be left within strata."""
_STRICT_Z = 2.326
_STRICTEST_Z = 3.719
"""For 1% and 0.01%, one-sided."""
_STRATUM_ALPHA = 0.01
"""For one stratum's own difference, among all of its dimension."""
_MOSTLY_VANISHED = 0.25
_LARGE_PART = 0.15
_MIN_REVERSAL = 0.01


@dataclass(frozen=True, eq=False)
class Strata:
    """One group, split by the categories of every third dimension."""

    hits: Floats
    """A row for each outcome, and a column for each category."""
    sizes: Floats
    """Likewise, or one row for all."""

    def deflated(self, design_effects: Floats) -> "Strata":
        """The same rates in so many times fewer cases, for each outcome."""
        return Strata(self.hits / design_effects[:, None], self.sizes / design_effects[:, None])

    @cached_property
    def rates(self) -> Floats:
        return ratio(self.hits, self.sizes)

    @property
    def variances(self) -> Floats:
        return ratio(self.rates * (1 - self.rates), self.sizes)


@dataclass(frozen=True, eq=False)
class Adjusted:
    """A row for each outcome, and a column for each third dimension."""

    difference: Floats
    undone: Flags
    """The difference credibly reverses or mostly vanishes."""
    reverses: Flags


def adjust(a: Strata, b: Strata, starts: Ints, crude: Floats) -> Adjusted:
    """Adjust each `crude` difference for each dimension, whose strata begin at `starts`."""

    def by_dimension(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts, axis=-1)

    weights = ratio(a.sizes * b.sizes, a.sizes + b.sizes)
    total_weight = by_dimension(weights)
    difference = ratio(by_dimension(weights * (a.rates - b.rates)), total_weight)
    variance_terms = by_dimension(weights**2 * (a.variances + b.variances))
    standard_error = ratio(np.sqrt(np.maximum(0, variance_terms)), total_weight)

    # The third dimension must leave enough rows that have someone to be compared with …
    has_both = np.minimum(a.sizes, b.sizes) >= _MIN_IN_STRATUM
    size_a, size_b = by_dimension(a.sizes), by_dimension(b.sizes)
    covered_a = ratio(by_dimension(a.sizes * has_both), size_a)
    covered_b = ratio(by_dimension(b.sizes * has_both), size_b)
    is_usable = np.minimum(covered_a, covered_b) >= _MIN_COVERED
    is_precise = total_weight >= _MIN_PRECISION * ratio(size_a * size_b, size_a + size_b)
    # … and must not be the outcome under another name, within which nothing can differ.
    pooled_rates = ratio(a.hits + b.hits, a.sizes + b.sizes)
    row_variances = pooled_rates * (1 - pooled_rates)
    within_variance = ratio(by_dimension(weights * row_variances), total_weight)
    overall_rate = ratio(by_dimension(a.hits + b.hits), size_a + size_b)
    variation = ratio(within_variance, overall_rate * (1 - overall_rate))
    varies = variation >= _MIN_VARIATION

    # From here on, positive is the direction of the crude difference.
    direction, crude_size = np.sign(crude)[:, None], np.abs(crude)[:, None]
    remaining = difference * direction
    stratum_gaps = (a.rates - b.rates) * direction
    stratum_z = np.where(has_both, stratum_gaps * np.sqrt(ratio(weights, row_variances)), 0)
    stratum_counts = np.diff([*starts, stratum_z.shape[-1]])
    tries = np.repeat(by_dimension(has_both.astype(float)), stratum_counts, axis=-1).clip(1)
    is_clear = neg_log_p(np.abs(stratum_z)) > np.log(tries / _STRATUM_ALPHA)
    agreeing_weights = np.where(is_clear & (stratum_z > 0), weights, 0)
    some_agree = by_dimension(agreeing_weights) > 0
    some_oppose = by_dimension(np.where(is_clear & (stratum_z < 0), weights, 0)) > 0
    # Where a large part clearly keeps the difference, an average over the parts says little.
    is_mixed = by_dimension(agreeing_weights) >= _LARGE_PART * total_weight
    keeping_weight = by_dimension(np.where(stratum_gaps > crude_size / 2, agreeing_weights, 0))

    # Where the groups hardly meet, the third may be a copy of them, so only a clear turn counts.
    critical = np.where(varies, np.where(is_precise, Z_95, _STRICT_Z), _STRICTEST_Z)
    # The interval would be too narrow where a few cases are all alike.
    null_error = np.sqrt(ratio(within_variance, total_weight).clip(0))
    turns = (remaining + critical * null_error < 0) & (variation >= _MIN_VARIATION_TO_REVERSE)
    # Or one category clearly turns, as Berkeley's largest department does, and none clearly agrees.
    turns |= varies & is_precise & (remaining < 0) & some_oppose & ~some_agree

    vanishes = (
        (remaining <= _MOSTLY_VANISHED * crude_size)
        & (remaining + Z_95 * standard_error <= crude_size / 2)
        & varies
        & is_precise
        & ~(is_mixed & (some_oppose | turns))
        & (keeping_weight < _LARGE_PART * total_weight)
    )
    # A turn by next to nothing is no reversal, though the difference may well have vanished.
    is_material = -remaining >= np.minimum(_MIN_REVERSAL, _MOSTLY_VANISHED * crude_size)
    reverses = turns & ~is_mixed & is_material
    return Adjusted(difference, is_usable & (reverses | vanishes), is_usable & reverses)
