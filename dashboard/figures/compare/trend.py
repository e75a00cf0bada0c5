"""The trend: a line for each series, with its expected range and the chosen periods."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from dashboard.analysis.compare.change.trend import Series, Trend
from dashboard.figures import legends, theme
from dashboard.figures.theme import MUTED, PAPER, RULE, SMALL, TEXT, Figure, Size, escaped
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.ticks import ticks
from dashboard.model.counts import Flags, Floats
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import amount

Trace = dict[str, Any]
UNUSUAL_COLOUR = "#d55e00"
_MAX_MARKED = 130
_MONTH_STRIDES = (1, 2, 3, 4, 6, 12)
"""Labels this many months or quarters apart fall on the same ones in every year."""
_SHADE_BEFORE_START = 0.47
_SHADE_BEFORE_STOP = 0.53
"""In steps: a shade ends just short of halfway to the next period."""


def trend_chart(trend: Trend, size: Size, shaded: Sequence[tuple[str, range]] = ()) -> Figure:
    """Draw the trend. `shaded` are stretches of its steps, each with a caption."""
    steps = trend.steps
    single = not trend.groups
    traces = [
        trace
        for series, colour in zip(trend.series, series_colours(trend), strict=True)
        for trace in _traces(trend, series, colour, single)
    ]
    marks, span = _scale(trend)
    left = max(text_width(text, SMALL) for text in marks.values()) + 12
    labels = [shortened(step.label, 110, SMALL) for step in steps]
    widest = max(text_width(label, SMALL) for label in labels) + 14
    every = math.ceil(widest * len(steps) / (size.width - left - 30))
    if trend.timeline.unit in ("month", "quarter"):
        every = next(
            (stride for stride in _MONTH_STRIDES if stride >= every), math.ceil(every / 12) * 12
        )
    shown = list(range(0, len(steps), every))
    traces += _keys(trend)
    names = [trace["name"] for trace in traces if trace.get("showlegend", True)]
    legend_room = legends.LINE * legends.further_legend_lines(names, SMALL, size.width - left - 30)
    return theme.figure(
        Size(size.width, size.height + legend_room),
        traces,
        margin={"l": left, "r": 30, "t": 40 + legend_room, "b": 26},
        xaxis=axis({i: labels[i] for i in shown}, (-0.5, len(steps) - 0.5))
        | {"showgrid": False, "tickangle": 0, "ticks": "outside", "tickcolor": RULE},
        yaxis=axis(marks, span),
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"}
        | {"itemclick": False, "itemdoubleclick": False, "font": {"size": SMALL}},
        hovermode="x" if single else "closest",
        hoverdistance=-1,
        shapes=[_shade(stretch) for _, stretch in shaded],
        annotations=_captions(shaded),
    )


def series_colours(trend: Trend) -> list[str]:
    query = trend.measurement.query
    wanted = query.view.change
    if trend.groups and wanted.by and not wanted.by_segments:
        steps = {c.hue: theme.colour_of(c) for c in query.dimension(wanted.by).categories if c.step}
        if all(series.hue in steps for series in trend.series):
            return [steps[series.hue or 0] for series in trend.series]
    colours = theme.SEGMENT_COLOURS if wanted.by_segments else theme.PALETTE
    hues = [series.hue or 0 for series in trend.series]
    if len({hue % len(colours) for hue in hues}) < len(hues):
        hues = list(range(len(hues)))
    return [colours[hue % len(colours)] for hue in hues] if trend.groups else [theme.ACCENT]


def value_marks(
    low: float, high: float, number_format: NumberFormat, count: int = 6
) -> dict[float, str]:
    if number_format.style == "duration":
        return {at: f"{text} {number_format.unit}" for at, text in ticks(low, high, count).items()}
    if number_format.is_fraction:
        return {at / 100: f"{text}%" for at, text in ticks(100 * low, 100 * high, count).items()}
    return ticks(low, high, count)


def axis(marks: dict[Any, str], span: tuple[float, float]) -> dict[str, Any]:
    return {
        "tickvals": list(marks),
        "ticktext": [escaped(text) for text in marks.values()],
        "tickfont": {"size": SMALL, "color": MUTED},
        "range": list(span),
        "gridcolor": RULE,
        "zeroline": False,
        "fixedrange": True,
    }


def _scale(trend: Trend) -> tuple[dict[float, str], tuple[float, float]]:
    """Give the marks and the range of the value axis.

    A tiny period's interval may run off the chart, and doesn't flatten the line.
    """
    values = np.hstack([series.values for series in trend.series])
    overall = trend.whole
    ends = () if trend.groups else _range_of(overall)
    sound = overall.sizes >= np.median(overall.sizes[overall.sizes > 0]) / 3
    values = np.hstack([values, *(end[sound] for end in ends)])
    known = values[~np.isnan(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0, 0)
    pad = (high - low) * 0.04 or abs(high) * 0.1 or 0.01
    measurement = trend.measurement
    if measurement.is_total or not measurement.is_tested:
        low = min(0, low)
    else:
        low = max(low - pad, 0 if measurement.is_rate else -np.inf)
    high = min(high + pad, 1) if measurement.is_rate else high + pad
    marks = value_marks(low, high, trend.format)
    return marks, (low - pad, high + pad)


def _range_of(series: Series) -> tuple[Floats, Floats]:
    """The expected range. A series that is too short for one shows its intervals instead."""
    if series.expectation:
        return series.band.low, series.band.high
    return series.low, series.high


def _plain(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _traces(trend: Trend, series: Series, colour: str, single: bool) -> list[Trace]:
    values = series.values
    steps = trend.steps
    x = list(range(len(steps)))
    known = ~np.isnan(values)
    unusual = series.unusual
    partial = (np.array([step.partial for step in steps]) | trend.calendar.unripe) & known
    near = np.convolve(partial, [1, 1, 1])[1:-1] > 0
    quiet = {"type": "scatter", "x": x, "hoverinfo": "skip", "showlegend": False}
    low, high = _range_of(series)
    ranged = ~np.isnan(low)
    if trend.measurement.accumulates:
        ranged &= ~partial
    band_name = "Expected range" if series.expectation else "95% range"
    band = _band(low, high, ranged, colour, 0.16 if single else 0.08)
    traces = [band | {"name": band_name, "showlegend": single and bool(ranged.any())}]
    if single and series.expectation:
        line = {"color": MUTED, "width": 1, "dash": "dash"}
        expected = {"y": _plain(series.band.expected), "mode": "lines", "line": line}
        traces.append(quiet | expected | {"name": "Expected", "showlegend": True})
    # Part of a period has fewer rows, and no line must make that look like a drop.
    if partial.any() and not trend.measurement.accumulates:
        line = {"color": colour, "width": 1.5, "dash": "dot"}
        traces.append(
            quiet | {"y": _plain(np.where(near, values, np.nan)), "mode": "lines", "line": line}
        )
    whole = np.where(partial, np.nan, values)
    name = escaped(shortened(series.name, 150, TEXT))
    drawn = {"y": _plain(whole), "mode": "lines", "line": {"color": colour, "width": 2}}
    traces.append(quiet | drawn | {"name": name, "showlegend": not single})
    alone = np.convolve(~np.isnan(whole), [1, 0, 1])[1:-1] == 0
    marked = alone | (len(x) <= _MAX_MARKED)
    dots = np.select([unusual, partial, marked], [11, 8, 6], default=0)
    marker = {
        "size": dots.tolist(),
        "opacity": 1,
        "symbol": np.where(unusual, "diamond", "circle").tolist(),
        "color": np.where(
            partial, PAPER, np.where(unusual & single, UNUSUAL_COLOUR, colour)
        ).tolist(),
        "line": {"color": colour, "width": np.where(partial, 1.5, 0.0).tolist()},
    }
    hover = {"hoverinfo": "text", "hovertext": [_hover(trend, series, i, unusual[i]) for i in x]}
    clicks = [{"do": "click_period", "key": step.key} for step in steps]
    points = {"y": _plain(values), "mode": "markers", "marker": marker, "customdata": clicks}
    traces.append(quiet | hover | points)
    return traces


def _keys(trend: Trend) -> list[Trace]:
    """The legend's entries for the marks."""
    entries = []
    if any(series.unusual.any() for series in trend.series):
        entries.append(_key("Unusual", "diamond", MUTED if trend.groups else UNUSUAL_COLOUR))
    sized_steps = zip(trend.steps, trend.whole.sizes, strict=True)
    if trend.calendar.unripe.any():
        entries.append(_key("Not complete", "circle-open", MUTED))
    elif any(step.partial and size for step, size in sized_steps):
        entries.append(_key("Covered in part", "circle-open", MUTED))
    return entries


def _key(name: str, symbol: str, colour: str) -> Trace:
    return {
        "type": "scatter",
        "x": [None],
        "y": [None],
        "mode": "markers",
        "hoverinfo": "skip",
        "name": name,
        "marker": {"symbol": symbol, "size": 9, "color": colour},
    }


def _band(low: Floats, high: Floats, ranged: Flags, colour: str, opacity: float) -> Trace:
    """A shape for each run of periods, since a fill would bridge the gaps."""
    known = np.flatnonzero(ranged)
    x: list[float | None] = []
    y: list[float | None] = []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else ():
        positions = run.tolist() if len(run) > 1 else [run[0] - 0.15, run[0] + 0.15]
        indices = np.resize(run, len(positions))
        x += [*positions, *positions[::-1], None]
        y += [*low[indices].tolist(), *high[indices[::-1]].tolist(), None]
    look = {"mode": "none", "fill": "toself", "fillcolor": theme.translucent(colour, opacity)}
    return {"type": "scatter", "x": x, "y": y, "hoverinfo": "skip"} | look


def _hover(trend: Trend, series: Series, i: int, unusual: bool) -> str:
    step = trend.steps[i]
    text = trend.format.text
    estimate = text(series.values[i])
    if not np.isnan(series.low[i]):
        estimate += f", likely {text(series.low[i])} to {text(series.high[i])}"
    lines = [estimate]
    if not trend.measurement.is_total:
        lines.append(f"{trend.measurement.base_heading}: {amount(series.sizes[i])}")
    if not np.isnan(series.band.low[i]):
        expected_range = trend.format.range_text(series.band.low[i], series.band.high[i])
        lines.append(f"Expected: {text(series.band.expected[i])} ({expected_range})")
    if series.expectation and i in series.expectation.shifts:
        lines.append("A new level starts here")
    elif unusual:
        lines.append("Unusual for this series")
    if step.partial:
        lines.append("Covered only in part")
    elif trend.calendar.unripe[i]:
        lines.append("May not be complete yet")
    title = f"{step.label}, {series.name}" if trend.groups else step.label
    return theme.hover_text(title, *lines)


def _shade(stretch: range) -> dict[str, Any]:
    bounds = {
        "x0": stretch.start - _SHADE_BEFORE_START,
        "x1": stretch.stop - _SHADE_BEFORE_STOP,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
    }
    look = {"fillcolor": theme.translucent(MUTED, 0.13), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect"} | bounds | look


def _captions(shaded: Sequence[tuple[str, range]]) -> list[dict[str, Any]]:
    """Caption the shaded stretches so that the captions never meet.

    The earlier one ends at its stretch's right edge, and the later one starts at its left.

    Stretches that share a step have their captions on either side of the middle of that.
    """
    ordered = sorted(shaded, key=lambda stretch: (stretch[1].start, stretch[1].stop))
    if len(ordered) < 2:
        return [_caption(text, steps.stop - _SHADE_BEFORE_STOP, "right") for text, steps in ordered]
    (first_text, first), (second_text, second) = ordered
    end = first.stop - _SHADE_BEFORE_STOP
    start = second.start - _SHADE_BEFORE_START
    if end > start:
        end = start = (end + start) / 2
    return [_caption(first_text, end, "right"), _caption(second_text, start, "left")]


def _caption(text: str, x: float, anchor: Literal["left", "right"]) -> dict[str, Any]:
    font = {"size": SMALL, "color": MUTED}
    shift = 2 if anchor == "left" else -2
    return theme.note(
        text, x, 1, xref="x", xanchor=anchor, xshift=shift, yanchor="bottom", font=font
    )
