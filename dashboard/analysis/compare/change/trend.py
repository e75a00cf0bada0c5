"""The outcome in each period, with its interval and the limits of its ordinary variation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.analysis import category_edits
from dashboard.analysis.compare.change.followed import Followed
from dashboard.analysis.compare.change.timeline import Step, Timeline, timeline_of
from dashboard.analysis.compare.segments import sides_of
from dashboard.analysis.results import Table
from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed, sized
from dashboard.model.sums import Sums
from dashboard.query.query import Query
from dashboard.query.records import Cell
from dashboard.stats.control_limits import Limits, outcome_limits, size_limits
from dashboard.stats.estimates import Estimate
from dashboard.stats.groups import indices_by_group
from dashboard.stats.proportions import Z

ALL = "All"
NO_TIME = (
    "What changed needs a date, a year or a survey wave, and this table seems to have none. "
    "If a column does hold periods, choose it under Over."
)
_SPREAD = (
    "This table has a column for each period, and What changed needs a row for each. Explore shows "
    "who stayed, moved, came and went."
)
MAX_SERIES, _ENOUGH_PERIODS = 6, 12
MAX_POINTS = 2_000_000
"""Periods times groups. Each is a row of the result, even if it is empty."""


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    hue: int | None
    """Of its category or segment."""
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
    followed: Followed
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
    def title(self) -> str:
        name = self.followed.query.schema.title(self.timeline.column.name)
        unit = self.timeline.unit
        return f"{self.followed.title}, by {f'{unit} of ' if unit else ''}{name}"


def time_name(query: Query) -> str | None:
    return query.view.change.over or next((c.name for c in time_columns(query.schema)), None)


def trend_of(query: Query, max_groups: int | None = None) -> Trend:
    wanted, followed = query.view.change, Followed(query)
    if (name := time_name(query)) is None:
        raise UserError(_SPREAD if any(c.series for c in query.schema.columns) else NO_TIME)
    timeline = timeline_of(query, name, wanted.unit)
    count = len(timeline.steps)
    [codes], cells = followed.outcomes.cells([timeline.grouping])
    sums = cells.pooled(codes, count + 1)
    if not len(filled := np.flatnonzero(sums.size[:count])):
        having = f"has “{name}”" + (" and the outcome" if followed.watched else "")
        raise UserError(f"No row that is shown {having}.")
    # What has stopped, while the data goes on, ends in a gap.
    whole_ones = [i for i, step in enumerate(timeline.steps) if step.period and not step.partial]
    shown = slice(filled[0], max([filled[-1], *whole_ones[-1:]]) + 1)
    steps, notes, held = (
        timeline.steps[shown],
        [*followed.notes, *filter(None, [timeline.doubt])],
        sums.size[shown] > 0,
    )
    if undated := float(sums.size[count]):
        size = sized(undated, followed.outcomes.measure)
        notes.append(f"Left out {size} where “{name}” is missing.")
    groups = [
        _series(followed, steps, held, label, hue, own[shown])
        for label, hue, own in _groups(followed, timeline, max_groups, notes)
    ]
    whole = _series(followed, steps, held, ALL, None, sums[shown])
    return Trend(followed, timeline, steps, whole, groups, notes)


def _groups(
    followed: Followed, timeline: Timeline, limit: int | None, notes: list[str]
) -> Iterator[tuple[str, int, Sums]]:
    query, width = followed.query, len(timeline.steps) + 1
    if query.view.change.by_segments:
        sides, overlaps = sides_of(query)
        notes += overlaps
        for place, side in enumerate(sides):
            [codes], cells = followed.within(side.query).cells([timeline.grouping])
            yield side.name, place, cells.pooled(codes, width)
    elif name := query.view.change.by:
        coded = followed.outcomes.everyone.grouping(name)
        [steps, codes], cells = followed.outcomes.cells([timeline.grouping, coded])
        categories = coded.dimension.categories
        sizes = dict(zip(categories, cells.pooled(codes, len(categories)).size, strict=True))
        ordered = dict.fromkeys([*category_edits.ordered(query, name), *categories])
        present = [category for category in ordered if sizes.get(category)]
        largest = set(sorted(present, key=lambda category: -sizes[category])[:limit])
        if len(largest) * width > MAX_POINTS:
            raise UserError(
                f"“{name}” has too many categories for so many periods: {len(largest):,} by "
                f"{len(timeline.steps):,}, and the limit is {MAX_POINTS:,} points. "
                "Choose longer periods, or fewer rows."
            )
        if len(largest) < len(present):
            notes.append(f"The {limit} largest of the {len(present):,} categories are drawn.")
        cells_by_category = indices_by_group(codes, len(categories))
        for category in filter(largest.__contains__, present):
            own = cells_by_category[coded.dimension.index_of[category]]
            yield category.label, category.hue, cells[own].pooled(steps[own], width)


def _series(
    followed: Followed, steps: list[Step], held: Flags, name: str, hue: int | None, sums: Sums
) -> Series:
    whole = np.array([not step.partial for step in steps])
    if followed.watched:
        each, limits = Estimate(sums), outcome_limits(sums, whole & (sums.size > 0))
        low, high = (np.where(sums.size > 0, end, np.nan) for end in each.interval)
        return Series(name, hue, sums.size, each.value, low, high, limits)
    # A group that has no rows in a period where others have some is at 0.
    values = np.where(held, sums.size, np.nan)
    size, squares = sums.terms[:2]
    one = np.where(size > 0, ratio(squares, size), ratio(squares.sum(), size.sum()))
    middle, half = values + one * Z**2 / 2, Z * np.sqrt(squares + (one * Z / 2) ** 2)
    lengths, measure = np.array([step.length or 1 for step in steps]), followed.outcomes.measure
    limits = size_limits(sums, lengths, whole & held, bool(measure and measure.kind != "frequency"))
    if limits.steady:
        middle, half = values, Z * limits.errors
    return Series(name, hue, sums.size, values, (middle - half).clip(0), middle + half, limits)


def readings(trend: Trend) -> list[str]:
    """What the chart's marks mean here."""
    steps, noun, said = trend.steps, trend.timeline.noun, []
    for series in trend.series:
        if labels := [steps[i].label for i in np.flatnonzero(series.unusual)]:
            whose = f" for {series.name}" * bool(trend.groups)
            said.append(f"Unusual{whose}: {listed(labels)}.")
    if np.count_nonzero(~np.isnan(trend.whole.limits.low)) < _ENOUGH_PERIODS:
        said.append(f"With under {_ENOUGH_PERIODS} whole {noun}s, an unusual one may not show.")
    elif trend.whole.unusual.mean() > 0.3:
        said.append("So many are, because the level itself has moved.")
    elif not said:
        said.append(f"No {noun} is unusual for this series.")
    held = trend.whole.sizes > 0
    if partial := [
        step.label for step, own in zip(steps, held, strict=True) if step.partial and own
    ]:
        # Between the ends, there may have been nothing to record.
        inner = (held & [step.partial for step in steps])[1:-1].any()
        whose = "There are rows for" if inner else "The data covers"
        said.append(f"{whose} only part of {listed(partial)}.")
    if empty := [steps[i].label for i in np.flatnonzero(~held)]:
        said.append(f"There are no rows in {listed(empty, 'or', 3)}.")
    return said


def trend_table(trend: Trend) -> Table:
    """What `parsets trend` prints."""

    def cell(value: float) -> Cell:
        return None if math.isnan(value) else float(f"{value:.12g}")

    marks = [series.unusual for series in trend.series]
    rows: Iterator[list[Cell]] = (
        [
            *(step.key, series.name),
            *(cell(own[i]) for own in (series.sizes, series.values, series.low, series.high)),
            *(str(bool(on)).lower() for on in (unusual[i], step.partial and trend.whole.sizes[i])),
        ]
        for i, step in enumerate(trend.steps)
        for series, unusual in zip(trend.series, marks, strict=True)
    )
    header = ["period", "group", "size", "value", "low", "high", "unusual", "partial"]
    return Table(header, rows, (3, 4, 5) if trend.followed.rate else ())
