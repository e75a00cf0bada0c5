"""The Records tab: a two-way table, and the rows behind the view."""

import hashlib
from math import isnan
from typing import Any

import dash_ag_grid as dag
from dash import MATCH, Dash, Input, Output, State, dcc, html, no_update, set_props
from dash.development.base_component import Component
from flask import g

from dashboard.analysis.tables.two_way import TwoWay, crosstab_names, two_way
from dashboard.export.spreadsheets import cell_text
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, counted, selection_phrase, share
from dashboard.model.view import View, links
from dashboard.query.query import Query
from dashboard.query.records import Sorting, count_records, record_columns, records
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.explore.selection import deselect
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_PAGE = 100


def _rows_shown(page: Page) -> View:
    """Without what only the other panels show."""
    return page.view.but(slicers=None, crosstab=None)


CROSSTAB = Panel("crosstab", lambda page: page.view.but(slicers=None))
RECORDS = Panel("records", _rows_shown)


def crosstab_layout() -> Component:
    choices = [
        html.H2("Crosstab"),
        dropdowns.field("Rows", "crosstab-rows"),
        dropdowns.field("Columns", "crosstab-columns"),
    ]
    table = html.Div(id="crosstab", className="scrolling", tabIndex=0)
    return CROSSTAB.card(choices, table, widgets.hint("", id="crosstab-notes"))


def layout() -> Component:
    return RECORDS.card([html.Div(id="records-head", className="line")], html.Div(id="records"))


@CROSSTAB.chosen("crosstab-rows")
def choose_rows(page: Page, value: str) -> View:
    return page.view.but(crosstab=(value, crosstab_names(page.query)[1]))


@CROSSTAB.chosen("crosstab-columns")
def choose_columns(page: Page, value: str) -> View:
    return page.view.but(crosstab=(crosstab_names(page.query)[0], value))


@CROSSTAB.callback(
    *(dropdowns.output("crosstab-rows"), dropdowns.output("crosstab-columns")),
    *(Output("crosstab", "children"), Output("crosstab-notes", "children")),
)
def draw_crosstab(page: Page) -> Drawn:
    found, options = two_way(page.query, page.most_categories), dropdowns.columns(page.schema)
    return (
        *(dropdowns.offer(page, options, each.name) for each in (found.rows, found.columns)),
        _table(found) if found.sizes.size else widgets.hint("No rows match."),
        found.note,
    )


def _table(found: TwoWay) -> Component:
    sizes, parts = found.with_margins, found.shares
    labels = [[*(c.label for c in d.categories), "All"] for d in (found.rows, found.columns)]

    def cell(i: int, j: int) -> Component:
        own = ((word, part[i, j]) for word, part in parts.items())
        shares = [html.Span(f"{share(part)} of {word}") for word, part in own if not isnan(part)]
        return html.Td([html.Strong(amount(sizes[i, j])), *shares])

    head = html.Tr([html.Th(found.rows.name), *(html.Th(text, scope="col") for text in labels[1])])
    body = [
        html.Tr([html.Th(text, scope="row"), *(cell(i, j) for j in range(len(labels[1])))])
        for i, text in enumerate(labels[0])
    ]
    return html.Table([html.Thead(head), html.Tbody(body)], className="numbers two-way")


@RECORDS.callback(Output("records-head", "children"), Output("records", "children"))
def draw_records(page: Page) -> Drawn:
    view, columns = page.view, record_columns(page.query)
    head: list[Component] = [html.H2(counted(count_records(page.query), "record"))]
    if view.selection:
        phrase = f"Selected: {selection_phrase(view, page.schema)}"
        head.append(controls.chip(phrase, controls.does(deselect), phrase))
    # A new id makes a new grid, which has none of the old one's pages.
    link = links.encode(_rows_shown(page))
    key = hashlib.sha256(f"{page.dataset.path} {link}".encode()).hexdigest()[:16]
    definitions = [
        {
            "field": c.field,
            "headerName": page.schema.title(c.name),
            "headerTooltip": c.name,
            "tooltipField": c.field,
        }
        | ({"type": "rightAligned"} if c.kind == "number" else {})
        for c in columns
    ]
    grid = dag.AgGrid(
        id={"kind": "records", "key": key},
        columnDefs=definitions,
        defaultColDef={"width": 150, "cellDataType": False},
        rowModelType="infinite",
        dashGridOptions={
            "pagination": True,
            "paginationPageSize": _PAGE,
            "paginationPageSizeSelector": False,
            "cacheBlockSize": _PAGE,
            "maxConcurrentDatasourceRequests": 1,
            "rowHeight": 28,
            "headerHeight": 32,
            "enableCellTextSelection": True,
        },
        style={"height": "100%"},
    )
    return head, [grid, dcc.Store(id={"kind": "records-link", "key": key}, data=link)]


def register(app: Dash) -> None:
    @app.callback(
        Output({"kind": "records", "key": MATCH}, "getRowsResponse"),
        Input({"kind": "records", "key": MATCH}, "getRowsRequest"),
        State({"kind": "records-link", "key": MATCH}, "data"),
    )
    def page_of_records(request: dict[str, Any] | None, link: str) -> Any:
        try:
            return _rows(g.workspace.linked(link), request) if request else no_update
        except UserError as error:
            set_props("problem", {"data": str(error)})
            return {"rowData": [], "rowCount": 0}


def _rows(query: Query, request: dict[str, Any]) -> dict[str, Any]:
    columns = {column.field: column.name for column in record_columns(query)}
    sortings = [
        Sorting(columns[each["colId"]], each["sort"] == "desc")
        for each in request.get("sortModel", ())
        if each["colId"] in columns
    ]
    start = max(0, int(request["startRow"]))
    found = records(query, sortings, range(start, start + _PAGE))
    rows = [dict(zip(columns, map(cell_text, row), strict=True)) for row in found]
    return {"rowData": rows, "rowCount": count_records(query)}
