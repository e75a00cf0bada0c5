"""From the front page to a result in under ten gestures."""

import io

import pandas as pd
import pptx
import pytest
import requests

from dashboard.analysis.workspace import Workspace
from dashboard.resources import DATASETS
from dashboard.server.access import Access
from tests.support.adding import add, preview
from tests.support.examples import SALES_REPORT, long_table
from tests.support.screen import Screen
from tests.support.servers import serving


@pytest.mark.slow
def test_report_with_subtotals_is_charted_without_them(screen, tmp_path):
    (file := tmp_path / "Report.csv").write_text(SALES_REPORT)
    with screen.open().briefly():
        preview(screen, file)
        assert screen.texts(".sheet .left-out th") == ["1", "6", "9", "10"]
        screen.click("Add and explore")
    assert screen.text("#row-count") == "4 of 4 rows · 240 in Amount"
    assert screen.chart["Region"] == ["North", "South"]


@pytest.mark.slow
def test_who_leaves_most_and_their_rows(screen, shared):
    with screen.open().briefly():
        add(screen, file := shared / "tables/telco-churn.csv")
        screen.press(first := screen.all("#highlights button")[0])
        assert first.text.startswith("43% of month-to-month customers churned, against 7%")
        screen.click("Show records")
        rows = pd.read_csv(io.BytesIO(screen.export("Selected records (CSV)")))
    monthly = pd.read_csv(file).query("Contract == 'Month-to-month'")
    assert rows["customerID"].tolist() == monthly["customerID"].tolist()


@pytest.mark.slow
def test_how_men_and_women_differ_in_a_deck(screen, shared):
    with screen.open().briefly():
        add(screen, shared / "wild/surveymonkey-starwars.csv")
        screen.click("Compare", "nav")
        screen.choose("split-by", "Gender")
        deck = pptx.Presentation(io.BytesIO(screen.export("Slides for")))
    finding = screen.texts("#findings li span")[0]
    texts = [s.text_frame.text for slide in deck.slides for s in slide.shapes if s.has_text_frame]
    # The slides shorten the question between these.
    start, end = finding.partition(" to “")[0], finding.rpartition("”")[2]
    assert "male respondents" in start and any(start in text and end in text for text in texts)
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert any("Phantom Menace" in title for title in titles) and "Gender" not in titles


def test_sample_is_weighted_to_known_shares(screen):
    with screen.open().briefly():
        screen.choose("dataset", "Titanic")
        screen.click("Weight to targets…")
        screen.select("Add a dimension", "Sex")
        screen.type("Target for Sex: Female", "50")
        screen.type("Target for Sex: Male", "50")
    before, after = 711 / 2201, (344 / 470 + 367 / 1731) / 2
    assert f"goes from {before:.1%} to {after:.1%}" in screen.text("#targets-body")


@pytest.mark.slow
def test_why_the_rate_jumped_in_a_view_that_rolls_on(screen, stored, request):
    orders = pd.read_csv(DATASETS / "deliveries.csv")
    id = stored(orders[orders["Ordered"] < "2025-04"].to_csv(index=False))
    with screen.open().briefly():
        screen.choose("dataset", request.node.name)
        screen.click("Compare", "nav")
        screen.click("What changed")
        explanation = screen.text("#why-said")
        screen.click("Save")
        screen.type("Name of this view", name := "Late")
    assert "in Feb 2025 to 17.8% in Mar 2025" in explanation and "mix of Product" in explanation
    stored(orders[orders["Ordered"] < "2025-05"].to_csv(index=False), replaces=id)
    screen.open().choose("dataset", name)
    april = (orders["Late"][orders["Ordered"].str.startswith("2025-04")] == "Yes").mean()
    assert f"17.8% in Mar 2025 to {april:.1%} in Apr 2025" in screen.text("#why-said")


@pytest.mark.slow
def test_private_dataset_is_shared_with_one_and_taken_back(settings, tmp_path):
    def opens(who):
        return requests.get(export, headers={"X-User": f"{who}@corp.example"}).ok

    (file := tmp_path / "Pay.csv").write_text("Team,Grade\nA,x\nB,y\n")
    access = Access(user_header="X-User", trusted_proxies=("127.0.0.1",))
    with serving(Workspace(settings), access) as address:
        screen = Screen(address, headers={"X-User": "owner@corp.example"})
        with screen.open().briefly():
            add(screen, file)
            export = f"{address}download/records.csv?v={screen.link}"
            assert opens("owner") and not opens("colleague")
            screen.click("Share")
            screen.select("Who can see it", "People I name")
            screen.type("People who can see it", "colleague@corp.example")
            assert opens("colleague") and not opens("other")
            screen.select("Who can see it", "Only me")
        assert opens("owner") and not opens("colleague")


@pytest.mark.slow
def test_customers_are_followed_across_three_periods(screen, tmp_path):
    (long := long_table()).to_csv(file := tmp_path / "Yearly plans.csv", index=False)
    wide = long.pivot(index="Customer", columns="Year", values="Plan")
    came = (wide[2024].isna() & wide[2025].notna()).sum()
    with screen.open().briefly():
        preview(screen, file)
        screen.click("One row for each “Customer”")
        screen.click("Add and explore")
        screen.click(f"Came: {came}")
    assert [*screen.chart] == ["Plan - 2023", "Plan - 2024", "Plan - 2025"]
    assert f"{came} rows" in screen.text("#selection-panel")
