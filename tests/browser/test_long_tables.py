"""Spreading a long table, and totals beside their parts, in the browser."""

import numpy as np
import pandas as pd
import pytest

from tests.analysis.test_totals import with_total
from tests.browser.test_tasks import briefly


def long_table():
    random = np.random.default_rng(0)
    index = pd.MultiIndex.from_product(
        [[f"C{n}" for n in range(200)], [2023, 2024, 2025]], names=["Customer", "Year"]
    )
    frame = pd.DataFrame({"Plan": random.choice(["Basic", "Plus", "Pro"], 600)}, index)
    return frame[random.random(600) < 0.8].reset_index()


def test_follow_customers_across_three_periods_and_open_those_who_left(user, tmp_path):
    long = long_table()
    pd.concat([long, long.tail(1)]).to_csv(file := tmp_path / "Plans.csv", index=False)
    user.open()
    with briefly(user):
        user.click("Add data")
        user.upload("Drop a file here", file)
        user.click("One row for each “Customer”")
        assert "2 rows share their identifier and period" in user.text(".refusal")
        user.select("Several rows in a period", "Keep the last")
        user.click("Add and explore")
        order = [*long["Plan"].value_counts().index, "Absent"]
        assert user.chart == {f"Plan - {year}": order for year in (2023, 2024, 2025)}
        wide = long.pivot(index="Customer", columns="Year", values="Plan")
        stayed, went = (wide[2024] == wide[2025]).sum(), wide[2024].notna() & wide[2025].isna()
        assert f"Stayed: {stayed}" in user.text("#journey")
        user.click(f"Went: {went.sum()}")
        user.click("Show records")
    assert user.text("#records-head h2") == f"{went.sum()} records"
    cells = user.page.locator("#records .ag-cell[col-id=c0]", has_text="C")
    cells.first.wait_for()
    assert set(cells.all_text_contents()) <= set(wide.index[went])


@pytest.mark.slow
def test_stored_dataset_is_spread_into_a_new_one(user, stored):
    user.open(stored(long_table().to_csv(index=False))).click("About this dataset")
    user.click("Spread a long table…")
    user.click("One row for each “Customer”")
    user.click("Add and explore")
    user.pick("Plan - 2023", "Plus", "Pro")
    user.type("New name", "Paid")
    assert all("Paid" in categories for categories in user.chart.values())


def test_one_click_excludes_a_total(user, stored):
    frame = with_total("Britain")
    user.open(stored(frame.to_csv(index=False)), axes=["Land"]).choose("size", "Sum of Sales")
    assert "“Britain” is the sum of the other categories" in user.text("#totals")
    user.click("Exclude it")
    assert f"{frame['Sales'].sum() // 2:,} in Sales" in user.text("#row-count")
    assert not user.page.locator("#totals").is_visible()
