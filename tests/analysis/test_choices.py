import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.choices import MAX_LISTED, choices
from dashboard.analysis.opening import opening_slicers
from dashboard.model import edits
from dashboard.model.view import Condition

_random = np.random.default_rng(3)
FRAME = pd.DataFrame(
    {
        "plan": _random.choice(["Basic", "Plus", "Süd"], 3000),
        "town": [f"Town {n % 700}" for n in range(3000)],
        "email": [f"user{n}@x_{n % 3}%.example" if n % 50 else None for n in range(3000)],
        "age": _random.integers(18, 80, 3000),
    }
)
PLUS = (Condition(dimension="plan", keys=("Plus",)),)


@pytest.fixture(scope="module")
def table(typed):
    return typed(FRAME)


def sizes(found):
    return {choice.label: choice.size for choice in found.listed}


def test_counts_are_under_the_other_filters_and_empty_categories_stay(table):
    found = choices(table.within(PLUS), "town", search="town 69")
    towns = FRAME.town[FRAME.town.str.contains("69")]
    assert sizes(found) == (FRAME.plan == "Plus").groupby(towns).sum().to_dict()
    assert 0 in sizes(found).values() and found.complete


def test_long_list_is_cut_but_keeps_what_is_ticked(table):
    found = choices(table, "town", ["Town 699"])
    assert (len(found.listed), found.complete) == (MAX_LISTED + 1, False)
    assert [(c.label, c.size) for c in found.listed if c.ticked] == [("Town 699", 4)]


@pytest.mark.engines
def test_search_reaches_every_value_of_free_text(table):
    assert table.schema.column("email").kind == "text"
    assert not choices(table, "email").complete
    assert sizes(choices(table, "email", search="USER2999")) == {"user2999@x_2%.example": 1}
    # The marks of SQL's patterns are text like any other.
    assert sizes(choices(table, "email", search="r_999")) == {}
    found = choices(table, "email", ["user999@x_0%.example", None])
    assert [c.size for c in found.listed if c.ticked] == [1, 60]


def test_search_ignores_accents_and_finds_the_members_of_a_merge(table):
    merged = table.but(**dict(edits.merge(table.view, "plan", ["Süd", "Plus"], "Paid")))
    assert sizes(choices(merged, "plan", search="sud")) == {"Paid": (FRAME.plan != "Basic").sum()}


def test_typed_range_and_part_of_a_merge_are_listed_as_ticked(table):
    [first, *bins] = choices(table, "age", ["25..33"]).listed
    assert (first.label, first.size) == ("25 to 32", FRAME.age.between(25, 32).sum())
    assert first.ticked and sum(choice.size for choice in bins) == len(FRAME)
    merged = table.but(**dict(edits.merge(table.view, "plan", ["Süd", "Plus"], "Paid")))
    assert [c.label for c in choices(merged, "plan", ["Plus"]).listed if c.ticked] == ["Plus"]


def test_sum_that_sizes_the_ribbons_is_no_count(table):
    summed = table.but(measure={"column": "age", "kind": "sum"})
    assert sizes(choices(summed, "plan")) == FRAME.plan.value_counts().to_dict()


def test_dataset_opens_with_filters_for_who_and_when(load):
    frame = FRAME.assign(
        Region=_random.choice(list("NESW"), 3000),
        Signed=pd.date_range("2023-01-01", periods=3000, freq="6h"),
        Constant="k",
        Churn=_random.choice(["Yes", "No"], 3000),
    )
    frame["Region code"] = frame.Region.str.lower() + "x"
    found = opening_slicers(load(frame).within(PLUS))
    assert set(found) - {"Region", "Region code"} == {"Signed", "plan", "age"} and len(found) == 4
