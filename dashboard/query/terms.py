"""Turns a metric into SQL: what each row adds to each term of its `Sums`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dashboard.model.blanks import having_a_value
from dashboard.model.counts import Floats
from dashboard.model.schema import Column
from dashboard.model.sums import Sums, SumsKind
from dashboard.model.view import Count, Extreme, Mean, Metric, Rate, Ratio, SquaredDeviation, Sum
from dashboard.query.compiler import Compiler
from dashboard.query.sql import Sql, literal_number

ONE = Sql("1")


@dataclass(frozen=True)
class Terms:
    kind: SumsKind
    per_row: tuple[Sql, ...]
    """One for each additive term. None of them is ever NULL, and equal ones are added once."""
    centre: float = 0
    extreme: Sql | None = None
    """The aggregate that gives a minimum or a maximum."""
    counts_rows: bool = False
    """Each term is a number of rows, which needs no compensated sum."""

    def aggregates(self, compiler: Compiler) -> list[Sql]:
        """List one for each term of the `Sums`."""
        totals = [self._total(compiler, term) for term in self.per_row]
        return [*totals, self.extreme] if self.extreme else totals

    def sums(self, compiler: Compiler, results: Mapping[Sql, Floats]) -> Sums:
        """Put together the results of the `aggregates`."""
        terms = np.array([results[aggregate] for aggregate in self.aggregates(compiler)], float)
        np.nan_to_num(terms[: len(self.per_row)], copy=False)
        return Sums(terms, self.kind, self.centre).with_variance_times(compiler.sampling_factor)

    def _total(self, compiler: Compiler, term: Sql) -> Sql:
        if term == compiler.row_count:
            return compiler.count
        if self.counts_rows:
            return Sql.of("CAST(sum({}) AS DOUBLE)", term)
        return compiler.total(term)


def terms_of(compiler: Compiler, metric: Metric) -> Terms:
    return TERMS[type(metric)](compiler, metric)


def mean_terms(compiler: Compiler, column: Column, value: Sql, centre: float = 0) -> Terms:
    """Give the terms for the mean of `value`, among the rows in which `column` is known.

    Taking off a `centre` near the values keeps the sum of their squares exact.
    """
    y = Sql.of("({} - {})", value, Sql(literal_number(centre)))
    weight, squared_weight = _weights(compiler)
    terms = [weight, squared_weight, _times(weight, y), _times(weight, _square(y, column))]
    if squared_weight != weight:
        terms += [_times(squared_weight, y), _times(squared_weight, _square(y, column))]
    return Terms("mean", _where_known(column, terms), centre=centre)


def _terms_of_count(compiler: Compiler, metric: Count) -> Terms:
    return Terms("total", _weights(compiler))


def _weights(compiler: Compiler) -> tuple[Sql, Sql]:
    """What a row adds to Σw and to Σw². An amount that sizes the ribbons is no weight."""
    weight = Sql(compiler.weight)
    if compiler.view.has_survey_weights:
        return weight, _times(weight, compiler.per_case(weight))
    return weight, weight


def _sizes(compiler: Compiler) -> tuple[Sql, Sql]:
    """The same for the view's size, which can be an amount."""
    if compiler.size and isinstance(compiler.view.size_metric, Sum):
        return compiler.size, _times(compiler.size, compiler.per_case(compiler.size))
    return _weights(compiler)


def _terms_of_sum(compiler: Compiler, metric: Sum) -> Terms:
    if metric == compiler.view.size_metric:
        return Terms("total", _sizes(compiler))
    column = compiler.schema.number_column(metric.column)
    amount = _amount(column)
    weight, squared_weight = _weights(compiler)
    terms = _times(weight, amount), _times(squared_weight, _square(amount, column)), weight
    return Terms("balance" if min(column.quantiles, default=0) < 0 else "total", terms)


def _terms_of_ratio(compiler: Compiler, metric: Ratio) -> Terms:
    above, below = (_amount(compiler.schema.number_column(name)) for name in metric.columns)
    weight, squared_weight = _weights(compiler)
    terms = (
        _times(weight, below),
        _times(squared_weight, _times(below, below)),
        _times(weight, above),
        weight,
        _times(squared_weight, _times(above, below)),
        _times(squared_weight, _times(above, above)),
    )
    return Terms("ratio", terms)


def _amount(column: Column) -> Sql:
    return Sql(f"CAST(coalesce({column.field}, 0) AS DOUBLE)")


def _terms_of_rate(compiler: Compiler, metric: Rate) -> Terms:
    """Under a sum, a rate is a share of that sum, as a ribbon's width is."""
    weight, squared_weight = _sizes(compiler)
    if answered := having_a_value(metric, compiler.view, compiler.schema):
        has_value = compiler.rule((answered,))
        weight, squared_weight = _only(has_value, weight), _only(has_value, squared_weight)
    is_event = compiler.rule((metric.condition,))
    # A y of 0 or 1 is its own square.
    terms = [weight, squared_weight, _only(is_event, weight), _only(is_event, weight)]
    if squared_weight != weight:
        terms += [_only(is_event, squared_weight), _only(is_event, squared_weight)]
    return Terms("rate", tuple(terms), counts_rows=compiler.view.measure is None)


def _terms_of_mean(compiler: Compiler, metric: Mean) -> Terms:
    column = compiler.schema.number_column(metric.column)
    return mean_terms(compiler, column, Sql(column.field), column.middle)


def _terms_of_squared_deviation(compiler: Compiler, metric: SquaredDeviation) -> Terms:
    column = compiler.schema.number_column(metric.column)
    deviation = Sql(f"({column.field} - {literal_number(metric.centre)})")
    return mean_terms(compiler, column, _times(deviation, deviation))


def _terms_of_extreme(compiler: Compiler, metric: Extreme) -> Terms:
    column = compiler.schema.column(metric.column)
    extreme = f"{metric.kind}({column.field})"
    if compiler.view.weight:
        extreme += f" FILTER (WHERE {compiler.weight} > 0)"
    if column.kind == "date":
        extreme = f"hour({extreme}) * 60 + minute({extreme})"
    else:
        compiler.schema.number_column(column.name)
    weights = Terms(metric.kind, _where_known(column, list(_weights(compiler))))
    return replace(weights, extreme=Sql(extreme))


def _where_known(column: Column, terms: list[Sql]) -> tuple[Sql, ...]:
    if not column.missing:
        return tuple(terms)
    return tuple(_only(Sql(f"{column.field} IS NOT NULL"), term) for term in terms)


def _only(predicate: Sql, term: Sql) -> Sql:
    return Sql.of("CASE WHEN {} THEN {} ELSE 0 END", predicate, term)


def _times(first: Sql, second: Sql) -> Sql:
    return second if first == ONE else Sql.of("{} * {}", first, second)


def _square(value: Sql, column: Column) -> Sql:
    """Numbers whose squares would overflow can still be added up, and get no variance."""
    return _times(value, value) if column.is_computable else Sql("0")


TERMS: dict[type, Callable[[Compiler, Any], Terms]] = {
    Count: _terms_of_count,
    Sum: _terms_of_sum,
    Rate: _terms_of_rate,
    Mean: _terms_of_mean,
    Ratio: _terms_of_ratio,
    Extreme: _terms_of_extreme,
    SquaredDeviation: _terms_of_squared_deviation,
}
