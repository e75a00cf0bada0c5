"""Spreading a long table, and totals beside their parts."""

import pandas as pd
import pytest

from tests.support.examples import long_table, with_total


@pytest.mark.slow
def test_follow_customers_across_three_periods_and_open_those_who_left(screen, tmp_path):
    long = long_table()
    pd.concat([long, long.tail(1)]).to_csv(file := tmp_path / "Plans.csv", index=False)
    screen.open()
    with screen.briefly():
        screen.click("Add data")
        screen.upload("Drop a file here", file)
        screen.click("One row for each “Customer”")
        assert "2 rows share their identifier and period" in screen.text(".refusal")
        screen.select("Several rows in a period", "Keep the last")
        screen.click("Add and explore")
        order = [*long["Plan"].value_counts().index, "Absent"]
        assert screen.chart == {f"Plan - {year}": order for year in (2023, 2024, 2025)}
        wide = long.pivot(index="Customer", columns="Year", values="Plan")
        stayed, went = (wide[2024] == wide[2025]).sum(), wide[2024].notna() & wide[2025].isna()
        assert f"Stayed: {stayed}" in screen.text("#journey")
        screen.click(f"Went: {went.sum()}")
        screen.click("Show records")
    assert screen.text("#records-head h2") == f"{went.sum()} records"
    assert {record[0] for record in screen.records()} == set(wide.index[went])


def test_one_click_excludes_a_total(screen, stored):
    frame = with_total("Britain")
    screen.open(stored(frame.to_csv(index=False)), axes=["Land"]).choose("size", "Sum of Sales")
    assert "“Britain” is the sum of the other categories" in screen.text("#totals")
    screen.click("Exclude it")
    assert f"{frame['Sales'].sum() // 2:,} in Sales" in screen.text("#row-count")
    assert not any(screen.texts("#totals"))


@pytest.mark.slow
def test_stored_dataset_is_spread_into_a_new_one(screen, stored):
    screen.open(stored(long_table().to_csv(index=False))).click("About this dataset")
    screen.click("Spread a long table…")
    screen.click("One row for each “Customer”")
    screen.click("Add and explore")
    screen.pick("Plan - 2023", "Plus", "Pro")
    screen.type("New name", "Paid")
    assert all("Paid" in categories for categories in screen.chart.values())
