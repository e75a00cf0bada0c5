"""Weight to targets: the true shares of a few dimensions, and what raking to them does."""

from collections.abc import Sequence

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis import targets
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.weight_shifts import largest_shifts
from dashboard.model.dimensions.bins import plain_number
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import points, share
from dashboard.model.schema import Weight
from dashboard.model.view import Key, Raking, Target
from dashboard.query.query import Query
from dashboard.query.raking import Raked, target_label
from dashboard.ui import controls, dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel

TITLE = "Weight to targets"
_HEAVY = 5
"""A cap is suggested if a row weighs more than so many times the average."""


class TargetsDraft(PanelState):
    """Changes to the targets in use that can't be met yet. Until they can, the weight stays."""

    original: Raking | None = None
    edited: Raking | None = None


def _depends(page: Page) -> object:
    return page.view.raking, page.view.measure, page.view.shapes, page.ui_state.of(TargetsDraft)


PANEL = Panel("targets", _depends)


def layout() -> Component:
    return dialog.layout(PANEL, close=close_targets, size="lg")


def _editing(page: Page) -> Query:
    """The query of the targets as the dialog shows them."""
    draft = page.ui_state.of(TargetsDraft)
    if draft.edited and draft.original == page.view.raked:
        return page.query.but(raking=draft.edited, measure=draft.edited.start)
    return page.query


def _apply(page: Page, raking: Raking) -> Effect:
    if view := targets.applied(page.query, raking):
        return Effect(view, TargetsDraft())
    return Effect(ui_state=TargetsDraft(original=page.view.raked, edited=raking))


@PANEL.gesture
def close_targets(page: Page) -> UiState:
    """Close the dialog, and drop the changes that were left unfinished."""
    return page.ui_state.holding(dialog.Dialog(), TargetsDraft())


@PANEL.gesture
def add_targets(page: Page, value: str) -> Effect:
    blank = targets.blank_targets(page.query, value) if value else []
    return _apply(page, targets.with_targets(_editing(page), blank))


@PANEL.gesture
def remove_targets(page: Page, dimension: str) -> Effect:
    raking = targets.raking_of(_editing(page))
    remaining = [target for target in raking.targets if target.dimension != dimension]
    return _apply(page, raking.but(targets=remaining))


@PANEL.gesture
def type_target(page: Page, dimension: str, keys: tuple[Key, ...], value: str) -> Effect:
    raking = targets.raking_of(_editing(page))
    size = targets.size_of(value) if value.strip() else None
    new = [
        t.but(size=size, percent="%" in value) if (t.dimension, t.keys) == (dimension, keys) else t
        for t in raking.targets
    ]
    return _apply(page, raking.but(targets=new))


@PANEL.gesture
def paste_targets(page: Page, text: str) -> Effect:
    pasted = targets.pasted(page.query, text)
    return _apply(page, targets.with_targets(_editing(page), pasted))


@PANEL.gesture
def cap_weights(page: Page, value: str) -> Effect:
    cap = targets.size_of(value) if value.strip() else None
    if cap is not None and cap <= 1:
        raise UserError("A cap must be over 1: it counts in times the average weight.")
    return _apply(page, targets.raking_of(_editing(page)).but(cap=cap))


@PANEL.callback(Output("targets-title", "children"), Output("targets-body", "children"))
def draw(page: Page) -> Drawn:
    query = _editing(page)
    raking = targets.raking_of(query)
    start = f" It starts from “{raking.start.column}”." if raking.start else ""
    how = "Give true shares or counts. Each row gets a weight, the same on every tab and filter."
    raked, verdict = _verdict(page, query) if raking.targets else (None, [])
    tables = []
    for name, dimension_targets in raking.dimensions.items():
        tables += _table(page, name, dimension_targets, raked)
    free = (
        c.name for c in page.schema.columns if c.informative and c.name not in raking.dimensions
    )
    names = {"": "Add a dimension…"} | {name: page.schema.title(name) for name in free}
    paste = does(paste_targets)
    box = controls.form_area(
        paste,
        "text",
        "Targets to paste",
        placeholder="Or paste three columns from Excel: column, value and target",
    )
    adding = [
        controls.choice("Add a dimension", names, "", does(add_targets)),
        controls.form(paste, "Use the pasted targets", box),
    ]
    body = [widgets.hint(how + start), *tables, *verdict, *adding]
    if query.view.raked:
        body.append(widgets.line(button("Done", does(dialog.close_dialog), "main")))
    return TITLE, body


def _verdict(page: Page, query: Query) -> tuple[Raked | None, list[Component]]:
    raking = targets.raking_of(query)
    cap = controls.text_box(
        "Cap", f"{raking.cap:g}" if raking.cap else "", does(cap_weights), placeholder="None"
    )
    capping = widgets.line("No row weighs more than", cap, "times the average")
    try:
        raked = query.raked()
    except Unfinished:
        raise
    except UserError as error:
        state = (
            "The rows keep their weights until these can be met."
            if page.view.raked
            else "Not weighted yet."
        )
        refusal = html.P(f"{state} {error}", className="warning", role="status")
        return None, [refusal, capping] if raking.cap else [refusal]
    sentences = targets.summary(raked)
    if raked.highest > _HEAVY and not raking.cap:
        sentences.append("A few rows weigh heavily, so consider a cap.")
    sentences += _effect(page, raking.start)
    parts = [html.P(" ".join(sentences), role="status"), *_shifts(page), capping]
    if not page.view.raked:
        parts.append(button("Use this weight", does(add_targets, value=""), "main"))
    return raked, parts


def _shifts(page: Page) -> list[Component]:
    rows = [
        [
            html.Span(
                f"{page.schema.title(shift.dimension)}: {shift.label}", title=shift.dimension
            ),
            share(shift.before),
            share(shift.after),
            points(shift.after - shift.before),
        ]
        for shift in largest_shifts(page.query)
    ]
    header = ["What it changes most", "Before", "After", "Change"]
    return [widgets.table(header, rows, id="weight-shifts")] if rows else []


def _effect(page: Page, start: Weight | None) -> list[str]:
    """What the weight does to the outcome."""
    if not (page.view.outcome and page.view.raked):
        return []
    before = Measurement(page.query.but(measure=start), page.view.outcome)
    after = Measurement(page.query, page.view.outcome)
    old = after.text(before.overall.value)
    new = after.text(after.overall.value)
    change = f"stays at {new}" if old == new else f"goes from {old} to {new}"
    return [f"{after.title} {change}."]


def _table(
    page: Page, name: str, dimension_targets: Sequence[Target], raked: Raked | None
) -> list[Component]:
    before = raked.before if raked else targets.sample_shares(page.query, dimension_targets)
    rows = []
    for target in dimension_targets:
        label = target_label(target, page.view, page.schema)
        size = target.size
        change = does(type_target, dimension=name, keys=target.keys)
        unit = "%" if target.percent else ""
        box = controls.text_box(
            f"Target for {name}: {label}",
            "" if size is None else plain_number(size) + unit,
            change,
            inputmode="decimal",
        )
        rows.append(
            [label, share(before.get(target, 0)), box, share(raked.after[target]) if raked else "–"]
        )
    remove = controls.icon_button(
        "x-lg", f"Remove the targets of {name}", does(remove_targets, dimension=name)
    )
    return [
        widgets.line(html.H3(name), remove),
        widgets.table(["", "Before", "Target", "After"], rows),
    ]
