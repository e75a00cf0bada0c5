"""The counts of one view of one table."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.model.counts import Crosstab, Floats, PairCounts, Regrouping, Summary
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.edits import selection_as_rule
from dashboard.model.schema import Schema
from dashboard.model.view import MAX_DRAWN, Rule, View
from dashboard.query.compiler import Coded, Compiler
from dashboard.query.cubes import cells
from dashboard.query.engine import Engine
from dashboard.query.measuring import with_measured
from dashboard.query.pairs import count_pairs
from dashboard.query.sql import Sql, all_of


class Query:
    """Everything here follows the view's filters, merges, bins, user dimensions and measure."""

    def __init__(self, engine: Engine, schema: Schema, view: View, all_text: bool = False) -> None:
        """Without `all_text`, a text column has its commonest values as categories, and Other."""
        self.engine, self.view = engine, view
        self.compiler = Compiler(with_measured(engine, schema, view.rollups), view, engine.dialect)
        self.schema = self.compiler.schema
        """The table's columns, the roll-ups, and the user's dimensions."""
        self._stored, self._all_text = schema, all_text
        self._coded: dict[str, Coded] = {}

    def but(self, **changes: object) -> "Query":
        """The same table under a changed view."""
        return Query(self.engine, self._stored, self.view.but(**changes), self._all_text)

    def within(self, rule: Rule) -> "Query":
        return self.but(filters=(*self.view.filters, *rule))

    def selected(self) -> "Query":
        """The query of the selected rows, or of all if none are."""
        view, rule = selection_as_rule(self.view, self.schema)
        return self.but(composed=view.composed).within(rule)

    def dimension(self, name: str) -> Dimension:
        """All categories, whether or not they have rows under the filters."""
        return self.coded(name).dimension

    def coded(self, name: str) -> Coded:
        if name not in self._coded:
            self._coded[name] = self.compiler.coded(name, self._texts(name))
        return self._coded[name]

    def crosstab(self, names: Sequence[str], most: int | None = None) -> Crosstab:
        """At most one GROUP BY. With `most`, it stops after one cell more than that."""
        size, coded = self.compiler.size, [self.coded(name) for name in names]
        figures = [
            Sql("count(*) AS row_count"),
            Sql.of("{} AS size", self.compiler.total(size) if size else Sql("count(*)")),
            *self._summary_fields(),
        ]
        codes, found = cells(self.engine, self.compiler, coded, figures, most)
        rows, sizes, *summary = (column.astype(np.float64) for column in found)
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
            [each.places[own] for each, own in zip(coded, codes, strict=True)],
        )

    def margin(self, name: str) -> Floats:
        """The size of each category."""
        return self.crosstab([name]).margin(name)

    def squared_sizes(self) -> float:
        squares = self.compiler.total(Sql.of("pow({}, 2)", self.compiler.size or Sql("1")))
        return float(np.nan_to_num(self.engine.cached(self.compiler.select([squares]))[0][0]))

    def pairs(
        self,
        names: Sequence[str],
        regroupings: Mapping[str, Regrouping] | None = None,
        lasting: bool = False,
    ) -> PairCounts:
        """The two-way table of every pair of `names`. A `lasting` result is kept on the disk."""
        coded = []
        for name in names:
            plain, new = self.coded(name), (regroupings or {}).get(name)
            coded.append(
                Coded(new.dimension, plain.sql, new.places[plain.places]) if new else plain
            )
        return count_pairs(self.engine, self.compiler, coded, lasting)

    def _summary_fields(self) -> list[Sql]:
        statistic, total, weight = self.view.statistic, self.compiler.total, self.compiler.weight
        if statistic is None:
            return []
        number = self.schema.number_column(statistic.column).field
        counted = f"{number} IS NOT NULL AND {weight} > 0"
        weights, value = (
            total(weight, counted),
            Sql(f"{statistic.kind}({number}) FILTER (WHERE {counted})"),
        )
        if statistic.kind == "mean":
            value = Sql.of("{} / {}", total(f"{number} * {weight}", counted), weights)
        return [Sql.of("{} AS summary", value), Sql.of("{} AS summary_weight", weights)]

    def text_sizes(
        self, name: str, most: int | None = None, where: Sql | None = None
    ) -> dict[str, float]:
        """The values of a text column with their sizes, the commonest first."""
        field, size = self.schema.column(name).field, self.compiler.size or Sql("1")
        texts, sizes = self.engine.cached(
            self.compiler.select(
                [Sql(f"{field} AS text"), Sql.of("{} AS size", self.compiler.total(size))],
                "GROUP BY text ORDER BY size DESC, text " + (f"LIMIT {most:d}" if most else ""),
                where=all_of([Sql(f"{field} IS NOT NULL"), *filter(None, [where])]),
            )
        )
        return dict(zip(texts, sizes.tolist(), strict=True))

    def _texts(self, name: str) -> list[str]:
        if self.schema.column(name).kind not in ("text", "multi"):
            return []
        texts = self.text_sizes(name, None if self._all_text else MAX_DRAWN)
        merged = (key for group in self.view.shape(name).groups for key in group.keys if key)
        return list(dict.fromkeys([*texts, *merged]))
