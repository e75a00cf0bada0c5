"""Spreading a long table, in the browser."""

import pytest

from tests.support.examples import long_table


@pytest.mark.slow
def test_stored_dataset_is_spread_into_a_new_one(user, stored):
    user.open(stored(long_table().to_csv(index=False))).click("About this dataset")
    user.click("Spread a long table…")
    user.click("One row for each “Customer”")
    user.click("Add and explore")
    user.pick("Plan - 2023", "Plus", "Pro")
    user.type("New name", "Paid")
    assert all("Paid" in categories for categories in user.chart.values())
