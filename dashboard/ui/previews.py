"""View as: an owner's look at a restricted dataset, as someone else gets it."""

from dash import html
from dash.development.base_component import Component

from dashboard import logs
from dashboard.analysis.opening import opening_view
from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.rights import EVERYONE, GROUP, Preview, in_words, typed_entry
from dashboard.model.view import View, links
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Effect, Panel, Slot

PANEL = Panel("previews", on_boards=True)
_MAX_GROUPS = 20


class Ticked(PanelState):
    groups: tuple[str, ...] = ()


@PANEL.gesture
def tick_group(page: Page, group: str, value: bool) -> Ticked:
    others = [other for other in page.ui_state.of(Ticked).groups if other != group]
    return Ticked(groups=(*others, group) if value else tuple(others))


@PANEL.gesture
def view_as(page: Page, who: str) -> Effect:
    typed = [who] if who.strip() else []
    entries = tuple(dict.fromkeys(map(typed_entry, [*typed, *page.ui_state.of(Ticked).groups])))
    if not entries or len(entries) > _MAX_GROUPS:
        raise UserError(f"Type an address, or tick up to {_MAX_GROUPS} groups.")
    dataset = page.dataset
    workspace = page.workspace.previewing(Preview(dataset.id, entries))
    logs.audit(workspace.rights, "viewed as", id=dataset.id, name=dataset.name)
    try:
        view, notice = _first_view(workspace, dataset.id), None
    except UserError as error:
        view, notice = workspace.links.view_of(links.HOME), f"They are told: {error}"
    return Effect(view, UiState(), notice, opened=True, stored=True, workspace=workspace)


def _first_view(workspace: Workspace, id: str) -> View:
    dataset = workspace.catalogue.open(id)
    for item in workspace.boards.all():
        if item.dataset == id:
            return workspace.board_view(dataset, item.id)
    return opening_view(workspace, dataset)


@PANEL.gesture
def stop_viewing(page: Page) -> Effect:
    """Go back to the rules. The view that was open is in the terms of another's slice."""
    if (preview := page.rights.preview) is None:
        return Effect()
    workspace = page.workspace.previewing(None)
    view = opening_view(workspace, workspace.catalogue.open(preview.dataset))
    ui_state = UiState().holding(Dialog(name="rules"))
    return Effect(view, ui_state, opened=True, stored=True, workspace=workspace)


def link(who: str) -> Component | None:
    if who == EVERYONE:
        return None
    named = widgets.attributes(aria_label=f"View as {who}")
    return button("View as", does(view_as, who=who), "link", **named)


def form(page: Page) -> list[Component]:
    dataset, ticked = page.dataset, page.ui_state.of(Ticked).groups
    named = [
        *(dataset.restriction.grants if dataset.restriction else ()),
        *dataset.sharing.visible_to,
    ]
    boxes = [
        controls.tick_box(
            f"In {in_words(group, None)}", group in ticked, does(tick_group, group=group)
        )
        for group in dict.fromkeys(named)
        if group.startswith(GROUP)
    ]
    viewing = does(view_as)
    box = controls.form_box(viewing, "who", "Address to view as", placeholder="ann@example.com")
    ticks = [html.Div(boxes, className="line wrapping")] if boxes else []
    return [html.H3("Check it"), *ticks, controls.form(viewing, "View as", box)]


def _banner(preview: Preview) -> Component:
    who = listed([in_words(entry, None) for entry in preview.who])
    text = html.Span(["You are viewing as ", html.Strong(who), ". Nothing can be changed."])
    return html.Div(
        [text, button("Stop", does(stop_viewing), "main")], id="viewing-as", role="status"
    )


BANNER = Slot("preview", lambda page: page.rights.preview, _banner)
