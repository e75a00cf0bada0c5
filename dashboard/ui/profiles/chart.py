"""The chart of profiles, with the buttons beneath its axes."""

import json
from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.profiles.profile import ShownAxis
from dashboard.cards.profiles import ProfilesCard
from dashboard.figures.profiles.frame import Frame
from dashboard.model.profiles import number_axes
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import does, icon_button
from dashboard.ui.dialog import card_actions
from dashboard.ui.explore.ribbons import legend_items
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.profiles import toolbar
from dashboard.ui.widgets import attributes

_OPTIONS: dict[str, tuple[str, dict[Any, str]]] = {
    "lines": ("Lines", {"faint": "Faint", "medium": "Medium", "solid": "Solid"}),
    "means": ("Mean line of each colour", {True: "Show", False: "Hide"}),
    "histograms": ("Histograms on the axes", {True: "Show", False: "Hide"}),
    "shared_scales": ("Scales of the groups in a group", {False: "Each its own", True: "Shared"}),
    "inheriting": (
        "When an axis with a range expands or collapses",
        {False: "Keep the rows", True: "Pass the range on"},
    ),
}
_KEEPING_ROWS = "Options can keep the same rows instead."


PANEL = Panel("profiles", lambda page: (page.view.but(slicers=None), page.viewport))


def layout() -> Component:
    head = [
        html.Div(id="profiles-legend", className="line legend"),
        widgets.menu("Options", "profiles-options"),
        card_actions("profiles"),
    ]
    chart = widgets.chart("profiles", html.Div(id="axis-buttons"))
    return PANEL.card(head, widgets.hint("", id="profiles-notes"), chart, toolbar.layout())


@PANEL.gesture
def set_profile_look(page: Page, part: str, value: str | bool) -> View:
    return page.view.but(profiles=page.view.profiles.but(**{part: value}))


@PANEL.gesture
def expand_axis(page: Page, name: str) -> Effect:
    return Effect(number_axes.expand(page.view, name), advice=_KEEPING_ROWS)


@PANEL.gesture
def collapse_axis(page: Page, name: str) -> Effect:
    return Effect(number_axes.collapse(page.view, name, page.schema), advice=_KEEPING_ROWS)


@PANEL.callback(
    Output("profiles", "figure"),
    *(Output(f"profiles-{id}", "children") for id in ("legend", "options", "notes")),
    Output("axis-buttons", "children"),
    Output("axis-buttons", "style"),
)
def draw(page: Page) -> Drawn:
    profile = page.profile
    room = page.viewport.chart(max(380, page.viewport.height - 444))
    picture = ProfilesCard(page.query, profile).picture(room)
    options = [
        widgets.field(
            title,
            controls.switch(
                title, choices, getattr(page.view.profiles, part), set_profile_look, part=part
            ),
        )
        for part, (title, choices) in _OPTIONS.items()
    ]
    frame = Frame(profile.axes, room)
    how = (
        "Each thin line is a row. Drag along an axis to keep a range, or drag its title to move it."
    )
    if profile.axes and frame.size.width > room.width + 1:
        how += f" Scroll sideways to see all {len(profile.axes)} axes."
    return (
        picture.figure,
        legend_items(picture.legend),
        options,
        " ".join([how, *picture.notes]) if profile.axes else "",
        [_buttons(page, axis, frame.gap) for axis in profile.axes],
        {"paddingLeft": frame.positions[0] - frame.gap / 2} if profile.axes else {},
    )


def _buttons(page: Page, axis: ShownAxis, width: float) -> Component:
    name = axis.name
    buttons = []
    if axis.kind in ("root", "inner"):
        buttons.append(
            icon_button("plus-square-fill", f"Expand {name}", does(expand_axis, name=name))
        )
    if axis.parent:
        leaving = number_axes.leaving(page.view, page.profile.hierarchy, axis.parent)
        marks = attributes(data_leaving=json.dumps([page.profile.names.index(n) for n in leaving]))
        click = does(collapse_axis, name=name)
        buttons.append(icon_button("dash-square", f"Collapse {axis.parent}", click, **marks))
    pressed = attributes(aria_pressed=str(axis.state.inverted).lower())
    buttons.append(
        icon_button(
            "arrow-down-up", f"Invert {name}", does(toolbar.invert_axis, name=name), **pressed
        )
    )
    if axis.state.scale:
        buttons.append(
            icon_button("zoom-out", f"Zoom out of {name}", does(toolbar.zoom_out, name=name))
        )
    return html.Div(buttons, style={"width": width}, **attributes(data_kind=axis.kind))
