"""Counts all pairs in one query, which explodes each row into a cell for each pair of packs."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from dashboard.model.counts import Ints
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.packs import PairCells, packed
from dashboard.query.sql import Sql

# Wider packs mean fewer cells for each row, and more cells in the result, which this bounds.
_MAX_CODES = 1200


def exploded_cells(
    engine: Engine, compiler: Compiler, groupings: Sequence[Grouping], starts: Ints
) -> Iterator[PairCells]:
    # Loaded on demand: a worker without Spark is spared its memory.
    from scipy import sparse

    widths = [grouping.code_count for grouping in groupings]
    for limit in (256, 128, 64, 32, 16, 1):
        packs = packed(widths, starts, limit)
        offsets = np.cumsum([0, *(pack.width for pack in packs)])
        if (total := int(offsets[-1])) <= _MAX_CODES:
            break
    fields, codes, categories = [Sql.of("{} AS size", compiler.size or Sql("1"))], [], []
    for i, (pack, offset) in enumerate(zip(packs, offsets, strict=False)):
        code, member_codes = Sql("0L"), np.unravel_index(np.arange(pack.width), pack.widths)
        for member, width, unpacked in zip(pack.members, pack.widths, member_codes, strict=True):
            code = Sql.of(f"({{}} * {width} + {{}})", code, Sql.of("({})", groupings[member].sql))
            codes.append(offset + np.arange(pack.width))
            categories.append(starts[member] + groupings[member].category_of_code[unpacked])
        fields.append(Sql.of(f"{{}} + {offset} AS p{i}", code))
    crossed = list(combinations(range(len(packs)), 2)) or [(0, 0)]
    pairs = ", ".join(f"p{a} * {total} + p{b}" for a, b in crossed)
    cells, sizes = engine.fetch(
        Sql.of(
            "SELECT cell, sum(size) "
            f"FROM (SELECT explode(array({pairs})) AS cell, size FROM ({{}})) "
            "GROUP BY cell HAVING sum(size) > 0",
            compiler.select(fields),
        )
    )
    # For each packed code, a 1 for each category that it includes.
    entries = np.concatenate(codes), np.concatenate(categories)
    unpacking = sparse.csr_array((np.ones(len(entries[0])), entries), (total, int(starts[-1])))
    first, second = np.divmod(cells.astype(np.int64), total)
    if len(packs) > 1:
        # A pack's own counts are a margin of its table with the first pack, or with the second.
        down, across = (offsets[1] <= second) & (second < offsets[2]), first < offsets[1]
        pack_codes = np.concatenate([first[down], second[across]])
        first, second = (np.concatenate([ends, pack_codes]) for ends in (first, second))
        sizes = np.concatenate([sizes, sizes[down], sizes[across]])
    for within in (True, False):
        kept = (first == second) == within
        table = sparse.csr_array(
            (sizes[kept].astype(float), (first[kept], second[kept])), (total, total)
        )
        unpacked_table = (unpacking.T @ table @ unpacking).tocoo()
        # Inside a pack, each cell comes out twice.
        once = (unpacked_table.row <= unpacked_table.col) | (not within)
        yield (
            unpacked_table.row[once].astype(np.int64),
            unpacked_table.col[once].astype(np.int64),
            unpacked_table.data[once],
        )
