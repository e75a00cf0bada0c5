"""The range that each period is expected in, and the search for the periods that leave it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.counts import Floats, ratio
from dashboard.stats.intervals import critical_t, critical_z
from dashboard.stats.series.observations import Observations
from dashboard.stats.series.regression import Fit, Points, Structure

FALSE_MARK = 0.05
"""The chance that a series without any event gets a mark, which its periods share."""
_MIN_PERIODS_SHARING = 12
_FREEDOM_OF_NOISE = 30
"""Where the scatter is that of chance, it is as good as known from so many more periods."""
_STEEPNESS = 4
"""That number falls with this power of the share of the scatter that chance explains."""
_LOOK_AHEAD = 3
"""Outliers hide each other, so the search goes on past so many that don't stand out."""
_MAX_OUTLIERS = 40
_MAX_OUTLIER_SHARE = 0.2
_MIN_FREEDOM_TO_GO_ON = 5


@dataclass(frozen=True, eq=False)
class Band:
    expected: Floats
    low: Floats
    high: Floats
    errors: Floats
    """The standard deviation of each value around what is expected."""

    def excess(self, values: Floats) -> Floats:
        """How far out each value lies, where 1 is the edge. It is 0 without a band."""
        room = np.where(values > self.expected, self.high - self.expected, self.expected - self.low)
        return np.nan_to_num(ratio(np.abs(values - self.expected), room))

    def only_at(self, indices: Sequence[int], elsewhere: "Band") -> "Band":
        """Take this band's limits at some periods, and all else from another."""
        is_chosen = np.isin(np.arange(len(self.low)), indices)
        low, high = np.where(is_chosen, (self.low, self.high), (elsewhere.low, elsewhere.high))
        return replace(elsewhere, low=low, high=high)


@dataclass(frozen=True, eq=False)
class Judge:
    """Sets each period against the fit without it."""

    observations: Observations
    is_steady: bool
    """Its rows are no sample, so chance is no part of its variation."""
    min_error: float
    """On the scale. It keeps a constant series from being judged by its rounding."""

    def band(self, fit: Fit, shift: Floats | float = 0, variances: Floats | None = None) -> Band:
        """Give the band, moved by `shift` on the scale, or for other `variances` than the fit's."""
        residuals, own_variances = fit.left_out()
        variances = own_variances if variances is None else variances
        return self._band(fit, fit.points.y - residuals + shift, variances, fit.scale, fit.freedom)

    def outliers(self, points: Points, structure: Structure) -> Fit:
        """Take out the periods that stand out, as Rosner's (1983) generalised ESD test does."""
        fit = accepted = Fit(points, replace(structure, outliers=()))
        limit = min(_MAX_OUTLIERS, max(1, int(_MAX_OUTLIER_SHARE * len(points.y))))
        while len(taken := fit.structure.outliers) < limit and fit.freedom > 1:
            passed_over = len(taken) - len(accepted.structure.outliers)
            if passed_over >= _LOOK_AHEAD or (passed_over and fit.freedom <= _MIN_FREEDOM_TO_GO_ON):
                break
            excess = self._excess_without_each(fit)
            excess[list(taken)] = 0
            worst = int(excess.argmax())
            fit = Fit(points, replace(structure, outliers=(*taken, worst)))
            if excess[worst] > 1:
                accepted = fit
        return accepted

    def _excess_without_each(self, fit: Fit) -> Floats:
        """A period's own residual is no part of the scatter that it is judged by."""
        residuals, variances = fit.left_out()
        scales = fit.scales_without_each()
        band = self._band(fit, fit.points.y - residuals, variances, scales, fit.freedom - 1)
        # Of the only two Decembers, either could be odd. Take the one further from the rest.
        distances = np.abs(fit.points.y - np.median(fit.points.y))
        excess: Floats = band.excess(self.observations.values)
        return excess * (1 + 1e-6 * ratio(distances, distances.max()))

    def _band(
        self, fit: Fit, centres: Floats, variances: Floats, scale: Floats | float, freedom: int
    ) -> Band:
        """Take the wider of what chance gives and what the series' scatter gives."""
        observations, points = self.observations, fit.points
        alpha = FALSE_MARK / max(_MIN_PERIODS_SHARING, len(points.y))
        expected = observations.from_scale(centres)
        gradient = observations.gradient(expected)
        scatter = np.maximum(np.sqrt(scale * variances), self.min_error)
        noise = np.zeros_like(expected)
        if not self.is_steady:
            # The expected value is an estimate too.
            inflation = np.maximum(variances / points.errors**2, 1)
            noise = np.sqrt(observations.noise(expected) * inflation) / gradient
        share_of_chance = np.minimum(noise / scatter, 1) ** 2
        z = critical_z(alpha / 2)
        added_freedom = _FREEDOM_OF_NOISE * np.nanmedian(share_of_chance) ** _STEEPNESS
        pooled = (freedom * scatter**2 + added_freedom * noise**2) / (freedom + added_freedom)
        margin = np.maximum(z * noise, critical_t(freedom + added_freedom, alpha) * np.sqrt(pooled))
        # Few events stray further on one side than the normal curve allows (Cornish and Fisher).
        lean = (z**2 - 1) / 6 * observations.skew(expected)

        def limit(sign: int) -> Floats:
            by_chance = expected + sign * (margin * gradient + (sign * lean).clip(0))
            by_scatter = observations.from_scale(centres + sign * margin)
            blend: Floats = share_of_chance * by_chance + (1 - share_of_chance) * by_scatter
            return blend

        return Band(expected, limit(-1), limit(1), np.maximum(noise, scatter) * gradient)
