"""Intervals and tests for the difference between two shares. Arguments broadcast."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio

Z = 1.959963984540054
"""For 95%."""
_EXACT_BELOW = 10


@dataclass(frozen=True, eq=False)
class Shares:
    values: Floats
    effective_n: Floats | float
    """The size of the sample that they are shares of."""

    def among(self, kept: Flags) -> "Shares":
        return Shares(self.values[kept], np.broadcast_to(self.effective_n, kept.shape)[kept])


def wilson(shares: Floats, effective_n: Floats | float, z: float = Z) -> tuple[Floats, Floats]:
    middle = (shares * effective_n + z**2 / 2) / (effective_n + z**2)
    half = (
        z
        * np.sqrt(effective_n * np.clip(shares * (1 - shares), 0, 1) + z**2 / 4)
        / (effective_n + z**2)
    )
    return middle - half, middle + half


def newcombe(a: Shares, b: Shares, z: float = Z) -> tuple[Floats, Floats]:
    """The interval of a − b, from the two Wilson intervals."""
    (a_low, a_high), (b_low, b_high) = (wilson(each.values, each.effective_n, z) for each in (a, b))
    difference = a.values - b.values
    return (
        difference - np.hypot(a.values - a_low, b_high - b.values),
        difference + np.hypot(a_high - a.values, b.values - b_low),
    )


def p_values(a: Shares, b: Shares) -> Floats:
    """Two-sided: the pooled z-test, or Fisher's exact test where a count under 10 is expected."""
    pooled = np.clip(
        (a.values * a.effective_n + b.values * b.effective_n) / (a.effective_n + b.effective_n),
        0,
        1,
    )
    error = np.sqrt(pooled * (1 - pooled) * (1 / a.effective_n + 1 / b.effective_n))
    found = np.array(
        [math.erfc(z / math.sqrt(2)) for z in ratio(np.abs(a.values - b.values), error)]
    )
    expected = np.minimum(pooled, 1 - pooled) * np.minimum(a.effective_n, b.effective_n)
    for i in np.flatnonzero(expected < _EXACT_BELOW):
        size_a, size_b = (round(np.broadcast_to(s.effective_n, found.shape)[i]) for s in (a, b))
        found[i] = _fisher(round(a.values[i] * size_a), round(b.values[i] * size_b), size_a, size_b)
    return found


def _fisher(hits_a: int, hits_b: int, size_a: int, size_b: int) -> float:
    hits = hits_a + hits_b
    possible = np.arange(max(0, hits - size_b), min(hits, size_a) + 1)
    # Each table's chance follows from that of the one with one hit fewer in the first group.
    k = possible[:-1].astype(float)
    steps = (size_a - k) * (hits - k) / ((k + 1) * (size_b - hits + k + 1))
    logs = np.append(0, np.cumsum(np.log(steps)))
    chances = np.exp(logs - logs.max())
    seen = chances[hits_a - possible[0]]
    return float(chances[chances <= seen * (1 + 1e-6)].sum() / chances.sum())


def benjamini_hochberg(p: Floats) -> Floats:
    order = np.argsort(p)[::-1]
    q = np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q
