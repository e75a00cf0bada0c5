"""Arithmetic evidence: whether a row's numbers are the sum of a block of other rows."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.columns.numbers import MARKS, number, written
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd

Amounts = Callable[[int, DecimalMark], NDArray[np.float64]]
"""A column's number in each row, or NaN."""

_MOST_COLUMNS = 8
_BLOCKS_TRIED = 40


@dataclass(frozen=True)
class Match:
    start: int
    stop: int
    """The places of the block's first row, and of the one after its last."""
    terms: int
    """How many of its numbers aren't zero."""
    chance: float
    """Roughly, that a row of data would fit so well."""


class Sums:
    """Keeps one figure for each odd row and for each run of rows between them, not for each row."""

    def __init__(self, body: Body, amounts: Amounts) -> None:
        cuts = {0, *body.gaps, *(odd.place + step for odd in body.odd for step in (0, 1))}
        self._cuts = np.array(sorted(cuts | {body.rows}))
        self._figures = cache(lambda column, mark: self._reduced(amounts(column, mark)))
        self._running: dict[tuple[int, DecimalMark], NDArray[np.float64]] = {}
        self._kept = np.ones(len(self._cuts) - 1)
        self._rows = self._cuts
        self._edges: list[int] = []
        self._body = body

    def set_apart(self, more: Sequence[Odd]) -> None:
        """From now on, these and the rows that are no data bound the blocks, and are in none."""
        odd_rows = self._body.odd
        places = {odd.place for odd in (*more, *(odd for odd in odd_rows if odd.role != "data"))}
        lone = (odd.place for odd in odd_rows if odd.is_lone)
        # The table may start with a total that has yet to be found.
        topped = (odd.place + 1 for odd in odd_rows[:1] if self._body.is_sparse(odd))
        self._edges = sorted({*places, *self._body.gaps, *lone, *topped})
        self._kept = np.where(np.isin(self._cuts[:-1], list(places)), 0.0, 1.0)
        self._rows = np.concatenate([[0], np.cumsum(np.diff(self._cuts) * self._kept)])
        self._running.clear()

    def above(self, odd: Odd) -> list[int]:
        """Where a block that ends at the row can start, the nearest first."""
        end = bisect_left(self._edges, odd.place)
        return [*self._edges[max(0, end - _BLOCKS_TRIED) : end][::-1], 0] if odd.place else []

    def below(self, odd: Odd) -> list[int]:
        start = bisect_right(self._edges, odd.place)
        return [*self._edges[start : start + _BLOCKS_TRIED], self._body.rows]

    def adding_up(self, odd: Odd, ends: Sequence[int], rounded: bool) -> Match | None:
        """The first block, from the row to one of `ends`, of which it has the sums."""
        columns = [c for c in odd.numbers if self._body.shape[c].numbers][-_MOST_COLUMNS:]
        fits = [self._fits(odd, column, ends, rounded) for column in columns]
        for index, end in enumerate(ends):
            found = [each for column in fits if (each := column[index])]
            # Rates, averages and years in the same row are no sums.
            if found and 3 * len(found) >= len(columns):
                start, stop = sorted((end, odd.place + (end > odd.place)))
                chance = float(np.prod([chance for _, chance in found]))
                return Match(start, stop, max(terms for terms, _ in found), chance)
        return None

    def summing_up(self, odd: Odd) -> bool:
        """Whether each of its numbers is the count, mean, lowest or highest of a block above."""
        here, columns = self._at([odd.place])[0], odd.numbers[-_MOST_COLUMNS:]
        for start in self._at(self.above(odd)):
            fitting = set()
            for column, mark, value, unit in self._numbers(odd, columns):
                kept = self._kept[start:here] > 0
                sums, counts, _, lows, highs = self._figures(column, mark)[:, start:here][:, kept]
                figures = [self._rows[here] - self._rows[start]]
                if counts.sum() > 1:
                    figures += [sums.sum() / counts.sum(), lows.min(), highs.max()]
                if value and any(abs(figure - value) <= unit / 2 for figure in figures):
                    fitting.add(column)
            if len(fitting) == len(columns):
                return True
        return False

    def shared_out(self, run: Sequence[Odd]) -> float:
        """If the rows of `run` together have the sum of all before them, its chance. Else 1."""
        start, stop = self._at([run[0].place, run[-1].place + 1])
        for column, mark, _, unit in self._numbers(run[0], run[0].numbers[-_MOST_COLUMNS:]):
            own = self._figures(column, mark)[0, start:stop].sum()
            if own and abs(self._cumulative(column, mark)[0, start] - own) <= unit / 2:
                return min(0.5, float(2 * unit / abs(own)))
        return 1

    def is_outdone(self, odd: Odd) -> bool:
        """Whether other rows have more in each of its columns, which no total allows."""
        kept, numbers = self._kept > 0, self._numbers(odd, odd.numbers[-_MOST_COLUMNS:])
        for column, mark, value, _ in numbers:
            *_, lows, highs = self._figures(column, mark)[:, kept]
            if not (len(lows) and lows.min() >= 0 and highs.max() > value):
                return False
        return bool(numbers)

    def _fits(
        self, odd: Odd, column: int, ends: Sequence[int], rounded: bool
    ) -> list[tuple[int, float] | None]:
        found: list[tuple[int, float] | None] = [None] * len(ends)
        here, there = self._at([odd.place])[0], self._at(ends)
        for _, mark, value, unit in self._numbers(odd, [column]):
            running = self._cumulative(column, mark)
            sums, terms = np.sign(there - here) * (
                running[:, there] - running[:, here + (there > here)]
            )
            slack = np.minimum(unit * terms / 2, abs(value) / 200) if rounded else 0
            close = np.abs(sums - value) <= np.maximum(
                slack, unit / 2 if unit < 1 or rounded else 1e-6
            )
            for index in np.flatnonzero(close & (terms > 0)) if value else ():
                count = int(terms[index])
                chance = min(0.5, 2 * unit / abs(value)) * 0.1 ** min(3, max(0, count - 2))
                found[index] = count, chance
        return found

    def _numbers(
        self, odd: Odd, columns: Sequence[int]
    ) -> list[tuple[int, DecimalMark, float, float]]:
        """Each way to read the row's numbers, with the size of the last digit."""
        found = []
        for column in (column for column in columns if column < self._body.width):
            cell, seen = odd.row.cells[column], self._body.shape[column].seen
            marked = any("," in text or "." in text for text in (cell, *seen))
            for mark in MARKS if marked else MARKS[:1]:
                if (value := number(cell, mark)) is not None and (parts := written(cell)):
                    decimals = re.search(rf"\{mark}([0-9]*)", parts.digits)
                    found.append(
                        (column, mark, value, 10.0 ** -min(9, len(decimals[1]) if decimals else 0))
                    )
        return found

    def _at(self, places: Sequence[int]) -> NDArray[np.intp]:
        return np.searchsorted(self._cuts, places)

    def _cumulative(self, column: int, mark: DecimalMark) -> NDArray[np.float64]:
        """Before each cut: the sum, and how many terms it has."""
        if (column, mark) not in self._running:
            kept = self._figures(column, mark)[[0, 2]] * self._kept
            self._running[column, mark] = np.pad(np.cumsum(kept, axis=1), ((0, 0), (1, 0)))
        return self._running[column, mark]

    def _reduced(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        # Larger ones would swallow the rest of a sum, or overflow it.
        known, cuts = np.abs(values) < 1e18, self._cuts[:-1]
        filled = np.where(known, values, 0)
        return np.array(
            [
                *(
                    np.add.reduceat(each, cuts, dtype=float)
                    for each in (filled, known, filled != 0)
                ),
                np.minimum.reduceat(np.where(known, values, np.inf), cuts),
                np.maximum.reduceat(np.where(known, values, -np.inf), cuts),
            ]
        )
