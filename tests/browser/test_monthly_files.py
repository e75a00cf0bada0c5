"""From monthly exports and a list of customers to a margin that is right next month too."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support.orders import customers, monthly_files, orders, write

pytestmark = pytest.mark.slow

DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def drop(user, paths):
    user.page.evaluate(DROP, [[path.name, path.read_text()] for path in paths])
    user.page.locator("#preview-shape").wait_for()
    user.wait()


def margins(months):
    frame = pd.concat(map(orders, months)).merge(customers())
    sums = frame.groupby(["Segment", frame.Ordered.str[:7]])[["Revenue", "Cost"]].sum()
    return (1 - sums.Cost / sums.Revenue).to_dict()


def exported_margins(user):
    download = user.page.url.replace("?", "download/trend.xlsx?")
    trend = pd.read_excel(io.BytesIO(user.page.request.get(download).body()), engine="calamine")
    return trend.set_index(["group", "period"]).value.to_dict()


def test_margin_by_segment_and_month_and_then_a_fourth_month(user, tmp_path, request):
    files = [*monthly_files(tmp_path, 3, 1, 2), write(tmp_path, "customers.csv", customers())]
    gestures = [
        (drop, user.open(), files),
        (user.click, "Look up its columns"),
        (user.click, "Add a column…"),
        (user.select, "Column A", "Revenue"),
        (user.select, "Column B", "Cost"),
        (user.click, "Use this formula"),
        (user.click, "Add and explore"),
        (user.choose, "outcome-dimension", "Revenue minus Cost"),
        (user.choose, "outcome-category", "Its sum, divided by the sum of…"),
        (user.click, "Compare", "nav"),
        (user.click, "What changed"),
        (user.select, "Periods", "By month"),
        (user.choose, "trend-by", "Segment"),
    ]
    for gesture, *arguments in gestures:
        gesture(*arguments)
    assert len(gestures) < 15
    assert exported_margins(user) == pytest.approx(margins([1, 2, 3]))
    user.click("Save")
    user.type("Name of this view", request.node.name)

    user.click("About this dataset")
    user.upload("Add rows…", *monthly_files(tmp_path, 4))
    assert "60 new rows, which makes 240 in all" in user.text("#preview-news")
    user.click("Add the rows")
    user.open().choose("dataset", request.node.name)
    assert exported_margins(user) == pytest.approx(margins([1, 2, 3, 4]))


def test_formula_shows_its_first_results_or_its_mistake_as_it_is_typed(user, stored):
    user.open(stored("Town,Fee\n<b>Graz,31\nLinz,0\n")).click("About this dataset")
    user.click("Add a column…")
    box = user.page.get_by_label("Or type a formula")
    box.fill("62 / [Fees]")
    expect(user.page.locator("#formula-trial mark")).to_have_text("[Fees]", timeout=90_000)
    box.fill('Town & " " & 62 / [Fee]')
    results = user.page.locator("#formula-trial td:last-child")
    expect(results).to_have_text(["<b>Graz 2", "Linz"], timeout=90_000)
    user.type("Column's name", "Label")
    user.click("Save the steps")
    user.click("About this dataset")
    assert 'Work out Label = Town & " " & 62 / [Fee]' in user.text(".steps")
