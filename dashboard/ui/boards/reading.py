"""What a board's reader can do, beside using its filters."""

from collections.abc import Mapping
from functools import reduce

from dashboard.analysis.explore.scene import scene_of
from dashboard.model import edits
from dashboard.model.board import Tile
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.edits.carrying import with_filters_of
from dashboard.model.errors import UserError
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Effect, Panel

PANEL = Panel("reading", on_boards=True)


@PANEL.gesture
def open_board(page: Page, id: str) -> Effect:
    workspace = page.workspace
    dataset = workspace.catalogue.open(workspace.boards.item(id).dataset)
    return Effect(workspace.board_view(dataset, id), UiState(), opened=True)


@PANEL.gesture
def explore_tile(page: Page, tile: int) -> Effect:
    board = page.open_board
    return Effect(board.view_of(board.board.tile(tile)), UiState(), opened=True)


@PANEL.gesture
def filter_by_tile(page: Page, tile: int, path: dict[str, str]) -> View:
    """Keep the rows of a ribbon or a bar, which `path` names by a token for each dimension."""
    if page.dataset.smallest_group:
        raise UserError("On this board, only the dropdowns above can filter.")
    clicked = page.open_board.board.tile(tile)
    query = page.open_board.query_of(clicked)
    drawn = _drawn_dimensions(clicked, query)
    rule = []
    for name, token in path.items():
        dimension = drawn.get(name) or query.dimension(name)
        if not (categories := dimension.by_tokens([token])):
            raise UserError("That is no category to filter by. Use “Explore this” instead.")
        rule.append(dimension.condition(categories))
    source = query.view.but(filters=rule, without=())
    carried = with_filters_of(edits.clear_filters(page.view), source)
    view = carried.but(filters=page.view.filters, without=page.view.without)
    return reduce(edits.narrow, carried.filters, view)


def _drawn_dimensions(tile: Tile, query: Query) -> Mapping[str, Dimension]:
    """Give the dimensions whose small categories the tile has folded into Other."""
    return scene_of(query).dimensions if tile.kind in ("ribbons", "histograms") else {}
