"""A grid's items as bars that diverge from the middle of their scale."""

import numpy as np

from dashboard.analysis.tables.spreads import Spread
from dashboard.figures import legends
from dashboard.figures.theme import (
    MUTED,
    SMALL,
    TEXT,
    Figure,
    Size,
    escaped,
    figure,
    hover_text,
    message,
    step_colours,
)
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.phrases import amount, share

_ROW = 24
_LEGEND = 52
"""It has room for two lines."""
_MIN_WIDTH_WITH_NUMBER = 21


def diverging_chart(spread: Spread, width: float) -> Figure:
    labels = shorten_distinctly(spread.items, width / 3, TEXT)
    left = max((text_width(label, TEXT) for label in labels), default=0) + 16
    names = [shortened(step, 240, TEXT) for step in spread.steps]
    further_lines = legends.further_legend_lines(names, TEXT, width - left)
    top = _LEGEND + legends.LINE * max(0, further_lines - 1)
    size = Size(width, _ROW * len(spread.items) + top)
    rows = list(range(len(spread.items)))
    if not rows:
        return message("Nobody here gave an answer on the scale.", size)
    starts = spread.starts[:, None] + np.cumsum(spread.shares, axis=1) - spread.shares
    pixels_for_all = (width - left) / ((spread.starts + 1).max() - spread.starts.min())
    traces = []
    for i, (step, (colour, ink)) in enumerate(
        zip(spread.steps, step_colours(len(spread.steps)), strict=True)
    ):
        step_shares = spread.shares[:, i].tolist()
        tips = zip(spread.items, step_shares, spread.bases.tolist(), strict=True)
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": escaped(names[i]),
                "x": step_shares,
                "y": rows,
                "base": starts[:, i].tolist(),
                "marker": {"color": colour},
                "text": [
                    f"{100 * part:.0f}" if part * pixels_for_all > _MIN_WIDTH_WITH_NUMBER else ""
                    for part in step_shares
                ],
                "textposition": "inside",
                "textangle": 0,
                "insidetextanchor": "middle",
                "textfont": {"size": SMALL, "color": ink},
                "hovertext": [
                    hover_text(item, f"{step}: {_share_of(part, base)}")
                    for item, part, base in tips
                ],
                "hoverinfo": "text",
                "customdata": [
                    tokens[i] and {"dimension": name, "token": tokens[i]}
                    for name, tokens in zip(spread.columns, spread.tokens, strict=True)
                ],
            }
        )
    ticks = {"tickvals": rows, "ticktext": [f"{escaped(label)} " for label in labels]}
    return figure(
        size,
        traces,
        barmode="overlay",
        bargap=0.2,
        showlegend=True,
        legend={
            "orientation": "h",
            "yref": "container",
            "y": 1,
            "yanchor": "top",
            "x": 0,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        margin={"l": left, "r": 8, "t": top - 4, "b": 4},
        xaxis={
            "showticklabels": False,
            "showgrid": False,
            "zeroline": True,
            "zerolinecolor": MUTED,
            "fixedrange": True,
        },
        yaxis=ticks
        | {
            "range": [len(rows) - 0.5, -0.5],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
    )


def _share_of(part: float, base: float) -> str:
    return share(part) if np.isnan(base) else f"{share(part)} of {amount(base)}"
