"""The tree of numbers, from which any level becomes an axis."""

from collections.abc import Iterator
from itertools import islice

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.profiles.profile import short_name
from dashboard.ui import widgets
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Panel, Updates
from dashboard.ui.profiles.groups import edit_group
from dashboard.ui.profiles.toolbar import drop_axis, place_axis
from dashboard.ui.widgets import attributes, does, icon_button

_MOST_LISTED = 300
_SEARCHED_FROM = 15
_Path = tuple[str, ...]


def layout() -> Component:
    return widgets.field(
        "Numbers", html.Div(id="tree-search"), html.Ul(id="tree"), id="tree-panel", hidden=True
    )


def unfold(page: Page, name: str) -> Focus:
    return page.focus.but(unfolded=tuple(sorted({*page.focus.unfolded} ^ {name})))


def search_tree(page: Page, value: str) -> Focus:
    return page.focus.but(tree_search=value.strip())


def draw(page: Page) -> Updates:
    if page.view.tab != "profiles":
        return {"tree-panel": {"hidden": True}}
    hierarchy, search = page.profile.hierarchy, page.focus.tree_search
    numbers = [column.name for column in page.schema.columns if column.kind == "number"]
    if search:
        paths: Iterator[_Path] = ((n,) for n in numbers if search.casefold() in n.casefold())
    else:
        top = hierarchy.top_level(page.schema, hierarchy.roots)
        paths = (path for name in top for path in _branch(page, (name,)))
    items = [_item(page, path) for path in islice(paths, _MOST_LISTED)]
    if not items or next(paths, None):
        items.append(
            html.Li(widgets.hint("Search to find the others." if items else "None found."))
        )
    box = widgets.text_box("Search the numbers", search, does(search_tree), placeholder="Search")
    return {
        "tree-panel": {"hidden": False},
        "tree-search": {"children": widgets.line(box) if len(numbers) > _SEARCHED_FROM else None},
        "tree": {"children": items},
    }


def _branch(page: Page, path: _Path) -> Iterator[_Path]:
    yield path
    if path[-1] in page.focus.unfolded:
        for member in page.profile.hierarchy.members(path[-1]):
            yield from _branch(page, (*path, member))


def _item(page: Page, path: _Path) -> Component:
    *ancestors, name = path
    rollup, shown = page.profile.hierarchy.rollups.get(name), name in page.profile.names
    add = does(place_axis, name=name, ancestors=ancestors)
    parts = [
        widgets.button(
            [
                widgets.icon("check-square-fill" if shown else "square"),
                short_name(name, (None, *ancestors)[-1]),
            ],
            does(drop_axis, name=name) if shown else add,
            "link name",
            title=name,
            draggable="true",
            **attributes(aria_label=f"Show {name}", aria_pressed=str(shown).lower(), data_drag=add),
        )
    ]
    if rollup:
        opened = name in page.focus.unfolded
        arrow, state = "chevron-down" if opened else "chevron-right", str(opened).lower()
        toggle = icon_button(
            arrow, f"Members of {name}", does(unfold, name=name), **attributes(aria_expanded=state)
        )
        edit = widgets.button(
            rollup.summary, does(edit_group, value=name), "link count", title=f"Edit {name}"
        )
        parts = [toggle, *parts, edit]
    return html.Li(parts, style={"paddingLeft": 12 * len(ancestors) + (0 if rollup else 26)})


PANEL = Panel("tree", draw, [unfold, search_tree])
