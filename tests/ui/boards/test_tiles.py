"""A tile shows what its card shows in the workbench, and says so where it can't."""

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.cards.all import CARDS, on_screen_of
from dashboard.model.board import Goal, Tile
from dashboard.model.view import Case, CustomDimension, Distinct, Ratio, Sum, View, links
from dashboard.query.duckdb_engine import DuckDbEngine
from tests.support import shop
from tests.support.boards import board_link, chart_of, keep, shown_tiles, store_board
from tests.support.editing import as_sent
from tests.support.elements import trace_texts
from tests.support.screen import Screen
from tests.support.storing import add

TABLE = shop.customers()
TEXT = TABLE.to_csv(index=False)
NOT_PLUS = TABLE[TABLE["Plan"] != "Plus"]


@pytest.fixture(scope="module")
def view(site):
    return View(dataset=add(site[0], "Shop for tiles", TEXT), **shop.VIEW_FIELDS)


def card_tile(name, view, **more):
    return Tile(kind=name, view=on_screen_of(name, view), **more)


def headline(view, outcome, **more):
    return Tile(kind="headline", view=view.but(outcome=outcome), **more)


@pytest.mark.parametrize("name", CARDS)
def test_tile_has_the_figures_of_its_card_under_the_same_filters(screen, site, view, name):
    own_filter = view.but(filters=[keep("The staff are kind", *shop.SCALE[1:])])
    screen.go(board_link(site[0], view.dataset, card_tile(name, own_filter), slicers=["Plan"]))
    unfiltered = screen.one(".tile").text, chart_of(screen.one(".tile"))
    tile = screen.filter("Plan", "Basic", "Trial").one(".tile")
    text, figure = tile.text, chart_of(tile)
    assert (text, figure) != unfiltered and "Only where The staff are kind is" in text

    screen.click("Explore this")
    kept = (NOT_PLUS["The staff are kind"] != shop.SCALE[0]).sum()
    assert (screen.place, screen.text("#row-count")) == ("workbench", f"{kept:,} of 1,500 rows")
    card = CARDS[name](site[0].linked(screen.link))
    size = card.export_size
    if figure:
        size = type(size)(figure["layout"]["width"], card.tile_height)
        drawn = as_sent(card.picture(size).figure)
        for trace in (*figure["data"], *drawn["data"]):
            trace.pop("arrangement", None)
        assert figure == drawn
    elif name == "comparison":
        assert card.findings and all(finding.sentence in text for finding in card.findings)
    elif name == "questions":
        assert all(cell in text for block in card.blocks for cell in block.lines[1].texts)
    else:
        [first_row, *_] = (row for table in card.brief_tables().values() for row in table.texts())
        assert all(cell in text for cell in first_row)
    assert all(note in text for note in card.picture(size).notes)


def test_ratio_and_distinct_count_are_right_under_the_boards_filter(screen, site, view):
    ratio = Ratio(column="Spend", per="Visits", format="number")
    tiles = headline(view, ratio), headline(view, Distinct(column="Visits"))
    screen.go(board_link(site[0], view.dataset, *tiles, slicers=["Plan"]))
    screen.filter("Plan", "Basic", "Trial")
    assert screen.texts(".value") == [
        f"{NOT_PLUS['Spend'].sum() / NOT_PLUS['Visits'].sum():.2f}",
        str(NOT_PLUS["Visits"].nunique()),
    ]
    again = Screen(site[1]).go(screen.link)
    assert again.texts(".value") == screen.texts(".value")


def test_click_on_a_ribbon_or_a_bar_filters_every_tile(screen, site, view):
    tiles = [card_tile(name, view) for name in ("ribbons", "histograms", "scales")]
    screen.go(board_link(site[0], view.dataset, *tiles, headline(view, None)))
    ribbons, histograms, scales, _ = map(chart_of, screen.all(".tile"))
    [plan] = (axis for axis in ribbons["layout"]["meta"]["dimensions"] if axis["name"] == "Plan")
    [trial] = (category["token"] for category in plan["categories"] if category["label"] == "Trial")
    screen.act({"do": "filter_by_tile", "tile": 1, "path": {"Plan": trial}})
    is_kept = TABLE["Plan"] == "Trial"
    assert screen.text(".value") == str(is_kept.sum())
    assert {"dimension": "Plan", "token": trial} in histograms["data"][0]["customdata"]
    bar = scales["data"][-1]["customdata"][0]
    screen.act({"do": "filter_by_tile", "tile": 3, "path": {bar["dimension"]: bar["token"]}})
    is_kept &= TABLE[bar["dimension"]] == "Strongly agree"
    assert screen.text(".value") == str(is_kept.sum())
    assert screen.text("#sheet-toggle") == "Filters (2)"


def test_filter_on_a_tiles_own_dimension_keeps_its_meaning_in_the_others(screen, site, view):
    def with_paid(*plans):
        paid = CustomDimension(name="Paid", cases=[Case(label="Yes", rule=[keep("Plan", *plans)])])
        return view.but(composed=[paid], axes=("Paid", "Left"), segments=None)

    first, second = with_paid("Basic"), with_paid("Plus")
    tiles = card_tile("ribbons", first), headline(second, None), headline(view, None)
    screen.go(board_link(site[0], view.dataset, *tiles))
    paid = chart_of(screen.tiles("ribbons")[0])["layout"]["meta"]["dimensions"][0]
    [token] = (category["token"] for category in paid["categories"] if category["label"] == "Yes")
    screen.act({"do": "filter_by_tile", "tile": 1, "path": {"Paid": token}})
    assert screen.texts(".value") == [str((TABLE["Plan"] == "Basic").sum())] * 2


def test_tile_that_no_longer_fits_says_so_and_the_others_draw(settings):
    workspace = Workspace(settings)
    view = View(dataset=add(workspace, "Shop", TEXT), **shop.VIEW_FIELDS)
    spend = Sum(column="Spend")
    filtered = view.but(filters=[keep("Visits", "40..")], outcome=None)
    tiles = [headline(view, spend), card_tile("trend", filtered), card_tile("trend", view)]
    tiles += [card_tile("ribbons", view), Tile(kind="of a later release", view=view)]
    board = store_board(workspace, view.dataset, *tiles)
    changed = TABLE.drop(columns=["Spend", "Visits", "Plan"]).replace({"Left": {"Yes": "Y"}})
    add(workspace, "Shop", changed.to_csv(index=False), replaces=view.dataset)
    total, trend, renamed, ribbons, unknown = shown_tiles(workspace, board)
    assert total.problem.startswith("This tile no longer fits the data. “Spend”")
    assert "The filter “Visits" in trend.problem and "newer release" in unknown.problem
    assert renamed.cautions == ["“Left” has no category “Yes” in this data."]
    assert ribbons.picture.figure and "no column “Plan”" in ribbons.cautions[0]


def test_sentences_follow_next_months_data(settings):
    workspace = Workspace(settings)
    until_may = TABLE[TABLE["Joined"] < "2025-06"].to_csv(index=False)
    view = View(dataset=add(workspace, "Shop", until_may), **shop.VIEW_FIELDS)
    tiles = headline(view, view.outcome, by_period=True), card_tile("waterfall", view)
    board = store_board(workspace, view.dataset, *tiles)
    number, why = shown_tiles(workspace, board)
    assert number.card.headline.base == "May 2025" and "Trial" not in why.conclusions[0]
    add(workspace, "Shop", TEXT, replaces=view.dataset)
    number, why = shown_tiles(workspace, board)
    assert number.card.headline.base == "Jun 2025" and "in Jun 2025" in why.title


def test_target_is_left_out_where_the_filters_would_make_it_mislead(site, view):
    goal = Goal(target=0.2, good="down")
    tiles = headline(view, view.outcome, goal=goal), headline(view, None, goal=Goal(target=2000))
    board = store_board(site[0], view.dataset, *tiles)

    def has_target(*filters):
        return [bool(s.card.headline.target_text) for s in shown_tiles(site[0], board, *filters)]

    assert has_target() == [True, True]
    assert has_target(keep("Plan", "Trial")) == [True, False]
    assert has_target(keep("Left", "No")) == [False, False]


def test_second_reader_of_a_link_costs_no_analysis(screen, site, view, monkeypatch):
    link = board_link(site[0], view.dataset)
    first = [tile.text for tile in screen.go(link).all(".tile")]
    monkeypatch.setattr(DuckDbEngine, "fetch", lambda *_: pytest.fail("a scan"))
    monkeypatch.setattr("dashboard.cards.tiles.OpenBoard.show", lambda *_: pytest.fail("a card"))
    second = Screen(site[1]).go(link)
    assert [tile.text for tile in second.all(".tile")] == first and second.problems == []


def test_ribbons_on_a_phone_name_every_category(site):
    axes = ("Contract", "Payment method", "Tenure (months)", "Internet service")
    tile = Tile(kind="ribbons", view=View(dataset="churn", axes=axes, colour=axes[0]))
    [shown] = shown_tiles(site[0], store_board(site[0], "churn", tile), width=336)
    figure = shown.picture.figure
    written = " ".join(trace_texts(figure))
    labels = [c["label"] for d in figure["layout"]["meta"]["dimensions"] for c in d["categories"]]
    assert len(labels) > 12 and [label for label in labels if label not in written] == []


def test_only_the_filters_of_a_boards_link_count(site, view):
    board = store_board(site[0], view.dataset, headline(view, None), slicers=["Plan"])
    forged = board.but(measure={"column": "Spend", "kind": "sum"}, slicers=["Left"])
    assert site[0].linked(links.encode(forged)).view == board
