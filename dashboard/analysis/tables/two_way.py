"""The crosstab of two dimensions, with its margins."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.counts import crosstab
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.results import in_order
from dashboard.model.counts import Floats, ratio, sum_by
from dashboard.model.dimensions.dimension import Dimension, unique_label
from dashboard.model.table import Cell, Table
from dashboard.query.query import Query


@dataclass(frozen=True, eq=False)
class TwoWay:
    rows: Dimension
    columns: Dimension
    sizes: Floats

    @property
    def with_margins(self) -> Floats:
        """`sizes`, with a last row and a last column of totals."""
        sizes = np.vstack([self.sizes, self.sizes.sum(axis=0)])
        return np.column_stack([sizes, sizes.sum(axis=1)])


def crosstab_names(query: Query) -> tuple[str, str]:
    """The dimensions that the user chose, or else the first two axes."""
    columns = (column.name for column in query.schema.columns if column.kind != "multi")
    names = list(dict.fromkeys([*query.view.axes, *columns]))
    return query.view.crosstab or (names[0], names[:2][-1])


def two_way(query: Query) -> TwoWay:
    names = crosstab_names(query)
    scene = scene_of(query.but(axes=names, colour=None, selection=(), statistic=None))
    rows, columns = (scene.dimensions[name] for name in names)
    return TwoWay(rows, columns, scene.tables[0].table(*names))


def two_way_table(query: Query) -> Table:
    """A row for each cell and each margin, with its size and three shares. Nothing is folded."""
    first, second = crosstab_names(query)
    table = in_order(query, crosstab(query, list(dict.fromkeys((first, second)))))
    labels = [[c.label for c in table.dimension(name).categories] for name in (first, second)]
    every = unique_label("All", labels[0] + labels[1])
    down, across = table.column(first), table.column(second)
    in_column, in_row = (~query.unanswered([table.dimension(name)]) for name in (first, second))
    # For each of the three shares, the cells that it is of.
    counted = np.array([in_row[across], in_column[down], in_row[across] & in_column[down]])
    parts = np.vstack([table.sizes, table.sizes * counted])
    by_row, by_column = (
        np.array([sum_by(codes, part, len(known)) for part in parts])
        for codes, known in zip((down, across), labels, strict=True)
    )
    total = parts.sum(axis=1)

    def row(a: int | None, b: int | None, own: Floats) -> list[Cell]:
        wholes = total[1] if a is None else by_row[1, a], total[2] if b is None else by_column[2, b]
        named = (every if i is None else known[i] for known, i in zip(labels, (a, b), strict=True))
        shares = zip(own[1:], (*wholes, total[3]), strict=True)
        return [
            *named,
            float(own[0]),
            *(None if own[0] and not part else float(ratio(part, whole)) for part, whole in shares),
        ]

    rows = [row(a, b, own) for a, b, own in zip(down, across, parts.T, strict=True)]
    rows += [row(int(a), None, by_row[:, a]) for a in np.flatnonzero(by_row[0])]
    rows += [row(None, int(b), by_column[:, b]) for b in np.flatnonzero(by_column[0])]
    measure = query.view.measure
    size = f"Sum of {measure.column}" if measure and measure.kind == "sum" else "Count"
    header = [first, second, size, "Share of row", "Share of column", "Share of all"]
    return Table(header, [*rows, row(None, None, total)], shares=(3, 4, 5))


def two_way_grid(query: Query) -> Table:
    """The sizes as a spreadsheet shows them: one dimension down, and the other across."""
    found = two_way(query)
    down, across = ([*(c.label for c in d.categories), "All"] for d in (found.rows, found.columns))
    rows = [[label, *row] for label, row in zip(down, found.with_margins.tolist(), strict=True)]
    return Table([f"{found.rows.name} by {found.columns.name}", *across], rows)
