"""The limits of a series' ordinary variation: Laney's (2002) p′ and u′ charts, and one for means.

Each period's gap to the centre is divided by its sampling error. The moving range of those scores
says how much more than chance the series varies, and the limits are widened by that.
"""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.design_effects import effect_on_classes
from dashboard.stats.inference import Estimate
from dashboard.stats.intervals import critical_z

_D2 = 1.128
"""The expected range of two normal values, in standard deviations."""
_MIN_PERIODS = 3
_MIN_PERIODS_FOR_STEADY = 8
_STEADY_RANGE = 0.4
"""A series is steady if three quarters of its moving ranges are under this share of chance."""
_STEADY_MARGIN = 1.25
"""Nothing keeps a steady series' limits from being too close by chance, so they get a margin."""
_MIN_STEADY_SPREAD = 1e-3
_THREE_SIGMA_TAIL = 0.00135
_PERIODS_AT_THREE_SIGMA = 24
"""More periods get wider limits, and no more false alarms."""
_ROUNDING_ERROR = 1e-9
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Limits:
    low: Floats
    high: Floats
    """NaN where a period isn't judged."""
    spread: float
    """Laney's σz: how many times wider than chance the series varies."""
    errors: Floats
    """Each period's ordinary deviation."""
    steady: bool = False
    """Its rows are no sample, as in a table of totals, so only its own variation can judge it."""

    def beyond(self, values: Floats) -> Flags:
        slack = _ROUNDING_ERROR * np.maximum(np.abs(self.low), np.abs(self.high))
        return (values < self.low - slack) | (values > self.high + slack)


def outcome_limits(sums: Sums, judged: Flags) -> Limits:
    """Give the limits of a rate or a mean, from its sums by period."""
    periods, whole = Estimate(sums), Estimate(sums[judged].total())
    n = periods.kish_n / effect_on_classes(sums[judged])
    if sums.kind == "rate":
        variance = np.full(len(judged), whole.variance)
        skew = ratio(1 - 2 * whole.centred_mean, n)
    else:
        within = ratio((periods.variance * periods.base)[judged].sum(), whole.base)
        # One huge amount widens its own period's limits, and is no event.
        variance = np.maximum(within, periods.variance * ratio(periods.kish_n, periods.kish_n - 1))
        skew = np.zeros(len(judged))
    centres = np.full(len(judged), float(whole.value))
    errors = np.sqrt(ratio(variance, n))
    return _limits(periods.value, centres, errors, skew, judged, of_amounts=sums.kind != "rate")


def total_limits(sums: Sums, lengths: Floats, judged: Flags, of_amounts: bool) -> Limits:
    """Give the limits of a total. A longer period is expected to hold more."""
    whole = sums[judged].total().with_variance_times(effect_on_classes(sums[judged]))
    shares = ratio(lengths, lengths[judged].sum())
    typical_row = ratio(whole.sum_w2, whole.sum_w) if sums.kind == "total" else np.zeros(1)
    errors = np.sqrt(shares * whole.sum_w2)
    return _limits(sums.sum_w, shares * whole.sum_w, errors, typical_row, judged, of_amounts)


def own_error_limits(sums: Sums, judged: Flags) -> Limits:
    """Give the limits of a figure whose periods can't be pooled, from each one's standard error."""
    periods = Estimate(sums)
    errors = np.nan_to_num(periods.standard_error)
    judged = judged & ~np.isnan(periods.standard_error)
    sizes = np.where(judged, periods.base, 0)
    centres = np.full(len(judged), ratio(sizes @ np.nan_to_num(periods.value), sizes.sum()))
    # A period whose own error is small by luck gets the one that is usual for its size.
    usual_errors = np.sqrt(ratio(ratio(sizes @ errors**2, judged.sum()), periods.base))
    errors = np.maximum(errors, usual_errors)
    return _limits(periods.value, centres, errors, np.zeros(len(judged)), judged, of_amounts=False)


def _limits(
    values: Floats, centres: Floats, errors: Floats, skew: Floats, judged: Flags, of_amounts: bool
) -> Limits:
    """`skew` is each period's third cumulant over its second."""
    count = np.count_nonzero(judged)
    if count < _MIN_PERIODS:
        unknown = np.full(len(values), np.nan)
        return Limits(unknown, unknown, 1, errors)
    has_no_errors = not errors[judged].any()
    if not errors[judged].all():
        # Where each period has one row, the moving range alone gives the errors.
        errors = np.full(len(values), errors[judged].max() or _TINY)
    scores = (values - centres)[judged] / errors[judged]
    moving_ranges = np.abs(np.diff(scores)) / _D2
    spread = float(moving_ranges.mean())
    is_calm = has_no_errors or np.quantile(moving_ranges, 0.75) < _STEADY_RANGE
    steady = bool(of_amounts and count >= _MIN_PERIODS_FOR_STEADY and is_calm)
    if steady:
        errors = errors * max(_STEADY_MARGIN * spread, _MIN_STEADY_SPREAD)
        spread = 1
        skew = np.zeros_like(skew)
    spread = max(1.0, spread)
    sigmas = 3.0
    if count > _PERIODS_AT_THREE_SIGMA:
        sigmas = critical_z(_THREE_SIGMA_TAIL * _PERIODS_AT_THREE_SIGMA / count)
    # Cornish and Fisher's term: few events stray further on one side than the normal curve allows.
    lean = (sigmas**2 - 1) / 6 * skew
    by_chance = sigmas * errors
    low = centres - np.maximum(by_chance * spread, by_chance - lean)
    high = centres + np.maximum(by_chance * spread, by_chance + lean)
    return Limits(
        np.where(judged, low, np.nan),
        np.where(judged, high, np.nan),
        spread,
        errors * spread,
        steady,
    )
