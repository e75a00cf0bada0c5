"""On thousands of draws of sums by fold, tests hold their level and intervals cover."""

import numpy as np
import pytest

from dashboard.model.sums import Folds, Sums
from dashboard.query.quantiles import SortedRows, quantile_sums
from dashboard.stats.inference import Contrast, Estimate

DRAWS, CUSTOMERS = 2000, 200
FOLDS = Folds(64, are_clusters=False)


def gathered(terms, folds, kind):
    """`terms` has a row for each draw, and a column for each customer."""
    cells = (np.arange(DRAWS)[:, None] * FOLDS.count + folds).ravel()
    by_fold = [np.bincount(cells, term.ravel(), DRAWS * FOLDS.count) for term in terms]
    return Estimate(Sums(np.array(by_fold), kind).gathered(FOLDS))


def draw_group(random, kind, habits, folds):
    rows = random.geometric(0.2, habits.shape).astype(float)
    if kind == "rate":
        events = random.binomial(rows.astype(int), habits)
        return gathered([rows, rows, events, events], folds, kind)
    if kind == "total":
        return gathered([rows * (habits > 0.2), rows * (habits > 0.2)], folds, kind)
    mean = habits + random.normal(0, 0.2, habits.shape) / np.sqrt(rows)
    squares = rows * mean**2 + 0.04 * (rows - 1)
    if kind == "mean":
        return gathered([rows, rows, rows * mean, squares], folds, kind)
    price = random.lognormal(0, 0.5, habits.shape)
    below = rows * price
    terms = below, below * price, below * mean, rows, below * price * mean, squares * price**2
    return gathered(terms, folds, kind)


@pytest.mark.parametrize("kind", ["rate", "mean", "ratio", "total"])
@pytest.mark.parametrize("same_customers", [False, True])
@pytest.mark.slow
def test_null_differences_between_and_within_customers(kind, same_customers):
    random = np.random.default_rng(0)

    def customers():
        shape = DRAWS, CUSTOMERS
        return random.beta(0.8, 3.2, shape), random.integers(0, FOLDS.count, shape)

    first = customers()
    a = draw_group(random, kind, *first)
    b = draw_group(random, kind, *(first if same_customers else customers()))
    contrast = Contrast(a, b)
    low, high = contrast.ratio_interval
    assert 0.93 < np.mean((low < 1) & (high > 1)) < 0.98
    assert 0.02 < np.mean(contrast.p <= 0.05) < 0.07
    if kind != "total":
        assert 0.925 < np.mean((a.interval[0] < 0.2) & (a.interval[1] > 0.2)) < 0.97


@pytest.mark.parametrize(
    ("level", "rows", "weighted"), [(0.5, 30, False), (0.9, 300, False), (0.5, 200, True)]
)
def test_percentiles_of_skewed_numbers(level, rows, weighted):
    random = np.random.default_rng(0)

    def draw():
        values = np.sort(random.exponential(size=DRAWS * rows))
        weights = random.lognormal(0, 0.6, len(values))
        sorted_rows = SortedRows(values, weights, weights**2) if weighted else SortedRows(values)
        draws = random.permutation(len(values)) // rows
        return Estimate(quantile_sums(sorted_rows, draws, DRAWS, level))

    a, b, truth = draw(), draw(), -np.log(1 - level)
    assert 0.93 < np.mean((a.interval[0] < truth) & (truth < a.interval[1])) < 0.975
    assert 0.02 < np.mean(Contrast(a, b).p <= 0.05) < 0.065
