"""Home: the boards, saved views and datasets that the user may see."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import dash_bootstrap_components as dbc
from dash import Input, Output, html
from dash.development.base_component import Component

from dashboard.analysis.choices import folded
from dashboard.model.phrases import short_date
from dashboard.store.dataset import Dataset, Entry
from dashboard.store.shelf import Item
from dashboard.ui import dropdowns, removed, widgets
from dashboard.ui.boards.making import make_button
from dashboard.ui.boards.reading import open_board
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Gesture, Panel
from dashboard.ui.saved_views import open_view

PANEL = Panel("home", lambda page: None)


@dataclass(frozen=True)
class _Line:
    name: str
    facts: list[str]
    opening: str
    """The gesture that opens it."""
    action: Component | None = None


def layout() -> Component:
    search = dbc.Input(
        id="home-search", type="search", placeholder="Search", debounce=200, autocomplete="off"
    )
    return PANEL.frame(
        dropdowns.unseen_label("Search boards and datasets", "home-search"),
        search,
        html.Div(id="home-lists", className="stack wide"),
        className="stack wide",
    )


@PANEL.callback(Output("home-lists", "children"), Input("home-search", "value"))
def draw(page: Page, search: str | None) -> Drawn:
    workspace = page.workspace
    entries = {entry.id: entry for entry in workspace.catalogue.entries()}
    dates = _dates(workspace.catalogue.all(), entries.values())

    def saved_lines(items: list[Item], gesture: Gesture) -> list[_Line]:
        lines = []
        for item in items:
            # One whose file is not open on this server leads nowhere.
            if entry := entries.get(item.dataset):
                facts = [entry.name, dates[entry.id], item.sharing.owner]
                lines.append(_Line(item.name, facts, does(gesture, id=item.id)))
        return lines

    datasets = [
        _Line(
            entry.name,
            [dates[entry.id], entry.sharing.owner],
            does("dataset", value=entry.id),
            make_button(entry.id, "link") if page.rights.saves_views else None,
        )
        for entry in entries.values()
        if workspace.catalogue.opens_in_workbench(entry)
    ]
    lists = {
        "Boards": saved_lines(workspace.boards.all(), open_board),
        "Saved views": saved_lines(workspace.views.all(), open_view),
        "Datasets": datasets,
    }
    words = folded(search or "").split()
    sections: list[Component] = [
        html.Section([html.H2(heading), html.Ul(matches)], className="panel")
        for heading, lines in lists.items()
        if (matches := [_listed(line) for line in lines if _matches(line, words)])
    ]
    nothing = widgets.hint("Nothing matches.", role="status")
    return ([*(sections or [nothing]), *removed.way_in(page)],)


def _dates(stored: list[Item], entries: Iterable[Entry]) -> dict[str, str]:
    """Say when each dataset was read, by its id."""
    times = {item.id: datetime.fromisoformat(item.updated) for item in stored}
    dates = {}
    for entry in entries:
        time = entry.as_of if isinstance(entry, Dataset) else times.get(entry.id)
        undated = "Sample data" if entry.origin == "sample" else ""
        dates[entry.id] = f"Read on {short_date(time)}" if time else undated
    return dates


def _matches(line: _Line, words: list[str]) -> bool:
    text = folded(" ".join([line.name, *line.facts]))
    return all(word in text for word in words)


def _listed(line: _Line) -> Component:
    facts = html.Span(" · ".join(filter(None, line.facts)), className="facts")
    return html.Li([button(line.name, line.opening, "link entry"), facts, line.action])
