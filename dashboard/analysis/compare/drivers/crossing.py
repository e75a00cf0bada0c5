"""What the pairs of dimensions say: each one's own strength, and which matter only together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.relations import MAX_DIMENSIONS
from dashboard.model.counts import Floats, Ints, PairCounts, ratio
from dashboard.model.dimensions.bins import Span
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.model.view import Condition, Key, Rate
from dashboard.query.outcomes import Outcomes
from dashboard.query.pairs import count_pairs
from dashboard.stats.drivers.strengths import Link, echoes, own_links
from dashboard.stats.estimates import Estimate, z_scores

_ALL_CLASSES, _MODELLED_CLASSES = 1200, 500
_CELLS_TESTED, _MIN_Z = 400, 3


@dataclass(frozen=True)
class Seed:
    """A class of one dimension, within which `partner` seems to matter."""

    name: str
    keys: tuple[Key, ...]
    partner: str


class Crossing:
    def __init__(self, outcomes: Outcomes, factors: Sequence[Factor]) -> None:
        """`factors` has the likeliest drivers first."""
        query, factors = outcomes.query, factors[:MAX_DIMENSIONS]
        limit = min(16, max(5, _ALL_CLASSES // len(factors)))
        self.factors = [factor.pooled(limit, query) for factor in factors]
        self._whole = Estimate(factors[0].sums.total())
        # An average is split at its mean, which no single huge value can upset much.
        above = Span(float(self._whole.value), math.inf).key
        metric = outcomes.outcome
        if isinstance(metric, Rate):
            high = metric.condition
        else:
            high = Condition(dimension=metric.column, keys=(above,))
        coded = [factor.grouping for factor in self.factors]
        self._high, low = (
            _square(count_pairs(query.engine, query.within((side,)).compiler, coded, False))
            for side in (high, high.opposite())
        )
        self._sizes = self._high + low
        widths = [len(factor.classes) for factor in self.factors]
        self._owners, self._starts = np.repeat(range(len(widths)), widths), np.cumsum([0, *widths])

    @cached_property
    def _model(self) -> tuple[Floats, list[Sums]]:
        """As many dimensions as the rows can bear."""
        room = min(_MODELLED_CLASSES, float(self._whole.effective_n) / 5)
        used = np.cumsum([np.count_nonzero(factor.sums.size) - 1 for factor in self.factors])
        count = max(1, int(np.count_nonzero(used <= room)))
        end = self._starts[count]
        return self._sizes[:end, :end], [factor.sums for factor in self.factors[:count]]

    def own_links(self) -> dict[str, Link]:
        return {f.name: own for f, own in zip(self.factors, own_links(*self._model), strict=False)}

    def sources(self) -> dict[str, str]:
        """For each dimension whose strength another one alone could give it, that other."""
        found, names = echoes(*self._model), [factor.name for factor in self.factors]
        own = np.diag(found).copy()
        np.fill_diagonal(found, 0)
        found *= found > 0.7 * own[:, None]
        asked = np.array([not factor.follows_up for factor in self.factors[: len(own)]])
        best = (found.round(9) * (1 + asked)).argmax(axis=1)
        return {names[i]: names[j] for i, j in enumerate(best) if found[i, j]}

    def seeds(self, weak: set[str]) -> Iterator[Seed]:
        """Cells that are unlike both their classes, of a dimension that is `weak` alone."""
        down, across = self._odd_cells(np.array([factor.name in weak for factor in self.factors]))
        scale = self._whole.base / self._whole.effective_n

        def sums(first: Ints, second: Ints) -> Sums:
            size, high = self._sizes[first, second], self._high[first, second]
            return Sums(np.array([size, size * scale, high, high]), "rate")

        cell = sums(down, across)
        a, b = (z_scores(cell, sums(own, own) - cell) for own in (down, across))
        z = (np.minimum(np.abs(a), np.abs(b)) * (a * b > 0)).round(7)
        seen = set()
        for i in np.argsort(-z, kind="stable")[: np.count_nonzero(z >= _MIN_Z)]:
            if (pair := (self._owners[down[i]], self._owners[across[i]])) not in seen:
                seen.add(pair)
                first, second = (self.factors[owner] for owner in pair)
                keys = first.classes[down[i] - self._starts[pair[0]]].keys
                yield Seed(first.name, keys, second.name)

    def _odd_cells(self, weak: np.ndarray) -> tuple[Ints, Ints]:
        """By a rough measure that is quick."""
        sizes, own = self._sizes, weak[self._owners]
        rates = ratio(self._high, sizes)
        gaps = np.abs(rates - np.diag(rates))
        odd = np.minimum(gaps, gaps.T) * np.sqrt(sizes) * np.triu(own | own[:, None], 1)
        cells = np.flatnonzero(odd)
        cells = cells[np.argsort(-odd.ravel()[cells].round(9), kind="stable")[:_CELLS_TESTED]]
        return np.divmod(cells, len(sizes))


def _square(pairs: PairCounts) -> Floats:
    square = np.diag(pairs.margins)
    square[pairs.first, pairs.second] = square[pairs.second, pairs.first] = pairs.sizes
    return square
