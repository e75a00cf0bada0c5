"""The original rows behind a view."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import chain

from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.profiles.number_axes import axes_of
from dashboard.model.schema import Column
from dashboard.query.query import Query
from dashboard.query.sql import Sql, any_of, bound

Cell = str | float | datetime | None
_CELLS_AT_ONCE = 400_000


@dataclass(frozen=True)
class Sorting:
    column: str
    descending: bool = False


def record_columns(query: Query) -> list[Column]:
    """The file's columns, the roll-ups and targets that are in use, and the user's dimensions."""
    view = query.view
    used = {*view.shown, *(c.dimension for c in view.filters), *(a.name for a in axes_of(view))}
    used &= {rollup.name for rollup in view.rollups}
    used |= {view.raked.name} if view.raked else set()
    return [column for column in query.schema.columns if not column.derived or column.name in used]


def count_records(query: Query) -> int:
    return int(query.selected().crosstab([]).rows.sum())


def records(
    query: Query, sortings: Sequence[Sorting] = (), page: range | None = None
) -> Iterator[list[Cell]]:
    """The rows that pass the filters and the selection, in the file's order unless sorted."""
    columns, compiler = record_columns(query), query.compiler
    fields = [Sql(column.field) for column in columns]
    selected = any_of(map(compiler.rule, query.view.selections or [()]))
    select = partial(compiler.select, [*fields, Sql("n")], where=selected)
    order = Sql.joined(", ", [*(_order(query, sorting) for sorting in sortings), Sql("n")])
    if page is None and not sortings:
        # Spark keeps the order by itself, and would have to sort the whole table.
        rest = "ORDER BY n" * query.engine.dialect.in_process
        parts = [select(rest, part=part) for part in _stretches(query, len(columns))]
    else:
        limit = "" if page is None else f"LIMIT {len(page):d} OFFSET {page.start:d}"
        ordered = Sql.of(f"FROM ({{}}) ORDER BY {{}} {limit}", select(), order)
        if limit and query.engine.dialect.in_process:
            # A late page would hold all the rows before it, whole. This holds only their numbers.
            [numbers] = query.engine.fetch(Sql.of("SELECT n {}", ordered))
            part = f"rowid IN ({', '.join(map(str, [-1, *numbers.tolist()]))})"
            ordered = Sql.of("FROM ({}) ORDER BY {}", select(part=part), order)
        elif not sortings:
            # Spark takes its partitions in order, and stops when it has enough.
            ordered = Sql.of(f"FROM ({{}}) {limit}", select())
        parts = [Sql.of("SELECT * {}", ordered)]
    labels = [(*c.labels, None) if c.kind == "category" else None for c in columns]
    for row in chain.from_iterable(map(query.engine.records, parts)):
        yield [known[cell] if known else cell for known, cell in zip(labels, row, strict=False)]


def _stretches(query: Query, columns: int) -> list[str]:
    """Of rows, each read by a query of its own, so that none holds much memory or takes long."""
    if not query.engine.dialect.in_process:
        return ["true"]
    step = max(2048, _CELLS_AT_ONCE // columns)
    return [f"rowid >= {n} AND rowid < {n + step}" for n in range(0, query.schema.rows, step)]


def _order(query: Query, sorting: Sorting) -> Sql:
    column = query.schema.column(sorting.column)
    value = Sql(column.field)
    if column.kind == "category":
        labels = column.labels if column.ordinal else sorted(column.labels, key=by_name)
        places = {label: place for place, label in enumerate(labels)}
        ranks = tuple(places[label] for label in column.labels)
        place = Sql(f"CAST({column.field} AS INTEGER) + 1")
        value = Sql.of(query.engine.dialect.item, bound(ranks), place) if ranks else value
    elif column.kind in ("text", "multi"):
        value = Sql(f"lower({column.field})")
    return Sql.of(f"{{}} {'DESC' if sorting.descending else 'ASC'} NULLS LAST", value)
