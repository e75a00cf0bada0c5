"""The editor of roll-ups, which the page calls groups of columns."""

from dash import html
from dash.development.base_component import Component

from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted
from dashboard.model.profiles import rollups
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.profiles.opening_axes import with_opening_axes
from dashboard.model.view import Aggregate, Rollup, View
from dashboard.ui import widgets
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.sidebar.sections import section
from dashboard.ui.widgets import attributes, button, does

AGGREGATES = {"mean": "Mean", "sum": "Sum", "min": "Min", "max": "Max"}


def layout() -> Component:
    files = widgets.line(
        button("Save to a file", None, **attributes(data_download="groups.json")),
        button("Load a file…", None, **attributes(data_read=does(load_groups))),
    )
    return section(
        "groups",
        "Groups of columns",
        widgets.field("Group", widgets.dropdown("group", "New group", clearable=True)),
        widgets.field("Members", widgets.dropdown("group-members", multi=True)),
        html.Div(id="group-editor", className="stack"),
        files,
    )


def _edited(page: Page) -> Rollup | None:
    return Hierarchy(page.view.rollups).rollups.get(page.focus.group or "")


def _common_parent(page: Page) -> str | None:
    members = set(page.focus.members)
    return next((r.name for r in page.view.rollups if members and members < set(r.members)), None)


def edit_group(page: Page, value: str | None) -> Focus:
    return page.focus.but(section="groups", group=value, composing=None)


def choose_members(page: Page, value: list[str] | None) -> View | Focus:
    if (rollup := _edited(page)) is None:
        return page.focus.but(members=tuple(value or ()))
    if not value:
        raise UserError("A group needs a member. To do without the group, choose Ungroup.")
    return rollups.change(page.view, [rollup.name], page.dataset.schema, members=tuple(value))


def set_inside(page: Page, value: bool) -> Focus:
    return page.focus.but(inside=value)


def make_group(page: Page, name: str) -> Outcome:
    if len(page.focus.members) < 2:
        raise UserError("Choose two or more members first.")
    new = Rollup(name=widgets.typed_name(name), members=page.focus.members)
    inside = _common_parent(page) if page.focus.inside else None
    view = rollups.group(page.view, new, page.dataset.schema, inside)
    return Outcome(view, page.focus.but(group=new.name, members=(), inside=False))


def rename_group(page: Page, old: str, value: str) -> Outcome:
    name = widgets.typed_name(value)
    return Outcome(
        composition.rename(page.view, old, name, page.schema), page.focus.but(group=name)
    )


def set_aggregate(page: Page, name: str, value: Aggregate) -> View:
    """A year that adds up its quarters' means is nobody's total, so they follow by default."""
    below = Hierarchy(page.view.rollups).descendants(name) if page.focus.all_levels else ()
    return rollups.change(page.view, {name, *below}, page.dataset.schema, aggregate=value)


def set_all_levels(page: Page, value: bool) -> Focus:
    return page.focus.but(all_levels=value)


def ungroup(page: Page, name: str) -> View:
    return rollups.ungroup(page.view, name, page.dataset.schema)


def load_groups(page: Page, text: str) -> Outcome:
    loaded, stored = rollups.from_text(text), page.dataset.schema
    view = rollups.with_groups(page.view, loaded, stored)
    if loaded:
        view = with_opening_axes(view.but(profiles=view.profiles.but(axes=None)), stored)
    return Outcome(view, notice=f"Loaded {counted(len(loaded), 'group')}.")


def draw(page: Page) -> Updates:
    updates: Updates = {"groups-panel": {"hidden": page.view.tab != "profiles"}}
    if page.view.tab != "profiles" or page.focus.section != "groups":
        return updates
    rollup = _edited(page)
    numbers = (c for c in page.schema.columns if c.kind == "number" and c.name != page.focus.group)
    members = rollup.members if rollup else filter(page.known, page.focus.members)
    return updates | {
        "group": {"options": [r.name for r in page.view.rollups], "value": rollup and rollup.name},
        "group-members": {"options": widgets.column_options(numbers), "value": list(members)},
        "group-editor": {"children": _editor(page, rollup) if rollup else _maker(page)},
    }


def _maker(page: Page) -> list[Component]:
    box = widgets.text_box("New group's name", name="name", placeholder="Name")
    parts = [widgets.form(does(make_group), "Group", box, kind="main")]
    if parent := _common_parent(page):
        parts.insert(
            0, widgets.tick_box(f"Replace them in “{parent}”", page.focus.inside, does(set_inside))
        )
    return parts


def _editor(page: Page, rollup: Rollup) -> list[Component]:
    name, nested = rollup.name, any(r.name in rollup.members for r in page.view.rollups)
    levels = widgets.tick_box(
        "Change the groups inside it too", page.focus.all_levels, does(set_all_levels)
    )
    return [
        widgets.switch("Aggregate", AGGREGATES, rollup.aggregate, set_aggregate, name=name),
        *([levels] if nested else []),
        widgets.hint("Of the members that have a value in the row."),
        widgets.line(
            widgets.text_box("Group's name", name, does(rename_group, old=name)),
            button("Ungroup", does(ungroup, name=name)),
        ),
        button([widgets.icon("plus-lg"), "New group"], does(edit_group, value=None)),
    ]


PANEL = Panel(
    "groups",
    draw,
    [
        edit_group,
        set_inside,
        set_all_levels,
        make_group,
        rename_group,
        set_aggregate,
        ungroup,
        load_groups,
    ],
    {"group": edit_group, "group-members": choose_members},
)
