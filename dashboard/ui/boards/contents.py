"""What stands in a tile: its sentences first, then its chart or tables, and then its notes."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.cards.summaries import HeadlineCard
from dashboard.cards.tables import QuestionsCard
from dashboard.cards.tiles import ShownTile
from dashboard.figures import sparkline
from dashboard.figures.theme import Figure
from dashboard.model.table import Table
from dashboard.ui import widgets
from dashboard.ui.boards.questions import question_tables
from dashboard.ui.boards.reading import explore_tile
from dashboard.ui.controls import button, does
from dashboard.ui.explore.ribbons import legend_items
from dashboard.ui.widgets import attributes

_ARROWS = {"+": "▲", "−": "▼"}


def contents(shown: ShownTile, can_explore: bool = True) -> list[Any]:
    tile, card = shown.tile, shown.card
    if tile.view is None:
        heading = html.H2(shown.title) if shown.title else None
        return [heading, html.P(tile.text, className="authors-text")]
    described = attributes(aria_description=shown.title)
    explore = button("Explore this", does(explore_tile, tile=tile.id), "link explore", **described)
    parts: list[Any] = [
        html.Div([html.H2(shown.title), explore if can_explore else None], className="tile-head")
    ]
    parts += [html.P(text, className="subtitle") for text in (shown.subtitle, shown.scope) if text]
    if card is None:
        return [*parts, html.P(shown.problem, className="warning")]
    parts += [html.P(caution, className="warning") for caution in shown.cautions]
    if isinstance(card, HeadlineCard):
        parts += _headline(card)
    else:
        parts.append(html.Div([*map(html.P, shown.conclusions)], className="conclusions"))
    if swatches := legend_items(shown.picture.legend, selects=False):
        parts.append(html.Div(swatches, className="line legend"))
    if figure := shown.picture.figure:
        chart = widgets.graph(_without_dragging(figure), id={"tile-chart": tile.id})
        parts.append(html.Div(chart, className="chart"))
    if isinstance(card, QuestionsCard):
        parts += question_tables(card)
    parts += map(_table, shown.tables.values())
    return [*parts, widgets.hint(" ".join(shown.notes))]


def _headline(card: HeadlineCard) -> list[Component]:
    headline = card.headline
    figures = [html.Strong(headline.text, className="value"), html.Span(headline.base)]
    top: list[Component] = [html.P(figures, className="number")]
    if picture := card.sparkline:
        size = {"width": sparkline.WIDTH, "height": sparkline.HEIGHT}
        top.append(html.Img(src=picture, alt="Its trend", style=size))
    lines: list[Component] = [html.Div(top, className="headline")]
    if change := headline.change_text:
        arrow = html.Span(_ARROWS.get(change[0], ""), **attributes(aria_hidden="true"))
        verdict = html.Span(headline.judgement, className="verdict-mark")
        moved = html.Span([arrow, f" {change}"])
        lines.append(html.P([moved, verdict], className=f"change {headline.change_tone}"))
    if target := headline.target_text:
        lines.append(html.P(target, className=f"target {headline.target_tone}"))
    return lines


def _without_dragging(figure: Figure) -> Figure:
    """A reader can't reorder the ribbons."""
    fixed = [
        trace | {"arrangement": "fixed"} if trace["type"] == "parcats" else trace
        for trace in figure["data"]
    ]
    return figure | {"data": fixed}


def _table(table: Table) -> Component:
    return widgets.table(table.headings, table.texts())
