"""The file as it is, with each row's role. What is left out is greyed."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.reading import SHOWN_COLUMNS, ShownRow, Source
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import corrections
from dashboard.ui.widgets import attributes

_ROLES = {
    "data": "Data",
    "section": "Section heading",
    "subtotal": "Subtotal",
    "total": "Total",
    "balance": "Balance",
    "continuation": "Second line",
    "note": "Note",
    "title": "Title",
    "ruler": "Ruler",
    "unused": "Unused",
    "excluded": "Left out",
    "units": "Units",
    "header": "Header",
}
_USUAL = ("data", "section", "subtotal", "total", "note")


def sheet(source: Source) -> Component:
    rows = source.rows
    width = max(len(row.cells) for row in source.rows)
    start = next((i for i, row in enumerate(rows) if row.line == source.header_row), None)
    names = []
    if start is not None:
        names = list(takewhile(lambda row: row.role in ("header", "units"), rows[start:]))
    body: list[Component] = []
    for index, row in enumerate(rows):
        if row.after_more:
            body.append(html.Tr(html.Td("⋮", colSpan=width + 3), className="more"))
        beside = start is not None and start < index <= start + len(names)
        steering = _controls(row, rows[index + 1 : index + 2], index == start, beside)
        cells = (*row.cells, *[""] * (width - len(row.cells)))
        if row in names and row.role == "header":
            kind = "names"
        else:
            kind = "" if row.role == "data" else "left-out"
        body.append(
            html.Tr(
                [
                    html.Th(row.line or None, scope="row"),
                    *map(html.Td, steering if source.header_row is not None else ()),
                    *(html.Td(cell, className="cell") for cell in cells),
                ],
                className=f"{kind} doubted" if row.doubted else kind,
                title=f"{_ROLES.get(row.role, 'Not read')}, since {row.why}" if row.why else None,
            )
        )
    table = html.Table(
        html.Tbody(body), className="sheet", **attributes(aria_label="The file's rows")
    )
    holder = html.Div(table, className="scrolling sheet-holder", tabIndex=0)
    cut = widgets.hint(f"The first {SHOWN_COLUMNS} columns. All are listed below.")
    return html.Div([holder, cut if width == SHOWN_COLUMNS else None])


def _controls(row: ShownRow, following: Sequence[ShownRow], heads: bool, beside: bool) -> list[Any]:
    """A tick and a role. `beside` says that the row is in the header, or right under it."""
    if row.table:
        return [
            None,
            button(
                "Read this table",
                does(corrections.set_option, option="table", value=str(row.table)),
                "link",
            ),
        ]
    if row.role == "other":
        return [None, None]
    here = {f"{row.line}": "Header"}
    heading = does(corrections.set_header_row, beside=row.line)
    label = f"Role of row {row.line}"
    if heads:
        others = {"0": "Data"} | {f"{next_row.line}": "Title" for next_row in following}
        return [
            None,
            controls.choice(label, here | others, f"{row.line}", heading),
        ]
    if row.edit is None:
        roles = {"": _ROLES[row.role]} | here
        return [None, controls.choice(label, roles, "", heading)]
    roles = {role: _ROLES[role] for role in (*_USUAL, row.role)}
    if beside:
        roles["units"] = _ROLES["units"]
        roles["header"] = "Header too"
    elif row.role == "header":
        roles["header"] = "Header again"
    edit = row.edit.model_dump()
    counted = does(corrections.count_row, edit=edit)
    return [
        controls.tick_box(f"Count row {row.line}", row.role == "data", counted, visible=False),
        controls.choice(
            label, roles | {"first": "Header"}, row.role, does(corrections.set_role, edit=edit)
        ),
    ]
