"""The preview's list of columns: how each is read, and its name and labels."""

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.options import Options
from dashboard.ingest.reading import FileColumn, Reading
from dashboard.model.phrases import amount, counted
from dashboard.model.schema import Column
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data import corrections
from dashboard.ui.data.upload import Adding
from dashboard.ui.widgets import attributes

_COLUMNS_A_PAGE = 25
_HEADINGS = ("Keep", "Column", "Holds", "Commonest values", "Missing", "Fill down", "Labels")
_KINDS = {
    "category": "Categories",
    "code": "Codes",
    "number": "Numbers",
    "date": "Dates",
    "multi": "Multi-select",
    "text": "Free text",
}


def stored_column(reading: Reading, options: Options, column: FileColumn) -> Column | None:
    edit = options.edit(column.name)
    return None if edit.drop else reading.as_read.by_name.get(edit.name or column.name)


def column_list(reading: Reading, options: Options, adding: Adding) -> list[Component]:
    matching = [c for c in reading.columns if adding.search.casefold() in c.name.casefold()]
    first = adding.first_column if adding.first_column < len(matching) else 0
    last = min(len(matching), first + _COLUMNS_A_PAGE)
    rows = []
    for column in matching[first:last]:
        rows.append(_column(column, stored_column(reading, options, column), options))
        if column.name == adding.relabelling:
            rows.append(html.Tr(html.Td(_labels(column, options), colSpan=len(_HEADINGS))))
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
                does(turn, by=-_COLUMNS_A_PAGE, count=len(matching)),
                disabled=not first,
            ),
            html.Span(f"{min(last, first + 1)} to {last} of {len(matching)}", className="count"),
            controls.icon_button(
                "chevron-right",
                "Later columns",
                does(turn, by=_COLUMNS_A_PAGE, count=len(matching)),
                disabled=last == len(matching),
            ),
        ]
    head = html.Tr([html.Th(text) for text in _HEADINGS])
    return [
        widgets.line(*tools),
        html.Table([html.Thead(head), html.Tbody(rows)], className="columns"),
    ]


def _column(column: FileColumn, stored: Column | None, options: Options) -> Component:
    name = column.name
    edit = options.edit(column.name)

    def change(part: str) -> str:
        return does(corrections.change_column, column=name, part=part)

    kind = edit.kind or column.kind or "text"
    examples = " · ".join(column.examples)
    toggle = does(corrections.show_labels, column=name)
    rename = f"Rename {counted(len(column.labels), 'label')}"
    cells = [
        controls.tick_box(f"Keep {name}", not edit.drop, change("keep"), visible=False),
        controls.text_box(f"Name of {name}", edit.name or name, change("name"), disabled=edit.drop),
        None if edit.drop else controls.choice(f"Type of {name}", _KINDS, kind, change("kind")),
        html.Span(examples, title=examples, className="name"),
        amount(stored.missing) if stored else None,
        controls.tick_box(f"Fill down {name}", column.filled, change("fill_down"), visible=False)
        if stored and (stored.missing or column.filled)
        else None,
        button(rename, toggle, "link") if column.labels and not edit.drop else None,
    ]
    return html.Tr([html.Td(cell) for cell in cells], title=column.why and f"Read as {column.why}")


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
