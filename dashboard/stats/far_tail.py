"""Cautious scores for searches, which try thousands of groups and so read far into the tail.

They choose what is worth showing. The figures of whatever is chosen come from `inference.py`.
Tail chances are kept as −ln p, so a Bonferroni correction for N tries takes off ln N.
"""

import math

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.inference import ALPHA, Estimate, q_values

_TINY = 1e-300
"""Takes the place of 0 in a logarithm."""
_MIN_VARIANCE_SHARE = 1e-12
"""A constant group gets this share of the overall variance, so that its score stays finite."""


def neg_log_p(z: Floats) -> Floats:
    """Give −ln p of a one-sided normal test, or 0 where z isn't positive.

    It uses Sampford's (1953) bound on Mills's ratio, and errs low by under 0.06.
    """
    z = np.maximum(z, 0)
    inverse_mills_ratio = (3 * z + np.sqrt(z**2 + 8)) / 4
    return np.where(z > 0, z**2 / 2 + np.log(inverse_mills_ratio * math.sqrt(2 * math.pi)), 0)


def chi_squared_neg_log_p(statistic: Floats, freedom: Floats) -> Floats:
    """Give −ln p of χ² by Wilson and Hilferty's (1931) cube root, or 0 without any freedom."""
    return f_neg_log_p(statistic, freedom, np.array(np.inf))


def f_neg_log_p(statistic: Floats, freedom: Floats, error_freedom: Floats) -> Floats:
    """Give −ln p of a χ² that was divided by an estimated variance, by Paulson's (1942) F."""
    k = np.maximum(freedom, 1)
    variance, error_variance = 2 / (9 * k), 2 / (9 * np.maximum(error_freedom, 1))
    root = np.cbrt(np.maximum(statistic, 0) / k)
    z = ((1 - error_variance) * root - (1 - variance)) / np.sqrt(
        variance + error_variance * root**2
    )
    return np.where(freedom > 0, neg_log_p(z), 0)


def discoveries(neg_log_ps: Floats) -> Flags:
    """Say which tests stand at a false discovery rate of 5%."""
    return q_values(np.exp(-neg_log_ps)) <= ALPHA


def cautious_n(group: Estimate, whole: Estimate | None = None) -> Floats:
    """Divide Kish's size by the design effect of `whole`, if that is over 1.

    A small group's own design effect is too noisy for a search.
    """
    if not group.sums.has_survey_weights:
        return group.kish_n
    n: Floats = group.kish_n / np.maximum((whole or group).design_effect, 1)
    return n


def far_tail_score(inside: Sums, outside: Sums) -> Floats:
    """Say how far `inside` lies above `outside`, on the normal scale.

    It stays cautious for small groups, rare outcomes and skewed numbers.
    """
    a, b = Estimate(inside), Estimate(outside)
    needs_both = inside.kind != "rate" or inside.has_survey_weights
    both = Estimate(inside + outside) if needs_both else None
    n_a, n_b = cautious_n(a, both), cautious_n(b, both)
    if both and inside.kind != "rate":
        size = _lesser_of_welch_and_pooled(a, n_a, b, n_b, both.variance)
    else:
        size = _likelihood_root(a.centred_mean, n_a, b.centred_mean, n_b)
    return np.where(np.minimum(n_a, n_b) > 0, np.sign(a.centred_mean - b.centred_mean) * size, 0)


def _likelihood_root(rate_a: Floats, n_a: Floats, rate_b: Floats, n_b: Floats) -> Floats:
    """The root of the G statistic of a 2 × 2 table, with Yates's (1934) continuity correction."""
    pooled = np.clip(ratio(rate_a * n_a + rate_b * n_b, n_a + n_b), 0, 1)
    excess = rate_a * n_a - pooled * n_a
    excess = np.sign(excess) * np.maximum(0, np.abs(excess) - 0.5)
    cells = (
        (n_a * pooled, excess),
        (n_a * (1 - pooled), -excess),
        (n_b * pooled, -excess),
        (n_b * (1 - pooled), excess),
    )
    half_g = np.zeros(excess.shape)
    for expected, deviation in cells:
        observed = np.maximum(expected + deviation, _TINY)
        half_g += observed * np.log(observed / np.maximum(expected, _TINY))
    root: Floats = np.sqrt(2 * half_g.clip(0))
    return root


def _lesser_of_welch_and_pooled(
    a: Estimate, n_a: Floats, b: Estimate, n_b: Floats, overall_variance: Floats
) -> Floats:
    """Take the lesser of two tests of means.

    Welch's isn't fooled by one huge value, nor the pooled z by a group that happens to lack them.
    """
    squared_gap = (a.centred_mean - b.centred_mean) ** 2
    pooled_z2 = ratio(squared_gap, overall_variance * ratio(n_a + n_b, n_a * n_b))
    floor = _MIN_VARIANCE_SHARE * overall_variance
    variance_a = ratio(a.variance, n_a - 1) + floor
    variance_b = ratio(b.variance, n_b - 1) + floor
    variance = variance_a + variance_b
    freedom = ratio(
        1,
        ratio(ratio(variance_a, variance) ** 2, n_a - 1)
        + ratio(ratio(variance_b, variance) ** 2, n_b - 1),
    )
    # Wallace's (1959) approximation takes Student's t to the normal scale.
    welch_z2 = (freedom - 0.5) * np.log1p(ratio(squared_gap, variance * freedom))
    z = np.sqrt(np.clip(np.minimum(pooled_z2, welch_z2), 0, None))
    return np.where(np.minimum(n_a, n_b) >= 2, z, 0)
