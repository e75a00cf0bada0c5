"""Deviation histograms, as rows of horizontal bars under headings."""

import textwrap

import numpy as np

from dashboard.analysis.explore.differences import Differences, Histogram
from dashboard.figures.theme import (
    HALO,
    INK,
    LESS_COLOUR,
    MORE_COLOUR,
    MUTED,
    SMALL,
    TEXT,
    Figure,
    Size,
    colour_of,
    escaped,
    figure,
    hover_text,
    message,
    note,
)
from dashboard.layout.labels import text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.phrases import points, share

_ROW = 16
_TALLEST_ROW = 28


def histogram_chart(differences: Differences, deviations: bool, size: Size) -> Figure:
    if not differences.histograms:
        return message(differences.note, size)
    rows = []
    labels = []
    values = []
    colours = []
    tips = []
    clicks = []
    titles = []
    row = 0
    room = size.width * 0.36
    headings = shorten_distinctly(
        [histogram.title for histogram in differences.histograms], size.width - 10, TEXT * 1.06
    )
    for histogram, heading in zip(differences.histograms, headings, strict=True):
        titles.append((row, heading))
        lengths = histogram.deviation.difference if deviations else histogram.deviation.shares
        categories = histogram.dimension.categories
        labels += shorten_distinctly([category.label for category in categories], room, TEXT)
        for code in range(len(categories)):
            rows.append(row + 1 + code)
            values.append(float(lengths[code]))
            plain = LESS_COLOUR if lengths[code] < 0 else MORE_COLOUR
            colours.append(colour_of(histogram.colour) if histogram.colour else plain)
            tips.append(_tip(histogram, code))
            clicks.append({"dimension": histogram.dimension.name, "token": categories[code].token})
        row = rows[-1] + 1
    left = max(text_width(label, TEXT) for label in labels) + 22
    overall = np.concatenate([histogram.deviation.overall for histogram in differences.histograms])
    reach = max(0.01, np.abs(values).max(), 0 if deviations else overall.max())
    # The numbers stand in a column of their own, where no bar or marker can run into them.
    numbers = [points(value) if deviations else share(value) for value in values]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": values,
        "y": rows,
        "width": 0.72,
        "marker": {"color": colours},
        "hovertext": tips,
        "customdata": clicks,
        "hoverinfo": "text",
    }
    markers = {
        "type": "scatter",
        "mode": "markers",
        "x": overall.tolist(),
        "y": rows,
        "marker": {"symbol": "line-ns", "size": 11, "line": {"width": 2, "color": INK}},
        "hoverinfo": "skip",
    }
    height = max(row * _ROW, min(size.height, row * _TALLEST_ROW))
    axis = {"fixedrange": True, "showgrid": False, "zeroline": False}
    ticks = {"tickmode": "array", "tickvals": rows, "range": [row - 0.4, -0.6]}
    return figure(
        Size(size.width, height),
        [
            bars | {"yaxis": "y"},
            markers | {"yaxis": "y2", "visible": True, "opacity": 0 if deviations else 1},
        ],
        margin={"l": left, "r": 84 if deviations else 52, "t": 0, "b": 0},
        xaxis=axis
        | {"range": [-reach * 1.04 if deviations else 0.0, reach * 1.04], "showticklabels": False}
        | {"zeroline": True, "zerolinecolor": MUTED},
        yaxis=axis
        | ticks
        | {"ticktext": [escaped(label) for label in labels], "ticklabelstandoff": 6},
        yaxis2=axis
        | ticks
        | {"ticktext": [escaped(n) for n in numbers], "overlaying": "y", "side": "right"}
        | {"tickfont": {"size": SMALL, "color": MUTED}, "ticklabelstandoff": 6},
        hovermode="y",
        annotations=[
            note(
                escaped(title),
                0,
                y,
                yref="y",
                xanchor="left",
                xshift=-left,
                font={"weight": 600, "shadow": HALO},
            )
            for y, title in titles
        ],
    )


def _tip(histogram: Histogram, code: int) -> str:
    deviation = histogram.deviation
    dimension = histogram.dimension
    whole = "who answered" if histogram.answered else "shown rows"
    return hover_text(
        f"{dimension.name}: {dimension.categories[code].label}",
        f"{share(deviation.shares[code])} where {textwrap.shorten(histogram.subset, 160)}",
        f"{share(deviation.overall[code])} of all {whole}",
        f"Difference: {points(deviation.difference[code])}",
    )
