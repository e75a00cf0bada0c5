"""About the open dataset: how it was read, and renaming, replacing and deleting it."""

from dataclasses import replace

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model.phrases import counted
from dashboard.model.rights import Rights
from dashboard.model.schema import Schema
from dashboard.ui import controls, dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data.upload import Adding
from dashboard.ui.dialog import Dialog
from dashboard.ui.header import open_dataset
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Drawn, Effect, Panel

PANEL = Panel("manage", lambda page: page.focus.of(Dialog), guard=Rights.check_edits_data)


def layout() -> Component:
    return dialog.layout(PANEL)


@PANEL.gesture
def rename_dataset(page: Page, dataset: str, name: str) -> Effect:
    page.workspace.catalogue.rename(dataset, name)
    return Effect(focus=Dialog(), stored=True)


@PANEL.gesture
def replace_dataset(page: Page) -> Focus:
    adding = Adding(replaces=page.dataset.id, over=page.dataset.version)
    return page.focus.holding(Dialog(name="add"), adding)


@PANEL.gesture
def delete_dataset(page: Page, dataset: str) -> Effect:
    """A repeat finds another dataset open, and does nothing."""
    if dataset != page.dataset.id:
        return Effect()
    page.workspace.catalogue.delete(dataset)
    opened = open_dataset(page, page.workspace.catalogue.default)
    return replace(opened, notice=f"Deleted “{page.dataset.name}”.")


def shape_phrase(schema: Schema) -> str:
    columns = sum(not column.derived for column in schema.columns)
    return f"{counted(schema.rows, 'row')} and {counted(columns, 'column')}"


def notes_list(schema: Schema) -> Component:
    if not schema.notes:
        return widgets.hint("Nothing had to be guessed or left out.")
    return html.Ul([html.Li(note) for note in schema.notes], className="notes", tabIndex=0)


@PANEL.callback(Output("manage-title", "children"), Output("manage-body", "children"))
def draw(page: Page) -> Drawn:
    dataset = page.dataset
    body = [html.Strong(shape_phrase(dataset.schema)), notes_list(dataset.schema)]
    if dataset.origin == "stored" and page.rights.edits_data:
        rename = does(rename_dataset, dataset=dataset.id)
        box = controls.form_box(rename, "name", "Dataset's name", dataset.name)
        delete = (
            button("Delete it for everyone", does(delete_dataset, dataset=dataset.id), "danger")
            if page.focus.of(Dialog).deleting == dataset.id
            else button("Delete…", does(dialog.ask_to_delete, what=dataset.id), "danger")
        )
        body += [
            controls.form(rename, "Rename", box),
            widgets.line(button("Replace with a newer file…", does(replace_dataset)), delete),
        ]
    return dataset.name, body
