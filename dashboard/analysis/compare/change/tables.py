"""A trend and a change as tables, as the commands print them."""

from collections.abc import Iterator

import numpy as np

from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.results import Table
from dashboard.query.records import Cell


def change_table(explanation: Explanation) -> Table:
    def cell(value: float) -> Cell:
        return None if np.isnan(value) else float(f"{value:.13g}") + 0.0

    def rows() -> Iterator[list[Cell]]:
        for decomposition in explanation.decompositions:
            parts = decomposition.parts
            for i in decomposition.present:
                yield [
                    *(decomposition.name, decomposition.dimension.categories[i].label),
                    *map(cell, (*parts.shares[:, i], *parts.values[:, i])),
                    *map(cell, (parts.mix[i], parts.rate[i], parts.came_or_went[i])),
                    "true" if explanation.beyond_chance else "false",
                ]

    header = ["dimension", "category", "share_before", "share_after", "value_before"]
    header += ["value_after", "mix", "rate", "came_or_went", "beyond_chance"]
    return Table(header, list(rows()), range(2, 9 if explanation.measurement.is_rate else 4))
