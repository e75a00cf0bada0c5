"""The table of questions by columns. Only the lines in sight are painted, so it can be long."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Annotated, Any

import dash_ag_grid as dag
from dash import ALL, Input, Output, State, html
from dash.development.base_component import Component
from pydantic import Field

from dashboard.analysis.tables.blocks import SHOWING, Block, Line
from dashboard.analysis.tables.items import Row
from dashboard.analysis.tables.table import BannerTable
from dashboard.cards.tables import QuestionsCard
from dashboard.layout.labels import text_width
from dashboard.model import edits
from dashboard.model.phrases import amount
from dashboard.model.view import Condition, View, links
from dashboard.ui import controls, widgets
from dashboard.ui.controls import does
from dashboard.ui.dialog import board_button
from dashboard.ui.offers import offer_buttons
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.tables.choosing import pinned, set_table

_LINE = 25
_HEAD = 84
_BANNER_HEAD = 26
"""The part of the head's height that names the banners."""
_LABELS = 320
_GRID = {"table": ALL}

PANEL = Panel("table", lambda page: (page.view.but(selection=()), page.viewport))
PANEL.clientside_callback(
    "tableCell", Input(_GRID, "cellClicked"), State(_GRID, "rowData"), State(_GRID, "columnDefs")
)


def layout() -> Component:
    head = [
        html.H2("Table", id="table-title"),
        html.Div(id="table-cells"),
        widgets.menu("Options", "table-options"),
        board_button("questions"),
        widgets.download("Excel", "questions.xlsx"),
        widgets.download("PowerPoint", "slides.pptx"),
    ]
    return PANEL.card(head, html.Div(id="table"), widgets.hint("", id="table-notes"))


@PANEL.gesture
def open_cell(page: Page, rule: Annotated[list[Condition], Field(min_length=1)]) -> View:
    """Open a cell's rows as a selection, so that the table is the same on coming back."""
    names = list(dict.fromkeys(page.schema.column(c.dimension).name for c in rule))
    view = edits.set_axes(pinned(page), names)
    return edits.set_colour(view, names[0]).but(selection=rule, tab=view.tables.opens)


@PANEL.callback(
    *(Output(f"table{id}", "children") for id in ("-title", "-cells", "-options", "", "-notes"))
)
def draw(page: Page) -> Drawn:
    card = QuestionsCard(page.query)
    wanted = page.view.tables
    table = card.table
    picture = card.picture(page.viewport.chart(0))
    choices = {
        str(key): text for key, text in SHOWING.items() if key != "outcome" or page.view.outcome
    }
    cells = controls.choice("Cells show", choices, table.cells, does(set_table, part="cells"))
    if not card.blocks:
        empty = "No rows match." if table.questions else "Choose rows, or all questions."
        return picture.title, cells, _options(page), widgets.hint(empty), ""
    notes = [
        " ".join(picture.notes),
        *offer_buttons(table.measurement, "table"),
        f" Click a cell to open its rows in {wanted.opens.title()}.",
    ]
    return picture.title, cells, _options(page), _grid(page, table, card.blocks), notes


def _options(page: Page) -> list[Component]:
    wanted = page.view.tables
    tops = {"": "Two", "1": "One", "3": "Three", "4": "Four"}
    tabs = {"explore": "Explore", "records": "Records"}
    top = controls.choice(
        "Steps in a net", tops, str(wanted.top or ""), does(set_table, part="top")
    )
    opens = controls.choice("A click opens", tabs, wanted.opens, does(set_table, part="opens"))
    return [
        controls.tick_box(
            "Allow for many comparisons", wanted.corrected, does(set_table, part="corrected")
        ),
        controls.tick_box(
            "Each item of a grid in full",
            wanted.items_in_full,
            does(set_table, part="items_in_full"),
        ),
        widgets.field("Steps in a scale's top and bottom", top),
        widgets.field("A click on a cell opens", opens),
    ]


def _grid(page: Page, table: BannerTable, blocks: Sequence[Block]) -> Component:
    rows = [row for block in blocks for row in _rows(table, block, page.viewport.width - 60)]
    height = min(
        sum(row.get("height", _LINE) for row in rows) + _HEAD + 18,
        max(320, page.viewport.height - 230),
    )
    # A grid with a new id starts at its top, with the new columns.
    layout_link = links.encode(
        page.view.but(tables=page.view.tables.but(cells=None, corrected=True, charted=""))
    )
    grid: Component = dag.AgGrid(
        id={"table": hashlib.sha256(layout_link.encode()).hexdigest()[:16]},
        rowData=rows,
        columnDefs=_columns(table, blocks, page.viewport.width),
        defaultColDef={"sortable": False, "cellDataType": False, "suppressMovable": True},
        dashGridOptions={
            **widgets.TAB_LEAVES_GRID,
            "headerHeight": _HEAD - _BANNER_HEAD,
            "groupHeaderHeight": _BANNER_HEAD,
            "getRowHeight": {"function": f"params.data.height || {_LINE}"},
            "isFullWidthRow": {"function": "params.rowNode.data.role === 'title'"},
            "fullWidthCellRenderer": "TableTitle",
            "getRowClass": {"function": "params.data.role"},
            "tooltipShowDelay": 150,
            "tooltipSwitchShowDelay": 0,
            "animateRows": False,
        },
        eventListeners={"cellKeyDown": ["tableKey(params)"]},
        style={"height": f"{height:.0f}px"},
    )
    return grid


def _columns(table: BannerTable, blocks: Sequence[Block], room: float) -> list[dict[str, Any]]:
    texts = [line.label for block in blocks for line in block.lines if line.role != "heading"]
    first = min(_LABELS, room // 3, 44 + text_width(max(texts, key=len), 14))
    width = max(84, min(130, (room - first - 46) // len(table.headings)))
    labels = {
        "colId": "label",
        "field": "label",
        "headerName": "",
        "pinned": "left",
        "tooltipField": "label",
    }
    sized = labels | {"width": first, "cellClass": "label"}
    groups: list[dict[str, Any]] = [{"headerName": "", "children": [sized]}]
    headings = table.headings
    for banner, indices in groupby(range(len(headings)), lambda index: headings[index].banner):
        columns = [_column(table, index, width) for index in indices]
        columns[0] |= {"cellClass": "first", "headerClass": "first"}
        title = table.query.schema.title(banner)
        groups.append(
            {
                "headerName": title,
                "headerTooltip": banner,
                "headerClass": "first",
                "children": columns,
            }
        )
    return groups


def _column(table: BannerTable, index: int, width: float) -> dict[str, Any]:
    heading = table.headings[index]
    return {
        # The grid numbers its groups, and would rename a column that has such an id.
        "colId": f"c{index}",
        "headerName": heading.label,
        "headerTooltip": heading.label,
        "headerComponent": "TableHeading",
        "context": {
            "index": index,
            "letter": heading.letter,
            "gap": table.letter_gap,
            "rule": [condition.model_dump() for condition in heading.rule],
        },
        "width": width,
        "cellRenderer": "TableCell",
        "tooltipValueGetter": {"function": "tableTip(params)"},
    }


def _rows(table: BannerTable, block: Block, room: float) -> Iterator[dict[str, Any]]:
    lines = min(4, 1 + int(text_width(f"{block.title} {block.note}", 14) // room))
    yield {"role": "title", "label": block.title, "note": block.note, "height": 16 + 18 * lines}
    for line in block.lines:
        if line.role == "heading":
            yield {"role": "title", "label": "", "note": line.label}
        else:
            details = _details(table, line)
            yield {"role": line.role, "label": line.label, "texts": line.texts} | details


def _details(table: BannerTable, line: Line) -> dict[str, Any]:
    """What assets/tables.js makes a cell and its sentence of."""
    details: dict[str, Any] = {}
    if line.small is not None and line.small.any():
        details["small"] = line.small.tolist()
    if line.row is None:
        return details
    row = table.rows[line.row]
    details["rule"] = [row.condition.model_dump()]
    if line.tones is None:
        return details
    # The sentence of an index gives the share behind it.
    form = "share" if line.form == "index" else line.form
    figure = replace(line, values=table.figures.values[line.row], form=form)
    if line.form == "index":
        details["figures"] = figure.texts
    lows = map(figure.text, table.figures.low[line.row].tolist())
    highs = map(figure.text, table.figures.high[line.row].tolist())
    return details | {
        "what": _what(table, row),
        "letters": line.letters,
        "tones": line.tones.tolist(),
        "ranges": [f"{a} to {b}" if a != "–" else "" for a, b in zip(lows, highs, strict=True)],
        "bases": [amount(round(base)) for base in table.bases.base[line.row].tolist()],
    }


def _what(table: BannerTable, row: Row) -> str:
    """What a row's cells give, within a sentence."""
    if table.measurement:
        outcome = re.sub("^The ", "the ", table.measurement.title)
        return f"{outcome} for “{row.label}”" if row.is_share else outcome
    if row.is_share:
        return f"the share of “{row.label}”"
    return "the Net Promoter Score" if row.kind == "nps" else "the mean"
