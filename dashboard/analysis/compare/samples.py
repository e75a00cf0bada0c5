"""The counts of segments, under the view's base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints, PairCounts, Regrouping, ratio
from dashboard.model.lazy import cached_property
from dashboard.model.sums import LEFT_BY_ROUNDING, Sums, stacked
from dashboard.model.view import Sum
from dashboard.query.aggregate import margins
from dashboard.query.query import Query
from dashboard.stats.confounding import Strata
from dashboard.stats.inference import Estimate

OTHERS = "the other segments"


@dataclass(frozen=True, eq=False)
class Sample:
    """One or more segments together. Categories are numbered through all the dimensions."""

    name: str
    parts: Sequence[PairCounts]
    totals: Sums
    """The size of each category, with what its variance needs."""
    unanswered: Flags
    """The categories that are no part of any share."""
    has_survey_weights: bool

    @cached_property
    def total(self) -> float:
        return sum(part.total for part in self.parts)

    @cached_property
    def kish_n(self) -> float:
        of_first_dimension = self.totals.sum_w2[self.parts[0].owner == 0]
        return float(ratio(self.total**2, of_first_dimension.sum()))

    @cached_property
    def sizes(self) -> Floats:
        sizes: Floats = np.sum([part.margins for part in self.parts], axis=0)
        return sizes

    @cached_property
    def shares(self) -> Estimate:
        """Each category as a rate, among the rows that its dimension's shares are of."""
        owner, dimension_count = self.parts[0].owner, len(self.parts[0].dimensions)
        totals = self.totals.with_terms(np.where(self.unanswered, 0, self.totals.terms))
        bases = totals.pooled(owner, dimension_count)[owner]
        return Estimate(totals.share_of(bases, self.has_survey_weights))

    @property
    def has_few_clusters(self) -> bool:
        return bool(Estimate(self.totals[self.parts[0].owner == 0].total()).has_few_clusters)

    def regrouped(self, regroupings: Mapping[str, Regrouping], query: Query) -> "Sample":
        parts = [part.regrouped(regroupings) for part in self.parts]
        new_numbers = self.parts[0].new_numbers(regroupings)
        return replace(
            self,
            parts=parts,
            totals=self.totals.pooled(new_numbers, len(parts[0].margins)),
            unanswered=query.unanswered(parts[0].dimensions),
        )

    def strata(self, outcomes: Ints, kept: Flags | bool = True) -> Strata:
        """Split these categories' shares by the `kept` categories, in Kish's effective cases."""
        owner = self.parts[0].owner
        sizes = np.tile(self.sizes, (len(outcomes), 1))
        blanks = np.flatnonzero(self.unanswered & np.isin(owner, owner[outcomes]))
        if len(blanks):
            sizes -= (owner[outcomes, None] == owner[blanks]) @ self._rows(blanks)
            sizes[sizes <= LEFT_BY_ROUNDING * self.sizes] = 0
        scale = np.where(kept, self.kish_n / self.total, 0)
        return Strata(self._rows(outcomes) * scale, sizes * scale)

    def _rows(self, numbers: Ints) -> Floats:
        rows: Floats = np.sum([part.rows(numbers) for part in self.parts], axis=0)
        return rows


def sample_of(
    name: str, query: Query, dimensions: Sequence[str], folded: Mapping[str, Regrouping]
) -> Sample:
    pairs, view = query.pairs(dimensions, folded), query.view
    totals = Sums(np.array([pairs.margins, pairs.margins]), "total")
    # Shares of a sum get no test.
    with_folds = not isinstance(view.size_metric, Sum) and query.clusters is not None
    if with_folds or (view.measure and view.measure.kind != "frequency"):
        groupings = query.groupings(dimensions, folded)
        by_category = margins(query, view.size_metric, groupings, with_folds=with_folds)
        totals = stacked([margin.sums for margin in by_category])
    unanswered = query.unanswered(pairs.dimensions)
    return Sample(name, [pairs], totals, unanswered, view.has_survey_weights)


def pooled(samples: Sequence[Sample]) -> Sample:
    return replace(
        samples[0],
        name=OTHERS,
        parts=[part for sample in samples for part in sample.parts],
        totals=reduce(Sums.__add__, (sample.totals for sample in samples)),
    )
