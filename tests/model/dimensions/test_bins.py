import numpy as np
import pandas as pd
import pytest

from dashboard.model import edits
from dashboard.model.dimensions.bins import equal_edges, typed_edges
from dashboard.model.errors import UserError
from dashboard.model.view import Bins
from tests.support.reading import counts


def binned(query, name, **bins):
    return query.but(shapes=edits.set_bins(query.view, name, Bins(**bins)).shapes)


def test_default_bins_have_round_edges(load):
    query = load(pd.DataFrame({"age": [*range(100)] * 2}))
    ranges = ["Under 20", "20 to 39", "40 to 59", "60 to 79", "80 or more"]
    assert counts(query, "age") == dict.fromkeys(ranges, 40)


def test_skewed_numbers_do_not_crowd_into_one_bin(load):
    spend = np.random.default_rng(0).lognormal(3, 2, 2000).round(2)
    assert max(counts(load(pd.DataFrame({"spend": spend})), "spend").values()) < 700


def test_few_numbers_are_each_a_category(load):
    assert counts(load("a,n\nx,2\nx,10\nx,2\nx,\n"), "n") == {"2": 2, "10": 1, "(missing)": 1}


def test_equal_width_and_equal_count(load):
    query = load(pd.DataFrame({"x": np.arange(0, 1201) ** 2 / 100}))
    column = query.schema.column("x")
    assert equal_edges(column, 4, "width") == (3600, 7200, 10800)
    sizes = counts(binned(query, "x", edges=equal_edges(column, 4, "count")), "x").values()
    assert list(sizes) == pytest.approx([300] * 4, abs=2)


def test_edge_belongs_to_the_bin_above(load):
    query = binned(load("x\n0.5\n1\n1.5\n2\n"), "x", edges=(1, 2))
    assert counts(query, "x") == {"Under 1": 1, "1 to <2": 2, "2 or more": 1}


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("30, 18, 65.5", (18, 30, 65.5)),
        ("100,200", (100, 200)),
        ("1,000, 25,000", (1e3, 25e3)),
        ("-1;2", (-1, 2)),
    ],
)
def test_typed_edges(text, edges):
    assert typed_edges(text) == edges


@pytest.mark.parametrize("text", ["", "ten", "1, nan", "inf", " ".join(map(str, range(60)))])
def test_bad_edges_are_refused(text):
    with pytest.raises(UserError, match="like this"):
        typed_edges(text)


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("year", {"2023": 1, "2024": 2}),
        ("quarter", {"2023 Q4": 1, "2024 Q1": 1, "2024 Q2": 1}),
        ("month", {"Dec 2023": 1, "Jan 2024": 1, "Apr 2024": 1}),
        ("weekday", {"Monday": 2, "Sunday": 1}),
    ],
)
def test_dates_by_period(load, unit, expected):
    query = load("day\n2023-12-31\n2024-01-01\n2024-04-01\n")
    assert counts(binned(query, "day", unit=unit), "day") == expected
