"""The dimensions by their link with an outcome. What chance could give counts as no link."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.stats.drivers.strengths import Link
from dashboard.stats.inference import ALPHA

_CHANCE = 0.01
_CHANCE_IF_NO_LINK_ALONE = 0.001
"""For the own strength of a dimension that shows nothing alone, over all dimensions."""
_STANDS_IN_BELOW = 0.2
"""A dimension that keeps less of its strength beside the others is a proxy."""


@dataclass(frozen=True)
class Ranked:
    name: str
    strength: float
    own_strength: float
    """What is left with the others held constant."""
    source: str | None
    """The dimension that it mostly stands in for."""


def beyond_chance(factors: Sequence[Factor]) -> set[str]:
    """Name the dimensions whose link stands under Holm's (1979) step-down rule."""
    sure: set[str] = set()
    for factor in sorted(factors, key=lambda factor: -factor.link.neg_log_p):
        if factor.link.neg_log_p < math.log((len(factors) - len(sure)) / _CHANCE):
            break
        sure.add(factor.name)
    return sure


def ranking(
    factors: Sequence[Factor],
    sure: set[str],
    own_links: Mapping[str, Link],
    gains: Mapping[str, float],
    sources: Mapping[str, str],
) -> list[Ranked]:
    """`gains` has the variance that each explains as a condition of a listed group."""
    ranked = []
    for factor in factors:
        name, own_link = factor.name, own_links.get(factor.name, Link(0, 0))
        threshold = -math.log(ALPHA if name in sure else _CHANCE_IF_NO_LINK_ALONE / len(factors))
        strength = factor.link.strength if name in sure else 0.0
        own_strength = own_link.strength if own_link.neg_log_p >= threshold else 0.0
        if name not in sure:
            # A sum of effects can't show what matters only in combination.
            own_strength = max(own_strength, math.sqrt(gains.get(name, 0)))
        source = sources.get(name) if own_strength < _STANDS_IN_BELOW * strength else None
        ranked.append(Ranked(name, strength, own_strength, source if source in sure else None))
    return sorted(ranked, key=lambda r: (-round(r.strength, 9), -round(r.own_strength, 9)))
