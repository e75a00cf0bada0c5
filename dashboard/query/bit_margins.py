"""The route to counts and rates within a few groups of rows, from the dimensions' bit sets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.model.counts import Floats
from dashboard.model.sums import Sums
from dashboard.model.view import Count, Metric, Rate
from dashboard.query import bit_pairs
from dashboard.query.bit_sets import BitSets, groups_of, stretches, words_of
from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query
from dashboard.query.splits import Split
from dashboard.query.sql import Sql
from dashboard.query.terms import terms_of

_MAX_CODES = 64
_MAX_SPLIT_VALUES = 4
_BATCH_WORDS = 1 << 15


def bit_margins(
    query: Query, requests: Sequence[tuple[Metric, Grouping]], splits: Sequence[Split]
) -> list[Sums] | None:
    """Give each request's sums by code and by the split's columns. None if a scan suits better."""
    metric, split = requests[0][0], splits[0]
    groupings = [grouping for _, grouping in requests]
    is_simple = (
        isinstance(metric, Count | Rate)
        and all(other == metric for other, _ in requests)
        and len(splits) == 1
        and split.values[-1] < _MAX_SPLIT_VALUES
        and all(grouping.code_count <= _MAX_CODES for grouping in groupings)
    )
    if not (is_simple and query.engine.dialect.in_process and query.view.measure is None):
        return None
    terms = terms_of(query.compiler, metric)
    # A row's group is its value of the split, in a second block for events. Blanks come after.
    block = split.values[-1] + 1
    group, group_count = split.code, block
    if isinstance(metric, Rate):
        has_value, _, is_event, _ = terms.per_row
        template = f"{{}} + {block} * ({{}}) + {2 * block} * (1 - ({{}}))"
        group, group_count = Sql.of(template, split.code, is_event, has_value), 2 * block
    compiler = query.compiler_for(groupings, lambda _: [group])
    if compiler.summary_table or compiler.rows < bit_pairs.MIN_ROWS:
        return None
    key = "bit margins", compiler.select([group, *(grouping.sql for grouping in groupings)])
    tables = query.engine.memoize(
        key, lambda: _count(query, compiler, groupings, group, group_count)
    )
    columns_of_value = split.columns_of(np.array(split.bin_of_value)).astype(float)

    def sums_of(table: Floats) -> Sums:
        blocks = table.reshape(len(table), -1, block)[:, :, split.values] @ columns_of_value
        rows = blocks.sum(axis=1)
        if isinstance(metric, Count):
            return Sums(np.array([rows, rows]), "total")
        return Sums(np.array([rows, rows, blocks[:, 1], blocks[:, 1]]), "rate")

    return [sums_of(table) for table in tables] or None


def _count(
    query: Query, compiler: Compiler, groupings: Sequence[Grouping], group: Sql, group_count: int
) -> Arrays:
    """For each grouping, its codes × the values of `group`. Nothing if a kept file was damaged."""
    engine = query.engine
    engine.expect(compiler.rows * len(groupings))
    by_code = [replace(g, category_of_code=np.arange(g.code_count)) for g in groupings]
    all_sets = [BitSets(engine, compiler, grouping) for grouping in by_code]
    tables = [np.zeros((grouping.code_count, group_count)) for grouping in groupings]
    for words in stretches(words_of(compiler), _BATCH_WORDS):
        masks = groups_of(engine, compiler, group, group_count, words)
        sizes = np.bitwise_count(masks).sum(axis=1)
        for sets, table in zip(all_sets, tables, strict=True):
            bits = np.zeros((len(table), len(words)), np.uint64)
            sets.read(words, bits)
            for value in np.flatnonzero(sizes):
                counts = np.bitwise_count(bits & masks[value]).sum(axis=1, dtype=np.uint32)
                if counts.sum() != sizes[value]:
                    sets.discard()
                    return ()
                table[:, value] += counts
    return tuple(tables)
