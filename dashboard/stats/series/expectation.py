"""Each period's expected value and range, from the series' own growth, seasons and scatter."""

import hashlib
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.stats.series.bands import Band, Judge
from dashboard.stats.series.observations import can_be_judged, observations_of
from dashboard.stats.series.regression import Fit, Points, Structure, cycle_block
from dashboard.stats.series.selection import best_fit

MIN_PERIODS = 6
"""Fewer don't show how much a series usually varies."""
_MIN_PERIODS_FOR_STEADY = 8
_STEADY_SCATTER = 0.5
"""A series is steady if it varies by under this share of what its rows suggest."""
_MAX_ROUNDS = 4
_MIN_RELATIVE_ERROR = 1e-4
_MAD_OF_DIFFERENCE = 0.954
"""The median absolute difference of two normal values, in standard deviations."""
_ROUNDING_ERROR = 1e-9
_REMEMBERED_PERIODS = 2000
"""Of all the fits that are kept. A period takes up to 2 kB."""


@dataclass(frozen=True)
class Move:
    """How a term changes a typical period's value."""

    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Expectation:
    """Its arrays have an entry for every period, which is NaN where it isn't judged."""

    _judge: Judge
    _fit: Fit
    _positions: Sequence[Ints]
    """For each cycle that the fit could have, the caller's positions that occur."""
    _cycle_indices: Sequence[int]
    """The caller's index of each."""
    _period_count: int
    _first: int = 0
    _is_shown: Flags | None = None
    """These two make it a `window`."""

    def window(self, first: int, is_shown: Flags) -> "Expectation":
        """Narrow it to the periods from `first` on, and judge only those that are shown in full."""
        return replace(self, _first=first, _is_shown=is_shown)

    @cached_property
    def band(self) -> Band:
        """Where a new level starts, the band is still that of the old one."""
        judge, fit, shifts = self._judge, self._fit, list(self._fit.structure.shifts)
        back = np.zeros(len(fit.points.y))
        back[shifts] = -fit.coefficients("shifts")
        band = judge.band(fit, back)
        if subtle := [i for i in shifts if band.excess(judge.observations.values)[i] <= 1]:
            # Only its lasting shows such a shift, so its range is that of the level itself.
            _, variances = fit.left_out()
            variances[subtle] = fit.variances("shifts")[[shifts.index(i) for i in subtle]]
            band = replace(judge, is_steady=True).band(fit, back, variances).only_at(subtle, band)
        lowest, highest = judge.observations.bounds
        bounded = (end.clip(lowest, highest) for end in (band.expected, band.low, band.high))
        figures = map(self._in_all_periods, (*bounded, band.errors))
        if (is_shown := self._is_shown) is None:
            return Band(*figures)
        return Band(
            *(np.where(is_shown, f[self._first :][: len(is_shown)], np.nan) for f in figures)
        )

    def is_outside(self, values: Floats) -> Flags:
        low, high = self.band.low, self.band.high
        slack = _ROUNDING_ERROR * np.maximum(np.abs(low), np.abs(high))
        return (values < low - slack) | (values > high + slack)

    @property
    def is_steady(self) -> bool:
        """Its rows are no sample, as in a table of totals, so only its own variation judges it."""
        return self._judge.is_steady and len(self._fit.points.y) >= _MIN_PERIODS_FOR_STEADY

    @property
    def is_relative(self) -> bool:
        return self._judge.observations.is_relative

    @property
    def memory(self) -> float:
        return self._fit.structure.memory

    @property
    def span(self) -> int:
        """The steps from the first period that is judged to the last."""
        return int(np.ptp(self._fit.points.times))

    @property
    def growth(self) -> Move | None:
        """Over the whole `span`."""
        if not self._fit.structure.has_slope:
            return None
        [slope] = self._fit.coefficients("slope")
        return self._move(self._typical_level - slope / 2, self._typical_level + slope / 2)

    @cached_property
    def shifts(self) -> dict[int, Move]:
        """By the index of the period in which each starts."""
        fit, moves = self._fit, {}
        for point, size in zip(fit.structure.shifts, fit.coefficients("shifts"), strict=True):
            level, index = self._levels[point], int(fit.points.times[point]) - self._first
            if self._is_shown is None or index in np.flatnonzero(self._is_shown):
                moves[index] = self._move(level - size, level)
        return moves

    @cached_property
    def seasons(self) -> dict[int, dict[int, Move]]:
        """By the caller's index of each cycle that it has, each position against the usual one."""
        seasons, level = {}, self._typical_level
        for index in self._fit.structure.cycles:
            effects = np.append(0, self._fit.coefficients(cycle_block(index)))
            moves = (self._move(level, level + effect) for effect in effects - np.median(effects))
            positions = self._positions[index].tolist()
            seasons[self._cycle_indices[index]] = dict(zip(positions, moves, strict=True))
        return seasons

    def z_of_change(self, before: Sequence[int], after: Sequence[int]) -> float:
        """Say how far some periods lie from others, beyond what growth and seasons give."""
        fit, points = self._fit, self._fit.points
        residuals = points.y - fit.part("slope") - self._seasonal_parts
        ends = [np.searchsorted(points.times - self._first, periods) for periods in (before, after)]
        chosen = np.concatenate(ends)
        weights = np.concatenate(
            [np.full(len(e), s / len(e)) for s, e in zip((-1, 1), ends, strict=True)]
        )
        lags = np.abs(np.subtract.outer(points.times[chosen], points.times[chosen]))
        errors = weights * points.errors[chosen]
        variance = max(fit.scale, points.min_scale) * errors @ self.memory**lags @ errors
        return float(weights @ residuals[chosen] / max(np.sqrt(variance), self._judge.min_error))

    @cached_property
    def _seasonal_parts(self) -> Floats:
        parts = [self._fit.part(cycle_block(index)) for index in self._fit.structure.cycles]
        return sum(parts, np.zeros(len(self._fit.points.y)))

    @cached_property
    def _levels(self) -> Floats:
        """On the scale, as if each period had the usual place in its seasons."""
        fit = self._fit
        trend = fit.part("level") + fit.part("slope") + fit.part("shifts")
        return trend + np.median(self._seasonal_parts)

    @property
    def _typical_level(self) -> float:
        return float(self._levels.mean())

    def _move(self, start: float, end: float) -> Move:
        count, observations = len(self._fit.points.y), self._judge.observations
        return Move(
            *(float(observations.from_scale(np.full(count, y)).mean()) for y in (start, end))
        )

    def _in_all_periods(self, of_points: Floats) -> Floats:
        values = np.full(self._period_count, np.nan)
        values[self._fit.points.times] = of_points
        return values


def _key_of_series(sums: Sums, *other_arguments: object) -> bytes:
    stored = [getattr(sums, field.name) for field in fields(sums)]
    return hashlib.sha256(pickle.dumps([stored, other_arguments])).digest()


def _periods_of(expectation: Expectation | None) -> int:
    return expectation.span + 1 if expectation else 1


# A board's headline, trend and waterfall all ask about the same series.
@cached(LRUCache(_REMEMBERED_PERIODS, _periods_of), _key_of_series, Lock())
def expectation_of(
    sums: Sums, lengths: Floats, judged: Flags, cycles: Sequence[Ints], of_amounts: bool
) -> Expectation | None:
    """Fit the `judged` periods of `sums`, if there are enough.

    A total is in proportion to the `lengths`. Each of the `cycles` has every period's position in
    a possible season. Only a series `of_amounts` can be steadier than chance.
    """
    times = np.flatnonzero(judged & can_be_judged(sums))
    if len(times) < MIN_PERIODS:
        return None
    observations = observations_of(sums[times], lengths[times], of_amounts)
    usable = [index for index, cycle in enumerate(cycles) if has_two_rounds(cycle[times])]
    numbered = [np.unique(cycles[index][times], return_inverse=True) for index in usable]
    positions, numbers = [seen for seen, _ in numbered], [inverse for _, inverse in numbered]
    y = observations.on_scale()
    size = 1 if observations.is_relative else max(np.abs(y).max(), _ROUNDING_ERROR)
    judge = Judge(observations, True, _MIN_RELATIVE_ERROR * size)
    if of_amounts:
        fit = _fitted(judge, times, numbers)
        has_one_row_each = sums[times].cases.max() <= 1 or not observations.own_errors.any()
        scatter = np.nanmedian(judge.band(fit).errors)
        if has_one_row_each or scatter < _STEADY_SCATTER * np.median(observations.own_errors):
            return Expectation(judge, fit, positions, usable, len(judged))
    judge = replace(judge, is_steady=False)
    return Expectation(judge, _fitted(judge, times, numbers), positions, usable, len(judged))


def has_two_rounds(positions: Ints) -> bool:
    """Whether a season could be learnt: all of its positions but one come twice or more."""
    counts = np.unique(positions, return_counts=True)[1]
    is_repeated = np.count_nonzero(counts < 2) <= 1 and len(counts) > 1
    # The days of one month are many, but they are one round of it.
    runs = 1 + np.count_nonzero(np.diff(positions))
    return bool(is_repeated and runs >= 2 * len(counts) - 1)


def _fitted(judge: Judge, times: Ints, cycles: Sequence[Ints]) -> Fit:
    """Choose the structure, take out the outliers, and weigh the periods anew, until all stand."""
    observations = judge.observations
    y = observations.on_scale()
    expected = observations.from_scale((y + np.median(y)) / 2)
    variance = (np.median(np.abs(np.diff(y))) / _MAD_OF_DIFFERENCE) ** 2
    structure = Structure()
    for round_number in range(_MAX_ROUNDS):
        noise = np.full(len(y), judge.min_error**2)
        if not judge.is_steady:
            noise += observations.noise(expected) / observations.gradient(expected) ** 2
        variances = noise + max(0, variance - np.median(noise))
        points = Points(y, times, np.sqrt(variances), float(np.median(noise / variances)), cycles)
        chosen = best_fit(points, structure).structure
        fit = judge.outliers(points, chosen)
        if round_number and fit.structure == structure:
            break
        # An event that is yet to be found must not pass for scatter that all periods share.
        lowest_scale = np.nanmin(fit.scales_without_each(), initial=fit.scale)
        structure, variance = fit.structure, lowest_scale * np.median(variances)
        residuals, _ = fit.left_out()
        expected = observations.from_scale(y - np.nan_to_num(residuals))
    return fit
