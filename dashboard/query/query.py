"""The counts of one view of one table."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.counts import Crosstab, Flags, Floats, PairCounts, Regrouping, Summary
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.edits import selection_as_rule
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column, Schema
from dashboard.model.view import MAX_DRAWN, Base, Condition, DimensionSettings, Rule, View
from dashboard.model.weights import Weighing, WeightKind, weighing
from dashboard.query.column_stats import with_measured
from dashboard.query.compiler import Compiler, Grouping
from dashboard.query.cubes import cells
from dashboard.query.engine import Engine
from dashboard.query.outcomes import Outcomes
from dashboard.query.pairs import count_pairs
from dashboard.query.raking import Raked, raked
from dashboard.query.scan_policy import ScanTooLong
from dashboard.query.sql import Sql, all_of
from dashboard.query.summary_tables import COMBINATIONS, SAMPLE

_MIN_SAMPLED = 500
"""Fewer of the sample's rows make no estimate."""


@dataclass(frozen=True, eq=False)
class Query:
    """A table under a view's filters, merges, bins, custom dimensions and weight."""

    engine: Engine
    stored_schema: Schema
    view: View
    category_limit: int = sys.maxsize
    """How many categories of a dimension are shown before the others are folded into Other."""
    all_text: bool = False
    """Without this, a text column has its commonest values as categories, and Other."""

    @cached_property
    def compiler(self) -> Compiler:
        weight = self.raked().weight if self.view.raked else None
        return Compiler(self._measured, self.view, self.engine.dialect, weight)

    @property
    def schema(self) -> Schema:
        """The table's columns, the roll-ups, and the custom dimensions."""
        return self.compiler.schema

    @cached_property
    def _measured(self) -> Schema:
        return with_measured(self.engine, self.stored_schema, self.view)

    @cached_property
    def _groupings(self) -> dict[str, Grouping]:
        return {}

    def check(self) -> None:
        """Raise now, and not at the first count, if the view can't be applied to the table."""
        _ = self.compiler

    def but(self, **changes: object) -> "Query":
        """The same table under a changed view."""
        return replace(self, view=self.view.but(**changes))

    def with_category_limit(self, limit: int) -> "Query":
        return replace(self, category_limit=limit)

    def unfolded(self) -> "Query":
        """The same query with every category and dimension, as a command gives them."""
        return self.with_category_limit(sys.maxsize)

    @property
    def is_folded(self) -> bool:
        """Whether results are cut down to what a page can show."""
        return self.category_limit < sys.maxsize

    def shown_limit(self, name: str) -> int:
        """How many categories of one dimension are shown, which is more once Other is opened."""
        opened = self.view.settings_of(name).drawn
        return opened if opened and self.is_folded else self.category_limit

    def raked(self) -> Raked:
        """What the view's targets lead to, whether or not they are in use."""
        return raked(self.engine, self._measured, self.view)

    def within(self, rule: Rule) -> "Query":
        return self.but(filters=(*self.view.filters, *rule))

    def selected(self) -> "Query":
        """The query of the selected rows, or of all if none are."""
        view, rule = selection_as_rule(self.view, self.schema)
        return self.but(composed=view.composed).within(rule)

    def dimension(self, name: str) -> Dimension:
        """All categories, whether or not they have rows under the filters."""
        return self.grouping(name).dimension

    def grouping(self, name: str) -> Grouping:
        if name not in self._groupings:
            self._groupings[name] = self.compiler.grouping(name, self._texts(name))
        return self._groupings[name]

    def compiler_for(
        self,
        coded: Iterable[Grouping],
        aggregates: Callable[[Compiler], Iterable[Sql]] | None = None,
    ) -> Compiler:
        """Compile against the smallest table that has every column the query needs."""
        ready, codes = self.engine.summary_tables(), [each.sql for each in coded]
        for name in (COMBINATIONS, SAMPLE) if self.engine.policy.allow_sample else (COMBINATIONS,):
            if name in ready:
                short = self.compiler.on(ready[name])
                fields = [
                    *codes,
                    short.size or Sql("1"),
                    *(aggregates(short) if aggregates else ()),
                ]
                if ready[name].covers(short.select(fields).text):
                    return short
        return self.compiler

    def exact(self) -> "Query":
        """With no estimates."""
        engine = self.engine.with_policy(replace(self.engine.policy, allow_sample=False))
        return replace(self, engine=engine)

    def crosstab(
        self, names: Sequence[str], limit: int | None = None, like: "Query | None" = None
    ) -> Crosstab:
        """At most one GROUP BY, in the categories that `like` has.

        With `limit`, it stops after one cell more than that.
        """
        coded = [(like or self).grouping(name) for name in names]
        compiler = self.compiler_for(coded, self._aggregates)
        codes, found = cells(self.engine, compiler, coded, self._aggregates(compiler), limit)
        rows, sizes, *summary = (column.astype(np.float64) for column in found)
        if compiler.sampling_factor > 1 and rows.sum() < _MIN_SAMPLED * compiler.sampling_factor:
            raise ScanTooLong
        statistic = self.view.statistic
        unordered = Crosstab(
            dimensions=(),
            codes=np.zeros((len(rows), 0), dtype=np.int64),
            rows=rows,
            sizes=sizes,
            selected=np.zeros(len(rows), dtype=bool),
            summary=Summary(statistic.kind, summary[0], np.nan_to_num(summary[1]))
            if statistic
            else None,
        )
        return unordered.recoded(
            [each.dimension for each in coded],
            [each.category_of_code[own] for each, own in zip(coded, codes, strict=True)],
        )

    def margin(self, name: str) -> Floats:
        """The size of each category."""
        return self.crosstab([name]).margin(name)

    def settings_of(self, name: str) -> DimensionSettings:
        """The view's, with an order by the outcome spelled out: the highest first."""
        shape, outcome = self.view.settings_of(name), self.view.outcome
        if shape.sort != "outcome" or outcome is None:
            return shape
        size, _, total, _ = Outcomes(self, outcome).by_category(name).terms
        categories = self.dimension(name).categories
        known = [i for i, c in enumerate(categories) if size[i] and c.role == "value"]
        known.sort(key=lambda i: -total[i] / size[i])
        return shape.but(sort="manual", order=[key for i in known for key in categories[i].keys])

    def weighing(self, name: str, kind: WeightKind | None = None) -> Weighing:
        """`name` as a weight, judged on the whole table."""

        def combinations(columns: Sequence[Column]) -> int:
            whole = Compiler(self.stored_schema, View(dataset=""), self.engine.dialect)
            fields = ", ".join(column.field for column in columns)
            rows = whole.select([Sql(f"DISTINCT {fields}")])
            return int(self.engine.cached(Sql.of("SELECT count(*) FROM ({}) AS own", rows))[0][0])

        if name not in self.stored_schema.by_name:
            return weighing(self.schema, name, kind, lambda columns: 0)
        return weighing(self.stored_schema, name, kind, combinations)

    def has_blanks(self, name: str) -> bool:
        """Whether some rows didn't answer. A blank that has a name, or a lone tick's, answers."""
        column, groups = self.schema.column(name), self.view.settings_of(name).groups
        named = any(None in group.keys and not group.expanded for group in groups)
        return bool(column.missing) and len(column.labels or column.values) != 1 and not named

    def unanswered(self, dimensions: Iterable[Dimension], base: Base | None = None) -> Flags:
        """The categories that `base`, or else the view's, leaves out of shares."""
        answered = (base or self.view.base) == "answered"
        return np.array(
            [
                answered and category.role == "missing" and self.has_blanks(dimension.name)
                for dimension in dimensions
                for category in dimension.categories
            ],
            dtype=bool,
        )

    def squared_sizes(self, answered: Sequence[str] = ()) -> Floats:
        """Their sum over all rows, and then over those with a value in each of `answered`."""
        rule = self.compiler.rule
        blanks = [rule((Condition(dimension=name, keys=(None,)),)) for name in answered]

        def aggregates(compiler: Compiler) -> Iterable[Sql]:
            size = compiler.size or Sql("1")
            square = Sql.of("{} * {}", size, compiler.per_case(size))
            rest = (Sql.of("CASE WHEN NOT ({}) THEN {} END", blank, square) for blank in blanks)
            return map(compiler.total, (square, *rest))

        compiler = self.compiler_for((), aggregates)
        sums: Floats = np.hstack(self.engine.cached(compiler.select(aggregates(compiler))))
        return np.nan_to_num(sums)

    def pairs(
        self,
        names: Sequence[str],
        regroupings: Mapping[str, Regrouping] | None = None,
        cache_on_disk: bool = False,
    ) -> PairCounts:
        """Count the two-way table of every pair of `names`."""
        coded = []
        for name in names:
            plain, new = self.grouping(name), (regroupings or {}).get(name)
            if new:
                plain = replace(
                    plain,
                    dimension=new.dimension,
                    category_of_code=new.new_index[plain.category_of_code],
                )
            coded.append(plain)
        return count_pairs(self.engine, self.compiler_for(coded), coded, cache_on_disk)

    def _aggregates(self, compiler: Compiler) -> list[Sql]:
        statistic, total, weight = self.view.statistic, compiler.total, compiler.weight
        size = total(compiler.size) if compiler.size else compiler.count
        sizes = [Sql.of("{} AS n_rows", compiler.count), Sql.of("{} AS size", size)]
        if statistic is None:
            return sizes
        number = self.schema.number_column(statistic.column).field
        counted = f"{number} IS NOT NULL AND {weight} > 0"
        weights, value = (
            total(weight, counted),
            Sql(f"{statistic.kind}({number}) FILTER (WHERE {counted})"),
        )
        if statistic.kind == "mean":
            value = Sql.of("{} / {}", total(f"{number} * {weight}", counted), weights)
        return [*sizes, Sql.of("{} AS summary", value), Sql.of("{} AS summary_weight", weights)]

    def text_sizes(
        self, name: str, limit: int | None = None, where: Sql | None = None
    ) -> dict[str, float]:
        """The values of a text column with their sizes, the commonest first."""
        field, size = self.schema.column(name).field, self.compiler.size or Sql("1")
        texts, sizes = self.engine.cached(
            self.compiler.select(
                [Sql(f"{field} AS text"), Sql.of("{} AS size", self.compiler.total(size))],
                "GROUP BY text ORDER BY size DESC, text " + (f"LIMIT {limit:d}" if limit else ""),
                where=all_of([Sql(f"{field} IS NOT NULL"), *filter(None, [where])]),
            )
        )
        return dict(zip(texts, sizes.tolist(), strict=True))

    def _texts(self, name: str) -> list[str]:
        if self.schema.column(name).kind not in ("text", "multi"):
            return []
        texts = self.text_sizes(name, None if self.all_text else MAX_DRAWN)
        merged = (key for group in self.view.settings_of(name).groups for key in group.keys if key)
        return list(dict.fromkeys([*texts, *merged]))
