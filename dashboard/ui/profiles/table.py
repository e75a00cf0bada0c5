"""The table under the profiles: each axis's means, and the rows that were clicked."""

from typing import Any

import numpy as np
from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.profiles.means import means
from dashboard.analysis.profiles.profile import Profile
from dashboard.figures.profiles.chart import RECORD_COLOURS
from dashboard.figures.theme import PLAIN_COLOUR
from dashboard.model.errors import UserError
from dashboard.model.phrases import number
from dashboard.model.view import MAX_RECORDS, View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import does, icon_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_Column = tuple[Any, list[Any]]
_MAX_ROW_DIGITS = 18


PANEL = Panel("means", lambda page: page.view.but(slicers=None))


def layout() -> Component:
    box = controls.form_box(does(type_record), "row", "Row number", placeholder="Row number")
    head = [
        html.H2("Means and single rows"),
        controls.form(does(type_record), "Compare", box),
        widgets.exports("the means", "tables.xlsx"),
    ]
    table = html.Div(id="means", className="scrolling", tabIndex=0)
    return PANEL.card(head, html.P(id="means-finding"), table, widgets.hint("", id="means-notes"))


@PANEL.gesture
def toggle_record(page: Page, row: int) -> View:
    records = page.view.profiles.records
    if row in records:
        return _with_records(page, *(other for other in records if other != row))
    if len(records) >= MAX_RECORDS:
        raise UserError(f"{MAX_RECORDS} rows can be compared at once. Remove one from the table.")
    return _with_records(page, *records, row)


@PANEL.gesture
def type_record(page: Page, row: str) -> View:
    digits = row.replace(",", "").strip()
    if not (
        digits.isdecimal()
        and len(digits) <= _MAX_ROW_DIGITS
        and 0 < int(digits) <= page.schema.rows
    ):
        raise UserError(f"Type a row's number, from 1 to {page.schema.rows:,}.")
    index = int(digits) - 1
    return page.view if index in page.view.profiles.records else toggle_record(page, index)


@PANEL.gesture
def make_reference(page: Page, row: int) -> View:
    return _with_records(page, *dict.fromkeys((row, *page.view.profiles.records)))


def _with_records(page: Page, *records: int) -> View:
    return page.view.but(profiles=page.view.profiles.but(records=records))


@PANEL.callback(
    Output("means-panel", "hidden"),
    *(Output(id, "children") for id in ("means", "means-finding", "means-notes")),
)
def draw(page: Page) -> Drawn:
    profile = page.profile
    if profile.emptiness:
        return True, None, None, None
    titles, cells = zip(*_means(profile), *_records(profile), strict=True)
    names = [
        [
            html.Span(page.schema.title(axis.name), title=axis.name),
            html.Span(f" {axis.summary}", className="count"),
        ]
        for axis in profile.axes
    ]
    table = widgets.table(["Axis", *titles], zip(names, *cells, strict=True))
    notes = ["Click a line to compare its row. The first is the reference."]
    if any(axis.column.missing for axis in profile.axes):
        notes.append("A mean leaves out the rows without a value.")
    if profile.others:
        notes.append("A bar shows a difference against the spread of its axis, or of its group.")
    return False, table, page.schema.with_titles(profile.finding), " ".join(notes)


def _written(
    profile: Profile, values: Any, signed: bool = False, single: bool = False
) -> list[str]:
    """Write a value for each axis. `single` rows need no decimals in a column of whole numbers."""
    return [
        number(value, axis.scale, signed, whole=single and axis.column.whole)
        for value, axis in zip(values, profile.axes, strict=True)
    ]


def _means(profile: Profile) -> list[_Column]:
    columns: list[_Column] = [
        (t, _written(profile, values)) for t, values in means(profile).items()
    ]
    if profile.others:
        sizes = np.abs(np.nan_to_num(profile.gaps))
        texts = _written(profile, profile.moments.means() - profile.others.means(), signed=True)
        bars = [
            widgets.bar(size, PLAIN_COLOUR, text)
            for text, size in zip(texts, sizes / max(sizes.max(), 1), strict=True)
        ]
        columns.append(("Difference", bars))
    return columns


def _records(profile: Profile) -> list[_Column]:
    records = profile.records
    columns: list[_Column] = []
    if records is None:
        return []
    for i, (row, label) in enumerate(zip(records.numbers.tolist(), records.labels, strict=True)):
        patch = html.Span(className="patch", style={"background": RECORD_COLOURS[i]})
        pin = icon_button("pin-angle", f"Make {label} the reference", does(make_reference, row=row))
        remove = icon_button("x", f"Stop comparing {label}", does(toggle_record, row=row))
        title = widgets.line(
            patch, label if i else f"{label} (reference)", pin if i else None, remove
        )
        cells: list[Any] = _written(profile, records.values[i], single=True)
        if i:
            changes = _written(profile, records.values[i] - records.values[0], True, single=True)
            cells = [
                [cell, html.Span(f" ({change})", className="count")]
                for cell, change in zip(cells, changes, strict=True)
            ]
        columns.append((title, cells))
    return columns
