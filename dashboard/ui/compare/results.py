"""What the comparison found: sentences, ribbons side by side, and every difference."""

from dataclasses import replace

import numpy as np
from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.comparison import Comparison, compare
from dashboard.analysis.compare.findings import Breakdown, Finding, findings, nothing_found
from dashboard.analysis.compare.lead import Lead, lead_of
from dashboard.analysis.compare.segments import segments_of
from dashboard.analysis.compare.side_by_side import side_by_side
from dashboard.figures.compare.breakdown import breakdown_chart
from dashboard.figures.ribbons.chart import ribbon_chart
from dashboard.figures.ribbons.paint import Legend, Swatch
from dashboard.figures.theme import SEGMENT_COLOURS, Size
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model import edits
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import amount, share
from dashboard.model.view import Rule, View
from dashboard.ui import widgets
from dashboard.ui.compare import differences
from dashboard.ui.compare.drivers import outcome_bar
from dashboard.ui.controls import button, does
from dashboard.ui.explore.ribbons import legend_items
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel


def _depends(page: Page) -> object:
    view = page.view
    drawn = view.axes, view.colour, view.statistic, view.shapes, view.look, page.viewport.width
    return (
        view.counting,
        view.segments,
        view.outcome,
        view.base,
        drawn,
        page.ui_state.of(differences.Turned),
    )


PANEL = Panel("findings", _depends)
for gesture in differences.GESTURES:
    PANEL.gesture(gesture)


def _export(what: str) -> Component:
    return widgets.exports(what, "comparison.xlsx")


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
            [html.H2("Main findings"), caution, _export("the findings")],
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
    *(Output("findings", "children"), Output("finding-details", "hidden")),
    *(Output(id, "children") for id in ("beside", "beside-legend", "differences", "contrast")),
)
def draw(page: Page) -> Drawn:
    try:
        found = compare(page.query)
    except Unfinished:
        raise
    except UserError as error:
        return html.P(str(error), className="warning"), True, None, None, None, None
    lead = lead_of(found)
    width, listed = page.viewport.chart(0).width, findings(found, lead)
    drawn = next((finding for finding in listed if finding.breakdown), None)
    items = [_finding(finding, finding is drawn, width) for finding in listed]
    notes = [html.P(note, className="warning") for note in found.notes]
    told = html.Ol(items) if items else widgets.hint(nothing_found(found))
    said = [*notes, lead and _lead(found, lead), told]
    return said, False, *_beside(page, found, width), *differences.draw(page, found)


def _lead(found: Comparison, lead: Lead) -> Component:
    measurement, each = lead.measurement, lead.by_segment
    largest = np.nan_to_num(np.abs(each.value)).max() or 1
    rows = [
        [
            differences.segment_name(i, side.name),
            outcome_bar(measurement, each.value[i], largest, SEGMENT_COLOURS[i]),
            measurement.range_text(*(end[i] for end in each.interval)),
            amount(each.base[i]),
            *[amount(lead.blank_rows[i])] * any(lead.blank_rows),
        ]
        for i, side in enumerate(found.sides)
    ]
    header = [
        "Segment",
        measurement.heading,
        "95% range",
        "Base",
        *["Missing rows"] * any(lead.blank_rows),
    ]
    return widgets.table(header, rows, id="segment-outcomes")


def _finding(finding: Finding, unfolded: bool, width: float) -> Component:
    rule = [condition.model_dump() for condition in finding.selection]
    click = does(explore_finding, axes=finding.axes, colour=finding.dimension, selection=rule)
    parts: list[Component | str] = [
        html.Span(finding.sentence),
        " ",
        button("Open in Explore", click, "link"),
    ]
    if finding.breakdown:
        chart = widgets.graph(breakdown_chart(finding.breakdown, min(720, width - 80)))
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


def _beside(page: Page, found: Comparison, width: float) -> Drawn:
    everyone, scenes = side_by_side(page.query, found)
    names = [side.name if side.rule else "The rest" for side in found.sides]
    shorts = shorten_distinctly(
        [*map(page.schema.with_titles, names)], (width - 24) / 2 - 24, 13 * 1.06
    )
    tiles, title = [], ""
    swatches: dict[str | None, Swatch] = {}
    for place, scene in enumerate(scenes):
        figure, legend = ribbon_chart(scene, Size((width - 24) // 2, 230))
        # Hovering works as in Explore, but a click or a drag here would change another chart.
        figure["layout"]["meta"] = figure["layout"].get("meta", {}) | {"inert": True}
        tiles.append(
            html.Div(
                [
                    html.H3(differences.segment_name(place, shorts[place]), title=names[place]),
                    widgets.graph(figure),
                ]
            )
        )
        title, swatches = (
            legend.title,
            swatches | {s.token: replace(s, token=None) for s in legend.swatches},
        )
    coloured = everyone.dimensions.get(everyone.view.coloured_by or "")
    places = {c.token: place for place, c in enumerate(coloured.categories if coloured else ())}
    order = sorted(swatches, key=lambda token: places.get(token or "", len(places)))
    return tiles, legend_items(Legend(title, [swatches[token] for token in order]))
