"""The comparison of segments, and the drivers of an outcome."""

from dataclasses import replace

from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers import report
from dashboard.analysis.compare.drivers.search import view_drivers
from dashboard.analysis.compare.findings import findings, nothing_found
from dashboard.analysis.compare.lead import lead_of, lead_table
from dashboard.analysis.compare.side_by_side import side_by_side
from dashboard.analysis.compare.table import comparison_table, differences_table, segments_table
from dashboard.cards.card import Card, Picture, sentences_table
from dashboard.figures.compare.breakdown import breakdown_chart
from dashboard.figures.ribbons.chart import ribbon_chart
from dashboard.figures.ribbons.paint import Legend, Swatch
from dashboard.figures.theme import Size
from dashboard.model.phrases import amount, counted, listed
from dashboard.model.table import Cell, Table
from dashboard.model.view import MAX_SEGMENTS
from dashboard.query.query import Query

NO_CAUSE = "The findings say what goes together, not what causes what."
MANY_COMPARISONS = (
    "Where a difference may be chance, its range is widened for the number of comparisons."
)
HOW_GROUPS_STAND_OUT = (
    "Each group stands out beyond what so wide a search gives by chance, and does so even "
    "without the rows of the groups above it. None shows a cause."
)
HOW_STRENGTH_READS = (
    "Strength runs from 0 to 1. Its own is what is left with the other dimensions held constant."
)
MAX_BREAKDOWN_WIDTH = 720
SEGMENT_CHART_HEIGHT = 230
_GROUPS_ON_A_BOARD = 3


class ComparisonCard(Card):
    heading = "Comparison"
    noun = "the findings"
    files = ("comparison.xlsx",)
    tile_height = 0
    reads = ("segments", "baseline", "outcome", "axes", "colour")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.comparison = compare(query)
        self.lead = lead_of(self.comparison)
        self.findings = findings(self.comparison, self.lead)

    def picture(self, size: Size) -> Picture:
        names = listed([sample.name for sample in self.comparison.samples], limit=MAX_SEGMENTS)
        return Picture(f"Main findings: {names}", [*self.conclusions(), *self._warnings])

    def conclusions(self) -> list[str]:
        sentences = [f"{finding.sentence} {finding.warning}".strip() for finding in self.findings]
        return sentences or [nothing_found(self.comparison)]

    def brief_tables(self) -> dict[str, Table]:
        return self._outcome()

    def details(self, size: Size) -> list[Picture]:
        """Give the breakdown of each finding that has a warning, and each segment's ribbons."""
        width = min(MAX_BREAKDOWN_WIDTH, size.width)
        pictures = [
            Picture(finding.breakdown.title, [], breakdown_chart(finding.breakdown, width))
            for finding in self.findings
            if finding.breakdown
        ]
        tiles = self.segment_pictures(Size(size.width, SEGMENT_CHART_HEIGHT))
        for tile, sample in zip(tiles, self.comparison.samples, strict=True):
            pictures.append(replace(tile, title=f"{tile.title} ({amount(sample.total)})"))
        notes = [MANY_COMPARISONS] if self.comparison.tested else []
        return [*pictures, Picture("All differences", [*notes, *self.comparison.base_note])]

    def segment_pictures(self, size: Size) -> list[Picture]:
        """Give each segment's ribbons, on the same axes and with one legend for all."""
        everyone, scenes = side_by_side(self.query, self.comparison)
        charts = [ribbon_chart(scene, size) for scene in scenes]
        swatches: dict[str | None, Swatch] = {}
        for _, legend in charts:
            swatches |= {swatch.token: replace(swatch, token=None) for swatch in legend.swatches}
        coloured = everyone.dimensions.get(everyone.view.coloured_by or "")
        tokens = [category.token for category in coloured.categories] if coloured else []
        in_order = [swatches[token] for token in tokens if token in swatches]
        legend = Legend(coloured.title if coloured else "", in_order)
        return [
            Picture(side.name if side.rule else "The rest", [], figure, legend)
            for side, (figure, _) in zip(self.comparison.sides, charts, strict=True)
        ]

    def tables(self) -> dict[str, Table]:
        tables = self._outcome()
        for contrast in self.comparison.contrasts:
            title = f"{contrast.a.name} against {contrast.b.name}"
            tables[title] = differences_table(self.comparison, contrast)
        return tables

    def sheets(self) -> dict[str, Table]:
        comparison = self.comparison
        sentences: list[list[Cell]] = [[note, ""] for note in self._warnings]
        sentences += [[finding.sentence, finding.warning] for finding in self.findings]
        sentences += [[note, ""] for note in comparison.base_note]
        return {
            "Findings": Table(["Finding", "Warning"], sentences),
            **self._outcome(),
            "Differences": comparison_table(comparison),
            "Segments": segments_table(comparison),
        }

    @property
    def _warnings(self) -> list[str]:
        return [*self.comparison.notes, *(self.lead.measurement.cautions if self.lead else [])]

    def _outcome(self) -> dict[str, Table]:
        return {"Outcome": lead_table(self.comparison, self.lead)} if self.lead else {}


class DriversCard(Card):
    heading = "What drives an outcome"
    noun = "the drivers"
    files = ("drivers.xlsx",)
    tile_height = 0
    reads = ("outcome", "left_out", "let_in")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.drivers = view_drivers(query)
        measurement = self.drivers.measurement
        overall, rows = (
            measurement.text(measurement.overall.value),
            counted(measurement.rows, "row"),
        )
        self.title = f"{measurement.title} is {overall}, over {rows}"

    def picture(self, size: Size) -> Picture:
        notes = report.all_notes(self.drivers)
        if self.drivers.highest or self.drivers.lowest:
            notes.append(HOW_GROUPS_STAND_OUT)
        return Picture(self.title, notes)

    def details(self, size: Size) -> list[Picture]:
        return [Picture("", [HOW_STRENGTH_READS])] if self.drivers.linked else []

    def conclusions(self) -> list[str]:
        sentence = report.nothing_found(self.drivers) or report.strongest(self.drivers)
        return [sentence] if sentence else []

    def brief_tables(self) -> dict[str, Table]:
        return report.first_groups_tables(self.drivers, _GROUPS_ON_A_BOARD)

    def tables(self) -> dict[str, Table]:
        return {
            "Groups": report.groups_table(self.drivers),
            "Dimensions": report.dimensions_table(self.drivers, self.drivers.linked),
        }

    def sheets(self) -> dict[str, Table]:
        return {
            "Groups": report.groups_table(self.drivers),
            "Dimensions": report.dimensions_table(self.drivers, self.drivers.ranked),
            "Notes": sentences_table("Note", report.all_notes(self.drivers)),
        }
