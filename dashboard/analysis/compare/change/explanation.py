"""Splits a change by every dimension, and ranks them by how well they explain it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.compare.change.decompositions import (
    Decomposition,
    PairSums,
    pair_sums,
    ranked,
)
from dashboard.analysis.compare.change.pairs import Pair, pair_of
from dashboard.analysis.compare.change.suspects import (
    restatement,
    retested_between_clusters,
    without_leaks,
    without_proxies,
)
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.relations import informative
from dashboard.model.dimensions.time_columns import parts_of_year
from dashboard.model.errors import UserError
from dashboard.model.kinship import defining
from dashboard.model.lazy import cached_property
from dashboard.model.view import Ratio
from dashboard.query.grouping import ALL_ROWS
from dashboard.query.query import Query
from dashboard.stats.attribution import attribute_change
from dashboard.stats.decomposition import decompose
from dashboard.stats.inference import ALPHA, Z_95, Contrast, Estimate


@dataclass(frozen=True, eq=False)
class Explanation:
    measurement: Measurement
    pair: Pair
    totals: PairSums
    decompositions: list[Decomposition]
    """The one that explains the change best comes first."""

    @cached_property
    def contrast(self) -> Contrast:
        """The later end against the earlier."""
        before, after, shared = map(Estimate, self.totals)
        return Contrast(after, before, shared, exposure=(self.lengths[1], self.lengths[0]))

    @property
    def values(self) -> tuple[float, float]:
        return float(self.totals.before.value), float(self.totals.after.value)

    @property
    def change(self) -> float:
        return self.values[1] - self.values[0]

    @property
    def shared(self) -> float:
        """The size of the rows that are in both."""
        return float(self.totals.shared.cases)

    @property
    def lengths(self) -> tuple[float, float]:
        before, after = ((end.step.length or 1) if end.step else 1 for end in self.pair.ends)
        return before, after

    @property
    def excess(self) -> float:
        """The change, less what a total would change by if only the length of its period did."""
        if not self.measurement.is_total:
            return self.change
        before, after = self.lengths
        return self.change - sum(self.values) * (after - before) / (after + before)

    @property
    def comparable(self) -> bool:
        """Part of a period has a rate, but its total says nothing."""
        return not (self.measurement.accumulates and any(end.partial for end in self.pair.ends))

    @property
    def is_unripe(self) -> bool:
        return any(end.is_unripe for end in self.pair.ends)

    @property
    def is_steady(self) -> bool:
        """Whether the rows are no sample, so that their series says what chance is."""
        return self.pair.usual is not None and self.pair.usual.is_steady

    @cached_property
    def beyond_chance(self) -> bool:
        """By the two groups' own test, unless their rows are no sample and their series says so."""
        if not self.comparable or self.is_unripe or self.change == 0:
            return False
        if self.is_steady:
            return abs(self.excess) > Z_95 * self.error
        return bool(self.contrast.p <= ALPHA)

    @property
    def error(self) -> float:
        """The standard error of the change. It is NaN where the rows are too few for one."""
        if self.pair.usual and self.is_steady:
            return self.pair.usual.error
        low, high = self.contrast.interval()
        return float(high - low) / (2 * Z_95)

    @property
    def is_unusual(self) -> bool:
        """By the usual moves of their series. Without one that is long enough, nothing is."""
        return self.pair.usual is not None and self.pair.usual.is_unusual

    @property
    def is_usual(self) -> bool:
        """Whether it is more than chance, and yet what the series does all the time."""
        return self.beyond_chance and self.pair.usual is not None and not self.is_unusual

    @property
    def needs_explaining(self) -> bool:
        return self.beyond_chance and not self.is_usual

    @property
    def main_driver(self) -> Decomposition | None:
        if self.needs_explaining and self.decompositions and self.decompositions[0].explains:
            return self.decompositions[0]
        return None

    @property
    def hiding(self) -> Decomposition | None:
        """The dimension whose categories' moves the whole hides most surely, if any does."""
        if not self.comparable or self.is_unripe or self.is_usual:
            return None
        evidence = {}
        for decomposition in self.decompositions:
            hidden = decomposition.attribution.hidden
            if not hidden or decomposition.set_apart:
                continue
            whole_shows_it = self.beyond_chance and (hidden.like_for_like or 0) * self.change > 0
            if not whole_shows_it:
                evidence[decomposition] = hidden.neg_log_p
        return max(evidence, key=evidence.__getitem__, default=None)

    @property
    def shown(self) -> Decomposition | None:
        """The decomposition by the dimension that the view asks for, or else the most telling."""
        name = self.measurement.query.view.change.dimension
        if name is None and not self.main_driver and self.hiding:
            return self.hiding
        return min(self.decompositions, key=lambda d: d.name != name, default=None)


def explain(query: Query, pair: Pair | None = None) -> Explanation:
    """Explain the change within `pair`, or else the one that the view asks about."""
    measurement = Measurement.of_view(query)
    measurement.check_adds_up("the waterfall")
    pair = pair or pair_of(query)
    in_pair = Measurement.of_view(_in_either_end(query, pair))
    groupings = query.groupings(_candidates(measurement, pair))
    by_dimension = pair_sums(in_pair, pair, groupings or [ALL_ROWS])
    whole = by_dimension[0]
    if query.clusters:
        [whole] = pair_sums(in_pair, pair, [ALL_ROWS], with_folds=True)
    totals = PairSums(*(sums.total() for sums in whole))
    _check_ends(measurement, pair, totals)
    explanation = Explanation(measurement, pair, totals, [])

    threshold = -math.log(level_of_each_test(len(groupings)))
    variance_factor = _steady_variance_factor(explanation)
    decompositions = []
    for grouping, sums in zip(groupings, by_dimension, strict=False):
        before = sums.before.with_variance_times(variance_factor)
        after = sums.after.with_variance_times(variance_factor)
        if np.count_nonzero(before.cases + after.cases) > 1:
            parts = decompose(before, after)
            attribution = attribute_change(before, after, threshold)
            reason = restatement(query, pair, grouping.dimension.name, parts)
            decompositions.append(
                Decomposition(grouping.dimension, before, after, parts, attribution, reason)
            )
    if query.clusters and variance_factor == 1:
        decompositions = retested_between_clusters(in_pair, pair, decompositions, threshold)
    if not measurement.is_total:
        decompositions = without_leaks(in_pair, decompositions)
        decompositions = without_proxies(in_pair, pair, decompositions, threshold)
    return replace(explanation, decompositions=ranked(decompositions))


def level_of_each_test(dimension_count: int) -> float:
    """Bonferroni's correction, for two tests in each dimension: of its categories and its mix."""
    return ALPHA / (2 * max(1, dimension_count))


def _in_either_end(query: Query, pair: Pair) -> Query:
    """Leave out the rows that are in neither end, where a filter can say so."""
    before, after = pair.before.rule, pair.after.rule
    if before and after and len(before) == len(after) == 1:
        neither = (before[0].opposite(), after[0].opposite())
        return query.but(without=(*query.view.without, neither))
    return query


def _candidates(measurement: Measurement, pair: Pair) -> Sequence[str]:
    """The dimensions that are neither what is measured nor what defines the ends."""
    query = measurement.query
    skipped = {*measurement.metric.columns, *query.view.left_out}
    skipped.update(defining(query.view, (end.rule for end in pair.ends)))
    if pair.timed and pair.noun != "period":
        # Another way of writing the period, as its month beside its year is.
        skipped.update(column.name for column in query.schema.columns if parts_of_year(column))
    return [name for name in informative(query) if name not in skipped]


def _check_ends(measurement: Measurement, pair: Pair, totals: PairSums) -> None:
    metric, preposition = measurement.metric, "in" if pair.timed else "for"
    for end, sums in zip(pair.ends, totals, strict=False):
        if not sums.cases:
            rows = "rows" if measurement.is_total else "rows with the outcome"
            raise UserError(f"There are no {rows} {preposition} {end.name} under these filters.")
        if isinstance(metric, Ratio) and (sums.sum_w <= 0 or np.isnan(sums.value)):
            raise UserError(
                f"“{metric.per}” adds up to 0 or less {preposition} {end.name}, "
                "so a ratio to it can't be split."
            )
    if all(math.isclose(totals.shared.cases, end.cases) for end in (totals.before, totals.after)):
        raise UserError(f"{pair.before.name} and {pair.after.name} hold the same rows.")


def _steady_variance_factor(explanation: Explanation) -> float:
    """The share of its sampling variance that a steady series really has."""
    contrast = explanation.contrast
    if not explanation.is_steady:
        return 1
    if explanation.measurement.is_total:
        by_chance = float(contrast.a.sums.sum_w2 + contrast.b.sums.sum_w2)
    else:
        by_chance = sum(float(end.variance / end.effective_n) for end in (contrast.a, contrast.b))
    return min(1, explanation.error**2 / by_chance) if by_chance else 1
