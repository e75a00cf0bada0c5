"""The callbacks, from a control to DuckDB and back.

controls ─▶ gestures store ─▶ `edit` ─▶ view store ─▶ each panel's redraw store ─▶ its `draw`
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, TypeVar

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, no_update, set_props
from dash.development.base_component import Component
from flask import abort, g
from pydantic import ValidationError

from dashboard.model.frozen import Frozen
from dashboard.model.view import links
from dashboard.query.scan_policy import ScanPolicy
from dashboard.ui import controls, dropdowns
from dashboard.ui.drawing import drawn
from dashboard.ui.editing import OUTDATED, Batch, Edited, Editor, PageState, address_of, seen
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel, Slot
from dashboard.ui.titles import Title
from dashboard.ui.undo_history import History

F = TypeVar("F", bound=Frozen)


class Redraw(Frozen):
    revision: int = 0
    exact: int = 0
    """How often it has been asked to take its time."""


def stores() -> list[Component]:
    names = ("start", "gestures", "view", "history", "drawn", "problem", "replaced", "exact")
    return [dcc.Store(id=name, data={}) for name in names]


def register(
    app: Dash, editor: Editor, panels: Sequence[Panel], slots: Sequence[Slot], first: Panel
) -> None:
    """Register all callbacks. The edit callback itself draws `first`, to save a round trip."""

    def script(function: str, *dependencies: Any, at_load: bool = False) -> None:
        clientside: Any = app.clientside_callback
        named = ClientsideFunction("parsets", function)
        clientside(named, *dependencies, prevent_initial_call=not at_load)

    script("start", Output("gestures", "data"), Input("start", "data"), at_load=True)
    script("used", *controls.DEPENDENCIES)
    _edit(app, editor, panels, slots, first)
    script(
        "answered",
        Output("undo", "disabled"),
        Output("redo", "disabled"),
        Input("view", "data"),
        State("history", "data"),
    )
    script(
        "redraw",
        Output({"redraw": ALL}, "data"),
        Input("view", "data"),
        Input("drawn", "data"),
        State({"redraw": ALL}, "data"),
    )
    _draw_exactly(app, editor, first)
    script("exact", *_outputs(first, again=True), Input("exact", "data"), State("view", "data"))
    script("problem", Input("problem", "data"))
    script("refresh", Input("replaced", "data"))
    for panel in panels:
        for id in panel.dropdowns:
            for function, dependencies in dropdowns.callbacks(id):
                script(function, *dependencies)
        for function, dependencies in panel.scripts:
            script(function, *dependencies)
        if panel.repeated:
            script("repeat", Output(panel.repeat_redraw(ALL), "data"), Input(panel.redraw, "data"))
        if panel.outputs and panel is not first:
            _draw(app, editor, panel)


def _edit(
    app: Dash, editor: Editor, panels: Sequence[Panel], slots: Sequence[Slot], first: Panel
) -> None:
    @app.callback(
        Output("view", "data"),
        Output("history", "data"),
        *(Output(slot.id, "children") for slot in slots),
        *_outputs(first),
        Input("gestures", "data"),
        State("view", "data"),
        State("history", "data"),
        prevent_initial_call=True,
    )
    def edit(gestures: Any, view: Any, history: Any) -> Drawn:
        old = _parsed(PageState, view)
        batch = _parsed(Batch, gestures)
        edited = editor.edit(old, _parsed(History, history), batch, g.workspace)
        if (page := edited.page) is None:
            new = old.but(revision=old.revision + 1, problems=edited.problems, notices=())
            return new.model_dump(), *[no_update] * (1 + len(slots) + len(_outputs(first)))
        # The gate keeps a preview that has started or ended for the next request.
        g.workspace = page.workspace
        keys = {slot: slot.key(page) for slot in slots}
        mounted = {slot.name: repr(key) for slot, key in keys.items()}
        layouts = [
            no_update
            if mounted[slot.name] == old.mounted.get(slot.name)
            else controls.unclickable(slot.layout(key) if key else None)
            for slot, key in keys.items()
        ]
        new = _page_state(old, edited, page, panels).but(mounted=mounted, page=batch.page)
        if page.is_long or (edited.before and edited.before.is_long):
            page.workspace.revisions.publish(new.page, new.changed)
        problems = list(new.problems)
        picture = (no_update,) * len(_outputs(first))
        if edited.changes(first):
            picture = drawn(first, lambda: page, ScanPolicy(fast_only=True), problems)
        new = new.but(problems=tuple(dict.fromkeys(problems)))
        return new.model_dump(), page.history.model_dump(), *layouts, *picture


def _draw(app: Dash, editor: Editor, panel: Panel) -> None:
    @app.callback(
        *_outputs(panel),
        Input(panel.repeat_redraw() if panel.repeated else panel.redraw, "data"),
        *panel.inputs,
        State("view", "data"),
        prevent_initial_call=True,
    )
    def draw(redraw: Any, *values: Any) -> Drawn:
        return _redrawn(editor, panel, _parsed(Redraw, redraw or {}), values[-1], values[:-1])


def _draw_exactly(app: Dash, editor: Editor, first: Panel) -> None:
    """Draw `first` exactly, into a store.

    A script takes it from there, unless a later edit has drawn it anew.
    """

    @app.callback(
        Output("exact", "data"),
        Input(first.redraw, "data"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def draw(redraw: Any, view: Any) -> dict[str, Any]:
        request = _parsed(Redraw, redraw or {})
        *outputs, state = _redrawn(editor, first, request, view, ())
        given = {str(i): output for i, output in enumerate(outputs) if output is not no_update}
        return {"panel": first.name, "revision": request.revision, "state": state, "outputs": given}


def _redrawn(
    editor: Editor, panel: Panel, redraw: Redraw, view: Any, values: Sequence[Any]
) -> Drawn:
    page_state = _parsed(PageState, view)
    problems: list[str] = []
    revision = page_state.changed.get(panel.name, 0)
    past = partial(g.workspace.revisions.is_past, page_state.page, panel.name, revision)

    def build_page() -> Page:
        page = editor.page(page_state, g.workspace)
        if seen(page) != page_state.seen:
            # The other panels still show the old data.
            set_props("replaced", {"data": seen(page)})
        return page

    # The browser asks a panel a second time as a whole, and so never one of its repeats.
    policy = ScanPolicy(fast_only=not (redraw.exact or panel.repeated), superseded=past)
    outputs = drawn(panel, build_page, policy, problems, *values)
    if problems:
        set_props("problem", {"data": problems[0]})
    return outputs


def _outputs(panel: Panel, again: bool = False) -> list[Output]:
    frame = panel.repeat_id() if panel.repeated else panel.id
    outputs = [*panel.outputs, Output(frame, "data-state")]
    return [Output(output.component_id, output.component_property, again) for output in outputs]


def _page_state(old: PageState, edited: Edited, page: Page, panels: Sequence[Panel]) -> PageState:
    revision = old.revision + 1
    return PageState(
        link=links.encode(page.view),
        address=address_of(page),
        place=page.view.place,
        title=page.ui_state.of(Title).text,
        ui_state=page.ui_state,
        viewport=page.viewport,
        applied=page.applied,
        seen=seen(page),
        revision=revision,
        changed=old.changed | {panel.name: revision for panel in panels if edited.changes(panel)},
        problems=tuple(edited.problems),
        notices=tuple(edited.notices),
    )


def _parsed(kind: type[F], data: Any) -> F:
    try:
        return kind.model_validate(data)
    except ValidationError:
        abort(409, OUTDATED)
