"""A series' values with their noise, and the scale on which its growth and seasons add up."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.design_effects import effect_on_classes
from dashboard.stats.inference import Estimate

_MAX_ZERO_COUNTS = 0.1
"""A count with more zeros than this share has no useful logarithm."""
_MIN_RANGE_FOR_LOG = 1.5
"""An average grows in percent if it is positive, and its highest is so many times its lowest."""
_CLEAR_EVIDENCE = 10
"""The logarithm of the likelihood ratio from which such an average stays on the plain scale."""
_HALF_EVENT = 0.5
"""Added to a count before its logarithm is taken, which makes that finite and nearly unbiased."""


@dataclass(frozen=True, eq=False)
class Observations(ABC):
    """Its arrays have an entry for each period that is judged."""

    values: Floats
    own_errors: Floats
    """The standard errors that each period's own rows suggest."""

    @property
    @abstractmethod
    def is_relative(self) -> bool:
        """Whether a step on its scale is a change by a factor."""

    @abstractmethod
    def on_scale(self) -> Floats: ...

    @abstractmethod
    def from_scale(self, y: Floats) -> Floats: ...

    @abstractmethod
    def gradient(self, expected: Floats) -> Floats:
        """How much a value changes for one step on the scale."""

    @abstractmethod
    def noise(self, expected: Floats) -> Floats:
        """The variance that chance alone gives each value."""

    def skew(self, expected: Floats) -> Floats:
        """The third cumulant of that noise over its second."""
        return np.zeros_like(expected)

    @property
    def bounds(self) -> tuple[float, float]:
        return -np.inf, np.inf


@dataclass(frozen=True, eq=False)
class Rates(Observations):
    """They go on the logit scale, where a rate that is low grows by a factor."""

    n: Floats

    @property
    def is_relative(self) -> bool:
        return False

    def on_scale(self) -> Floats:
        events = self.values * self.n
        return np.log((events + _HALF_EVENT) / (self.n - events + _HALF_EVENT))

    def from_scale(self, y: Floats) -> Floats:
        rates: Floats = (1 + np.tanh(y / 2)) / 2
        return rates

    def gradient(self, expected: Floats) -> Floats:
        # A rate of 0 or 1 would vary by nothing.
        least = _HALF_EVENT / (self.n.sum() + 1)
        return (expected * (1 - expected)).clip(least)

    def noise(self, expected: Floats) -> Floats:
        return self.gradient(expected) / self.n

    def skew(self, expected: Floats) -> Floats:
        return (1 - 2 * expected) / self.n

    @property
    def bounds(self) -> tuple[float, float]:
        return 0, 1


@dataclass(frozen=True, eq=False)
class _Amounts(Observations, ABC):
    """They go on a logarithmic or on a plain scale, for each day of their period."""

    lengths: Floats
    is_logarithmic: bool
    offset: float

    @property
    def is_relative(self) -> bool:
        return self.is_logarithmic

    def on_scale(self) -> Floats:
        daily = (self.values + self.offset) / self.lengths
        return np.log(daily) if self.is_logarithmic else daily

    def from_scale(self, y: Floats) -> Floats:
        return (np.exp(y.clip(None, 700)) if self.is_logarithmic else y) * self.lengths

    def gradient(self, expected: Floats) -> Floats:
        return expected if self.is_logarithmic else self.lengths


@dataclass(frozen=True, eq=False)
class Totals(_Amounts):
    """Poisson numbers of rows, each of which adds about `typical_row`."""

    typical_row: float
    min_noise: Floats
    """One huge amount widens its own period's range, and is no event."""

    def noise(self, expected: Floats) -> Floats:
        least = _HALF_EVENT * self.typical_row / len(expected)
        noise: Floats = np.maximum(expected.clip(least) * self.typical_row, self.min_noise)
        return noise

    def skew(self, expected: Floats) -> Floats:
        return np.full(len(expected), self.typical_row)

    @property
    def bounds(self) -> tuple[float, float]:
        return 0, np.inf


@dataclass(frozen=True, eq=False)
class Levels(_Amounts):
    """Averages, ratios, percentiles, and totals that can be negative."""

    usual_errors: Floats
    """What is usual for a period's size, as a share of its value if the scale is logarithmic."""

    def noise(self, expected: Floats) -> Floats:
        usual = self.usual_errors * expected if self.is_logarithmic else self.usual_errors
        return np.maximum(usual, self.own_errors) ** 2


def observations_of(sums: Sums, lengths: Floats, of_amounts: bool) -> Observations:
    """`sums` are by period. `of_amounts` says whether the rows of a total differ in size."""
    effect = effect_on_classes(sums) if sums.can_be_pooled else 1
    periods = Estimate(sums.without_folds() if sums.can_be_pooled else sums)
    values, own_errors = periods.value, np.nan_to_num(periods.standard_error) * np.sqrt(effect)
    if sums.kind == "rate":
        weights_effect = max(1.0, float(Estimate(periods.sums.total()).design_effect))
        return Rates(values.clip(0, 1), own_errors, periods.kish_n / effect / weights_effect)
    if sums.kind in ("total", "distinct"):
        squares = sums.sum_w2 * effect
        typical_row = float(ratio(squares.sum(), values.sum())) or 1.0
        zero_share = np.mean(values <= 0)
        is_logarithmic = bool(zero_share <= (0 if of_amounts else _MAX_ZERO_COUNTS))
        offset = _HALF_EVENT * typical_row if is_logarithmic and not of_amounts else 0
        min_noise = squares if of_amounts else np.zeros_like(squares)
        return Totals(
            values, np.sqrt(squares), lengths, is_logarithmic, offset, typical_row, min_noise
        )
    if sums.kind == "balance":
        usual_errors = np.sqrt(lengths * (own_errors**2).sum() / lengths.sum())
        return Levels(values, own_errors, lengths, False, 0, usual_errors)
    is_logarithmic = bool(0 < _MIN_RANGE_FOR_LOG * values.min() < values.max())
    is_logarithmic = is_logarithmic and not _moves_by_amounts(values)
    spreads = own_errors * np.sqrt(periods.kish_n) / (values if is_logarithmic else 1)
    usual_errors = np.sqrt(np.average(spreads**2, weights=periods.kish_n) / periods.kish_n)
    return Levels(values, own_errors, np.ones_like(values), is_logarithmic, 0, usual_errors)


def _moves_by_amounts(values: Floats) -> bool:
    """Whether positive values clearly move by amounts, as temperatures do, and not by factors.

    It is Box and Cox's (1964) comparison of the two scales, on the steps from period to period.
    """
    logarithms = np.log(values)
    by_factors = np.diff(logarithms).var() * np.exp(2 * logarithms.mean())
    return bool(
        len(values) / 2 * np.log(ratio(by_factors, np.diff(values).var()).clip(1)) > _CLEAR_EVIDENCE
    )


def can_be_judged(sums: Sums) -> Flags:
    if sums.is_total or sums.kind == "distinct":
        return np.ones(sums.sum_w.shape, bool)
    return (sums.sum_w > 0) & ~np.isnan(sums.value)
