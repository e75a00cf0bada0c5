"""Every interval, test and q-value that the product reports. Sums go in, and arguments broadcast.

| Metric | Interval | Test of two groups | Interval of their difference |
|---|---|---|---|
| Rate | Wilson | Pooled z, or Fisher's mid-p for rare events | Newcombe |
| Mean | Student | Welch | Welch |
| Ratio | Student, by linearisation | Welch | Welch |
| Quantile | Woodruff | Wald, with Woodruff's errors | Wald |
| Total | Poisson score | Conditional binomial z | Wald |

Under survey weights, each takes an effective sample size in the place of n. Where the sums have
folds, the variance is that between clusters, with Student's t. A count of distinct values has no
interval and no test. docs/methods.md gives the reasons for these choices.
"""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import ROUNDING_ERROR, Flags, Floats, difference, ratio
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums, SumsKind
from dashboard.stats.fisher import fisher_mid_p
from dashboard.stats.folds import (
    MIN_FOLDS,
    effective_clusters,
    fold_deviations,
    folds_held,
    sum_of_products,
)
from dashboard.stats.intervals import (
    Interval,
    critical_t,
    fieller_interval,
    poisson_score_interval,
    two_sided_p,
    wilson_interval,
    woodruff_interval,
)

ALPHA = 0.05
"""The level of every test, and the false discovery rate among many."""
Z_95 = 1.959963984540054
Z_FOR_POWER = 0.8416
"""A difference that is this much past the critical z is found four times in five."""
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
        """The variance of y between rows, with no correction for bias.

        A ratio's is Σw²(a − R·b)² / Σw²b², which over Kish's size is its linearised variance.
        """
        sums = self.sums
        if sums.is_ratio:
            mean_square = ratio(sums.sum_w2y2, sums.sum_w2)
            variance = ratio(self._weighted_squares, sums.sum_w2)
        else:
            mean_square = ratio(sums.sum_wy2, self.base)
            variance = mean_square - self.centred_mean**2
        return np.where(variance > ROUNDING_ERROR * mean_square, variance, 0)

    @property
    def _weighted_squares(self) -> Floats:
        """Σw²(y − ȳ)², for sums that have the terms of survey weights."""
        sums, mean = self.sums, self.centred_mean
        return sums.sum_w2y2 - 2 * mean * sums.sum_w2y + mean**2 * sums.sum_w2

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
        effect = ratio(self._weighted_squares, sums.sum_w2 * self.variance)
        is_clear = effect > _CLEAR_LOSS
        if sums.kind == "rate":
            is_clear |= self.has_many_events & (effect < _CLEAR_GAIN)
        return np.where(is_clear, effect, 1)

    @property
    def has_many_events(self) -> Flags:
        """Whether a rate's n·p·(1 − p) is large enough to trust its own design effect."""
        return self.kish_n * self.variance >= _MANY_EVENTS

    @cached_property
    def is_between_clusters(self) -> Flags:
        """Whether a group's error is taken between its clusters, and not between its rows."""
        if self.sums.folds is None:
            return np.zeros(self.base.shape, bool)
        return folds_held(self.sums) >= MIN_FOLDS

    @property
    def has_few_clusters(self) -> Flags:
        """Whether a group has rows, but too few clusters to be tested between them."""
        if self.sums.folds is None:
            return np.zeros(self.base.shape, bool)
        has_few: Flags = (self.base != 0) & ~self.is_between_clusters
        return has_few

    @cached_property
    def fold_deviations(self) -> Floats:
        return fold_deviations(self.sums)

    @cached_property
    def fold_variance(self) -> Floats:
        return sum_of_products(self.fold_deviations, self.fold_deviations)

    @cached_property
    def effective_n(self) -> Floats:
        """The size of a simple random sample that would be as precise."""
        of_rows = self.kish_n / self.design_effect if self.sums.has_survey_weights else self.kish_n
        if self.sums.folds is None or self.sums.is_total:
            return of_rows
        # Where all clusters have the same value, as in a balanced panel, the rows' size stands.
        clusters_differ = self.fold_variance * of_rows > _FULL_OVERLAP * self.variance
        of_clusters = np.where(clusters_differ, ratio(self.variance, self.fold_variance), of_rows)
        # A group that is all alike shows nothing of how alike a cluster's rows are in general.
        of_constant = np.minimum(effective_clusters(self.sums), of_rows)
        of_clusters = np.where(self.variance > 0, of_clusters, of_constant)
        return np.where(self.is_between_clusters, of_clusters, of_rows)

    @property
    def is_small(self) -> Flags:
        return self.kish_n < SMALL_BASE * (1 - 1e-9)

    @cached_property
    def freedom(self) -> Floats:
        """The degrees of freedom of the standard error. NaN where one case gives no variance."""
        if self.sums.is_total or self.sums.kind == "rate":
            of_rows = np.full(self.base.shape, np.inf)
        else:
            has_variance = (self.kish_n >= _MIN_N_FOR_VARIANCE) & (self.base > 0)
            of_rows = np.where(has_variance, self.kish_n - 1, np.nan)
        if self.sums.folds is None:
            return of_rows
        is_used = self.is_between_clusters & ~np.isnan(of_rows)
        return np.where(is_used, folds_held(self.sums) - 1, of_rows)

    @cached_property
    def standard_error(self) -> Floats:
        if self.sums.kind == "distinct":
            return np.full(self.base.shape, np.nan)
        if self.sums.kind == "quantile":
            low, high = self.interval
            return (high - low) / (2 * critical_t(self.freedom, ALPHA))
        if self.sums.kind == "rate":
            return np.sqrt(ratio(self.variance, self.effective_n))
        if self.sums.is_total:
            variance = self.sums.sum_w2.clip(0)
        else:
            variance = ratio(self.variance * self.design_effect, self.kish_n - 1)
        if self.sums.folds:
            variance = np.where(self.is_between_clusters, self.fold_variance, variance)
        error: Floats = np.sqrt(variance)
        return error

    def linearised_error(self, case_count: float) -> Floats:
        """The standard error as R's survey package prints it, in a table of so many cases.

        Without clusters, each row is its own. `standard_error` allows further for a small group.
        """
        sums = self.sums
        if sums.kind not in ("rate", "mean") and not sums.is_ratio:
            return self.standard_error
        squares = self._weighted_squares if sums.has_survey_weights else self.variance * sums.sum_w2
        variance = ratio(squares.clip(0), self.base**2) * ratio(case_count, case_count - 1)
        if sums.folds:
            variance = np.where(self.is_between_clusters, self.fold_variance, variance)
        has_error = (self.kish_n >= _MIN_N_FOR_VARIANCE) & (self.base > 0)
        return np.where(has_error, np.sqrt(variance), np.nan)

    @cached_property
    def interval(self) -> Interval:
        """The 95% interval. It is NaN where there are too few rows for one."""
        sums, t = self.sums, critical_t(self.freedom, ALPHA)
        if sums.kind == "rate":
            return wilson_interval(self.value, self.effective_n, t)
        if sums.kind == "quantile":
            # Among fewer rows, even the most extreme one may well lie inside the true quantile.
            is_in_reach = max(sums.level, 1 - sums.level) ** self.kish_n <= ALPHA / 2
            design_effect = ratio(self.kish_n, Estimate(sums.rate_below).effective_n)
            return woodruff_interval(
                sums, np.where(is_in_reach, t * np.sqrt(design_effect), np.nan)
            )
        low, high = self.value - t * self.standard_error, self.value + t * self.standard_error
        if sums.kind != "total":
            return low, high
        poisson_low, poisson_high = poisson_score_interval(sums, Z_95)
        return (
            np.where(self.is_between_clusters, low.clip(0), poisson_low),
            np.where(self.is_between_clusters, high, poisson_high),
        )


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
        if self._kind in ("rate", "mean"):
            gap = difference(self.a.centred_mean, self.b.centred_mean)
            return np.where(self.has_rows, gap, np.nan)
        return difference(self.a.value, self.b.value)

    @property
    def _kind(self) -> SumsKind:
        return self.a.sums.kind

    @property
    def has_rows(self) -> Flags:
        return (self.a.base > 0) & (self.b.base > 0)

    @property
    def ratio(self) -> Floats:
        return np.where(self.b.value > 0, ratio(self.a.value, self.b.value), np.nan)

    @cached_property
    def standard_error(self) -> Floats:
        """The standard error of the difference."""
        if self._kind == "mean" or self.a.sums.is_ratio:
            separate = self._welch_term(self.a)[0] + self._welch_term(self.b)[0]
        else:
            separate = self.a.standard_error**2 + self.b.standard_error**2
        return np.sqrt(self._without_covariance(separate, self._covariance()))

    def linearised_error(self, case_count: float) -> Floats:
        """The standard error of the difference as R's survey package prints it."""
        a, b = self.a.linearised_error(case_count), self.b.linearised_error(case_count)
        return np.sqrt(np.maximum(a**2 + b**2 - 2 * self._correlation * a * b, 0))

    @cached_property
    def statistic(self) -> Floats:
        """The z or the t of the difference. It is 0 where nothing varies."""
        if self.a.sums.is_total:
            return self._statistic_of_totals()
        error = np.sqrt(self._pooled_variance()) if self._kind == "rate" else self.standard_error
        if self._kind == "quantile":
            # Ties can leave no doubt about either quantile.
            error = np.maximum(error, _FULL_OVERLAP * np.abs(self.difference))
        return ratio(np.nan_to_num(self.difference), error)

    @cached_property
    def freedom(self) -> Floats:
        """The degrees of freedom of the test. With clusters, they are the lesser group's."""
        a, b = self.a, self.b
        lesser = np.minimum(a.freedom, b.freedom)
        if self._kind != "mean" and not a.sums.is_ratio:
            return lesser
        has_clusters = a.is_between_clusters | b.is_between_clusters
        return np.where(has_clusters | np.isnan(lesser), lesser, self._welch_freedom())

    @cached_property
    def p(self) -> Floats:
        """The two-sided p-value, with no correction. It is NaN where there is no test."""
        if self._kind == "rate":
            return np.where(self.has_rows, self._p_of_rates(), np.nan)
        p = two_sided_p(self.statistic, self.freedom)
        return np.where(np.isnan(self.standard_error), np.nan, p)

    def interval(self, alpha: float = ALPHA) -> Interval:
        """The interval of the difference, which misses it with the chance `alpha`."""
        if self._kind == "rate":
            return self._newcombe_interval(alpha)
        margin = critical_t(self.freedom, alpha) * self.standard_error
        return self.difference - margin, self.difference + margin

    @property
    def ratio_interval(self) -> Interval:
        """The 95% interval of `ratio`."""
        limits_a, limits_b = self._limits(ALPHA)
        return fieller_interval(self.a.value, limits_a, self.b.value, limits_b, self._correlation)

    def _limits(self, alpha: float) -> tuple[Interval, Interval]:
        """Give each group's own limits, at the test's degrees of freedom."""
        a, b, t = self.a, self.b, critical_t(self.freedom, alpha)
        if self._kind == "rate":
            n_a, n_b = self._effective_sizes
            return wilson_interval(a.value, n_a, t), wilson_interval(b.value, n_b, t)
        margin_a, margin_b = t * a.standard_error, t * b.standard_error
        if self._kind == "mean" or a.sums.is_ratio:
            margin_a, margin_b = (t * np.sqrt(self._welch_term(group)[0]) for group in (a, b))
        return (a.value - margin_a, a.value + margin_a), (b.value - margin_b, b.value + margin_b)

    @cached_property
    def _is_between_clusters(self) -> Flags:
        return self.a.is_between_clusters & self.b.is_between_clusters

    @cached_property
    def _correlation(self) -> Floats:
        """The correlation of the two values, which comes from the clusters or rows in both."""
        a, b = self.a, self.b
        if self._kind == "quantile":
            of_rows = self._overlap_share() * np.sqrt(a.kish_n * b.kish_n)
        else:
            of_rows = ratio(self._covariance_of_rows(), a.standard_error * b.standard_error)
        if not self._is_between_clusters.any():
            return np.clip(of_rows, -1, 1)
        covariance = sum_of_products(a.fold_deviations, b.fold_deviations)
        of_clusters = ratio(covariance, np.sqrt(a.fold_variance * b.fold_variance))
        return np.clip(np.where(self._is_between_clusters, of_clusters, of_rows), -1, 1)

    def _covariance(self) -> Floats | float:
        if self._kind != "quantile" and not self._is_between_clusters.any():
            return self._covariance_of_rows()
        return self._correlation * self.a.standard_error * self.b.standard_error

    def _covariance_of_rows(self) -> Floats | float:
        """The covariance that comes from the rows that the two groups share."""
        a, b, both = self.a, self.b, self.overlap
        if both is None or self._kind == "distinct":
            return 0
        if both.sums.is_total:
            return both.sums.sum_w2
        shifts = (both.centred_mean - a.centred_mean) * (both.centred_mean - b.centred_mean)
        return self._overlap_share() * (both.variance + shifts)

    def _without_covariance(self, separate: Floats, covariance: Floats | float) -> Floats:
        """Var(a − b), given Var(a) + Var(b).

        Groups of the same rows leave nothing to test. Clusters that all moved alike leave no doubt.
        """
        variance, least = separate - 2 * covariance, _FULL_OVERLAP * separate
        return np.where(variance <= least, np.where(self._is_between_clusters, least, 0), variance)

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
        if self._is_between_clusters.any():
            return self._size_among_clusters(a, b), self._size_among_clusters(b, a)
        if not (a.sums.has_survey_weights and b.sums.has_survey_weights):
            return a.effective_n, b.effective_n
        joint_effect = Estimate(a.sums + b.sums).design_effect

        def size_of(group: Estimate) -> Floats:
            cautious_n = np.minimum(group.effective_n, group.kish_n / joint_effect)
            return np.where(group.has_many_events, group.effective_n, cautious_n)

        return size_of(a), size_of(b)

    def _size_among_clusters(self, group: Estimate, other: Estimate) -> Floats:
        """A group with few events may lack a large cluster of them by luck.

        It gets the other's design effect if that is larger, or if it has no events to show its own.
        """
        as_other = group.kish_n * ratio(other.effective_n, other.kish_n)
        borrowed = np.where(group.variance > 0, np.minimum(group.effective_n, as_other), as_other)
        has_few_events = group.effective_n * group.variance < _MANY_EVENTS
        borrows = self._is_between_clusters & has_few_events & (other.variance > 0)
        return np.where(borrows, borrowed, group.effective_n)

    def _pooled_variance(self) -> Floats:
        """The variance of the difference of two rates, if they are the same in truth."""
        n_a, n_b = self._effective_sizes
        row_variance = self._pooled_rate * (1 - self._pooled_rate)
        separate = row_variance * (ratio(1, n_a) + ratio(1, n_b))
        shared = self._overlap_share()
        if self._is_between_clusters.any():
            of_clusters = ratio(self._correlation, np.sqrt(n_a * n_b))
            shared = np.where(self._is_between_clusters, of_clusters, shared)
        return self._without_covariance(separate, row_variance * shared)

    def _p_of_rates(self) -> Floats:
        p = two_sided_p(self.statistic, self.freedom)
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

    def _newcombe_interval(self, alpha: float) -> Interval:
        """Newcombe's (1998) hybrid score interval, with his correlation for paired groups."""
        a, b, correlation = self.a, self.b, self._correlation
        (low_a, high_a), (low_b, high_b) = self._limits(alpha)

        def combine(margin_a: Floats, margin_b: Floats) -> Floats:
            squared = margin_a**2 + margin_b**2 - 2 * correlation * margin_a * margin_b
            return np.sqrt(np.maximum(squared, 0))

        return (
            self.difference - combine(a.value - low_a, high_b - b.value),
            self.difference + combine(high_a - a.value, b.value - low_b),
        )

    def _welch_term(self, group: Estimate) -> tuple[Floats, Floats]:
        """Give the variance of a group's mean for Welch's (1947) test, and its degrees of freedom.

        A few ratings or refunds are often alike by luck. So a group that is small or constant gets
        the pooled variance of Student's test, if that is larger than its own.
        """
        a, b = self.a, self.b
        pooled_freedom = a.kish_n + b.kish_n - 2
        pooled = ratio(a.kish_n * a.variance + b.kish_n * b.variance, pooled_freedom)
        # Two constant groups have only their gap to vary by.
        squared_gap = (a.centred_mean - b.centred_mean) ** 2
        by_gap = squared_gap * ratio(a.kish_n * b.kish_n, (a.kish_n + b.kish_n) ** 2)
        n = np.where(group.is_between_clusters, group.effective_n, group.kish_n)
        floor = ratio(np.where(pooled > 0, pooled, by_gap), n)
        variance = group.standard_error**2
        has_few_rows = group.is_small & ~group.is_between_clusters
        is_floored = (has_few_rows | (group.variance == 0)) & (floor > variance)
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

    def _statistic_of_totals(self) -> Floats:
        """Test whether `a` has the share of both totals that its exposure gives it.

        Given the sum of two Poisson totals, that share is binomial. Clusters and negative amounts
        break that model, and get Wald's test.
        """
        a, b = self.a, self.b
        share_a = self.exposure[0] / sum(self.exposure)
        share_b = 1 - share_a
        excess = share_b * a.value - share_a * b.value
        binomial = share_a * share_b * (a.sums.sum_w2 + b.sums.sum_w2)
        wald = (share_b * a.standard_error) ** 2 + (share_a * b.standard_error) ** 2
        is_wald = a.is_between_clusters | b.is_between_clusters | (self._kind == "balance")
        separate = np.where(is_wald, wald, binomial)
        variance = self._without_covariance(separate, share_a * share_b * self._covariance())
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
