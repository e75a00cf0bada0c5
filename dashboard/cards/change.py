"""The two cards of What changed."""

from dashboard.analysis.compare.change import sentences, verdicts
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.pairs import Pair, periods_of, stretches
from dashboard.analysis.compare.change.readings import findings, readings
from dashboard.analysis.compare.change.tables import change_table, trend_table
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.cards.card import Card, Picture, sentences_table
from dashboard.figures.compare.trend import trend_chart
from dashboard.figures.compare.waterfall import waterfall_chart
from dashboard.figures.theme import Size
from dashboard.model.errors import if_it_applies
from dashboard.model.table import Table
from dashboard.query.query import Query


class TrendCard(Card):
    heading = "The trend"
    noun = "the trend"
    files = ("trend.png", "trend.svg", "trend.xlsx")
    export_size = Size(1160, 420)
    tile_height = 280
    reads = ("outcome", "change", "segments")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.trend = trend_of(query)

    def picture(self, size: Size) -> Picture:
        trend, shaded = self.trend, []
        with if_it_applies():
            shaded = stretches(trend, periods_of(trend))
        notes = [*readings(trend), *trend.notes]
        return Picture(trend.title, notes, trend_chart(trend, size, shaded))

    def conclusions(self) -> list[str]:
        return findings(self.trend)

    def tables(self) -> dict[str, Table]:
        return {"Trend": trend_table(self.trend, newest_first=True)}

    def sheets(self) -> dict[str, Table]:
        """Give every series, where the chart has only the largest."""
        trend = trend_of(self.query.unfolded())
        notes = sentences_table(trend.title, [*readings(trend), *trend.notes])
        return {"Trend": trend_table(trend), "Notes": notes}


class WaterfallCard(Card):
    heading = "The parts of the change"
    noun = "the waterfall"
    files = ("waterfall.png", "waterfall.svg", "change.xlsx")
    reads = ("outcome", "change", "segments")

    def __init__(self, query: Query, pair: Pair | None = None) -> None:
        super().__init__(query)
        self.explanation = explain(query, pair)
        self.is_folded = self.explanation.is_usual and query.view.change.dimension is None
        """A usual change has a waterfall only for those who ask for a dimension."""
        is_drawn = self.explanation.comparable and not self.is_folded
        self.decomposition = self.explanation.shown if is_drawn else None
        self.headline = sentences.headline(self.explanation)
        self.verdict = verdicts.verdict(self.explanation)
        self.cautions = sentences.cautions(self.explanation)

    def picture(self, size: Size) -> Picture:
        notes = [self.verdict, *self.cautions]
        if self.decomposition is None:
            return Picture(self.headline, notes)
        notes.append(f"Split by {self.decomposition.name}.")
        figure = waterfall_chart(self.explanation, self.decomposition, size.width)
        return Picture(self.headline, notes, figure)

    def conclusions(self) -> list[str]:
        return [self.verdict]

    def tables(self) -> dict[str, Table]:
        shown = [self.decomposition] if self.decomposition else []
        return {"Parts": change_table(self.explanation, shown)}

    def sheets(self) -> dict[str, Table]:
        """Give the split by every dimension."""
        finding = sentences_table("What changed", verdicts.summary(self.explanation))
        return {"Finding": finding, "Parts": change_table(self.explanation)}
