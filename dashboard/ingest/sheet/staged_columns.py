"""Whole columns of the staged rows, for the rules that do arithmetic with them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.cells import clean
from dashboard.ingest.columns.numbers import PLAIN, number
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.staging import Stage, literal
from dashboard.model.lazy import cached_property

Floats = NDArray[np.float64]
_BATCH_ROWS = 100_000
_UNDRESSED = {
    ".": rf"{PLAIN}|-?[1-9][0-9]{{0,2}}(,[0-9]{{3}}){{1,4}}(\.[0-9]+)?",
    ",": r"-?(0|[1-9][0-9]{0,14}|[1-9][0-9]{0,2}(\.[0-9]{3}){1,4})(,[0-9]+)?",
}
"""For each decimal mark, the numbers that DuckDB reads. Python takes far longer for the rest."""


@dataclass(frozen=True)
class Labels:
    codes: NDArray[np.intp]
    """Each row's code. A blank cell has 0."""
    code_of: dict[str, int]
    """Each label's code, by its cleaned text in lower case."""

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        """How many rows have each code."""
        return np.bincount(self.codes, minlength=len(self.code_of))


class StagedColumns:
    def __init__(self, stage: Stage, no_data: Sequence[int] = ()) -> None:
        """The rows at the positions `no_data` count as having no amounts."""
        self._db = stage.db
        self._no_data = list(no_data)

    def amounts(self, column: int, mark: DecimalMark) -> Floats:
        """The column's number in each row, or NaN."""
        plain = f"regexp_full_match(r{column}, {literal(_UNDRESSED[mark])})"
        grouping = "," if mark == "." else "."
        bare = f"replace(replace(r{column}, '{grouping}', ''), ',', '.')"
        fetched = self._db.execute(
            f"""SELECT CASE WHEN {plain} THEN {bare}::DOUBLE ELSE 'nan' END AS amount,
                coalesce(r{column} != '' AND NOT {plain}, false) AS dressed FROM raw"""
        ).fetchnumpy()
        amounts = np.array(fetched["amount"], float)
        dressed = np.flatnonzero(fetched["dressed"])
        if len(dressed):
            self._db.execute(f"SELECT r{column} FROM raw WHERE r{column} != '' AND NOT {plain}")
        for start in range(0, len(dressed), _BATCH_ROWS):
            texts = [text for (text,) in self._db.fetchmany(_BATCH_ROWS)]
            numbers = {text: number(clean(text), mark) for text in set(texts)}
            amounts[dressed[start : start + len(texts)]] = [numbers[text] for text in texts]
        amounts[self._no_data] = np.nan
        return amounts

    def labels(self, column: int) -> Labels:
        """The column's labels, of which those that differ only in case are one."""
        code_of = {"": 0}
        parts = [np.zeros(0, np.intp)]
        self._db.execute(f"SELECT coalesce(r{column}, '') FROM raw")
        while texts := [text for (text,) in self._db.fetchmany(_BATCH_ROWS)]:
            codes = {
                text: code_of.setdefault(clean(text).casefold(), len(code_of))
                for text in dict.fromkeys(texts)
            }
            parts.append(np.array([codes[text] for text in texts], np.intp))
        return Labels(np.concatenate(parts), code_of)
