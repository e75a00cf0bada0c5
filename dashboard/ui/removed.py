"""What was deleted or replaced: bringing it back, and erasing it for good."""

from datetime import datetime
from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model.errors import UserError
from dashboard.store.shelf import Item, Shelf
from dashboard.ui import dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Panel

TITLE = "Deleted and replaced"
Kind = Literal["dataset", "board", "view"]

PANEL = Panel("removed", lambda page: page.ui_state.of(Dialog))


def layout() -> Component:
    return dialog.layout(PANEL, size="lg")


def _shelves(page: Page) -> dict[Kind, Shelf]:
    workspace = page.workspace
    return {"dataset": workspace.catalogue, "board": workspace.boards, "view": workspace.views}


def has_any(page: Page) -> bool:
    return any(shelf.removed() for shelf in _shelves(page).values())


def way_in(page: Page) -> list[Component]:
    if not has_any(page):
        return []
    return [button(f"{TITLE}…", does(dialog.open_dialog, name="removed"), "link")]


@PANEL.gesture
def bring_back(page: Page, kind: Kind, version: str) -> Effect:
    item = _shelves(page)[kind].bring_back(version)
    return Effect(notice=f"“{item.name}” is back.", opened=True, stored=True)


@PANEL.gesture
def erase(page: Page, kind: Kind, version: str) -> Effect:
    shelf = _shelves(page)[kind]
    if version not in {item.version for item in shelf.removed()}:
        raise UserError("It has just been brought back or erased.")
    notice = f"Erased “{shelf.erase(version).name}” for good."
    return Effect(ui_state=page.ui_state.of(Dialog).but(asking=None), notice=notice, stored=True)


@PANEL.callback(Output("removed-title", "children"), Output("removed-body", "children"))
def draw(page: Page) -> Drawn:
    body: list[Component] = []
    for kind, shelf in _shelves(page).items():
        if lines := [line for item in shelf.removed() for line in _listed(page, kind, item)]:
            body += [html.H3(f"{kind.title()}s"), html.Ul(lines)]
    how_long = f"Each can be brought back for {dialog.days_kept(page)}, and is then erased."
    return TITLE, [widgets.hint(how_long), *body] if body else widgets.hint("Nothing is left here.")


def _listed(page: Page, kind: Kind, item: Item) -> list[Component]:
    when = datetime.fromisoformat(item.removed)
    name = item.name
    facts = f"{item.fate} {when.day} {when:%b, %H:%M} UTC"
    if item.removed_by:
        facts += f" by {item.removed_by}"
    which = {"kind": kind, "version": item.version}
    parts = [
        html.Span(name, className="name", title=name),
        html.Span(facts, className="count"),
        button("Bring back", does(bring_back, **which)),
        button("Erase…", does(dialog.ask_first, about=item.version), "danger"),
    ]
    what = f"“{name}”" if item.fate == "deleted" else f"this earlier version of “{name}”"
    if kind == "dataset" and item.fate == "deleted":
        what += ", with its boards and saved views"
    sure = button("Erase for good", does(erase, **which), "danger")
    asked = dialog.question(page, item.version, f"Erase {what}? That can't be undone.", sure)
    return [html.Li(parts), *map(html.Li, asked)]
