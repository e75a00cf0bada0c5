"""Arithmetic evidence: whether a row's numbers are the sum of a block of other rows."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.columns.numbers import MARKS, number, written
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.staged_columns import StagedColumns

MAX_COLUMNS = 8
"""A row's sums are checked in so many of its last columns."""
MAX_AMOUNT = 1e18
"""A larger number would swallow the rest of a sum, or overflow it."""
_BLOCKS_TRIED = 40
_PLAIN_DECIMAL = re.compile(r"-?[1-9][0-9]{0,14}(?:\.([0-9]{1,9}))?")
"""Most amounts, which are read without the cost of looking for signs and currencies."""


@dataclass(frozen=True)
class Match:
    start: int
    stop: int
    """The positions of the block's first row, and of the one after its last."""
    terms: int
    """How many of its numbers aren't zero."""
    chance: float
    """The rough chance that a row of data would fit so well."""


class Amount(NamedTuple):
    """One way to read a number of a row."""

    column: int
    mark: DecimalMark
    value: float
    unit: float
    """The size of its last digit."""

    def chance_as_sum(self, terms: int) -> float:
        """The rough chance that a number of data would be the sum of so many others."""
        return min(0.5, 2 * self.unit / abs(self.value)) * 0.1 ** min(3, max(0, terms - 2))


def amounts_of(odd: Odd, columns: Sequence[int], body: Body) -> list[Amount]:
    """Each way to read the row's numbers in these columns."""
    amounts = []
    for column in (column for column in columns if column < body.width):
        cell = odd.row.cell(column)
        for mark in MARKS if "," in cell or "." in cell else body.decimal_marks(column):
            if reading := _value_and_unit(cell, mark):
                amounts.append(Amount(column, mark, *reading))
    return amounts


def _value_and_unit(cell: str, mark: DecimalMark) -> tuple[float, float] | None:
    if plain := _PLAIN_DECIMAL.fullmatch(cell):
        decimal_digits = len(plain[1] or "")
        if mark == "." or not decimal_digits:
            return float(cell), 10.0**-decimal_digits
        # Beside a decimal comma, a point can only set off three digits.
        if decimal_digits != 3:
            return None
    if (value := number(cell, mark)) is None or not (parts := written(cell)):
        return None
    decimals = re.search(rf"\{mark}([0-9]*)", parts.digits)
    return value, 10.0 ** -min(9, len(decimals[1]) if decimals else 0)


class Sums:
    """Keeps one figure for each odd row and for each run of rows between them, not for each row."""

    def __init__(self, body: Body, columns: StagedColumns) -> None:
        self._breaks = {*body.gaps, *body.routine_subtotals}
        cuts = {0, *self._breaks, *(odd.position + step for odd in body.odd for step in (0, 1))}
        self._cuts = np.array(sorted(cuts | {body.rows}))
        self._cut_at = {position: index for index, position in enumerate(self._cuts.tolist())}
        self._figures = cache(lambda column, mark: self._reduced(columns.amounts(column, mark)))
        self._running: dict[tuple[int, DecimalMark], tuple[list[float], list[float]]] = {}
        self._counted = np.ones(len(self._cuts) - 1)
        self._rows = self._cuts
        self._edges: list[int] = []
        self._body = body

    def set_apart(self, more: Sequence[Odd]) -> None:
        """From now on, these and the rows that are no data bound the blocks, and are in none."""
        odd_rows = self._body.odd
        positions = {
            odd.position for odd in (*more, *(odd for odd in odd_rows if odd.role != "data"))
        }
        lone = (odd.position for odd in odd_rows if odd.is_lone)
        # The table may start with a total that has yet to be found.
        topped = (odd.position + 1 for odd in odd_rows[:1] if self._body.is_sparse(odd))
        self._edges = sorted({*positions, *self._breaks, *lone, *topped})
        self._counted = np.where(np.isin(self._cuts[:-1], list(positions)), 0.0, 1.0)
        self._rows = np.concatenate([[0], np.cumsum(np.diff(self._cuts) * self._counted)])
        self._running.clear()

    def above(self, odd: Odd) -> list[int]:
        """Where a block that ends at the row can start, the nearest first."""
        end = bisect_left(self._edges, odd.position)
        return [*self._edges[max(0, end - _BLOCKS_TRIED) : end][::-1], 0] if odd.position else []

    def below(self, odd: Odd) -> list[int]:
        start = bisect_right(self._edges, odd.position)
        return [*self._edges[start : start + _BLOCKS_TRIED], self._body.rows]

    def adding_up(self, odd: Odd, ends: Sequence[int], rounded: bool) -> Match | None:
        """The first block, from the row to one of `ends`, of which it has the sums."""
        columns = [c for c in odd.numbers if self._body.shape[c].numbers][-MAX_COLUMNS:]
        amounts = [amount for amount in amounts_of(odd, columns, self._body) if amount.value]
        running = [self._cumulative(amount.column, amount.mark) for amount in amounts]
        for end in ends:
            start, stop = (odd.position + 1, end) if end > odd.position else (end, odd.position)
            first = self._cut_at[start]
            last = self._cut_at[stop]
            fits: dict[int, tuple[int, float]] = {}
            for amount, (sums, counts) in zip(amounts, running, strict=True):
                terms = int(counts[last] - counts[first])
                gap = abs(sums[last] - sums[first] - amount.value)
                if terms and gap <= _tolerance(amount, terms, rounded):
                    fits[amount.column] = terms, amount.chance_as_sum(terms)
            # Rates, averages and years in the same row are no sums.
            if fits and 3 * len(fits) >= len(columns):
                chance = math.prod(chance for _, chance in fits.values())
                return Match(start, stop, max(terms for terms, _ in fits.values()), chance)
        return None

    def summing_up(self, odd: Odd) -> bool:
        """Whether each of its numbers is the count, mean, lowest or highest of a block above."""
        here = self._at([odd.position])[0]
        columns = odd.numbers[-MAX_COLUMNS:]
        for start in self._at(self.above(odd)):
            fitting = set()
            for column, mark, value, unit in amounts_of(odd, columns, self._body):
                counted = self._counted[start:here] > 0
                sums, counts, _, lows, highs = self._figures(column, mark)[:, start:here][
                    :, counted
                ]
                figures = [self._rows[here] - self._rows[start]]
                if counts.sum() > 1:
                    figures += [sums.sum() / counts.sum(), lows.min(), highs.max()]
                if value and any(abs(figure - value) <= unit / 2 for figure in figures):
                    fitting.add(column)
            if len(fitting) == len(columns):
                return True
        return False

    def shared_out(self, run: Sequence[Odd]) -> float:
        """The chance that `run` would share out the sum of all rows before it. 1 if it doesn't."""
        start, stop = self._at([run[0].position, run[-1].position + 1])
        for column, mark, _, unit in amounts_of(run[0], run[0].numbers[-MAX_COLUMNS:], self._body):
            run_sum = self._figures(column, mark)[0, start:stop].sum()
            if run_sum and abs(self._cumulative(column, mark)[0][start] - run_sum) <= unit / 2:
                return min(0.5, float(2 * unit / abs(run_sum)))
        return 1

    def is_outdone(self, odd: Odd) -> bool:
        """Whether other rows have more in each of its columns, which no total allows."""
        counted = self._counted > 0
        numbers = amounts_of(odd, odd.numbers[-MAX_COLUMNS:], self._body)
        for column, mark, value, _ in numbers:
            *_, lows, highs = self._figures(column, mark)[:, counted]
            if not (len(lows) and lows.min() >= 0 and highs.max() > value):
                return False
        return bool(numbers)

    def _at(self, positions: Sequence[int]) -> NDArray[np.intp]:
        return np.searchsorted(self._cuts, positions)

    def _cumulative(self, column: int, mark: DecimalMark) -> tuple[list[float], list[float]]:
        """Before each cut: the sum, and how many terms it has. Lists are quicker to look into."""
        if (column, mark) not in self._running:
            counted_figures = self._figures(column, mark)[[0, 2]] * self._counted
            sums, terms = np.pad(np.cumsum(counted_figures, axis=1), ((0, 0), (1, 0))).tolist()
            self._running[column, mark] = sums, terms
        return self._running[column, mark]

    def _reduced(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        known = np.abs(values) < MAX_AMOUNT
        cuts = self._cuts[:-1]
        filled = np.where(known, values, 0)
        return np.array(
            [
                *(
                    np.add.reduceat(terms, cuts, dtype=float)
                    for terms in (filled, known, filled != 0)
                ),
                np.minimum.reduceat(np.where(known, values, np.inf), cuts),
                np.maximum.reduceat(np.where(known, values, -np.inf), cuts),
            ]
        )


def _tolerance(amount: Amount, terms: int, rounded: bool) -> float:
    """How far a sum may be from the amount. Terms that were rounded are each off by a little."""
    if rounded:
        return max(amount.unit / 2, min(amount.unit * terms / 2, abs(amount.value) / 200))
    return amount.unit / 2 if amount.unit < 1 else 1e-6
