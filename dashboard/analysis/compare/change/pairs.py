"""The two periods, or the two segments, between which a change is explained."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from dashboard.analysis.compare.change.timeline import Step, Timeline
from dashboard.analysis.compare.change.trend import Trend, trend_of
from dashboard.analysis.compare.change.usual import Usual, usual_of
from dashboard.analysis.compare.segments import sides_of
from dashboard.model.dimensions.period_labels import rolling_labels
from dashboard.model.dimensions.periods import Days, Period, Rolling, dates_of
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.errors import UserError, if_it_applies
from dashboard.model.schema import Column
from dashboard.model.segments import segment_names
from dashboard.model.view import PERIOD_BEFORE, YEAR_BEFORE, Condition, Rule, Segment, TrendUnit
from dashboard.query.query import Query

_MIN_COVERED = 0.6
"""A stretch of time is judged by the periods inside it, if those make up so much of it."""
_DAYS_IN_WEEK = 7


@dataclass(frozen=True)
class End:
    """One of the two."""

    name: str
    rule: Rule | None
    """None for the rest."""
    step: Step | None = None
    """If it is a stretch of time."""
    is_unripe: bool = False
    """Its outcome may not be complete yet."""

    @property
    def partial(self) -> bool:
        return bool(self.step and self.step.partial)


@dataclass(frozen=True)
class Pair:
    before: End
    after: End
    noun: str = "period"
    in_order: bool = False
    """The one is known to come before the other."""
    usual: Usual | None = None
    """What their series says of them, if they are in one that is long enough."""

    @property
    def ends(self) -> tuple[End, End]:
        return self.before, self.after

    @property
    def timed(self) -> bool:
        return bool(self.before.step and self.after.step)


def pair_of(query: Query) -> Pair:
    """The two periods or segments that the view asks about."""
    wanted = query.view.change
    if wanted.sides is None:
        return periods_of(unsplit_trend(query))
    ends = segment_ends(query)
    first, second = wanted.sides if max(wanted.sides) < len(ends) else (0, 1)
    return Pair(ends[first], ends[second])


def unsplit_trend(query: Query) -> Trend:
    """The view's trend as one series, which is all that its periods depend on."""
    return trend_of(query.but(change=query.view.change.but(by=None, by_segments=False)))


def segment_ends(query: Query) -> list[End]:
    """A single segment stands after the rest."""
    sides = sorted(sides_of(query).sides, key=lambda side: side.rule is not None)
    return [End(side.name, side.rule) for side in sides]


def periods_of(trend: Trend) -> Pair:
    wanted, timeline = trend.measurement.query.view.change, trend.timeline
    filled = trend.filled_steps
    if len(filled) < 2 and not wanted.after:
        raise UserError(f"The rows that are shown lie in one {timeline.noun}, {filled[0].label}.")
    after = _step(timeline, wanted.after) if wanted.after else (trend.whole_steps or filled)[-1]
    if wanted.before in ("", YEAR_BEFORE, PERIOD_BEFORE):
        before = season_before(trend, after) if wanted.by_season and not wanted.before else None
        before = before or _earlier(timeline, after, filled, wanted.before == YEAR_BEFORE)
    else:
        before = _step(timeline, wanted.before)
    return _in_series(trend, _timed(timeline, before, after))


def season_before(trend: Trend, after: Step) -> Step | None:
    """Give the same period a year before, or the same day a week before, if that is the season."""
    if not trend.seasons:
        return None
    if trend.timeline.unit != "day" and any(cycle.is_yearly for cycle in trend.seasons):
        return year_before(trend, after)
    if after.period and trend.timeline.unit == "day" and trend.calendar.cycles[0] in trend.seasons:
        wanted = after.period + -_DAYS_IN_WEEK
        return next((step for step in trend.whole_steps if step.period == wanted), None)
    return None


def year_before(trend: Trend, after: Step) -> Step | None:
    """Give the same period a year before, if the data covers it."""
    with if_it_applies():
        step = _earlier(trend.timeline, after, trend.filled_steps, year=True)
        is_filled = any(_meet(trend, filled, step) for filled in trend.filled_steps)
        return step if trend.timeline.unit and is_filled and not step.partial else None
    return None


def _in_series(trend: Trend, pair: Pair) -> Pair:
    unripe = [trend.steps[i] for i in np.flatnonzero(trend.calendar.unripe)]
    before, after = (
        replace(end, is_unripe=any(_meet(trend, step, end.step) for step in unripe))
        for end in pair.ends
    )
    usual = usual_of(trend, _judged_within(trend, before), _judged_within(trend, after))
    return replace(pair, before=before, after=after, usual=usual)


def _judged_within(trend: Trend, end: End) -> list[int]:
    """The indices of the periods with a band that make up an end, if they make up most of it."""
    stretch, steps = end.step, trend.steps
    if stretch is None:
        return []
    met = [i for i, step in enumerate(steps) if _meet(trend, step, stretch)]
    column = trend.timeline.column
    dates = dates_of(stretch.key, column) if column.kind == "date" else None
    if days := dates.days if isinstance(dates, Period) else dates:
        met = [i for i in met if (period := steps[i].period) and days.holds(period.days)]
    judged = [i for i in met if not np.isnan(trend.whole.band.low[i])]
    is_covered = sum(steps[i].length for i in judged) >= _MIN_COVERED * stretch.length
    return judged if is_covered else []


def stretches(trend: Trend, pair: Pair) -> list[tuple[str, range]]:
    """The trend's steps that each end reaches into, with a caption. The earlier comes first."""
    reaches = []
    for caption, end in zip(("Before", "After"), pair.ends, strict=True):
        if indices := [i for i, step in enumerate(trend.steps) if _meet(trend, step, end.step)]:
            reaches.append((caption, range(indices[0], indices[-1] + 1)))
    return sorted(reaches, key=lambda reach: reach[1].start)


def _meet(trend: Trend, step: Step, other: Step | None) -> bool:
    column = trend.timeline.column
    if other is None or step.period is None or other.key == step.key:
        return other == step
    if column.kind != "date":
        return not set(rolling_labels(column, other.key)).isdisjoint(step.rule[0].keys)
    dates, step_days = dates_of(other.key, column), step.period.days
    days = dates.days if isinstance(dates, Period) else dates
    return days is not None and days.meets(step_days)


def ruled_pair(query: Query, before: Rule | str, after: Rule) -> Pair:
    """As a command names them. `before` can be as in the view, with `after` a stretch of time."""
    column = query.schema.column(after[0].dimension)
    rules = [after] if isinstance(before, str) else [before, after]
    single = all(len(rule) == 1 == len(rule[0].keys) and rule[0].keys[0] for rule in rules)
    single &= all(rule[0].dimension == column.name for rule in rules)
    keys = [str(rule[0].keys[0]) for rule in rules]
    if single and (steps := _as_steps(query, column, keys)):
        (trend, ends), timeline = steps, steps[0].timeline
        if isinstance(before, str):
            ends.insert(0, _earlier(timeline, ends[0], timeline.steps, before == YEAR_BEFORE))
        return _in_series(trend, _timed(timeline, *ends))
    if isinstance(before, str):
        raise UserError("To count back from it, --after must be one period.")
    names = segment_names([Segment(rule=before), Segment(rule=after)], query.view, query.schema)
    return Pair(End(names[0], before), End(names[1], after))


def _as_steps(query: Query, column: Column, keys: list[str]) -> tuple[Trend, list[Step]] | None:
    """If the keys name stretches of time."""
    named = dates_of(keys[-1], column) if column.kind == "date" else None
    unit = named.unit if isinstance(named, Period) and named.unit in get_args(TrendUnit) else None
    if column not in time_columns(query.schema) and column.kind != "date":
        return None
    with if_it_applies():
        trend = trend_of(query.but(change={"over": column.name, "unit": unit}))
        return trend, [_step(trend.timeline, key) for key in keys]
    return None


def _timed(timeline: Timeline, before: Step, after: Step) -> Pair:
    first, second = (End(step.label, step.rule, step) for step in (before, after))
    return Pair(first, second, timeline.noun, not timeline.doubt)


def _step(timeline: Timeline, key: str) -> Step:
    column, coverage = timeline.column, timeline.coverage
    if known := next((step for step in timeline.steps if step.key == key), None):
        return known
    dates = dates_of(key, column) if column.kind == "date" else None
    rule = (Condition(dimension=column.name, keys=(key,)),)
    if coverage and dates and getattr(dates, "unit", "") != "weekday":
        period = dates if isinstance(dates, Period) else None
        days = dates.days if isinstance(dates, Period) else dates
        return Step(key, dates.label, rule, period, *coverage.length(days))
    if labels := rolling_labels(column, key):
        name = " to ".join(dict.fromkeys([labels[0], labels[-1]]))
        return Step(key, name, rule, None, len(labels))
    raise UserError(f"“{column.name}” has no period “{key}” in this data. Choose another.")


def _earlier(timeline: Timeline, after: Step, filled: list[Step], year: bool) -> Step:
    """The period before, or with `year` the same one a year before."""
    if rolling := Rolling.parse(after.key):
        moved = replace(rolling, year_before=True) if year else replace(rolling, previous=True)
        if moved != rolling:
            return _step(timeline, moved.key)
    elif year and after.period:
        wanted = after.period.year_before
        known = next((step for step in timeline.steps if step.period == wanted), None)
        if known or timeline.column.kind == "date":
            return known or _step(timeline, wanted.key)
    elif year and (days := Days.parse(after.key)):
        return _step(timeline, days.year_before.key)
    elif after in timeline.steps and not year:
        earlier = set(timeline.steps[: timeline.steps.index(after)])
        if earlier_filled := [step for step in filled if step in earlier]:
            return earlier_filled[-1]
    elif after.period:
        return _step(timeline, (after.period + -1).key)
    which = "a year before" if year else "before"
    raise UserError(f"The data has no period {which} {after.label}. Choose another.")
