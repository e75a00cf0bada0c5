"""Add data: from a dropped file, through a preview, to a stored dataset."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, dcc, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.following import follow
from dashboard.ingest.formats.containers import READABLE
from dashboard.ingest.options import Options
from dashboard.ingest.stacking.files import chronological
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.rights import Sharing
from dashboard.store.dataset import Feed, name_of_files
from dashboard.store.followers import check_takes_rows
from dashboard.store.uploads import Status
from dashboard.ui import controls, dialog, sharing, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import preview
from dashboard.ui.data.upload import (
    PANEL,
    Adding,
    Uploaded,
    begin_reading,
    changed_dataset,
    discard_uploads,
    upload_of,
)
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
def file_uploaded(page: Page, upload: str, file: str, others: tuple[Uploaded, ...] = ()) -> UiState:
    """Start reading an upload, and the `others` that were dropped with it."""
    adding = start_again(page)
    catalogue = page.workspace.catalogue
    dropped = [Uploaded(upload=upload, file=file), *others]
    files = [dropped[index] for index in chronological([f.file for f in dropped])]
    if old := changed_dataset(page, adding):
        name, options = old.name, catalogue.options(old.id)
        if adding.keep == "all rows":
            check_takes_rows(catalogue, old)
            options = options.for_added_file()
        else:
            options = options.but(shows=())
    else:
        taken = {entry.name for entry in catalogue.entries()}
        name, options = free_name(name_of_files([f.file for f in files]), taken), Options()
    adding = adding.but(upload=upload, files=files, name=name)
    begin_reading(page, adding, options)
    return page.ui_state.holding(Dialog(name="add"), adding)


@PANEL.gesture
def rows_uploaded(page: Page, upload: str, file: str, others: tuple[Uploaded, ...] = ()) -> UiState:
    """Start adding these files to the open dataset."""
    start_again(page)
    adding = Adding(replaces=page.dataset.id, over=page.dataset.version, keep="all rows")
    return file_uploaded(
        replace(page, ui_state=page.ui_state.holding(adding)), upload, file, others
    )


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
    if status.reading.refusal:
        raise UserError(status.reading.refusal)
    if adding.source and not order.options.spread:
        raise UserError("Choose how to spread it first.")
    options = (status.reading.options or order.options).but(shown_file="")
    id = _store(page, adding, upload.table(order.attempt), options)
    discard_uploads(page, adding)
    notice = ""
    if adding.replaces:
        notes = page.workspace.catalogue.erase_if_damaged(adding.over)
        done = "The steps are saved." if adding.changes_steps else "The data is replaced."
        notice = " ".join(
            [next(iter(status.reading.news), done), *notes, *follow(page.workspace, id)]
        )
    if id == page.view.dataset:
        return Effect(page.view, WELCOMING, notice, opened=True, stored=True)
    return replace(
        open_dataset(replace(page, view=page.view.but(tab="explore", board="")), id), notice=notice
    )


def _store(page: Page, adding: Adding, table: Path, options: Options) -> str:
    catalogue = page.workspace.catalogue
    feed, as_of, shared = None, None, None
    if adding.source:
        source = catalogue.open_whole(adding.source)
        feed, as_of = Feed(dataset=source.id), source.as_of
    if adding.keep == "all rows" and (old := changed_dataset(page, adding)):
        options, feed = catalogue.options(old.id).after_adding(options), catalogue.feed(old.id)
        as_of = None if adding.files else old.as_of
    if page.rights.user and not adding.replaces:
        visible_to = sharing.visible_to(adding.audience, adding.named)
        shared = Sharing(page.rights.name).changed(visible_to=visible_to)
    return catalogue.store(
        table, adding.name, options, adding.replaces, adding.over, feed, as_of, shared
    )


@PANEL.gesture
def start_again(page: Page) -> Adding:
    adding = page.ui_state.of(Adding)
    discard_uploads(page, adding)
    return Adding(replaces=adding.replaces, over=adding.over, keep=adding.keep)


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
    title = _title(page, adding)
    if adding.upload is None:
        return title, _drop_zone(page), None, None, None, 0
    try:
        upload = upload_of(page)
        options = upload.order.options
        status = upload.status
        if status.is_cut_off:
            begin_reading(page, adding, options)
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
        body = [_refusal(status.error), *failed]
    elif status.reading:
        body = preview.preview(page, status.reading, options)
    elif upload.last_reading is None:
        body = [widgets.hint("A large file can take a minute.")]
    size = "xl" if upload.last_reading else None
    next_tick = (ticks or 0) + 1 if status.running else 0
    return title, body, _foot(page, adding, status), _progress(status), size, next_tick


def _title(page: Page, adding: Adding) -> str:
    if not adding.replaces:
        return f"Spread “{page.dataset.name}”" if adding.source else "Add data"
    name = page.workspace.catalogue.item(adding.replaces).name
    if adding.keep != "all rows":
        return f"Replace “{name}”"
    return f"Steps of “{name}”" if adding.upload and not adding.files else f"Add rows to “{name}”"


def _drop_zone(page: Page) -> list[Component]:
    limit = page.workspace.settings.max_upload_mb
    words = [widgets.icon("upload"), html.Strong("Drop a file here, or choose one")]
    where = attributes(data_upload=does(file_uploaded), data_limit=limit * 1e6, data_several="true")
    return [
        button(words, None, "drop-zone", **where),
        widgets.hint(
            f"{READABLE}, also zipped, up to {limit:,g} MB. "
            "Several files become one table. You see a preview first."
        ),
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
    is_ready = status.reading is not None and not status.reading.refusal
    accept = button(_verb(adding), does(accept_upload), "main", disabled=not is_ready)
    again = button("Another file", does(start_again)) if adding.files else None
    if adding.keep == "all rows":
        return [widgets.line(html.Div(who, className="control"), again, accept)]
    name = controls.text_box("Dataset's name", adding.name, does(name_upload))
    return [who, widgets.line(html.Span("Name"), name, again, accept)]


def _verb(adding: Adding) -> str:
    if adding.keep == "all rows":
        return "Add the rows" if adding.files else "Save the steps"
    return "Replace the data" if adding.replaces else "Add and explore"
