from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.boards.proposal import proposed_board
from dashboard.analysis.workspace import Workspace
from dashboard.layout.board_grid import COLUMNS, spans
from dashboard.store.samples import SAMPLES
from tests.support import orders, shop
from tests.support.boards import shown_tiles, store_board
from tests.support.storing import add
from tests.support.variants import slow

EXPLORE = ["ribbons", "heatmap", "histograms"]


@pytest.fixture(scope="module")
def store(tmp_path_factory, workspace):
    return Workspace(replace(workspace.settings, data_dir=tmp_path_factory.mktemp("proposals")))


def proposed(store, table, request):
    dataset = add(store, request.node.name, table.to_csv(index=False))
    return shown_tiles(store, store_board(store, dataset))


def kinds(tiles):
    return [shown.tile.kind for shown in tiles]


def headlines(tiles):
    return [shown.title for shown in tiles if shown.tile.kind == "headline"]


def test_table_without_a_date_leads_with_its_outcome_and_what_stands_out(store):
    tiles = shown_tiles(store, store_board(store, "churn"))
    assert kinds(tiles) == ["headline", "headline", "highlights", *EXPLORE, "drivers"]
    assert (headlines(tiles), tiles[0].card.headline.text) == (
        ["Churn rate", "Number of rows"],
        "26.5%",
    )
    assert tiles[2].conclusions[0].startswith("43% of month-to-month customers churned")


def test_table_with_a_date_says_what_changed_and_why(store):
    tiles = shown_tiles(store, store_board(store, "deliveries"))
    assert kinds(tiles) == ["headline", "headline", "waterfall", "trend", *EXPLORE, "drivers"]
    assert tiles[0].card.headline.verdict == "Unusual"
    assert "came from Carrier: Swiftline" in tiles[2].conclusions[0]


def test_orders_get_their_revenue_their_margin_and_their_customers(store, request):
    table = pd.concat([orders.orders(month) for month in range(1, 7)])
    table = table.assign(Profit=(table["Revenue"] - table["Cost"]).round(2), **{"Unit cost": 2.5})
    tiles = proposed(store, table, request)
    assert headlines(tiles) == ["Revenue", "Margin (Profit ÷ Revenue)", "Orders", "Customers"]


def test_survey_gets_its_scales_by_the_main_groups_and_no_trend_of_its_fieldwork(store, request):
    random, rows = np.random.default_rng(0), 400
    table = pd.DataFrame(
        {
            "Submitted": random.choice(pd.date_range("2025-03-03", "2025-03-21"), rows),
            "Division": random.choice(["Sales", "IT", "HR"], rows),
            **{f"The {thing} is good": random.choice(shop.SCALE, rows) for thing in "XYZ"},
        }
    )
    tiles = proposed(store, table, request)
    assert kinds(tiles) == ["headline", "highlights", "scales", "questions", *EXPLORE]
    assert tiles[3].title == "The answers, by Division"
    assert "no sure difference" in tiles[1].conclusions[0]
    assert "may be chance" in tiles[-1].conclusions[0]


def test_birthday_is_no_date_for_a_trend(store, request):
    table = shop.customers().rename(columns={"Joined": "Date of birth"})
    assert "trend" not in kinds(proposed(store, table, request))


@pytest.mark.parametrize("text", ["Only\nx\ny\nx\n", "Note,Same\na b c,1\nd e f,1\n", "N\n1.5\n"])
def test_table_with_next_to_nothing_gets_only_tiles_that_have_an_answer(store, text, request):
    tiles = shown_tiles(store, store_board(store, add(store, request.node.name, text)))
    assert tiles and [shown.problem for shown in tiles if shown.problem] == []


@pytest.mark.parametrize("sample", [slow(s) if s == "race-car" else s for s in SAMPLES])
def test_every_tile_of_a_sample_has_an_answer_and_every_row_is_full(store, sample):
    assert not any(shown.problem for shown in shown_tiles(store, store_board(store, sample)))
    tiles = proposed_board(store, store.catalogue.open(sample)).tiles
    assert sum(spans(tiles, 1440)) % COLUMNS == 0
    assert set(spans(tiles, 390)) == {COLUMNS}


def test_board_of_several_currencies_opens_on_one_and_warns_of_their_sum(store, request):
    table = pd.DataFrame({"Currency": ["EUR", "EUR", "JPY"] * 40, "Amount": [10, 21, 5000] * 40})
    table["Team"] = ["A", "B"] * 60
    view = store_board(store, add(store, request.node.name, table.to_csv(index=False)))
    [opening], [mixed] = (
        [shown for shown in shown_tiles(store, link) if shown.title == "Amount"]
        for link in (view, view.but(filters=()))
    )
    assert opening.card.headline.value == 31 * 40 and "unlike" not in " ".join(opening.sentences)
    assert "These rows differ in “Currency”" in " ".join(mixed.sentences)
