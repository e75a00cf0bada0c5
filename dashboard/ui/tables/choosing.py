"""The sidebar's choice of a table's rows and columns."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.tables.questions import chosen_columns, chosen_rows
from dashboard.model.errors import UserError
from dashboard.model.view import MAX_BANNERS, View
from dashboard.ui import controls, dropdowns
from dashboard.ui.controls import does
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

PANEL = Panel("tabling", lambda page: page.view)


def layout() -> Component:
    fields = [
        dropdowns.field(
            name.title(), f"table-{name}", html.Div(id=f"table-{name}-more"), multi=True
        )
        for name in ("rows", "columns")
    ]
    return PANEL.frame(*fields, className="stack wide")


def pinned(page: Page, **changes: object) -> View:
    """Spell out the rows and columns, so that they no longer follow the rest of the view."""
    tables = page.view.tables
    rows = tables.rows if tables.all_rows else chosen_rows(page.query)
    spelled_out = {"rows": rows, "columns": chosen_columns(page.query)}
    return page.view.but(tables=tables.but(**spelled_out | changes))


@PANEL.chosen("table-rows")
def tick_rows(page: Page, ticked: list[str], unticked: list[str]) -> View:
    remaining = (name for name in chosen_rows(page.query) if name not in unticked)
    return pinned(page, rows=[*remaining, *filter(page.known, ticked)], all_rows=False)


@PANEL.chosen("table-columns")
def tick_columns(page: Page, ticked: list[str], unticked: list[str]) -> View:
    remaining = (name for name in chosen_columns(page.query) if name not in unticked)
    names = list(dict.fromkeys([*remaining, *filter(page.known, ticked)]))
    if len(names) > MAX_BANNERS:
        raise UserError(f"A table's columns can come from {MAX_BANNERS} dimensions at most.")
    return pinned(page, columns=names)


@PANEL.gesture
def set_table(page: Page, part: str, value: str | bool) -> View:
    return page.view.but(tables=page.view.tables.but(**{part: None if value == "" else value}))


@PANEL.callback(
    *(dropdowns.output(f"table-{name}") for name in ("rows", "columns")),
    *(Output(f"table-{name}-more", "children") for name in ("rows", "columns")),
)
def draw(page: Page) -> Drawn:
    schema = page.schema
    tables = page.view.tables
    multis = [
        {"label": schema.title(c.name), "value": c.name, "title": c.name}
        for c in schema.columns
        if c.kind == "multi"
    ]
    others = dropdowns.columns(schema, (c for c in schema.columns if not c.identifier))
    options = others + dropdowns.under("Several answers in one", multis)
    segments = controls.tick_box("My segments", tables.segments, does(set_table, part="segments"))
    return (
        dropdowns.offer(page, options, chosen_rows(page.query)),
        dropdowns.offer(page, options, chosen_columns(page.query)),
        controls.tick_box("All questions", tables.all_rows, does(set_table, part="all_rows")),
        segments if page.view.segments else None,
    )
