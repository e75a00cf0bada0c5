"""What the pairs of dimensions say: each one's own strength, and which matter only together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.relations import MAX_DIMENSIONS
from dashboard.model.counts import Flags, Floats, Ints, PairCounts, ratio
from dashboard.model.dimensions.bins import Span
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.model.view import Condition, Key, Rate, Ratio
from dashboard.query.grouping import Grouping
from dashboard.query.ratios import pairs_by_denominator
from dashboard.stats.drivers.strengths import Link, indirect_strengths, own_links
from dashboard.stats.far_tail import cautious_n, far_tail_score
from dashboard.stats.inference import Estimate

_MAX_CLASSES_IN_ALL = 1200
_MIN_CLASSES = 5
_MAX_CLASSES = 16
"""The dimensions share the classes that there is room for, within these bounds for each."""
_MAX_MODELLED_CLASSES = 500
_MIN_CASES_PER_CLASS = 5
_MAX_CELLS_TESTED = 400
_MIN_SEED_Z = 3
_MIN_INDIRECT_SHARE = 0.7
"""Another dimension is a source if it alone could give this much of a strength."""


@dataclass(frozen=True)
class Seed:
    """A class of one dimension, within which `partner` seems to matter."""

    name: str
    keys: tuple[Key, ...]
    partner: str


class Crossing:
    def __init__(self, measurement: Measurement, factors: Sequence[Factor]) -> None:
        """`factors` has the likeliest drivers first."""
        query, factors = measurement.measured, factors[:MAX_DIMENSIONS]
        limit = min(_MAX_CLASSES, max(_MIN_CLASSES, _MAX_CLASSES_IN_ALL // len(factors)))
        self.factors = [factor.pooled(limit, query) for factor in factors]
        self._whole = Estimate(factors[0].sums.total())
        groupings = [factor.grouping for factor in self.factors]
        self._high, self._sizes = _high_and_all(measurement, groupings, float(self._whole.value))
        class_counts = [len(factor.classes) for factor in self.factors]
        self._owners = np.repeat(range(len(class_counts)), class_counts)
        self._starts = np.cumsum([0, *class_counts])

    @cached_property
    def _model(self) -> tuple[Floats, list[Sums]]:
        """The pair sizes and the sums of as many dimensions as the rows can bear."""
        room = min(_MAX_MODELLED_CLASSES, float(cautious_n(self._whole)) / _MIN_CASES_PER_CLASS)
        used = np.cumsum([np.count_nonzero(factor.sums.sum_w) - 1 for factor in self.factors])
        count = max(1, int(np.count_nonzero(used <= room)))
        end = self._starts[count]
        return self._sizes[:end, :end], [factor.sums for factor in self.factors[:count]]

    def own_links(self) -> dict[str, Link]:
        links = own_links(*self._model, [factor.design_effect for factor in self.factors])
        return {factor.name: link for factor, link in zip(self.factors, links, strict=False)}

    def sources(self) -> dict[str, str]:
        """For each dimension whose strength another one alone could give it, name that other."""
        indirect = indirect_strengths(*self._model)
        direct = np.diag(indirect).copy()
        np.fill_diagonal(indirect, 0)
        indirect[indirect <= _MIN_INDIRECT_SHARE * direct[:, None]] = 0
        # A question is a likelier source than one that only follows it up.
        preference = [1 if factor.follows_up else 2 for factor in self.factors[: len(direct)]]
        best = (indirect.round(9) * preference).argmax(axis=1)
        names = [factor.name for factor in self.factors]
        return {names[i]: names[j] for i, j in enumerate(best) if indirect[i, j]}

    def seeds(self, weak: set[str]) -> Iterator[Seed]:
        """Yield cells that are unlike both their classes, of a dimension that is `weak` alone."""
        rows, columns = self._odd_cells(np.array([f.name in weak for f in self.factors]))
        one_case = self._whole.base / cautious_n(self._whole)

        def sums(first: Ints, second: Ints) -> Sums:
            size, high = self._sizes[first, second], self._high[first, second]
            return Sums(np.array([size, size * one_case, high, high]), "rate")

        cells = sums(rows, columns)
        z_in_row = far_tail_score(cells, sums(rows, rows) - cells)
        z_in_column = far_tail_score(cells, sums(columns, columns) - cells)
        lesser_z = np.minimum(np.abs(z_in_row), np.abs(z_in_column)).round(7)
        z = np.where(z_in_row * z_in_column > 0, lesser_z, 0)
        seen = set()
        for i in np.argsort(-z, kind="stable")[: np.count_nonzero(z >= _MIN_SEED_Z)]:
            first, second = self._owners[rows[i]], self._owners[columns[i]]
            if (first, second) not in seen:
                seen.add((first, second))
                factor = self.factors[first]
                keys = factor.classes[rows[i] - self._starts[first]].keys
                yield Seed(factor.name, keys, self.factors[second].name)

    def _odd_cells(self, is_weak_factor: Flags) -> tuple[Ints, Ints]:
        """Pick the cells that are worth a test, by a rough measure that is quick."""
        sizes, is_weak = self._sizes, is_weak_factor[self._owners]
        rates = ratio(self._high, sizes)
        gaps = np.abs(rates - np.diag(rates))
        is_candidate = np.triu(is_weak | is_weak[:, None], 1)
        oddness = np.where(is_candidate, np.minimum(gaps, gaps.T) * np.sqrt(sizes), 0).ravel()
        cells = np.flatnonzero(oddness)
        cells = cells[np.argsort(-oddness[cells].round(9), kind="stable")[:_MAX_CELLS_TESTED]]
        return np.divmod(cells, len(sizes))


def _high_and_all(
    measurement: Measurement, groupings: Sequence[Grouping], overall: float
) -> tuple[Floats, Floats]:
    """Give the Burt tables of the rows with a high outcome, and of all rows.

    An average or a ratio is split at its overall value, which no single huge value can upset much.
    """
    query, metric = measurement.measured, measurement.metric
    if isinstance(metric, Ratio):
        high_pairs = pairs_by_denominator(query, metric, groupings, above=overall)
        return _burt_table(high_pairs), _burt_table(pairs_by_denominator(query, metric, groupings))
    if isinstance(metric, Rate):
        is_high = metric.condition
    else:
        is_high = Condition(dimension=measurement.name, keys=(Span(overall, math.inf).key,))
    high = _burt_table(query.within((is_high,)).pairs(groupings))
    return high, high + _burt_table(query.within((is_high.opposite(),)).pairs(groupings))


def _burt_table(pairs: PairCounts) -> Floats:
    """The size of every pair of categories, with their margins on the diagonal."""
    table = np.diag(pairs.margins)
    table[pairs.first, pairs.second] = pairs.sizes
    table[pairs.second, pairs.first] = pairs.sizes
    return table
