"""The two cards that only boards have: a headline number, and what stands out."""

from dashboard.analysis.boards.headline import headline_of
from dashboard.analysis.compare.highlights import find_highlights
from dashboard.analysis.counts import row_count
from dashboard.cards.card import Card, Picture
from dashboard.cards.compare import NO_CAUSE
from dashboard.figures.sparkline import sparkline
from dashboard.figures.theme import Size
from dashboard.model.board import Goal
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.table import Cell, Table
from dashboard.query.query import Query


class HeadlineCard(Card):
    heading = "Headline number"
    noun = "the headline number"
    files = ()
    tile_height = 0
    reads = ("outcome", "change")

    def __init__(self, query: Query, goal: Goal, by_period: bool) -> None:
        super().__init__(query)
        self.headline = headline_of(query, goal, by_period)

    @property
    def sparkline(self) -> str:
        trend, step = self.headline.trend, self.headline.step
        return sparkline(trend, trend.steps.index(step)) if trend and step else ""

    def picture(self, size: Size) -> Picture:
        notes = [self.headline.whole, *self.headline.cautions]
        return Picture(self.headline.measurement.heading, list(filter(None, notes)))

    def conclusions(self) -> list[str]:
        """Give what stands beside the number, for the files that can't lay that out."""
        headline = self.headline
        return list(filter(None, [headline.base, headline.judged_change, headline.target_text]))

    def brief_tables(self) -> dict[str, Table]:
        return {}

    def tables(self) -> dict[str, Table]:
        headline = self.headline
        measurement = headline.measurement
        rows: list[list[Cell]] = []
        if headline.step:
            rows.append([headline.base, headline.value])
        if headline.change:
            rows.append([headline.change.pair.before.name, headline.change.values[0]])
        rows.append(["All shown rows", float(measurement.overall.value)])
        if headline.goal.target is not None:
            rows.append(["Target", headline.goal.target])
        shares = (1,) if measurement.format.is_fraction else ()
        return {"Headline": Table(["Of", measurement.heading], rows, shares)}


class HighlightsCard(Card):
    heading = "What stands out"
    noun = "what stands out"
    files = ()
    tile_height = 0
    reads = ("axes", "outcome")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        if not row_count(query):
            raise UserError("No rows match these filters.")
        if len(query.view.axes) < 2:
            raise UserError("It takes two dimensions to find a difference.")
        self.highlights = find_highlights(query)

    def picture(self, size: Size) -> Picture:
        return Picture(
            self.heading, [*self.conclusions(), *([NO_CAUSE] if self.highlights else [])]
        )

    def conclusions(self) -> list[str]:
        schema = self.query.schema
        if self.highlights:
            return [schema.with_titles(highlight.sentence) for highlight in self.highlights]
        first, *others = (f"“{schema.title(axis)}”" for axis in self.query.view.axes)
        return [f"These rows show no sure difference in {first} by {listed(others, 'or')}."]

    def tables(self) -> dict[str, Table]:
        return {}
