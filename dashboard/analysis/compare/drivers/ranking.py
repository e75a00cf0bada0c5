"""The dimensions by their link with an outcome. What chance could give counts as no link."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.stats.drivers.strengths import Link

_CHANCE = 0.01
_STANDS_IN_BELOW = 0.2


@dataclass(frozen=True)
class Ranked:
    name: str
    strength: float
    own_strength: float
    """With the others held constant."""
    source: str | None
    """The dimension that it mostly stands in for."""


def beyond_chance(factors: Sequence[Factor]) -> set[str]:
    """By Holm's rule."""
    found: set[str] = set()
    for factor in sorted(factors, key=lambda factor: -factor.link.neg_log_p):
        if factor.link.neg_log_p < math.log((len(factors) - len(found)) / _CHANCE):
            break
        found.add(factor.name)
    return found


def ranking(
    factors: Sequence[Factor],
    sure: set[str],
    own: Mapping[str, Link],
    gains: Mapping[str, float],
    sources: Mapping[str, str],
) -> list[Ranked]:
    """`gains` has the variance that each explains as a condition of a listed group."""
    found = []
    for factor in factors:
        name, beside = factor.name, own.get(factor.name, Link(0, 0))
        threshold = math.log(1 / 0.05 if name in sure else len(factors) / 0.001)
        strength, left = factor.link.strength * (name in sure), 0.0
        if beside.neg_log_p >= threshold:
            left = beside.strength
        if name not in sure:
            # A sum of effects can't show what matters only in combination.
            left = max(left, math.sqrt(gains.get(name, 0)))
        source = sources.get(name) if left < _STANDS_IN_BELOW * strength else None
        found.append(Ranked(name, strength, left, source if source in sure else None))
    return sorted(found, key=lambda r: (-round(r.strength, 9), -round(r.own_strength, 9)))
