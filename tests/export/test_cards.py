"""Each card's figures, worked out with pandas, are on the page and in every export."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mutual_info_score

from dashboard.cards.all import CARDS, SCREENS
from dashboard.export.files import FILES
from dashboard.model.view import View, links
from dashboard.server.app import create_app
from tests.conftest import ROOT
from tests.support.exports import deck_lines, has_line, report_lines, workbook_lines
from tests.support.shop import VIEW_FIELDS, customers

TABLE = customers()
HAS_LEFT, IS_TRIAL = TABLE["Left"] == "Yes", TABLE["Plan"] == "Trial"
IN_MAY, IN_JUNE = TABLE["Joined"] == "2025-05-01", TABLE["Joined"] == "2025-06-01"
BITS = mutual_info_score(TABLE["Plan"], TABLE["Left"]) / np.log(2)
PLAN_SHARES = TABLE["Plan"].value_counts(normalize=True)
TRIAL_RATE_PART = (
    (IS_TRIAL[IN_MAY].mean() + IS_TRIAL[IN_JUNE].mean())
    / 2
    * (HAS_LEFT[IS_TRIAL & IN_JUNE].mean() - HAS_LEFT[IS_TRIAL & IN_MAY].mean())
)

EXPECTED = {
    "profiles": (["Spend"], [TABLE["Spend"].mean()]),
    "ribbons": (["Trial"], [IS_TRIAL.mean()]),
    "heatmap": (["Plan", " and ", "Left"], [BITS]),
    "histograms": (["Trial", "Yes"], [IS_TRIAL[HAS_LEFT].mean(), IS_TRIAL.mean()]),
    "comparison": (["Trial"], [IS_TRIAL[HAS_LEFT].mean(), IS_TRIAL[~HAS_LEFT].mean()]),
    "drivers": (["Plan is Trial"], [IS_TRIAL.sum(), HAS_LEFT[IS_TRIAL].mean()]),
    "trend": (["2025"], [HAS_LEFT[IN_JUNE].mean()]),
    "waterfall": (["Trial"], [TRIAL_RATE_PART]),
    "variety": (["Plan"], [-(PLAN_SHARES * np.log2(PLAN_SHARES)).sum()]),
    "matrix": (["Plan", " and ", "Left"], [BITS]),
    "signs": (["Trial", "Yes"], [IS_TRIAL.sum(), HAS_LEFT[IS_TRIAL].mean()]),
    "questions": (["Trial"], [IS_TRIAL.mean()]),
    "scales": (["tidy"], [(TABLE["The shop is tidy"] == "Agree").mean()]),
}
"""For each card, the words and the figures of one of its lines."""


@pytest.fixture(scope="module")
def query(load):
    return load(TABLE).but(**VIEW_FIELDS)


@pytest.fixture(scope="module")
def app(workspace):
    return create_app(workspace)


def test_every_card_is_checked_and_stands_on_a_screen():
    assert set(EXPECTED) == set(CARDS) == {name for names in SCREENS.values() for name in names}


@pytest.mark.parametrize("screen", [s for s in SCREENS if SCREENS[s] and s != "gap"])
def test_each_export_has_the_figures_of_the_screens_cards(query, screen):
    is_question = screen in ("segments", "drivers", "change")
    query = query.but(tab="compare", question=screen) if is_question else query.but(tab=screen)
    deck = deck_lines(FILES["slides.pptx"]("Customers", query))
    report = report_lines(FILES["report.html"]("Customers", query))
    for name in SCREENS[screen]:
        tables = CARDS[name](query).tables().values()
        outputs = {
            "page": [" | ".join(row) for table in tables for row in table.texts()],
            "workbook": workbook_lines(FILES[f"{name}.xlsx"]("Customers", query)),
            "deck": deck,
            "report": report,
        }
        words, figures = EXPECTED[name]
        wrong_figures = [1.37 * figure for figure in figures]
        for output, lines in outputs.items():
            assert has_line(lines, words, figures), f"{name} in the {output}"
            assert not has_line(lines, words, wrong_figures), f"{name} in the {output}"


def test_change_within_chance_keeps_its_waterfall_in_the_deck(query):
    change = {"before": "2025-02", "after": "2025-03", "dimension": "Plan"}
    query = query.but(tab="compare", question="change", change=change)
    assert not CARDS["waterfall"](query).explanation.beyond_chance
    lines = deck_lines(FILES["slides.pptx"]("Customers", query))
    assert any("within chance" in line for line in lines)
    assert any(line.startswith("Trial (rate") for line in lines)


def test_records_of_an_opened_segment_are_its_rows_alone(app):
    monthly = {"dimension": "Contract", "keys": ["Month-to-month"]}
    view = View(dataset="churn", tab="compare", segments=[{"rule": [monthly]}])
    response = app.test_client().get(f"/download/records.csv?v={links.encode(view)}")
    churn = pd.read_csv(ROOT / "datasets/churn.csv")
    records = pd.read_csv(io.BytesIO(response.data))
    assert len(records) == (churn["Contract"] == "Month-to-month").sum() < len(churn)
