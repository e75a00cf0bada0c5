"""Ranges of numbers and of days, as users type them."""

import math

import pandas as pd
import pytest

from dashboard.analysis.counts import total_size
from dashboard.model.dimensions.bins import Span, typed_number
from dashboard.model.dimensions.dimension import key_label
from dashboard.model.dimensions.periods import Days
from dashboard.model.errors import UserError
from dashboard.model.view import Condition

FRAME = pd.DataFrame(
    {
        "spend": [n / 10 - 2 for n in range(60)],
        "visits": [n % 30 for n in range(60)],
        "when": pd.date_range("2024-02-20 23:30", periods=60, freq="12h"),
    }
).round({"spend": 1})


@pytest.fixture(scope="module")
def table(typed):
    return typed(FRAME)


def kept(table, name, key):
    rows = total_size(table.within((Condition(dimension=name, keys=(key,)),)))
    return rows, key_label(table.schema.column(name), key)


@pytest.mark.engines
@pytest.mark.parametrize(
    ("name", "first", "last", "label"),
    [
        ("spend", 0.3, 1.7, "0.3 to 1.7"),
        ("spend", -math.inf, 0, "Up to 0"),
        ("spend", 2.5, math.inf, "2.5 or more"),
        ("spend", 1.1, 1.1, "1.1"),
        ("visits", 3, 10, "3 to 10"),
        ("visits", 2.5, 10.5, "3 to 10"),
    ],
)
def test_typed_range_holds_both_its_ends(table, name, first, last, label):
    key = Span.closed(first, last, table.schema.column(name)).key
    assert kept(table, name, key) == (FRAME[name].between(first, last).sum(), label)


@pytest.mark.engines
@pytest.mark.parametrize(
    ("first", "last", "label"),
    [
        ("2024-02-28", "2024-03-01", "28 Feb 2024 to 1 Mar 2024"),
        ("", "2024-02-29", "29 Feb 2024 or earlier"),
        ("2024-03-10", "", "10 Mar 2024 or later"),
    ],
)
def test_range_of_days_holds_the_whole_last_day(table, first, last, label):
    days = FRAME.when.dt.strftime("%Y-%m-%d")
    expected = days.between(first, last or "9999").sum()
    assert kept(table, "when", Days.typed(first, last).key) == (expected, label)


@pytest.mark.parametrize("text", ["1,5", "inf", "nan", "ten", "$"])
def test_what_is_no_plain_number_is_refused(text):
    with pytest.raises(UserError, match="is not a number"):
        typed_number(text, 0, "$")


def test_number_is_typed_as_the_page_writes_it():
    assert [typed_number(text, 7, "$") for text in ("−$1,250.5", " ", "0")] == [-1250.5, 7, 0]


def test_reversed_ranges_are_refused(table):
    with pytest.raises(UserError, match="first number"):
        Span.closed(2, 1, table.schema.column("spend"))
    with pytest.raises(UserError, match="first date"):
        Days.typed("2024-02-02", "2024-02-01")
    assert Days.parse("2024-02-02..2024-02-02") is None
