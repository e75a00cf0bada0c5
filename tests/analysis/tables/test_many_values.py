"""A column of thousands of values gives the right table and trend, or names a limit."""

import numpy as np
import pandas as pd
import pytest

import dashboard
from dashboard.analysis.compare.change import trend
from dashboard.analysis.tables import banners, counting, table
from dashboard.query import crossed_margins

_RANDOM = np.random.default_rng(0)
_COMMON = ["big"] * 400 + ["huge"] * 600
FRAME = pd.DataFrame({"K": [f"k{n}" for n in _RANDOM.integers(0, 1500, 4000)] + _COMMON})
FRAME["A"] = np.where(FRAME.K == "huge", "a", _RANDOM.choice(list("abc"), len(FRAME)))
FRAME["X"] = _RANDOM.normal(50, 9, len(FRAME)).round(3)


@pytest.fixture(scope="module")
def data():
    return dashboard.load(FRAME, types={"K": "category"})


def cells(result, banner):
    return result[result.banner == banner].pivot(index="answer", columns="column", values="value")


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_names=False, check_like=True)


def test_every_value_is_a_row(data):
    shares = pd.crosstab(FRAME.K, FRAME.A, normalize="columns")
    assert_same(cells(data.table("K", "A"), "A"), shares)
    means = FRAME.pivot_table("X", "K", "A")
    assert_same(cells(data.table("K", "A", outcome="X"), "A").drop("All"), means)


@pytest.mark.parametrize("in_sql", [False, True])
def test_small_values_of_a_banner_share_a_column(monkeypatch, in_sql):
    if in_sql:
        monkeypatch.setattr(crossed_margins, "_count_in_process", crossed_margins._count_in_engine)
    result = dashboard.load(FRAME, types={"K": "category"}).table("A", "K")
    shares = cells(result, "K")
    assert shares.shape == (3, banners.MAX_BANNER_COLUMNS)
    folded = FRAME.K.where(FRAME.K.isin(shares.columns), "Other (the rest)")
    assert_same(shares, pd.crosstab(FRAME.A, folded, normalize="columns"))
    answer_a = result[result.answer == "a"].set_index("column")
    lower = answer_a.letter[["big", "Other (the rest)"]]
    assert answer_a.higher_than["huge"].split() == lower.tolist()


@pytest.mark.parametrize("in_sql", [False, True])
def test_many_values_by_columns_that_overlap(monkeypatch, in_sql):
    monkeypatch.setattr(crossed_margins, "_MAX_DENSE_BINS", 1000)
    if in_sql:
        monkeypatch.setattr(crossed_margins, "_count_in_process", crossed_margins._count_in_engine)
    ticks = pd.DataFrame(np.random.default_rng(1).random((len(FRAME), 4)) < 0.5, columns=[*"pqrs"])
    frame = FRAME.assign(M=[";".join(ticks.columns[row]) for row in ticks.to_numpy()])
    result = dashboard.load(frame, types={"K": "category", "M": "multi"}).table("K", "M")
    assert_same(cells(result, "M"), ticks.groupby(FRAME.K).sum() / ticks.sum())


def test_every_value_is_a_period(data):
    result = data.trend("K", by="A")
    assert result.period.unique().tolist() == sorted(FRAME.K.unique(), key=list(FRAME.K).index)
    sizes = result.pivot(index="period", columns="group", values="size")
    assert_same(sizes, pd.crosstab(FRAME.K, FRAME.A).astype(float))


@pytest.mark.parametrize(
    ("module", "limit", "call"),
    [
        (table, "MAX_CELLS", lambda data: data.table("K", "A")),
        (counting, "MAX_COMBINATIONS", lambda data: data.table("K", "A")),
        (trend, "MAX_POINTS", lambda data: data.trend("K", by="A")),
    ],
)
def test_limit_is_named_and_documented(data, monkeypatch, request, module, limit, call):
    assert (
        f"{getattr(module, limit):,}" in (request.config.rootpath / "docs/commands.md").read_text()
    )
    monkeypatch.setattr(module, limit, 2000)
    with pytest.raises(dashboard.UserError, match="the limit is 2,000"):
        call(data)


def test_only_answers_that_have_rows_count_towards_the_limit(data, monkeypatch):
    monkeypatch.setattr(table, "MAX_CELLS", 2000)
    assert len(data.where({"K": ["big", "huge"]}).table("K", "A")) == 2 * 4
