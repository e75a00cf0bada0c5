"""How far beyond chance a result is. Surprise is −ln p, so allowing for N tries takes off ln N."""

import math
from statistics import NormalDist

import numpy as np

from dashboard.model.counts import Flags, Floats


def neg_log_p(z: Floats) -> Floats:
    """Of a one-sided normal test. It errs low, by under 0.06, and is 0 where z isn't positive."""
    z = np.maximum(z, 0)
    # Sampford's bound on Mills's ratio.
    found: Floats = z**2 / 2 + np.log((3 * z + np.sqrt(z**2 + 8)) / 4 * math.sqrt(2 * math.pi))
    return found * (z > 0)


def chi_squared_neg_log_p(statistic: Floats, freedom: Floats) -> Floats:
    """By Wilson and Hilferty's cube root. It is 0 without any freedom."""
    safe = np.maximum(freedom, 1)
    z = (np.cbrt(np.maximum(statistic, 0) / safe) - 1 + 2 / (9 * safe)) * np.sqrt(4.5 * safe)
    return neg_log_p(z) * (freedom > 0)


def critical_z(chance: float) -> float:
    """One-sided."""
    return -NormalDist().inv_cdf(chance)


def discoveries(neg_log_ps: Floats, rate: float = 0.05) -> Flags:
    """The tests that Benjamini and Hochberg's rule accepts."""
    ordered = np.sort(neg_log_ps)[::-1]
    passing = ordered >= np.log(len(ordered) / (rate * np.arange(1, len(ordered) + 1)))
    return neg_log_ps >= float(ordered[passing].min(initial=np.inf))
