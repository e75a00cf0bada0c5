"""Turns the classes that a group holds into a condition of the view."""

import math
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.model.counts import Flags
from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.periods import Days, Period
from dashboard.model.view import Condition, Key, View


@dataclass(frozen=True)
class Chosen:
    condition: Condition
    """In its shortest form."""
    keys: tuple[Key, ...]
    """All that it holds."""


def condition_of(factor: Factor, chosen: Flags, view: View) -> Chosen:
    present = factor.sums.size > 0
    held = np.flatnonzero(chosen & present)
    keys = tuple(key for i in held for key in factor.classes[i].keys)
    in_range = factor.coded.dimension.binned and held[-1] < factor.ordered
    if in_range and (factor.edges or len(keys) > 1):
        before, after = present[: held[0]].any(), present[held[-1] + 1 : factor.ordered].any()
        first = factor.classes[held[0]].keys[0] if before else None
        following = factor.classes[held[-1] + 1].keys[0] if after else None
        if before or after:
            number = factor.column.kind == "number"
            keys = (
                _span(first, following, factor.name, view) if number else _days(first, following),
            )
    others = tuple(key for i in np.flatnonzero(present & ~chosen) for key in factor.classes[i].keys)
    if in_range and others == (None,):
        return Chosen(
            Condition(dimension=factor.name, keys=others, negated=True),
            ("..",) if factor.edges else keys,
        )
    if len(keys) > max(4 if len(others) > 1 else 2, len(others)) and not factor.ordered:
        return Chosen(Condition(dimension=factor.name, keys=others, negated=True), keys)
    return Chosen(Condition(dimension=factor.name, keys=keys), keys)


def _span(first: Key, following: Key, name: str, view: View) -> str:
    """An open end stops where a filter on the same number does."""
    low, high = (Span.parse(key) if key else None for key in (first, following))
    ends = [low.low if low else -math.inf, high.low if high else math.inf]
    for own in (c for c in view.filters if c.dimension == name and not c.negated):
        if len(own.keys) == 1 and own.keys[0] and (kept := Span.parse(own.keys[0])):
            ends = [max(ends[0], kept.low), min(ends[1], kept.high)]
    return Span(*ends).key


def _days(first: Key, following: Key) -> str:
    start, after = (Period.parse(key) if key else None for key in (first, following))
    last = after.first_day - timedelta(1) if after else None
    return Days(start.first_day if start else None, last).key
