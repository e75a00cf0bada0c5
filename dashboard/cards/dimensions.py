"""The cards of the Dimensions tab."""

from dashboard.analysis.dimensions.overview import (
    MEASURES,
    Sign,
    clustered,
    matrix,
    ranked_pairs,
    signs,
    signs_outcome,
    varieties,
)
from dashboard.analysis.relations import clearing, left_out, most_related, relations
from dashboard.cards.card import Card, Picture
from dashboard.cards.explore import pairs_table
from dashboard.figures.dimensions.matrix import SMALLEST_CELL, matrix_chart
from dashboard.figures.theme import Size
from dashboard.model.phrases import amount, share
from dashboard.model.table import Cell, DisplayColumn, Table
from dashboard.query.query import Query

MIN_MATRIX_DIMENSIONS = 36
_MAX_MATRIX_DIMENSIONS = 100
"""The matrix has as many dimensions as there is width for, within these bounds."""
_LABEL_WIDTH = 160
VARIETY = "Variety is 0 if all rows are alike, 1 for two equal categories, and 2 for four."
SIGNS = (
    "The categories in which all rows, or over half, have one value of the outcome, and more "
    "of them than chance would give."
)


class VarietyCard(Card):
    heading = "Where to start"
    noun = "the dimensions"
    files = ("variety.xlsx",)
    tile_height = 0

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.relations = relations(query)
        self.varieties = varieties(self.relations)

    def picture(self, size: Size) -> Picture:
        notes = [VARIETY, left_out(self.query, self.relations)]
        return Picture(self.heading, list(filter(None, notes)))

    def tables(self) -> dict[str, Table]:
        header = ["Dimension", "Variety (entropy)", "Categories", "Missing"]
        rows: list[list[Cell]] = [
            [variety.name, variety.entropy, variety.categories, variety.missing]
            for variety in sorted(self.varieties, key=lambda variety: -variety.entropy)
        ]
        display = [
            DisplayColumn("Dimension", ("Dimension",)),
            DisplayColumn("Variety (entropy)", ("Variety (entropy)",), "{:.2f}".format),
            DisplayColumn("Categories", ("Categories",), amount),
            DisplayColumn("Missing", ("Missing",), share),
        ]
        return {"Dimensions": Table(header, rows, [header.index("Missing")], display=display)}


class MatrixCard(Card):
    heading = "Every pair"
    noun = "the matrix"
    files = ("matrix.png", "matrix.svg", "associations.csv")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.relations = relations(query)
        self.measure = query.view.overview.measure
        self.values = matrix(self.relations, self.measure)

    def picture(self, size: Size) -> Picture:
        related, view = self.relations, self.query.view
        fitting = int((size.width - _LABEL_WIDTH) // (SMALLEST_CELL - 1))
        limit = max(MIN_MATRIX_DIMENSIONS, min(_MAX_MATRIX_DIMENSIONS, fitting))
        shown = most_related(related, view.axes, limit)
        if view.overview.clustered:
            shown = clustered(related, self.measure, shown)
        notes = [MEASURES[self.measure].meaning]
        if self.measure == "clear":
            notes.append(clearing(related, constants=False))
        elif self.query.unanswered(related.pairs.dimensions).any():
            notes.append("Of those who answered both.")
        if len(shown) < len(related.names):
            notes.append(f"The {len(shown)} dimensions most related to the axes.")
        notes.append(left_out(self.query, related))
        figure = matrix_chart(related, shown, self.measure, size)
        return Picture(MEASURES[self.measure].title, list(filter(None, notes)), figure)

    def tables(self) -> dict[str, Table]:
        names, about = self.relations.names, MEASURES[self.measure]
        pairs = ranked_pairs(self.relations, self.measure)
        named = [(names[a], names[b], self.values[a, b]) for a, b in pairs]
        return {"Pairs": pairs_table(about.title, named, about.link)}


class SignsCard(Card):
    heading = "Telltale signs"
    noun = "the signs"
    files = ("signs.xlsx",)
    tile_height = 0
    reads = ("colour", "overview")

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.outcome = signs_outcome(query)
        self.signs: list[Sign] = []
        if self.outcome:
            self.signs = signs(relations(query.but(colour=self.outcome)), self.outcome)

    def picture(self, size: Size) -> Picture:
        if not self.outcome:
            return Picture(self.heading, [SIGNS])
        return Picture(f"{self.heading} of {self.query.schema.title(self.outcome)}", [SIGNS])

    def tables(self) -> dict[str, Table]:
        header = ["Dimension", "Category", self.outcome or "", "Size", "Share", "Beyond chance"]
        rows: list[list[Cell]] = []
        for sign in self.signs:
            labels = sign.dimension, sign.category.label, sign.outcome.label
            rows.append([*labels, sign.size, sign.share, "Yes" if sign.sure else "No"])
        return {"Signs": Table(header, rows, shares=(4,))}
