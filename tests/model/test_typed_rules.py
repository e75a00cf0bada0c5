"""Lists of rules as people write them."""

import pytest

from dashboard.model.errors import UserError
from dashboard.model.pasted import pasted_table
from dashboard.model.restriction import Grant, Restriction
from dashboard.model.schema import Column, Schema
from dashboard.model.typed_rules import tabled_rules

NAMES = ("Region", "Team")
SCHEMA = Schema(rows=1, columns=[Column(name=n, kind="category", field=n) for n in NAMES])
NORTH = Grant(values=(("Region", ("North",)),))
NORTHS_SALES = Grant(values=(*NORTH.values, ("Team", ("Sales",))))


def grants(text):
    return Restriction(rows=tabled_rules(pasted_table(text, "rules"), SCHEMA)).grants


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a@b.c,Region,North", {"a@b.c": NORTH}),
        ("ann,Region,North\nbob,Region,North", {"ann": NORTH, "bob": NORTH}),
        ("Value,User,Column,Note\nNorth,mailto:A@b.c,region,New", {"a@b.c": NORTH}),
        ("Region\tManager email\nNorth\tAnn <a@b.c>; Bo <b@b.c>", {"a@b.c": NORTH, "b@b.c": NORTH}),
        ("Name;Email;Region;Team\nAnn;a@b.c;North;Sales", {"a@b.c": NORTHS_SALES}),
        (
            "Email,Region,Team\na@b.c,North,Sales\nb@b.c,North,*",
            {"a@b.c": NORTHS_SALES, "b@b.c": NORTH},
        ),
        ("a@b.c,Region,North\na@b.c,,*", {"a@b.c": Grant()}),
    ],
)
def test_forms(text, expected):
    assert grants(text) == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a@b.c,Region,North,West", "Line 1: “West” is a cell too many"),
        ("who,column,value\na@b.c,Region,North\n,Region,West", "Line 3: The rule doesn't say who"),
        ("Email,Regoin,Team\na@b.c,North,Sales", "no column “Regoin”. Did you mean “Region”"),
        ("Email,Region,Team\na@b.c,,Sales", "has no value"),
        ("a@b.c,North", "has no value"),
        ("who\na@b.c", "Line 1"),
    ],
)
def test_what_could_give_the_wrong_rows_is_refused(text, said):
    with pytest.raises(UserError, match=said):
        grants(text)
