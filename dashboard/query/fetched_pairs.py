"""Counts pairs in this process, from bit sets or with one `bincount` for each pair of packs."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Floats, Ints, distinct_rows, sum_by
from dashboard.query.bit_pairs import bit_cells, suits
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.ordered_rows import in_order
from dashboard.query.packs import Pack, PairCells, packed
from dashboard.query.sql import Sql

BATCH_CELLS = 30_000_000
_WIDEST = 256


def fetched_cells(
    engine: Engine, compiler: Compiler, groupings: Sequence[Grouping], starts: Ints
) -> Iterator[PairCells]:
    widths = np.diff(starts).tolist()
    if narrow := [i for i, width in enumerate(widths) if width <= _WIDEST]:
        # A table with more cells than there are rows would cost more to clear than to fill.
        limit = min(_WIDEST, max(49, math.isqrt(compiler.rows // 2)))
        packs = packed([widths[i] for i in narrow], starts[narrow], limit)
        narrow_groupings = [groupings[i] for i in narrow]
        if suits(compiler, narrow_groupings, len(packs)) and (
            cells := bit_cells(engine, compiler, narrow_groupings)
        ):
            numbers = np.concatenate([np.arange(starts[i], starts[i + 1]) for i in narrow])
            yield numbers[cells[0]], numbers[cells[1]], cells[2]
        else:
            yield from _packed_cells(packs, _chunks(engine, compiler, narrow_groupings))
    for a, b in combinations_with_replacement(range(len(groupings)), 2):
        if max(widths[a], widths[b]) > _WIDEST:
            codes_a, codes_b, sizes = _grouped(engine, compiler, groupings[a], groupings[b])
            yield starts[a] + codes_a, starts[b] + codes_b, sizes


def _chunks(
    engine: Engine, compiler: Compiler, groupings: Sequence[Grouping]
) -> Iterator[tuple[list[NDArray[np.uint8]], Floats | None]]:
    """Each dimension's category and the size of each row, a bounded number of rows at a time."""
    size = compiler.size
    fields = [
        Sql.of(
            f"({{}})::{'UTINYINT' if grouping.code_count <= 256 else 'UINTEGER'} AS d{i}",
            grouping.sql,
        )
        for i, grouping in enumerate(groupings)
    ]
    fields += [size] if size else []
    step = max(1, BATCH_CELLS // (len(groupings) + 24))
    for start in range(0, compiler.rows, step):
        columns = list(in_order(engine, compiler, fields, range(start, start + step)))
        codes = [
            column
            if column.dtype == np.uint8
            and np.array_equal(grouping.category_of_code, range(grouping.code_count))
            else grouping.category_of_code.astype(np.uint8)[column]
            for grouping, column in zip(groupings, columns, strict=False)
        ]
        yield codes, columns[-1] if size else None


def _packed_cells(
    packs: list[Pack], chunks: Iterator[tuple[list[NDArray[np.uint8]], Floats | None]]
) -> Iterator[PairCells]:
    categories = np.concatenate([pack.categories for pack in packs])
    ends = np.cumsum([0, *(len(pack.categories) for pack in packs)])
    # For each pack, its categories against its own and those of all later packs.
    strips = [np.zeros((end - start, ends[-1] - start)) for start, end in pairwise(ends)]
    for columns, sizes in chunks:
        codes = [pack.packed(columns) for pack in packs]
        for a, (pack, strip) in enumerate(zip(packs, strips, strict=True)):
            counts = np.bincount(codes[a], sizes, pack.width)
            blocks = [np.triu((pack.unpacking.T * counts) @ pack.unpacking)]
            for other, theirs in zip(packs[a + 1 :], codes[a + 1 :], strict=True):
                cells = codes[a] * np.uint16(other.width) + theirs
                table = np.bincount(cells, sizes, pack.width * other.width)
                blocks.append(pack.unpacking.T @ (table.reshape(pack.width, -1) @ other.unpacking))
            strip += np.hstack(blocks)
    for start, strip in zip(ends, strips, strict=False):
        down, across = np.nonzero(strip)
        yield categories[start + down], categories[start + across], strip[down, across]


def _grouped(engine: Engine, compiler: Compiler, a: Grouping, b: Grouping) -> PairCells:
    """The filled cells of a pair that is too wide for a dense table."""
    size = compiler.total(compiler.size or "1")
    fields = [Sql.of("{} AS a", a.sql), Sql.of("{} AS b", b.sql), size]
    codes_a, codes_b, sizes = engine.fetch(compiler.select(fields, "GROUP BY a, b"))
    codes = np.column_stack([a.category_of_code[codes_a], b.category_of_code[codes_b]])[sizes > 0]
    first, cell = distinct_rows(codes)
    return codes[first, 0], codes[first, 1], sum_by(cell, sizes[sizes > 0], len(first))
