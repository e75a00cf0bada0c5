"""Add data: from a dropped file, through a preview, to a stored dataset."""

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from dashboard.ingest.formats.containers import READABLE
from dashboard.ingest.options import Options
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.model.rights import Rights
from dashboard.store.dataset import name_of
from dashboard.store.uploads import Status
from dashboard.ui import dialog, widgets
from dashboard.ui.data import corrections, preview
from dashboard.ui.header import open_dataset
from dashboard.ui.page import Adding, Focus, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.widgets import attributes, button, does


def file_uploaded(page: Page, upload: str, file: str) -> Focus:
    workspace, replaces = page.workspace, page.focus.adding.replaces
    catalogue = workspace.catalogue
    dialog.close_dialog(page)
    if replaces:
        name, options = catalogue.open(replaces).name, catalogue.options(replaces)
    else:
        name = free_name(name_of(file), {entry.name for entry in catalogue.entries()})
        options = Options()
    workspace.uploads.get(upload).read(options, workspace.settings)
    return page.focus.but(dialog="add", adding=_anew(page).but(upload=upload, name=name))


def name_upload(page: Page, value: str) -> Focus:
    return page.focus.but(adding=page.focus.adding.but(name=value))


def accept_upload(page: Page) -> Outcome:
    adding, upload = page.focus.adding, corrections.upload_of(page)
    order, status = upload.order, upload.status
    if status.reading is None:
        raise UserError(status.error or "The file is still being read. Try again in a moment.")
    id = page.workspace.catalogue.store(
        upload.table(order.attempt), adding.name, order.options, adding.replaces, adding.over
    )
    upload.discard()
    if id == page.view.dataset:
        return Outcome(page.view, Focus(), "The data is replaced.", opened=True)
    return open_dataset(page, id)


def start_again(page: Page) -> Focus:
    return dialog.close_dialog(page).but(dialog="add", adding=_anew(page))


def _anew(page: Page) -> Adding:
    return Adding(replaces=page.focus.adding.replaces, over=page.focus.adding.over)


def draw(page: Page) -> Updates:
    adding = page.focus.adding
    if page.focus.dialog != "add":
        return {}
    page.rights.check_edits_data()
    title = f"Replace “{page.dataset.name}”" if adding.replaces else "Add data"
    if adding.upload is None:
        return dialog.filled(title, _drop_zone(page))
    try:
        upload = corrections.upload_of(page)
        options, status = upload.order.options, upload.status
    except UserError as error:
        return dialog.filled(title, [_refusal(str(error)), *_drop_zone(page)])
    body = None
    if status.error:
        body = [
            _refusal(status.error),
            *preview.after_failure(upload.last_reading, options, adding),
        ]
    elif status.reading:
        body = preview.preview(status.reading, options, adding)
    elif upload.last_reading is None:
        body = [widgets.hint("A large file can take a minute.")]
    wide = bool(upload.last_reading)
    return dialog.filled(title, body, _foot(adding, status), wide, _progress(status))


def _drop_zone(page: Page) -> list[Component]:
    limit = page.workspace.settings.max_upload_mb
    words = [widgets.icon("upload"), html.Strong("Drop a file here, or choose one")]
    where = attributes(data_upload=does(file_uploaded), data_limit=limit * 1e6)
    return [
        button(words, None, "drop-zone", **where),
        widgets.hint(f"{READABLE}, also zipped, up to {limit:,g} MB. You see a preview first."),
    ]


def _refusal(text: str) -> Component:
    return html.P(text, className="refusal", role="alert")


def _progress(status: Status) -> Component | None:
    if not status.running:
        return None
    bar = dbc.Progress(value=max(3, round(100 * status.fraction)), striped=True, animated=True)
    # While this is on the page, the browser keeps asking for news.
    return html.Div([widgets.hint(f"{status.step}…"), bar], **attributes(data_poll="true"))


def _foot(adding: Adding, status: Status) -> Component:
    verb = "Replace the data" if adding.replaces else "Add and explore"
    return widgets.line(
        html.Span("Name"),
        widgets.text_box("Dataset's name", adding.name, does(name_upload)),
        button("Another file", does(start_again)),
        button(verb, does(accept_upload), "main", disabled=status.reading is None),
    )


PANEL = Panel(
    "adding",
    draw,
    [file_uploaded, name_upload, accept_upload, start_again, *corrections.GESTURES],
    guard=Rights.check_edits_data,
)
