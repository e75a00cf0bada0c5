"""The editor of a formula: dropdowns for the common ones, a box, and the first results."""

from pathlib import Path
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, html, no_update
from dash.development.base_component import Component

from dashboard.ingest.deriving.formula_columns import Trial, checked_name, try_formula
from dashboard.ingest.formulas.functions import FUNCTIONS
from dashboard.ingest.formulas.naming import proposed_name
from dashboard.ingest.formulas.recipes import RECIPES
from dashboard.ingest.formulas.syntax import MAX_CHARACTERS, FormulaError
from dashboard.ingest.options import Formula
from dashboard.model.errors import UserError
from dashboard.model.rights import Rights
from dashboard.model.schema import Column, Schema
from dashboard.ui import controls, dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data.upload import Adding, changed_dataset, read_anew, upload_of
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Drawn, Panel


def _edited(page: Page) -> object:
    adding = page.ui_state.of(Adding)
    return adding.upload, adding.formula


PANEL = Panel("formula", _edited, guard=Rights.check_edits_data)
TRIAL = Panel("trial", _edited, guard=Rights.check_edits_data)


@TRIAL.gesture
def keep_formula(page: Page, name: str, text: str) -> UiState:
    adding, options = page.ui_state.of(Adding), upload_of(page).order.options
    table, schema, later = _table(page)
    try_formula(text, table, later, page.workspace.settings)
    taken = [column.name for column in schema.columns if column.name != adding.formula]
    taken += [formula.name for formula in options.formulas if formula.name != adding.formula]
    old = _formula(page)
    formula = Formula(
        name=checked_name(name.strip() or proposed_name(text), taken),
        text=text.strip(),
        after_spread=old.after_spread if old else options.spread is not None,
    )
    ui_state = read_anew(
        page, options.with_formula(formula, old.name if old else None), adding.but(formula="")
    )
    return ui_state.holding(Dialog(name="add"))


@dialog.PANEL.gesture
def leave_formula(page: Page) -> UiState:
    return page.ui_state.holding(Dialog(name="add"), page.ui_state.of(Adding).but(formula=""))


_SUBMIT = does(keep_formula)
_NAME = {"submit": _SUBMIT, "name": "name"}
_TEXT = {"submit": _SUBMIT, "name": "text"}


def layout() -> Component:
    def select(label: str, id: str, **more: Any) -> Component:
        return html.Label(
            [html.Span(label), dbc.Select(id=id, size="sm", **more)], className="field"
        )

    recipes = [{"label": recipe.label, "value": key} for key, recipe in RECIPES.items()]
    dropdowns = [
        select("Work out", "formula-recipe", options=recipes, value=next(iter(RECIPES))),
        select("Column A", "formula-first", options=[], placeholder="Choose…"),
        select("Column B", "formula-second", options=[], placeholder="Choose…"),
    ]
    # Without a delay, since each letter asks for the first results.
    text = dbc.Input(
        id=_TEXT,
        value="",
        size="sm",
        autocomplete="off",
        maxlength=MAX_CHARACTERS,
        placeholder='IF([Revenue] > 1000, "Large", "Small")',
    )
    examples = [html.Li(html.Code(function.example)) for function in FUNCTIONS.values()]
    body = [
        html.Div(dropdowns, className="file-options"),
        html.Label([html.Span("Or type a formula, as in Excel"), text], className="field formula"),
        TRIAL.frame(html.Div(id="formula-trial", className="stack", role="status")),
        html.Details([html.Summary("Functions"), html.Ul(examples, className="functions")]),
    ]
    name = controls.form_box(_SUBMIT, "name", "Column's name", placeholder="Profit")
    foot = widgets.line(html.Span("Name"), name, button("Use this formula", _SUBMIT, "main"))
    return dialog.layout(
        PANEL, body=body, below=html.Div(foot, id="formula-foot"), close=leave_formula, size="lg"
    )


def _formula(page: Page) -> Formula | None:
    name = page.ui_state.of(Adding).formula
    return next((f for f in upload_of(page).order.options.formulas if f.name == name), None)


def _table(page: Page) -> tuple[Path, Schema, list[str]]:
    """Give the table to try a formula on, and the names of the columns that come after it."""
    adding, upload = page.ui_state.of(Adding), upload_of(page)
    names = [formula.name for formula in upload.order.options.formulas]
    later = names[names.index(adding.formula) :] if adding.formula in names else []
    if reading := upload.status.reading:
        return upload.table(upload.order.attempt), reading.table, later
    # The steps of a stored dataset may still be running for the first time.
    if adding.changes_steps and (dataset := changed_dataset(page, adding)):
        return dataset.path, dataset.schema, later
    raise UserError("The table is still being read. Try again in a moment.")


@PANEL.callback(
    Output("formula-title", "children"),
    *(Output(id, "options") for id in ("formula-first", "formula-second")),
    Output("formula-second", "disabled"),
    Output(_NAME, "value"),
    Output(_TEXT, "value"),
    *(Input(f"formula-{id}", "value") for id in ("recipe", "first", "second")),
    State(_NAME, "value"),
    State(_TEXT, "value"),
)
def draw(
    page: Page,
    chosen: str | None,
    first: str | None,
    second: str | None,
    name: str | None,
    text: str | None,
) -> Drawn:
    recipe = RECIPES.get(chosen or "") or next(iter(RECIPES.values()))
    _, schema, later = _table(page)
    columns: list[Column] = [c for c in schema.columns if recipe.takes(c) and c.name not in later]
    names = [column.name for column in columns]
    old = _formula(page)
    written: tuple[Any, Any] = (old.name, old.text) if old and not text else (no_update, no_update)
    if first in names and (second in names or not recipe.takes_two):
        proposed, formula = recipe.written(first or "", second or "")
        written = (no_update if name and not _is_proposed(name, schema) else proposed, formula)
    options = [{"label": column, "value": column} for column in names]
    title = f"Change “{old.name}”" if old else "Add a column"
    return title, options, options, not recipe.takes_two, *written


def _is_proposed(name: str, schema: Schema) -> bool:
    """Whether the dropdowns have written this name, and not the user."""
    mentioned = [column for column in schema.by_name if column in name]
    written = (r.written(a, b)[0] for r in RECIPES.values() for a in mentioned for b in mentioned)
    return name in written


@TRIAL.callback(Output("formula-trial", "children"), Input(_TEXT, "value"))
def draw_trial(page: Page, text: str | None) -> Drawn:
    if not (text and text.strip()):
        return (
            widgets.hint("A column's name goes in square brackets. The first results show here."),
        )
    table, _, later = _table(page)
    try:
        return (_results(try_formula(text, table, later, page.workspace.settings)),)
    except FormulaError as mistake:
        start, end = mistake.start, mistake.end
        marked = html.Code([text[:start], html.Mark(text[start:end] or " "), text[end:]])
        return (html.Div([html.P(mistake.problem), marked], className="warning mistake"),)


def _results(trial: Trial) -> list[Component]:
    rows = [
        [number, *(cell or "(blank)" for cell in row)] for number, row in enumerate(trial.rows, 1)
    ]
    table = widgets.table(["Row", *trial.inputs, "Result"], rows)
    cautions = [html.P(caution, className="warning") for caution in trial.cautions]
    return [html.Div(table, className="scrolling", tabIndex=0), *cautions]
