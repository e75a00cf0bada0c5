"""The tiles of a board, which one callback draws, once for each."""

import json
from typing import Any, NamedTuple

import numpy as np
from dash import ALL, Input, Output, State
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

from dashboard.layout import board_grid
from dashboard.model.board import Tile
from dashboard.query.cache import Arrays
from dashboard.ui import widgets
from dashboard.ui.boards import authoring
from dashboard.ui.boards.contents import contents
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.titles import Title
from dashboard.ui.widgets import attributes

_PRINTED_WIDTH = 960
"""What fits across A4 and Letter in landscape, in pixels."""


class Arrangement(NamedTuple):
    board: str
    width: int
    tiles: tuple[tuple[int, str, int], ...]
    """The id, the kind and the number of columns of each."""
    notes: tuple[str, ...]


def _depends(page: Page) -> object:
    if page.view.place != "board":
        return None
    version = page.ui_state.of(Title).version
    return (
        page.view,
        version,
        board_grid.board_width(page.viewport.window),
        authoring.is_editing(page),
    )


PANEL = Panel("tiles", _depends, on_boards=True, repeated=True)
PANEL.clientside_callback("tileClicked", Input({"tile-chart": ALL}, "clickData"))


def arrangement(page: Page) -> Arrangement | None:
    if page.view.place != "board":
        return None
    tiles, window = page.open_board.board.tiles, page.viewport.window
    spans = zip(tiles, board_grid.spans(tiles, window), strict=True)
    placed = tuple((tile.id, tile.kind, span) for tile, span in spans)
    return Arrangement(
        page.view.board, board_grid.board_width(window), placed, tuple(page.open_board.notes)
    )


def layout(arranged: Arrangement) -> Component:
    frames: list[Component] = []
    for id, kind, span in arranged.tiles:
        named = attributes(data_tile=id, data_kind=kind)
        frames += PANEL.repeat(id, className="tile", style={"gridColumn": f"span {span}"}, **named)
    # Charts are laid out for the screen, so paper gets the same layout at a smaller scale.
    style = {
        "--board-width": f"{arranged.width}px",
        "--print-zoom": min(1, _PRINTED_WIDTH / arranged.width),
    }
    body = frames or [widgets.hint("This board has no tiles yet.")]
    if arranged.notes:
        body.insert(0, widgets.hint(" ".join(arranged.notes)))
    return PANEL.frame(*body, style=style, **attributes(data_repeated="true"))


@PANEL.callback(Output(PANEL.repeat_id(), "children"), State(PANEL.repeat_id(), "id"))
def draw(page: Page, frame: dict[str, Any]) -> Drawn:
    board, window = page.open_board.board, page.viewport.window
    tile = board.tile(frame["repeat"])
    span = board_grid.spans(board.tiles, window)[board.tiles.index(tile)]
    parts = _shared_contents(page, tile, board_grid.chart_width(span, window))
    if authoring.is_editing(page):
        return ([authoring.tile_controls(page, tile), *parts],)
    return (parts,)


def _shared_contents(page: Page, tile: Tile, width: int) -> list[Any]:
    """All readers with the same filters and a like window share one answer."""

    def answer() -> Arrays:
        text = to_json_plotly(
            contents(page.open_board.show(tile, width), not page.dataset.smallest_group)
        )
        return (np.frombuffer(text.encode(), np.uint8),)

    key = "tile", tile, page.view, page.open_board.board.view, width
    [encoded] = page.board_query.memoize(key, answer)
    parts: list[Any] = json.loads(encoded.tobytes())
    return parts
