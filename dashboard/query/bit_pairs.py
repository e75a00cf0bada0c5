"""Counts pairs from bit sets: a cell is the number of bits that two sets and the filter share."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.query.bit_sets import Bits, BitSets, passing, stretches, words_of
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.packs import PairCells

MIN_ROWS = 20_000
_MAX_CATEGORIES = 1200
_WORDS_IN_MEMORY = 1_500_000
_WORDS_IN_CACHE = 131_072
_WORDS_IN_A_SUM = 1023
"""Their bits can be counted in two bytes."""
_THREADS = 2


def suits(compiler: Compiler, groupings: Sequence[Grouping], packs: int) -> bool:
    """Whether this is quicker than a `bincount` for each pair of that many packs."""
    widths = [len(grouping.dimension.categories) for grouping in groupings]
    if compiler.size or compiler.rows < MIN_ROWS or sum(widths) > _MAX_CATEGORIES:
        return False
    # In the time for one word. A dimension's first set is not counted, and its last is often empty.
    sets = sum(widths) - 1.5 * len(groupings)
    return sets**2 / 2 / 64 < 3 * packs**2 / 2 + 6 * len(groupings)


def bit_cells(
    engine: Engine, compiler: Compiler, groupings: Sequence[Grouping]
) -> PairCells | None:
    """Number the categories through all `groupings`, and count. None if a file was damaged."""
    starts = np.cumsum([0, *(len(grouping.dimension.categories) for grouping in groupings)])
    sets, count = [BitSets(engine, compiler, grouping) for grouping in groupings], int(starts[-1])
    table, margins = np.zeros((count, count)), np.zeros(count)
    for words in stretches(words_of(compiler), _WORDS_IN_MEMORY // count):
        bits, kept = np.zeros((count, len(words)), np.uint64), passing(engine, compiler, words)
        for dimension_sets, start, end in zip(sets, starts, starts[1:], strict=False):
            dimension_sets.read(words, bits[start:end])
        bits &= kept
        sizes = np.bitwise_count(bits).sum(axis=1, dtype=np.int64)
        wrong = np.add.reduceat(sizes, starts[:-1]) != np.bitwise_count(kept).sum()
        for index in np.flatnonzero(wrong):
            sets[index].discard()
        if wrong.any():
            return None
        margins += sizes
        sizes[starts[:-1]] = 0
        counted = np.flatnonzero(sizes)
        table[np.ix_(counted, counted)] += _shared(bits, counted)
    return _with_firsts(np.triu(table) + np.triu(table, 1).T, margins, starts)


def _shared(bits: Bits, counted: Ints) -> Floats:
    """For each of the `counted` sets, the bits that it shares with itself and each later one."""

    def of_part(part: Bits) -> Floats:
        sets, (count, words) = part[counted], (len(counted), part.shape[1])
        table, rows = np.zeros((count, count), np.uint16), _WORDS_IN_CACHE // words
        both, ones = np.empty((rows, words), np.uint64), np.empty((rows, words), np.uint8)
        for block in stretches(count, rows):
            for row in range(block.stop):
                first = max(row, block.start)
                shared, counts = both[: block.stop - first], ones[: block.stop - first]
                np.bitwise_and(sets[row], sets[first : block.stop], out=shared)
                np.bitwise_count(shared, out=counts)
                np.add.reduce(counts, 1, np.uint16, out=table[row, first : block.stop])
        return table.astype(float)

    parts = _THREADS * -(-bits.shape[1] // (_THREADS * _WORDS_IN_A_SUM))
    with ThreadPoolExecutor(_THREADS) as pool:
        tables = pool.map(of_part, np.array_split(bits, min(parts, bits.shape[1]), axis=1))
        return sum(tables, np.zeros((len(counted), len(counted))))


def _with_firsts(table: Floats, margins: Floats, starts: Ints) -> PairCells:
    """A dimension's first category has whatever its others leave."""
    firsts, others = starts[:-1], margins.copy()
    others[firsts] = 0
    table[firsts] = others - np.add.reduceat(table, firsts, axis=0)
    table[:, firsts] = margins[:, None] - np.add.reduceat(table, firsts, axis=1)
    down, across = np.nonzero(np.triu(table))
    return down, across, table[down, across]
