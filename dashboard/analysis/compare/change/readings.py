"""A trend in sentences: how the series goes, and which periods leave that."""

import math
from collections.abc import Iterator

import numpy as np

from dashboard.analysis.compare.change.seasons import Cycle
from dashboard.analysis.compare.change.trend import MAX_SERIES, Series, Trend
from dashboard.model.phrases import listed
from dashboard.stats.series.expectation import MIN_PERIODS, Expectation, Move, has_two_rounds

_ENOUGH_PERIODS = 12
"""Under so many periods, the band is too wide to mark much."""
_PERIODS_IN: dict[str, dict[str, float]] = {
    "day": {"week": 7, "month": 30.44, "year": 365.25},
    "week": {"month": 4.348, "year": 52.18},
    "month": {"year": 12},
    "quarter": {"year": 4},
}
_MIN_TOLD_GROWTH = 0.01
"""Slower growth is told for a longer period, if the series spans one."""
_WANDERS_FROM = 0.7
_NEARLY_AS_FAR = 0.8
_WORTH_TELLING = 0.5
"""Of the furthest position in a season: what is named with it, and what on the other side."""
_MAX_NAMED = 3


def readings(trend: Trend) -> list[str]:
    """Say how the series goes, what the chart's marks mean, and what they can't allow for."""
    sentences = findings(trend)
    if trend.history and trend.whole.expectation:
        sentences.append("What is expected comes from all dates, and not only from those shown.")
    if lacks_yearly_season(trend):
        sentences.append("It takes two whole years to tell a season, so none is allowed for.")
    return [*sentences, *unripe_notes(trend), *_notes_on_coverage(trend)]


def findings(trend: Trend) -> list[str]:
    """Say how the series goes, and which periods are unusual."""
    described = trend.groups[:MAX_SERIES] or [trend.whole]
    sentences = [text for series in described for text in _description(trend, series)]
    events = [text for series in described for text in _events(trend, series)]
    calendar = trend.calendar.whole or trend.calendar
    judged_count, noun = np.count_nonzero(calendar.judged), trend.timeline.noun
    if not any(series.expectation for series in trend.series):
        events.append(f"With under {MIN_PERIODS} whole {noun}s, nothing can be called unusual.")
    elif judged_count < _ENOUGH_PERIODS:
        events.append(f"With under {_ENOUGH_PERIODS} whole {noun}s, an unusual one may not show.")
    elif not (events or any(series.unusual.any() for series in trend.series)):
        events.append(f"No {noun} is unusual.")
    return [*sentences, *events]


def lacks_yearly_season(trend: Trend) -> bool:
    """Whether the series is long enough for a band, and too short to learn its year."""
    calendar = trend.calendar.whole or trend.calendar
    cycles, judged = calendar.cycles, calendar.judged
    if not (trend.whole.expectation and cycles and cycles[0].is_yearly):
        return False
    return not has_two_rounds(cycles[0].positions[judged])


def unripe_notes(trend: Trend) -> list[str]:
    labels = [trend.steps[i].label for i in np.flatnonzero(trend.calendar.unripe)]
    if not labels:
        return []
    periods = listed(labels) if len(labels) <= _MAX_NAMED else f"{labels[0]} to {labels[-1]}"
    return [
        f"The outcome fades over the last days, as one that arrives late does. So {periods} may "
        f"not be complete, and {'is' if len(labels) == 1 else 'are'} not judged."
    ]


def _description(trend: Trend, series: Series) -> Iterator[str]:
    expectation = series.expectation
    if expectation is None:
        return
    subject = series.name if trend.groups else trend.measurement.title
    seasons = [
        _season(trend, expectation, trend.calendar.cycles[index], moves)
        for index, moves in expectation.seasons.items()
    ]
    if growth := expectation.growth:
        yield _joined([f"{subject} {_growth(trend, expectation, growth)}", *seasons])
    elif seasons:
        yield _joined([f"{subject} has no clear growth", *seasons])
    elif expectation.memory >= _WANDERS_FROM:
        yield f"{subject} wanders, with no clear growth."
    elif not (trend.groups or expectation.shifts):
        yield f"{subject} has no clear growth."


def _joined(clauses: list[str]) -> str:
    *first, last = clauses
    return f"{', '.join(first)}, and {last}." if first else f"{last}."


def _growth(trend: Trend, expectation: Expectation, move: Move) -> str:
    noun, span = trend.timeline.noun, expectation.span
    relative_change = (
        abs(math.log(move.end / move.start)) if move.start * move.end > 0 else math.inf
    )
    unit, length = noun, 1.0
    for longer_unit, longer_length in _PERIODS_IN.get(noun, {}).items():
        if relative_change * length / span < _MIN_TOLD_GROWTH and longer_length <= span:
            unit, length = longer_unit, longer_length
    if expectation.is_relative:
        size = _rough_percent((move.end / move.start) ** (length / span) - 1)
    else:
        size = trend.measurement.gap(abs(move.end - move.start) * length / span)
    verb = "grows" if move.end > move.start else "falls"
    average = " on average" if expectation.memory >= _WANDERS_FROM else ""
    return f"{verb} about {size} a {unit}{average}"


def _season(trend: Trend, expectation: Expectation, cycle: Cycle, moves: dict[int, Move]) -> str:
    """Name the highest and the lowest positions, each if it is far enough out."""
    gaps = {position: move.end - move.start for position, move in moves.items()}
    furthest, clauses = max(map(abs, gaps.values())), list[str]()
    for extreme in sorted((max(gaps.values()), min(gaps.values())), key=abs, reverse=True):
        if abs(extreme) < _WORTH_TELLING * furthest:
            continue
        alike = sorted(gaps, key=lambda position: -gaps[position] / extreme)[:_MAX_NAMED]
        named = sorted(p for p in alike if gaps[p] / extreme >= _NEARLY_AS_FAR)
        typical = Move(moves[named[0]].start, float(np.mean([moves[p].end for p in named])))
        verb = "" if clauses else f" {'is' if len(named) == 1 else 'are'} usually"
        size = f"{_size(trend, expectation, typical)} {'higher' if extreme > 0 else 'lower'}"
        clauses.append(f"{listed([cycle.name(position) for position in named])}{verb} {size}")
    return ", with ".join(clauses)


def _size(trend: Trend, expectation: Expectation, move: Move) -> str:
    if expectation.is_relative:
        return _rough_percent(move.end / move.start - 1)
    return trend.measurement.gap(abs(move.end - move.start))


def _rough_percent(change: float) -> str:
    return f"{float(f'{100 * abs(change):.2g}'):,g}%"


def _events(trend: Trend, series: Series) -> Iterator[str]:
    if series.expectation is None:
        return
    whose, shifts = f" for {series.name}" if trend.groups else "", series.expectation.shifts
    for index, move in shifts.items():
        direction = "up" if move.end > move.start else "down"
        size, label = _size(trend, series.expectation, move), trend.steps[index].label
        when = f"{'on' if trend.timeline.unit == 'day' else 'in'} {label}"
        yield f"The level{whose} stepped {direction} by about {size} {when}."
    if labels := [trend.steps[i].label for i in np.flatnonzero(series.unusual) if i not in shifts]:
        yield f"Unusual{whose}: {listed(labels)}."


def _notes_on_coverage(trend: Trend) -> Iterator[str]:
    steps, has_rows = trend.steps, trend.calendar.has_rows
    is_partial = has_rows & [step.partial for step in steps]
    if partial := [steps[i].label for i in np.flatnonzero(is_partial)]:
        # Between the ends, there may have been nothing to record.
        whose = "There are rows for" if is_partial[1:-1].any() else "The data covers"
        yield f"{'The filters keep' if trend.history else whose} only part of {listed(partial)}."
    if empty := [steps[i].label for i in np.flatnonzero(~has_rows)]:
        lead = "The filters keep no rows of" if trend.history else "There are no rows in"
        if trend.measurement.query.smallest_group:
            lead = "No figure is shown for"
        yield f"{lead} {listed(empty, 'or', 3)}."
