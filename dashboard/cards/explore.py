"""The three charts of Explore."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from dashboard.analysis import results
from dashboard.analysis.explore.differences import MAX_BARS, differences
from dashboard.analysis.explore.scene import Scene, scene_of
from dashboard.analysis.measures.wording import shares_note
from dashboard.analysis.relations import Relations, nearest_relations, ranked
from dashboard.analysis.tables.two_way import two_way_grid, two_way_table
from dashboard.cards.card import Card, Picture
from dashboard.figures.explore.heatmap import ROW, heatmap_chart, heatmap_notes
from dashboard.figures.explore.histograms import histogram_chart
from dashboard.figures.ribbons.chart import ribbon_chart
from dashboard.figures.theme import NARROW, Size
from dashboard.model.counts import ratio
from dashboard.model.phrases import amount, listed, points, share
from dashboard.model.table import Cell, DisplayColumn, Table
from dashboard.query.query import Query

_MAX_HEATMAP_DIMENSIONS = 28
_MAX_NARROW_DIMENSIONS = 10
_MAX_NAMED = 2
_HOW_TO_READ_BARS = {
    "deviation": "Bars to the right are more common in the group than in all shown rows.",
    "share": "Bars are shares of the group. Ticks mark the shares of all shown rows.",
}


class RibbonsCard(Card):
    heading = "The ribbons"
    noun = "the ribbons"
    files = ("chart.png", "chart.svg", "counts.csv")
    tile_height = 340
    reads = ("axes", "colour", "statistic", "selection", "also_selected", "outcome")

    def __init__(self, query: Query, scene: Scene | None = None) -> None:
        super().__init__(query)
        self.scene = scene or scene_of(query)

    def picture(self, size: Size) -> Picture:
        figure, legend = ribbon_chart(self.scene, size)
        return Picture("", self.scene.notes, figure, legend)

    def caption(self, picture: Picture) -> str:
        return self.scene.title

    def tables(self) -> dict[str, Table]:
        """Give a row for each category, and then for each ribbon, the widest first."""
        scene, view = self.scene, self.query.view
        measurement = scene.measurement if view.look.labels == "outcome" else None
        rows: list[list[Cell]] = []
        subjects = []
        for names in self._paths():
            table = scene.holding(*names).select(()).over(names)
            is_axis = len(names) == 1
            outcomes = scene.outcomes(names[0]) if is_axis else None
            order = range(len(table.sizes)) if is_axis else np.argsort(-table.sizes, kind="stable")
            for cell in order:
                codes = zip(table.dimensions, table.codes[cell], strict=True)
                path = {dimension.name: dimension.categories[code] for dimension, code in codes}
                text = ", ".join(f"{name}: {category.label}" for name, category in path.items())
                size = table.sizes[cell]
                row: list[Cell] = [text, size, float(ratio(size, scene.total))]
                if measurement:
                    row.append(outcomes.value[cell] if outcomes else None)
                rows.append(row)
                subjects.append({name: category.token for name, category in path.items()})
        display = [
            DisplayColumn("Category or ribbon", ("Category or ribbon",)),
            DisplayColumn("Size", ("Size",), amount),
            DisplayColumn("Share of all", ("Share of all",), share),
        ]
        if measurement:
            heading = measurement.heading
            display.append(DisplayColumn(heading, (heading,), measurement.text))
        header = [column.heading for column in display]
        shares = (2, 3) if measurement and measurement.format.is_fraction else (2,)
        return {"Ribbons": Table(header, rows, shares, display=display, subjects=subjects)}

    def sheets(self) -> dict[str, Table]:
        return {
            "Crosstab": two_way_grid(self.query),
            "Crosstab shares": two_way_table(self.query),
            "Counts": results.crosstab_table(self.query, self.query.view.shown),
            **self.tables(),
        }

    def _paths(self) -> Iterator[tuple[str, ...]]:
        """Yield each axis, and then the axes that a ribbon runs through."""
        axes = self.query.view.axes
        yield from ((axis,) for axis in axes)
        if len(self.scene.tables) > 1 or self.scene.style == "bundled":
            yield from pairwise(axes)
        elif len(axes) > 1:
            yield axes


class HeatmapCard(Card):
    heading = "What goes with what"
    noun = "the heatmap"
    files = ("heatmap.png", "heatmap.svg", "associations.csv")
    room_on_the_page = 252
    """The height that decides how many dimensions it has in Explore, and so on a board."""

    def __init__(self, query: Query, height: float = math.inf) -> None:
        """It has as many dimensions as there is `height` for."""
        super().__init__(query)
        limit = int(min(_MAX_HEATMAP_DIMENSIONS, height / ROW))
        self.relations: Relations = nearest_relations(query, limit)

    def picture(self, size: Size) -> Picture:
        view = self.query.view
        shown, notes = ranked(self.relations, view), heatmap_notes(self.relations)
        if size.width < NARROW and len(shown) > _MAX_NARROW_DIMENSIONS:
            shown = shown[:_MAX_NARROW_DIMENSIONS]
            notes.append(f"This screen has room for the first {len(shown)}.")
        return Picture(self.heading, notes, heatmap_chart(self.relations, shown, view.axes, size))

    def conclusions(self) -> list[str]:
        related = self.relations
        order = ranked(related, self.query.view)
        if not related.clear or len(order) < 2 or not related.pairs.total:
            return []
        first, *others = order
        title, *linked = (
            f"“{related.pairs.dimensions[index].title}”"
            for index in (first, *(i for i in others if related.strengths[first, i]))
        )
        if not linked:
            return [f"{title} has no link with the others that is beyond chance."]
        return [f"{title} goes most with {listed(linked[:_MAX_NAMED])}."]

    def tables(self) -> dict[str, Table]:
        names, strengths = self.relations.names, self.relations.strengths
        pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -strengths[pair])
        heading = "Strength of the link (mutual information, in bits)"
        named = [(names[a], names[b], strengths[a, b]) for a, b in pairs]
        return {"Pairs": pairs_table(heading, named, " and ")}


class HistogramsCard(Card):
    heading = "How groups differ"
    noun = "the histograms"
    files = ("histograms.png", "histograms.svg")
    reads = ("axes", "colour", "selection", "also_selected")

    def __init__(
        self, query: Query, scene: Scene | None = None, max_bars: float = MAX_BARS
    ) -> None:
        super().__init__(query)
        self._scene = scene or scene_of(query)
        self.differences = differences(query, self._scene, max_bars)

    def picture(self, size: Size) -> Picture:
        shown, mode = self.differences, self.query.view.histograms
        notes = []
        if shown.histograms:
            notes = [_HOW_TO_READ_BARS[mode], *shares_note(self.query.view), shown.note]
        figure = histogram_chart(shown, mode == "deviation", size)
        return Picture(shown.heading, list(filter(None, notes)), figure)

    def conclusions(self) -> list[str]:
        """Say so if the heatmap finds no link behind the bars, however long they are drawn."""
        view = self.query.view
        if not self.differences.histograms:
            return []
        related = HeatmapCard(
            self.query.but(heatmap="clear"), HeatmapCard.room_on_the_page
        ).relations
        groups = view.selected_on or (self.differences.grouped_by,)
        drawn = {histogram.dimension.name for histogram in self.differences.histograms}
        if not {*groups, *drawn} <= set(related.names):
            return []
        index = related.names.index
        if any(related.strengths[index(group), index(name)] for group in groups for name in drawn):
            return []
        return ["These differences may be chance: the heatmap finds no sure link behind them."]

    def tables(self) -> dict[str, Table]:
        rows: list[list[Cell]] = []
        for histogram in differences(self.query, self._scene, math.inf).histograms:
            deviation, name = histogram.deviation, histogram.dimension.name
            figures = zip(deviation.shares, deviation.overall, deviation.difference, strict=True)
            for category, shares in zip(histogram.dimension.categories, figures, strict=True):
                rows.append([f"{name}: {category.label}", histogram.subset, *shares])
        display = [
            DisplayColumn("Category", ("Category",)),
            DisplayColumn("Group", ("Group",)),
            DisplayColumn("In the group", ("In the group",), share),
            DisplayColumn("In all shown rows", ("In all shown rows",), share),
            DisplayColumn("Difference", ("Difference",), points),
        ]
        header = [column.heading for column in display]
        return {"Differences": Table(header, rows, (2, 3, 4), display=display)}


def pairs_table(heading: str, pairs: list[tuple[str, str, float]], link: str) -> Table:
    """Give a row for each pair of dimensions. `link` stands between their names."""
    rows: list[list[Cell]] = [[first + link + second, value] for first, second, value in pairs]
    display = [
        DisplayColumn("Pair", ("Pair",)),
        DisplayColumn(heading, (heading,), "{:.3f}".format),
    ]
    subjects = [{first: "", second: ""} for first, second, _ in pairs]
    return Table(["Pair", heading], rows, display=display, subjects=subjects)
