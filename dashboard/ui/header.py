"""The top bar: the dataset, the tabs, and what applies to the whole view."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from dash import Input, Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.opening import opening_view
from dashboard.export.files import offered
from dashboard.model.errors import if_it_applies
from dashboard.model.view import Tab, View, links
from dashboard.store.dataset import Damaged, Dataset, Entry
from dashboard.store.shelf import Item
from dashboard.ui import dropdowns, history, removed, sharing, titles, widgets
from dashboard.ui.boards.authoring import edit_button, is_editing
from dashboard.ui.boards.reading import open_board
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.dialog import Dialog, open_dialog
from dashboard.ui.explore.highlights import WELCOMING
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Drawn, Effect, Panel, Slot
from dashboard.ui.saved_views import open_view
from dashboard.ui.widgets import attributes, icon

_ORIGINS = {"file": "Opened files", "stored": "Your data", "sample": "Samples"}
_SAVED = "view:"
_BOARD = "board:"
_REMOVED = "removed:"

PANEL = Panel(
    "header",
    lambda page: (offered(page.view), page.view.place, page.view.board, is_editing(page)),
    on_boards=True,
)
TABS = Slot(
    "tabs", lambda page: page.view.place == "workbench" and page.view.tab, lambda tab: _tabs(tab)
)


def layout() -> Component:
    data = widgets.line(
        button([icon("house"), html.Span("Home")], does(open_home), "home"),
        titles.HEADING.place(),
        html.Div(
            [
                dropdowns.unseen_label("Dataset", "dataset"),
                html.Div(
                    dropdowns.dropdown("dataset", "Opening…"), id="dataset-holder", n_clicks=0
                ),
                icon_button("gear", "About this dataset", does(open_dialog, name="manage")),
            ],
            id="dataset-controls",
            className="slot",
        ),
        html.Div(id="add-data"),
        id="whereabouts",
    )
    actions = widgets.line(
        button(
            [icon("sliders"), "Set up"],
            None,
            id="drawer-toggle",
            **attributes(aria_expanded="false", aria_controls="sidebar"),
        ),
        *history.buttons(),
        html.Div(id="save"),
        button("Share", None, id="share", title="Copy a link to this view"),
        html.Div(widgets.menu("Export", "export-items"), id="export"),
        html.Div(id="account"),
        id="actions",
    )
    return PANEL.frame(data, html.Nav(TABS.place()), actions, tag=html.Header)


def _tabs(current: Tab) -> list[Component]:
    return [
        button(
            tab.title(),
            does(open_tab, tab=tab),
            "tab",
            **attributes(aria_current=str(tab == current).lower()),
        )
        for tab in get_args(Tab)
    ]


@PANEL.chosen("dataset")
def open_dataset(page: Page, value: str) -> Effect:
    if value.startswith(_SAVED):
        return open_view(page, value.removeprefix(_SAVED))
    if value.startswith(_BOARD):
        return open_board(page, value.removeprefix(_BOARD))
    if value == _REMOVED:
        return Effect(ui_state=Dialog(name="removed"))
    dataset = page.workspace.catalogue.open(value)
    try:
        return _opened(page, dataset)
    except Damaged:
        return Effect(ui_state=Dialog(name="manage", damaged=dataset.id))


def _opened(page: Page, dataset: Dataset) -> Effect:
    spread = any(column.series for column in dataset.schema.columns)
    if left := page.history.left.get(dataset.id):
        # Its short link may have expired.
        with if_it_applies():
            return Effect(page.workspace.links.view_of(left), WELCOMING, opened=True)
    view = opening_view(page.workspace, dataset)
    keeps_tab = page.view.place == "workbench" and not spread
    return Effect(view.but(tab=page.view.tab) if keeps_tab else view, WELCOMING)


@PANEL.gesture
def open_home(page: Page) -> Effect:
    return Effect(page.workspace.links.view_of(links.HOME), UiState(), opened=True)


@PANEL.gesture
def open_tab(page: Page, tab: Tab) -> View:
    return page.view.but(tab=tab, board="")


@PANEL.gesture
def share_link(page: Page) -> Effect:
    """Keep the link that the browser has copied, and say who can open it.

    If it is of use to nobody else, the owner can change that.
    """
    page.workspace.links.address(page.view, lasting=True)
    shared = page.dataset.sharing
    private = page.rights.user and not shared.visible_to and page.rights.edits_data
    return Effect(
        ui_state=Dialog(name="manage") if private else None,
        notice=sharing.who_opens(page, "this link"),
    )


@PANEL.callback(
    dropdowns.output("dataset"),
    *(Output(id, "children") for id in ("add-data", "save", "export-items", "account")),
    # Colleagues add datasets and save views too, so the list is read anew whenever it opens.
    Input("dataset-holder", "n_clicks"),
)
def draw(page: Page, clicks: int) -> Drawn:
    add = button(
        [icon("plus-lg"), "Add data"],
        does(open_dialog, name="add"),
        **attributes(data_drop=does("file_uploaded"), data_several="true"),
    )
    has_dropdown = page.view.place == "workbench"
    return (
        dropdowns.offer(page, _openable(page), page.dataset.id) if has_dropdown else no_update,
        add if page.rights.edits_data else None,
        edit_button(page) if page.view.place == "board" else _save_button(page),
        _exports(page),
        _account(page),
    )


def _openable(page: Page) -> list[dropdowns.Option]:
    catalogue = page.workspace.catalogue
    entries = list(filter(catalogue.opens_in_workbench, catalogue.entries()))
    options = []
    for origin, heading in _ORIGINS.items():
        options += dropdowns.under(heading, _options([e for e in entries if e.origin == origin]))
    options += dropdowns.under("Boards", _options(page.workspace.boards.all(), _BOARD))
    options += dropdowns.under("Saved views", _options(page.workspace.views.all(), _SAVED))
    if removed.has_any(page):
        options += dropdowns.under("Gone", [{"label": f"{removed.TITLE}…", "value": _REMOVED}])
    return options


def _save_button(page: Page) -> Component:
    opening = does(open_dialog, name="views")
    if page.rights.saves_views:
        return button("Save", opening)
    # The style sheet hides each card's “Add to a board” beside this kind.
    return button("Saved views", opening, "reading")


def _exports(page: Page) -> list[Component]:
    items = [widgets.download(title, file, "item") for file, title in offered(page.view).items()]
    if page.view.place == "board":
        items.append(button("Print", None, "item", id="print"))
    return items


def _options(named: Sequence[Entry | Item], prefix: str = "") -> list[dropdowns.Option]:
    """List datasets, boards or saved views. Namesakes are told apart by their owners."""
    counts = Counter(entry.name for entry in named)
    options = []
    for entry in named:
        label = entry.name
        if counts[entry.name] > 1 and entry.sharing.owner:
            label += f" ({entry.sharing.owner})"
        options.append({"label": label, "value": prefix + entry.id})
    return options


def _account(page: Page) -> Component | None:
    user = page.rights.user
    login = page.rights.login
    if not login:
        return None
    name = user.name if user else "Shared login"
    status = f"Signed in as {name}" if user else sharing.without_names(page)
    leave = button("Sign out", None, "item", **attributes(data_sign_out=login))
    label = [icon("person"), html.Span(name, className="name")]
    return widgets.menu(label, "account-items", widgets.hint(status), leave, title=status)
