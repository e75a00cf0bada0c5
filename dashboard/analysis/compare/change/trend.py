"""The outcome in each period, with its interval and the limits of its ordinary variation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.analysis import category_edits
from dashboard.analysis.compare.change.timeline import Step, Timeline, timeline_of
from dashboard.analysis.compare.segments import sides_of
from dashboard.analysis.counts import category_sizes
from dashboard.analysis.measurement import Measurement
from dashboard.model.counts import Flags, Floats
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import listed, sized
from dashboard.model.sums import Sums
from dashboard.model.view import Sum
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query
from dashboard.stats.control_limits import Limits, outcome_limits, own_error_limits, total_limits
from dashboard.stats.groups import indices_by_group
from dashboard.stats.inference import Z_95, Estimate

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
_ENOUGH_PERIODS = 12
"""Under so many periods, the limits can hardly signal."""
_MANY_UNUSUAL = 0.3
MAX_POINTS = 2_000_000
"""Periods times groups. Each is a row of the result, even if it is empty."""


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    hue: int | None
    """The hue of its category or segment."""
    sizes: Floats
    values: Floats
    """NaN is a gap."""
    low: Floats
    high: Floats
    limits: Limits

    @property
    def unusual(self) -> Flags:
        return self.limits.beyond(self.values)


@dataclass(frozen=True, eq=False)
class Trend:
    measurement: Measurement
    timeline: Timeline
    steps: list[Step]
    """From the first that has rows to the last."""
    whole: Series
    groups: list[Series]
    """Empty unless it is split."""
    notes: list[str]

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
        return f"{self.measurement.title}, by {f'{unit} of ' if unit else ''}{name}"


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
        outcome = "" if measurement.is_total else " and the outcome"
        raise UserError(f"No row that is shown has “{name}”{outcome}.")
    # What has stopped, while the data goes on, ends in a gap.
    whole_steps = [i for i, step in enumerate(timeline.steps) if step.period and not step.partial]
    shown = slice(filled[0], max([filled[-1], *whole_steps[-1:]]) + 1)
    steps, has_rows = timeline.steps[shown], sums.cases[shown] > 0
    notes = [*measurement.notes, *filter(None, [timeline.doubt])]
    if undated:
        size = sized(undated, measurement.weighted.view.measure)
        notes.append(f"Left out {size} where “{name}” is missing.")
    groups = [
        _series(measurement, steps, has_rows, label, hue, group_sums[shown])
        for label, hue, group_sums in _groups(measurement, timeline, notes)
    ]
    whole = _series(measurement, steps, has_rows, ALL, None, sums[shown])
    return Trend(measurement, timeline, steps, whole, groups, notes)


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


def _series(
    measurement: Measurement,
    steps: list[Step],
    has_rows: Flags,
    name: str,
    hue: int | None,
    sums: Sums,
) -> Series:
    """`has_rows` says in which steps any series has rows."""
    is_whole = np.array([not step.partial for step in steps])
    low, high = np.where(np.isnan(sums.value), np.nan, Estimate(sums).interval)
    if not measurement.is_total:
        limits_of = outcome_limits if measurement.is_additive else own_error_limits
        limits = limits_of(sums, is_whole & (sums.sum_w > 0))
        return Series(
            name, hue, sums.cases, np.where(has_rows, sums.value, np.nan), low, high, limits
        )
    measure = measurement.query.view.measure
    of_amounts = isinstance(measurement.metric, Sum) or (
        measure is not None and measure.kind != "frequency"
    )
    lengths = np.array([step.length or 1 for step in steps])
    limits = total_limits(sums, lengths, is_whole & has_rows, of_amounts)
    if limits.steady:
        low, high = sums.value - Z_95 * limits.errors, sums.value + Z_95 * limits.errors
        low = low.clip(0) if sums.kind == "total" else low
    # A group that has no rows in a period where others have some is at 0.
    values, low, high = np.where(has_rows, [sums.value, low, high], np.nan)
    return Series(name, hue, sums.cases, values, low, high, limits)


def readings(trend: Trend) -> list[str]:
    """What the chart's marks mean here."""
    steps, noun, sentences = trend.steps, trend.timeline.noun, []
    for series in trend.series:
        if labels := [steps[i].label for i in np.flatnonzero(series.unusual)]:
            whose = f" for {series.name}" if trend.groups else ""
            sentences.append(f"Unusual{whose}: {listed(labels)}.")
    if not trend.measurement.is_tested:
        sentences.append(f"A count of different values is exact, so no {noun} is tested.")
    elif np.count_nonzero(~np.isnan(trend.whole.limits.low)) < _ENOUGH_PERIODS:
        sentences.append(
            f"With under {_ENOUGH_PERIODS} whole {noun}s, an unusual one may not show."
        )
    elif trend.whole.unusual.mean() > _MANY_UNUSUAL:
        sentences.append("So many are, because the level itself has moved.")
    elif not sentences:
        sentences.append(f"No {noun} is unusual for this series.")
    has_rows = trend.whole.sizes > 0
    if partial := [
        step.label
        for step, is_filled in zip(steps, has_rows, strict=True)
        if step.partial and is_filled
    ]:
        # Between the ends, there may have been nothing to record.
        inner = (has_rows & [step.partial for step in steps])[1:-1].any()
        whose = "There are rows for" if inner else "The data covers"
        sentences.append(f"{whose} only part of {listed(partial)}.")
    if empty := [steps[i].label for i in np.flatnonzero(~has_rows)]:
        sentences.append(f"There are no rows in {listed(empty, 'or', 3)}.")
    return sentences
