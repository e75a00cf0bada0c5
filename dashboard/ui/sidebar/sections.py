"""The sidebar's folding sections, of which one is open at a time."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from dash import html
from dash.development.base_component import Component

from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Panel
from dashboard.ui.widgets import attributes, icon

Section = Literal["groups", "categories", "arrange", "composer"]

_TITLES: dict[Section, str] = {
    "groups": "Groups of columns",
    "categories": "Merge and sort",
    "arrange": "Arrange",
    "composer": "My dimensions",
}
_ON_TABS: dict[str, tuple[Section, ...]] = {
    "explore": ("categories", "arrange", "composer"),
    "profiles": ("groups",),
}

PANEL = Panel("sections")


class Unfolded(PanelState):
    section: Section | None = None


def shown(page: Page) -> tuple[tuple[Section, ...], Section | None]:
    """Give the sections that act on the open tab, and the one of them that is open."""
    names = _ON_TABS.get(page.view.tab, ("categories", "composer"))
    opened = page.ui_state.of(Unfolded).section
    return names, opened if opened in names else None


def layout(
    names: tuple[Section, ...], opened: Section | None, bodies: Mapping[str, Callable[[], Any]]
) -> list[Component]:
    sections: list[Component] = []
    for name in names:
        toggle = button(
            [_TITLES[name], icon("chevron-down")],
            does(toggle_section, name=name),
            "section-title",
            **attributes(aria_expanded=str(name == opened).lower()),
        )
        body = bodies[name]() if name == opened else None
        sections.append(html.Div([toggle, body], className="section", key=name))
    return sections


@PANEL.gesture
def toggle_section(page: Page, name: Section) -> Unfolded:
    return Unfolded(section=None if page.ui_state.of(Unfolded).section == name else name)
