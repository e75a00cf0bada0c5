"""How much of an outcome a dimension explains: alone, and with the others held constant.

A strength is the root of the share of the variance that is explained beyond chance: Kelley's (1935)
epsilon. For a rate, that is a bias-corrected Cramér's V.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.model.counts import Floats, ratio
from dashboard.model.sums import Sums, stacked
from dashboard.stats.far_tail import cautious_n, chi_squared_neg_log_p, far_tail_score, neg_log_p
from dashboard.stats.inference import Estimate

_RIDGE = 1e-8
"""It settles the model where classes hold the same rows."""
_MAX_INFLATION = 1e-3 / _RIDGE
"""A direction with a larger variance inflation factor is only a copy of other dimensions."""
_MIN_RESIDUAL_SHARE = 1e-9


@dataclass(frozen=True)
class Link:
    strength: float
    neg_log_p: float


def link(classes: Sums) -> Link:
    """Measure one dimension alone, as a one-way analysis of variance does.

    Its test is the better of two: of all the classes together, and of the most deviant one.
    """
    whole = Estimate(classes.total())
    n, count = cautious_n(whole), np.count_nonzero(classes.sum_w)
    if count < 2 or n <= count:
        return Link(0, 0)
    shares = (classes.sum_w / whole.base).clip(0, 1)
    gaps = Estimate(classes).centred_mean - whole.centred_mean
    eta_squared = float(ratio(shares @ gaps**2, whole.variance))
    epsilon_squared = 1 - (1 - eta_squared) * (n - 1) / (n - count)
    z = far_tail_score(classes, whole.sums - classes)
    all_differ = chi_squared_neg_log_p(z**2 @ (1 - shares), np.array(count - 1.0))
    tries = 2 * count if count > 2 else 2
    one_differs = neg_log_p(np.abs(z).max()) - np.log(tries)
    return Link(float(np.sqrt(np.clip(epsilon_squared, 0, 1))), float(max(all_differ, one_differs)))


def own_links(
    burt_table: Floats, dimensions: Sequence[Sums], design_effects: Sequence[float]
) -> list[Link]:
    """Measure what a linear model of all the dimensions loses without each of them.

    That is its type II sum of squares, with a Wald test. `burt_table` has the size of every pair
    of classes, numbered through the dimensions.
    """
    whole = Estimate(dimensions[0].total())
    correlations, covariances, owners = _normal_equations(burt_table, dimensions)
    inverse = np.linalg.inv(correlations + _RIDGE * np.eye(len(covariances)))
    coefficients = inverse @ covariances
    model_freedom = len(covariances) - _RIDGE * np.trace(inverse)
    residual = max(
        _MIN_RESIDUAL_SHARE * whole.variance, whole.variance - coefficients @ covariances
    )
    mean_square_error = residual / max(1, cautious_n(whole) - model_freedom - 1)
    links = []
    spans = pairwise(np.searchsorted(owners, range(len(dimensions) + 1)))
    for (start, end), design_effect in zip(spans, design_effects, strict=False):
        error = mean_square_error * design_effect
        inflations, directions = np.linalg.eigh(inverse[start:end, start:end])
        is_free = inflations < _MAX_INFLATION
        lost = ((coefficients[start:end] @ directions) ** 2 / inflations)[is_free].sum()
        beyond_chance = np.clip((lost - is_free.sum() * error) / whole.variance, 0, 1)
        evidence = chi_squared_neg_log_p(lost / error, is_free.sum())
        links.append(Link(float(np.sqrt(beyond_chance)), float(evidence)))
    return links


def indirect_strengths(burt_table: Floats, dimensions: Sequence[Sums]) -> Floats:
    """For each row's dimension, give the strength that it would have through the column's alone."""
    whole = Estimate(dimensions[0].total())
    starts = np.cumsum([0, *(len(classes.sum_w) for classes in dimensions)])
    gaps = np.zeros((starts[-1], len(dimensions)))
    for i, classes in enumerate(dimensions):
        gaps[starts[i] : starts[i + 1], i] = Estimate(classes).centred_mean - whole.centred_mean
    covariances = gaps.T @ burt_table @ gaps / whole.base
    return ratio(covariances, np.sqrt(np.diag(covariances) * whole.variance)[:, None])


def _normal_equations(
    burt_table: Floats, dimensions: Sequence[Sums]
) -> tuple[Floats, Floats, Floats]:
    """Give the dummy variables' correlations, their covariances with y, and their dimensions."""
    whole = Estimate(dimensions[0].total())
    classes = Estimate(stacked(dimensions))
    owners = np.repeat(np.arange(len(dimensions)), [len(d.sum_w) for d in dimensions])
    # The largest class of each dimension is its reference.
    has_dummy = np.concatenate([np.arange(len(d.sum_w)) != d.sum_w.argmax() for d in dimensions])
    # A ratio's table leaves out the rows with a negative denominator, which its sums have.
    sizes, total = np.diag(burt_table), np.diag(burt_table)[owners == 0].sum()
    has_dummy &= (classes.base > 0) & (sizes > 0) & (sizes < total)
    shares = sizes[has_dummy] / total
    deviations = np.sqrt(shares * (1 - shares))
    between = burt_table[has_dummy][:, has_dummy] / total - np.outer(shares, shares)
    with_outcome = shares * (classes.centred_mean[has_dummy] - whole.centred_mean) / deviations
    return between / np.outer(deviations, deviations), with_outcome, owners[has_dummy]
