"""The crosstab of two dimensions, with its margins."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.results import Table, in_order
from dashboard.model.counts import Floats
from dashboard.model.dimensions.dimension import Dimension, apart_from
from dashboard.query.query import Query
from dashboard.query.records import Cell
from dashboard.stats.association import ratio


@dataclass(frozen=True, eq=False)
class TwoWay:
    rows: Dimension
    columns: Dimension
    sizes: Floats
    note: str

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


def two_way(query: Query, most_categories: int) -> TwoWay:
    names = crosstab_names(query)
    scene = scene_of(
        query.but(axes=names, colour=None, selection=(), statistic=None), most_categories
    )
    note = (
        "Small categories are folded into Other. The export has them all." if scene.folded else ""
    )
    rows, columns = (scene.dimensions[name] for name in names)
    return TwoWay(rows, columns, scene.tables[0].table(*names), note)


def two_way_table(query: Query) -> Table:
    """A row for each cell and each margin, with its size and three shares. Nothing is folded."""
    first, second = crosstab_names(query)
    table = in_order(
        query, query.but(statistic=None).crosstab(list(dict.fromkeys((first, second))))
    )
    labels = [[c.label for c in table.dimension(name).categories] for name in (first, second)]
    every = apart_from("All", labels[0] + labels[1])
    by_row, by_column, total = table.margin(first), table.margin(second), table.total

    def row(a: int | None, b: int | None, size: float) -> list[Cell]:
        wholes = (total if a is None else by_row[a], total if b is None else by_column[b], total)
        named = (every if i is None else known[i] for known, i in zip(labels, (a, b), strict=True))
        return [*named, float(size), *(float(ratio(size, whole)) for whole in wholes)]

    cells = zip(table.column(first), table.column(second), table.sizes, strict=True)
    rows = [row(a, b, size) for a, b, size in cells]
    rows += [row(int(a), None, by_row[a]) for a in np.flatnonzero(by_row)]
    rows += [row(None, int(b), by_column[b]) for b in np.flatnonzero(by_column)]
    measure = query.view.measure
    size = f"Sum of {measure.column}" if measure and measure.kind == "sum" else "Count"
    header = [first, second, size, "Share of row", "Share of column", "Share of all"]
    return Table(header, [*rows, row(None, None, total)], shares=(3, 4, 5))


def two_way_grid(query: Query, most_categories: int) -> Table:
    """The sizes as a spreadsheet shows them: one dimension down, and the other across."""
    found = two_way(query, most_categories)
    down, across = ([*(c.label for c in d.categories), "All"] for d in (found.rows, found.columns))
    rows = [[label, *row] for label, row in zip(down, found.with_margins.tolist(), strict=True)]
    return Table([f"{found.rows.name} by {found.columns.name}", *across], rows)
