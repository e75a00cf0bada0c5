"""The top bar: the dataset, the tabs, and what applies to the whole view."""

from typing import get_args

from dash import Input, Output, html
from dash.development.base_component import Component

from dashboard.analysis.opening import opening_view
from dashboard.export.downloads import offered
from dashboard.model.view import Tab, View
from dashboard.ui import dropdowns, history, widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.dialog import open_dialog
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Drawn, Effect, Panel, Slot
from dashboard.ui.saved_views import open_view
from dashboard.ui.widgets import attributes, icon

_ORIGINS = {"file": "Opened files", "stored": "Your data", "sample": "Samples"}
_SAVED = "view:"

PANEL = Panel("header", lambda page: offered(page.view))
TABS = Slot("tabs", lambda page: page.view.tab, lambda tab: _tabs(tab))


def layout() -> Component:
    data = widgets.line(
        html.H1("Parsets"),
        dropdowns.unseen_label("Dataset", "dataset"),
        html.Div(dropdowns.dropdown("dataset", "Opening…"), id="dataset-holder", n_clicks=0),
        icon_button("gear", "About this dataset", does(open_dialog, name="manage")),
        html.Div(id="add-data"),
    )
    actions = widgets.line(
        *history.buttons(),
        html.Div(id="save"),
        button("Share", None, id="share", title="Copy a link to this view"),
        widgets.menu("Export", "export-items"),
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
    if left := page.trail.left.get(value):
        return Effect(page.workspace.views.view_of(left), Focus(), opened=True)
    view = opening_view(page.workspace, page.workspace.catalogue.open(value))
    return Effect(view.but(tab=page.view.tab), Focus())


@PANEL.gesture
def open_tab(page: Page, tab: Tab) -> View:
    return page.view.but(tab=tab)


@PANEL.callback(
    dropdowns.output("dataset"),
    *(Output(id, "children") for id in ("add-data", "save", "export-items")),
    # Colleagues add datasets and save views too, so the list is read anew whenever it opens.
    Input("dataset-holder", "n_clicks"),
)
def draw(page: Page, clicks: int) -> Drawn:
    entries, options = page.workspace.catalogue.entries(), []
    for origin, heading in _ORIGINS.items():
        own = [{"label": e.name, "value": e.id} for e in entries if e.origin == origin]
        options += dropdowns.under(heading, own)
    saved = [{"label": v.name, "value": _SAVED + v.name} for v in page.workspace.views.all()]
    options += dropdowns.under("Saved views", saved)
    add = button(
        [icon("plus-lg"), "Add data"],
        does(open_dialog, name="add"),
        **attributes(data_drop=does("file_uploaded")),
    )
    return (
        dropdowns.offer(page, options, page.dataset.id),
        add if page.rights.edits_data else None,
        button(
            "Save" if page.rights.saves_views else "Saved views", does(open_dialog, name="views")
        ),
        [
            button(title, None, "item", **attributes(data_download=file))
            for file, title in offered(page.view).items()
        ],
    )
