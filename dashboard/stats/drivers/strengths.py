"""How much of an outcome a dimension explains: alone, and with the others held constant.

A strength is the root of the share of the variance that is explained beyond chance. For a rate,
that is Cramér's V.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.model.counts import Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.chance import chi_squared_neg_log_p, neg_log_p
from dashboard.stats.estimates import Estimate, z_scores

_RIDGE = 1e-8


@dataclass(frozen=True)
class Link:
    strength: float
    neg_log_p: float


def link(classes: Sums) -> Link:
    """Its surprise is that of all the classes together, or of the most deviant one."""
    whole, count = Estimate(classes.total()), np.count_nonzero(classes.size)
    if count < 2 or whole.effective_n <= count:
        return Link(0, 0)
    shares, gaps = classes.size / whole.base, Estimate(classes).centred - whole.centred
    explained = float(ratio(shares @ gaps**2, whole.variance))
    beyond = 1 - (1 - explained) * (whole.effective_n - 1) / (whole.effective_n - count)
    z = z_scores(classes, whole.sums - classes)
    spread = chi_squared_neg_log_p(z**2 @ (1 - shares), np.array(count - 1.0))
    peak = neg_log_p(np.abs(z).max()) - np.log(2 * count if count > 2 else 2)
    return Link(float(np.sqrt(np.clip(beyond, 0, 1))), float(max(spread, peak)))


def own_links(together: Floats, dimensions: Sequence[Sums]) -> list[Link]:
    """What a linear model of the dimensions' classes loses without each of them.

    `together` has the size of every pair of classes, numbered through the dimensions.
    """
    whole = Estimate(dimensions[0].total())
    covariances, targets, owners = _centred(together, dimensions)
    # The ridge settles classes that hold the same rows.
    inverse = np.linalg.inv(covariances + _RIDGE * np.eye(len(targets)))
    effects = inverse @ targets
    freedom = len(targets) - _RIDGE * np.trace(inverse)
    left = max(1e-9 * whole.variance, whole.variance - effects @ targets)
    noise = left / max(1, whole.effective_n - freedom - 1)
    found = []
    for start, end in pairwise(np.searchsorted(owners, range(len(dimensions) + 1))):
        inflations, directions = np.linalg.eigh(inverse[start:end, start:end])
        free = inflations < 1e-3 / _RIDGE
        lost = ((effects[start:end] @ directions) ** 2 / inflations)[free].sum()
        beyond = np.clip((lost - free.sum() * noise) / whole.variance, 0, 1)
        found.append(
            Link(float(np.sqrt(beyond)), float(chi_squared_neg_log_p(lost / noise, free.sum())))
        )
    return found


def echoes(together: Floats, dimensions: Sequence[Sums]) -> Floats:
    """For each row's dimension, the strength that it would have through the column's alone."""
    whole = Estimate(dimensions[0].total())
    starts = np.cumsum([0, *(len(each.size) for each in dimensions)])
    gaps = np.zeros((starts[-1], len(dimensions)))
    for i, each in enumerate(dimensions):
        gaps[starts[i] : starts[i + 1], i] = Estimate(each).centred - whole.centred
    shared = gaps.T @ together @ gaps / whole.base
    return ratio(shared, np.sqrt(np.diag(shared) * whole.variance)[:, None])


def _centred(together: Floats, dimensions: Sequence[Sums]) -> tuple[Floats, Floats, Floats]:
    """The classes' correlations, their covariances with the outcome, and their dimensions."""
    whole = Estimate(dimensions[0].total())
    classes = Estimate(whole.sums.with_terms(np.hstack([each.terms for each in dimensions])))
    owners = np.repeat(np.arange(len(dimensions)), [len(each.size) for each in dimensions])
    # The largest class of each dimension is what the others are measured from.
    kept = np.concatenate([np.arange(len(d.size)) != d.size.argmax() for d in dimensions])
    kept &= classes.base > 0
    shares = classes.base[kept] / whole.base
    spreads = np.sqrt(shares * (1 - shares))
    covariances = together[kept][:, kept] / whole.base - np.outer(shares, shares)
    targets = shares * (classes.centred[kept] - whole.centred) / spreads
    return covariances / np.outer(spreads, spreads), targets, owners[kept]
