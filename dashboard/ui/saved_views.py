"""Saving the view under a name, and opening saved views."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model.errors import UserError
from dashboard.store.saved_views import SavedView
from dashboard.ui import controls, dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Drawn, Effect, Panel

PANEL = Panel("views", lambda page: page.focus.of(Dialog))


def layout() -> Component:
    return dialog.layout(PANEL)


@PANEL.gesture
def save_view(page: Page, name: str, overwrite: str | None = None) -> Effect:
    page.rights.check_saves_views()
    page.workspace.views.save(name, page.view, overwrite)
    return Effect(focus=Dialog(), notice=f"Saved as “{name.strip()}”.", stored=True)


@PANEL.gesture
def open_view(page: Page, name: str) -> Effect:
    views = page.workspace.views
    for saved in (saved for saved in views.all() if saved.name == name):
        return Effect(views.view_of(saved.link), Focus(), opened=True)
    raise UserError(f"The view “{name}” has been deleted.")


@PANEL.gesture
def delete_view(page: Page, name: str) -> Effect:
    page.rights.check_saves_views()
    page.workspace.views.delete(name)
    return Effect(focus=page.focus.of(Dialog).but(deleting=None), stored=True)


@PANEL.callback(Output("views-title", "children"), Output("views-body", "children"))
def draw(page: Page) -> Drawn:
    box = controls.form_box(
        does(save_view), "name", "Name of this view", placeholder="Name this view", autofocus=True
    )
    saved = [_listed(page, each) for each in page.workspace.views.all()]
    body = [
        controls.form(does(save_view), "Save view", box, kind="main"),
        widgets.hint("Everyone who uses this server can open saved views."),
        html.Ul(saved) if saved else widgets.hint("No views are saved yet."),
    ]
    return "Saved views", body if page.rights.saves_views else body[-1:]


def _listed(page: Page, saved: SavedView) -> Component:
    name, sure = saved.name, page.focus.of(Dialog).deleting == saved.name
    overwrite = does(save_view, name=name, overwrite=saved.updated)
    delete = does(delete_view, name=name)
    parts = [
        button(name, does(open_view, name=name), "link name", title=f"Open {name}"),
        html.Span(saved.updated[:10], className="count"),
    ]
    changes = [
        controls.icon_button("floppy", f"Overwrite {name} with this view", overwrite),
        button("Delete for good", delete, "danger")
        if sure
        else controls.icon_button("trash", f"Delete {name}", does(dialog.ask_to_delete, what=name)),
    ]
    return html.Li(parts + changes if page.rights.saves_views else parts)
