"""The preview's offer to spread a long table, and the controls for that."""

from typing import Literal, get_args

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.options import Options, Pivot
from dashboard.ingest.reading import Reading
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.model.view import TrendUnit
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data.upload import PANEL, Adding, begin_reading, read_anew, upload_of
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page, UiState

_REPEATS = {"": "Ask me", "first": "Keep the first", "last": "Keep the last", "sum": "Add them up"}
_UNITS = {"": "Automatic"} | {unit: f"{unit.title()}s" for unit in get_args(TrendUnit)}


@PANEL.gesture
def spread_dataset(page: Page) -> UiState:
    workspace = page.workspace
    dataset = workspace.catalogue.open_whole(page.dataset.id) if page.dataset.plan else page.dataset
    dataset.check_sound()
    upload = workspace.uploads.receive([], 0)
    name = free_name(f"{dataset.name}, spread", {e.name for e in workspace.catalogue.entries()})
    adding = Adding(upload=upload.id, name=name, source=dataset.id)
    begin_reading(page, adding, Options())
    return page.ui_state.holding(Dialog(name="add"), adding)


@PANEL.gesture
def set_spread(page: Page, spread: Pivot | None) -> UiState:
    return read_anew(page, upload_of(page).order.options.but(spread=spread))


@PANEL.gesture
def change_spread(
    page: Page, part: Literal["first", "second", "across", "repeats", "unit"], value: str
) -> UiState:
    if (spread := upload_of(page).order.options.spread) is None:
        raise UserError("The table is no longer being spread.")
    first, *others = spread.one_row_per
    if part in ("first", "second"):
        names = [value, *others] if part == "first" else [first, value]
        return set_spread(page, spread.but(one_row_per=list(filter(None, names))))
    cleared = {"unit": None} if part == "across" else {}
    return set_spread(page, spread.but(**cleared | {part: value or None}))


def offer(reading: Reading) -> list[Component]:
    if not (spread := reading.offer):
        return []
    who = spread.one_row_per[0]
    when = spread.across
    text = f"The same “{who}” recurs over “{when}”. Spread it to follow each through the periods."
    click = does(set_spread, spread=spread.model_dump())
    parts = [html.Span(text), button(f"One row for each “{who}”", click)]
    return [html.Div(parts, className="line wrapping", id="spread-offer")]


def starter(reading: Reading, kind: str = "link") -> list[Component]:
    """Offer to spread a table that didn't look long."""
    names = [column.name for column in reading.table.columns if column.kind != "multi"]
    if reading.offer or len(names) < 2:
        return []
    when = next((column.name for column in time_columns(reading.table)), names[1])
    spread = Pivot(one_row_per=(next(name for name in names if name != when),), across=when)
    click = does(set_spread, spread=spread.model_dump())
    return [widgets.line(button("Spread a long table…", click, kind))]


def choices(reading: Reading | None, spread: Pivot) -> Component:
    columns = [c for c in reading.as_read.columns if not c.derived] if reading else []
    first, *others = spread.one_row_per
    second = others[0] if others else ""
    names = {
        name: name for name in (*(c.name for c in columns), *spread.one_row_per, spread.across)
    }
    dated = any(c.name == spread.across and c.kind == "date" for c in columns)
    fields = [
        ("One row for each", "first", names, first),
        ("And each", "second", {"": "Nothing else"} | names, second),
        ("Across", "across", names, spread.across),
        *([("Cut into", "unit", _UNITS, spread.unit or "")] if dated else []),
        ("Several rows in a period", "repeats", _REPEATS, spread.repeats or ""),
    ]
    shown = [
        widgets.field(label, controls.choice(label, options, value, does(change_spread, part=part)))
        for label, part, options, value in fields
    ]
    undo = button("Leave it long", does(set_spread, spread=None), "link")
    return html.Div([*shown, undo], className="file-options", id="spread-choices")
