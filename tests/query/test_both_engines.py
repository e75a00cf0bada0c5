"""Where SQL dialects tend to differ: quoting, case, NULLs, division, dates and order."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare.comparison import compare, find_paradoxes
from dashboard.analysis.counts import crosstab, total_size
from dashboard.model.view import Bins, Condition, Count, DimensionSettings, Mean, Segment, Sorting
from dashboard.query.aggregate import aggregate
from dashboard.query.records import records, row_set
from tests.conftest import ROOT
from tests.support.reading import counts

pytestmark = pytest.mark.engines

AWKWARD = [
    "O'Brien",
    'a"b',
    "back\\slash",
    "`tick`",
    "${spark.app.name}",
    "?",
    ":x",
    "{}",
    "100%",
    "NULL",
    "日本語",
    "x'); --",
]
DAYS = pd.to_datetime(
    ["1969-12-31 23:00", "2019-12-31 00:00", "2020-01-01 09:30", "2020-04-05 00:00", None]
)


@pytest.fixture(scope="module")
def frame():
    return pd.DataFrame(
        {
            "a.b `c`?": [*AWKWARD, None, None, "?"] * 4,
            "Note": [*AWKWARD, *(f"note {n}" for n in range(47)), None],
            "When": np.tile(DAYS, 12),
            "Score": [1, 2, 2, None, 7.5, -3] * 10,
            "Zero": [0] * 60,
        }
    )


@pytest.fixture(scope="module")
def table(typed, frame):
    return typed(frame)


@pytest.mark.parametrize(("name", "kind"), [("a.b `c`?", "category"), ("Note", "text")])
def test_awkward_labels_are_counted_and_filtered_as_typed(table, frame, name, kind):
    expected = Counter(frame[name].fillna("(missing)"))
    assert table.schema.column(name).kind == kind and counts(table, name) == expected
    kept = table.within((Condition(dimension=name, keys=(*AWKWARD[1:], "o'brien")),))
    assert counts(kept, name) == {label: expected[label] for label in AWKWARD[1:]}


def test_excluding_a_value_keeps_the_missing(table):
    without = [
        Condition(dimension="Note", keys=("?",), negated=True),
        Condition(dimension="Score", keys=("0..5",), negated=True),
    ]
    assert counts(table.within(without), "Score") == {"-3": 9, "7.5": 10, "(missing)": 10}


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("decade", {"1960s": 12, "2010s": 12, "2020s": 24}),
        ("quarter", {"1969-Q4": 12, "2019-Q4": 12, "2020-Q1": 12, "2020-Q2": 12}),
        ("weekday", {"Tuesday": 12, "Wednesday": 24, "Sunday": 12}),
    ],
)
def test_dates_fall_into_their_periods(table, unit, expected):
    found = crosstab(
        table.but(shapes=(DimensionSettings(dimension="When", bins=Bins(unit=unit)),)), ["When"]
    )
    keys = [category.keys[0] for category in found.dimensions[0].categories]
    assert {keys[c]: n for c, n in zip(found.codes[:, 0], found.rows, strict=True)} == expected | {
        None: 12
    }
    day = Condition(dimension="When", keys=("1969-12-31", "2020-04"))
    assert total_size(table.within((day,))) == 24


def test_mean_is_no_integer_division_and_survives_weights_of_zero(table):
    mean = Mean(column="Score")
    assert crosstab(table, [], mean).sums.value == pytest.approx([1.9])
    weightless = table.but(measure={"column": "Zero", "kind": "frequency"})
    assert np.isnan(crosstab(weightless, [], mean).sums.value)


def test_no_rows_is_no_error(table):
    nothing = table.within((Condition(dimension="Note", keys=("none such",)),))
    assert counts(nothing, "Note") == {} and aggregate(nothing, Count()).sums.total().sum_w2 == 0
    assert nothing.pairs(["Score", "When"]).total == 0


def test_sets_of_rows_of_one_size_are_told_apart(typed):
    query = typed(pd.DataFrame({"team": ["Red", "Blue", "Blue", "Red"]}))
    red, blue = (Condition(dimension="team", keys=(key,)) for key in ("Red", "Blue"))
    reds, blues = row_set(query.within((red,))), row_set(query.within((blue,)))
    assert (reds.count, blues.count) == (2, 2) and reds != blues
    assert row_set(query.within((blue.opposite(),))) == reds


def test_real_dates_end_before_one_that_stands_for_never(typed):
    days = pd.to_datetime(["2025-01-15", "2025-05-20", "2025-06-30", "2099-12-31"])
    recent = Condition(dimension="until", keys=("last 3 months",))
    assert total_size(typed(pd.DataFrame({"until": days})).within((recent,))) == 2


def test_records_are_sorted_and_paged(typed):
    query = typed(
        pd.DataFrame({"name": ["pear", "Apple", "fig", None, "fig"], "score": [2, None, 10, 1, 3]})
    )

    def page(*sortings, rows=range(5)):
        return list(records(query, sortings, rows))

    assert [name for name, _ in page(Sorting(column="name"))] == [
        "Apple",
        "fig",
        "fig",
        "pear",
        None,
    ]
    assert page(Sorting(column="score", descending=True), rows=range(1, 3)) == [
        ["fig", 3],
        ["pear", 2],
    ]


def test_berkeleys_paradox(typed):
    query = typed(pd.read_csv(ROOT / "datasets/berkeley.csv"))
    found = compare(
        query.but(segments=[Segment(rule=(Condition(dimension="Gender", keys=("Male",)),))])
    )
    [contrast], numbers = found.contrasts, found.categories(found.pairs.index("Decision"))
    assert abs(contrast.difference[numbers]) == pytest.approx([1198 / 2691 - 557 / 1835] * 2)
    paradoxes = find_paradoxes(found, contrast, numbers)
    assert {found.pairs.dimensions[paradoxes[n].third].name for n in numbers} == {"Department"}
