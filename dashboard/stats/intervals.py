"""The textbook formulas behind `inference.py`: distributions, and intervals from a few figures."""

import math
from statistics import NormalDist

import numpy as np

from dashboard.model.counts import Floats, ratio
from dashboard.model.sums import LADDER, Sums

Interval = tuple[Floats, Floats]


def critical_z(tail: float) -> float:
    """The z that the normal curve exceeds with the chance `tail`."""
    return -NormalDist().inv_cdf(tail)


def critical_t(freedom: Floats, alpha: float) -> Floats:
    """The two-sided point of Student's t. With infinite freedom, that is the normal curve's."""
    if np.isinf(freedom).all():
        return np.full(np.shape(freedom), critical_z(alpha / 2))
    # Loaded on demand: a worker that shows only rates is spared its memory.
    from scipy.special import stdtrit

    return np.asarray(stdtrit(freedom, 1 - alpha / 2), dtype=float)


def two_sided_p(t: Floats, freedom: Floats) -> Floats:
    if np.isinf(freedom).all():
        return np.array(np.vectorize(math.erfc, otypes=[float])(np.abs(t) / math.sqrt(2)))
    # Loaded on demand: a worker that shows only rates is spared its memory.
    from scipy.special import stdtr

    return np.array(2 * stdtr(freedom, -np.abs(t)))


def wilson_interval(rate: Floats, n: Floats, z: Floats) -> Interval:
    """Wilson's (1927) score interval."""
    middle = (rate * n + z**2 / 2) / (n + z**2)
    margin = z * np.sqrt(n * np.clip(rate * (1 - rate), 0, 1) + z**2 / 4) / (n + z**2)
    return np.clip(middle - margin, 0, 1), np.clip(middle + margin, 0, 1)


def poisson_score_interval(totals: Sums, z: float) -> Interval:
    """The score interval of a Poisson count, in units of what one row typically adds."""
    typical_row = ratio(totals.sum_w2.sum(), totals.sum_w.sum())
    unit = np.where(totals.sum_w > 0, ratio(totals.sum_w2, totals.sum_w), typical_row)
    middle = totals.sum_w + unit * z**2 / 2
    margin = z * np.sqrt(totals.sum_w2.clip(0) + (unit * z / 2) ** 2)
    return np.maximum(middle - margin, 0), middle + margin


def woodruff_interval(quantiles: Sums, standard_errors: Floats) -> Interval:
    """Woodruff's (1952) interval: the quantiles whose levels are so many standard errors away."""

    def value_at(steps: Floats) -> Floats:
        positions = np.interp(np.nan_to_num(steps), LADDER, np.arange(len(LADDER)))
        below = np.minimum(np.asarray(positions).astype(np.intp), len(LADDER) - 2)
        lower, upper = (
            np.take_along_axis(quantiles.ladder, rung[None], axis=0)[0]
            for rung in (np.asarray(below), np.asarray(below + 1))
        )
        return np.where(np.isnan(steps), np.nan, lower + (positions - below) * (upper - lower))

    return value_at(-standard_errors), value_at(standard_errors)


def fieller_interval(
    a: Floats, limits_a: Interval, b: Floats, limits_b: Interval, correlation: Floats
) -> Interval:
    """The interval of a / b from those of a and b (Fieller 1954; Donner and Zou 2012).

    Its ends are the ratios r at which the interval of a − r·b just reaches 0. It is NaN where
    that of b reaches 0, since the ratio could then be anything.
    """

    def roots(margin_a: Floats, margin_b: Floats) -> Interval:
        square, constant = b**2 - margin_b**2, a**2 - margin_a**2
        half_linear = a * b - correlation * margin_a * margin_b
        root = np.sqrt(np.maximum(half_linear**2 - square * constant, 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            return (half_linear - root) / square, (half_linear + root) / square

    low, _ = roots(a - limits_a[0], limits_b[1] - b)
    _, high = roots(limits_a[1] - a, b - limits_b[0])
    is_bounded = (limits_b[0] > 0) & np.isfinite(low + high)
    return np.where(is_bounded, low, np.nan), np.where(is_bounded, high, np.nan)
