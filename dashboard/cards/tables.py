"""The cards of the Tables tab."""

from dashboard.analysis.tables.blocks import Block, blocks, first_section, legend, showing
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

    def __init__(self, query: Query, in_brief: bool = False) -> None:
        """`in_brief`, a grid has one figure for each item."""
        super().__init__(query)
        self.table = BannerTable(query)
        self._in_brief = in_brief

    @cached_property
    def blocks(self) -> list[Block]:
        whole = blocks(self.table, self.query.view.tables.items_in_full)
        return [first_section(block) for block in whole] if self._in_brief else whole

    def picture(self, size: Size) -> Picture:
        return Picture(showing(self.table) + self._by_banners, legend(self.table))

    def caption(self, picture: Picture) -> str:
        return f"The answers{self._by_banners}" if self.table.cells == "column" else picture.title

    @property
    def _by_banners(self) -> str:
        banners = [self.query.schema.title(banner.name) for banner in self.table.banners[1:]]
        return f", by {listed(banners)}" if banners else ""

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
