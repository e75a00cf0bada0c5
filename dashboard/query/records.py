"""The original rows behind a view."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.profiles.number_axes import axes_of
from dashboard.model.schema import Column
from dashboard.model.table import Cell
from dashboard.model.view import Sorting
from dashboard.query.aggregate import aggregate
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query
from dashboard.query.sql import Sql, any_of, bound

_BATCH_CELLS = 400_000
_MIN_BATCH_ROWS = 2048
_CHECKSUM_PRIME = 1_000_003
"""Small enough that the checksum of a billion rows is exact as a float."""


@dataclass(frozen=True)
class RowSet:
    """Tells one set of rows from another without listing them."""

    count: int
    checksum: int


def row_set(query: Query) -> RowSet:
    """The rows that pass the filters."""
    # Squares, so that some rows fewer and others more are unlikely to cancel out.
    square = f"(n % {_CHECKSUM_PRIME}) * (n % {_CHECKSUM_PRIME}) % {_CHECKSUM_PRIME}"
    fields = [Sql("count(*) AS row_count"), Sql(f"coalesce(sum({square}), 0) AS checksum")]
    count, checksum = query.engine.cached(query.compiler.select(fields))
    return RowSet(int(count[0]), int(checksum[0]))


def first_rows(query: Query, grouping: Grouping) -> Floats:
    """The number of each category's first row, or infinity if it has none."""
    fields = [Sql.of("{} AS d0", grouping.sql), Sql("min(n) AS f0")]
    codes, row_numbers = query.engine.cached(query.compiler.select(fields, "GROUP BY d0"))
    firsts = np.full(grouping.category_count, np.inf)
    np.minimum.at(firsts, grouping.category_of_code[codes], row_numbers)
    return firsts


def record_columns(query: Query) -> list[Column]:
    """The file's columns, the roll-ups and targets that are in use, and the user's dimensions."""
    view = query.view
    used = {*view.shown, *(c.dimension for c in view.filters), *(a.name for a in axes_of(view))}
    used &= {rollup.name for rollup in view.rollups}
    used |= {view.raked.name} if view.raked else set()
    return [column for column in query.schema.columns if not column.derived or column.name in used]


def record_order(query: Query) -> list[Sorting]:
    """The view's order, less any column that the records no longer have."""
    names = {column.name for column in record_columns(query)}
    return [sorting for sorting in query.view.record_order if sorting.column in names]


def count_records(query: Query) -> int:
    return int(aggregate(query.selected(), query.view.size_metric).rows.sum())


def records(
    query: Query, sortings: Sequence[Sorting] = (), page: range | None = None
) -> Iterator[list[Cell]]:
    """The rows that pass the filters and the selection, in the file's order unless sorted."""
    columns, compiler = record_columns(query), query.compiler
    fields = [Sql(column.field) for column in columns]
    selected = any_of(map(compiler.rule, query.view.selections or [()]))
    select = partial(compiler.select, [*fields, Sql("n")], where=selected)
    order = Sql.joined(", ", [*(_order(query, sorting) for sorting in sortings), Sql("n")])
    limit = "" if page is None else f"LIMIT {len(page):d} OFFSET {page.start:d}"
    ordered = Sql.of(f"FROM ({{}}) ORDER BY {{}} {limit}", select(), order)
    parts: Iterable[Sql]
    if page is None and not sortings:
        # Spark keeps the order by itself, and would have to sort the whole table.
        rest = "ORDER BY n" if query.engine.dialect.in_process else ""
        parts = [select(rest, part=part) for part in _stretches(query, len(columns))]
    elif query.engine.dialect.in_process:
        # Sorting whole rows would hold all of them in memory. This holds only their numbers.
        [numbers] = query.engine.fetch(Sql.of("SELECT n {}", ordered))
        parts = (
            Sql.of("SELECT * FROM ({}) ORDER BY {}", select(part=batch), order)
            for batch in _batches(numbers, len(columns))
        )
    elif sortings:
        parts = [Sql.of("SELECT * {}", ordered)]
    else:
        # Spark takes its partitions in order, and stops when it has enough.
        parts = [Sql.of(f"SELECT * FROM ({{}}) {limit}", select())]
    labels = [(*c.labels, None) if c.kind == "category" else None for c in columns]
    for row in chain.from_iterable(map(query.engine.records, parts)):
        yield [known[cell] if known else cell for known, cell in zip(labels, row, strict=False)]


def _stretches(query: Query, columns: int) -> list[str]:
    """Cut the rows into stretches, so that no query holds much memory or takes long."""
    if not query.engine.dialect.in_process:
        return ["true"]
    step = _batch_rows(columns)
    return [f"rowid >= {n} AND rowid < {n + step}" for n in range(0, query.schema.rows, step)]


def _batches(row_numbers: Ints, columns: int) -> Iterator[str]:
    """Yield a condition for each batch of the rows, in the order of `row_numbers`."""
    step = _batch_rows(columns)
    for start in range(0, len(row_numbers), step):
        batch = row_numbers[start : start + step].tolist()
        yield f"rowid IN ({', '.join(map(str, batch))})"


def _batch_rows(columns: int) -> int:
    return max(_MIN_BATCH_ROWS, _BATCH_CELLS // columns)


def _order(query: Query, sorting: Sorting) -> Sql:
    column = query.schema.column(sorting.column)
    value = Sql(column.field)
    if column.kind == "category":
        labels = column.labels if column.ordinal else sorted(column.labels, key=by_name)
        rank_of_label = {label: position for position, label in enumerate(labels)}
        ranks = tuple(rank_of_label[label] for label in column.labels)
        position = Sql(f"CAST({column.field} AS INTEGER) + 1")
        value = Sql.of(query.engine.dialect.item, bound(ranks), position) if ranks else value
    elif column.kind in ("text", "multi"):
        value = Sql(f"lower({column.field})")
    return Sql.of(f"{{}} {'DESC' if sorting.descending else 'ASC'} NULLS LAST", value)
