"""The limits of a series' ordinary variation: Laney's p′ and u′ charts, and one for averages."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.chance import critical_z
from dashboard.stats.estimates import Estimate

_D2, _MIN_PERIODS = 1.128, 8
_TAIL, _PERIODS = 0.00135, 24
"""Three sigma hold for so many periods. More get wider limits, and no more false alarms."""


@dataclass(frozen=True, eq=False)
class Limits:
    low: Floats
    high: Floats
    """NaN where a period isn't judged."""
    spread: float
    """How many times wider than chance the series varies."""
    errors: Floats
    """Each period's ordinary deviation."""
    steady: bool = False
    """Its rows are no sample, as in a table of totals, so only its own variation can judge it."""

    def beyond(self, values: Floats) -> Flags:
        slack = 1e-9 * np.maximum(np.abs(self.low), np.abs(self.high))
        return (values < self.low - slack) | (values > self.high + slack)


def outcome_limits(sums: Sums, judged: Flags) -> Limits:
    each, whole = Estimate(sums), Estimate(sums[judged].total())
    centre, skew = float(whole.value), ratio(1 - 2 * whole.centred, each.effective_n) * sums.rate
    variance = np.full(len(judged), whole.variance)
    if not sums.rate:
        within = ratio((each.variance * each.base)[judged].sum(), whole.base)
        # One huge amount widens its own period's limits, and is no event.
        variance = np.maximum(within, each.variance * ratio(each.effective_n, each.effective_n - 1))
    errors = np.sqrt(ratio(variance, each.effective_n))
    return _limits(each.value, np.full(len(judged), centre), errors, skew, judged, not sums.rate)


def size_limits(sums: Sums, lengths: Floats, judged: Flags, of_amounts: bool) -> Limits:
    """A longer period is expected to hold more."""
    size, squares = sums.terms[:2, judged].sum(axis=1)
    expected, each = lengths * ratio(size, lengths[judged].sum()), ratio(squares, size)
    return _limits(sums.size, expected, np.sqrt(expected * each), each, judged, of_amounts)


def _limits(
    values: Floats, centres: Floats, errors: Floats, skew: Floats, judged: Flags, of_amounts: bool
) -> Limits:
    count = np.count_nonzero(judged)
    if count < 3:
        return Limits(values * np.nan, values * np.nan, 1, errors)
    gaps, own = (values - centres)[judged], errors[judged]
    # Where each period has one row, the moving range alone gives the errors.
    errors = errors if own.all() else np.full(len(values), own.max() or 1e-300)
    ranges = np.abs(np.diff(gaps / errors[judged])) / _D2
    spread = float(ranges.mean())
    steady = (
        of_amounts and count >= _MIN_PERIODS and (np.quantile(ranges, 0.75) < 0.4 or not own.any())
    )
    if steady:
        # Nothing then keeps the limits from being too close by chance, so they get a margin.
        errors, spread, skew = errors * max(1.25 * spread, 1e-3), 1, skew * 0
    spread = max(1.0, spread)
    sigmas = 3 if count <= _PERIODS else critical_z(_TAIL * _PERIODS / count)
    # Cornish and Fisher's term: few events stray further on one side than the normal curve allows.
    plain, lean = sigmas * errors, (sigmas**2 - 1) / 6 * skew
    below, above = (np.maximum(plain * spread, plain + side * lean) for side in (-1, 1))
    low, high = (np.where(judged, end, np.nan) for end in (centres - below, centres + above))
    return Limits(low, high, spread, errors * spread, bool(steady))
