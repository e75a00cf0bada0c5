"""Choosing a measure, a cluster and a baseline on the page, and handing the result on."""

import io

import numpy as np
import openpyxl
import pytest

from benchmarks import customers
from tests.support.exports import deck_lines


@pytest.fixture(scope="module")
def lines():
    frame = customers.order_lines(np.random.default_rng(0), discount=0.06).frame
    return frame.assign(**{"Margin %": (100 * frame.Profit / frame.Revenue).round(1)})


@pytest.fixture
def orders(screen, stored, lines):
    return screen.open(
        stored(lines.to_csv(index=False)), axes=("Channel", "Plan"), colour="Channel"
    )


def margin(rows):
    return f"{rows.Profit.sum() / rows.Revenue.sum():.1%}"


@pytest.mark.slow
def test_margin_is_offered_compared_with_a_baseline_and_exported(orders, lines):
    partner = margin(lines[lines.Channel == "Partner"])
    orders.choose("outcome-dimension", "Margin %")
    assert "“Margin %” is “Profit” over “Revenue”" in orders.text("#ribbon-notes")
    orders.click("Use the ratio of the sums")
    assert f"Partner: {partner}" in orders.category_labels
    orders.type("Outcome's name", "Gross margin").click("Compare")
    orders.select("Baseline", "Baseline: Direct")
    row = orders.one("#segment-outcomes tr", "Partner").cells
    assert (
        row[1] == partner
        and row[3].startswith("−")
        and " points (−" in row[3]
        and "% to −" in row[4]
    )
    assert f"Gross margin is {partner} for Partner rows, against" in orders.text("#findings")
    sheet = openpyxl.load_workbook(io.BytesIO(orders.export("Comparison")))["Outcome"]
    assert {"Gross margin", "Difference", "Relative from"} <= {cell.value for cell in sheet[1]}
    assert partner in orders.export("Report").decode() and partner in str(
        deck_lines(orders.export("Slides"))
    )


def test_measures_from_the_dropdowns(orders, lines):
    direct = lines[lines.Channel == "Direct"]
    orders.choose("outcome-dimension", "Revenue").choose(
        "outcome-category", "Its sum, for each different…"
    )
    orders.select("Format", "Currency: €")
    assert (
        f"Direct: €{direct.Revenue.sum() / direct['Customer ID'].nunique():,.0f}"
        in orders.category_labels
    )
    orders.choose("outcome-per", "Order ID")
    assert orders.text("#ribbon-notes").startswith("Revenue per order is €")
    orders.choose("outcome-category", "A percentile of it").select("Percentile", "75th percentile")
    assert f"Direct: €{direct.Revenue.quantile(0.75):,.0f}" in orders.category_labels
    orders.click("Compare").click("What drives an outcome")
    assert "The 75th percentile of Revenue doesn't follow" in orders.text("#drivers")
    orders.click("Use the average")
    assert orders.text("#drivers-title").startswith(
        f"The average of Revenue is €{lines.Revenue.mean():.0f}"
    )
    orders.click("Explore").choose("outcome-dimension", "Customer ID")
    assert f"Direct: {direct['Customer ID'].nunique()}" in orders.category_labels
    orders.choose("outcome-dimension", "Number of rows")
    assert f"Direct: {len(direct):,}" in orders.category_labels


def test_one_dropdown_changes_the_cluster_or_turns_it_off(orders, lines):
    orders.click("Compare")
    assert orders.text("#cluster-summary").startswith(f"{len(lines):,} rows from 600 customers.")
    assert "for Region" not in orders.text("#findings")
    orders.choose("cluster", "Order ID")
    assert f"from {lines['Order ID'].nunique():,} orders" in orders.text("#cluster-summary")
    orders.choose("cluster", "Nothing")
    assert orders.text("#cluster-summary") == "" and "for Region" in orders.text("#findings")
