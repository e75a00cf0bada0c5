"""Finds groups of up to three conditions whose outcome is beyond what the search gives by chance.

docs/methods.md has the reasons for the tests.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np

from dashboard.model.counts import Flags
from dashboard.model.sums import Sums
from dashboard.stats.chance import neg_log_p
from dashboard.stats.drivers.cube import Cube
from dashboard.stats.drivers.cuts import best_cuts
from dashboard.stats.estimates import Estimate, z_scores
from dashboard.stats.proportions import Z

CHANCE_BY_LENGTH = (0.015, 0.006, 0.004)
"""That a list gets a false group of one, two or three conditions. Both lists make 5%."""
_PADDING_CHANCE = 0.005
"""That a true group gets a false condition, or is followed by a false group."""
_BEAM, _CHECKED, _LISTED = 8, 8, 5
_PROMISING_Z, _CLEARLY_APART = 2.5, 3
_MAX_SHARE = 0.9


@dataclass(frozen=True)
class Cut:
    """A condition."""

    dimension: int
    classes: tuple[bool, ...]

    @property
    def chosen(self) -> Flags:
        return np.array(self.classes)


Conditions = tuple[Cut, ...]


@dataclass(frozen=True, eq=False)
class Group:
    conditions: Conditions
    whole: Sums
    added: Sums
    """Its rows that are in no earlier group."""
    gains: Sequence[float]
    """For each condition, the share of the outcome's variance that it explains given the others."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    conditions: Conditions
    z: float
    """Of the last condition."""
    rank: tuple[float, int, int]
    """By the root of its size times its gap to everyone. Ties go to the earlier dimension."""


class Search:
    def __init__(self, cube: Cube, dimensions: int, sign: int, least: float) -> None:
        """`dimensions` is how many the cube's were chosen from. `sign` is 1 for high groups."""
        self._cube, self._dimensions, self._sign, self._least = cube, dimensions, sign, least
        self._everyone = self._left = cube.sums.total()
        self._open = np.ones(len(cube.sums.size), dtype=bool)
        """The cells that are in no group yet. `_left` adds them up."""
        self._met: dict[Cut, Flags] = {}

    def groups(self, seeds: Sequence[Cut] = ()) -> list[Group]:
        """Each is the best among the rows that the earlier ones leave.

        `seeds` are conditions that say nothing alone, but may together with another.
        """
        listed: list[Group] = []
        for _ in range(_LISTED):
            checked = map(self._checked, self._candidates(seeds)[:_CHECKED])
            if (group := next(filter(None, checked), None)) is None:
                break
            for i, earlier in enumerate(listed):
                if self._widens(group, earlier):
                    both = group.added.with_terms(group.added.terms + earlier.added.terms)
                    listed[i] = replace(group, added=both)
                    break
            else:
                listed.append(group)
            self._open &= ~self._cells(group.conditions)
            self._left = self._left - group.added
            self._met.clear()
        return listed

    def _widens(self, group: Group, earlier: Group) -> bool:
        """Whether it is the earlier group with a threshold moved, over rows that are much alike."""
        own, other = ({cut.dimension for cut in each.conditions} for each in (group, earlier))
        outside = self._cells(earlier.conditions) & ~self._cells(group.conditions)
        alike = self._sign * z_scores(earlier.added, group.added) < _CLEARLY_APART
        return bool(len(own | other) == 1 and alike and not outside.any())

    def _candidates(self, seeds: Sequence[Cut]) -> list[Conditions]:
        singles = self._extended([()])
        pairs = self._extended([c.conditions for c in singles[:_BEAM]] + [(s,) for s in seeds])
        found = [*singles, *pairs, *self._extended([c.conditions for c in pairs[:_BEAM]])]
        found.sort(key=lambda candidate: candidate.rank)
        earning = [c for c in found if self._earns(c.conditions[-1], c.z)]
        # A sound short group must not be crowded out by its own longer forms.
        best = [c for c in earning if len(c.conditions) == 1][:2]
        kept = {*[c for c in earning if c not in best][: _CHECKED - len(best)], *best}
        return [candidate.conditions for candidate in earning if candidate in kept]

    def _extended(self, parents: Sequence[Conditions]) -> list[_Candidate]:
        """Each parent with its best condition on each dimension, the best first."""
        if not parents:
            return []
        found = dict[frozenset[Cut], _Candidate]()
        tables = self._cube.all_classes(self._open & self._cells(p) for p in parents)
        for scale, dimensions in self._cube.alike:
            classes = self._everyone.with_terms(np.hstack([tables[i].terms for i in dimensions]))
            cuts = best_cuts(scale, classes, self._sign, self._least)
            gaps = Estimate(cuts.inside).centred - Estimate(self._everyone).centred
            qualities = self._sign * gaps * np.sqrt(cuts.inside.size)
            for i, (dimension, parent) in enumerate(product(dimensions, parents)):
                fresh = scale.ordered or all(cut.dimension != dimension for cut in parent)
                if fresh and cuts.z[i] > (_PROMISING_Z if parent else 0):
                    conditions = (*parent, Cut(dimension, tuple(cuts.chosen[i].tolist())))
                    rank = -float(f"{qualities[i]:.9g}"), len(conditions), dimension
                    candidate = _Candidate(conditions, cuts.z[i], rank)
                    found.setdefault(frozenset(conditions), candidate)
        return sorted(found.values(), key=lambda candidate: candidate.rank)

    def _checked(self, conditions: Conditions) -> Group | None:
        """The group with each condition at its best given the others, if it then holds."""
        cube, sign = self._cube, self._sign
        for place in range(len(conditions) - 1):
            dimension, others = conditions[place].dimension, _without(conditions, place)
            classes = cube.classes(dimension, [self._open & self._cells(others)])
            cuts = best_cuts(cube.scales[dimension], classes, sign, self._least)
            if not cuts.z[0]:
                return None
            cut = Cut(dimension, tuple(cuts.chosen[0].tolist()))
            conditions = (*others[:place], cut, *others[place:])
        gains = []
        for place, cut in enumerate(conditions):
            parent = self._cells(_without(conditions, place))
            classes = cube.classes(cut.dimension, [self._open & parent, parent])
            inside = classes.with_terms(classes.terms @ cut.chosen)
            outside = classes.total() - inside
            among_open, among_all = sign * z_scores(inside, outside)
            if not self._earns(cut, among_open) or among_all < Z:
                return None
            gains.append(self._explained(inside[1], outside[1]))
        group = Group(conditions, inside[1], inside[0], gains)
        return group if self._stands_out(group) else None

    def _earns(self, cut: Cut, z: float) -> bool:
        cost = self._cost(cut) + math.log(self._dimensions / _PADDING_CHANCE)
        return z > Z and bool(neg_log_p(np.array(z)) >= cost)

    def _stands_out(self, group: Group) -> bool:
        length, sign, everyone = len(group.conditions), self._sign, self._everyone
        tries = math.comb(self._dimensions + length - 1, length)
        cost = sum(map(self._cost, group.conditions))
        chance = CHANCE_BY_LENGTH[length - 1]
        if not self._open.all():
            chance *= _PADDING_CHANCE / sum(CHANCE_BY_LENGTH)
        cost += math.log(tries / chance)
        added, whole = group.added, group.whole
        beyond = sign * (Estimate(added).centred - Estimate(everyone).centred) > 0
        # A second driver's own rows can lie just under an average that the first has raised.
        near = length == 1 and added.size < self._left.size / 2
        near = near and sign * z_scores(added, everyone - added) > -Z
        return bool(
            neg_log_p(sign * z_scores(added, self._left - added)) >= cost
            and sign * z_scores(whole, everyone - whole) >= Z
            and (beyond or near)
            and self._least <= whole.size <= _MAX_SHARE * everyone.size
        )

    def _cost(self, cut: Cut) -> float:
        return self._cube.scales[cut.dimension].cost(cut.chosen)

    def _explained(self, inside: Sums, outside: Sums) -> float:
        gap = Estimate(inside).centred - Estimate(outside).centred
        between = gap**2 * inside.size * outside.size / (inside.size + outside.size)
        return float(between / self._everyone.size / Estimate(self._everyone).variance)

    def _cells(self, conditions: Conditions) -> Flags:
        for cut in (cut for cut in conditions if cut not in self._met):
            self._met[cut] = self._cube.meeting(cut.dimension, cut.chosen)
        met = (self._met[cut] for cut in conditions)
        return reduce(np.logical_and, met, np.ones(len(self._open), dtype=bool))


def _without(conditions: Conditions, place: int) -> Conditions:
    return conditions[:place] + conditions[place + 1 :]
