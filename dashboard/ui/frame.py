"""Where the panels stand, and which of them are mounted when."""

from collections.abc import Callable
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.model.view import Screen
from dashboard.ui import (
    callbacks,
    chart_tables,
    consent,
    controls,
    header,
    history,
    home,
    previews,
    records,
    removed,
    saved_views,
    targets,
    titles,
    totals,
)
from dashboard.ui.boards import authoring, making, reading, tiles
from dashboard.ui.compare import drivers, results, segments, trend, why
from dashboard.ui.data import adding, formula, manage, rules, upload
from dashboard.ui.dialog import PANEL as DIALOG
from dashboard.ui.dialog import Dialog
from dashboard.ui.dimensions import matrix, signs, variety
from dashboard.ui.explore import heatmap, highlights, histograms, journey, look, ribbons, selection
from dashboard.ui.filters import bar, listing, status
from dashboard.ui.panel import Slot, distinct_panels
from dashboard.ui.profiles import chart, groups, table, toolbar, tree
from dashboard.ui.sidebar import (
    arrange,
    axes,
    categories,
    cluster,
    colour,
    composer,
    outcome,
    sections,
    size,
)
from dashboard.ui.tables import choosing, grid, scales

_Layout = Callable[[], Any]

PANELS = distinct_panels(
    header.PANEL,
    history.PANEL,
    bar.PANEL,
    listing.PANEL,
    status.PANEL,
    DIALOG,
    upload.PANEL,
    formula.PANEL,
    formula.TRIAL,
    manage.PANEL,
    saved_views.PANEL,
    removed.PANEL,
    chart_tables.PANEL,
    outcome.PANEL,
    cluster.PANEL,
    axes.PANEL,
    colour.PANEL,
    size.PANEL,
    tree.PANEL,
    sections.PANEL,
    groups.PANEL,
    categories.PANEL,
    arrange.PANEL,
    composer.PANEL,
    ribbons.PANEL,
    look.PANEL,
    journey.PANEL,
    selection.PANEL,
    heatmap.PANEL,
    histograms.PANEL,
    segments.PANEL,
    results.PANEL,
    drivers.PANEL,
    drivers.SEARCH,
    trend.PANEL,
    why.PANEL,
    variety.PANEL,
    matrix.PANEL,
    signs.PANEL,
    chart.PANEL,
    toolbar.PANEL,
    table.PANEL,
    choosing.PANEL,
    grid.PANEL,
    scales.PANEL,
    targets.PANEL,
    totals.PANEL,
    records.RECORDS,
    records.ORDER,
    highlights.PANEL,
    consent.PANEL,
    home.PANEL,
    reading.PANEL,
    tiles.PANEL,
    authoring.PANEL,
    making.PANEL,
    rules.PANEL,
    previews.PANEL,
)

_LAYOUTS: dict[Screen, list[_Layout]] = {
    # The ribbons stay mounted, since the edit callback draws them.
    "explore": [lambda: html.Div([heatmap.layout(), histograms.layout()], className="pair")],
    "segments": [segments.layout, results.layout],
    "drivers": [drivers.search_layout, drivers.layout],
    "change": [trend.layout, why.layout],
    "gap": [lambda: segments.layout("change"), why.layout],
    "dimensions": [variety.layout, matrix.layout, signs.layout],
    "profiles": [chart.layout, table.layout],
    "records": [records.layout],
    "tables": [grid.layout, scales.layout],
}
_DIALOGS: dict[str, _Layout] = {
    "add": adding.layout,
    "formula": formula.layout,
    "manage": manage.layout,
    "views": saved_views.layout,
    "removed": removed.layout,
    "table": chart_tables.layout,
    "targets": targets.layout,
    "consent": consent.layout,
    "boards": making.layout,
    "rules": rules.layout,
}
_SECTIONS: dict[str, _Layout] = {
    "groups": groups.layout,
    "categories": categories.layout,
    "arrange": arrange.layout,
    "composer": composer.layout,
}


def _on(name: str, layout: _Layout, *screens: Screen) -> Slot:
    return Slot(name, lambda page: page.view.screen in screens, lambda _: layout())


_SIDEBAR = (
    _on("tabling", choosing.layout, "tables"),
    _on("outcome", outcome.layout, *(_LAYOUTS.keys() - {"profiles", "records"})),
    _on("tree", tree.layout, "profiles"),
    _on("axes", axes.layout, "explore", "segments", "dimensions"),
    _on("colour", colour.layout, "explore", "segments", "profiles"),
)
_SIZE = _on("size", size.layout, *_LAYOUTS)
_CLUSTER = _on("cluster", cluster.layout, *(_LAYOUTS.keys() - {"profiles", "records"}))
_FOLDED = Slot(
    "sections",
    lambda page: page.view.place == "workbench" and sections.shown(page),
    lambda key: sections.layout(key[0], key[1], _SECTIONS),
)
_ABOVE = (
    previews.BANNER,
    _on("home", home.layout, "home"),
    Slot("authoring", authoring.is_editing, lambda _: authoring.layout()),
    Slot("board", tiles.arrangement, tiles.layout),
    Slot("totals", totals.is_shown, lambda _: totals.layout()),
    Slot("highlights", highlights.is_shown, lambda _: highlights.layout()),
)
_JOURNEY = Slot("journey", journey.is_shown, lambda _: journey.layout())
_LOOK = _on("look", look.layout, "explore")
_SELECTION = _on("selection", selection.layout, "explore")
_SCREEN = Slot(
    "screen",
    lambda page: page.view.place == "workbench" and page.view.screen,
    lambda screen: [layout() for layout in _LAYOUTS[screen]],
)
_DIALOG = Slot("dialog", lambda page: page.ui_state.of(Dialog).name, lambda name: _DIALOGS[name]())
SLOTS = (
    header.TABS,
    titles.HEADING,
    titles.VIEW_NAME,
    *_SIDEBAR,
    _SIZE,
    _CLUSTER,
    _FOLDED,
    *_ABOVE,
    _JOURNEY,
    _LOOK,
    _SELECTION,
    _SCREEN,
    _DIALOG,
)


def layout() -> Component:
    sidebar = [
        controls.button("Back to the charts", None, "main", id="drawer-close"),
        *(slot.place() for slot in _SIDEBAR),
        _SIZE.place(),
        _CLUSTER.place(),
        _FOLDED.place(),
    ]
    chart = ribbons.layout(_LOOK.place(), _JOURNEY.place(), _SELECTION.place())
    parts = [
        header.layout(),
        bar.layout(),
        html.Aside(sidebar, id="sidebar", className="stack wide"),
        html.Div(id="drawer-shade"),
        html.Main([*(slot.place() for slot in _ABOVE), chart, _SCREEN.place()]),
        _DIALOG.place(),
        *callbacks.stores(),
    ]
    return controls.unclickable(html.Div(parts, id="app"))
