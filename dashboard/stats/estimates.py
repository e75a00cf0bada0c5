"""An outcome's value, base and interval in any groups, and whether two groups differ in it."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, ratio
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.stats.proportions import wilson


@dataclass(frozen=True, eq=False)
class Estimate:
    sums: Sums

    @property
    def base(self) -> Floats:
        """The weight of the rows that have an outcome."""
        return self.sums.size

    @cached_property
    def effective_n(self) -> Floats:
        """Kish's effective base."""
        return ratio(self.base**2, self.sums.terms[1])

    @cached_property
    def centred(self) -> Floats:
        """The value, less the centre of the sums. It is 0 where there is none."""
        return ratio(self.sums.terms[2], self.base)

    @property
    def value(self) -> Floats:
        """NaN where no row has an outcome."""
        return np.where(self.base > 0, self.centred + self.sums.centre, np.nan)

    @cached_property
    def variance(self) -> Floats:
        """Of the rows, with no correction for bias."""
        squares = ratio(self.sums.terms[3], self.base)
        spread = squares - self.centred**2
        return np.where(spread > 1e-12 * squares, spread, 0)

    @cached_property
    def interval(self) -> tuple[Floats, Floats]:
        """At 95%: Wilson's for a rate, and Student's for an average, which needs two cases."""
        if self.sums.rate:
            low, high = wilson(self.value, self.effective_n)
            return np.clip(low, 0, 1), np.clip(high, 0, 1)
        # Loaded on demand: a worker that shows only rates is spared its memory.
        from scipy.special import stdtrit

        freedom = np.where(self.effective_n > 1.5, self.effective_n - 1, np.nan)
        half = stdtrit(freedom, 0.975) * np.sqrt(self.variance / freedom)
        return self.value - half, self.value + half


def z_scores(inside: Sums, outside: Sums) -> Floats:
    """How far `inside` lies above `outside`, on the normal scale.

    It stays cautious for small groups, rare outcomes and skewed numbers, far into the tail.
    """
    a, b = Estimate(inside), Estimate(outside)
    gap = a.centred - b.centred
    size = _of_rates(a, b) if inside.rate else _of_averages(a, b)
    found: Floats = np.sign(gap) * size * (np.minimum(a.effective_n, b.effective_n) > 0)
    return found


def _of_rates(a: Estimate, b: Estimate) -> Floats:
    """The root of the likelihood ratio, with half a case moved toward no difference."""
    effective_n = a.effective_n + b.effective_n
    hits = a.centred * a.effective_n
    pooled = np.clip(ratio(hits + b.centred * b.effective_n, effective_n), 0, 1)
    excess = hits - pooled * a.effective_n
    excess = np.sign(excess) * np.maximum(0, np.abs(excess) - 0.5)
    deviance = np.zeros(excess.shape)
    for expected, shift in (
        *((a.effective_n * pooled, excess), (a.effective_n * (1 - pooled), -excess)),
        *((b.effective_n * pooled, -excess), (b.effective_n * (1 - pooled), excess)),
    ):
        seen = np.maximum(expected + shift, 1e-300)
        deviance += seen * np.log(seen / np.maximum(expected, 1e-300))
    found: Floats = np.sqrt(2 * deviance.clip(0))
    return found


def _of_averages(a: Estimate, b: Estimate) -> Floats:
    """The lesser of two tests.

    Welch's isn't fooled by one huge value, nor the pooled one by a group that happens to lack them.
    """
    squared = (a.centred - b.centred) ** 2
    both = Estimate(a.sums.with_terms(a.sums.terms + b.sums.terms))
    pooled = ratio(
        squared, both.variance * ratio(a.effective_n + b.effective_n, a.effective_n * b.effective_n)
    )
    errors = [ratio(each.variance, each.effective_n - 1) + 1e-12 * both.variance for each in (a, b)]
    shares = [ratio(error, errors[0] + errors[1]) for error in errors]
    freedom = ratio(
        1, ratio(shares[0] ** 2, a.effective_n - 1) + ratio(shares[1] ** 2, b.effective_n - 1)
    )
    # Wallace's approximation, from Student's t to the normal.
    welch = (freedom - 0.5) * np.log1p(ratio(squared, (errors[0] + errors[1]) * freedom))
    found: Floats = np.sqrt(np.clip(np.minimum(pooled, welch), 0, None))
    return found * (np.minimum(a.effective_n, b.effective_n) >= 2)
