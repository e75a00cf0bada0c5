"""The chart of profiles, with the buttons beneath its axes."""

import json
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.profiles.profile import ShownAxis
from dashboard.figures.profiles.chart import profile_chart
from dashboard.figures.profiles.frame import Frame
from dashboard.model.phrases import amount, counted
from dashboard.model.profiles import number_axes
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.explore.ribbons import legend_items
from dashboard.ui.page import Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.profiles import toolbar
from dashboard.ui.widgets import attributes, does, icon_button

_OPTIONS: dict[str, tuple[str, dict[Any, str]]] = {
    "lines": ("Lines", {"faint": "Faint", "medium": "Medium", "solid": "Solid"}),
    "means": ("Mean line of each colour", {True: "Show", False: "Hide"}),
    "histograms": ("Histograms on the axes", {True: "Show", False: "Hide"}),
    "shared_scales": ("Scales of the groups in a group", {False: "Each its own", True: "Shared"}),
    "inheriting": (
        "When an axis with a range expands",
        {True: "Pass it on", False: "Keep the rows"},
    ),
}


def layout() -> Component:
    head = [
        html.Div(id="profiles-legend", className="line legend"),
        widgets.menu("Options", "profiles-options"),
    ]
    chart = widgets.chart("profiles", html.Div(id="axis-buttons"))
    return widgets.card(
        "profiles", head, widgets.hint("", id="profiles-notes"), chart, toolbar.layout()
    )


def set_profile_look(page: Page, part: str, value: str | bool) -> View:
    return page.view.but(profiles=page.view.profiles.but(**{part: value}))


def expand_axis(page: Page, name: str) -> Outcome:
    why = "Each member now has the range. Options can keep the same rows instead."
    return _with_rows_told(page, number_axes.expand(page.view, name), why)


def collapse_axis(page: Page, name: str) -> Outcome:
    why = "The range now spans those of all members."
    return _with_rows_told(page, number_axes.collapse(page.view, name, page.schema), why)


def _with_rows_told(page: Page, view: View, why: str) -> Outcome:
    queries = (page.query, page.query.but(filters=view.filters))
    before, after = (query.crosstab([]).rows.sum() for query in queries)
    notice = f"{counted(after, 'row')} in place of {amount(before)}. {why}"
    return Outcome(view, notice=notice if before != after else None)


def draw(page: Page) -> Updates:
    profile, room = page.profile, page.size("profiles")
    figure, legend = profile_chart(profile, room)
    options = [
        widgets.field(
            title,
            widgets.switch(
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
    return {
        "profiles": {"figure": figure},
        "profiles-legend": {"children": legend_items(legend)},
        "profiles-options": {"children": options},
        "profiles-notes": {"children": " ".join([how, *profile.notes]) if profile.axes else ""},
        "axis-buttons": {
            "children": [_buttons(page, axis, frame.gap) for axis in profile.axes],
            "style": {"paddingLeft": frame.positions[0] - frame.gap / 2} if profile.axes else {},
        },
    }


def _buttons(page: Page, axis: ShownAxis, width: float) -> Component:
    name, buttons = axis.name, []
    if axis.kind in ("root", "inner"):
        buttons.append(
            icon_button("plus-square-fill", f"Expand {name}", does(expand_axis, name=name))
        )
    if axis.parent:
        leaving = number_axes.leaving(page.view, page.profile.hierarchy, axis.parent)
        places = attributes(data_leaving=json.dumps([page.profile.names.index(n) for n in leaving]))
        click = does(collapse_axis, name=name)
        buttons.append(icon_button("dash-square", f"Collapse {axis.parent}", click, **places))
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


PANEL = Panel("profiles", draw, [set_profile_look, expand_axis, collapse_axis], tab="profiles")
