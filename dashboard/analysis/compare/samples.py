"""The counts of segments, under the view's base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.segments import Side
from dashboard.analysis.relations import sample_size
from dashboard.model.counts import Flags, Floats, Ints, PairCounts, Regrouping, ratio, sum_by
from dashboard.model.lazy import cached_property
from dashboard.stats.confounding import Strata
from dashboard.stats.proportions import Shares

OTHERS = "the other segments"


@dataclass(frozen=True, eq=False)
class Sample:
    """Of one or more segments together. Categories are numbered through all the dimensions."""

    name: str
    parts: Sequence[PairCounts]
    effective_n: float
    """The effective sample size."""
    unanswered: Flags
    """The categories that are no part of any share."""
    squares: Floats
    """For each dimension, the squared weights of the rows that its shares are of."""

    @cached_property
    def total(self) -> float:
        return sum(part.total for part in self.parts)

    @cached_property
    def sizes(self) -> Floats:
        sizes: Floats = np.sum([part.margins for part in self.parts], axis=0)
        return sizes

    @cached_property
    def bases(self) -> Floats:
        """For each dimension, what its shares are of."""
        return sum_by(self.parts[0].owner, self.sizes * ~self.unanswered, len(self.squares))

    @cached_property
    def shares(self) -> Shares:
        owner = self.parts[0].owner
        values = ratio(self.sizes * ~self.unanswered, self.bases[owner])
        return Shares(values, ratio(self.bases**2, self.squares)[owner])

    def strata(self, outcomes: Ints, kept: Flags | bool = True) -> Strata:
        """Of the `kept` categories, in effective cases, of the rows that each share is of."""
        owner, blanks = self.parts[0].owner, np.flatnonzero(self.unanswered)
        sizes = np.tile(self.sizes, (len(outcomes), 1))
        if len(blanks := blanks[np.isin(owner[blanks], owner[outcomes])]):
            sizes -= (owner[outcomes, None] == owner[blanks]) @ self._rows(blanks)
            sizes *= sizes > 1e-11 * self.sizes
        scale = kept * np.float64(self.effective_n / self.total)
        return Strata(self._rows(outcomes) * scale, sizes * scale)

    def _rows(self, numbers: Ints) -> Floats:
        rows: Floats = np.sum([part.rows(numbers) for part in self.parts], axis=0)
        return rows


def sample_of(side: Side, names: Sequence[str], folded: Mapping[str, Regrouping]) -> Sample:
    query, measure = side.query, side.query.view.measure
    pairs = query.pairs(names, folded)
    unanswered = query.unanswered(pairs.dimensions)
    squares = sum_by(pairs.owner, pairs.margins * ~unanswered, len(names))
    if measure and measure.kind != "frequency":
        gappy = pairs.owner[unanswered]
        squares[:], *own = query.squared_sizes([names[i] for i in gappy])
        squares[gappy] = own
    return Sample(side.name, [pairs], sample_size(query), unanswered, squares)


def pooled(samples: Sequence[Sample]) -> Sample:
    total = sum(sample.total for sample in samples)
    effective_n = total**2 / sum(sample.total**2 / sample.effective_n for sample in samples)
    parts = [part for sample in samples for part in sample.parts]
    squares = np.sum([sample.squares for sample in samples], axis=0)
    return Sample(OTHERS, parts, effective_n, samples[0].unanswered, squares)
