"""How the ribbons are drawn: their style, and the options behind a menu."""

from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model.errors import UserError
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_STYLES = {"flow": "Flow", "tree": "Tree", "bundled": "Bundled"}
_OPTIONS: dict[str, tuple[str, dict[Any, str]]] = {
    "labels": (
        "Labels",
        {"count": "Counts", "share": "Shares", "outcome": "Outcome", "name": "Names only"},
    ),
    "curved": ("Ribbons", {True: "Curved", False: "Straight"}),
    "direction": ("Direction", {"auto": "Best fit", "across": "Left to right", "down": "Top-down"}),
    "boxes": (
        "Histograms in the boxes",
        {"plain": "None", "deviation": "Differences", "share": "Percentages"},
    ),
    "spacing": ("Space between axes", {"even": "Even", "entropy": "By variety (entropy)"}),
}
_NOT_IN_FLOW = ("direction", "boxes", "spacing")

# Too many paths turn a chart into Bundled.
PANEL = Panel("look", lambda page: (page.view.look, page.view.counting, page.view.shown))


def layout() -> Component:
    menu = widgets.menu("Options", "look-options")
    return PANEL.frame(html.Div(id="styles"), menu, className="line")


@PANEL.gesture
def set_look(page: Page, part: str, value: str | bool) -> View:
    look = page.view.look.but(**{part: value})
    if (part, value) == ("labels", "outcome") and page.view.outcome is None:
        raise UserError("Choose an outcome first.")
    if part in _NOT_IN_FLOW and look.style == "flow":
        look = look.but(style="tree")
    return page.view.but(look=look)


@PANEL.callback(Output("styles", "children"), Output("look-options", "children"))
def draw(page: Page) -> Drawn:
    style = page.scene.style
    options = []
    for part, (title, choices) in _OPTIONS.items():
        if part == _NOT_IN_FLOW[0] and style == "flow":
            options.append(widgets.hint("Choosing any of these changes the style to Tree:"))
        switch = controls.switch(title, choices, getattr(page.view.look, part), set_look, part=part)
        options.append(widgets.field(title, switch))
    return controls.switch("Style", _STYLES, style, set_look, part="style"), options
