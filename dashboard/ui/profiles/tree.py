"""The tree of numbers, from which any level becomes an axis."""

from collections.abc import Iterator
from itertools import islice

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.profiles.profile import short_name
from dashboard.ui import controls, widgets
from dashboard.ui.controls import does, icon_button
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.profiles.groups import edit_group
from dashboard.ui.profiles.toolbar import drop_axis, place_axis
from dashboard.ui.widgets import attributes

_MAX_LISTED = 300
_SEARCHED_FROM = 15
_Path = tuple[str, ...]


class Branches(PanelState):
    unfolded: tuple[str, ...] = ()
    search: str = ""


PANEL = Panel(
    "tree",
    lambda page: (page.view.own_columns, page.view.profiles.axes, page.ui_state.of(Branches)),
)


def layout() -> Component:
    return PANEL.frame(widgets.field("Numbers", html.Div(id="tree-search"), html.Ul(id="tree")))


@PANEL.gesture
def unfold(page: Page, name: str) -> Branches:
    branches = page.ui_state.of(Branches)
    toggled = set(branches.unfolded).symmetric_difference([name])
    return branches.but(unfolded=tuple(sorted(toggled)))


@PANEL.gesture
def search_tree(page: Page, value: str) -> Branches:
    return page.ui_state.of(Branches).but(search=value.strip())


@PANEL.callback(Output("tree-search", "children"), Output("tree", "children"))
def draw(page: Page) -> Drawn:
    hierarchy = page.profile.hierarchy
    search = page.ui_state.of(Branches).search
    numbers = [column.name for column in page.schema.columns if column.kind == "number"]
    if search:
        paths: Iterator[_Path] = ((n,) for n in numbers if search.casefold() in n.casefold())
    else:
        top = hierarchy.top_level(page.schema, hierarchy.roots)
        paths = (path for name in top for path in _branch(page, (name,)))
    items = [_item(page, path) for path in islice(paths, _MAX_LISTED)]
    if not items or next(paths, None):
        items.append(
            html.Li(widgets.hint("Search to find the others." if items else "None found."))
        )
    box = controls.text_box("Search the numbers", search, does(search_tree), placeholder="Search")
    return widgets.line(box) if len(numbers) > _SEARCHED_FROM else None, items


def _branch(page: Page, path: _Path) -> Iterator[_Path]:
    yield path
    if path[-1] in page.ui_state.of(Branches).unfolded:
        for member in page.profile.hierarchy.members(path[-1]):
            yield from _branch(page, (*path, member))


def _item(page: Page, path: _Path) -> Component:
    *ancestors, name = path
    rollup = page.profile.hierarchy.rollups.get(name)
    shown = name in page.profile.names
    label = short_name(name, ancestors[-1]) if ancestors else page.schema.title(name)
    add = does(place_axis, name=name, ancestors=ancestors)
    parts = [
        controls.button(
            [
                widgets.icon("check-square-fill" if shown else "square"),
                html.Span(label, className="name"),
            ],
            does(drop_axis, name=name) if shown else add,
            "link member",
            title=name,
            draggable="true",
            **attributes(aria_label=f"Show {name}", aria_pressed=str(shown).lower(), data_drag=add),
        )
    ]
    if rollup:
        opened = name in page.ui_state.of(Branches).unfolded
        arrow = "chevron-down" if opened else "chevron-right"
        state = str(opened).lower()
        toggle = icon_button(
            arrow, f"Members of {name}", does(unfold, name=name), **attributes(aria_expanded=state)
        )
        edit = controls.button(
            rollup.summary, does(edit_group, value=name), "link count", title=f"Edit {name}"
        )
        parts = [toggle, *parts, edit]
    return html.Li(parts, style={"paddingLeft": 12 * len(ancestors) + (0 if rollup else 26)})
