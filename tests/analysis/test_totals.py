"""A category that is the sum of its siblings."""

import numpy as np
import pytest

from dashboard.analysis.totals import counted_twice
from dashboard.model import edits
from tests.support.examples import with_total

SUM = {"column": "Sales", "kind": "sum"}


@pytest.mark.engines
@pytest.mark.parametrize("label", ["All lands", "Britain"])
def test_total_is_found_whatever_its_name_until_it_is_excluded(typed, label):
    query = typed(with_total(label))
    assert counted_twice(query) == []
    [total] = counted_twice(query := query.but(measure=SUM))
    assert (total.condition.dimension, total.condition.keys) == ("Land", (label,))
    for condition in (total.condition, total.condition.opposite()):
        assert counted_twice(query.but(filters=edits.narrow(query.view, condition).filters)) == []


def test_one_that_happens_to_hold_half_is_no_total(load):
    frame = with_total("Britain")
    own = frame["Land"] == "Britain"
    frame.loc[own, "Sales"] = np.roll(frame.loc[own, "Sales"], 1)
    assert counted_twice(load(frame).but(measure=SUM)) == []


@pytest.mark.slow
def test_census_says_so_for_a_sum_and_for_a_weight(parsets, shared):
    asked = "crosstab", shared / "wild/japan-census-shiftjis.csv", "--by", "元号"
    for how in ("--sum", "--weight"):
        assert "“総数” is the sum of the other categories" in parsets(*asked, how, "人口（男）").err
    assert (
        "is the sum"
        not in parsets(*asked, "--sum", "人口（男）", "--where", "年齢5歳階級=総数").err
    )
    assert "is the sum" not in parsets(*asked, "--sum", "西暦（年）").err


def test_named_total_is_found_when_it_lacks_a_year_or_is_not_the_largest(load):
    frame = with_total("World")
    short = frame[(frame["Land"] != "World") | (frame["Year"] > 2020)]
    losses = "Land,Sales\nAlba,900\nWorld,250\nCymru,-700\nKernow,50\n"
    for table in (short, losses):
        [total] = counted_twice(load(table), "Sales")
        assert total.condition.keys == ("World",)
