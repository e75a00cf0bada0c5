"""The top bar: the dataset, the tabs, and what applies to the whole view."""

from typing import get_args

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.opening import opening_view
from dashboard.export.downloads import offered
from dashboard.model.view import Tab, View
from dashboard.ui import widgets
from dashboard.ui.dialog import open_dialog
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.saved_views import open_view
from dashboard.ui.widgets import attributes, button, does, icon

_ORIGINS = {"file": "Opened files", "stored": "Your data", "sample": "Samples"}
_SAVED = "view:"


def layout() -> Component:
    data = widgets.line(
        html.H1("Parsets"),
        html.Label("Dataset", htmlFor="dataset", className="visually-hidden"),
        html.Div(widgets.dropdown("dataset", "Opening…"), id="dataset-holder"),
        widgets.icon_button("gear", "About this dataset", does(open_dialog, name="manage")),
        button(
            [icon("plus-lg"), "Add data"],
            does(open_dialog, name="add"),
            id="add-data",
            **attributes(data_drop=does("file_uploaded")),
        ),
    )
    tabs = [
        button(tab.title(), does(open_tab, tab=tab), "tab", id=f"{tab}-tab")
        for tab in get_args(Tab)
    ]
    actions = widgets.line(
        _history("arrow-counterclockwise", "Undo", -1),
        _history("arrow-clockwise", "Redo", 1),
        button("Save", does(open_dialog, name="views"), id="save"),
        button("Share", None, id="share", title="Copy a link to this view"),
        widgets.menu("Export", "export-items"),
    )
    return html.Header([data, html.Nav(tabs), actions], id="header-panel")


def _history(sign: str, label: str, step: int) -> Component:
    text = [icon(sign), html.Span(label, className="optional")]
    named = attributes(data_history=step, aria_label=label)
    return button(text, None, id=label.lower(), title=label, disabled=True, **named)


def open_dataset(page: Page, value: str) -> Outcome:
    if value.startswith(_SAVED):
        return open_view(page, value.removeprefix(_SAVED))
    view = opening_view(page.workspace, page.workspace.catalogue.open(value))
    return Outcome(view.but(tab=page.view.tab), Focus())


def open_tab(page: Page, tab: Tab) -> View:
    return page.view.but(tab=tab)


def draw(page: Page) -> Updates:
    entries, options = page.workspace.catalogue.entries(), []
    for origin, heading in _ORIGINS.items():
        own = [{"label": e.name, "value": e.id} for e in entries if e.origin == origin]
        options += [widgets.heading_option(heading), *own] if own else []
    saved = [{"label": v.name, "value": _SAVED + v.name} for v in page.workspace.views.all()]
    options += [widgets.heading_option("Saved views"), *saved] if saved else []
    updates: Updates = {
        "dataset": {"options": options, "value": page.dataset.id},
        "add-data": {"hidden": not page.rights.edits_data},
        "save": {"children": "Save" if page.rights.saves_views else "Saved views"},
        "export-items": {"children": _exports(page)},
    }
    for tab in get_args(Tab):
        updates[f"{tab}-tab"] = {"aria-current": str(tab == page.view.tab).lower()}
        updates[f"{tab}-page"] = {
            "className": "tab-page" if tab == page.view.tab else "tab-page away"
        }
    return updates


def _exports(page: Page) -> list[Component]:
    return [
        button(title, None, "item", **attributes(data_download=file))
        for file, title in offered(page.view).items()
    ]


PANEL = Panel("header", draw, [open_tab], {"dataset": open_dataset})
