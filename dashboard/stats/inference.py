"""Every interval, test and q-value that the product reports. Sums go in, and arguments broadcast.

| Metric | Interval | Test of two groups | Interval of their difference |
|---|---|---|---|
| Rate | Wilson | Pooled z, or Fisher's mid-p for rare events | Newcombe |
| Mean | Student | Welch | Welch |
| Total | Poisson score | Conditional binomial z | Wald |

Under survey weights, each takes an effective sample size in the place of n. docs/methods.md gives
the reasons for these choices.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from dashboard.model.counts import ROUNDING_ERROR, Flags, Floats, difference, ratio
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.stats.fisher import fisher_mid_p

ALPHA = 0.05
"""The level of every test, and the false discovery rate among many."""
Z_95 = 1.959963984540054
SMALL_BASE = 30
"""Survey research warns of a figure that rests on fewer effective cases."""

_MIN_EXPECTED_FOR_Z = 10
"""Where fewer events are expected in a group, the normal curve is too thin in the tail."""
_CLEAR_LOSS = 1.125
_CLEAR_GAIN = 0.83
"""Between these design effects Kish's size stands. A 5% test then has a size of 3.1% to 6.5%."""
_MANY_EVENTS = 20
"""Under this, a small variance may only mean that no heavy row happened to have the outcome."""
_MIN_N_FOR_VARIANCE = 1.5
"""An effective size that rounds to two cases."""
_FULL_OVERLAP = 1e-9
"""Two groups that leave less than this share of their variance hold the same rows."""

Interval = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Estimate:
    """A metric's value in some groups, and how sure it is."""

    sums: Sums

    @property
    def value(self) -> Floats:
        return self.sums.value

    @property
    def base(self) -> Floats:
        """The weight of the rows that the value is of."""
        return self.sums.sum_w

    @cached_property
    def centred_mean(self) -> Floats:
        """A rate or a mean, less the centre of the sums. It is 0 where there are no rows."""
        return ratio(self.sums.sum_wy, self.base)

    @cached_property
    def variance(self) -> Floats:
        """The variance of y between rows, with no correction for bias."""
        mean_square = ratio(self.sums.sum_wy2, self.base)
        variance = mean_square - self.centred_mean**2
        return np.where(variance > ROUNDING_ERROR * mean_square, variance, 0)

    @cached_property
    def kish_n(self) -> Floats:
        """Kish's (1965) effective sample size, (Σw)² / Σw². Tables call it the effective base."""
        return ratio(self.base**2, self.sums.sum_w2)

    @cached_property
    def design_effect(self) -> Floats:
        """The linearised variance, Σw²(y − ȳ)² / (Σw)², over the one that Kish's size gives.

        Kish's holds where the weights are unrelated to y. Taylor linearisation (Binder 1983) needs
        no such assumption, but is noisier, so it counts only where the two clearly differ.
        """
        sums = self.sums
        if not sums.has_survey_weights:
            return np.ones_like(self.base)
        mean = self.centred_mean
        weighted_squares = sums.sum_w2y2 - 2 * mean * sums.sum_w2y + mean**2 * sums.sum_w2
        effect = ratio(weighted_squares, sums.sum_w2 * self.variance)
        is_clear = effect > _CLEAR_LOSS
        if sums.kind == "rate":
            is_clear |= self.has_many_events & (effect < _CLEAR_GAIN)
        return np.where(is_clear, effect, 1)

    @property
    def has_many_events(self) -> Flags:
        """Whether a rate's n·p·(1 − p) is large enough to trust its own design effect."""
        return self.kish_n * self.variance >= _MANY_EVENTS

    @cached_property
    def effective_n(self) -> Floats:
        """The size of a simple random sample that would be as precise."""
        if not self.sums.has_survey_weights:
            return self.kish_n
        return self.kish_n / self.design_effect

    @property
    def is_small(self) -> Flags:
        return self.kish_n < SMALL_BASE * (1 - 1e-9)

    @cached_property
    def standard_error(self) -> Floats:
        if self.sums.kind == "total":
            return np.sqrt(self.sums.sum_w2)
        if self.sums.kind == "rate":
            return np.sqrt(ratio(self.variance, self.effective_n))
        return np.sqrt(ratio(self.variance * self.design_effect, self.kish_n - 1))

    @cached_property
    def interval(self) -> Interval:
        """The 95% interval. It is NaN for a rate without rows, and for a mean of one case."""
        if self.sums.kind == "total":
            return _poisson_score_interval(self.sums)
        if self.sums.kind == "rate":
            return _wilson_interval(self.value, self.effective_n, Z_95)
        freedom = np.where(self.kish_n >= _MIN_N_FOR_VARIANCE, self.kish_n - 1, np.nan)
        margin = _student_quantile(freedom, ALPHA) * self.standard_error
        return self.value - margin, self.value + margin


@dataclass(frozen=True, eq=False)
class Contrast:
    """How group `a` differs from group `b`."""

    a: Estimate
    b: Estimate
    overlap: Estimate | None = None
    """The rows that are in both."""
    exposure: tuple[float, float] = (1, 1)
    """For totals, what each would be in proportion to if nothing differed, such as its days."""

    @cached_property
    def difference(self) -> Floats:
        if self.a.sums.kind == "total":
            return self.a.value - self.b.value
        return np.where(self.has_rows, difference(self.a.centred_mean, self.b.centred_mean), np.nan)

    @property
    def has_rows(self) -> Flags:
        return (self.a.base > 0) & (self.b.base > 0)

    @property
    def ratio(self) -> Floats:
        return np.where(self.b.value > 0, ratio(self.a.value, self.b.value), np.nan)

    @cached_property
    def statistic(self) -> Floats:
        """The z of two rates or totals, or the t of two means. It is 0 where nothing varies."""
        if self.a.sums.kind == "total":
            return self._conditional_binomial_z()
        variance = self._pooled_variance() if self.a.sums.kind == "rate" else self._variance()
        return ratio(np.nan_to_num(self.difference), np.sqrt(variance))

    @cached_property
    def p(self) -> Floats:
        """The two-sided p-value, with no correction. It is NaN where there is no test."""
        if self.a.sums.kind == "total":
            return _normal_p(self.statistic)
        if self.a.sums.kind == "rate":
            return np.where(self.has_rows, self._p_of_rates(), np.nan)
        return self._p_of_means()

    def interval(self, alpha: float = ALPHA) -> Interval:
        """The interval of the difference, which misses it with the chance `alpha`."""
        if self.a.sums.kind == "rate":
            return self._newcombe_interval(critical_z(alpha / 2))
        if self.a.sums.kind == "mean":
            quantile = _student_quantile(self._welch_freedom(), alpha)
        else:
            quantile = np.array(critical_z(alpha / 2))
        margin = quantile * np.sqrt(self._variance())
        return self.difference - margin, self.difference + margin

    def _variance(self) -> Floats:
        """The variance of the difference of two means or totals."""
        if self.a.sums.kind == "total":
            separate = self.a.sums.sum_w2 + self.b.sums.sum_w2
        else:
            separate = self._welch_term(self.a)[0] + self._welch_term(self.b)[0]
        return _without_covariance(separate, self._covariance())

    def _covariance(self) -> Floats | float:
        """The covariance of the two values, which comes from the rows that they share."""
        a, b, both = self.a, self.b, self.overlap
        if both is None:
            return 0
        if both.sums.kind == "total":
            return both.sums.sum_w2
        shifts = (both.centred_mean - a.centred_mean) * (both.centred_mean - b.centred_mean)
        return self._overlap_share() * (both.variance + shifts)

    def _overlap_share(self) -> Floats | float:
        """n₀ / (n₁·n₂) for n₀ shared rows, and under weights Σw² of those over Σw₁·Σw₂."""
        if self.overlap is None:
            return 0
        squares = self.overlap.sums.sum_w2 * self.overlap.design_effect
        return ratio(squares, self.a.base * self.b.base)

    @cached_property
    def _pooled_rate(self) -> Floats:
        a, b = self.a.sums, self.b.sums
        return np.clip(ratio(a.sum_wy + b.sum_wy, a.sum_w + b.sum_w), 0, 1)

    @cached_property
    def _effective_sizes(self) -> tuple[Floats, Floats]:
        """The effective sizes of two rates.

        A group with few events may lack heavy ones by luck, and so show too small a design effect.
        It gets that of both groups together, if that is larger.
        """
        a, b = self.a, self.b
        if not (a.sums.has_survey_weights and b.sums.has_survey_weights):
            return a.effective_n, b.effective_n
        joint_effect = Estimate(a.sums + b.sums).design_effect

        def size_of(group: Estimate) -> Floats:
            cautious_n = np.minimum(group.effective_n, group.kish_n / joint_effect)
            return np.where(group.has_many_events, group.effective_n, cautious_n)

        return size_of(a), size_of(b)

    def _pooled_variance(self) -> Floats:
        """The variance of the difference of two rates, if they are the same in truth."""
        n_a, n_b = self._effective_sizes
        row_variance = self._pooled_rate * (1 - self._pooled_rate)
        separate = row_variance * (ratio(1, n_a) + ratio(1, n_b))
        return _without_covariance(separate, row_variance * self._overlap_share())

    def _p_of_rates(self) -> Floats:
        p = _normal_p(self.statistic)
        n_a, n_b = self._effective_sizes
        rarer_rate = np.minimum(self._pooled_rate, 1 - self._pooled_rate)
        is_rare = (rarer_rate > 0) & (rarer_rate * np.minimum(n_a, n_b) < _MIN_EXPECTED_FOR_Z)
        if self.overlap is not None:
            # Fisher's test is for separate groups.
            is_rare &= self.overlap.base == 0
        if is_rare.any():
            arrays = np.broadcast_arrays(self.a.centred_mean, n_a, self.b.centred_mean, n_b)
            p[is_rare] = fisher_mid_p(*(array[is_rare] for array in arrays))
        return p

    def _newcombe_interval(self, z: float) -> Interval:
        """Newcombe's (1998) hybrid score interval, with his correlation for shared rows."""
        a, b = self.a, self.b
        n_a, n_b = self._effective_sizes
        low_a, high_a = _wilson_interval(a.value, n_a, z)
        low_b, high_b = _wilson_interval(b.value, n_b, z)
        correlation = np.clip(ratio(self._covariance(), a.standard_error * b.standard_error), -1, 1)

        def combine(margin_a: Floats, margin_b: Floats) -> Floats:
            squared = margin_a**2 + margin_b**2 - 2 * correlation * margin_a * margin_b
            return np.sqrt(np.maximum(squared, 0))

        return (
            self.difference - combine(a.value - low_a, high_b - b.value),
            self.difference + combine(high_a - a.value, b.value - low_b),
        )

    def _p_of_means(self) -> Floats:
        """Welch's (1947) test, which needs two cases in each group."""
        # Loaded on demand: a worker that shows only rates is spared its memory.
        from scipy.special import stdtr

        p = 2 * stdtr(self._welch_freedom(), -np.abs(self.statistic))
        return np.where(np.minimum(self.a.kish_n, self.b.kish_n) >= _MIN_N_FOR_VARIANCE, p, np.nan)

    def _welch_term(self, group: Estimate) -> tuple[Floats, Floats]:
        """Give the variance of a group's mean, and the degrees of freedom of that variance.

        A few ratings or refunds are often alike by luck. So a group that is small or constant gets
        the pooled variance of Student's test, if that is larger than its own.
        """
        a, b = self.a, self.b
        pooled_freedom = a.kish_n + b.kish_n - 2
        pooled = ratio(a.kish_n * a.variance + b.kish_n * b.variance, pooled_freedom)
        # Two constant groups have only their gap to vary by.
        squared_gap = (a.centred_mean - b.centred_mean) ** 2
        by_gap = squared_gap * ratio(a.kish_n * b.kish_n, (a.kish_n + b.kish_n) ** 2)
        floor = ratio(np.where(pooled > 0, pooled, by_gap), group.kish_n)
        variance = group.standard_error**2
        is_floored = (group.is_small | (group.variance == 0)) & (floor > variance)
        return (
            np.where(is_floored, floor, variance),
            np.where(is_floored, pooled_freedom, group.kish_n - 1),
        )

    def _welch_freedom(self) -> Floats:
        """The Welch–Satterthwaite degrees of freedom."""
        variance_a, freedom_a = self._welch_term(self.a)
        variance_b, freedom_b = self._welch_term(self.b)
        share_a = ratio(variance_a, variance_a + variance_b)
        freedom = ratio(1, ratio(share_a**2, freedom_a) + ratio((1 - share_a) ** 2, freedom_b))
        return np.maximum(np.minimum(freedom, self.a.kish_n + self.b.kish_n - 2), 1)

    def _conditional_binomial_z(self) -> Floats:
        """Given the sum of two Poisson totals, each has a binomial share of it, by its exposure."""
        share_a = self.exposure[0] / sum(self.exposure)
        excess = self.a.value - share_a * (self.a.value + self.b.value)
        null_variance = share_a * (1 - share_a)
        separate = null_variance * (self.a.sums.sum_w2 + self.b.sums.sum_w2)
        variance = _without_covariance(separate, null_variance * self._covariance())
        return ratio(excess, np.sqrt(variance))


def q_values(p: Floats) -> Floats:
    """Benjamini and Hochberg's (1995) adjusted p-values, along the last axis. NaN is no test."""
    order = np.argsort(p, axis=-1)
    ascending = np.take_along_axis(p, order, axis=-1)
    test_count = np.count_nonzero(~np.isnan(p), axis=-1, keepdims=True)
    scaled = ascending * test_count / np.arange(1, p.shape[-1] + 1)
    monotone = np.fmin.accumulate(scaled[..., ::-1], axis=-1)[..., ::-1]
    q = np.empty_like(monotone)
    np.put_along_axis(q, order, monotone, axis=-1)
    return q


def net_promoter_interval(score: Estimate) -> Interval:
    """Rocks's (2016) adjusted Wald interval for a mean of −1, 0 and 1, at 95%.

    It adds three cases: three quarters of a promoter and of a detractor, and the rest passive.
    """
    n = score.effective_n
    adjusted_n = n + 3
    net = n * score.centred_mean / adjusted_n
    decided = (n * ratio(score.sums.sum_wy2, score.base) + 1.5) / adjusted_n
    margin = np.where(score.base > 0, Z_95 * np.sqrt((decided - net**2) / adjusted_n), np.nan)
    return np.maximum(net - margin, -1), np.minimum(net + margin, 1)


def critical_z(tail: float) -> float:
    """The z that the normal curve exceeds with the chance `tail`."""
    return -NormalDist().inv_cdf(tail)


def _without_covariance(separate: Floats, covariance: Floats | float) -> Floats:
    """Var(a − b), given Var(a) + Var(b)."""
    variance = separate - 2 * covariance
    return np.where(variance > _FULL_OVERLAP * separate, variance, 0)


def _wilson_interval(rate: Floats, n: Floats, z: float) -> Interval:
    """Wilson's (1927) score interval."""
    middle = (rate * n + z**2 / 2) / (n + z**2)
    margin = z * np.sqrt(n * np.clip(rate * (1 - rate), 0, 1) + z**2 / 4) / (n + z**2)
    return np.clip(middle - margin, 0, 1), np.clip(middle + margin, 0, 1)


def _poisson_score_interval(totals: Sums) -> Interval:
    """The score interval of a Poisson count, in units of what one row typically adds."""
    typical_row = ratio(totals.sum_w2.sum(), totals.sum_w.sum())
    unit = np.where(totals.sum_w > 0, ratio(totals.sum_w2, totals.sum_w), typical_row)
    middle = totals.sum_w + unit * Z_95**2 / 2
    margin = Z_95 * np.sqrt(totals.sum_w2 + (unit * Z_95 / 2) ** 2)
    return np.maximum(middle - margin, 0), middle + margin


def _normal_p(z: Floats) -> Floats:
    """Two-sided. SciPy would be quicker for each value, but takes time and memory to load."""
    return np.array(np.vectorize(math.erfc, otypes=[float])(np.abs(z) / math.sqrt(2)))


def _student_quantile(freedom: Floats, alpha: float) -> Floats:
    # Loaded on demand: a worker that shows only rates is spared its memory.
    from scipy.special import stdtrit

    return np.asarray(stdtrit(freedom, 1 - alpha / 2), dtype=float)
