"""Which columns of a table differ: the tests behind its letters. Arguments broadcast."""

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.stats.estimates import Estimate
from dashboard.stats.proportions import Z

SMALL_BASE = 30
_LEVEL = 0.05


def is_small(column: Estimate) -> Flags:
    return column.effective_n < SMALL_BASE - 1e-9


def scores(a: Estimate, b: Estimate, both: Estimate | None = None) -> tuple[Floats, Floats]:
    """How far `a` lies above `b`, in standard errors, and the degrees of freedom.

    Rates get the pooled z-test, and averages Welch's. `both` is of the rows that are in both.
    """
    shared = ratio(both.effective_n, a.effective_n * b.effective_n) if both else 0
    if a.sums.rate:
        pooled = ratio(a.base * a.centred + b.base * b.centred, a.base + b.base)
        apart = ratio(a.effective_n + b.effective_n, a.effective_n * b.effective_n)
        variance = pooled * (1 - pooled) * (apart - 2 * shared)
        floor, freedom = 1e-9 * apart * pooled * (1 - pooled), np.array(np.inf)
    else:
        own, other = (ratio(each.variance, each.effective_n - 1) for each in (a, b))
        variance, floor = own + other, 1e-9 * (own + other)
        freedom = ratio(
            variance**2, ratio(own**2, a.effective_n - 1) + ratio(other**2, b.effective_n - 1)
        )
        if both:
            together = both.variance + (both.centred - a.centred) * (both.centred - b.centred)
            variance = variance - 2 * shared * together
    error = np.sqrt(np.where(variance > np.maximum(floor, 0), variance, 0))
    return ratio(a.centred - b.centred, error), freedom


def differing(a: Estimate, b: Estimate, both: Estimate | None, corrected: bool) -> Floats:
    """1 where `a` is higher at 95%, −1 where it is lower, and else 0. Small bases aren't tested.

    With `corrected`, Benjamini and Hochberg's rule holds over the last axis.
    """
    # Loaded on demand: only tables need it.
    from scipy.special import ndtr, stdtr

    score, freedom = scores(a, b, both)
    tail = ndtr(-np.abs(score)) if a.sums.rate else stdtr(np.maximum(freedom, 1), -np.abs(score))
    tested = ~(is_small(a) | is_small(b))
    p, level = np.where(tested, 2 * tail, np.inf), np.array(_LEVEL)
    if corrected:
        ordered, ranks = np.sort(p), np.arange(1, p.shape[-1] + 1)
        passing = ordered <= _LEVEL * ranks / np.maximum(1, tested.sum(axis=-1, keepdims=True))
        level = np.where(passing, ordered, -1).max(axis=-1, keepdims=True, initial=-1)
    found: Floats = np.sign(score) * (p <= level)
    return found


def promoter_interval(score: Estimate) -> tuple[Floats, Floats]:
    """At 95%, of the average of −1, 0 and 1, by Rocks's (2016) adjusted Wald interval."""
    effective_n = score.effective_n + 3
    net = score.effective_n * score.centred / effective_n
    decided = (score.effective_n * ratio(score.sums.terms[3], score.base) + 1.5) / effective_n
    half = np.where(score.base > 0, Z * np.sqrt((decided - net**2) / effective_n), np.nan)
    return np.maximum(net - half, -1), np.minimum(net + half, 1)
