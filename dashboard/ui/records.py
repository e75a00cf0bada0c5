"""The Records tab: the rows behind the view."""

import hashlib
from typing import Any

import dash_ag_grid as dag
from dash import ALL, MATCH, Dash, Input, Output, State, dcc, html, no_update, set_props
from dash.development.base_component import Component
from flask import g

from dashboard.export.spreadsheets import cell_text
from dashboard.layout.labels import text_width
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, selection_phrase
from dashboard.model.schema import Column
from dashboard.model.view import Sorting, View, links
from dashboard.query.query import Query
from dashboard.query.records import count_records, record_columns, record_order, records
from dashboard.ui import controls, widgets
from dashboard.ui.explore.selection import deselect
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_PAGE = 100
_NARROWEST = 150
_WIDEST = 280
_WRAPPED = {"wrapHeaderText": True, "autoHeaderHeight": True}


def _rows_shown(page: Page) -> View:
    """Strip the view of what only other panels show, and of the order, which needs no new grid."""
    return page.view.but(slicers=None, crosstab=None, record_order=())


RECORDS = Panel("records", _rows_shown)
ORDER = Panel("record-order", lambda page: page.view.record_order)
ORDER.clientside_callback(
    "showRecordOrder", Input("record-order", "data"), State({"kind": "records", "key": ALL}, "id")
)


def layout() -> Component:
    head = [
        html.Div(id="records-head", className="line"),
        widgets.exports("the records", "records.xlsx", "records.csv"),
    ]
    order = ORDER.frame(dcc.Store(id="record-order"), hidden=True)
    return RECORDS.card(head, order, html.Div(id="records"))


@ORDER.gesture
def sort_records(page: Page, order: tuple[Sorting, ...]) -> View:
    """The grid has sorted itself. The view follows, so that links and exports have its order."""
    return page.view.but(record_order=order)


@ORDER.callback(Output("record-order", "data"))
def draw_order(page: Page) -> Drawn:
    """Give the view's order to a grid that has another, as it does after Undo."""
    return ([{"colId": field, **state} for field, state in _sort_states(page.query).items()],)


def _sort_states(query: Query) -> dict[str, dict[str, Any]]:
    """The grid's state of each sorted column, by its field."""
    return {
        query.schema.column(sorting.column).field: {
            "sort": "desc" if sorting.descending else "asc",
            "sortIndex": index,
        }
        for index, sorting in enumerate(record_order(query))
    }


@RECORDS.callback(Output("records-head", "children"), Output("records", "children"))
def draw_records(page: Page) -> Drawn:
    view = page.view
    columns = record_columns(page.query)
    head: list[Component] = [html.H2(counted(count_records(page.query), "record"))]
    if view.selection:
        phrase = f"Selected: {selection_phrase(view, page.schema)}"
        head.append(controls.chip(phrase, controls.does(deselect), phrase))
    # A new id makes a new grid, which has none of the old one's pages.
    link = links.encode(_rows_shown(page))
    key = hashlib.sha256(f"{page.dataset.path} {link}".encode()).hexdigest()[:16]
    sort_states = _sort_states(page.query)
    definitions = [
        {
            "field": c.field,
            "headerName": page.schema.title(c.name),
            "headerTooltip": c.name,
            "tooltipField": c.field,
            "width": _width(c),
            "context": {"column": c.name},
        }
        | sort_states.get(c.field, {})
        | ({"type": "rightAligned"} if c.kind == "number" else {})
        for c in columns
    ]
    grid = dag.AgGrid(
        id={"kind": "records", "key": key},
        columnDefs=definitions,
        defaultColDef={"cellDataType": False} | _WRAPPED,
        rowModelType="infinite",
        eventListeners={"sortChanged": ["recordsSorted(params)"]},
        dashGridOptions={
            **widgets.TAB_LEAVES_GRID,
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


def _width(column: Column) -> int:
    """Give a width that is enough for most of the column's values."""
    if column.kind == "text" and not column.identifier:
        return _WIDEST
    ends = map(cell_text, column.quantiles[:1] + column.quantiles[-1:])
    longest = sorted([*column.labels, *ends], key=len)[-5:]
    needed = max((text_width(label[:100], 13) + 34 for label in longest), default=0)
    return round(min(max(needed * (2 if column.kind == "multi" else 1), _NARROWEST), _WIDEST))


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
        Sorting(column=columns[sort_state["colId"]], descending=sort_state["sort"] == "desc")
        for sort_state in request.get("sortModel", ())
        if sort_state["colId"] in columns
    ]
    start = max(0, int(request["startRow"]))
    page_rows = records(query, sortings, range(start, start + _PAGE))
    rows = [dict(zip(columns, map(cell_text, row), strict=True)) for row in page_rows]
    return {"rowData": rows, "rowCount": count_records(query)}
