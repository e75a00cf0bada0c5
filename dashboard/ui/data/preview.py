"""The preview of an uploaded file: what was understood, with controls to correct it."""

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.formats.delimiters import DELIMITERS
from dashboard.ingest.options import Options
from dashboard.ingest.reading import FileColumn, Reading, Source
from dashboard.model.phrases import amount, counted
from dashboard.model.schema import Column
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import corrections
from dashboard.ui.data.corrections import FileOption
from dashboard.ui.data.manage import notes_list, shape_phrase
from dashboard.ui.data.upload import Adding
from dashboard.ui.widgets import attributes

_COLUMNS_A_PAGE = 25
_KINDS = {
    "category": "Categories",
    "number": "Numbers",
    "date": "Dates",
    "multi": "Multi-select",
    "text": "Free text",
}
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


def preview(reading: Reading, options: Options, adding: Adding) -> list[Component]:
    return [
        html.Strong(shape_phrase(reading.table), id="preview-shape"),
        notes_list(reading.table),
        *_offered_weights(reading, options),
        *_controls(reading, options, adding),
    ]


def after_failure(last: Reading | None, options: Options, adding: Adding) -> list[Component]:
    """The controls that may get the file read after all."""
    controls = _controls(last, options, adding) if last else [_file_options(None, options)]
    reset = button("Forget my corrections", does(corrections.forget_corrections))
    return [widgets.line(reset), *controls] if options != Options() else controls


def _controls(reading: Reading, options: Options, adding: Adding) -> list[Component]:
    return [_file_options(reading, options), *_columns(reading, options, adding)]


def _stored(reading: Reading, options: Options, column: FileColumn) -> Column | None:
    edit = options.edit(column.name)
    return None if edit.drop else reading.table.by_name.get(edit.name or column.name)


def _offered_weights(reading: Reading, options: Options) -> list[Component]:
    offers = [
        button(
            f"Weight the rows by “{stored.name}”",
            does(corrections.set_option, option="weight", value=c.name),
        )
        for c in reading.columns
        if (stored := _stored(reading, options, c)) and stored.name in reading.weight_candidates
    ]
    return [widgets.line(*offers)] if offers and options.weight is None else []


def _file_options(reading: Reading | None, options: Options) -> Component:
    source = reading.source if reading else Source(format="text", encoding="", delimiter="")
    fields = []

    def add(label: str, option: FileOption, choices: dict[str, str], found: str | None) -> None:
        value = getattr(options, option) or found or ""
        known = choices if value in choices else {value: value or "Automatic"} | choices
        control = controls.choice(label, known, value, does(corrections.set_option, option=option))
        fields.append(widgets.field(label, control))

    if len(source.sheets) > 1:
        add("Sheet", "sheet", {sheet: sheet for sheet in source.sheets}, source.sheet)
    if source.encoding is not None:
        add("Encoding", "encoding", _ENCODINGS, source.encoding)
    if source.delimiter is not None:
        marks = {mark: name.title() for mark, name in (DELIMITERS | {" ": "space"}).items()}
        add("Separator", "delimiter", marks, source.delimiter if source.delimiter in marks else "")
    if source.format in ("text", "workbook"):
        row = source.header_row if options.header_row is None else options.header_row
        box = controls.text_box(
            "Header row", "" if row is None else str(row), does(corrections.set_header_row)
        )
        fields.append(widgets.field("Header row (0 for none)", box))
    add("If unclear, decimals are", "decimal", {"": "Not chosen", ".": "1.5", ",": "1,5"}, None)
    orders = {"": "Not chosen", "dmy": "Day first", "mdy": "Month first"}
    add("If unclear, dates are", "date_order", orders, None)
    if reading:
        stored = {c.name: _stored(reading, options, c) for c in reading.columns}
        numbers = {name: c.name for name, c in stored.items() if c and c.kind == "number"}
        add("Weight", "weight", {"": "None"} | numbers, None)
        if weight := reading.table.weight:
            kinds = {"frequency": "A number of cases", "survey": "A survey weight"}
            add("The weight is", "weight_kind", kinds, weight.kind)
    join = does(corrections.set_option, option="join_case")
    fields.append(controls.tick_box("Join “yes” with “Yes”", options.join_case, join))
    return html.Div(fields, className="file-options")


def _columns(reading: Reading, options: Options, adding: Adding) -> list[Component]:
    found = [c for c in reading.columns if adding.search.casefold() in c.name.casefold()]
    first = adding.first_column if adding.first_column < len(found) else 0
    last, rows = min(len(found), first + _COLUMNS_A_PAGE), []
    for column in found[first:last]:
        rows.append(_column(column, _stored(reading, options, column), options))
        if column.name == adding.relabelling:
            rows.append(html.Tr(html.Td(_labels(column, options), colSpan=6)))
    turn = corrections.turn_columns
    codebook = attributes(data_upload=does(corrections.codebook_uploaded))
    tools = [
        button(
            "Labels from a codebook…",
            None,
            title="A file of value, label or of column, value, label",
            **codebook,
        )
    ]
    if len(reading.columns) > _COLUMNS_A_PAGE:
        tools += [
            controls.text_box(
                "Find a column",
                adding.search,
                does(corrections.search_columns),
                placeholder="Find a column",
            ),
            controls.icon_button(
                "chevron-left",
                "Earlier columns",
                does(turn, by=-_COLUMNS_A_PAGE, count=len(found)),
                disabled=not first,
            ),
            html.Span(f"{min(last, first + 1)} to {last} of {len(found)}", className="count"),
            controls.icon_button(
                "chevron-right",
                "Later columns",
                does(turn, by=_COLUMNS_A_PAGE, count=len(found)),
                disabled=last == len(found),
            ),
        ]
    head = html.Tr(
        [
            html.Th(text)
            for text in ("Keep", "Column", "Holds", "Commonest values", "Missing", "Labels")
        ]
    )
    return [
        widgets.line(*tools),
        html.Table([html.Thead(head), html.Tbody(rows)], className="columns"),
    ]


def _column(column: FileColumn, stored: Column | None, options: Options) -> Component:
    name, edit = column.name, options.edit(column.name)

    def change(part: str) -> str:
        return does(corrections.change_column, column=name, part=part)

    kind, examples = edit.kind or (stored.kind if stored else "text"), " · ".join(column.examples)
    toggle = does(corrections.show_labels, column=name)
    rename = f"Rename {counted(len(column.labels), 'label')}"
    cells = [
        controls.tick_box(f"Keep {name}", not edit.drop, change("keep"), visible=False),
        controls.text_box(f"Name of {name}", edit.name or name, change("name"), disabled=edit.drop),
        None if edit.drop else controls.choice(f"Type of {name}", _KINDS, kind, change("kind")),
        html.Span(examples, title=examples, className="name"),
        amount(stored.missing) if stored else None,
        button(rename, toggle, "link") if column.labels and not edit.drop else None,
    ]
    return html.Tr([html.Td(cell) for cell in cells])


def _labels(column: FileColumn, options: Options) -> Component:
    renamed = dict(options.edit(column.name).labels)
    boxes = [
        widgets.field(
            label,
            controls.text_box(
                f"New label for {label}",
                renamed.get(label, label),
                does(corrections.change_label, column=column.name, label=label),
            ),
        )
        for label in column.labels
    ]
    return html.Div(boxes, className="file-options")
