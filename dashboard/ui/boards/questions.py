"""The table of questions in a tile, as one plain table for each question and banner."""

from collections.abc import Sequence
from itertools import groupby

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.tables.blocks import Block, Line
from dashboard.cards.tables import QuestionsCard
from dashboard.ui import widgets

_TINTS = {1: "above", -1: "below", 0: ""}


def question_tables(card: QuestionsCard) -> list[Component]:
    parts: list[Component] = []
    for block in card.blocks:
        tables = [_table(card, block, columns) for columns in _columns_by_banner(card)]
        parts += [html.H3(block.title), html.Div(tables, className="banners")]
        parts.append(widgets.hint(block.note))
    return parts


def _columns_by_banner(card: QuestionsCard) -> list[list[int]]:
    """List the indices of each banner's columns. Total goes with the first."""
    headings = card.table.headings
    by_banner = groupby(range(1, len(headings)), lambda index: headings[index].banner)
    first, *others = [list(indices) for _, indices in by_banner] or [[]]
    return [[0, *first], *others]


def _table(card: QuestionsCard, block: Block, columns: Sequence[int]) -> Component:
    headings = [card.table.headings[index] for index in columns]
    banner = card.query.schema.title(headings[-1].banner)
    head = [
        html.Th(f"By {banner}" if banner else "Answer", scope="col"),
        *(html.Th([h.label, " ", html.Sup(h.letter)], scope="col") for h in headings),
    ]
    body = [_row(line, columns) for line in block.lines]
    sections = [html.Thead(html.Tr(head)), html.Tbody(body)]
    return widgets.table_of(sections, style={"--columns": len(columns)})


def _row(line: Line, columns: Sequence[int]) -> Component:
    if line.role == "heading":
        return html.Tr(html.Th(line.label, colSpan=len(columns) + 1), className="heading")
    texts = line.texts
    cells = [
        html.Td(
            [texts[index], html.Sup(line.marks(index))],
            className="" if line.tones is None else _TINTS[int(line.tones[index])],
        )
        for index in columns
    ]
    return html.Tr([html.Th(line.label, scope="row"), *cells], className=line.role)
