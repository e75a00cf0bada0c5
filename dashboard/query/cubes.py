"""GROUP BY results that answer more than the question that they were counted for.

A cube is also grouped by the dimensions that are filtered. Ticking other categories, filtering on
an axis, dropping an axis and asking for a total then need no scan.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler, Grouping, Predicate
from dashboard.query.engine import Engine
from dashboard.query.sql import Sql

# Beyond this many cells, adding them up anew can cost more than a scan.
MAX_CELLS = 20_000


@dataclass(frozen=True)
class _Cube:
    """What a cached result holds."""

    meaning: Hashable
    """Its figures, and the definitions of the view's own columns."""
    applied: frozenset[Sql]
    codes: tuple[Sql, ...]

    def serves(
        self, meaning: Hashable, predicates: Sequence[Predicate], codes: Sequence[Sql]
    ) -> bool:
        return (
            set(codes) <= set(self.codes)
            and self.applied <= {predicate.sql for predicate in predicates}
            and all(
                predicate.sql in self.applied or predicate.code in self.codes
                for predicate in predicates
            )
            and self.meaning == meaning
        )


def cells(
    engine: Engine,
    compiler: Compiler,
    coded: Sequence[Grouping],
    aggregates: Sequence[Sql],
    limit: int | None = None,
) -> tuple[Arrays, Arrays]:
    """The codes and the figures of the filtered rows, by cell. Several cells can share codes.

    With `limit`, it stops after one cell more than that.
    """
    view, predicates, wanted = compiler.view, compiler.predicates, [each.sql for each in coded]
    meaning = (
        tuple(aggregates),
        view.composed,
        view.rollups,
        view.raked,
        limit,
        compiler.summary_table,
    )
    small = max(MAX_CELLS, compiler.rows // 50) if limit is None else -1
    usable = [
        (cube, arrays)
        for cube, arrays in engine.cache_entries(_Cube)
        if len(arrays[0]) <= small and cube.serves(meaning, predicates, wanted)
    ]
    planned = _planned(meaning, predicates, coded, MAX_CELLS if limit is None else 0)
    cube = min(usable, key=lambda found: len(found[1][0]))[0] if usable else planned
    arrays = engine.memoize(cube, lambda: engine.fetch(_select(compiler, cube, aggregates, limit)))
    columns, keep = dict(zip(cube.codes, arrays, strict=False)), np.ones(len(arrays[0]), bool)
    for predicate in predicates:
        if predicate.code and predicate.sql not in cube.applied:
            keep &= np.array(predicate.passing)[columns[predicate.code]]
    return (
        tuple(columns[code][keep] for code in wanted),
        tuple(figure[keep] for figure in arrays[len(cube.codes) :]),
    )


def _planned(
    meaning: Hashable, predicates: Sequence[Predicate], coded: Sequence[Grouping], room: int
) -> _Cube:
    widths, applied = {each.sql: len(each.category_of_code) for each in coded}, set()
    # The newest filter is the likeliest to change again.
    for predicate in reversed(predicates):
        wider = widths | {predicate.code: len(predicate.passing)} if predicate.code else None
        if wider and math.prod(wider.values()) <= room:
            widths = wider
        else:
            applied.add(predicate.sql)
    # Sorted, so that reordering the axes finds the same cached result.
    return _Cube(meaning, frozenset(applied), tuple(sorted(widths, key=repr)))


def _select(compiler: Compiler, cube: _Cube, aggregates: Sequence[Sql], limit: int | None) -> Sql:
    fields = [Sql.of(f"{{}} AS d{i}", code) for i, code in enumerate(cube.codes)]
    groups = ", ".join(f"d{i}" for i in range(len(cube.codes)))
    limit_clause = "" if limit is None else f"LIMIT {limit + 1}"
    rest = f"{groups and 'GROUP BY'} {groups} HAVING count(*) > 0 {limit_clause}"
    return compiler.select([*fields, *aggregates], rest, predicates=cube.applied)
