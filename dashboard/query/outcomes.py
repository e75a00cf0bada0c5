"""Adds up an outcome over groups of rows, under the view's weight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.model.view import Condition, Mean, OutcomeMetric, Rate
from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler, Grouping
from dashboard.query.cubes import cells
from dashboard.query.sql import Sql, literal_number

if TYPE_CHECKING:
    from dashboard.query.query import Query

# Spark takes 64 at most.
_BATCH_SETS = 50
_PACKED_CODES = 1000
_CLEAR_EFFECT = 1.2
# Not Yes, beside which a blank may as well be unknown.
_TICKS = {"x", "✓", "✔", "☑", "checked", "selected"}


@dataclass(frozen=True, eq=False)
class Margin:
    """The outcome for each value that an expression has, in their order."""

    values: Floats
    sums: Sums
    ends: Floats | None
    """For an average, the lowest and the highest number in each."""

    def merged(self, places: Ints, count: int | None = None) -> "Margin":
        """With each value's figures in its place, of which there are `count`."""
        count, ends = count or int(places.max(initial=0)) + 1, None
        if self.ends is not None:
            ends = np.full((2, count), np.nan)
            for pick, found, own in zip((np.fmin, np.fmax), ends, self.ends, strict=True):
                pick.at(found, places, own)
        return Margin(np.arange(count, dtype=float), self.sums.pooled(places, count), ends)


class Outcomes:
    def __init__(self, query: "Query", outcome: OutcomeMetric, cautious: bool = False) -> None:
        """With `cautious`, cases are fewer by the `design_effect`."""
        self._cautious = cautious
        self.outcome, self.rate = outcome, not isinstance(outcome, Mean)
        name, measure = outcome.column, query.view.measure
        column = query.schema.column(name) if self.rate else query.schema.number_column(name)
        if not self.rate:
            column.check_magnitude()
        # A rate under a sum is a share of that sum, as a ribbon's width is.
        self.measure = measure if self.rate or query.view.weight else None
        self.everyone = query.but(statistic=None, measure=self.measure)
        self.query = self.everyone
        """Of the rows that have an outcome."""
        if column.missing and not _counts_blanks(query, outcome):
            self.query = self.query.within((Condition(dimension=name, keys=(None,)).opposite(),))
        self.centre, self._field = 0 if self.rate else column.middle, column.field

    def overall(self) -> Sums:
        return self.cells([])[1].total()

    @cached_property
    def design_effect(self) -> float:
        """The variance of the overall value over Kish's, which is too low if weights go with it."""
        weight, squared, first, second = self.terms
        if weight == squared:
            return 1
        compiler = self.query.compiler
        terms = (
            *self.terms,
            *(Sql.of("{} * {}", compiler.per_case(weight), term) for term in (first, second)),
        )
        sums = self.query.engine.cached(compiler.select(map(compiler.total, terms)))
        w, ww, wy, wyy, wwy, wwyy = np.nan_to_num(np.hstack(sums))
        mean = wy / w if w else 0
        usual = ww * (wyy / w - mean**2) if w else 0
        effect = (wwyy - 2 * mean * wwy + mean**2 * ww) / usual if usual > 0 else 1
        return float(effect) if effect > _CLEAR_EFFECT else 1

    def by_category(self, name: str) -> Sums:
        coded = self.everyone.grouping(name)
        [codes], sums = self.cells([coded])
        return sums.pooled(codes, len(coded.dimension.categories))

    def cells(self, coded: Sequence[Grouping]) -> tuple[list[Ints], Sums]:
        """Each cell's category in each dimension, and its sums. Cells can share categories."""
        compiler = self.query.compiler_for(coded, self._aggregates)
        codes, found = cells(self.query.engine, compiler, coded, self._aggregates(compiler))
        places = [c.category_of_code[own] for c, own in zip(coded, codes, strict=True)]
        return places, self._sums(found, compiler.sampling_factor)

    def margins(self, expressions: Sequence[Sql | Grouping]) -> Iterator[Margin]:
        """One for each, none of which is ever NULL. Small codes are grouped by together."""
        packs: list[list[Grouping]] = []
        for coded in (each for each in expressions if isinstance(each, Grouping)):
            if (
                not packs
                or math.prod(len(c.category_of_code) for c in (*packs[-1], coded)) > _PACKED_CODES
            ):
                packs.append([])
            packs[-1].append(coded)
        plain = [each for each in expressions if isinstance(each, Sql)]
        found = list(self._margins([*map(_packed, packs), *plain]))
        of_codes = (
            margin.merged(codes)
            for pack, margin in zip(packs, found, strict=False)
            for codes in np.unravel_index(
                margin.values.astype(int), [len(c.category_of_code) for c in pack]
            )
        )
        of_plain = iter(found[len(packs) :])
        return (next(of_plain if isinstance(each, Sql) else of_codes) for each in expressions)

    def _margins(self, expressions: Sequence[Sql]) -> Iterator[Margin]:
        ends = [] if self.rate else [Sql(f"{end}({self._field})") for end in ("min", "max")]
        for start in range(0, len(expressions), _BATCH_SETS):
            own = expressions[start : start + _BATCH_SETS]
            fields = [Sql.of(f"{{}} AS d{i}", expression) for i, expression in enumerate(own)]
            compiler = self.query.exact().compiler_for(
                (), partial(self._aggregates, more=[*own, *ends])
            )
            fields += [
                Sql.of(f"{{}} AS f{i}", f) for i, f in enumerate(self._aggregates(compiler, ends))
            ]
            sets = ", ".join(f"(d{i})" for i in range(len(own)))
            found = self.query.engine.cached(
                compiler.select(fields, f"GROUP BY GROUPING SETS ({sets})")
            )
            aggregates = np.array(found[len(own) :], dtype=float)
            for values in (np.asarray(each, dtype=float) for each in found[: len(own)]):
                rows = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
                extremes = aggregates[-2:, rows] if ends else None
                yield Margin(values[rows], self._sums(tuple(aggregates[:, rows])), extremes)

    @cached_property
    def terms(self) -> list[Sql]:
        """What a row adds to each part of `Sums`."""
        return self._terms(self.query.compiler)

    def _terms(self, compiler: Compiler) -> list[Sql]:
        weight = squared = compiler.size or Sql("1")
        if self.measure and self.measure.kind != "frequency":
            squared = Sql.of("{} * {}", weight, compiler.per_case(weight))
        if isinstance(self.outcome, Rate):
            hit = Sql.of(
                "CASE WHEN {} THEN {} ELSE 0 END", compiler.rule((self.outcome.condition,)), weight
            )
            return [weight, squared, hit, hit]
        value = Sql(f"({self._field} - {literal_number(self.centre)})")
        first = Sql.of("{} * {}", weight, value)
        return [weight, squared, first, Sql.of("{} * {}", first, value)]

    def _aggregates(self, compiler: Compiler, more: Sequence[Sql] = ()) -> list[Sql]:
        def total(term: Sql) -> Sql:
            if term.text == "1":
                return Sql("count(*)")
            whole = self.rate and not self.measure
            return Sql.of("CAST(sum({}) AS DOUBLE)", term) if whole else compiler.total(term)

        return [*map(total, dict.fromkeys(self._terms(compiler))), *more]

    def _sums(self, aggregates: Arrays, sampling_factor: float = 1) -> Sums:
        found = dict(zip(dict.fromkeys(self.terms), aggregates, strict=False))
        parts = np.array([found[term] for term in self.terms], dtype=float)
        parts[1] *= sampling_factor * (self.design_effect if self._cautious else 1)
        return Sums(np.nan_to_num(parts), "rate" if self.rate else "mean", self.centre)


def _packed(pack: Sequence[Grouping]) -> Sql:
    """One code for each combination of theirs."""
    code = Sql("0")
    for coded in pack:
        code = Sql.of(
            f"({{}}) * {len(coded.category_of_code)} + CAST({{}} AS INTEGER)", code, coded.sql
        )
    return code


def _counts_blanks(query: "Query", outcome: OutcomeMetric) -> bool:
    """The outcome is a blank or a tick, or the user has named what a blank stands for."""
    if not isinstance(outcome, Rate):
        return False
    name, labels = outcome.column, query.schema.column(outcome.column).labels
    ticked = len(labels) == 1 and (labels[0].lower() in _TICKS or name.endswith(labels[0]))
    named = any(None in g.keys and not g.expanded for g in query.view.settings_of(name).groups)
    return None in outcome.condition.keys or ticked or named
