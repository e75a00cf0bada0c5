"""How many times clusters raise the variance of a whole family of comparisons.

Searches and tests of whole tables work on pooled sums, and divide by such a mean design effect,
as in Rao and Scott's (1984) first-order correction. It is never taken as less than 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Floats, Ints, ratio, sum_by
from dashboard.model.sums import Sums
from dashboard.stats.folds import MIN_FOLDS, sum_of_products
from dashboard.stats.groups import indices_by_group
from dashboard.stats.inference import Estimate

_MAX_CLASSES_IN_ALL = 600
_MIN_CLASSES = 3
_MAX_CLASSES = 8
"""The dimensions share the classes that there is time for, within these bounds for each."""


class PairEffects(NamedTuple):
    effects: Floats
    """A row and a column for each dimension."""
    freedom: float
    """That of the variance between the folds."""


def mean_effect(first: Sums, second: Sums | None = None) -> float:
    """Average the design effect of some groups' values, or of their differences from `second`."""
    if first.folds is None:
        return 1
    sides = [Estimate(sums) for sums in (first, second) if sums is not None]
    deviations = sides[0].fold_deviations - (sides[1].fold_deviations if second else 0)
    of_clusters = sum_of_products(deviations, deviations)
    of_rows = sum(Estimate(side.sums.without_folds()).standard_error ** 2 for side in sides)
    # Each group has about the same say, whatever its size.
    precision = ratio(1, sum(ratio(1, side.kish_n) for side in sides))
    if first.is_total:
        precision = ratio(1, of_rows)
    weights = np.where(np.all([side.is_between_clusters for side in sides], axis=0), precision, 0)
    return max(1.0, float(ratio((weights * of_clusters).sum(), (weights * of_rows).sum())))


def effect_on_classes(classes: Sums) -> float:
    """The mean design effect of each class against the others."""
    if classes.folds is None:
        return 1
    if classes.kind == "balance":
        return mean_effect(classes)
    if classes.kind == "total":
        return mean_effect(_shares(classes))
    return mean_effect(classes, classes.total() - classes)


def effect_on_mix(before: Sums, after: Sums) -> float:
    """The mean design effect of the changes in some totals' shares."""
    return mean_effect(_shares(after), _shares(before))


def _shares(totals: Sums) -> Sums:
    return totals.share_of(totals.total()[None], survey_weights=True)


def pair_effects(
    categories: Sequence[Ints], folds: Ints, sizes: Floats, row_share: float
) -> PairEffects:
    """Give the mean design effect of each pair's test of independence, from a sample of clusters.

    Pearson's statistic is the squared length of Σ w·u·vᵀ over the rows, where u and v are a row's
    standardised residuals in the two dimensions. So the effect is the variance of that sum between
    folds, over its variance between rows. A category of −1 is left out. `row_share` says how much
    of each cluster was sampled.
    """
    count = len(categories)
    members = [rows for rows in indices_by_group(folds, folds.max(initial=0) + 1) if len(rows)]
    if len(members) < MIN_FOLDS or not sizes.any():
        return PairEffects(np.ones((count, count)), np.inf)
    limit = int(np.clip(_MAX_CLASSES_IN_ALL // count, _MIN_CLASSES, _MAX_CLASSES))
    weights = sizes / sizes.mean()
    blocks = [_residuals(codes, weights, limit) for codes in categories]
    starts = np.cumsum([0, *(block.shape[1] for block in blocks)])[:-1]
    residuals = np.hstack(blocks)
    weighted = residuals * weights.astype(np.float32)[:, None]
    mean = weighted.T @ residuals / np.float32(weights.sum())
    squares = np.zeros_like(mean)
    for rows in members:
        squares += (
            weighted[rows].T @ residuals[rows] - np.float32(weights[rows].sum()) * mean
        ) ** 2

    def by_pair(cells: NDArray[np.float32]) -> Floats:
        return np.add.reduceat(np.add.reduceat(cells.astype(float), starts), starts, axis=1)

    of_clusters = by_pair(squares) * len(members) / (len(members) - 1)
    lengths = np.add.reduceat(residuals**2, starts, axis=1).astype(float) * weights[:, None]
    of_rows = lengths.T @ lengths - (weights**2).sum() * by_pair(mean**2)
    effects = 1 + (ratio(of_clusters, of_rows) - 1) / row_share
    return PairEffects(np.maximum(effects, 1), len(members) - 1)


def _residuals(codes: Ints, weights: Floats, limit: int) -> NDArray[np.float32]:
    """Give (1[class] − p) / √p for each row and class. The smaller classes count as one."""
    sizes = sum_by(codes + 1, weights, 2)[1:]
    rank = np.argsort(np.argsort(-sizes, kind="stable")).clip(None, limit - 1)
    shares = ratio(sum_by(rank, sizes, rank.max() + 1), sizes.sum())
    by_class = ratio(np.eye(len(shares)) - shares, np.sqrt(shares))
    by_code = np.vstack([by_class[rank], np.zeros(len(shares))]).astype(np.float32)
    return by_code[codes]
