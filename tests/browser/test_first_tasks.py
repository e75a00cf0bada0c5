"""From the front page to a result in under ten gestures, by keyboard.

tests/ui/test_first_tasks.py has the same tasks without a browser.
"""

import io

import pandas as pd
import pptx
import pytest
import requests

from dashboard.analysis.workspace import Workspace
from dashboard.resources import DATASETS
from dashboard.server.access import Access
from tests.browser.typist import Typist
from tests.support.adding import add, preview
from tests.support.examples import SALES_REPORT, long_table
from tests.support.servers import serving

pytestmark = pytest.mark.slow


@pytest.fixture
def newcomer(visit, usual_window):
    return visit(window=usual_window, kind=Typist).open()


def test_report_with_subtotals_is_charted_without_them(newcomer, tmp_path):
    (file := tmp_path / "Typed report.csv").write_text(SALES_REPORT)
    with (user := newcomer).briefly():
        preview(user, file)
        assert user.texts(".sheet .left-out th") == ["1", "6", "9", "10"]
        user.click("Add and explore")
    assert user.text("#row-count") == "4 of 4 rows · 240 in Amount"
    assert user.chart["Region"] == ["North", "South"]


def test_who_leaves_most_and_their_rows(newcomer, shared):
    with (user := newcomer).briefly():
        add(user, file := shared / "tables/telco-churn.csv")
        user.press(first := user.page.locator("#highlights button").first)
        user.wait()
        assert first.inner_text().startswith("43% of month-to-month customers churned, against 7%")
        user.click("Show records")
        rows = pd.read_csv(user.export("Selected records (CSV)").path())
    monthly = pd.read_csv(file).query("Contract == 'Month-to-month'")
    assert rows["customerID"].tolist() == monthly["customerID"].tolist()


def test_how_men_and_women_differ_in_a_deck(newcomer, shared):
    with (user := newcomer).briefly():
        add(user, shared / "wild/surveymonkey-starwars.csv")
        user.click("Compare", "nav")
        user.choose("split-by", "Gender")
        deck = pptx.Presentation(io.BytesIO(user.export("Slides for").path().read_bytes()))
    finding = user.page.locator("#findings li span").first.inner_text()
    texts = [s.text_frame.text for slide in deck.slides for s in slide.shapes if s.has_text_frame]
    # The slides shorten the question between these.
    start, end = finding.partition(" to “")[0], finding.rpartition("”")[2]
    assert "male respondents" in start and any(start in text and end in text for text in texts)
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert any("Phantom Menace" in title for title in titles) and "Gender" not in titles


def test_sample_is_weighted_to_known_shares(newcomer):
    with (user := newcomer).briefly():
        user.choose("dataset", "Titanic")
        user.click("Weight to targets…")
        user.select("Add a dimension", "Sex")
        user.type("Target for Sex: Female", "50")
        user.type("Target for Sex: Male", "50")
    before, after = 711 / 2201, (344 / 470 + 367 / 1731) / 2
    assert f"goes from {before:.1%} to {after:.1%}" in user.text("#targets-body")


def test_why_the_rate_jumped_in_a_view_that_rolls_on(newcomer, stored, request):
    orders = pd.read_csv(DATASETS / "deliveries.csv")
    id = stored(orders[orders["Ordered"] < "2025-04"].to_csv(index=False))
    with (user := newcomer.open()).briefly():
        user.choose("dataset", request.node.name)
        user.click("Compare", "nav")
        user.click("What changed")
        said = user.text("#why-said")
        user.click("Save")
        user.type("Name of this view", name := "Late, as typed")
    assert "in Feb 2025 to 17.8% in Mar 2025" in said and "mix of Product" in said
    stored(orders[orders["Ordered"] < "2025-05"].to_csv(index=False), replaces=id)
    user.open().choose("dataset", name)
    april = (orders["Late"][orders["Ordered"].str.startswith("2025-04")] == "Yes").mean()
    assert f"17.8% in Mar 2025 to {april:.1%} in Apr 2025" in user.text("#why-said")


def test_private_dataset_is_shared_with_one_and_taken_back(visit, settings, tmp_path):
    def opens(who):
        return requests.get(export, headers={"X-User": f"{who}@corp.example"}).ok

    (file := tmp_path / "Pay.csv").write_text("Team,Grade\nA,x\nB,y\n")
    access = Access(user_header="X-User", trusted_proxies=("127.0.0.1",))
    with serving(Workspace(settings), access) as address:
        user = visit(address, kind=Typist, extra_http_headers={"X-User": "owner@corp.example"})
        with user.open().briefly():
            add(user, file)
            export = user.page.url.replace("?", "download/records.csv?")
            assert opens("owner") and not opens("colleague")
            user.click("Share")
            user.select("Who can see it", "People I name")
            user.type("People who can see it", "colleague@corp.example")
            assert opens("colleague") and not opens("other")
            user.select("Who can see it", "Only me")
        assert opens("owner") and not opens("colleague")
        user.leave()


def test_customers_are_followed_across_three_periods(newcomer, tmp_path):
    (long := long_table()).to_csv(file := tmp_path / "Typed plans.csv", index=False)
    wide = long.pivot(index="Customer", columns="Year", values="Plan")
    came = (wide[2024].isna() & wide[2025].notna()).sum()
    with (user := newcomer).briefly():
        preview(user, file)
        user.click("One row for each “Customer”")
        user.click("Add and explore")
        user.click(f"Came: {came}")
    assert [*user.chart] == ["Plan - 2023", "Plan - 2024", "Plan - 2025"]
    assert f"{came} rows" in user.text("#selection-panel")
