"""The waterfall from one value to the other, with a row for each part."""

from itertools import groupby
from typing import Any

import numpy as np

from dashboard.analysis.compare.change.bars import bars_of, kind_titles
from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.figures import theme
from dashboard.figures.compare.trend import axis, value_marks
from dashboard.figures.theme import (
    INK,
    MUTED,
    NARROW,
    SMALL,
    TEXT,
    Figure,
    Size,
    escaped,
    hover_text,
)
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.phrases import share

KIND_COLOURS = {"mix": "#e69f00", "rate": "#0072b2", "came": "#009e73"}
_ROW = 23
_RIGHT = 16


def waterfall_chart(explanation: Explanation, decomposition: Decomposition, width: float) -> Figure:
    """Draw the waterfall. Its ends are marks and no bars, since the scale needn't start at 0."""
    measurement = explanation.measurement
    is_narrow = width < NARROW
    room = width * 0.28 if is_narrow else min(width * 0.4, 260)
    first_name, last_name = (
        f"<b>{escaped(shortened(end.name, room, TEXT + 1))}</b>" for end in explanation.pair.ends
    )
    labels = [first_name]
    traces = []
    level = explanation.values[0]
    levels = [level]
    widths = [text_width(end.name, TEXT + 1) for end in explanation.pair.ends]
    headings = []
    numbers = [measurement.text(value) for value in explanation.values]
    for kind, group in groupby(bars_of(explanation, decomposition), lambda bar: bar.kind):
        bars = list(group)
        first = len(labels) + 1
        sizes = np.array([bar.size for bar in bars])
        title = f"{kind_titles(explanation)[kind]}, {measurement.signed(float(sizes.sum()))}"
        if is_narrow:
            # It runs across the chart, since the margin has no room for it.
            headings.append((len(labels), title))
            labels.append(" ")
        else:
            labels.append(f"<b>{escaped(title)}</b>")
            widths.append(text_width(title, TEXT + 1))
        labels += map(escaped, shorten_distinctly([bar.label for bar in bars], room, TEXT))
        widths += [text_width(bar.label, TEXT) for bar in bars]
        texts = [measurement.signed(bar.size).removesuffix(" points") for bar in bars]
        numbers += texts
        ends = level + sizes.cumsum()
        levels += [level, *ends.tolist()]
        colour = KIND_COLOURS[kind] if explanation.needs_explaining else theme.LESS_COLOUR
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": list(range(first, len(labels))),
                "x": sizes.tolist(),
                "base": (ends - sizes).tolist(),
                "marker": {"color": colour, "line": {"color": colour, "width": 1}},
                "text": [escaped(text) for text in texts],
                "textposition": "outside",
                "textfont": {"size": SMALL, "color": INK},
                "constraintext": "none",
                "cliponaxis": False,
                "hoverinfo": "text",
                "hovertext": [
                    _hover(explanation, decomposition, bar.label, bar.category) for bar in bars
                ],
                "customdata": [_click(decomposition, bar.category) for bar in bars],
            }
        )
        level = float(ends[-1])
    labels.append(last_name)
    low, high = min(levels), max(levels)
    left = min(max(widths), room if is_narrow else max(room, 250)) + 12
    plot_width = width - left - _RIGHT
    # A number may stand beyond either end of the bars.
    number_width = max(text_width(number, TEXT + 1) for number in numbers)
    pad_share = max(0.2, number_width / max(plot_width - 2 * number_width, number_width))
    pad = (high - low) * pad_share or abs(high) * 0.1 or 0.01
    mark_count = int(np.clip(plot_width / (number_width + 24), 2, 6))
    marks = value_marks(low - pad, high + pad, measurement.format, mark_count)
    if measurement.is_rate:
        marks = {at: text for at, text in marks.items() if 0 <= at <= 1}
    elif explanation.totals.before.kind == "total":
        marks = {at: text for at, text in marks.items() if at >= 0}
    return theme.figure(
        Size(width, _ROW * len(labels) + 26),
        [_thread(levels), *traces, _ends(explanation, len(labels) - 1)],
        margin={"l": left, "r": _RIGHT, "t": 0, "b": 24},
        annotations=[_heading(title, row, left) for row, title in headings],
        xaxis=axis(marks, (low - pad, high + pad)),
        yaxis=axis({}, (len(labels) - 0.5, -0.5))
        | {"tickvals": list(range(len(labels))), "ticktext": labels, "showgrid": False}
        | {"tickfont": {"size": TEXT, "color": INK}, "ticklabelstandoff": 6},
        barmode="overlay",
        bargap=0.3,
        hovermode="y",
    )


def _heading(title: str, row: int, left: float) -> dict[str, Any]:
    font = {"weight": 700, "shadow": theme.HALO}
    return theme.note(escaped(title), 0, row, yref="y", xanchor="left", xshift=-left, font=font)


def _thread(levels: list[float]) -> dict[str, Any]:
    """Draw a line from each row's end down to the next."""
    x = [value for level in levels for value in (level, level, None)]
    y = [value for row in range(len(levels)) for value in (row, row + 1, None)]
    line = {"color": MUTED, "width": 1}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip"}


def _ends(explanation: Explanation, last: int) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": list(explanation.values),
        "y": [0, last],
        "text": [
            f"<b>{escaped(explanation.measurement.text(value))}</b>" for value in explanation.values
        ],
        "textposition": "middle right",
        "marker": {"color": INK, "size": 10},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


def _hover(
    explanation: Explanation, decomposition: Decomposition, label: str, category: int | None
) -> str:
    if category is None:
        return hover_text(label)
    shares = decomposition.parts.shares[:, category]
    values = decomposition.parts.values[:, category]
    lines = [
        f"{end.name}: {explanation.measurement.text(value)}, with a share of {share(end_share)}"
        if end_share
        else f"{end.name}: none"
        for end, end_share, value in zip(explanation.pair.ends, shares, values, strict=True)
    ]
    return hover_text(label, *lines)


def _click(decomposition: Decomposition, category: int | None) -> dict[str, str] | None:
    if category is None:
        return None
    gesture = "look_inside" if decomposition.parts.shares[:, category].all() else "open_rows"
    token = decomposition.dimension.categories[category].token
    return {"do": gesture, "dimension": decomposition.name, "token": token}
