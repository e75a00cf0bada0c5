"""What single cards export: a picture that stands by itself, or the card's numbers."""

from collections.abc import Callable

from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.analysis.dimensions.overview import (
    MEASURES,
    clustered,
    signs,
    signs_outcome,
    varieties,
)
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.relations import most_related, nearest_relations, ranked, relations
from dashboard.analysis.results import Table
from dashboard.analysis.tables.spreads import spread_of
from dashboard.analysis.tables.table import BannerTable
from dashboard.export import changes
from dashboard.figures.dimensions.matrix import matrix_chart
from dashboard.figures.explore.heatmap import heatmap_chart, heatmap_notes
from dashboard.figures.explore.histograms import histogram_chart
from dashboard.figures.tables.diverging import diverging_chart
from dashboard.figures.theme import Figure, Size
from dashboard.model.errors import UserError
from dashboard.query.query import Query
from dashboard.query.records import Cell

Picture = tuple[str, str, Figure]
"""Its title, a note, and the chart."""
_SIZE = Size(1160, 560)


def heatmap(query: Query) -> Picture:
    found = nearest_relations(query, 28)
    chart = heatmap_chart(found, ranked(found, query.view), query.view.axes, _SIZE)
    return "What goes with what", heatmap_notes(found), chart


def histograms(query: Query) -> Picture:
    found = differences(query, scene_of(query))
    return (
        found.heading,
        found.note,
        histogram_chart(found, query.view.histograms == "deviation", _SIZE),
    )


def _matrix(query: Query) -> Picture:
    found, wanted = relations(query), query.view.overview
    shown = most_related(found, query.view.axes, 60)
    shown = clustered(found, wanted.measure, shown) if wanted.clustered else shown
    cut = f"The {len(shown)} dimensions most related to the axes." * (len(shown) < len(found.names))
    return MEASURES[wanted.measure].title, cut, matrix_chart(found, shown, wanted.measure, _SIZE)


def _scales(query: Query) -> Picture:
    table = BannerTable(query)
    if (grid := table.charted) is None:
        raise UserError("The table has no items that share a scale.")
    note = "In percent of those with an answer on the scale."
    return grid.title, note, diverging_chart(spread_of(table, grid), _SIZE.width)


def variety_table(query: Query) -> dict[str, Table]:
    rows: list[list[Cell]] = [
        [v.name, v.entropy, v.categories, v.missing] for v in varieties(relations(query))
    ]
    return {
        "Dimensions": Table(["Dimension", "Variety (entropy)", "Categories", "Missing"], rows, (3,))
    }


def signs_table(query: Query) -> dict[str, Table]:
    outcome = signs_outcome(query)
    found = signs(relations(query.but(colour=outcome)), outcome) if outcome else []
    rows: list[list[Cell]] = [
        [s.dimension, s.category.label, s.outcome.label, s.size, s.share, "Yes" if s.sure else "No"]
        for s in found
    ]
    return {
        "Signs": Table(
            ["Dimension", "Category", outcome or "", "Size", "Share", "Beyond chance"], rows, (4,)
        )
    }


PICTURES: dict[str, Callable[[Query], Picture]] = {
    "heatmap": heatmap,
    "histograms": histograms,
    "matrix": _matrix,
    "scales": _scales,
    "trend": lambda query: changes.trend_picture(trend_of(query)),
    "waterfall": lambda query: changes.waterfall_picture(explain(query)),
}
