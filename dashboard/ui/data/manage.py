"""About the open dataset: how it was read, and who sees it, and changing or deleting it."""

from dataclasses import replace

from dash import Output, html
from dash.development.base_component import Component

from dashboard.ingest.deriving.describing import described_steps
from dashboard.model.dimensions.natural_order import MONTHS
from dashboard.model.phrases import counted
from dashboard.model.rights import Rights
from dashboard.model.schema import Schema
from dashboard.store.dataset import Dataset
from dashboard.store.lookup_sources import narrower_audience
from dashboard.store.slicing import why_closed
from dashboard.ui import controls, dialog, removed, sharing, widgets
from dashboard.ui.boards.making import make_button
from dashboard.ui.controls import button, does
from dashboard.ui.data import steps
from dashboard.ui.data.spreading import spread_dataset
from dashboard.ui.data.upload import Adding
from dashboard.ui.dialog import Dialog
from dashboard.ui.header import open_dataset
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.widgets import attributes

PANEL = Panel("manage", lambda page: page.ui_state.of(Dialog), guard=Rights.check_edits_data)
YEAR_STARTS = {str(number): name for number, name in enumerate(MONTHS, 1)}


def layout() -> Component:
    return dialog.layout(PANEL)


@PANEL.gesture
def rename_dataset(page: Page, dataset: str, name: str) -> Effect:
    page.workspace.catalogue.rename(dataset, name)
    return Effect(ui_state=Dialog(), stored=True)


@PANEL.gesture
def replace_dataset(page: Page) -> UiState:
    dataset = _subject(page)
    adding = Adding(replaces=dataset.id, over=dataset.version)
    return page.ui_state.holding(Dialog(name="add"), adding)


@PANEL.gesture
def start_year(page: Page, dataset: str, value: int) -> Effect:
    if dataset == page.dataset.id and value != page.dataset.schema.year_start:
        page.dataset.check_sound()
        page.workspace.start_year(page.dataset, value)
    return Effect(stored=True, opened=True)


@PANEL.gesture
def choose_audience(page: Page, dataset: str, value: sharing.Audience) -> Effect:
    if value != "named" or page.dataset.sharing.is_open:
        page.workspace.catalogue.share(dataset, sharing.visible_to(value, ""))
    return Effect(ui_state=Dialog(name="manage", asking=value), stored=True)


@PANEL.gesture
def name_audience(page: Page, dataset: str, value: str) -> Effect:
    page.workspace.catalogue.share(dataset, sharing.visible_to("named", value))
    return Effect(stored=True)


@PANEL.gesture
def delete_dataset(page: Page, dataset: str, for_good: bool = False) -> Effect:
    """Delete or erase a dataset. A repeat finds another dataset open, and does nothing."""
    catalogue = page.workspace.catalogue
    subject = _subject(page)
    if dataset != subject.id:
        return Effect()
    name = subject.name
    if for_good:
        catalogue.erase(catalogue.item(dataset).version)
        notice = f"Erased “{name}” for good."
    else:
        catalogue.delete(dataset)
        notice = f"Deleted “{name}”. To bring it back, choose “{removed.TITLE}” among the datasets."
    if dataset != page.dataset.id:
        return Effect(ui_state=Dialog(), notice=notice, stored=True)
    return replace(open_dataset(page, catalogue.default), notice=notice)


def _subject(page: Page) -> Dataset:
    """The dataset that the dialog is about: the open one, or one that is too damaged to open."""
    damaged = page.ui_state.of(Dialog).damaged
    return page.workspace.catalogue.open(damaged) if damaged else page.dataset


def shape_phrase(schema: Schema) -> str:
    columns = sum(not column.derived for column in schema.columns)
    return f"{counted(schema.rows, 'row')} and {counted(columns, 'column')}"


def notes_list(schema: Schema) -> Component:
    if not schema.notes:
        return widgets.hint("Nothing had to be guessed or left out.")
    return html.Ul([html.Li(note) for note in schema.notes], className="notes", tabIndex=0)


@PANEL.callback(Output("manage-title", "children"), Output("manage-body", "children"))
def draw(page: Page) -> Drawn:
    dataset = _subject(page)
    may_change = dataset.origin == "stored" and page.rights.edits_data
    may_change = may_change and page.rights.owns(dataset.sharing.owner) and not dataset.plan
    if page.ui_state.of(Dialog).damaged:
        return dataset.name, _ways_out(page, dataset, may_change)
    body: list[Component] = [html.Strong(shape_phrase(dataset.schema))]
    if not dataset.plan:
        body.append(notes_list(dataset.schema))
    if page.rights.saves_views:
        body.append(widgets.line(make_button(dataset.id, "main")))
    body += _steps(page, may_change)
    body += _audience(page, may_change)
    if may_change:
        body += _changes(page)
    is_spreadable = not (dataset.schema.remote or dataset.origin == "file" or dataset.plan)
    if page.rights.edits_data and is_spreadable:
        why = "One row for each customer, and a column for each period, as a new dataset"
        body.append(widgets.line(button("Spread a long table…", does(spread_dataset), title=why)))
    body += removed.way_in(page)
    return dataset.name, body


def _steps(page: Page, may_change: bool) -> list[Component]:
    dataset = page.dataset
    if dataset.origin != "stored" or dataset.schema.remote or dataset.plan:
        return []
    catalogue = page.workspace.catalogue
    options, feed = catalogue.options(dataset.id), catalogue.feed(dataset.id)
    described = described_steps(dataset.provenance.parts, options)
    has_changeable = bool(options.has_steps or dataset.provenance.added)
    parts: list[Component] = []
    if len(described) > 1 or has_changeable:
        items = [html.Li(steps.sentence(step)) for step in steps.condensed(described)]
        parts.append(html.Ol(items, className="steps", **attributes(aria_label="Steps")))
    if page.rights.user:
        parts.append(widgets.hint(narrower_audience(catalogue, options, feed)))
    if not may_change:
        return parts
    limit = page.workspace.settings.max_upload_mb * 1e6
    upload = attributes(data_upload=does("rows_uploaded"), data_limit=limit, data_several="true")
    takes_rows = not (options.spread or (feed and feed.dataset))
    buttons = [
        button("Add rows…", None, title="From next month's file, say", **upload)
        if takes_rows
        else None,
        button("Look up columns…", does(steps.change_steps, then="lookup")),
        button("Add a column…", does(steps.change_steps, then="formula")),
        button("Change the steps…", does(steps.change_steps)) if has_changeable else None,
    ]
    return [*parts, html.Div(buttons, className="line wrapping")]


def _ways_out(page: Page, dataset: Dataset, may_change: bool) -> list[Component]:
    damage = html.P("Its file is missing or damaged.", className="refusal", role="alert")
    restoring = (
        "An administrator can mend it from a backup, with “parsets restore”. "
        "Mending or replacing it keeps its saved views and links."
    )
    if not may_change:
        who = f"Its owner, {dataset.sharing.owner}," if dataset.sharing.owner else "An editor"
        return [damage, widgets.hint(f"{who} can replace it. {restoring}")]
    changes = _replacing_and_deleting(page, dataset)
    return [damage, widgets.hint(restoring), *changes, *removed.way_in(page)]


def _audience(page: Page, may_change: bool) -> list[Component]:
    current = page.dataset.sharing
    id = page.dataset.id
    sentences = [sharing.who_opens(page, "it, its links, its boards and its saved views")]
    if not (may_change and page.rights.user):
        if page.dataset.plan:
            sentences = ["You see the part of it that is shared with you."]
        if current.owner and page.rights.user:
            sentences.append(f"It belongs to {current.owner}.")
        return [widgets.hint(" ".join(sentences))]
    if not current.owner:
        sentences.append("All editors can change it. If you hide it, it becomes yours.")
    audience = sharing.audience_of(current)
    chooser = sharing.chooser(
        "named" if audience == "owner" and page.ui_state.of(Dialog).asking == "named" else audience,
        ", ".join(current.visible_to),
        *(does(gesture, dataset=id) for gesture in (choose_audience, name_audience)),
    )
    if restriction := page.dataset.restriction:
        cause = why_closed(restriction, page.dataset.schema)
        sentences.append(f"{cause} It is closed to them." if cause else "They get only part of it.")
    label = "Limit rows, columns or small groups…"
    limiting = button(label, does(dialog.open_dialog, name="rules"))
    return [chooser, widgets.hint(" ".join(sentences)), widgets.line(limiting)]


def _changes(page: Page) -> list[Component]:
    id = page.dataset.id
    name = page.dataset.name
    rename = does(rename_dataset, dataset=id)
    schema = page.dataset.schema
    starting = does(start_year, dataset=id)
    dated = any(column.kind == "date" for column in schema.columns)
    year = controls.choice("The year starts in", YEAR_STARTS, str(schema.year_start), starting)
    return [
        controls.form(rename, "Rename", controls.form_box(rename, "name", "Dataset's name", name)),
        *([widgets.field("The year starts in", year)] if dated else []),
        *_replacing_and_deleting(page, page.dataset),
    ]


def _replacing_and_deleting(page: Page, dataset: Dataset) -> list[Component]:
    id = dataset.id
    name = dataset.name
    delete = button("Delete…", does(dialog.ask_first, about=id), "danger")
    return [
        widgets.line(button("Replace with a newer file…", does(replace_dataset)), delete),
        *dialog.question(
            page,
            id,
            f"Delete “{name}” for everyone? It can be brought back for {dialog.days_kept(page)}, "
            "unless you erase it for good.",
            button("Delete", does(delete_dataset, dataset=id), "danger"),
            button("Erase for good", does(delete_dataset, dataset=id, for_good=True), "danger"),
        ),
    ]
