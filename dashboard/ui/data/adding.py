"""Add data: from a dropped file, through a preview, to a stored dataset."""

from dataclasses import replace
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, dcc, html, no_update
from dash.development.base_component import Component

from dashboard.ingest.formats.containers import READABLE
from dashboard.ingest.options import Options
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.rights import Sharing
from dashboard.store.attempts import start_reading
from dashboard.store.dataset import Feed, name_of
from dashboard.store.uploads import Status
from dashboard.ui import controls, dialog, sharing, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import preview
from dashboard.ui.data.upload import PANEL, Adding, only_first, upload_of
from dashboard.ui.dialog import Dialog
from dashboard.ui.explore.highlights import WELCOMING
from dashboard.ui.header import open_dataset
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Drawn, Effect
from dashboard.ui.widgets import attributes


def layout() -> Component:
    # It ticks once for each answer that says the file is still being read.
    timer = dcc.Interval(id="adding-timer", interval=250, max_intervals=0)
    progress = html.Div(id="adding-progress", **attributes(aria_live="polite"))
    return dialog.layout(
        PANEL,
        above=html.Div([timer, progress]),
        below=html.Div(id="adding-foot", className="stack"),
        close=give_up,
    )


@PANEL.gesture
def file_uploaded(page: Page, upload: str, file: str, unread: tuple[str, ...] = ()) -> UiState:
    """Start reading an upload. `unread` names the other files that were dropped with it."""
    workspace = page.workspace
    adding = start_again(page)
    catalogue = workspace.catalogue
    if adding.replaces:
        name = catalogue.open(adding.replaces).name
        options = catalogue.options(adding.replaces)
    else:
        name = free_name(name_of(file), {entry.name for entry in catalogue.entries()})
        options = Options()
    start_reading(workspace.uploads.get(upload), options, workspace.settings)
    adding = adding.but(upload=upload, name=name, warning=only_first(file, unread))
    return page.ui_state.holding(Dialog(name="add"), adding)


@PANEL.gesture
def name_upload(page: Page, value: str) -> Adding:
    return page.ui_state.of(Adding).but(name=value)


@PANEL.gesture
def choose_uploads_audience(page: Page, value: sharing.Audience) -> Adding:
    return page.ui_state.of(Adding).but(audience=value)


@PANEL.gesture
def name_uploads_audience(page: Page, value: str) -> Adding:
    return page.ui_state.of(Adding).but(named=value)


@PANEL.gesture
def accept_upload(page: Page) -> Effect:
    adding = page.ui_state.of(Adding)
    upload = upload_of(page)
    order = upload.order
    status = upload.status
    if status.reading is None:
        raise UserError(status.error or "The file is still being read. Try again in a moment.")
    source = page.workspace.catalogue.open(adding.source) if adding.source else None
    if source and not order.options.spread:
        raise UserError("Choose how to spread it first.")
    table = upload.table(order.attempt)
    shared = None
    if page.rights.user and not adding.replaces:
        visible_to = sharing.visible_to(adding.audience, adding.named)
        shared = Sharing(page.rights.name).changed(visible_to=visible_to)
    id = page.workspace.catalogue.store(
        table,
        adding.name,
        status.reading.options or order.options,
        adding.replaces,
        adding.over,
        Feed(dataset=source.id) if source else None,
        source.as_of if source else None,
        shared,
    )
    upload.discard()
    notice = ""
    if adding.replaces:
        notes = page.workspace.catalogue.erase_if_damaged(adding.over)
        notice = " ".join(["The data is replaced.", *notes, *page.workspace.follow(id)])
    if id == page.view.dataset:
        return Effect(page.view, WELCOMING, notice, opened=True, stored=True)
    return replace(
        open_dataset(replace(page, view=page.view.but(tab="explore")), id), notice=notice
    )


@PANEL.gesture
def start_again(page: Page) -> Adding:
    adding = page.ui_state.of(Adding)
    if adding.upload and page.rights.edits_data:
        page.workspace.uploads.discard(adding.upload)
    return Adding(replaces=adding.replaces, over=adding.over)


# Whoever has lost the right to add data must still be able to close the dialog.
@dialog.PANEL.gesture
def give_up(page: Page) -> UiState:
    start_again(page)
    return page.ui_state.holding(Dialog(), Adding())


@PANEL.callback(
    *(Output(f"adding-{id}", "children") for id in ("title", "body", "foot", "progress")),
    Output("adding-dialog", "size"),
    Output("adding-timer", "max_intervals"),
    Input("adding-timer", "n_intervals"),
)
def draw(page: Page, ticks: int | None) -> Drawn:
    page.rights.check_edits_data()
    adding = page.ui_state.of(Adding)
    title = "Add data"
    if adding.replaces:
        title = f"Replace “{page.workspace.catalogue.item(adding.replaces).name}”"
    title = f"Spread “{page.dataset.name}”" if adding.source else title
    if adding.upload is None:
        return title, _drop_zone(page), None, None, None, 0
    try:
        upload = upload_of(page)
        options = upload.order.options
        status = upload.status
    except Unavailable as error:
        # It is asked again, since the upload is still there.
        return title, no_update, no_update, _refusal(str(error)), no_update, (ticks or 0) + 1
    except UserError as error:
        return title, [_refusal(str(error)), *_drop_zone(page)], None, None, None, 0
    # While the file is read again, the last preview stays.
    body: Any = no_update
    if status.error:
        failed = preview.after_failure(upload.last_reading, options, adding)
        body = [_refusal(f"{status.error} {adding.warning}".strip()), *failed]
    elif status.reading:
        replaced = page.dataset.schema if adding.replaces == page.dataset.id else None
        body = preview.preview(status.reading, options, adding, replaced)
    elif upload.last_reading is None:
        body = [widgets.hint("A large file can take a minute.")]
    size = "xl" if upload.last_reading else None
    next_tick = (ticks or 0) + 1 if status.running else 0
    return title, body, _foot(page, adding, status), _progress(status), size, next_tick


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
    return html.Div([widgets.hint(f"{status.step}…"), bar])


def _foot(page: Page, adding: Adding, status: Status) -> list[Component]:
    if adding.replaces:
        who = widgets.hint(f"The present data can be brought back for {dialog.days_kept(page)}.")
    elif page.rights.user:
        gestures = map(does, (choose_uploads_audience, name_uploads_audience))
        who = sharing.chooser(adding.audience, adding.named, *gestures)
    else:
        who = widgets.hint(sharing.without_names(page))
    verb = "Replace the data" if adding.replaces else "Add and explore"
    naming = widgets.line(
        html.Span("Name"),
        controls.text_box("Dataset's name", adding.name, does(name_upload)),
        None if adding.source else button("Another file", does(start_again)),
        button(verb, does(accept_upload), "main", disabled=status.reading is None),
    )
    return [who, naming]
