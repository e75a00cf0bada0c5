"""For each category, a bit for each row. Those of the stored columns are kept beside the table."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.ordered_rows import in_order
from dashboard.query.sql import Sql, all_of
from dashboard.store import cache_files

Bits = NDArray[np.uint64]
"""A row for each set. The table's rows go 64 to a word."""

_MAX_KEPT_CODES = 32
_BATCH_WORDS = 1 << 16


class BitSets:
    """The bit sets of one dimension, over all rows."""

    def __init__(self, engine: Engine, compiler: Compiler, grouping: Grouping) -> None:
        self._engine, self._compiler, self._grouping = engine, compiler, grouping
        self._words, self._codes = words_of(compiler), grouping.code_count
        self._file = None
        if has_kept_sets(grouping):
            self._file = self._kept(engine.sidecar_path(grouping.sql, "bits"))

    def read(self, words: range, into: Bits) -> None:
        """`into` is all zero, and has a row for each category."""
        category_of_code = self._grouping.category_of_code
        if self._file:
            row: Any = np.empty(len(words), np.uint64)
            with suppress(OSError), self._file.open("rb", buffering=0) as file:
                for code, category in enumerate(category_of_code):
                    file.seek(8 * (code * self._words + words.start))
                    if file.readinto(row) != row.nbytes:
                        raise OSError("The file was cut short after it was checked.")
                    into[category] |= row
                return
        column = category_of_code.astype(np.min_scalar_type(len(into)))[self._fetched(words)]
        for category in np.unique(category_of_code):
            into[category] = _packed(column == category, len(words))

    def discard(self) -> None:
        if self._file:
            cache_files.discard(self._file)

    def _kept(self, file: Path) -> Path | None:
        """A disk that fails only costs time."""
        if cache_files.is_intact(file):
            return file
        try:
            with cache_files.writing(file) as draft, draft.open("wb") as content:
                for words in stretches(self._words, _BATCH_WORDS):
                    column = self._fetched(words)
                    for code in range(self._codes):
                        content.seek(8 * (code * self._words + words.start))
                        content.write(_packed(column == code, len(words)).tobytes())
        except OSError:
            return None
        return file

    def _fetched(self, words: range) -> NDArray[Any]:
        kind = "UTINYINT" if self._codes <= 256 else "UINTEGER"
        code = Sql.of(f"({{}})::{kind}", self._grouping.sql)
        return _column(self._engine, self._compiler, code, words)


def has_kept_sets(grouping: Grouping) -> bool:
    return grouping.is_default and grouping.code_count <= _MAX_KEPT_CODES


def passing(engine: Engine, compiler: Compiler, words: range) -> Bits:
    """The one set of the rows that the filters keep. Without filters it takes no scan."""
    if compiler.predicates:
        kept: Bits = groups_of(engine, compiler, Sql("0"), 1, words)[0]
        return kept
    rows = min(compiler.rows, 64 * words.stop) - 64 * words.start
    return _packed(np.ones(rows, bool), len(words))


def groups_of(engine: Engine, compiler: Compiler, group: Sql, count: int, words: range) -> Bits:
    """For each value of `group` below `count`, its rows that the filters keep."""
    kept = all_of([predicate.sql for predicate in compiler.predicates])
    code = Sql.of(f"(CASE WHEN {{}} THEN {{}} ELSE {count} END)::UTINYINT", kept, group)
    column = _column(engine, compiler, code, words)
    return np.array([_packed(column == value, len(words)) for value in range(count)])


def words_of(compiler: Compiler) -> int:
    return -(-compiler.rows // 64)


def stretches(count: int, step: int) -> list[range]:
    return [range(start, min(count, start + step)) for start in range(0, count, step)]


def _column(engine: Engine, compiler: Compiler, value: Sql, words: range) -> NDArray[Any]:
    return next(in_order(engine, compiler, [value], range(64 * words.start, 64 * words.stop), ()))


def _packed(flags: NDArray[Any], words: int) -> Bits:
    packed = np.zeros(8 * words, np.uint8)
    packed[: -(-len(flags) // 8)] = np.packbits(flags)
    return packed.view(np.uint64)
