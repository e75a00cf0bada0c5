"""The questions as a command or a script asks them: by the names that someone typed.

What is not given stays as in the view.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, get_args

from dashboard.analysis.clusters import cluster_notes
from dashboard.analysis.compare.change import verdicts
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.pairs import ruled_pair
from dashboard.analysis.compare.change.readings import readings
from dashboard.analysis.compare.change.tables import change_table, trend_table
from dashboard.analysis.compare.change.trend import time_name, trend_of
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers import report, search
from dashboard.analysis.compare.table import comparison_table
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.measures.by_group import GroupFigures
from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.analysis.typed_names import category_keys, column_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.table import Table
from dashboard.model.view import YEAR_BEFORE, OutcomeMetric, Rule, Segment, TrendUnit
from dashboard.query.query import Query


class Answer(NamedTuple):
    table: Table
    notes: Sequence[str]


def measure(query: Query, outcome: OutcomeMetric, by: str | None, against: str | None) -> Answer:
    query = query.but(outcome=outcome).unfolded()
    name = None if by is None else column_name(query.schema, by)
    if against is not None and name is None:
        raise UserError("To compare against a category, name its column with --by.")
    keys = category_keys(query, name, against) if name and against is not None else None
    figures = GroupFigures(Measurement(query, outcome), name)
    return Answer(figures.table(keys), [*cluster_notes(query), *figures.notes])


def comparison(query: Query, rules: Sequence[Rule]) -> Answer:
    """A segment is a baseline only if the view has picked it, and never by its name."""
    query = query.but(baseline=query.view.baseline or ())
    if rules:
        query = query.but(segments=[Segment(rule=rule) for rule in rules])
    compared = compare(query.unfolded())
    notes = [*cluster_notes(query), *compared.notes, *compared.base_note]
    return Answer(comparison_table(compared), notes)


def drivers(
    query: Query, outcome: OutcomeMetric, leave_out: Iterable[str], let_in: Iterable[str]
) -> dict[str, Any]:
    query = _leaving_out(query, leave_out)
    query = query.but(outcome=outcome, let_in=(*query.view.let_in, *_names(query, let_in)))
    return report.description(search.drivers(Measurement(query, outcome)))


def table(
    query: Query,
    rows: Sequence[str],
    columns: Sequence[str],
    outcome: OutcomeMetric | None,
    top: int | None,
    corrected: bool,
) -> Answer:
    """A row can also be a topic, which stands for its columns."""
    schema, tables = query.schema, query.view.tables
    if rows:
        topics = {column.topic for column in schema.columns} - schema.by_name.keys()
        names = [name if name in topics else column_name(schema, name) for name in rows]
        tables = tables.but(rows=names, all_rows=False)
    if columns:
        tables = tables.but(columns=_names(query, columns), segments=False)
    if outcome:
        tables = tables.but(cells="outcome")
    tables = tables.but(top=top or tables.top, corrected=corrected and tables.corrected)
    banner_table = BannerTable(_with_outcome(query, outcome).but(tables=tables).unfolded())
    return Answer(cells_table(banner_table), [*cluster_notes(query), *banner_table.notes])


def trend(
    query: Query, outcome: OutcomeMetric | None, over: str | None, unit: str | None, by: str | None
) -> Answer:
    wanted, units = query.view.change, get_args(TrendUnit)
    if unit is not None and unit not in units:
        raise UserError(f"The unit is {listed(units, 'or', len(units))}, and not “{unit}”.")
    if over is not None:
        wanted = wanted.but(over=column_name(query.schema, over), unit=None)
    if by is not None:
        wanted = wanted.but(by=column_name(query.schema, by), by_segments=False)
    query = _with_outcome(query, outcome).but(change=wanted.but(unit=unit or wanted.unit))
    if time_name(query) is None:
        raise UserError("No column seems to hold dates, years or waves. Name one with --over.")
    series = trend_of(query.unfolded())
    return Answer(trend_table(series), [*cluster_notes(query), *series.notes, *readings(series)])


def change(
    query: Query,
    outcome: OutcomeMetric | None,
    ends: tuple[Rule | str, Rule] | None,
    leave_out: Iterable[str] = (),
) -> Answer:
    """The first of the `ends` can be what `counted_back` gives."""
    query = _leaving_out(_with_outcome(query, outcome), leave_out)
    explanation = explain(query, ruled_pair(query, *ends) if ends else None)
    return Answer(
        change_table(explanation), [*verdicts.summary(explanation), *cluster_notes(query)]
    )


def counted_back(text: str) -> str | None:
    """Give the view's words for a `before` that depends on the `after`, if this is one."""
    match = re.fullmatch(r"(.*=)?(the )?(period before|(same period )?a year before)", text.lower())
    if match is None:
        return None
    return YEAR_BEFORE if "year" in match[3] else ""


def _with_outcome(query: Query, outcome: OutcomeMetric | None) -> Query:
    return query.but(outcome=outcome) if outcome else query


def _leaving_out(query: Query, typed: Iterable[str]) -> Query:
    return query.but(left_out=(*query.view.left_out, *_names(query, typed)))


def _names(query: Query, typed: Iterable[str]) -> list[str]:
    return [column_name(query.schema, name) for name in typed]
