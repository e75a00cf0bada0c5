"""The cards of the Tables tab."""

from dashboard.analysis.tables.blocks import Block, blocks, legend, showing
from dashboard.analysis.tables.questions import chosen_rows
from dashboard.analysis.tables.spreads import spread_of
from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.cards.card import Card, Picture
from dashboard.figures.tables.diverging import diverging_chart
from dashboard.figures.theme import Size
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import listed
from dashboard.model.table import Cell, Table
from dashboard.query.query import Query


class QuestionsCard(Card):
    """Its lines have letters and tints, so the page and each export lay out its `blocks`."""

    heading = "Table"
    noun = "the table"
    files = ("questions.xlsx", "slides.pptx")
    tile_height = 0
    reads = ("tables", "segments", "outcome")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.table = BannerTable(query)

    @cached_property
    def blocks(self) -> list[Block]:
        return blocks(self.table, self.query.view.tables.items_in_full)

    def picture(self, size: Size) -> Picture:
        title = showing(self.table)
        if banners := [self.query.schema.title(banner.name) for banner in self.table.banners[1:]]:
            title += f", by {listed(banners)}"
        return Picture(title, legend(self.table))

    def brief_tables(self) -> dict[str, Table]:
        """A board lays out the `blocks` too."""
        return {}

    def tables(self) -> dict[str, Table]:
        return {"Cells": cells_table(self.table)}


class ScalesCard(Card):
    heading = "How the ratings spread"
    noun = "the ratings"
    files = ("scales.png", "scales.svg")
    reads = ("tables",)
    note = "In percent of all shown rows that have an answer on the scale."

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        # The chart is of Total alone, so no banner needs counting.
        alone = query.view.tables.but(rows=chosen_rows(query), columns=(), segments=False)
        self.table = BannerTable(query.but(tables=alone))
        grid = self.table.charted
        if grid is None:
            raise UserError("The table has no items that share a scale.")
        self.grid = grid
        self.spread = spread_of(self.table, grid)

    def picture(self, size: Size) -> Picture:
        return Picture(self.grid.title, [self.note], diverging_chart(self.spread, size.width))

    def tables(self) -> dict[str, Table]:
        spread = self.spread
        rows: list[list[Cell]] = [
            [item, *shares, base]
            for item, shares, base in zip(spread.items, spread.shares, spread.bases, strict=True)
        ]
        shares = range(1, len(spread.steps) + 1)
        return {"Ratings": Table(["Item", *spread.steps, "Base"], rows, shares)}
