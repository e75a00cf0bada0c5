"""Chooses a series' growth, seasons, level shifts and memory, by a penalised likelihood."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from dashboard.stats.series.regression import Fit, Points, Structure, cycle_block

_MEMORIES = (0, 0.4, 0.7, 0.9, 0.98)
_MEMORY_PENALTY = 3
_TERM_DEVIATIONS = 3.5
"""Some terms are taken if they gain so many deviations more than chance gives, and 2 besides."""
_SHIFT_PENALTY = 8
"""On top of 2 ln n, for the choice of its date."""
_MAX_SHIFTS = 5
_MIN_F_OF_SEASON = 2.7
"""The 5% point of F for twelve months in two years."""
_MIN_POINTS_FOR_MEMORY = 12


def best_fit(points: Points, start: Structure) -> Fit:
    """From `start`, add or drop one term after another, for as long as that helps."""
    memories = _MEMORIES if len(points.y) >= _MIN_POINTS_FOR_MEMORY else _MEMORIES[:1]

    @cache
    def fits(structure: Structure) -> list[Fit]:
        return [Fit(points, replace(structure, memory=memory)) for memory in memories]

    def neighbours(structure: Structure) -> Iterator[Structure]:
        other_slope = replace(structure, has_slope=not structure.has_slope)
        yield other_slope
        for index in range(len(points.cycles)):
            yield replace(structure, cycles=tuple(sorted({*structure.cycles} ^ {index})))
        # A line and a shift can pass for each other, so each is also tried in the other's place.
        for base in (structure, other_slope):
            for shift in base.shifts:
                yield replace(base, shifts=tuple(other for other in base.shifts if other != shift))
            if len(base.shifts) < _MAX_SHIFTS:
                without_memory, best = fits(base)[0], min(fits(base), key=_score)
                for shift in filter(
                    None, {without_memory.likeliest_shift(), best.likeliest_shift()}
                ):
                    yield replace(base, shifts=tuple(sorted((*base.shifts, shift))))

    current = min(fits(replace(start, memory=0)), key=_score)
    while True:
        options = neighbours(replace(current.structure, memory=0))
        candidates = sorted((fit for option in options for fit in fits(option)), key=_score)
        better = (fit for fit in candidates if _score(fit) < _score(current))
        best = next((fit for fit in better if _seasons_repeat(fit)), None)
        if best is None:
            return current
        current = best


def _seasons_repeat(fit: Fit) -> bool:
    """One odd March among days is many odd points, but it is no season.

    So a one-way analysis of variance sets the positions against the scatter of their own runs.
    """
    for index in fit.structure.cycles:
        positions = fit.points.cycles[index]
        starts = np.flatnonzero(np.diff(positions, prepend=-1))
        if 2 * len(starts) > len(positions):
            continue
        effects = fit.points.y - fit.fitted + fit.part(cycle_block(index))
        run_means = np.add.reduceat(effects, starts) / np.diff(starts, append=len(positions))
        of_runs, count = positions[starts], int(positions.max()) + 1
        means = (np.bincount(of_runs, run_means) / np.bincount(of_runs))[of_runs]
        between = ((means - run_means.mean()) ** 2).sum() / (count - 1)
        within = ((run_means - means) ** 2).sum() / max(1, len(starts) - count)
        if between < _MIN_F_OF_SEASON * within:
            return False
    return True


def _score(fit: Fit) -> float:
    structure, points = fit.structure, fit.points
    penalty = sum(_penalty(int(points.cycles[index].max())) for index in structure.cycles)
    penalty += len(structure.shifts) * (_SHIFT_PENALTY + 2 * math.log(len(points.y)))
    if structure.has_slope:
        penalty += _penalty(1)
    if structure.memory:
        penalty += _MEMORY_PENALTY
    return fit.deviance + penalty


def _penalty(term_count: int) -> float:
    """About the 0.5% point of χ² with so many degrees of freedom."""
    return term_count + _TERM_DEVIATIONS * math.sqrt(2 * term_count) + 2
