"""The callbacks, from a control to DuckDB and back.

controls ─▶ gestures store ─▶ `edit` ─▶ view store ─▶ a cue for each panel ─▶ its `draw`
"""

import json
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, no_update, set_props
from dash.development.base_component import Component
from flask import abort, g
from plotly.io.json import to_json_plotly
from pydantic import ValidationError

from dashboard.figures.dark import darkened
from dashboard.model.frozen import Frozen
from dashboard.model.view import links
from dashboard.ui import controls, dropdowns
from dashboard.ui.editing import OUTDATED, Batch, Edited, Editor, Standing, attempt, seen
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel, Slot
from dashboard.ui.trail import Trail

F = TypeVar("F", bound=Frozen)


def stores() -> list[Component]:
    names = ("start", "gestures", "view", "trail", "drawn", "problem", "replaced")
    return [dcc.Store(id=name, data={}) for name in names]


def register(
    app: Dash, editor: Editor, panels: Sequence[Panel], slots: Sequence[Slot], first: Panel
) -> None:
    """`first` is drawn by the edit callback itself, which saves it a round trip."""

    def script(function: str, *dependencies: Any, at_load: bool = False) -> None:
        clientside: Any = app.clientside_callback
        named = ClientsideFunction("parsets", function)
        clientside(named, *dependencies, prevent_initial_call=not at_load)

    script("start", Output("gestures", "data"), Input("start", "data"), at_load=True)
    script("used", *controls.DEPENDENCIES)
    _edit(app, editor, panels, slots, first)
    script(
        "answered",
        *(Output("undo", "disabled"), Output("redo", "disabled")),
        *(Input("view", "data"), State("trail", "data")),
    )
    script(
        "cue",
        Output({"cue": ALL}, "data"),
        *(Input("view", "data"), Input("drawn", "data"), State({"cue": ALL}, "data")),
    )
    script("problem", Input("problem", "data"))
    script("refresh", Input("replaced", "data"))
    for panel in panels:
        own = (each for id in panel.dropdowns for each in dropdowns.callbacks(id))
        for function, dependencies in (*own, *panel.scripts):
            script(function, *dependencies)
        if panel.outputs and panel is not first:
            _draw(app, editor, panel)


def _edit(
    app: Dash, editor: Editor, panels: Sequence[Panel], slots: Sequence[Slot], first: Panel
) -> None:
    @app.callback(
        *(Output("view", "data"), Output("trail", "data")),
        *(Output(slot.id, "children") for slot in slots),
        *_outputs(first),
        *(Input("gestures", "data"), State("view", "data"), State("trail", "data")),
        prevent_initial_call=True,
    )
    def edit(gestures: Any, view: Any, trail: Any) -> Drawn:
        old = _parsed(Standing, view)
        edited = editor.edit(old, _parsed(Trail, trail), _parsed(Batch, gestures), g.workspace)
        if (page := edited.page) is None:
            new = old.but(revision=old.revision + 1, problems=edited.problems, notices=())
            return new.model_dump(), *[no_update] * (1 + len(slots) + len(_outputs(first)))
        keys = {slot: slot.key(page) for slot in slots}
        mounted = {slot.name: repr(key) for slot, key in keys.items()}
        layouts = [
            no_update
            if mounted[slot.name] == old.mounted.get(slot.name)
            else controls.unclickable(slot.layout(key) if key else None)
            for slot, key in keys.items()
        ]
        drawn = (
            _drawn(first, lambda: page, edited.problems)
            if edited.changes(first)
            else [no_update] * len(_outputs(first))
        )
        new = _standing(old, edited, page, panels).but(mounted=mounted)
        return new.model_dump(), page.trail.model_dump(), *layouts, *drawn


def _draw(app: Dash, editor: Editor, panel: Panel) -> None:
    @app.callback(
        *_outputs(panel),
        Input(panel.cue, "data"),
        *panel.inputs,
        State("view", "data"),
        prevent_initial_call=True,
    )
    def draw(cue: Any, *values: Any) -> Drawn:
        standing, problems = _parsed(Standing, values[-1]), list[str]()

        def page() -> Page:
            found = editor.page(standing, g.workspace)
            if seen(found) != standing.seen:
                # The other panels still show the old data.
                set_props("replaced", {"data": seen(found)})
            return found

        drawn = _drawn(panel, page, problems, *values[:-1])
        if problems:
            set_props("problem", {"data": problems[0]})
        return drawn


def _outputs(panel: Panel) -> list[Output]:
    return [*panel.outputs, Output(panel.id, "data-failed")]


def _drawn(panel: Panel, build: Callable[[], Page], problems: list[str], *values: Any) -> Drawn:
    """A panel that can't be drawn is marked, so that its old picture isn't taken for true."""

    def themed() -> Drawn:
        page = build()
        return tuple(
            darkened(json.loads(to_json_plotly(each)))
            if page.room.dark and each is not no_update
            else each
            for each in panel.draw(page, *values)
        )

    drawn = attempt(themed, problems)
    return *(drawn or [no_update] * len(panel.outputs)), str(drawn is None).lower()


def _standing(old: Standing, edited: Edited, page: Page, panels: Sequence[Panel]) -> Standing:
    revision = old.revision + 1
    return Standing(
        link=links.encode(page.view),
        address=page.trail.links[page.trail.at],
        focus=page.focus,
        room=page.room,
        applied=page.applied,
        seen=seen(page),
        revision=revision,
        changed=old.changed | {panel.name: revision for panel in panels if edited.changes(panel)},
        problems=tuple(dict.fromkeys(edited.problems)),
        notices=tuple(edited.notices),
    )


def _parsed(kind: type[F], data: Any) -> F:
    try:
        return kind.model_validate(data)
    except ValidationError:
        abort(409, OUTDATED)
