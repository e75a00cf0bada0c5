"""The preview of an uploaded file: what was understood, with controls to correct it."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.changes import differences
from dashboard.ingest.formats.delimiters import DELIMITERS
from dashboard.ingest.options import Options
from dashboard.ingest.reading import Doubt, Reading, Source
from dashboard.model.schema import Schema
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import corrections, spreading
from dashboard.ui.data.columns import column_list, stored_column
from dashboard.ui.data.corrections import FileOption
from dashboard.ui.data.manage import YEAR_STARTS, notes_list, shape_phrase
from dashboard.ui.data.sheet import sheet
from dashboard.ui.data.upload import Adding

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


def preview(
    reading: Reading, options: Options, adding: Adding, replaced: Schema | None
) -> list[Component]:
    doubted = {doubt.text for doubt in reading.doubts}
    settled = reading.table.but(notes=[n for n in reading.table.notes if n not in doubted])
    changes = differences(replaced, reading.table) if replaced else []
    warnings = filter(None, [adding.warning, *changes[:_MAX_CHANGES]])
    doubts = [*(Doubt(text=text) for text in warnings), *reading.doubts]
    forget = button("Forget my corrections", does(corrections.forget_corrections), "link")
    long = (
        [spreading.choices(reading, options.spread)] if options.spread else spreading.offer(reading)
    )
    table_size = html.Strong(shape_phrase(reading.table), id="preview-shape")
    if adding.source:
        start = [] if options.spread else spreading.starter(reading, "plain")
        return [table_size, *long, *start, notes_list(reading.table)]
    parts = [widgets.line(table_size, forget if options != Options() else None), *long]
    if doubts:
        parts.append(_doubts(doubts))
    parts += [*_offered_weights(reading, options), sheet(reading.source)]
    if settled.notes or not doubts:
        parts.append(notes_list(settled))
    return parts + _controls(reading, options, adding)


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
    controls = _controls(last, options, adding) if last else [_file_options(None, options)]
    long = [spreading.choices(last, options.spread)] if options.spread else []
    if adding.source:
        return long
    reset = button("Forget my corrections", does(corrections.forget_corrections))
    return [*long, widgets.line(reset), *controls] if options != Options() else controls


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


def _file_options(reading: Reading | None, options: Options) -> Component:
    source = reading.source if reading else Source(format="text", encoding="", delimiter="")
    fields = []

    def add(label: str, option: FileOption, choices: dict[str, str], detected: str | None) -> None:
        value = str(getattr(options, option) or detected or "")
        known = choices if value in choices else {value: value or "Automatic"} | choices
        control = controls.choice(label, known, value, does(corrections.set_option, option=option))
        fields.append(widgets.field(label, control))

    if len(source.sheets) > 1:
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
