"""What the comparison found: sentences, ribbons side by side, and every difference."""

import numpy as np
from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.comparison import Comparison
from dashboard.analysis.compare.findings import Breakdown, Finding, nothing_found
from dashboard.analysis.compare.lead import Lead, lead_table
from dashboard.analysis.compare.segments import segments_of
from dashboard.cards.compare import MAX_BREAKDOWN_WIDTH, SEGMENT_CHART_HEIGHT, ComparisonCard
from dashboard.figures.compare.breakdown import breakdown_chart
from dashboard.figures.theme import SEGMENT_COLOURS, Size
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model import edits
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import amount, share
from dashboard.model.view import Rule, View
from dashboard.ui import offers, widgets
from dashboard.ui.compare import differences
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions
from dashboard.ui.explore.ribbons import legend_items
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_TILE_GAP = 24
_PATCH_WIDTH = 24
_TITLE_FONT = 13 * 1.06
"""Bold text is that much wider."""


def _depends(page: Page) -> object:
    view = page.view
    drawn = view.axes, view.colour, view.statistic, view.shapes, view.look, page.viewport.width
    return (
        view.counting,
        view.segments,
        view.baseline,
        view.outcome,
        view.base,
        drawn,
        page.ui_state.of(differences.Turned),
    )


PANEL = Panel("findings", _depends)
for gesture in differences.GESTURES:
    PANEL.gesture(gesture)


def _export(what: str) -> Component:
    return widgets.exports(what, *ComparisonCard.files)


def layout() -> Component:
    caution = widgets.hint("These say what goes together, not what causes what.")
    legend = html.Div(id="beside-legend", className="line legend")
    heading = [
        html.H2("All differences, the strongest first"),
        html.Div(id="contrast"),
        _export("the differences"),
    ]
    details = [
        widgets.card(
            [html.H2("Side by side"), legend, _export("the shares")], html.Div(id="beside")
        ),
        widgets.card(heading, html.Div(id="differences", className="stack")),
    ]
    return PANEL.frame(
        widgets.card(
            [html.H2("Main findings"), caution, card_actions("comparison")],
            html.Div(id="findings", className="stack"),
        ),
        html.Div(details, id="finding-details", className="cards"),
        className="cards",
    )


@PANEL.gesture
def explore_finding(page: Page, axes: list[str], colour: str, selection: Rule) -> View:
    view = edits.set_colour(edits.set_axes(page.view, axes), colour)
    # Segments that follow the colours would change with them.
    return view.but(tab="explore", selection=selection, segments=segments_of(page.query))


@PANEL.callback(
    Output("findings", "children"),
    Output("finding-details", "hidden"),
    *(Output(id, "children") for id in ("beside", "beside-legend", "differences", "contrast")),
)
def draw(page: Page) -> Drawn:
    try:
        card = ComparisonCard(page.query)
    except Unfinished:
        raise
    except UserError as error:
        return html.P(str(error), className="warning"), True, None, None, None, None
    comparison = card.comparison
    lead = card.lead
    findings = card.findings
    width = page.viewport.chart(0).width
    drawn = next((finding for finding in findings if finding.breakdown), None)
    items = [_finding(finding, finding is drawn, width) for finding in findings]
    notes: list[Component] = [html.P(note, className="warning") for note in comparison.notes]
    if lead:
        notes += offers.warnings(lead.measurement.cautions, lead.measurement, "findings")
    finding_list = html.Ol(items) if items else widgets.hint(nothing_found(comparison))
    paragraphs = [*notes, lead and _lead(comparison, lead), finding_list]
    return paragraphs, False, *_beside(page, card, width), *differences.draw(page, comparison)


def _lead(comparison: Comparison, lead: Lead) -> Component:
    """The outcome's table, with each segment's colour and a bar for its value."""
    table = lead_table(comparison, lead)
    values = lead.by_segment.value
    largest = np.nan_to_num(np.abs(values)).max() or 1
    rows = [
        [
            differences.segment_name(i, name),
            widgets.bar(float(np.nan_to_num(abs(values[i]))) / largest, SEGMENT_COLOURS[i], text),
            *other_cells,
        ]
        for i, (name, text, *other_cells) in enumerate(table.texts())
    ]
    return widgets.table(table.headings, rows, id="segment-outcomes")


def _finding(finding: Finding, unfolded: bool, width: float) -> Component:
    rule = [condition.model_dump() for condition in finding.selection]
    click = does(explore_finding, axes=finding.axes, colour=finding.dimension, selection=rule)
    parts: list[Component | str] = [
        html.Span(finding.sentence),
        " ",
        button("Open in Explore", click, "link"),
    ]
    if finding.breakdown:
        chart = widgets.graph(
            breakdown_chart(finding.breakdown, min(MAX_BREAKDOWN_WIDTH, width - 80))
        )
        table = html.Details([html.Summary("As a table"), _breakdown_table(finding.breakdown)])
        details = html.Details([html.Summary("The breakdown"), chart, table], open=unfolded)
        parts.append(html.Div([html.P(finding.warning), details], className="warning"))
    return html.Li(parts)


def _breakdown_table(breakdown: Breakdown) -> Component:
    columns = [
        [
            f"{share(part)} of {amount(size)}" if size else "–"
            for part, size in zip(shares, sizes, strict=True)
        ]
        for shares, sizes in zip(breakdown.shares, breakdown.sizes, strict=True)
    ]
    return widgets.table(
        [breakdown.title, *breakdown.names], zip(breakdown.labels, *columns, strict=True)
    )


def _beside(page: Page, card: ComparisonCard, width: float) -> Drawn:
    tile_width = (width - _TILE_GAP) / 2
    pictures = card.segment_pictures(Size(tile_width // 1, SEGMENT_CHART_HEIGHT))
    titles = [page.schema.with_titles(picture.title) for picture in pictures]
    short_titles = shorten_distinctly(titles, tile_width - _PATCH_WIDTH, _TITLE_FONT)
    tiles = []
    for index, (picture, title) in enumerate(zip(pictures, short_titles, strict=True)):
        assert picture.figure
        layout = picture.figure["layout"]
        # Hovering works as in Explore, but a click or a drag here would change another chart.
        layout["meta"] = layout.get("meta", {}) | {"inert": True}
        heading = html.H3(differences.segment_name(index, title), title=picture.title)
        tiles.append(html.Div([heading, widgets.graph(picture.figure)]))
    return tiles, legend_items(pictures[0].legend)
