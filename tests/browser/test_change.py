"""What changed, in the browser."""

import io

import openpyxl
import pytest

from tests.browser.test_tasks import briefly


def click_point(user, name, x, y):
    place = user.page.evaluate(
        """([name, x, y]) => {
            const plot = document.querySelector(`#${name} .js-plotly-plot`);
            const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
            return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
        }""",
        [name, x, y],
    )
    before = user.page.url
    # Plotly would report a click on the last point that it saw the pointer pass.
    user.page.mouse.move(0, 0)
    user.page.locator(f"#{name} .hovertext").first.wait_for(state="detached")
    user.page.mouse.move(place[0] - 1, place[1])
    user.page.mouse.move(*place)
    user.page.locator(f"#{name} .hovertext").first.wait_for()
    user.page.mouse.click(*place)
    user.page.wait_for_function("(before) => location.href !== before", arg=before)
    user.wait()


@pytest.mark.slow
def test_from_the_sample_to_the_cause_of_its_jump_and_on_to_its_rows(user):
    user.open().choose("dataset", "Late deliveries (synthetic)")
    with briefly(user, fewer_than=5):
        user.click("Compare")
        user.click("What changed")
        assert "Unusual: Mar 2025 and Nov 2025" in user.text("#trend-notes")
        assert "88% of the rise came from Carrier: Swiftline" in user.text("#why-said")
        click_point(user, "waterfall", 0.14, 2)
    assert "came from Region: North" in user.text("#why-said")
    book = openpyxl.load_workbook(io.BytesIO(user.export("What changed,").path().read_bytes()))
    assert [cell.value for cell in book["Parts"][2]][:2] == ["Region", "North"]
    user.click("Records", within="#why-categories tr:has-text('North')")
    assert user.text("#records-head h2") == "62 records"


def test_clicks_on_the_trend_choose_the_periods(user):
    late = {"dimension": "Late", "keys": ["Yes"]}
    user.open("deliveries", tab="compare", question="change", outcome=late)
    click_point(user, "trend", 14, 0.12)
    assert "in Feb 2025 to 17.8% in Mar 2025" in user.text("#why-said")
    assert "mix of Product" in user.text("#why-said")
    click_point(user, "trend", 2, 0.12)
    assert "in Mar 2024 to 17.8% in Mar 2025" in user.text("#why-said")
    user.select("After", "Last 3 months")
    user.select("Before", "the same period a year before")
    assert "(13 Sep 2024 to 12 Dec 2024)" in user.text("#why-said")
    user.open_filter("Ordered")
    user.select("Rolling dates", "This year so far")
    assert "in this year so far (1 Jan 2025" in user.text("[data-slicer=Ordered]")


def test_table_without_a_date_offers_two_segments(user):
    survived = {"dimension": "Survived", "keys": ["Yes"]}
    user.open("titanic", tab="compare", question="change", axes=["Class"], outcome=survived)
    assert "needs a date, a year or a survey wave" in user.text("#trend-notes")
    user.click("Compare two segments instead")
    user.select("To", "Crew")
    assert "62.5% for First, and 24.0% for Crew" in user.text("#why-said")
