"""Making a board in one click, and adding a card of the workbench to one."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.boards.proposal import (
    empty_board,
    headline_tile,
    periods_of_view,
    proposed_board,
)
from dashboard.analysis.measurement import Measurement
from dashboard.cards.all import CARDS
from dashboard.cards.tiles import tile_of
from dashboard.model.board import Tile
from dashboard.model.errors import UserError
from dashboard.model.rights import Rights
from dashboard.ui import controls, dialog, sharing, widgets
from dashboard.ui.boards.reading import open_board
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import Dialog
from dashboard.ui.filters import slicers
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel


class Pinning(PanelState):
    as_headline: bool = False


PANEL = Panel(
    "boards",
    lambda page: (page.ui_state.of(Dialog), page.ui_state.of(Pinning)),
    guard=Rights.check_saves_views,
)


def layout() -> Component:
    return dialog.layout(PANEL)


def make_button(dataset: str, kind: str) -> Component:
    return button("Make a board", does(make_board, dataset=dataset), kind)


@PANEL.gesture
def make_board(page: Page, dataset: str) -> Effect:
    workspace = page.workspace
    opened = workspace.catalogue.open(dataset)
    item = workspace.boards.save_under_free_name(opened.name, proposed_board(workspace, opened))
    notice = "The board is saved, and Home lists it. “Edit” changes its name, tiles and filters."
    return Effect(workspace.boards.view_of(item), UiState(), notice, opened=True, stored=True)


@PANEL.gesture
def pin_as(page: Page, value: bool) -> Pinning:
    return Pinning(as_headline=value)


@PANEL.gesture
def add_to_board(page: Page, id: str) -> Effect:
    boards = page.workspace.boards
    item = boards.item(id)
    boards.save(item.name, boards.content(item).adding(_tile(page)), item.version)
    return _added(page, id)


@PANEL.gesture
def add_to_new_board(page: Page, name: str) -> Effect:
    board = empty_board(page.view.but(slicers=slicers.kept(page))).adding(_tile(page))
    return _added(page, page.workspace.boards.save(name, board).id)


def _tile(page: Page) -> Tile:
    asked = page.ui_state.of(Dialog)
    # The second click of two finds it added.
    if asked.name != "boards" or asked.asking:
        raise UserError("Choose “Add to a board” on a card first.")
    if page.ui_state.of(Pinning).as_headline:
        return headline_tile(page.view, periods_of_view(page.query))
    return tile_of(asked.chart, page.query)


def _added(page: Page, id: str) -> Effect:
    ui_state = page.ui_state.holding(page.ui_state.of(Dialog).but(asking=id), Pinning())
    return Effect(ui_state=ui_state, stored=True)


@PANEL.callback(Output("boards-title", "children"), Output("boards-body", "children"))
def draw(page: Page) -> Drawn:
    asked, boards = page.ui_state.of(Dialog), page.workspace.boards
    if asked.asking:
        added = html.P(f"It is on “{boards.item(asked.asking).name}” now.", role="status")
        onward = button("Open the board", does(open_board, id=asked.asking), "main")
        return "Add to a board", [added, widgets.line(onward)]
    measure = Measurement.of_view(page.query).heading
    kinds = {False: CARDS[asked.chart].noun.capitalize(), True: "A headline number"}
    as_headline = page.ui_state.of(Pinning).as_headline
    body = [controls.switch("What to add", kinds, as_headline, pin_as)]
    if as_headline:
        body.append(widgets.hint(f"{measure}. The outcome in the sidebar chooses the measure."))
    if page.view.filters or page.view.without:
        body.append(widgets.hint("The tile keeps the filters that are set now, and names them."))
    lines = [
        html.Li(button(item.name, does(add_to_board, id=item.id), "link name"))
        for item in boards.all()
        if item.dataset == page.dataset.id and boards.may_change(item)
    ]
    if lines:
        body += [html.H3("Add it to"), html.Ul(lines)]
    naming = does(add_to_new_board)
    box = controls.form_box(naming, "name", "Name of a new board", placeholder="Name a new board")
    body.append(controls.form(naming, "Add to a new board", box, kind="plain" if lines else "main"))
    return "Add to a board", [*body, widgets.hint(sharing.who_opens(page, "the board"))]
