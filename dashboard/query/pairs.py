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
    engine: Engine, compiler: Compiler, groupings: Sequence[Grouping], cache_on_disk: bool
) -> PairCounts:
    dimensions = tuple(grouping.dimension for grouping in groupings)
    fields = [*(grouping.sql for grouping in groupings), compiler.size or Sql("1")]
    key = (
        compiler.select(fields),
        tuple(grouping.category_of_code.tobytes() for grouping in groupings),
    )
    keep = engine.cache_on_disk if cache_on_disk and not compiler.summary_table else engine.memoize
    margins, first, second, sizes = keep(key, lambda: _count(engine, compiler, groupings))
    return PairCounts(dimensions, margins, first, second, sizes, compiler.sampling_factor)


def _count(engine: Engine, compiler: Compiler, groupings: Sequence[Grouping]) -> Arrays:
    engine.expect(0 if compiler.summary_table else PAIRING * compiler.rows * len(groupings))
    starts = np.cumsum([0, *(len(grouping.dimension.categories) for grouping in groupings)])
    margins, number = np.zeros(starts[-1]), np.min_scalar_type(-starts[-1] - 1)
    parts: list[Arrays] = [(np.zeros(0, number), np.zeros(0, number), np.zeros(0, np.uint8))]
    cells = fetched_cells if engine.dialect.in_process else exploded_cells
    for first, second, sizes in cells(engine, compiler, groupings, starts) if groupings else ():
        is_margin = first == second
        margins[first[is_margin]] = sizes[is_margin]
        ends = (pick(first, second)[~is_margin].astype(number) for pick in (np.minimum, np.maximum))
        sizes = sizes[~is_margin]
        if compiler.size is None:
            sizes = sizes.astype(np.min_scalar_type(int(sizes.max(initial=0))))
        parts.append((*ends, sizes))
    return margins, *(np.concatenate(part) for part in zip(*parts, strict=True))
