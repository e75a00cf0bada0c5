"""Clicking a category or a ribbon, and what can then be done with it."""

from functools import reduce

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model import edits
from dashboard.model.dimensions.dimension import Category
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import selection_phrase, share, sized
from dashboard.model.view import MAX_DRAWN, View
from dashboard.ui import widgets
from dashboard.ui.compare.segments import compare_with_rest
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.header import open_tab
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.sidebar import categories, composer

_HOW = (
    "Wider ribbons hold more. Click a category or a ribbon to select it, Shift-click to add "
    "more, and drag to reorder."
)
_MORE_DRAWN = 30
"""So many more categories are drawn each time that Other is opened."""
_HOW_ON_BARS = "Click a bar to select it. Add a second axis to see ribbons."


def _depends(page: Page) -> object:
    view = page.view
    selected = view.selections and (view.counting, view.shapes, view.selections)
    return composer.active_case(page), len(view.axes) == 1, selected


PANEL = Panel("selection", _depends)


def layout() -> Component:
    return PANEL.frame(html.Div(id="selection", className="line"))


@PANEL.gesture
def select(page: Page, path: dict[str, str], add: bool = False) -> View:
    """Select what `path` names, by a category's token for each dimension.

    With `add`, it is toggled within the selection.
    """
    dimensions = page.scene.dimensions
    view = page.view
    chosen = {
        name: dimensions[name].by_tokens([t]) for name, t in path.items() if name in dimensions
    }
    if not chosen or not all(chosen.values()):
        return view
    clicked = tuple(dimensions[name].condition(members) for name, members in chosen.items())
    if case := composer.active_case(page):
        return composer.with_rule(page, reduce(composition.with_condition, clicked, case).rule)
    if not add:
        return edits.select(view, clicked)
    if len(chosen) > 1 or view.also_selected:
        return edits.select_too(view, clicked)
    [(name, [category])] = chosen.items()
    selected = _selected(page)
    old = selected.get(name, [])
    selected[name] = [c for c in old if c != category] if category in old else [*old, category]
    rule = tuple(
        dimensions[name].condition(members) for name, members in selected.items() if members
    )
    return view.but(selection=rule)


@PANEL.gesture
def deselect(page: Page) -> View:
    return page.view.but(selection=())


@PANEL.gesture
def keep_selection(page: Page) -> View:
    return edits.keep_selection(page.view, page.schema)


@PANEL.gesture
def exclude_selection(page: Page) -> View:
    return edits.exclude_selection(page.view)


@PANEL.gesture
def merge_selection(page: Page, label: str) -> Effect:
    selected = _selected(page)
    if len(selected) != 1 or page.view.also_selected:
        raise UserError("Select categories of one axis first.")
    [(name, chosen)] = selected.items()
    return categories.merge(page, name, [category.token for category in chosen], label)


@PANEL.callback(Output("selection", "children"))
def draw(page: Page) -> Drawn:
    if case := composer.active_case(page):
        return (widgets.hint(f"Each category that you click is added to “{case.label}”."),)
    if not page.view.selection:
        return (widgets.hint(_HOW_ON_BARS if len(page.view.axes) == 1 else _HOW),)
    view = page.view
    scene = page.scene
    phrase = selection_phrase(view, page.schema)
    size = f"{sized(scene.selected, view.measure)}, {share(scene.selected, scene.total)} of all"
    children = [
        html.Strong(
            selection_phrase(view, page.schema, short=True), title=phrase, className="name"
        ),
        html.Span(size, className="count"),
        button("Keep only", does(keep_selection)),
        button("Exclude", does(exclude_selection)),
        button("Compare", does(compare_with_rest), title="Compare with the rest"),
        button("Show records", does(open_tab, tab="records")),
        *_for_categories(page),
        icon_button("x-lg", "Clear the selection", does(deselect)),
    ]
    return (children,)


def _selected(page: Page) -> dict[str, list[Category]]:
    selected = {}
    for condition in page.view.selection:
        dimension = page.scene.dimensions[condition.dimension]
        meets = zip(dimension.categories, dimension.meets(condition), strict=True)
        selected[dimension.name] = [category for category, met in meets if met]
    return selected


def _for_categories(page: Page) -> list[Component]:
    """Offer the actions that fit a selection on one axis."""
    selected = _selected(page)
    if len(selected) != 1 or page.view.also_selected or not any(selected.values()):
        return []
    [(name, chosen)] = selected.items()
    settings = page.view.settings_of(name)
    if any(category.role == "other" for category in chosen):
        drawn = settings.drawn or page.query.category_limit
        more = does(categories.draw_more, dimension=name, drawn=min(MAX_DRAWN, drawn + _MORE_DRAWN))
        return [button("Open Other", more)] if drawn < MAX_DRAWN else []
    actions = [categories.merge_form(merge_selection, len(chosen))]
    first = chosen[0]
    if len(chosen) == 1 and any(set(group.keys) == set(first.keys) for group in settings.groups):
        if len(first.keys) > 1:
            actions.append(
                button(
                    "Expand",
                    does(categories.expand, dimension=name, keys=first.keys, expanded=True),
                )
            )
        undo = "Split" if len(first.keys) > 1 else "Undo the name"
        actions.append(button(undo, does(categories.split, dimension=name, keys=first.keys)))
    if first.within:
        parent = first.within[-1]
        collapse = does(categories.expand, dimension=name, keys=parent.keys, expanded=False)
        actions.append(button("Collapse", collapse, title=f"Show {parent.label} again"))
    return actions
