"""Splits a change by every dimension, and ranks them by how well they tell its story."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.compare.change.end_sums import of_codes, of_dimensions
from dashboard.analysis.compare.change.followed import Followed
from dashboard.analysis.compare.change.pairs import Pair, pair_of
from dashboard.analysis.compare.drivers.factors import factors_of
from dashboard.analysis.compare.drivers.leaks import kinship, leak
from dashboard.analysis.compare.segments import defining
from dashboard.analysis.kinship import IDENTIFIES, is_identifier
from dashboard.analysis.relations import informative
from dashboard.analysis.results import Table
from dashboard.model.counts import Floats, ratio, sum_by
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.dimensions.time_columns import parts_of_year
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.query.outcomes import Outcomes
from dashboard.query.query import Query
from dashboard.query.records import Cell
from dashboard.query.sql import Sql
from dashboard.stats.attribution import (
    Attribution,
    attribute_outcome_change,
    attribute_total_change,
)
from dashboard.stats.decomposition import Parts, outcome_parts, size_parts
from dashboard.stats.estimates import Estimate, z_scores
from dashboard.stats.proportions import Z

_CHANCE, _MAX_CHECKED = 0.05, 12
_MIN_OVERLAP, _MIN_OF_DATES = 0.1, 0.7


@dataclass(frozen=True, eq=False)
class Decomposition:
    """One dimension's."""

    dimension: Dimension
    sums: tuple[Sums, Sums]
    parts: Parts
    attribution: Attribution
    set_apart: str = ""
    """Why it can't tell the story, to follow its name in a sentence."""

    @property
    def name(self) -> str:
        return self.dimension.name

    @property
    def tells(self) -> bool:
        return bool(self.attribution.kind) and not self.set_apart

    @property
    def present(self) -> list[int]:
        """The categories that have rows, the largest part first."""
        order = np.argsort(-np.abs(self.parts.whole).round(14), kind="stable")
        return [i for i in order.tolist() if self.parts.shares[:, i].any()]


@dataclass(frozen=True, eq=False)
class Explanation:
    followed: Followed
    pair: Pair
    totals: tuple[Sums, Sums]
    shared: float
    """The size of the rows that are in both."""
    decompositions: list[Decomposition]

    @cached_property
    def values(self) -> tuple[float, float]:
        sides = self.totals
        a, b = (Estimate(s).value if self.followed.watched else s.size for s in sides)
        return float(a), float(b)

    @property
    def change(self) -> float:
        return self.values[1] - self.values[0]

    @property
    def lengths(self) -> tuple[float, float]:
        a, b = ((end.step.length or 1) if end.step else 1 for end in self.pair.ends)
        return a, b

    @property
    def by_length(self) -> float:
        """What a total would change by if only the length of its period did."""
        if self.followed.watched:
            return 0
        return sum(self.values) * (self.lengths[1] - self.lengths[0]) / sum(self.lengths)

    @cached_property
    def z(self) -> float:
        if self.pair.steady and self.pair.ordinary:
            return (self.change - self.by_length) / self.pair.ordinary
        return _by_chance(self.followed, self.totals, self.lengths, self.change - self.by_length)

    @property
    def comparable(self) -> bool:
        """Part of a period has a rate, but its total says nothing."""
        return bool(self.followed.watched) or not any(end.partial for end in self.pair.ends)

    @property
    def beyond_chance(self) -> bool:
        return self.comparable and abs(self.z) > Z and self.change != 0

    @property
    def main_driver(self) -> Decomposition | None:
        return next(
            (each for each in self.decompositions[:1] if each.tells and self.beyond_chance), None
        )

    def decomposition(self, name: str | None) -> Decomposition | None:
        """That of the first dimension, if there is none of this one."""
        return min(
            self.decompositions, key=lambda decomposition: decomposition.name != name, default=None
        )


def _by_chance(
    followed: Followed, totals: tuple[Sums, Sums], lengths: tuple[float, float], excess: float
) -> float:
    before, after = totals
    if followed.watched:
        return float(z_scores(after, before))
    later, squares = lengths[1] / sum(lengths), float(before.terms[1] + after.terms[1])
    return excess / 2 / math.sqrt(squares * later * (1 - later))


def _steadied(followed: Followed, pair: Pair, totals: tuple[Sums, Sums]) -> Floats:
    """Multiplies sums, so that they have the cases that a steady series behaves as if it had."""
    before, after = (Estimate(total) for total in totals)
    chance = float(before.sums.terms[1] + after.sums.terms[1])
    if followed.watched:
        chance = float(before.variance / before.effective_n + after.variance / after.effective_n)
    factor = min(1, pair.ordinary**2 / chance) if pair.steady and pair.ordinary and chance else 1
    return np.array([[1], [factor], [1], [1]])


def explain(query: Query, pair: Pair | None = None) -> Explanation:
    """The change within `pair`, or else the one that the view asks about."""
    followed, view, pair = Followed(query), query.view, pair or pair_of(query)
    outcomes = followed.within(_either(query, pair))
    own = [view.outcome.column] if view.outcome else []
    own += [view.measure.column] if view.measure and not view.outcome else []
    if pair.timed:
        # Another way of writing the period, as its month beside its year is.
        own += [c.name for c in query.schema.columns if parts_of_year(c) and pair.noun != "period"]
    skipped = {*own, *defining(view, (end.rule for end in pair.ends)), *view.left_out}
    names = [name for name in informative(query) if name not in skipped]
    coded = [outcomes.everyone.grouping(name) for name in names]
    whole, *counted = of_dimensions(outcomes, pair, coded)
    totals = whole[0].total(), whole[1].total()
    for end, total in zip(pair.ends, totals, strict=True):
        if not total.size:
            having = " with the outcome" * bool(view.outcome)
            raise UserError(
                f"There are no rows{having} {_in(pair)} {end.name} under these filters."
            )
    shared = float(whole[2].total().size)
    if math.isclose(shared, totals[0].size) and math.isclose(shared, totals[1].size):
        raise UserError(f"{pair.before.name} and {pair.after.name} hold the same rows.")
    threshold, decompositions = math.log(2 * max(1, len(names)) / _CHANCE), []
    steadied = _steadied(followed, pair, totals)
    for each, sides in zip(coded, counted, strict=True):
        a, b = (
            side.pooled(each.category_of_code, len(each.dimension.categories)) for side in sides[:2]
        )
        a, b = a.with_terms(a.terms * steadied), b.with_terms(b.terms * steadied)
        if np.count_nonzero(a.size + b.size) > 1:
            parts = (outcome_parts if followed.watched else size_parts)(a, b)
            attribution = (
                attribute_outcome_change if followed.watched else attribute_total_change
            )(a, b, threshold)
            apart = _restates(query, pair, each.dimension.name, parts)
            decompositions.append(Decomposition(each.dimension, (a, b), parts, attribution, apart))
    if followed.watched:
        decompositions = _without_proxies(
            outcomes, pair, _without_leaks(outcomes, decompositions), threshold
        )
    return Explanation(followed, pair, totals, shared, _ranked(decompositions))


def _in(pair: Pair) -> str:
    return "in" if pair.timed else "for"


def _either(query: Query, pair: Pair) -> Query:
    """Without the rows that are in neither, where a filter can say so."""
    a, b = (end.rule for end in pair.ends)
    if a and b and len(a) == len(b) == 1:
        return query.but(without=(*query.view.without, (a[0].opposite(), b[0].opposite())))
    return query


def _restates(query: Query, pair: Pair, name: str, parts: Parts) -> str:
    view, dated = query.view, query.schema.column(name).kind == "date" and pair.timed
    if name in view.let_in:
        return ""
    if is_identifier(query.schema.column(name)):
        return IDENTIFIES
    if parts.shares.min(axis=0).sum() < (_MIN_OF_DATES if dated else _MIN_OVERLAP):
        return f"all but restates the {'periods' if pair.timed else 'segments'}"
    return (view.outcome and kinship(query, name, view.outcome.column)) or ""


def _ranked(decompositions: list[Decomposition]) -> list[Decomposition]:
    return sorted(
        decompositions,
        key=lambda a: (bool(a.set_apart), not a.tells, -round(a.attribution.neg_log_p, 6)),
    )


def _without_leaks(outcomes: Outcomes, decompositions: list[Decomposition]) -> list[Decomposition]:
    """A reason for leaving would account for any change in churn, as one of mix."""
    let_in, outcome = outcomes.query.view.let_in, outcomes.outcome.column
    names = [a.name for a in decompositions if a.tells and a.name not in let_in and _is_close(a)]
    reasons = {f.name: leak(f, outcome) for f in factors_of(outcomes, names)} if names else {}
    return [replace(a, set_apart=reasons.get(a.name) or a.set_apart) for a in decompositions]


def _is_close(decomposition: Decomposition) -> bool:
    """Whether it says enough about the outcome to be worth the scan for a leak."""
    pooled = decomposition.sums[0].with_terms(
        decomposition.sums[0].terms + decomposition.sums[1].terms
    )
    each, whole = Estimate(pooled), Estimate(pooled.total())
    return bool(each.variance @ each.base < 0.95 * whole.variance * whole.base)


def _without_proxies(
    outcomes: Outcomes, pair: Pair, decompositions: list[Decomposition], threshold: float
) -> list[Decomposition]:
    """Where a risky channel grows in one region, that region's rate rises by mix alone."""
    telling = [decomposition for decomposition in _ranked(decompositions) if decomposition.tells]
    if (source := next((a for a in telling if a.attribution.kind == "mix"), None)) is None:
        return decompositions
    first, levels = outcomes.everyone.grouping(source.name), _levels(source)[:, None]
    others = [a for a in telling if a.attribution.kind != "mix"][:_MAX_CHECKED]
    coded = {a.name: outcomes.everyone.grouping(a.name) for a in others}
    coded = {
        n: c
        for n, c in coded.items()
        if len(c.category_of_code) * len(first.category_of_code) <= 200_000
    }
    joint = [
        (
            Sql.of(
                f"CAST({{}} AS INTEGER) * {len(c.category_of_code)} + CAST({{}} AS INTEGER)",
                first.sql,
                c.sql,
            ),
            len(first.category_of_code) * len(c.category_of_code),
        )
        for c in coded.values()
    ]
    proxies = set()
    for (name, each), sides in zip(
        coded.items(), of_codes(outcomes, pair, joint) if joint else (), strict=True
    ):
        expected, count = [], len(each.dimension.categories)
        for side in sides[:2]:
            sizes = side.size.reshape(len(first.category_of_code), -1)
            sums = (sizes * levels[first.category_of_code]).sum(axis=0), sizes.sum(axis=0)
            expected.append(ratio(*(sum_by(each.category_of_code, own, count) for own in sums)))
        decomposition = next(a for a in others if a.name == name)
        left = attribute_outcome_change(*decomposition.sums, threshold, expected[1] - expected[0])
        if left.kind in (None, "mix") or left.neg_log_p < decomposition.attribution.neg_log_p / 4:
            proxies.add(name)
    why = f"mostly reflects the mix of {outcomes.query.schema.title(source.name)}"
    return [replace(a, set_apart=why) if a.name in proxies else a for a in decompositions]


def _levels(decomposition: Decomposition) -> Floats:
    before, after = decomposition.sums
    return Estimate(before.with_terms(before.terms + after.terms)).centred


def change_table(found: Explanation) -> Table:
    """What `parsets change` prints."""

    def cell(value: float) -> Cell:
        return None if np.isnan(value) else float(f"{value:.13g}") + 0.0

    rows: list[list[Cell]] = [
        [
            *(decomposition.name, decomposition.dimension.categories[i].label),
            *map(cell, (*parts.shares[:, i], *parts.values[:, i])),
            *map(cell, (parts.mix[i], parts.rate[i], parts.came_or_went[i])),
        ]
        for decomposition in found.decompositions
        for parts in [decomposition.parts]
        for i in decomposition.present
    ]
    header = ["dimension", "category", "share_before", "share_after", "value_before"]
    header += ["value_after", "mix", "rate", "came_or_went"]
    return Table(header, rows, range(2, 9 if found.followed.rate else 4))
