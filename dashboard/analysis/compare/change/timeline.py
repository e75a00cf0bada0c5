"""A date, a year or a survey's wave, as a row of periods."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from dashboard.analysis import category_edits
from dashboard.analysis.compare.change.coverage import Coverage, coverage_of
from dashboard.analysis.compare.change.datings import Dating, dating_of, day_number
from dashboard.model.counts import Floats, Ints, ratio, sum_by
from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.natural_order import WEEKDAYS
from dashboard.model.dimensions.periods import Period
from dashboard.model.dimensions.time_columns import is_year, parts_of_year, time_columns
from dashboard.model.dimensions.wave_order import wave_order
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import Condition, Count, Extreme, Metric, Rule, TrendUnit
from dashboard.query.aggregate import margins
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query
from dashboard.query.records import first_rows
from dashboard.query.searching import distinct_numbers
from dashboard.query.thresholds import cut_at

MAX_DRAWN = 1100
_MAX_PERIODS = 40_000
_MIN_OF_USUAL_LENGTH = 0.75
_MIN_SIZE_FOR_BEST = 0.1
_MIN_KEPT = 0.97
_CUT_SIGMAS = 5
"""A period is cut if a filter keeps clearly less of it than of the best kept large period."""
_READABLE: dict[TrendUnit, int] = {
    "day": 45,
    "week": 35,
    "month": 72,
    "quarter": 60,
    "year": _MAX_PERIODS,
}


@dataclass(frozen=True)
class Step:
    key: str
    label: str
    rule: Rule
    period: Period | None = None
    length: float = 1
    """How many of the data's dates it has, with the busier ones counting for more."""
    partial: bool = False


@dataclass(frozen=True, eq=False)
class Timeline:
    column: Column
    steps: list[Step]
    grouping: Grouping
    """Its categories are the steps, and then one for the rows that are in none."""
    unit: TrendUnit | None = None
    units: tuple[TrendUnit, ...] = ()
    """The units that suit the data."""
    coverage: Coverage | None = None
    doubt: str = ""
    """Why its order may not be that of time."""
    dating: Dating | None = None

    @property
    def noun(self) -> str:
        return self.unit or "period"


def timeline_of(query: Query, name: str, unit: TrendUnit | None = None) -> Timeline:
    column = query.schema.column(name)
    if column.missing == query.schema.rows:
        raise UserError(f"“{name}” is missing in every row.")
    if column.kind in ("text", "multi"):
        raise UserError(f"“{name}” holds free text, and no dates, years or waves.")
    if dating := dating_of(query, column):
        yearly = len(dating.columns) > 1 and query.view.change.over == name
        timeline = _of_dates(query, dating, unit or ("year" if yearly else None))
        return _cut_by_others(query, timeline, [c.name for c in dating.columns])
    years = column.quantiles and column.whole and column.quantiles[0] >= 1000
    if unit and not (years and unit == "year") and unit not in name.casefold():
        raise UserError(f"“{name}” holds no dates, so it can't be cut into {unit}s.")
    timeline = _of_numbers(query, column) if column.kind == "number" else _of_labels(query, column)
    pooled = [c.name for c in query.schema.columns if is_year(c) and len(set(c.quantiles)) > 1]
    if pooled and parts_of_year(column):
        timeline = replace(
            timeline, doubt=f"The years are pooled. Over “{pooled[0]}” keeps them apart."
        )
    return _cut_by_others(query, timeline, [name])


def _under(query: Query, filters: Rule = ()) -> Query:
    return query.but(filters=filters, without=())


def _of_labels(query: Query, column: Column) -> Timeline:
    grouping, doubt = query.grouping(column.name), ""
    shown = [c for c in category_edits.ordered(query, column.name) if c.role == "value"]
    categories, labels = grouping.dimension.categories, [category.label for category in shown]
    named = wave_order(labels) if not column.ordinal or parts_of_year(column) else None
    if query.view.settings_of(column.name).sort == "manual":
        pass
    elif named:
        ranks = {label: rank for rank, label in enumerate(named)}
        shown.sort(key=lambda category: ranks[category.label])
    elif column.ordinal or composition.find(query.view, column.name):
        shown.sort(key=grouping.dimension.index_of.__getitem__)
    else:
        firsts = dict(zip(categories, first_rows(_under(query), grouping), strict=True))
        shown.sort(key=lambda category: firsts[category])
        doubt = f"“{column.name}” is in the order of the file. Merge and sort can change that."
    step_of = {category: index for index, category in enumerate(shown)}
    step_of_category = np.array([step_of.get(category, len(shown)) for category in categories])
    steps = [Step(c.label, c.label, (grouping.dimension.condition([c]),)) for c in shown]
    return Timeline(column, steps, grouping.regrouped(step_of_category), doubt=doubt)


def _of_numbers(query: Query, column: Column) -> Timeline:
    values = every = distinct_numbers(_under(query), column, MAX_DRAWN)
    if len(values) > MAX_DRAWN:
        raise UserError(f"“{column.name}” has over {MAX_DRAWN:,} values, so they are no periods.")
    if column.whole and len(values) > 1 and values[-1] - values[0] < 1e9:
        step = np.gcd.reduce(np.diff(values).astype(np.int64))
        # 202412 is followed by 202501.
        if (values[-1] - values[0]) / step < 3 * len(values) and values[0] < 100_000:
            every = np.arange(values[0], values[-1] + 1, step)
    partial = _partial_years(query, column) if is_year(column) else set()
    steps = [
        Step(key, key, (Condition(dimension=column.name, keys=(key,)),), partial=key in partial)
        for key in (Span(value, value).key for value in every)
    ]
    grouping = cut_at(column, [*values[1:].tolist(), float(np.nextafter(values[-1], np.inf))])
    # Its last two categories hold what lies above all values, which is nothing, and Missing.
    step_of_category = np.append(np.searchsorted(every, values), [len(every), len(every)])
    return Timeline(column, steps, grouping.regrouped(step_of_category))


def _partial_years(query: Query, column: Column) -> set[str]:
    """By a date that runs over the same years."""
    ends = column.quantiles[0], column.quantiles[-1]
    for other in time_columns(query.schema):
        if other.period and (other.period[0].year, other.period[1].year) == ends:
            years = timeline_of(_under(query), other.name, "year").steps
            return {step.key for step in years if step.partial}
    return set()


def _coverage(query: Query, dating: Dating) -> Coverage:
    """A filter on the date can leave a period half covered. Any other may leave it few rows."""
    column, names = dating.columns[0], [column.name for column in dating.columns]
    date_filters = [
        c for c in query.view.filters if c.dimension in names and set(c.keys) - set(WEEKDAYS)
    ]
    metrics: list[Metric] = [Count()]
    if any(end.hour or end.minute for end in column.period or ()):
        metrics.append(Extreme(kind="min", column=column.name))
        metrics.append(Extreme(kind="max", column=column.name))
    by_code = margins(_under(query).but(measure=None), metrics, [dating.grouping] * len(metrics))
    counts, *times_of_day = (margin.sums.value[: len(dating.days)] for margin in by_code)
    dated = np.flatnonzero(counts)
    days, day_of_code = np.unique(dating.days[dated], return_inverse=True)
    minutes = np.zeros((2, len(days)))
    if times_of_day:
        minutes[:, day_of_code] = np.array(times_of_day)[:, dated]
    is_kept = np.ones(len(days), bool)
    if date_filters:
        left = _rows_by(query, tuple(date_filters), dating.grouping)[: len(dating.days)]
        is_kept = np.isin(days, dating.days[left > 0])
    rows = sum_by(day_of_code, counts[dated], len(days))
    return coverage_of(days, rows, minutes, is_kept, dating.grain)


def _rows_by(query: Query, filters: Rule, grouping: Grouping) -> Floats:
    """Count each category's rows under these filters alone, whatever their weight."""
    [margin] = margins(_under(query, filters).but(measure=None), Count(), [grouping])
    return margin.sums.value


def _of_dates(query: Query, dating: Dating, unit: TrendUnit | None) -> Timeline:
    column, days, coverage = dating.columns[0], dating.days, _coverage(query, dating)

    def periods(among: Ints, unit: TrendUnit) -> tuple[Period, int]:
        ends = (Period("day", int(day)).first_day for day in (among.min(), among.max()))
        start, end = (Period.of(day, unit, column.year_start) for day in ends)
        return start, end.number - start.number + 1

    units: tuple[TrendUnit, ...] = get_args(TrendUnit)
    units = units[units.index(coverage.grain) :]
    if unit and unit not in units and dating.grain:
        raise UserError(f"“{column.name}” has {dating.grain}s, which can't be cut into {unit}s.")
    shown = coverage.expected[coverage.covered > 0]
    shown = shown.clip(days.min(), days.max()) if len(shown) else days
    few = (u for u in units if periods(days, u)[1] <= _MAX_PERIODS)
    unit = unit or next(u for u in few if periods(shown, u)[1] <= _READABLE[u])
    start, count = periods(days, unit)
    if count > _MAX_PERIODS:
        raise UserError(f"“{column.name}” spans {count:,} {unit}s. Choose a longer period.")
    every = [start + step for step in range(count)]
    starts = [day_number(period.first_day) for period in every]
    step_of_day = np.append(np.searchsorted(starts, days, "right") - 1, count)
    steps = [Step(p.key, p.label, dating.rule(p), p, *coverage.length(p.days)) for p in every]
    if column.labels and unit == dating.grain:
        names = [next(iter(step.rule[0].keys), None) for step in steps]
        steps = [
            replace(s, key=n or s.key, label=n or s.label)
            for s, n in zip(steps, names, strict=True)
        ]
    # All that such a period holds are stray rows.
    steps = [replace(step, partial=step.partial or not step.length) for step in _in_rhythm(steps)]
    offered = tuple(u for u in units if periods(shown, u)[1] <= MAX_DRAWN)
    grouping = dating.grouping.regrouped(step_of_day)
    return Timeline(column, steps, grouping, unit, offered, coverage, dating=dating)


def _in_rhythm(steps: list[Step]) -> list[Step]:
    """A survey that is in the field for two weeks of each quarter covers its quarters."""
    inner = [step for step in steps if step.length][1:-1]
    if sum(step.partial for step in inner) <= len(inner) / 2:
        return steps
    usual = float(np.median([step.length for step in inner]))
    return [
        replace(s, length=float(s.length > 0), partial=s.length < _MIN_OF_USUAL_LENGTH * usual)
        for s in steps
    ]


def _cut_by_others(query: Query, timeline: Timeline, dating_names: list[str]) -> Timeline:
    """A filter on the day of shipping can keep all orders of May, and half of June's."""
    others = {column.name for column in time_columns(query.schema)} - set(dating_names)
    if not (filters := tuple(c for c in query.view.filters if c.dimension in others)):
        return timeline
    every = _rows_by(query, (), timeline.grouping)[: len(timeline.steps)]
    kept = _rows_by(query, filters, timeline.grouping)[: len(timeline.steps)]
    best = float(ratio(kept, every)[every >= _MIN_SIZE_FOR_BEST * every.max()].max())
    cut = kept < every * best * _MIN_KEPT - _CUT_SIGMAS * np.sqrt(every * best * (1 - best))
    steps = (
        replace(s, partial=s.partial or bool(c)) for s, c in zip(timeline.steps, cut, strict=True)
    )
    return replace(timeline, steps=list(steps))
