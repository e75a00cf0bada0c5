"""Two groups' shares, overall and within each category of a third dimension."""

import numpy as np

from dashboard.analysis.compare.findings import Breakdown
from dashboard.figures.theme import (
    MISSING_COLOUR,
    MUTED,
    RULE,
    SEGMENT_COLOURS,
    SMALL,
    TEXT,
    Figure,
    Size,
    escaped,
    figure,
    hover_text,
)
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.phrases import amount, round_share


def breakdown_chart(breakdown: Breakdown, width: float) -> Figure:
    labels = shorten_distinctly(breakdown.labels, width / 3, TEXT)
    colours = [MISSING_COLOUR if i is None else SEGMENT_COLOURS[i] for i in breakdown.segments]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": escaped(shortened(name, width / 4, TEXT)),
            "x": np.nan_to_num(shares).tolist(),
            "y": list(range(len(labels))),
            "marker": {"color": colour},
            "text": [
                escaped("none" if np.isnan(share) else f"{round_share(share)} of {amount(size)}")
                for share, size in zip(shares, sizes, strict=True)
            ],
            "textposition": "outside",
            "textfont": {"size": SMALL, "color": MUTED},
            "constraintext": "none",
            "cliponaxis": False,
            "hovertext": [hover_text(name, label) for label in breakdown.labels],
            "hoverinfo": "text",
        }
        for name, shares, sizes, colour in zip(
            breakdown.names, breakdown.shares, breakdown.sizes, colours, strict=True
        )
    ]
    ticks = {"tickvals": list(range(len(labels))), "ticktext": [escaped(label) for label in labels]}
    title = {"text": escaped(shortened(f"Share with {breakdown.title}", width / 2, TEXT))}
    return figure(
        Size(width, 30 + 33 * len(labels)),
        traces,
        margin={
            "l": max(text_width(label, TEXT) for label in labels) + 14,
            "r": 90,
            "t": 28,
            "b": 0,
        },
        yaxis=ticks
        | {"range": [len(labels) - 0.5, -0.5], "fixedrange": True, "ticklabelstandoff": 6},
        showlegend=True,
        legend={
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "title": title,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        shapes=[
            {
                "type": "line",
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": 0.5,
                "y1": 0.5,
                "line": {"color": RULE},
            }
        ],
        bargap=0.2,
    )
