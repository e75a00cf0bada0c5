"""Finds the last periods whose outcome may not have had time to arrive."""

from collections.abc import Iterator

import numpy as np

from dashboard.analysis.compare.change.timeline import Timeline
from dashboard.analysis.measurement import Measurement
from dashboard.model.counts import Flags, Floats, ratio, sum_by
from dashboard.model.view import Count, Mean, Rate, Ratio, Sum
from dashboard.stats.inference import Estimate
from dashboard.stats.series.ripeness import WINDOW_DAYS, ripeness

_RIPE_ENOUGH = 0.95
_MIN_DAYS = 20


def unripe_steps(measurement: Measurement, timeline: Timeline) -> Flags:
    """Flag the timeline's steps that have had time for under 95% of their outcome."""
    none = np.zeros(len(timeline.steps), bool)
    dating, coverage = timeline.dating, timeline.coverage
    if not (dating and coverage and coverage.grain in ("day", "week")) or measurement.is_size:
        return none
    ages = (dating.days.max() - dating.days).astype(float)
    for sizes, events, dispersion in _arrivals(measurement, timeline):
        days = np.flatnonzero((ages < WINDOW_DAYS) & (sizes[: len(ages)] > 0))[::-1]
        if len(days) < _MIN_DAYS:
            continue
        shares = ripeness(ages[days], sizes[days], events[days].clip(0), dispersion)
        if shares is not None:
            steps, count = timeline.grouping.category_of_code[days], len(timeline.steps)
            lacking = sum_by(steps, sizes[days] * (1 - shares), count)
            return ratio(lacking, sum_by(steps, sizes[days], count)) > 1 - _RIPE_ENOUGH
    return none


def _arrivals(
    measurement: Measurement, timeline: Timeline
) -> Iterator[tuple[Floats, Floats, float]]:
    """Yield for each thing that can be late each day's size, its events, and their dispersion."""
    assert timeline.dating
    query, metric, by_day = measurement.weighted, measurement.metric, timeline.dating.grouping
    if measurement.blank_rows:
        # An open ticket has no time to resolve yet.
        everyone = Measurement(query, Count())
        sizes = everyone.by(by_day).sum_w
        known = Measurement(measurement.measured, Count()).by(by_day).sum_w
        yield sizes, known, float(ratio(everyone.overall.sums.sum_w2, sizes.sum()))
    columns = (query.schema.column(name) for name in metric.number_columns)
    if any(min(column.quantiles, default=0) < 0 for column in columns):
        return
    if isinstance(metric, Sum):
        measurement = Measurement(query, Mean(column=metric.column))
    elif not isinstance(metric, Rate | Mean | Ratio):
        return
    sums = measurement.by(by_day)
    whole = Estimate(sums.total())
    events = sums.sum_wy + sums.centre * sums.sum_w
    variance_of_total = float(whole.standard_error * whole.base) ** 2
    yield sums.sum_w, events, float(ratio(variance_of_total, events.sum()))
    if isinstance(metric, Rate):
        # The rate of "still open" rises, as that of "closed" falls.
        others = sums.sum_w - events
        yield sums.sum_w, others, float(ratio(variance_of_total, others.sum()))
