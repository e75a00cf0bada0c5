"""Finds groups of up to three conditions whose outcome is beyond what the search gives by chance.

It is subgroup discovery by beam search, with Klösgen's (1996) quality √n·(mean − overall mean), and
sequential covering. Each test has Bonferroni's correction for all the groups that could have been
chosen. docs/methods.md has the reasons.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np

from dashboard.model.counts import Flags, Floats
from dashboard.model.sums import Sums
from dashboard.stats.drivers.cube import Cube
from dashboard.stats.drivers.cuts import best_cuts
from dashboard.stats.far_tail import far_tail_score, neg_log_p
from dashboard.stats.inference import Z_95, Estimate

CHANCE_BY_LENGTH = (0.015, 0.006, 0.004)
"""That a list gets a false group of one, two or three conditions. Both lists make 5%."""
_PADDING_CHANCE = 0.005
"""That a true group gets a false condition, or is followed by a false group."""
_BEAM_WIDTH = 8
_MAX_CHECKED = 8
"""The candidates that are tested in full for each place in a list."""
MAX_LISTED = 5
_RESERVED_FOR_SINGLES = 2
"""A sound short group must not be crowded out by its own longer forms."""
_PROMISING_Z = 2.5
"""A further condition with a lower score is not followed up."""
_CLEARLY_APART_Z = 3
_MAX_SHARE = 0.9
"""A group that holds more of the rows says no more than the overall value does."""


@dataclass(frozen=True)
class Cut:
    """A condition: the classes of one dimension that a group holds."""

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
    """The score of the last condition."""
    rank: tuple[float, int, int]
    """By the root of its size times its gap to everyone. Ties go to the earlier dimension."""


Retest = Callable[[Conditions, Sequence[Conditions]], float]
"""Gives the one-sided −ln p of a group against the rest, without the rows of some other groups."""


class Search:
    def __init__(
        self, cube: Cube, dimensions: int, sign: int, min_size: float, retest: Retest | None = None
    ) -> None:
        """`dimensions` is how many the cube's were chosen from. `sign` is 1 for high groups.

        The cube has no folds, so with clusters a group must also pass the `retest`.
        """
        self._retest = retest
        self._covering: list[Conditions] = []
        """The groups that were found so far."""
        self._cube = cube
        self._dimension_count = dimensions
        self._sign = sign
        self._min_size = min_size
        self._everyone = self._uncovered = cube.sums.total()
        self._uncovered_cells = np.ones(len(cube.sums.sum_w), dtype=bool)
        """The cells that are in no group yet. `_uncovered` adds them up."""
        self._cells_of_cut: dict[Cut, Flags] = {}

    def groups(self, seeds: Sequence[Cut] = ()) -> list[Group]:
        """Each is the best among the rows that the earlier ones leave.

        `seeds` are conditions that say nothing alone, but may together with another.
        """
        listed: list[Group] = []
        for _ in range(MAX_LISTED):
            checked = map(self._checked, self._candidates(seeds)[:_MAX_CHECKED])
            if (group := next(filter(None, checked), None)) is None:
                break
            for i, earlier in enumerate(listed):
                if self._widens(group, earlier):
                    listed[i] = replace(group, added=group.added + earlier.added)
                    break
            else:
                listed.append(group)
            self._covering.append(group.conditions)
            self._uncovered_cells &= ~self._cells(group.conditions)
            self._uncovered = self._uncovered - group.added
            self._cells_of_cut.clear()
        return listed

    def _widens(self, group: Group, earlier: Group) -> bool:
        """Whether it is the earlier group with a threshold moved, over rows that are much alike."""
        dimensions = {cut.dimension for cut in (*group.conditions, *earlier.conditions)}
        outside = self._cells(earlier.conditions) & ~self._cells(group.conditions)
        alike = self._score(earlier.added, group.added, group.conditions) < _CLEARLY_APART_Z
        return bool(len(dimensions) == 1 and alike and not outside.any())

    def _candidates(self, seeds: Sequence[Cut]) -> list[Conditions]:
        singles = self._extended([()])
        pairs = self._extended(
            [c.conditions for c in singles[:_BEAM_WIDTH]] + [(s,) for s in seeds]
        )
        candidates = [
            *singles,
            *pairs,
            *self._extended([c.conditions for c in pairs[:_BEAM_WIDTH]]),
        ]
        candidates.sort(key=lambda candidate: candidate.rank)
        justified = [c for c in candidates if self._is_justified(c.conditions[-1], c.z)]
        singles_kept = [c for c in justified if len(c.conditions) == 1][:_RESERVED_FOR_SINGLES]
        kept = {
            *[c for c in justified if c not in singles_kept][: _MAX_CHECKED - len(singles_kept)],
            *singles_kept,
        }
        return [candidate.conditions for candidate in justified if candidate in kept]

    def _extended(self, parents: Sequence[Conditions]) -> list[_Candidate]:
        """Each parent with its best condition on each dimension, the best first."""
        if not parents:
            return []
        candidates = dict[frozenset[Cut], _Candidate]()
        by_class = self._cube.all_classes(self._uncovered_cells & self._cells(p) for p in parents)
        tables = [
            classes.with_variance_times(scale.design_effect)
            for classes, scale in zip(by_class, self._cube.scales, strict=True)
        ]
        for scale, dimensions in self._cube.alike:
            classes = self._everyone.with_terms(np.hstack([tables[i].terms for i in dimensions]))
            cuts = best_cuts(scale, classes, self._sign, self._min_size)
            gaps = Estimate(cuts.inside).centred_mean - Estimate(self._everyone).centred_mean
            qualities = self._sign * gaps * np.sqrt(cuts.inside.sum_w.clip(0))
            for i, (dimension, parent) in enumerate(product(dimensions, parents)):
                fresh = scale.ordered or all(cut.dimension != dimension for cut in parent)
                if fresh and cuts.z[i] > (_PROMISING_Z if parent else 0):
                    conditions = (*parent, Cut(dimension, tuple(cuts.chosen[i].tolist())))
                    rank = -float(f"{qualities[i]:.9g}"), len(conditions), dimension
                    candidate = _Candidate(conditions, cuts.z[i], rank)
                    candidates.setdefault(frozenset(conditions), candidate)
        return sorted(candidates.values(), key=lambda candidate: candidate.rank)

    def _checked(self, conditions: Conditions) -> Group | None:
        """The group with each condition at its best given the others, if it then holds."""
        cube, sign = self._cube, self._sign
        for index in range(len(conditions) - 1):
            dimension, others = conditions[index].dimension, _without(conditions, index)
            classes = cube.classes(dimension, [self._uncovered_cells & self._cells(others)])
            scale = cube.scales[dimension]
            classes = classes.with_variance_times(scale.design_effect)
            cuts = best_cuts(scale, classes, sign, self._min_size)
            if not cuts.z[0]:
                return None
            cut = Cut(dimension, tuple(cuts.chosen[0].tolist()))
            conditions = (*others[:index], cut, *others[index:])
        gains = []
        for index, cut in enumerate(conditions):
            parent = self._cells(_without(conditions, index))
            classes = cube.classes(cut.dimension, [self._uncovered_cells & parent, parent])
            inside = classes.with_terms(classes.terms @ cut.chosen)
            outside = classes.total() - inside
            among_open, among_all = self._score(inside, outside, (cut,))
            if not self._is_justified(cut, among_open) or among_all < Z_95:
                return None
            gains.append(self._explained(inside[1], outside[1]))
        group = Group(conditions, inside[1], inside[0], gains)
        return group if self._stands_out(group) else None

    def _is_justified(self, cut: Cut, z: float) -> bool:
        cost = self._cost(cut) + math.log(self._dimension_count / _PADDING_CHANCE)
        return z > Z_95 and bool(neg_log_p(np.array(z)) >= cost)

    def _stands_out(self, group: Group) -> bool:
        length, sign, everyone = len(group.conditions), self._sign, self._everyone
        tries = math.comb(self._dimension_count + length - 1, length)
        cost = sum(map(self._cost, group.conditions))
        chance = CHANCE_BY_LENGTH[length - 1]
        if not self._uncovered_cells.all():
            chance *= _PADDING_CHANCE / sum(CHANCE_BY_LENGTH)
        cost += math.log(tries / chance)
        added, whole = group.added, group.whole
        beyond = sign * (Estimate(added).centred_mean - Estimate(everyone).centred_mean) > 0
        # A second driver's own rows can lie just under an average that the first has raised.
        near = length == 1 and added.sum_w < self._uncovered.sum_w / 2
        conditions = group.conditions
        near = near and self._score(added, everyone - added, conditions) > -Z_95
        return bool(
            neg_log_p(self._score(added, self._uncovered - added, conditions)) >= cost
            and self._score(whole, everyone - whole, conditions) >= Z_95
            and (beyond or near)
            and self._min_size <= whole.sum_w <= _MAX_SHARE * everyone.sum_w
            and (self._retest is None or self._retest(conditions, self._covering) >= cost)
        )

    def _score(self, inside: Sums, outside: Sums, conditions: Conditions) -> Floats:
        """The far-tail score in the direction sought, under the largest design effect."""
        effect = max(self._cube.scales[cut.dimension].design_effect for cut in conditions)
        sides = inside.with_variance_times(effect), outside.with_variance_times(effect)
        return self._sign * far_tail_score(*sides)

    def _cost(self, cut: Cut) -> float:
        return self._cube.scales[cut.dimension].cost(cut.chosen)

    def _explained(self, inside: Sums, outside: Sums) -> float:
        gap = Estimate(inside).centred_mean - Estimate(outside).centred_mean
        between = gap**2 * inside.sum_w * outside.sum_w / (inside.sum_w + outside.sum_w)
        return float(between / self._everyone.sum_w / Estimate(self._everyone).variance)

    def _cells(self, conditions: Conditions) -> Flags:
        for cut in (cut for cut in conditions if cut not in self._cells_of_cut):
            self._cells_of_cut[cut] = self._cube.meeting(cut.dimension, cut.chosen)
        met = (self._cells_of_cut[cut] for cut in conditions)
        return reduce(np.logical_and, met, np.ones(len(self._uncovered_cells), dtype=bool))


def _without(conditions: Conditions, index: int) -> Conditions:
    return conditions[:index] + conditions[index + 1 :]
