"""Counts all pairs of many dimensions in one pass over the rows."""

from collections.abc import Sequence

import numpy as np

from dashboard.model.counts import PairCounts
from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.fetched_pairs import fetched_cells
from dashboard.query.grouping import Grouping
from dashboard.query.scan_policy import PAIRING
from dashboard.query.spark.pairs import exploded_cells
from dashboard.query.sql import Sql


def count_pairs(
    engine: Engine, compiler: Compiler, coded: Sequence[Grouping], cache_on_disk: bool
) -> PairCounts:
    dimensions = tuple(each.dimension for each in coded)
    fields = [*(each.sql for each in coded), compiler.size or Sql("1")]
    key = (compiler.select(fields), tuple(each.category_of_code.tobytes() for each in coded))
    keep = engine.cache_on_disk if cache_on_disk and not compiler.summary_table else engine.memoize
    margins, first, second, sizes = keep(key, lambda: _count(engine, compiler, coded))
    return PairCounts(dimensions, margins, first, second, sizes, compiler.sampling_factor)


def _count(engine: Engine, compiler: Compiler, coded: Sequence[Grouping]) -> Arrays:
    engine.expect(PAIRING * compiler.rows * len(coded) * (not compiler.summary_table))
    starts = np.cumsum([0, *(len(each.dimension.categories) for each in coded)])
    margins, number = np.zeros(starts[-1]), np.min_scalar_type(-starts[-1] - 1)
    parts: list[Arrays] = [(np.zeros(0, number), np.zeros(0, number), np.zeros(0))]
    cells = fetched_cells if engine.dialect.in_process else exploded_cells
    for first, second, sizes in cells(engine, compiler, coded, starts) if coded else ():
        own = first == second
        margins[first[own]] = sizes[own]
        ends = (pick(first, second)[~own].astype(number) for pick in (np.minimum, np.maximum))
        parts.append((*ends, sizes[~own]))
    return margins, *(np.concatenate(part) for part in zip(*parts, strict=True))
