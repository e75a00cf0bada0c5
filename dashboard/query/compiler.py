"""Turns a view's dimensions and conditions into SQL. No other module knows a dimension's kind."""

import math
import re
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.dimensions.bins import Span, spans
from dashboard.model.dimensions.dimension import (
    ABSENT_HUE,
    OTHER,
    Category,
    Dimension,
    grouped,
    key_label,
    unique_label,
)
from dashboard.model.dimensions.nets import on_scale
from dashboard.model.dimensions.period_labels import rolling_labels
from dashboard.model.dimensions.periods import Days, Period, dates_of, default_unit, periods
from dashboard.model.dimensions.ratings import opinion_scales
from dashboard.model.edits.composition import in_build_order, with_composed
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Bins, Condition, CustomDimension, Key, Rule, View
from dashboard.query.dialect import Dialect
from dashboard.query.grouping import Grouping
from dashboard.query.rollups import rollup_layers
from dashboard.query.sql import Sql, all_of, among, any_of, bound, first_match
from dashboard.query.summary_tables import SummaryTable

_CUSTOM_FIELD = r"\b[au][0-9]+\b"
"""Matches the field of a roll-up or of a custom dimension."""


@dataclass(frozen=True)
class Predicate:
    """A filter. If a row's `code` settles it, `passing` says for each code whether it passes."""

    sql: Sql
    code: Sql | None = None
    passing: tuple[bool, ...] = ()


@dataclass(frozen=True)
class ComputedWeight:
    """A column that is computed from any of the others."""

    column: Column
    sql: Sql


class Compiler:
    def __init__(
        self, schema: Schema, view: View, dialect: Dialect, raked: ComputedWeight | None = None
    ) -> None:
        """`schema` already has the view's roll-ups."""
        self.schema = with_composed(schema, view.composed)
        if raked:
            self.schema = self.schema.but(columns=(*self.schema.columns, raked.column))
        self.view, self.dialect, self._raked = view, dialect, raked
        self.summary_table: SummaryTable | None = None
        self._other_size: Sql | None = None
        self._scales = schema.derive(opinion_scales)

    def on(self, summary_table: SummaryTable) -> "Compiler":
        """Compile the same view against a summary table, allowing for its `row_count`."""
        compiler = copy(self)
        compiler.summary_table = summary_table
        return compiler

    def sized_by(self, size: Sql) -> "Compiler":
        """Compile the same view with another `size`, which is never negative or NULL."""
        compiler = copy(self)
        compiler._other_size = size
        return compiler

    @property
    def rows(self) -> int:
        """The number of rows in the table that is read."""
        return (self.summary_table or self.schema).rows

    @property
    def sampling_factor(self) -> float:
        return self.summary_table.sampling_factor if self.summary_table else 1

    def grouping(self, name: str, texts: Sequence[str] = ()) -> Grouping:
        """The dimension `name`. A text column's categories are `texts`, Missing and Other."""
        column, settings = self.schema.column(name), self.view.settings_of(name)
        keys, sql = _unmerged(self.dialect, column, settings.bins or Bins(), texts)
        labels: dict[Key, str] = {key: key_label(column, key) for key in keys}
        labels[None] = unique_label(
            key_label(column, None), [*keys, *(g.label for g in settings.groups)]
        )
        categories, category_of_code = grouped(labels, settings.groups)
        if column.absent:
            gone = (column.absent,)
            categories = tuple(
                replace(c, hue=ABSENT_HUE) if c.keys == gone else c for c in categories
            )
        members: dict[int, list[int]] = {}
        for code, category in enumerate(category_of_code):
            members.setdefault(category, []).append(code)
        merges = [(among(sql, codes), codes[0]) for codes in members.values() if len(codes) > 1]
        if column.kind in ("text", "multi"):
            category_of_code.append(len(categories))
            categories += (Category(unique_label(OTHER, keys), (), "other"),)
        if (rating := self._scales.get(name)) and not (settings.bins and settings.bins.edges):
            categories = on_scale(categories, rating)
        single_values = bool(column.values) and not (settings.bins and settings.bins.edges)
        binned = column.kind in ("number", "date") and not (column.yes_no and single_values)
        dimension = Dimension(
            name,
            categories,
            ordinal=column.ordinal or binned,
            binned=binned,
            short_name=self.schema.title(name),
            ranged=binned and not single_values,
        )
        is_custom = merges or settings.bins or texts or re.match(_CUSTOM_FIELD, column.field)
        is_default = not is_custom and not (self._raked and column is self._raked.column)
        return Grouping(dimension, first_match(merges, sql), np.array(category_of_code), is_default)

    def rule(self, rule: Rule) -> Sql:
        """True for the rows that meet `rule`, and false for the others. It is never NULL."""
        return all_of(self._condition(condition) for condition in rule)

    @cached_property
    def predicates(self) -> list[Predicate]:
        """What the shown rows pass, with the newest filter last."""
        dropped = [Predicate(Sql.of("NOT {}", self.rule(rule))) for rule in self.view.without]
        return dropped + [self._predicate(condition) for condition in self.view.filters]

    def _predicate(self, condition: Condition) -> Predicate:
        column, sql = self.schema.column(condition.dimension), self._condition(condition)
        if column.kind in ("text", "multi"):
            return Predicate(sql)
        keys, code = _unmerged(
            self.dialect, column, self.view.settings_of(column.name).bins or Bins(), ()
        )
        wanted = _wanted(column, condition)
        if column.kind != "category" and not wanted <= {*keys, None}:
            return Predicate(sql)
        return Predicate(
            sql, code, tuple((key in wanted) != condition.negated for key in (*keys, None))
        )

    @property
    def size(self) -> Sql | None:
        """What a row adds to a ribbon's width, unless that is 1."""
        if self._other_size:
            return self._other_size
        field, short = self._size_field, self.summary_table
        if field is None:
            return Sql("row_count") if short else None
        if short and field in short.summed:
            return Sql(f"sum_{field}")
        return Sql(f"(coalesce({field}, 0) * row_count)" if short else f"coalesce({field}, 0)")

    @property
    def _size_field(self) -> str | None:
        measure = self.view.measure
        return self.schema.size_column(measure.column).field if measure else None

    @property
    def row_count(self) -> Sql:
        """How many of the table's rows one row that is read stands for."""
        return Sql("row_count" if self.summary_table else "1")

    @property
    def count(self) -> Sql:
        """The number of a group's rows."""
        return Sql("sum(row_count)" if self.summary_table else "count(*)")

    def total(self, value: Sql | str, where: str = "") -> Sql:
        """The sum of `value` over a group's rows, or over those that meet `where`."""
        template = f"{self.dialect.total}({{}})" + (f" FILTER (WHERE {where})" if where else "")
        return Sql.of(template, Sql(value) if isinstance(value, str) else value)

    @property
    def weight(self) -> str:
        """What a row counts for in a mean."""
        if self.size and self.view.weight:
            return self.size.text
        return self.row_count.text

    def per_case(self, weight: Sql) -> Sql:
        """A row's `weight` is that of one case, unless a frequency table was raked."""
        raking, field = self.view.raked, self._size_field
        if self.summary_table and field in self.summary_table.summed:
            weight = Sql(f"coalesce(squares_{field} / nullif(sum_{field}, 0), 0)")
        elif self.summary_table:
            weight = Sql.of("({} / row_count)", weight)
        if not (raking and raking.start and raking.counts_cases):
            return weight
        cases = self.schema.column(raking.start.column).field
        return Sql.of(f"coalesce({{}} / nullif({cases}, 0), 0)", weight)

    def select(
        self,
        fields: Iterable[Sql],
        rest: str = "",
        where: Sql | None = None,
        part: str = "true",
        predicates: Iterable[Sql] | None = None,
    ) -> Sql:
        """A query of the filtered rows, or of those that pass `predicates`.

        `part` limits them by `rowid`, and `n` is a row's number.
        """
        chosen = Sql.joined(", ", fields)
        # Sorted, so that the same rows have the same cache key however the filters came about.
        passed = sorted(
            (predicate.sql for predicate in self.predicates) if predicates is None else predicates,
            key=repr,
        )
        predicate = all_of([*passed, *([where] if where else [])])
        table = f"summaries.{self.summary_table.name}" if self.summary_table else self.dialect.table
        source = Sql(f"(SELECT *, rowid AS n FROM {table} WHERE {part})")
        for layer in self._layers(chosen.text + " " + predicate.text + " " + rest):
            source = Sql.of("(SELECT *, {} FROM {})", layer, source)
        # Without a name of its own, Spark can read WHERE as the subquery's.
        return Sql.of(
            "SELECT {} FROM {} AS source WHERE {} {}", chosen, source, predicate, Sql(rest)
        )

    def _layers(self, text: str) -> list[Sql]:
        """The roll-ups, user's dimensions and weight that `text` needs, each computed once."""
        layers = []
        if self._raked and re.search(rf"\b{self._raked.column.field}\b", text):
            layers.append(Sql.of(f"{{}} AS {self._raked.column.field}", self._raked.sql))
            text += " " + self._raked.sql.text
        needed = set(re.findall(_CUSTOM_FIELD, text))
        for custom in reversed(in_build_order(self.view.composed) if needed else []):
            field = self.schema.column(custom.name).field
            if field in needed:
                needed.update(self.schema.column(name).field for name in custom.inputs)
                layers.append(Sql.of(f"{{}} AS {field}", self._composed(custom)))
        return rollup_layers(self.view.rollups, self.schema, needed) + layers[::-1]

    def _composed(self, custom: CustomDimension) -> Sql:
        codes = {label: code for code, label in enumerate(custom.labels)}
        cases = [(self.rule(case.rule), codes[case.label]) for case in custom.cases if case.rule]
        return first_match(cases, Sql(str(codes[custom.remainder])))

    def _condition(self, condition: Condition) -> Sql:
        column = self.schema.column(condition.dimension)
        if column.kind == "category":
            wanted = _wanted(column, condition)
            codes = [code for code, key in enumerate((*column.labels, None)) if key in wanted]
            predicate = among(Sql(column.field), codes)
        else:
            keys = sorted({key for key in condition.keys if key is not None})
            missing = "true" if None in condition.keys else "false"
            predicate = Sql.of(
                f"CASE WHEN {column.field} IS NULL THEN {missing} ELSE {{}} END",
                _is_any_of(self.dialect, column, keys),
            )
        return Sql.of("NOT ({})", predicate) if condition.negated else predicate


def _wanted(column: Column, condition: Condition) -> set[Key]:
    rolling = (label for key in condition.keys if key for label in rolling_labels(column, key))
    return {*condition.keys, *rolling}


def _unmerged(
    dialect: Dialect, column: Column, bins: Bins, texts: Sequence[str]
) -> tuple[list[str], Sql]:
    """The keys, and SQL for a row's place among them. Missing comes after the last."""
    field = column.field
    if column.kind == "category":
        return list(column.labels), Sql(field)
    if column.kind == "number":
        cuts = spans(column, bins.edges)
        below = [
            (Sql.of(f"{field} < {{}}", bound(following.low)), code)
            for code, following in enumerate(cuts[1:])
        ]
        missing = (Sql(f"{field} IS NULL"), len(cuts))
        return [s.key for s in cuts], first_match(
            [missing, *below], Sql(f"{max(0, len(cuts) - 1)}")
        )
    if column.kind == "date":
        unit = bins.unit or default_unit(column)
        steps = periods(column, unit)
        first = steps[0] if steps else Period(unit, 0)
        number = f"({dialect.period(first, field)}) - ({first.number})"
        return [step.key for step in steps], Sql(f"coalesce({number}, {len(steps)})")
    text_code = Sql(str(len(texts) + 1))
    if texts:
        index = Sql.of(dialect.index_of_text.format(field), bound(tuple(texts)))
        text_code = Sql.of("coalesce({}, {})", index, text_code)
    return list(texts), first_match([(Sql(f"{field} IS NULL"), len(texts))], text_code)


def _is_any_of(dialect: Dialect, column: Column, keys: list[str]) -> Sql:
    """For a row that has a value."""
    field = column.field
    if column.kind == "number":
        return any_of(_in_span(field, span) for span in map(Span.parse, keys) if span)
    if column.kind == "date":
        named, numbers = [dates_of(key, column) for key in keys], dict[str, list[int]]()
        for period in (dates for dates in named if isinstance(dates, Period)):
            numbers.setdefault(dialect.period(period, field), []).append(period.number)
        whole = (
            among(Sql(f"({number})"), period_numbers) for number, period_numbers in numbers.items()
        )
        day = dialect.periods["day"].format(field)
        return any_of(
            [*whole, *(_in_days(day, dates) for dates in named if isinstance(dates, Days))]
        )
    # In a multi-select column, an option means every row that includes it.
    options = [f"{field}_{i} = 0" for i, option in enumerate(column.labels) if option in keys]
    written = [Sql.of(f"{field} IN ({{}})", Sql.joined(", ", map(bound, keys)))] if keys else []
    return any_of([*map(Sql, options), *written])


def _in_span(field: str, span: Span) -> Sql:
    if span.low == span.high:
        return Sql.of(f"{field} = {{}}", bound(span.low))
    ends = ((">=", span.low), ("<", span.high))
    return all_of(
        Sql.of(f"{field} {op} {{}}", bound(end)) for op, end in ends if math.isfinite(end)
    )


def _in_days(day: str, days: Days) -> Sql:
    ends = ((">=", days.first), ("<=", days.last))
    return all_of(Sql(f"({day}) {op} {Period.of(end, 'day').number:d}") for op, end in ends if end)


def has_value(column: Column) -> Sql:
    """True for the rows in which the column is not blank."""
    if column.kind == "category":
        return Sql(f"{column.field} < {len(column.labels)}")
    return Sql(f"{column.field} IS NOT NULL")
