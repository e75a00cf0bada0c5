"""Changing a board. Each change is saved at once, over the version that the author sees."""

from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.boards.measures import key_measures
from dashboard.analysis.boards.proposal import headline_tile, periods_of_view
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.opening import opening_view
from dashboard.cards.all import CARDS
from dashboard.cards.summaries import HighlightsCard
from dashboard.cards.tiles import heading_of, tile_of
from dashboard.layout import board_grid
from dashboard.model.board import (
    HEADLINE,
    HIGHLIGHTS,
    MAX_TEXT_LENGTH,
    MAX_TITLE_LENGTH,
    TEXT,
    Board,
    Direction,
    Tile,
    Width,
    row_rules,
)
from dashboard.model.dimensions.bins import plain_number, typed_number
from dashboard.model.errors import UserError, if_it_applies
from dashboard.model.number_formats import NumberFormat
from dashboard.model.rights import Rights
from dashboard.model.table import rounded
from dashboard.model.view import links
from dashboard.query.query import Query
from dashboard.ui import controls, dialog, removed, sharing, widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.titles import Title
from dashboard.ui.widgets import attributes

_DIRECTIONS = {"": "Neither is good", "up": "Higher is good", "down": "Lower is good"}
_MAX_UNDONE = 15
"""The store keeps a few more earlier versions than this."""


class Authoring(PanelState):
    is_on: bool = False
    earlier: tuple[str, ...] = ()
    """The versions that this author's last changes replaced, the latest at the end."""
    latest: str = ""
    """The version that the last of those changes made."""


def is_editing(page: Page) -> bool:
    return page.view.place == "board" and page.ui_state.of(Authoring).is_on


PANEL = Panel("authoring", guard=Rights.check_saves_views)


def layout() -> Component:
    body = html.Div(id="authoring", className="stack")
    named = attributes(aria_label="Edit the board")
    return PANEL.frame(body, tag=html.Section, className="panel", **named)


def edit_button(page: Page) -> Component | None:
    if page.dataset.smallest_group:
        return None
    if page.workspace.boards.may_change(page.open_board.item):
        is_on = is_editing(page)
        label, kind = ("Done", "main") if is_on else ("Edit", "plain")
        # One id for both, so that the keyboard stays on it.
        id = {"click": does(toggle_editing), "kind": "edit"}
        return button(label, None, kind, id=id)
    return button("Save a copy", does(copy_board)) if page.rights.saves_views else None


def _save(page: Page, board: Board, name: str | None = None, notice: str | None = None) -> Effect:
    item, title, authoring = (
        page.open_board.item,
        page.ui_state.of(Title),
        page.ui_state.of(Authoring),
    )
    if board == page.open_board.board and name in (None, item.name):
        return Effect()
    seen = title.version or item.version
    saved = page.workspace.boards.save(item.name if name is None else name, board, seen)
    # Undoing past someone else's change would take that back too.
    earlier = authoring.earlier if authoring.latest == seen else ()
    authoring = authoring.but(earlier=(*earlier, seen)[-_MAX_UNDONE:], latest=saved.version)
    ui_state = page.ui_state.holding(title.but(version=saved.version), authoring)
    return Effect(ui_state=ui_state, notice=notice, stored=True)


def _change_tile(page: Page, tile: int, **changes: object) -> Effect:
    return _save(page, page.open_board.board.changing(tile, **changes))


@PANEL.gesture
def toggle_editing(page: Page) -> Authoring:
    return Authoring(is_on=not is_editing(page))


@PANEL.gesture
def undo_board_change(page: Page) -> Effect:
    boards, authoring = page.workspace.boards, page.ui_state.of(Authoring)
    if not authoring.earlier:
        return Effect()
    earlier = boards.version(authoring.earlier[-1])
    saved = boards.save(earlier.name, boards.content(earlier), authoring.latest)
    title = page.ui_state.of(Title).but(version=saved.version)
    authoring = authoring.but(earlier=authoring.earlier[:-1], latest=saved.version)
    return Effect(ui_state=page.ui_state.holding(title, authoring), stored=True)


@PANEL.gesture
def rename_board(page: Page, value: str) -> Effect:
    return _save(page, page.open_board.board, name=value)


@PANEL.gesture
def copy_board(page: Page) -> Effect:
    boards = page.workspace.boards
    item = boards.copy(page.view.board)
    notice = f"This is your copy, “{item.name}”."
    return Effect(page.view.but(board=item.id), UiState(), notice, opened=True, stored=True)


@PANEL.gesture
def delete_board(page: Page) -> Effect:
    item = page.workspace.boards.delete(page.view.board)
    notice = f"Deleted “{item.name}”. “{removed.TITLE}” brings it back."
    return Effect(page.workspace.links.view_of(links.HOME), UiState(), notice, stored=True)


@PANEL.gesture
def offer_filter(page: Page, value: str) -> Effect:
    board = page.open_board.board
    names = (*(board.view.slicers or ()), page.schema.column(value).name)
    return _save(page, board.but(view=board.view.but(slicers=names)))


@PANEL.gesture
def withdraw_filter(page: Page, dimension: str) -> Effect:
    board = page.open_board.board
    names = [name for name in board.view.slicers or () if name != dimension]
    return _save(page, board.but(view=board.view.but(slicers=names)))


@PANEL.gesture
def open_with_filters(page: Page) -> Effect:
    board, view = page.open_board.board, page.view
    kept = {name: getattr(view, name) for name in ("filters", "without", "composed", "rollups")}
    notice = "From Home, the board now opens with these filters."
    return _save(page, board.but(view=board.view.but(**kept)), notice=notice)


@PANEL.gesture
def add_tile(page: Page, value: str) -> Effect:
    """`value` is a kind of tile, or HEADLINE and the index of a measure."""
    opening = _opening(page)
    kind, _, index = value.partition(" ")
    measures = {str(i): measure for i, measure in enumerate(key_measures(opening))}
    cards = {str(name): name for name in CARDS}
    if kind == HEADLINE and index in measures:
        tile = headline_tile(opening.view.but(outcome=measures[index]), periods_of_view(opening))
    elif kind == HIGHLIGHTS:
        tile = Tile(kind=kind, view=opening.view, width="whole")
    elif kind == TEXT:
        tile = Tile(kind=kind, width="whole")
    elif kind in cards:
        tile = tile_of(cards[kind], opening)
    else:
        return Effect()
    return _save(page, page.open_board.board.adding(tile), notice="The new tile is at the end.")


@PANEL.gesture
def rename_tile(page: Page, tile: int, value: str) -> Effect:
    return _change_tile(page, tile, title=_checked(" ".join(value.split()), MAX_TITLE_LENGTH))


@PANEL.gesture
def write_tile(page: Page, tile: int, value: str) -> Effect:
    return _change_tile(page, tile, text=_checked(value.strip(), MAX_TEXT_LENGTH))


@PANEL.gesture
def size_tile(page: Page, tile: int, value: Width) -> Effect:
    return _change_tile(page, tile, width=value)


@PANEL.gesture
def move_tile(page: Page, tile: int, steps: Literal[-1, 1]) -> Effect:
    return _save(page, page.open_board.board.moving(tile, steps))


@PANEL.gesture
def remove_tile(page: Page, tile: int) -> Effect:
    return _save(page, page.open_board.board.removing(tile))


@PANEL.gesture
def set_target(page: Page, tile: int, value: str) -> Effect:
    headline = page.open_board.board.tile(tile)
    target = None
    if value.strip():
        number_format = _format(page, headline)
        if number_format.is_fraction:
            target = rounded(typed_number(value, 0, "%") / 100)
        else:
            target = typed_number(value, 0, number_format.unit)
    under = row_rules(page.view) if target is not None else ()
    return _change_tile(page, tile, goal=headline.goal.but(target=target, under=under))


@PANEL.gesture
def set_good(page: Page, tile: int, value: Direction) -> Effect:
    return _change_tile(page, tile, goal=page.open_board.board.tile(tile).goal.but(good=value))


def _checked(text: str, limit: int) -> str:
    if len(text) > limit:
        raise UserError(f"That has {len(text):,} characters, and there is room for {limit:,}.")
    return text


def _opening(page: Page) -> Query:
    view = opening_view(page.workspace, page.dataset).but(tab="explore")
    return page.workspace.query(page.dataset, view)


def _format(page: Page, headline: Tile) -> NumberFormat:
    return Measurement.of_view(page.open_board.query_of(headline)).format


@PANEL.callback(Output("authoring", "children"))
def draw(page: Page) -> Drawn:
    if not is_editing(page):
        return (None,)
    item, view = page.open_board.item, page.open_board.board.view
    undo = button(
        "Undo the last change",
        does(undo_board_change),
        disabled=not page.ui_state.of(Authoring).earlier,
    )
    whole = [
        controls.text_box("Name of the board", item.name, does(rename_board)),
        controls.choice("Add a tile", _new_tiles(page), "", does(add_tile)),
        undo,
        button("Save a copy", does(copy_board)),
        button("Delete…", does(dialog.ask_first, about=item.id), "danger"),
    ]
    offered = view.slicers or ()
    filters = [
        controls.chip(page.schema.title(name), does(withdraw_filter, dimension=name), name, "quiet")
        for name in offered
    ]
    columns = [c.name for c in page.schema.columns if c.kind != "multi" and c.name not in offered]
    others = {"": "Offer a filter…"} | {name: page.schema.title(name) for name in columns}
    filters.append(controls.choice("Offer a filter", others, "", does(offer_filter)))
    if (page.view.filters, page.view.without) != (view.filters, view.without):
        filters.append(button("Open with the filters as they are now", does(open_with_filters)))
    question = f"Delete “{item.name}”? It can be brought back for {dialog.days_kept(page)}."
    advice = "Changes are saved at once. For a tile of your own, use “Add to a board” on any card."
    return (
        [
            html.Div(whole, className="line wrapping"),
            *dialog.question(
                page, item.id, question, button("Delete", does(delete_board), "danger")
            ),
            html.Div(["Readers can filter by", *filters], className="line wrapping"),
            widgets.hint(f"{advice} {sharing.who_opens(page, 'this board')}"),
        ],
    )


def _new_tiles(page: Page) -> dict[str, str]:
    opening = _opening(page)
    headlines = {
        f"{HEADLINE} {index}": f"Headline: {Measurement(opening, measure).heading}"
        for index, measure in enumerate(key_measures(opening))
    }
    cards = {str(name): card.noun.capitalize() for name, card in CARDS.items()}
    fixed = {"": "Add a tile…", TEXT: "A line of text", HIGHLIGHTS: HighlightsCard.heading}
    return fixed | headlines | cards


def tile_controls(page: Page, tile: Tile) -> Component:
    tiles, id = page.open_board.board.tiles, tile.id
    name = tile.title or heading_of(tile)
    widths = {width: width.capitalize() for width in board_grid.widths_of(tile)}
    naming = does(rename_tile, tile=id)
    # At an end they do nothing, and stay enabled so that the keyboard stays on them.
    moves = [
        icon_button(
            sign,
            f"Move {name} {way}",
            does(move_tile, tile=id, steps=steps),
            **attributes(aria_disabled=str(tile == end).lower()),
        )
        for sign, way, steps, end in (
            ("arrow-up", "earlier", -1, tiles[0]),
            ("arrow-down", "later", 1, tiles[-1]),
        )
    ]
    parts = [
        controls.text_box(f"Title of {name}", tile.title, naming, placeholder="Your own title"),
        controls.switch(f"Width of {name}", widths, tile.width, size_tile, tile=id),
        *moves,
        icon_button("trash", f"Remove {name}", does(remove_tile, tile=id)),
    ]
    lines: list[Component] = [html.Div(parts, className="line wrapping")]
    if tile.kind == TEXT:
        writing = does(write_tile, tile=id)
        lines.append(
            widgets.line(controls.text_box("Text", tile.text, writing, placeholder="Text"))
        )
    if tile.kind == HEADLINE:
        with if_it_applies():
            lines.append(_goal_controls(tile, name, _format(page, tile)))
    return html.Div(lines, className="tile-controls stack")


def _goal_controls(tile: Tile, name: str, number_format: NumberFormat) -> Component:
    target, scale = tile.goal.target, 100 if number_format.is_fraction else 1
    typed = "" if target is None else plain_number(rounded(scale * target))
    unit = "%" if number_format.is_fraction else number_format.unit
    setting = does(set_target, tile=tile.id)
    return widgets.line(
        html.Span(f"Target ({unit})" if unit else "Target", className="count"),
        controls.text_box(f"Target of {name}", typed, setting),
        controls.choice(
            f"Good direction of {name}", _DIRECTIONS, tile.goal.good, does(set_good, tile=tile.id)
        ),
    )
