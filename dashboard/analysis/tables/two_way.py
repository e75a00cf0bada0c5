"""The crosstab of two dimensions, with its margins."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dashboard.analysis.counts import crosstab
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.results import in_order
from dashboard.model.counts import Floats, Ints, ratio, sum_by
from dashboard.model.dimensions.dimension import Dimension, unique_label
from dashboard.model.table import Cell, Table
from dashboard.model.view import Sum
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


class _Sizes(NamedTuple):
    """The sizes of some cells, and how much of each counts toward each of the three shares."""

    size: Floats
    in_row: Floats
    in_column: Floats
    in_all: Floats

    def pooled(self, new_index: Ints, count: int) -> "_Sizes":
        return _Sizes(*(sum_by(new_index, sizes, count) for sizes in self))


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
    """Give a row for each cell and each margin, with its size and three shares.

    Nothing is folded. A share is empty where the view's base leaves the cell out of it.
    """
    row_name, column_name = crosstab_names(query)
    table = in_order(query, crosstab(query, list(dict.fromkeys((row_name, column_name)))))
    rows, columns = table.dimension(row_name), table.dimension(column_name)
    row_labels = [category.label for category in rows.categories]
    column_labels = [category.label for category in columns.categories]
    all_label = unique_label("All", row_labels + column_labels)

    row_codes, column_codes = table.column(row_name), table.column(column_name)
    row_is_answer = ~query.unanswered([rows])[row_codes]
    column_is_answer = ~query.unanswered([columns])[column_codes]
    cells = _Sizes(
        size=table.sizes,
        in_row=np.where(column_is_answer, table.sizes, 0),
        in_column=np.where(row_is_answer, table.sizes, 0),
        in_all=np.where(row_is_answer & column_is_answer, table.sizes, 0),
    )
    by_row = cells.pooled(row_codes, len(row_labels))
    by_column = cells.pooled(column_codes, len(column_labels))
    total = cells.pooled(np.zeros_like(row_codes), 1)

    def line(sizes: _Sizes, index: int, row: int | None, column: int | None) -> list[Cell]:
        """None stands for all rows, or for all columns."""
        size = float(sizes.size[index])

        def share_of(part: float, base: float) -> float | None:
            return None if size and not part else float(ratio(part, base))

        row_base = total.in_row[0] if row is None else by_row.in_row[row]
        column_base = total.in_column[0] if column is None else by_column.in_column[column]
        return [
            all_label if row is None else row_labels[row],
            all_label if column is None else column_labels[column],
            size,
            share_of(sizes.in_row[index], row_base),
            share_of(sizes.in_column[index], column_base),
            share_of(sizes.in_all[index], total.in_all[0]),
        ]

    lines = [line(cells, i, row_codes[i], column_codes[i]) for i in range(len(table.sizes))]
    lines += [line(by_row, i, i, None) for i in np.flatnonzero(by_row.size).tolist()]
    lines += [line(by_column, i, None, i) for i in np.flatnonzero(by_column.size).tolist()]
    lines.append(line(total, 0, None, None))
    metric = query.view.size_metric
    size_heading = f"Sum of {metric.column}" if isinstance(metric, Sum) else "Count"
    header = [
        row_name,
        column_name,
        size_heading,
        "Share of row",
        "Share of column",
        "Share of all",
    ]
    return Table(header, lines, shares=(3, 4, 5))


def two_way_grid(query: Query) -> Table:
    """Give the sizes as a spreadsheet shows them: one dimension down, and the other across."""
    table = two_way(query)
    down = [*(category.label for category in table.rows.categories), "All"]
    across = [*(category.label for category in table.columns.categories), "All"]
    rows = [[label, *row] for label, row in zip(down, table.with_margins.tolist(), strict=True)]
    return Table([f"{table.rows.name} by {table.columns.name}", *across], rows)
