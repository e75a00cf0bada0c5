"""A regression on time with AR(1) errors, fitted by generalised least squares.

The errors are whitened as by Prais and Winsten (1954), so every step takes linear time. The tests
for an outlier and for a level shift are those of Chen and Liu (1993).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.counts import Floats, Ints, ratio
from dashboard.model.lazy import cached_property

MIN_RUN = 3
"""A level must hold for so many periods on both sides of a shift."""
_MIN_FREEDOM = 3
_RANK_TOLERANCE = 1e-11
_MIN_INFORMATION = 1e-6
"""A term that keeps less of its information beside the others can't be told from them."""


@dataclass(frozen=True, eq=False)
class Points:
    """The periods that are judged, on the scale on which growth and seasons add up."""

    y: Floats
    times: Ints
    """Each one's index among all periods."""
    errors: Floats
    """Their standard deviations, up to a common factor."""
    min_scale: float
    """The square of that factor, if they varied by chance alone."""
    cycles: Sequence[Ints]
    """For each possible season, each one's position in it, numbered from 0 without gaps."""

    @cached_property
    def typical_error(self) -> float:
        return float(np.median(self.errors))


@dataclass(frozen=True)
class Structure:
    has_slope: bool = False
    cycles: tuple[int, ...] = ()
    """The indices of the seasons that it has."""
    shifts: tuple[int, ...] = ()
    """The points at which a new level starts."""
    outliers: tuple[int, ...] = ()
    """Each of these points has a term of its own, which takes it out of the fit."""
    memory: float = 0
    """The correlation of two neighbours' errors."""


class Fit:
    def __init__(self, points: Points, structure: Structure) -> None:
        if structure.memory:
            # With errors that go with the values, this fit could read each value off its error.
            points = replace(points, errors=np.full(len(points.y), points.typical_error))
        self.points = points
        self.structure = structure
        self._decay = structure.memory ** np.diff(points.times)
        self._gain = np.append(1, 1 / np.sqrt(1 - self._decay**2))
        self._blocks = _design(points, structure)
        design = self._whitened(np.column_stack(list(self._blocks.values())))
        response = self._whitened((points.y - points.y.mean())[:, None])[:, 0]
        eigenvalues, vectors = np.linalg.eigh(design.T @ design)
        is_kept = eigenvalues > _RANK_TOLERANCE * eigenvalues[-1]
        self._covariance_root = vectors[:, is_kept] / np.sqrt(eigenvalues[is_kept])
        self._basis = design @ self._covariance_root
        projection = self._basis.T @ response
        self._coefficients = self._covariance_root @ projection
        self._coefficients[0] += points.y.mean()
        self._residuals = response - self._basis @ projection
        self.squared_error = float(self._residuals @ self._residuals)
        self.freedom = len(points.y) - int(is_kept.sum())

    @property
    def scale(self) -> float:
        """The residual variance, as a multiple of the points' squared errors."""
        return self.squared_error / max(1, self.freedom)

    @cached_property
    def deviance(self) -> float:
        """−2 ln L, with a scale that is no less than chance gives."""
        if self.freedom < _MIN_FREEDOM:
            return np.inf
        scale = max(self.scale, self.points.min_scale / (1 - self.structure.memory**2))
        count = len(self.points.y) - len(self.structure.outliers)
        errors = np.delete(self.points.errors, self.structure.outliers)
        log_determinant = 2 * (np.log(errors).sum() - np.log(self._gain).sum())
        return float(count * np.log(scale) + self.squared_error / scale + log_determinant)

    def coefficients(self, block: str) -> Floats:
        coefficients: Floats = self._coefficients[self._columns(block)]
        return coefficients

    def variances(self, block: str) -> Floats:
        """The variances of a block's coefficients, over the scale."""
        variances: Floats = (self._covariance_root[self._columns(block)] ** 2).sum(axis=1)
        return variances

    def part(self, block: str) -> Floats:
        """What one block of terms adds to each point."""
        return self._blocks[block] @ self.coefficients(block)

    @property
    def fitted(self) -> Floats:
        return sum(map(self.part, self._blocks), np.zeros(len(self.points.y)))

    def left_out(self) -> tuple[Floats, Floats]:
        """Give each point's residual from the fit without it, and its variance over the scale.

        Both are NaN where the other points say nothing about it.
        """
        diagonal, _ = self._precision()
        information = diagonal - (self._transposed(self._basis) ** 2).sum(axis=1)
        information[information < _MIN_INFORMATION * diagonal] = np.nan
        residuals = self._transposed(self._residuals[:, None])[:, 0] / information
        variances = 1 / information
        outliers = list(self.structure.outliers)
        residuals[outliers], variances[outliers] = (
            self.coefficients("outliers"),
            self.variances("outliers"),
        )
        return residuals, variances

    def scales_without_each(self) -> Floats:
        """Give the scale of the fit without each point. It is NaN at those that are out already."""
        residuals, variances = self.left_out()
        squared_errors = (self.squared_error - residuals**2 / variances).clip(0)
        scales: Floats = squared_errors / max(1, self.freedom - 1)
        scales[list(self.structure.outliers)] = np.nan
        return scales

    def likeliest_shift(self) -> int | None:
        """Give the point at which a new level would take most off the squared error."""

        def from_each_on(terms: Floats) -> Floats:
            return terms[::-1].cumsum(axis=0)[::-1]

        diagonal, beside = self._precision()
        lengths = from_each_on(diagonal + 2 * np.append(beside, 0))
        information = lengths - (from_each_on(self._transposed(self._basis)) ** 2).sum(axis=1)
        products = from_each_on(self._transposed(self._residuals[:, None])[:, 0])
        gains = np.where(
            information > _MIN_INFORMATION * lengths, ratio(products**2, information), 0
        )
        for edge in (0, *self.structure.shifts, len(gains)):
            gains[max(0, edge - MIN_RUN + 1) : edge + MIN_RUN] = 0
        return int(gains.argmax()) if gains.any() else None

    def _columns(self, block: str) -> slice:
        names = list(self._blocks)
        start = sum(self._blocks[name].shape[1] for name in names[: names.index(block)])
        return slice(start, start + self._blocks[block].shape[1])

    def _whitened(self, columns: Floats) -> Floats:
        """W·A, where W makes the errors independent and of equal variance."""
        scaled = columns / self.points.errors[:, None]
        scaled[1:] -= self._decay[:, None] * scaled[:-1]
        whitened: Floats = scaled * self._gain[:, None]
        return whitened

    def _transposed(self, columns: Floats) -> Floats:
        """Wᵀ·A."""
        gained = columns * self._gain[:, None]
        gained[:-1] -= self._decay[:, None] * gained[1:]
        product: Floats = gained / self.points.errors[:, None]
        return product

    def _precision(self) -> tuple[Floats, Floats]:
        """The diagonal of WᵀW, and the entries beside it."""
        errors, carried = self.points.errors, self._gain[1:] * self._decay
        diagonal = (self._gain**2 + np.append(carried**2, 0)) / errors**2
        return diagonal, -self._gain[1:] * carried / (errors[1:] * errors[:-1])


def cycle_block(index: int) -> str:
    return f"cycle {index}"


def _design(points: Points, structure: Structure) -> dict[str, Floats]:
    """Give the regressors in named blocks. The slope's runs from −½ to ½."""
    indices, times = np.arange(len(points.y))[:, None], points.times
    slope = ((times - times.mean()) / np.ptp(times))[:, None]
    blocks = {
        "level": np.ones_like(slope),
        "slope": slope if structure.has_slope else slope[:, :0],
        "shifts": indices >= np.array(structure.shifts, int),
        "outliers": indices == np.array(structure.outliers, int),
    }
    for index in structure.cycles:
        positions = points.cycles[index]
        blocks[cycle_block(index)] = positions[:, None] == np.arange(1, positions.max() + 1)
    return blocks
