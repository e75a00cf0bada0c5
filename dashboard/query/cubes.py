"""GROUP BY results that answer more than the question that they were counted for.

A cube is also grouped by the dimensions that are filtered. Ticking other categories, filtering on
an axis, dropping an axis and asking for a total then need no scan.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler, Predicate
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.sql import Sql

MAX_CELLS = 20_000
"""Beyond this many cells, adding them up anew can cost more than a scan."""
_ROWS_PER_CELL = 50
"""A larger cube is still used if the table has this many rows for each of its cells."""


@dataclass(frozen=True)
class _Cube:
    """Says what a cached result holds: a column for each key, and then for each aggregate."""

    definitions: Hashable
    """All else that its SQL means, such as the view's custom dimensions."""
    applied: frozenset[Sql]
    """The filters that its rows have passed."""
    keys: tuple[Sql, ...]
    aggregates: tuple[Sql, ...]

    def serves(self, wanted: "_Cube", keys: Sequence[Sql], predicates: Sequence[Predicate]) -> bool:
        return (
            set(keys) <= set(self.keys)
            and set(wanted.aggregates) <= set(self.aggregates)
            and self.applied <= {predicate.sql for predicate in predicates}
            and all(p.sql in self.applied or p.code in self.keys for p in predicates)
            and self.definitions == wanted.definitions
        )


def cube_cells(
    engine: Engine,
    compiler: Compiler,
    groupings: Sequence[Grouping],
    aggregates: Sequence[Sql],
    limit: int | None = None,
) -> tuple[Arrays, Arrays]:
    """Give the codes and the aggregates of the filtered rows, by cell. Cells can share codes.

    With `limit`, it stops after one cell more than that.
    """
    keys = [grouping.sql for grouping in groupings]
    cube = _planned(compiler, groupings, aggregates, limit)
    if limit is None:
        cube = _smallest_cached(engine, compiler, cube, keys) or cube
    arrays = engine.memoize(cube, lambda: engine.fetch(_select(compiler, cube, limit)))
    codes = dict(zip(cube.keys, arrays, strict=False))
    results = dict(zip(cube.aggregates, arrays[len(cube.keys) :], strict=True))
    passes = np.ones(len(arrays[0]), bool)
    for predicate in compiler.predicates:
        if predicate.code and predicate.sql not in cube.applied:
            passes &= np.array(predicate.passing)[codes[predicate.code]]
    return (
        tuple(codes[key][passes] for key in keys),
        tuple(results[aggregate][passes] for aggregate in aggregates),
    )


def _planned(
    compiler: Compiler, groupings: Sequence[Grouping], aggregates: Sequence[Sql], limit: int | None
) -> _Cube:
    """Plan a cube that is also grouped by as many of the filtered dimensions as it has room for."""
    max_cells = MAX_CELLS if limit is None else 0
    code_counts = {grouping.sql: grouping.code_count for grouping in groupings}
    applied = set()
    # The newest filter is the likeliest to change again.
    for predicate in reversed(compiler.predicates):
        wider = code_counts | {predicate.code: len(predicate.passing)} if predicate.code else None
        if wider and math.prod(wider.values()) <= max_cells:
            code_counts = wider
        else:
            applied.add(predicate.sql)
    view = compiler.view
    return _Cube(
        definitions=(view.composed, view.rollups, view.raked, limit, compiler.summary_table),
        applied=frozenset(applied),
        # Sorted, so that reordering the axes finds the same cached result.
        keys=tuple(sorted(code_counts, key=repr)),
        aggregates=tuple(aggregates),
    )


def _smallest_cached(
    engine: Engine, compiler: Compiler, wanted: _Cube, keys: Sequence[Sql]
) -> _Cube | None:
    max_cells = max(MAX_CELLS, compiler.rows // _ROWS_PER_CELL)
    cell_counts = {
        cube: len(arrays[0])
        for cube, arrays in engine.cache_entries(_Cube)
        if len(arrays[0]) <= max_cells and cube.serves(wanted, keys, compiler.predicates)
    }
    return min(cell_counts, key=cell_counts.__getitem__, default=None)


def _select(compiler: Compiler, cube: _Cube, limit: int | None) -> Sql:
    fields = [Sql.of(f"{{}} AS d{i}", key) for i, key in enumerate(cube.keys)]
    fields += [Sql.of(f"{{}} AS f{i}", aggregate) for i, aggregate in enumerate(cube.aggregates)]
    clauses = ["HAVING count(*) > 0"]
    if cube.keys:
        clauses.insert(0, "GROUP BY " + ", ".join(f"d{i}" for i in range(len(cube.keys))))
    if limit is not None:
        clauses.append(f"LIMIT {limit + 1}")
    return compiler.select(fields, " ".join(clauses), predicates=cube.applied)
