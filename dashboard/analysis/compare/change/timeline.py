"""A date, a year or a survey's wave, as a row of periods."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from dashboard.analysis import category_edits
from dashboard.analysis.compare.change.coverage import Coverage, coverage_of
from dashboard.model.counts import Floats, Ints
from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.dimensions.natural_order import WEEKDAYS, by_name
from dashboard.model.dimensions.period_labels import labelled_periods
from dashboard.model.dimensions.periods import Period
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import Condition, Key, TrendUnit
from dashboard.query.compiler import Coded
from dashboard.query.moments import day_sql, days_held, values_held
from dashboard.query.query import Query
from dashboard.query.sql import Sql
from dashboard.query.thresholds import cut_at

MOST_DRAWN, _MOST = 1100, 40_000
_READABLE: dict[TrendUnit, int] = {"day": 45, "week": 35, "month": 72, "quarter": 60, "year": _MOST}


@dataclass(frozen=True)
class Step:
    key: str
    label: str
    keys: tuple[Key, ...]
    """Of the condition that its rows meet."""
    period: Period | None = None
    length: float = 1
    """How many of the data's dates it has."""
    partial: bool = False


@dataclass(frozen=True, eq=False)
class Timeline:
    column: Column
    steps: list[Step]
    sql: Sql
    places: Ints
    """The step of each code. Missing is one after the last."""
    unit: TrendUnit | None = None
    units: tuple[TrendUnit, ...] = ()
    """Those that suit the data."""
    coverage: Coverage | None = None

    @property
    def coded(self) -> Coded:
        return Coded(Dimension(self.column.name, ()), self.sql, self.places)

    @property
    def noun(self) -> str:
        return self.unit or "period"

    def condition(self, *keys: Key) -> Condition:
        return Condition(dimension=self.column.name, keys=keys)


def timeline_of(query: Query, name: str, unit: TrendUnit | None = None) -> Timeline:
    column, shape = query.schema.column(name), query.view.shape(name)
    if column.missing == query.schema.rows:
        raise UserError(f"“{name}” is missing in every row.")
    if column.kind in ("text", "multi"):
        raise UserError(f"“{name}” holds free text, and no dates, years or waves.")
    edited = shape.groups or shape.sort == "manual"
    if column.kind == "date" or (labelled_periods(column.labels) and not edited):
        return _of_dates(query, column, unit)
    years = column.quantiles and column.whole and column.quantiles[0] >= 1000
    if unit and not (years and unit == "year") and unit not in name.casefold():
        raise UserError(f"“{name}” holds no dates, so it can't be cut into {unit}s.")
    return _of_numbers(query, column) if column.kind == "number" else _of_labels(query, column)


def _of_labels(query: Query, column: Column) -> Timeline:
    coded = query.coded(column.name)
    shown = [c for c in category_edits.ordered(query, column.name) if c.role == "value"]
    if query.view.shape(column.name).sort != "manual":
        own = coded.dimension.ordinal or column.field.startswith("u")
        shown.sort(key=lambda c: c.hue if own else by_name(c.label))
    steps = {category: place for place, category in enumerate(shown)}
    places = np.array([steps.get(category, len(shown)) for category in coded.dimension.categories])
    return Timeline(
        column, [Step(c.label, c.label, c.keys) for c in shown], coded.sql, places[coded.places]
    )


def _of_numbers(query: Query, column: Column) -> Timeline:
    values = every = values_held(query.but(filters=(), without=()), column, MOST_DRAWN)
    if len(values) > MOST_DRAWN:
        raise UserError(f"“{column.name}” has over {MOST_DRAWN:,} values, so they are no periods.")
    if column.whole and len(values) > 1 and values[-1] - values[0] < 1e9:
        step = np.gcd.reduce(np.diff(values).astype(np.int64))
        # 202412 is followed by 202501.
        if (values[-1] - values[0]) / step < 3 * len(values) and values[0] < 100_000:
            every = np.arange(values[0], values[-1] + 1, step)
    keys = [Span(value, value).key for value in every]
    coded = cut_at(column, [*values[1:].tolist(), float(np.nextafter(values[-1], np.inf))])
    places = np.append(np.searchsorted(every, values), [len(every)] * 2)
    return Timeline(column, [Step(key, key, (key,)) for key in keys], coded.sql, places)


def _held(query: Query, column: Column) -> tuple[Ints, Floats | None]:
    if column.kind == "date":
        return days_held(query, column)
    codes = values_held(query, column, len(column.labels)).astype(np.int64)
    return np.unique(_first_days(column)[codes[codes < len(column.labels)]]), None


def _first_days(column: Column) -> Ints:
    periods = labelled_periods(column.labels).values()
    return np.array([Period.of(period.first_day, "day").number for period in periods])


def _coverage(query: Query, column: Column) -> Coverage:
    """Only filters on dates leave a period half covered. Any other may well leave it few rows."""
    dated = [c for c in query.view.filters if query.schema.column(c.dimension).kind == "date"]
    own = [c for c in query.view.filters if c.dimension == column.name]
    own = [c for c in own if not set(c.keys) <= set(WEEKDAYS)]
    others = query.but(filters=[c for c in dated if c not in own], without=())
    days, minutes = _held(others, column)
    if not len(days):
        raise UserError("No rows match these filters.")
    kept = _held(others.within(tuple(own)), column)[0] if own else days
    labelled = next(iter(labelled_periods(column.labels).values()), None)
    grain: TrendUnit | None = None
    if labelled:
        grain = "month" if labelled.unit == "month" else "quarter"
    return coverage_of(days, kept, grain, minutes)


def _of_dates(query: Query, column: Column, unit: TrendUnit | None) -> Timeline:
    coverage = _coverage(query, column)
    if column.period:
        first, last = (Period.of(moment.date(), "day").number for moment in column.period)
        days = np.arange(first, last + 1)
        sql = Sql(f"coalesce({day_sql(query, column)} - ({first}), {len(days)})")
    else:
        days, sql = _first_days(column), Sql(column.field)

    def periods(among: Ints, unit: TrendUnit) -> tuple[Period, int]:
        ends = (Period("day", int(day)).first_day for day in (among.min(), among.max()))
        start, end = (Period.of(day, unit, column.year_start) for day in ends)
        return start, end.number - start.number + 1

    units: tuple[TrendUnit, ...] = get_args(TrendUnit)
    units = units[units.index(coverage.grain) :]
    if unit and unit not in units and not column.period:
        raise UserError(
            f"“{column.name}” holds {coverage.grain}s, which can't be cut into {unit}s."
        )
    shown = coverage.expected[coverage.covered > 0]
    shown = shown.clip(days.min(), days.max()) if len(shown) else days
    fitting = (
        u for u in units if periods(shown, u)[1] <= _READABLE[u] and periods(days, u)[1] <= _MOST
    )
    unit = unit or next(fitting)
    start, count = periods(days, unit)
    if count > _MOST:
        raise UserError(f"“{column.name}” spans {count:,} {unit}s. Choose a longer period.")
    every = [start + step for step in range(count)]
    starts = [Period.of(period.first_day, "day").number for period in every]
    places = np.append(np.searchsorted(starts, days, "right") - 1, count)
    steps = [Step(p.key, p.label, (p.key,), p, *coverage.length(p.days)) for p in every]
    if not column.period:
        steps = _labelled(steps, column, places, unit == coverage.grain)
    if unit == coverage.grain != "day":
        steps = [replace(step, length=1, partial=False) for step in steps]
    offered = tuple(u for u in units if periods(shown, u)[1] <= MOST_DRAWN)
    return Timeline(column, _in_rhythm(steps), sql, places, unit, offered, coverage)


def _labelled(steps: list[Step], column: Column, places: Ints, own_names: bool) -> list[Step]:
    held: dict[int, list[str]] = {}
    for label, place in zip(column.labels, places, strict=False):
        held.setdefault(place, []).append(label)
    steps = [replace(step, keys=tuple(held.get(i, ()))) for i, step in enumerate(steps)]
    return [
        replace(step, key=held[i][0], label=held[i][0]) if own_names and i in held else step
        for i, step in enumerate(steps)
    ]


def _in_rhythm(steps: list[Step]) -> list[Step]:
    """A survey that is in the field for two weeks of each quarter covers its quarters."""
    inner = [step for step in steps if step.length][1:-1]
    if sum(step.partial for step in inner) <= len(inner) / 2:
        return steps
    usual = np.median([step.length for step in inner])
    return [replace(step, length=1, partial=step.length < 0.75 * usual) for step in steps]
