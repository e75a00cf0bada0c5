"""Saving the view under a name, and opening saved views."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.store.shelf import Item
from dashboard.ui import controls, dialog, removed, sharing, widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Drawn, Effect, Panel

PANEL = Panel("views", lambda page: page.ui_state.of(Dialog))


def layout() -> Component:
    return dialog.layout(PANEL)


@PANEL.gesture
def save_view(page: Page, name: str, overwrite: str | None = None) -> Effect:
    page.workspace.views.save(name, page.view, overwrite)
    return Effect(ui_state=Dialog(), notice=f"Saved as “{name.strip()}”.", stored=True)


@PANEL.gesture
def copy_view(page: Page, id: str) -> Effect:
    return Effect(notice=f"Saved as “{page.workspace.views.copy(id).name}”.", stored=True)


@PANEL.gesture
def open_view(page: Page, id: str) -> Effect:
    views = page.workspace.views
    return Effect(views.content(views.item(id)), UiState(), opened=True)


@PANEL.gesture
def delete_view(page: Page, id: str) -> Effect:
    page.workspace.views.delete(id)
    return Effect(ui_state=page.ui_state.of(Dialog).but(asking=None), stored=True)


@PANEL.callback(Output("views-title", "children"), Output("views-body", "children"))
def draw(page: Page) -> Drawn:
    box = controls.form_box(
        does(save_view), "name", "Name of this view", placeholder="Name this view", autofocus=True
    )
    saved = [
        line for saved_view in page.workspace.views.all() for line in _listed(page, saved_view)
    ]
    saving = [
        controls.form(does(save_view), "Save view", box, kind="main"),
        widgets.hint(sharing.who_opens(page, "this view")),
    ]
    listed = html.Ul(saved) if saved else widgets.hint("No views are saved yet.")
    body = [listed, *removed.way_in(page)]
    return "Saved views", [*saving, *body] if page.rights.saves_views else body


def _listed(page: Page, saved: Item) -> list[Component]:
    name = saved.name
    id = saved.id
    version = saved.version
    facts = " · ".join(filter(None, [saved.sharing.owner, saved.updated[:10]]))
    parts = [
        button(name, does(open_view, id=id), "link name", title=f"Open {name}"),
        html.Span(facts, className="count"),
    ]
    views = page.workspace.views
    if views.may_change(saved):
        parts.append(
            icon_button(
                "floppy", f"Overwrite {name} with this view", does(dialog.ask_first, about=version)
            )
        )
    elif page.rights.saves_views:
        parts.append(icon_button("copy", f"Save a copy of {name}", does(copy_view, id=id)))
    if not views.may_remove(saved):
        return [html.Li(parts)]
    parts.append(icon_button("trash", f"Delete {name}", does(dialog.ask_first, about=id)))
    back = f"It can be brought back for {dialog.days_kept(page)}."
    overwrite = button("Overwrite", does(save_view, name=name, overwrite=version), "danger")
    delete = button("Delete", does(delete_view, id=id), "danger")
    asked = [
        *dialog.question(
            page, version, f"Put this view in the place of “{name}”? {back}", overwrite
        ),
        *dialog.question(page, id, f"Delete “{name}”? {back}", delete),
    ]
    return [html.Li(parts), *map(html.Li, asked)]
