"""The editor of roll-ups, which the page calls groups of columns."""

from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.profiles import rollups
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.profiles.opening_axes import with_opening_axes
from dashboard.model.view import Aggregate, Rollup, View
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.sidebar.sections import Unfolded
from dashboard.ui.widgets import attributes

AGGREGATES = {"mean": "Mean", "sum": "Sum", "min": "Min", "max": "Max"}


class GroupEditing(PanelState):
    group: str | None = None
    """The roll-up that is being edited, or None for a new one."""
    members: tuple[str, ...] = ()
    """The members of the new roll-up."""
    inside: bool = False
    """The new one takes their place in the group that holds them."""
    all_levels: bool = True
    """A new aggregate also goes to the roll-ups inside it."""


PANEL = Panel("groups", lambda page: (page.view.own_columns, page.ui_state.of(GroupEditing)))


def layout() -> Component:
    files = widgets.line(
        button("Save to a file", None, **attributes(data_download="groups.json")),
        button("Load a file…", None, **attributes(data_read=does(load_groups))),
    )
    return PANEL.frame(
        dropdowns.field("Group", "group", placeholder="New group", clearable=True),
        dropdowns.field("Members", "group-members", multi=True),
        html.Div(id="group-editor", className="stack"),
        files,
        className="stack",
    )


def _edited(page: Page) -> Rollup | None:
    return Hierarchy(page.view.rollups).rollups.get(page.ui_state.of(GroupEditing).group or "")


def _common_parent(page: Page) -> str | None:
    members = set(page.ui_state.of(GroupEditing).members)
    return next((r.name for r in page.view.rollups if members and members < set(r.members)), None)


@PANEL.gesture
@PANEL.chosen("group")
def edit_group(page: Page, value: str | None) -> UiState:
    return page.ui_state.holding(
        Unfolded(section="groups"), page.ui_state.of(GroupEditing).but(group=value)
    )


@PANEL.chosen("group-members")
def tick_members(page: Page, ticked: list[str], unticked: list[str]) -> View | GroupEditing:
    rollup = _edited(page)
    editing = page.ui_state.of(GroupEditing)
    names = dict.fromkeys((*(rollup or editing).members, *ticked))
    members = tuple(name for name in names if name not in unticked)
    if rollup is None:
        return editing.but(members=members)
    if not members:
        raise UserError("A group needs a member. To do without the group, choose Ungroup.")
    return rollups.set_members(page.view, rollup.name, members, page.dataset.schema)


@PANEL.gesture
def set_grouping(page: Page, part: Literal["inside", "all_levels"], value: bool) -> GroupEditing:
    return page.ui_state.of(GroupEditing).but(**{part: value})


@PANEL.gesture
def make_group(page: Page, name: str) -> Effect:
    editing = page.ui_state.of(GroupEditing)
    if len(editing.members) < 2:
        raise UserError("Choose two or more members first.")
    new = Rollup(name=controls.typed_name(name), members=editing.members)
    inside = _common_parent(page) if editing.inside else None
    view = rollups.group(page.view, new, page.dataset.schema, inside)
    return Effect(view, editing.but(group=new.name, members=(), inside=False))


@PANEL.gesture
def rename_group(page: Page, value: str) -> Effect:
    name = controls.typed_name(value)
    editing = page.ui_state.of(GroupEditing)
    view = composition.rename(page.view, _named(page), name, page.schema)
    return Effect(view, editing.but(group=name))


@PANEL.gesture
def set_aggregate(page: Page, value: Aggregate) -> View:
    """Change a roll-up's aggregate, and by default that of the roll-ups inside it.

    A year that adds up its quarters' means is nobody's total.
    """
    name = _named(page)
    follow = page.ui_state.of(GroupEditing).all_levels
    below = Hierarchy(page.view.rollups).descendants(name) if follow else ()
    return rollups.set_aggregate(page.view, {name, *below}, value, page.dataset.schema)


def _named(page: Page) -> str:
    if rollup := _edited(page):
        return rollup.name
    raise UserError("That group is no longer in the view.")


@PANEL.gesture
def ungroup(page: Page) -> View:
    return rollups.ungroup(page.view, _named(page), page.dataset.schema)


@PANEL.gesture
def load_groups(page: Page, text: str) -> Effect:
    """The file's groups take the place of the view's, but for those that are in use."""
    loaded = rollups.from_text(text)
    stored = page.dataset.schema
    still_used = rollups.in_use(page.view, {rollup.name for rollup in loaded})
    view = rollups.with_groups(page.view, [*loaded, *still_used], stored)
    if loaded:
        view = with_opening_axes(view.but(profiles=view.profiles.but(axes=None)), stored)
    staying = {rollup.name for rollup in view.rollups}
    gone = [f"“{old.name}”" for old in page.view.rollups if old.name not in staying]
    sentences = [f"Loaded {counted(len(loaded), 'group')}."]
    if gone:
        sentences.append(f"Removed {listed(gone)}, which the file lacks. Undo takes that back.")
    if still_used:
        sentences.append(f"Still in use, so kept: {listed([f'“{r.name}”' for r in still_used])}.")
    return Effect(view, notice=" ".join(sentences))


@PANEL.callback(
    dropdowns.output("group"), dropdowns.output("group-members"), Output("group-editor", "children")
)
def draw(page: Page) -> Drawn:
    rollup = _edited(page)
    editing = page.ui_state.of(GroupEditing)
    groups = [{"label": group.name, "value": group.name} for group in page.view.rollups]
    numbers = (c for c in page.schema.columns if c.kind == "number" and c.name != editing.group)
    return (
        dropdowns.offer(page, groups, rollup.name if rollup else None),
        dropdowns.offer(page, dropdowns.columns(page.schema, numbers), (rollup or editing).members),
        _editor(page, rollup) if rollup else _maker(page),
    )


def _maker(page: Page) -> list[Component]:
    box = controls.form_box(does(make_group), "name", "New group's name", placeholder="Name")
    parts = [controls.form(does(make_group), "Group", box, kind="main")]
    if parent := _common_parent(page):
        parts.insert(
            0,
            controls.tick_box(
                f"Replace them in “{parent}”",
                page.ui_state.of(GroupEditing).inside,
                does(set_grouping, part="inside"),
            ),
        )
    return parts


def _editor(page: Page, rollup: Rollup) -> list[Component]:
    name = rollup.name
    nested = any(r.name in rollup.members for r in page.view.rollups)
    levels = controls.tick_box(
        "Change the groups inside it too",
        page.ui_state.of(GroupEditing).all_levels,
        does(set_grouping, part="all_levels"),
    )
    return [
        controls.switch("Aggregate", AGGREGATES, rollup.aggregate, set_aggregate),
        *([levels] if nested else []),
        widgets.hint("Of the members that have a value in the row."),
        widgets.line(
            controls.text_box("Group's name", name, does(rename_group)),
            button("Ungroup", does(ungroup)),
        ),
        button([widgets.icon("plus-lg"), "New group"], does(edit_group, value=None)),
    ]
