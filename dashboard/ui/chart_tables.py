"""Each chart's numbers as a table, with a button for whatever a click on the chart does."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice, pairwise
from typing import Any

import numpy as np
from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.analysis.dimensions.overview import MEASURES, matrix, ranked_pairs
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.relations import relations
from dashboard.analysis.tables.spreads import spread_of
from dashboard.model.phrases import amount, points, share
from dashboard.ui import dialog, widgets
from dashboard.ui.compare import why
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import Chart, Dialog
from dashboard.ui.explore import heatmap, selection
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.tables.grid import table_of

_MAX_ROWS = 300
_Rows = Iterator[list[Any]]
"""The header, and then the rows."""


PANEL = Panel("chart-table")


def layout() -> Component:
    return dialog.layout(PANEL, size="xl")


@PANEL.gesture
def select_row(page: Page, path: dict[str, str], add: bool = False) -> Effect:
    return Effect(selection.select(page, path, add), dialog.close_dialog(page))


@PANEL.gesture
def pair_row(page: Page, first: str, second: str) -> Effect:
    return Effect(heatmap.pair_axes(page, first, second), dialog.close_dialog(page))


@PANEL.gesture
def inside_row(page: Page, dimension: str, token: str, rows: bool) -> Effect:
    gesture = why.open_rows if rows else why.look_inside
    return Effect(gesture(page, dimension, token), dialog.close_dialog(page))


def _ribbons(page: Page) -> _Rows:
    scene, axes = page.scene, page.view.axes
    measurement = scene.measurement if page.view.look.labels == "outcome" else None
    yield [
        "Category or ribbon",
        "Size",
        "Share of all",
        *([measurement.heading] if measurement else []),
    ]
    paths = [axes] if len(scene.tables) == 1 and scene.style != "bundled" else pairwise(axes)
    for names in dict.fromkeys([*((axis,) for axis in axes), *filter(None, paths)]):
        table = scene.holding(*names).select(()).over(names)
        outcomes = scene.outcomes(names[0]) if len(names) == 1 else None
        for cell in (
            np.argsort(-table.sizes, kind="stable") if len(names) > 1 else range(len(table.sizes))
        ):
            path = {
                d.name: d.categories[c]
                for d, c in zip(table.dimensions, table.codes[cell], strict=True)
            }
            text = ", ".join(f"{name}: {category.label}" for name, category in path.items())
            click = does(select_row, path={name: category.token for name, category in path.items()})
            yield [
                button(text, click, "link"),
                amount(table.sizes[cell]),
                share(table.sizes[cell], scene.total),
                *(
                    [measurement.text(outcomes.value[cell]) if outcomes else ""]
                    if measurement
                    else []
                ),
            ]


def _pair(first: str, second: str, link: str = " and ") -> Any:
    return button(first + link + second, does(pair_row, first=first, second=second), "link")


def _heatmap(page: Page) -> _Rows:
    found = heatmap.shown_relations(page)
    names, values = found.names, found.strengths
    yield ["Pair", "Strength of the link (mutual information, in bits)"]
    for a, b in sorted(combinations(range(len(names)), 2), key=lambda pair: -values[pair]):
        yield [_pair(names[a], names[b]), f"{values[a, b]:.3f}"]


def _histograms(page: Page) -> _Rows:
    yield ["Category", "Group", "In the group", "In all shown rows", "Difference"]
    for histogram in differences(page.query, page.scene, np.inf).histograms:
        found = histogram.deviation
        for i, category in enumerate(histogram.dimension.categories):
            numbers = share(found.shares[i]), share(found.overall[i]), points(found.difference[i])
            yield [f"{histogram.dimension.name}: {category.label}", histogram.subset, *numbers]


def _matrix(page: Page) -> _Rows:
    found, measure = relations(page.query), page.view.overview.measure
    values, about = matrix(found, measure), MEASURES[measure]
    yield ["Pair", about.title]
    for a, b in islice(ranked_pairs(found, measure), _MAX_ROWS + 1):
        yield [_pair(found.names[a], found.names[b], about.link), f"{values[a, b]:.3f}"]


def _trend(page: Page) -> _Rows:
    found = trend_of(page.query)
    text, marks = found.measurement.text, [series.unusual for series in found.series]
    yield ["Period", "Group", found.measurement.title, "95% range", "Base", "Note"]
    for i, step in reversed(list(enumerate(found.steps))):
        for series, unusual in zip(found.series, marks, strict=True):
            ends = f"{text(series.low[i])} to {text(series.high[i])}" * bool(series.sizes[i])
            note = "unusual" if unusual[i] else "covered in part" * step.partial
            yield [
                step.label,
                series.name,
                text(series.values[i]),
                ends,
                amount(series.sizes[i]),
                note,
            ]


def _waterfall(page: Page) -> _Rows:
    found = explain(page.query)
    decomposition, measurement = found.shown, found.measurement
    names = [end.name for end in found.pair.ends]
    yield ["Category", *(f"Share: {n}" for n in names), *names, "Mix", "Rate", "Came or went", ""]
    if decomposition is None:
        return
    parts = decomposition.parts
    for i in decomposition.present:
        category = decomposition.dimension.categories[i]
        own = {"dimension": decomposition.name, "token": category.token}
        yield [
            button(category.label, does(inside_row, **own, rows=False), "link"),
            *(*map(share, parts.shares[:, i]), *map(measurement.text, parts.values[:, i])),
            *(measurement.signed(part[i]) for part in (parts.mix, parts.rate, parts.came_or_went)),
            button("Rows", does(inside_row, **own, rows=True), "link"),
        ]


def _ratings(page: Page) -> _Rows:
    table = table_of(page)
    if table.charted is None:
        yield ["Item"]
        return
    found = spread_of(table, table.charted)
    yield ["Item", *found.steps, "Base"]
    for item, shares, base in zip(found.items, found.shares, found.bases, strict=True):
        yield [item, *map(share, shares), amount(base)]


_TABLES: dict[Chart, tuple[str, Callable[[Page], _Rows]]] = {
    "ribbons": ("The ribbons", _ribbons),
    "heatmap": ("What goes with what", _heatmap),
    "histograms": ("How groups differ", _histograms),
    "matrix": ("Every pair", _matrix),
    "ratings": ("How the ratings spread", _ratings),
    "trend": ("The trend", _trend),
    "waterfall": ("The parts of the change", _waterfall),
}


@PANEL.callback(Output("chart-table-title", "children"), Output("chart-table-body", "children"))
def draw(page: Page) -> Drawn:
    title, table = _TABLES[page.ui_state.of(Dialog).chart]
    header, *rows = islice(table(page), _MAX_ROWS + 2)
    body = [
        html.Div(widgets.table(header, rows[:_MAX_ROWS]), tabIndex=0)
        if rows
        else widgets.hint("The chart is empty.")
    ]
    if len(rows) > _MAX_ROWS:
        body.append(widgets.hint(f"Only the first {_MAX_ROWS} rows are listed."))
    return title, body
