"""The variance between clusters, from sums by fold.

It is Taylor linearisation with clusters drawn with replacement, as in R's survey package, on
random groups of clusters (Wolter, *Introduction to Variance Estimation*, chapters 2 and 6).
"""

import numpy as np

from dashboard.model.counts import Floats, Ints, ratio
from dashboard.model.sums import LEFT_BY_ROUNDING, Sums

MIN_FOLDS = 4
"""A group in fewer folds has too few clusters to show how much clusters differ."""


def fold_deviations(sums: Sums) -> Floats:
    """Give each fold's part in the error of the value, along the first axis.

    The sum of their squares is the variance, and that of two groups' products their covariance.
    """
    assert sums.folds
    count = sums.folds.count
    if sums.is_total:
        deviations = sums.w_by_fold - sums.sum_w / count
    else:
        mean = ratio(sums.sum_wy, sums.sum_w)
        deviations = ratio(sums.wy_by_fold - mean * sums.w_by_fold, sums.sum_w)
    scaled: Floats = deviations * np.sqrt(count / max(1, count - 1))
    return scaled


def sum_of_products(first: Floats, second: Floats) -> Floats:
    """Add up over the folds. The groups of the two broadcast."""
    products: Floats = np.einsum("f...,f...->...", first, second)
    return products


def folds_held(sums: Sums) -> Ints:
    """Count the folds in which each group has rows."""
    sizes = np.abs(sums.w_by_fold)
    held: Ints = (sizes > LEFT_BY_ROUNDING * sizes.sum(axis=0)).sum(axis=0)
    return held


def effective_clusters(sums: Sums) -> Floats:
    """Estimate (Σm)² / Σm² over the clusters' sizes m: the cases, if each cluster were all alike.

    Where a hash deals the clusters out, the folds' sizes vary by Σm².
    """
    assert sums.folds
    sizes = sums.w_by_fold
    of_folds = ratio(sums.sum_w**2, sum_of_products(sizes, sizes))
    if sums.folds.are_clusters:
        return of_folds
    squared_sizes = sums.folds.count * sizes.var(axis=0, ddof=1)
    return np.maximum(of_folds, ratio(sums.sum_w**2, squared_sizes))
