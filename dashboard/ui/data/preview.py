"""The preview of an uploaded file: what was understood, with controls to correct it."""

from collections.abc import Sequence
from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.cells import quoted
from dashboard.ingest.changes import differences, lost_columns
from dashboard.ingest.formats.delimiters import DELIMITERS
from dashboard.ingest.options import EVERY_COLUMN, Options
from dashboard.ingest.reading import Doubt, Reading, Source
from dashboard.model.phrases import counted, listed
from dashboard.store.dataset import Dataset
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import corrections, spreading, steps
from dashboard.ui.data.columns import column_list, stored_column
from dashboard.ui.data.corrections import FileOption
from dashboard.ui.data.manage import YEAR_STARTS, notes_list, shape_phrase
from dashboard.ui.data.sheet import sheet
from dashboard.ui.data.upload import Adding
from dashboard.ui.page import Page

_MAX_CHANGES = 20
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
    "mac-roman": "Western, old Mac",
    "cp850": "Western, DOS",
}


def preview(page: Page, reading: Reading, options: Options) -> list[Component]:
    adding = page.ui_state.of(Adding)
    old = page.dataset if adding.replaces == page.dataset.id else None
    table_size = html.Strong(shape_phrase(reading.table), id="preview-shape")
    doubts = [*(Doubt(text=text) for text in _changes(old, reading, adding)), *reading.doubts]
    # What stops the table from being stored comes first, and then what has a button.
    doubts.sort(key=lambda doubt: (not doubt.refuses, not doubt.flag))
    checks = [_doubts(doubts)] if doubts else []
    shown = {doubt.text for doubt in doubts}
    if old and adding.keep == "all rows":
        shown.update(old.schema.notes)
    notes = [note for note in reading.table.notes if note not in shown]
    settled = [notes_list(reading.table.but(notes=notes))] if notes or not shown else []
    column_steps = steps.section(page, reading, options)
    if adding.changes_steps:
        return [table_size, *_news(reading), *checks, column_steps, *settled]
    if adding.adds_rows:
        key = _key(reading, options, "added_key")
        return [
            *_news(reading),
            *checks,
            key,
            *([column_steps] if reading.refusal and options.has_steps else []),
            sheet(reading.source),
            *settled,
            _file_options(reading, options, is_added=True),
        ]
    long = (
        [spreading.choices(reading, options.spread)] if options.spread else spreading.offer(reading)
    )
    if adding.source:
        start = [] if options.spread else spreading.starter(reading, "plain")
        return [table_size, *long, *start, notes_list(reading.table)]
    forget = button("Forget my corrections", does(corrections.forget_corrections), "link")
    return [
        widgets.line(table_size, forget if options != options.only_steps() else None),
        *long,
        *_added_rows(old, adding),
        *checks,
        *_offered_weights(reading, options),
        column_steps,
        *([_key(reading, options, "key")] if options.key else []),
        sheet(reading.source),
        *settled,
        *_controls(reading, options, adding),
    ]


def _changes(old: Dataset | None, reading: Reading, adding: Adding) -> list[str]:
    if old is None:
        return []
    if adding.keep != "all rows":
        return differences(old.schema, reading.table)[:_MAX_CHANGES]
    losses = lost_columns(old.schema, reading.table)[:_MAX_CHANGES]
    return [f"With this change, {loss}. Saved views that use it will say so." for loss in losses]


def _news(reading: Reading) -> list[Component]:
    if not reading.news:
        return []
    first, *others = reading.news
    return [html.Div([html.Strong(first), *map(html.Div, others)], id="preview-news")]


def _added_rows(old: Dataset | None, adding: Adding) -> list[Component]:
    """Warn that a replacement drops the rows that were added."""
    if not (old and (added := old.provenance.added)):
        return []
    keeps = adding.keep == "added rows"
    rows, names = sum(part.rows for part in added), listed([quoted(part.name) for part in added])
    text = f"{counted(rows, 'row was', 'rows were')} added from {names}."
    text += " They are kept." if keeps else " Replacing the data drops them."
    keep = controls.tick_box("Keep the added rows", keeps, does(corrections.keep_added_rows))
    return [html.Div([html.P(text), keep], className="warning", id="added-rows")]


def _key(reading: Reading, options: Options, option: Literal["key", "added_key"]) -> Component:
    """Dropdowns for the columns by which newer rows replace older ones."""
    key: tuple[str, ...] = getattr(options, option)
    names = {c.name: c.name for c in reading.as_read.columns if not (c.derived or c.made_by)}
    choices = []
    for position, name in enumerate([*key, ""] if key != (EVERY_COLUMN,) else key):
        if position:
            listed_names = {"": "Nothing else" if name else "And…"} | names
        else:
            listed_names = {"": "Nothing: keep all rows", EVERY_COLUMN: "Every column"} | names
        change = does(corrections.set_key, option=option, position=position)
        label = f"Further key {position}" if position else "Key"
        choices.append(
            controls.choice(
                label,
                listed_names | ({name: name} if name not in listed_names else {}),
                name,
                change,
            )
        )
    lead = html.Span("A newer row replaces older ones with the same")
    return html.Div([lead, *choices], className="line wrapping key")


def _doubts(doubts: Sequence[Doubt]) -> Component:
    def item(doubt: Doubt) -> Component:
        fixes = (
            button(fix.label, does(corrections.apply_fix, doubt=doubt.text, label=fix.label))
            for fix in doubt.fixes
        )
        return html.Div([html.Span(doubt.text), *fixes], className="line wrapping")

    # Two columns can raise one doubt, and two buttons can't have one id.
    items = map(item, {doubt.text: doubt for doubt in doubts}.values())
    return html.Section([html.H3("Please check"), *items], id="doubts", tabIndex=0)


def after_failure(last: Reading | None, options: Options, adding: Adding) -> list[Component]:
    """The controls that may get the file read after all."""
    if adding.changes_steps:
        return []
    if adding.adds_rows:
        unkeyed = does(corrections.set_key, option="added_key", position=0, value="")
        keyless = (
            [widgets.line(button("Add them without a key", unkeyed))] if options.added_key else []
        )
        return [*keyless, _file_options(last, options, is_added=True)]
    controls = _controls(last, options, adding) if last else [_file_options(None, options)]
    long = [spreading.choices(last, options.spread)] if options.spread else []
    if adding.source:
        return long
    reset = button("Forget my corrections", does(corrections.forget_corrections))
    return [*long, widgets.line(reset), *controls] if options != options.only_steps() else controls


def _controls(reading: Reading, options: Options, adding: Adding) -> list[Component]:
    start = [] if options.spread else spreading.starter(reading)
    return [_file_options(reading, options), *start, *column_list(reading, options, adding)]


def _offered_weights(reading: Reading, options: Options) -> list[Component]:
    offers = [
        button(
            f"Weight the rows by “{stored.name}”",
            does(corrections.set_option, option="weight", value=c.name),
        )
        for c in reading.columns
        if (stored := stored_column(reading, options, c))
        and stored.name in reading.weight_candidates
    ]
    return [widgets.line(*offers)] if offers and reading.as_read.weight is None else []


def _file_options(reading: Reading | None, options: Options, is_added: bool = False) -> Component:
    """With `is_added`, those of the whole dataset are left out."""
    source = reading.source if reading else Source(format="text", encoding="", delimiter="")
    fields = []

    def add(label: str, option: FileOption, choices: dict[str, str], detected: str | None) -> None:
        value = str(getattr(options, option) or detected or "")
        known = choices if value in choices else {value: value or "Automatic"} | choices
        control = controls.choice(label, known, value, does(corrections.set_option, option=option))
        fields.append(widgets.field(label, control))

    if len(source.files) > 1:
        add("File shown above", "shown_file", {name: name for name in source.files}, source.file)
    if len(source.sheets) > 1 or options.all_sheets:
        stacking = does(corrections.set_option, option="all_sheets")
        fields.append(controls.tick_box("Stack all sheets", options.all_sheets, stacking))
    if len(source.sheets) > 1 and not options.all_sheets:
        add("Sheet", "sheet", {name: name for name in source.sheets}, source.sheet)
    if len(source.tables) > 1:
        tables = {str(number): words for number, words in enumerate(source.tables, 1)}
        add("Table", "table", tables, str(source.table))
    if source.encoding is not None:
        add("Encoding", "encoding", _ENCODINGS, source.encoding)
    if source.delimiter is not None:
        marks = {mark: name.title() for mark, name in (DELIMITERS | {" ": "space"}).items()}
        add("Separator", "delimiter", marks, source.delimiter if source.delimiter in marks else "")
    if source.format in ("text", "workbook"):
        as_read = options.header_row is None or (options.header_text and reading)
        row = source.header_row if as_read else options.header_row
        box = controls.text_box(
            "Header row", "" if row is None else str(row), does(corrections.set_header_row)
        )
        fields.append(widgets.field("Header row (0 for none)", box))
    add("If unclear, decimals are", "decimal", {"": "Not chosen", ".": "1.5", ",": "1,5"}, None)
    orders = {"": "Not chosen", "dmy": "Day first", "mdy": "Month first"}
    add("If unclear, dates are", "date_order", orders, None)
    if is_added:
        return html.Div(fields, className="file-options")
    if reading and any(column.kind == "date" for column in reading.as_read.columns):
        add("The year starts in", "year_start", YEAR_STARTS, None)
    if reading:
        stored = {c.name: stored_column(reading, options, c) for c in reading.columns}
        numbers = {name: c.name for name, c in stored.items() if c and c.kind == "number"}
        weight = reading.as_read.weight
        # The file itself may have named it.
        in_use = (name for name, shown in numbers.items() if weight and shown == weight.column)
        add("Weight", "weight", {"": "None"} | numbers, next(in_use, None))
        if weight:
            kinds = {"frequency": "A number of cases", "survey": "A survey weight"}
            add("The weight is", "weight_kind", kinds, weight.kind)
    join = does(corrections.set_option, option="join_case")
    fields.append(controls.tick_box("Join “yes” with “Yes”", options.join_case, join))
    return html.Div(fields, className="file-options")
