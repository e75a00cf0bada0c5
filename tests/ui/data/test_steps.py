"""Adding rows and changing steps on the page."""

import pandas as pd
import pytest

from dashboard.store.dataset import Feed
from tests.support.adding import preview
from tests.support.orders import customers, monthly_files, orders, write
from tests.support.storing import add

# Each reading of an upload starts a process.
pytestmark = pytest.mark.slow


def under_the_gear(screen):
    return screen.click("About this dataset")


def test_rows_are_added_with_a_key_warned_of_and_taken_out(screen, stored, tmp_path):
    screen.open(stored(orders(1).to_csv(index=False)))
    under_the_gear(screen).upload("Add rows…", *monthly_files(tmp_path, 1))
    assert "are there already" in screen.text("#doubts")
    assert screen.button("Add the rows").props["disabled"]
    screen.click("Another file")
    revised = pd.concat([orders(1)[-10:].assign(Channel="Phone"), orders(2)])
    screen.upload("Drop a file", write(tmp_path, "feb.csv", revised))
    screen.click("Keep the newer", within="#doubts")
    news = screen.text("#preview-news")
    assert "70 new rows, in the place of 10 older ones" in news and "“Phone”" in news
    screen.click("Add the rows")
    assert screen.text("#row-count") == "120 of 120 rows"

    under_the_gear(screen).click("Replace with a newer file…")
    screen.upload("Drop a file", *monthly_files(tmp_path, 3))
    assert "Replacing the data drops them" in screen.text("#added-rows")
    screen.tick("Keep the added rows").click("Replace the data")
    assert screen.text("#row-count") == "130 of 130 rows"

    under_the_gear(screen).click("Change the steps…").click("Take out feb.csv")
    screen.click("Save the steps")
    assert screen.text("#row-count") == "60 of 60 rows"


def test_lookup_that_fails_is_mended_in_the_preview(screen, stored, tmp_path):
    screen.open(stored(orders(1).to_csv(index=False)))
    listing = pd.concat([customers().assign(Rep="Ann"), customers()[:2].assign(Rep="Bob")])
    under_the_gear(screen).click("Look up columns…")
    screen.upload("A file…", write(tmp_path, "list.csv", listing[1:]))
    assert "“c001” has “Ann” and “Bob” for “Rep”".casefold() in screen.text("#doubts").casefold()
    assert screen.button("Save the steps").props["disabled"]
    screen.tick("Rep").click("Save the steps")
    assert "Look up list.csv by Customer ID" in under_the_gear(screen).text(".steps")
    screen.click("Change the steps…").click("Remove list.csv")
    assert "“Segment” is gone" in screen.text("#doubts")


def test_page_says_since_when_refreshing_has_failed(screen, site, request):
    catalogue = site[0].catalogue
    id = add(site[0], request.node.name, feed=Feed(file="gone.csv"))
    assert "failed" not in screen.open(id).text("#as-of")
    catalogue.note_failure(catalogue.open(id))
    since = catalogue.feed(id).failing_since
    assert f"has failed since {since.day} {since:%b %Y, %H:%M}" in screen.open(id).text("#as-of")


def test_sheet_that_is_chosen_for_added_rows_keeps_the_dataset_s_corrections(screen, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "year.xlsx") as sheets:
        for month in (2, 3):
            orders(month).to_excel(sheets, sheet_name=f"M{month}", index=False)
    preview(screen.open(), write(tmp_path, "Renamed orders.csv", orders(1)))
    screen.type("Name of Revenue", "Sales").click("Add and explore")
    under_the_gear(screen).upload("Add rows…", book)
    screen.select("Sheet", "M3")
    assert "runs to 28 Mar 2024" in screen.text("#preview-news") and not screen.all("#doubts")
    screen.tick("Stack all sheets").click("Add the rows")
    assert screen.text("#row-count") == "180 of 180 rows"
