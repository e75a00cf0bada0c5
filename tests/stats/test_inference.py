"""Intervals, tests and q-values: against SciPy and statsmodels, and on thousands of draws."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import confint_proportions_2indep, proportion_confint

from dashboard.model.sums import Sums
from dashboard.stats.inference import Contrast, Estimate, q_values

DRAWS = 4000


def rate(hits, size):
    return Estimate(Sums(np.array([size, size, hits, hits], dtype=float), "rate"))


def estimate(kind, y, w=None):
    """Rows lie along the last axis."""
    if w is None:
        ones = np.ones_like(y)
        return Estimate(Sums(np.sum([ones, ones, y, y * y], axis=-1), kind))
    terms = [w, w * w, w * y, w * y * y, w * w * y, w * w * y * y]
    return Estimate(Sums(np.sum(terms, axis=-1), kind))


def mid_p(hits, sizes):
    counts = np.arange(sum(hits) + 1)
    chances = stats.hypergeom.pmf(counts, sum(sizes), sum(hits), sizes[0])
    ties = chances[np.isclose(chances, chances[hits[0]], rtol=1e-9, atol=0)].sum()
    return stats.fisher_exact(np.column_stack([hits, sizes - hits])).pvalue - ties / 2


@pytest.mark.parametrize("seed", range(30))
def test_rates_agree_with_statsmodels_and_scipy(seed):
    random = np.random.default_rng(seed)
    sizes = random.integers(5, 50 if seed % 2 else 5000, 2)
    hits = random.binomial(sizes, random.random() ** 3)
    hits = hits if seed % 3 else sizes - hits
    contrast = Contrast(rate(hits[0], sizes[0]), rate(hits[1], sizes[1]))
    wilson = proportion_confint(hits[0], sizes[0], method="wilson")
    assert contrast.a.interval == pytest.approx(wilson, abs=1e-9)
    newcombe = confint_proportions_2indep(hits[0], sizes[0], hits[1], sizes[1], method="newcomb")
    assert contrast.interval() == pytest.approx(newcombe, abs=1e-9)
    table = np.column_stack([hits, sizes - hits])
    if not table.sum(axis=0).all():
        expected = 1
    elif stats.contingency.expected_freq(table).min() < 10:
        expected = mid_p(hits, sizes)
    else:
        expected = stats.chi2_contingency(table, correction=False).pvalue
    assert contrast.p == pytest.approx(expected)


def test_a_rare_event_that_fills_a_small_group_is_far_in_the_tail():
    hits, sizes = np.array([[40, 400], [3, 30]]), np.array([[50, 500], [9000, 90_000]])
    p = Contrast(rate(hits[0], sizes[0]), rate(hits[1], sizes[1])).p
    assert p[0] == pytest.approx(mid_p(hits[:, 0], sizes[:, 0]), rel=1e-6, abs=0)
    assert 0 <= p[1] < 1e-200


@pytest.mark.parametrize("seed", range(5))
def test_means_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    a, b = (random.normal(random.random(), 3 * random.random(), n) for n in (30, 90 + seed))
    contrast = Contrast(estimate("mean", a), estimate("mean", b))
    welch = stats.ttest_ind(a, b, equal_var=False)
    assert (contrast.statistic, contrast.p) == pytest.approx((welch.statistic, welch.pvalue))
    assert contrast.interval() == pytest.approx(tuple(welch.confidence_interval()))
    assert contrast.a.interval == pytest.approx(
        tuple(stats.ttest_1samp(a, 0).confidence_interval())
    )


def test_a_few_values_that_are_alike_by_luck_make_no_finding():
    refunds = np.repeat([0.0, 80.0], [900, 100])
    none_in_twelve = estimate("mean", np.zeros(12))
    assert stats.ttest_ind(np.zeros(12), refunds, equal_var=False).pvalue < 1e-20
    assert Contrast(none_in_twelve, estimate("mean", refunds)).p > 0.2
    fives, fours = (estimate("mean", np.full(2, rating)) for rating in (5.0, 4.0))
    assert Contrast(fives, fours).p > 0.1
    fives, fours = (estimate("mean", np.full(40, rating)) for rating in (5.0, 4.0))
    assert Contrast(fives, fours).p < 1e-9 and Contrast(fives, fives).p == 1


def test_totals_are_tested_as_a_binomial_split_by_exposure():
    later, earlier = (Estimate(Sums(np.array([n, n], dtype=float), "total")) for n in (3300, 2800))
    expected = stats.chisquare([3300, 2800], 6100 * np.array([31, 28]) / 59).pvalue
    assert Contrast(later, earlier, exposure=(31, 28)).p == pytest.approx(expected)


def test_q_values_agree_with_statsmodels_in_each_row():
    p = np.random.default_rng(0).random((3, 200)).round(2) ** 3
    p[1, ::7] = np.nan
    for row, q in zip(p, q_values(p), strict=True):
        tested = ~np.isnan(row)
        assert q[tested] == pytest.approx(multipletests(row[tested], method="fdr_bh")[1])
        assert np.isnan(q[~tested]).all()


def plain_rate(true_rate):
    return lambda random, shape: ((random.random(shape) < true_rate).astype(float), None)


def unrelated_weights(random, shape):
    return (random.random(shape) < 0.3).astype(float), random.lognormal(0, 0.7, shape)


def leavers_weighing(times):
    """A fifth of the population leaves. Leavers answer `times` times less often."""

    def draw(random, shape):
        left = random.random(shape) < 0.2 / times / (0.2 / times + 0.8)
        return left.astype(float), np.where(left, times, 1) * random.lognormal(0, 0.2, shape)

    return draw


def hard_to_reach(outcome):
    """The young are 30% of the population and 8% of the sample."""

    def draw(random, shape):
        young = random.random(shape) < 0.08
        return outcome(random, young), np.where(young, 0.3 / 0.08, 0.7 / 0.92)

    return draw


def leaving(random, young):
    return (random.random(young.shape) < np.where(young, 0.45, 0.05)).astype(float)


def spending(random, young):
    return random.normal(size=young.shape) + 2 * young


POPULATIONS = {
    "a common rate": ("rate", 0.3, plain_rate(0.3), (60, 150)),
    "a rare rate": ("rate", 0.04, plain_rate(0.04), (200, 400)),
    "a rate under unrelated weights": ("rate", 0.3, unrelated_weights, (80, 160)),
    "leavers who seldom answer": ("rate", 0.2, leavers_weighing(5), (200, 300)),
    "leavers who were oversampled": ("rate", 0.2, leavers_weighing(0.2), (300, 300)),
    "a rate among the hard to reach": ("rate", 0.17, hard_to_reach(leaving), (200, 300)),
    "a few normal values": ("mean", 0, lambda r, shape: (r.normal(size=shape), None), (15, 20)),
    "skewed amounts": ("mean", 1, lambda r, shape: (r.exponential(size=shape), None), (150, 200)),
    "a mean under unrelated weights": (
        *("mean", 0),
        lambda r, shape: (r.normal(size=shape), r.lognormal(0, 0.7, shape)),
        (80, 160),
    ),
    "a mean among the hard to reach": ("mean", 0.6, hard_to_reach(spending), (300, 300)),
}


@pytest.mark.parametrize("population", POPULATIONS)
def test_chance_is_called_once_in_twenty_and_intervals_cover(population):
    kind, truth, draw, sizes = POPULATIONS[population]
    random = np.random.default_rng(1)
    contrast = Contrast(*(estimate(kind, *draw(random, (DRAWS, size))) for size in sizes))
    assert 0.03 <= np.mean(contrast.p <= 0.05) <= 0.065
    for (low, high), value in ((contrast.a.interval, truth), (contrast.interval(), 0)):
        assert 0.93 <= np.mean((low <= value) & (value <= high)) <= 0.97


@pytest.mark.parametrize("kind", ["rate", "mean"])
@pytest.mark.parametrize("weighted", [False, True])
def test_groups_that_share_rows_are_called_once_in_twenty(kind, weighted):
    random = np.random.default_rng(2)
    y = random.normal(size=(DRAWS, 240))
    y = (y > 0.4).astype(float) if kind == "rate" else y
    w = random.lognormal(0, 0.5, y.shape) if weighted else None
    parts = slice(0, 160), slice(60, 240), slice(60, 160)
    contrast = Contrast(*(estimate(kind, y[:, p], w if w is None else w[:, p]) for p in parts))
    low, high = contrast.interval()
    assert 0.03 <= np.mean(contrast.p <= 0.05) <= 0.065
    assert 0.93 <= np.mean((low <= 0) & (high >= 0)) <= 0.97
