"""One view of one table: its dimensions, and what `aggregate` and `margins` count with."""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.blanks import has_unanswered
from dashboard.model.counts import Flags, PairCounts, Regrouping
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.edits import selection_as_rule
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column, Schema
from dashboard.model.view import MAX_DRAWN, Base, Rule, View
from dashboard.model.weights import Weighing, WeightKind, weighing
from dashboard.query.cache import Arrays
from dashboard.query.clusters.folding import Clusters, clusters_of
from dashboard.query.column_stats import with_measured
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping, ValueGrouping
from dashboard.query.pairs import count_pairs
from dashboard.query.raking import Raked, raked
from dashboard.query.sql import Sql, all_of
from dashboard.query.summary_tables import COMBINATIONS, SAMPLE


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
    smallest_group: int = 0
    """No figure may be shown for fewer people. See analysis/small_groups."""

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
    def clusters(self) -> Clusters | None:
        """The groups of rows that belong together, if the table has any and the view allows."""
        return clusters_of(self.engine, self.stored_schema, self.view.cluster)

    @property
    def own_clusters(self) -> Clusters | None:
        """The clusters of a view that says nothing about them."""
        return clusters_of(self.engine, self.stored_schema, None)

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

    def groupings(
        self,
        dimensions: Sequence[str | Grouping],
        regroupings: Mapping[str, Regrouping] | None = None,
    ) -> list[Grouping]:
        """Give each dimension's grouping, with other categories for those in `regroupings`."""
        groupings = []
        for dimension in dimensions:
            grouping = self.grouping(dimension) if isinstance(dimension, str) else dimension
            if regroupings and (regrouping := regroupings.get(grouping.dimension.name)):
                grouping = grouping.regrouped(regrouping.new_index, regrouping.dimension)
            groupings.append(grouping)
        return groupings

    def compiler_for(
        self,
        groupings: Iterable[Grouping | ValueGrouping],
        aggregates: Callable[[Compiler], Iterable[Sql]] | None = None,
    ) -> Compiler:
        """Compile against the smallest table that has every column the query needs."""
        summary_tables = self.engine.summary_tables()
        group_keys = [grouping.sql for grouping in groupings]
        allowed = (COMBINATIONS, SAMPLE) if self.engine.policy.allow_sample else (COMBINATIONS,)
        for table in (summary_tables[name] for name in allowed if name in summary_tables):
            compiler = self.compiler.on(table)
            fields = [*group_keys, compiler.size or Sql("1")]
            if aggregates:
                fields += aggregates(compiler)
            if table.covers(compiler.select(fields).text):
                return compiler
        return self.compiler

    def exact(self) -> "Query":
        """The same query, which never answers from a sample."""
        if not self.engine.policy.allow_sample:
            return self
        engine = self.engine.with_policy(replace(self.engine.policy, allow_sample=False))
        return replace(self, engine=engine)

    def memoize(
        self, key: Hashable, compute: Callable[[], Arrays], on_disk: bool = False
    ) -> Arrays:
        """Keep a result that follows from this table and `key` alone."""
        return (
            self.engine.cache_on_disk(key, compute)
            if on_disk
            else self.engine.memoize(key, compute)
        )

    def weighing(self, name: str, kind: WeightKind | None = None) -> Weighing:
        """`name` as a weight, judged on the whole table."""

        def combinations(columns: Sequence[Column]) -> int:
            whole = Compiler(self.stored_schema, View(dataset=""), self.engine.dialect)
            fields = ", ".join(column.field for column in columns)
            rows = whole.select([Sql(f"DISTINCT {fields}")])
            return int(
                self.engine.cached(Sql.of("SELECT count(*) FROM ({}) AS combinations", rows))[0][0]
            )

        if name not in self.stored_schema.by_name:
            return weighing(self.schema, name, kind, lambda columns: 0)
        return weighing(self.stored_schema, name, kind, combinations)

    def has_blanks(self, name: str) -> bool:
        return has_unanswered(name, self.view, self.schema)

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

    def pairs(
        self,
        dimensions: Sequence[str | Grouping],
        regroupings: Mapping[str, Regrouping] | None = None,
        cache_on_disk: bool = False,
    ) -> PairCounts:
        """Count the two-way table of every pair of dimensions."""
        groupings = self.groupings(dimensions, regroupings)
        return count_pairs(self.engine, self.compiler_for(groupings), groupings, cache_on_disk)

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
