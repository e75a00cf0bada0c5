"""The outcome in each period, with its interval and what was expected of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis import category_edits
from dashboard.analysis.compare.change.seasons import Cycle, cycles_of
from dashboard.analysis.compare.change.timeline import Step, Timeline, timeline_of
from dashboard.analysis.compare.change.unripe import unripe_steps
from dashboard.analysis.compare.segments import sides_of
from dashboard.analysis.counts import category_sizes, row_count
from dashboard.analysis.measurement import Measurement
from dashboard.model.counts import Flags, Floats
from dashboard.model.dimensions.natural_order import WEEKDAYS
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import sized
from dashboard.model.sums import Sums
from dashboard.model.view import Count, Rate
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query
from dashboard.stats.groups import indices_by_group
from dashboard.stats.inference import Z_95, Estimate
from dashboard.stats.series.bands import Band
from dashboard.stats.series.expectation import Expectation, expectation_of

ALL = "All"
NO_TIME = (
    "What changed needs a date, a year or a survey wave, and this table seems to have none. "
    "If a column does hold periods, choose it under Over."
)
_SPREAD = (
    "This table has a column for each period, and What changed needs a row for each. Explore shows "
    "who stayed, moved, came and went."
)
MAX_SERIES = 6
MAX_JUDGED_SERIES = 200
"""Each takes a fit of its own."""
_MAX_PERIODS_OF_HISTORY = 4000
MAX_POINTS = 2_000_000
"""Periods times groups. Each is a row of the result, even if it is empty."""


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    hue: int | None
    """The hue of its category or segment."""
    sums: Sums
    values: Floats
    """NaN is a gap."""
    low: Floats
    high: Floats
    expectation: Expectation | None
    """None where there are too few periods."""

    @property
    def sizes(self) -> Floats:
        return self.sums.cases

    @cached_property
    def band(self) -> Band:
        if self.expectation:
            return self.expectation.band
        return Band(*np.full((4, len(self.values)), np.nan))

    @cached_property
    def unusual(self) -> Flags:
        if self.expectation:
            return self.expectation.is_outside(self.values)
        return np.zeros(len(self.values), bool)


@dataclass(frozen=True, eq=False)
class Calendar:
    """What all the series of a trend have in common."""

    steps: list[Step]
    cycles: list[Cycle]
    has_rows: Flags
    """In which steps any series has rows."""
    unripe: Flags
    """The steps whose outcome may not be complete yet."""
    whole: "Calendar | None" = None
    """The calendar of all dates, where a filter shows only some."""

    @cached_property
    def judged(self) -> Flags:
        is_partial = np.array([step.partial for step in self.steps])
        judged: Flags = self.has_rows & ~is_partial & ~self.unripe
        return judged

    @cached_property
    def lengths(self) -> Floats:
        """What a total is in proportion to. The weight of a single day is left to its season."""
        if self.steps[0].period and self.steps[0].period.unit == "day":
            return np.ones(len(self.steps))
        return np.array([step.length or 1 for step in self.steps], dtype=float)


@dataclass(frozen=True, eq=False)
class Trend:
    measurement: Measurement
    timeline: Timeline
    calendar: Calendar
    whole: Series
    groups: list[Series]
    """Empty unless it is split."""
    notes: list[str]
    history: "Trend | None" = None
    """The same over all dates, where a filter shows only some. It is what they are judged by."""

    @property
    def steps(self) -> list[Step]:
        """From the first that has rows to the last."""
        return self.calendar.steps

    @property
    def seasons(self) -> list[Cycle]:
        """The cycles that the whole series was found to have."""
        expectation = self.whole.expectation
        return [self.calendar.cycles[index] for index in expectation.seasons] if expectation else []

    @property
    def series(self) -> list[Series]:
        return self.groups or [self.whole]

    @property
    def filled_steps(self) -> list[Step]:
        return [step for step, size in zip(self.steps, self.whole.sizes, strict=True) if size]

    @property
    def whole_steps(self) -> list[Step]:
        """The filled steps that the data covers in full, if there are two to compare."""
        steps = [step for step in self.filled_steps if not step.partial]
        return steps if len(steps) > 1 else []

    @cached_property
    def format(self) -> NumberFormat:
        values = np.hstack([series.values for series in self.series])
        return self.measurement.format.telling_apart(values)

    @property
    def title(self) -> str:
        name = self.measurement.query.schema.title(self.timeline.column.name)
        unit = self.timeline.unit
        if not unit:
            return f"{self.measurement.title}, by {name}"
        says_no_more = name.casefold() in (unit, "date")
        return f"{self.measurement.title}, by {unit if says_no_more else f'{unit} of {name}'}"


def time_name(query: Query) -> str | None:
    return query.view.change.over or next((c.name for c in time_columns(query.schema)), None)


def trend_of(query: Query) -> Trend:
    measurement, name = Measurement.of_view(query), time_name(query)
    if name is None:
        raise UserError(_SPREAD if any(c.series for c in query.schema.columns) else NO_TIME)
    timeline = timeline_of(query, name, query.view.change.unit)
    sums, undated = _by_step(measurement, timeline)
    filled = np.flatnonzero(sums.cases)
    if not len(filled):
        if not row_count(query):
            raise UserError("No rows match these filters.")
        outcome = "" if measurement.is_total else " and the outcome"
        raise UserError(f"No row that is shown has “{name}”{outcome}.")
    # What has stopped, while the data goes on, ends in a gap.
    whole_steps = [i for i, step in enumerate(timeline.steps) if step.period and not step.partial]
    shown = slice(filled[0], max([filled[-1], *whole_steps[-1:]]) + 1)
    steps, unripe = timeline.steps[shown], unripe_steps(measurement, timeline)[shown]
    calendar = Calendar(steps, cycles_of(steps), sums.cases[shown] > 0, unripe)
    notes = [*measurement.notes, *filter(None, [timeline.doubt])]
    if undated:
        size = sized(undated, measurement.weighted.view.measure)
        notes.append(f"Left out {size} where “{name}” is missing.")
    groups = _split_series(measurement, timeline, calendar, shown, notes)
    expectation = _expectation(measurement, calendar, sums[shown])
    whole = _series(measurement, calendar, ALL, None, sums[shown], expectation)
    trend = Trend(measurement, timeline, calendar, whole, groups, notes)
    every_date = over_all_dates(query, timeline)
    if every_date is query or len(timeline.steps) > _MAX_PERIODS_OF_HISTORY:
        return trend
    return _judged_by(trend, trend_of(every_date))


def over_all_dates(query: Query, timeline: Timeline) -> Query:
    """Drop the filters that choose a stretch of time, and keep the periods as they are.

    One that excludes dates stays, since that is how to keep an odd stretch out of what is expected.
    """
    names = [column.name for column in timeline.dating.columns] if timeline.dating else []
    filters = [
        condition
        for condition in query.view.filters
        if condition.dimension not in names
        or condition.negated
        or set(condition.keys) & {*WEEKDAYS}
    ]
    if len(filters) == len(query.view.filters):
        return query
    return query.but(filters=filters, change=query.view.change.but(unit=timeline.unit))


def _judged_by(trend: Trend, history: Trend) -> Trend:
    """Take seasons, growth and ripeness from all dates, or a filter makes December an alarm."""
    first = [step.key for step in history.steps].index(trend.steps[0].key)
    shown = slice(first, first + len(trend.steps))
    if len(history.steps[shown]) < len(trend.steps):
        return trend
    calendar = replace(
        trend.calendar, unripe=history.calendar.unripe[shown], whole=history.calendar
    )

    def judged(series: Series, longer: Series | None) -> Series:
        if not (longer and longer.expectation):
            return series
        is_whole = np.isclose(series.sizes, longer.sizes[shown]) & calendar.has_rows
        expectation = longer.expectation.window(first, is_whole)
        return _series(
            trend.measurement, calendar, series.name, series.hue, series.sums, expectation
        )

    by_name = {series.name: series for series in history.groups}
    groups = [judged(series, by_name.get(series.name)) for series in trend.groups]
    whole = judged(trend.whole, history.whole)
    if history.whole.expectation and np.isnan(whole.band.low).all():
        # The filter cuts through every period, as one on the days of a week's first half would.
        whole, groups = trend.whole, trend.groups
    return replace(trend, calendar=calendar, whole=whole, groups=groups, history=history)


def with_period_before(query: Query) -> Query:
    """Where a filter shows one whole period, ask about that period over all dates."""
    trend = trend_of(query)
    [step, *others], history = trend.filled_steps, trend.history
    if others or step.partial or history is None or query.view.change.after:
        return query
    wider = history.measurement.query
    return wider.but(change=wider.view.change.but(after=step.key))


def _split_series(
    measurement: Measurement, timeline: Timeline, calendar: Calendar, shown: slice, notes: list[str]
) -> list[Series]:
    groups = [(name, hue, sums[shown]) for name, hue, sums in _groups(measurement, timeline, notes)]
    sizes = np.array([sums.cases.sum() for _, _, sums in groups])
    judged = set(np.argsort(-sizes, kind="stable")[:MAX_JUDGED_SERIES].tolist())
    if len(judged) < len(groups):
        notes.append(
            f"Only the {len(judged)} largest of the {len(groups):,} series have an expected range, "
            "and can have unusual periods."
        )
    series = []
    for index, (name, hue, sums) in enumerate(groups):
        expectation = _expectation(measurement, calendar, sums) if index in judged else None
        series.append(_series(measurement, calendar, name, hue, sums, expectation))
    return series


def _by_step(measurement: Measurement, timeline: Timeline) -> tuple[Sums, float]:
    """Give the sums of each step, and the size of the rows that are in none."""
    step_count = len(timeline.steps)
    cells = aggregate(
        measurement.weighted, measurement.metric, [timeline.grouping], with_folds=True
    )
    sums = cells.sums.pooled(cells.codes[0], step_count + 1)
    return sums[:step_count], float(sums.cases[step_count])


def _groups(
    measurement: Measurement, timeline: Timeline, notes: list[str]
) -> Iterator[tuple[str, int, Sums]]:
    """Yield the name, the hue and the sums of each series that the view splits the trend into."""
    query = measurement.query
    if query.view.change.by_segments:
        sides, overlaps, omissions = sides_of(query)
        notes += [*omissions, *overlaps]
        for index, side in enumerate(sides):
            yield side.name, index, _by_step(Measurement.of_view(side.query), timeline)[0]
    elif name := query.view.change.by:
        grouping, width = measurement.measured.grouping(name), len(timeline.steps) + 1
        categories = grouping.dimension.categories
        sizes = dict(zip(categories, category_sizes(measurement.measured, name), strict=True))
        ordered = dict.fromkeys([*category_edits.ordered(query, name), *categories])
        present = [category for category in ordered if sizes.get(category)]
        limit = MAX_SERIES if query.is_folded else None
        largest = set(sorted(present, key=lambda category: -sizes[category])[:limit])
        if len(largest) * width > MAX_POINTS:
            raise UserError(
                f"“{name}” has too many categories for so many periods: {len(largest):,} by "
                f"{len(timeline.steps):,}, and the limit is {MAX_POINTS:,} points. "
                "Choose longer periods, or fewer rows."
            )
        if len(largest) < len(present):
            notes.append(f"The {limit} largest of the {len(present):,} categories are drawn.")
        drawn = list(filter(largest.__contains__, present))
        series_of_category = np.full(len(categories), len(drawn))
        series_of_category[[grouping.dimension.index_of[c] for c in drawn]] = range(len(drawn))
        by = [timeline.grouping, grouping.regrouped(series_of_category)]
        cells = aggregate(measurement.weighted, measurement.metric, by, with_folds=True)
        steps, codes = cells.codes
        for category, indices in zip(drawn, indices_by_group(codes, len(drawn)), strict=True):
            yield category.label, category.hue, cells.sums[indices].pooled(steps[indices], width)


def _expectation(measurement: Measurement, calendar: Calendar, sums: Sums) -> Expectation | None:
    view, metric = measurement.weighted.view, measurement.metric
    of_amounts = not isinstance(metric, Rate | Count) or (
        isinstance(metric, Count) and view.has_survey_weights
    )
    lengths = calendar.lengths if measurement.is_total else np.ones(len(calendar.steps))
    cycles = [cycle.positions for cycle in calendar.cycles]
    return expectation_of(sums, lengths, calendar.judged, cycles, of_amounts)


def _series(
    measurement: Measurement,
    calendar: Calendar,
    name: str,
    hue: int | None,
    sums: Sums,
    expectation: Expectation | None,
) -> Series:
    values, (low, high) = sums.value, Estimate(sums).interval
    if measurement.is_total and expectation and expectation.is_steady:
        margin = Z_95 * np.nanmedian(expectation.band.errors)
        low, high = values - margin, values + margin
        low = low.clip(0) if sums.kind == "total" else low
    # A group that has no rows in a period where others have some has a total of 0.
    values, low, high = np.where(calendar.has_rows & ~np.isnan(values), [values, low, high], np.nan)
    return Series(name, hue, sums, values, low, high, expectation)
