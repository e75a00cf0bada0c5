"""Looking up columns: the key, what is said of it, and what is refused."""

import pandas as pd
import pytest

import dashboard
from dashboard.model.errors import UserError
from tests.support.orders import customers, orders, write
from tests.support.reading import notes, values


@pytest.fixture
def look_up(tmp_path):
    def query(table, other, on=None):
        data = dashboard.load(write(tmp_path, "orders.csv", table))
        return data.lookup(write(tmp_path, "list.csv", other), on)._query

    return query


def test_key_matches_across_zeros_case_and_spaces_and_misses_are_shown(look_up):
    table = "Client,Town\n7,a\nab 1,b\n99,c\n,d\n7,e\n"
    query = look_up(table, "Code,Town\n007,Graz\nAB1,Linz\n007,Graz\n,Wels\n", {"client": "Code"})
    assert values(query, "Town (list)") == ["Graz", "Linz", None, None, "Graz"]
    assert "3 rows matched in “list” despite case, spaces or leading zeros" in notes(query)
    assert "2 of 5 rows found no match in “list”, such as “99”. 1 row has no key." in notes(query)


def test_keys_that_only_loosely_repeat_are_matched_as_written(look_up):
    query = look_up("Code,N\n07,1\n7,2\n", "Code,Town\n7,Graz\n07,Linz\n", "Code")
    assert values(query, "Town") == ["Linz", "Graz"]


def test_key_that_repeats_with_different_values_is_refused_and_a_second_column_helps(look_up):
    table, other = "Code,Year\nA,2023\nA,2024\n", "Code,Year,Rep\nA,2023,Ann\nA,2024,Bob\n"
    with pytest.raises(UserError, match=r"1 key stands in several rows.*“A” has “2023” and “2024”"):
        look_up(table, other, "Code")
    assert values(look_up(table, other, ["Code", "Year"]), "Rep") == ["Ann", "Bob"]


def test_key_is_proposed_by_its_values_and_never_by_small_numbers_alone(look_up):
    query = look_up(orders(1), customers().rename(columns={"Customer ID": "Account"}))
    assert "by “Customer ID” = “Account”" in notes(query)
    shelves = pd.DataFrame({"Shelf": range(1, 30), "Aisle": "A"})
    with pytest.raises(UserError, match="Choose the columns to match"):
        look_up("Units,Town\n1,a\n2,b\n3,c\n", shelves)


def test_no_match_at_all_and_an_unknown_key_are_refused(look_up):
    with pytest.raises(UserError, match="No row finds a match"):
        look_up(orders(1), customers(), {"Channel": "Customer ID"})
    with pytest.raises(UserError, match=r"no column “Custmer ID” in the table\. Did you mean"):
        look_up(orders(1), customers(), {"Custmer ID": "Customer ID"})


def test_measure_that_happens_to_match_is_not_taken_for_the_key(look_up):
    query = look_up(
        "Cust,Rating\nC1,1\nC2,2\nC3,3\nC9,1\n", "Cust,Seg,Rating\nC1,a,3\nC2,b,1\nC3,c,2\n"
    )
    assert values(query, "Seg") == ["a", "b", "c", None]
    assert "though “Rating” would match too" in notes(query)
