"""The Flow style: Plotly's parcats trace."""

from typing import Any

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.paint import Legend, paint, shade_indices
from dashboard.figures.theme import (
    HALO,
    INK,
    TEXT,
    TITLE,
    Figure,
    Size,
    escaped,
    figure,
    note,
    translucent,
)
from dashboard.layout.labels import spread
from dashboard.model.counts import Floats

# Fixed in plotly.js, and not documented. tests/browser/test_internals.py measures them.
_GAP = 8
_PAD = 40
_BOX = 16

_TOP = 26
_BOTTOM = 8


def flow(scene: Scene, size: Size) -> tuple[Figure, Legend]:
    axes = scene.view.axes
    table = scene.tables[0]
    max_categories = max(len(scene.dimensions[name].categories) for name in axes)
    outer = min(220, size.width / 5)
    room = min(2 * outer, (size.width - 2 * outer) / (len(axes) - 1) - 20)
    titles = [captions.axis_title(scene.dimensions[name], room) for name in axes]
    top = _TOP + captions.TITLE_LINE * (max(map(len, titles)) - 1)
    size = Size(size.width, max(size.height, max_categories * (_GAP + 9) + top + _BOTTOM))
    height = size.height - top - _BOTTOM
    left, right = (
        max(
            0,
            captions.widest_label(scene, axes[i], outer) + 10 + captions.LEADER - _PAD,
            captions.title_width(titles[i]) / 2 - _PAD,
        )
        for i in (0, -1)
    )
    width = size.width - left - right
    step = (width - 2 * _PAD - _BOX) / (len(axes) - 1)
    dimensions = []
    annotations = []
    leaders = []
    boxes = []
    for index, name in enumerate(axes):
        at_end = index in (0, len(axes) - 1)
        after = index == len(axes) - 1
        middles, lengths = _categories(scene.margin(name), height, max_categories)
        start = (max_categories - len(middles)) * _GAP / 2
        # The trace would print these labels over one another, or the first over the title.
        overlap = np.diff(middles).min(initial=captions.LINE) < captions.LINE
        crowded = overlap or middles[0] - start < captions.LINE / 2 - 2
        placed = middles
        if crowded:
            placed = start + spread(middles - start, lengths, captions.LINE, height - start)
        far = captions.strayed(placed, middles, lengths)
        clear = 4 + captions.LEADER if far.any() else 4
        labels = captions.category_labels(
            scene, name, outer if at_end else step - _BOX - 10 - clear
        )
        ticks = [escaped(label) for label in labels]
        edge = _PAD + index * step + (_BOX if after else 0)
        x = edge + (clear if after else -clear)
        boxes += captions.label_boxes(index, labels, left + x, top + placed, after)
        if crowded:
            annotations += _labels(ticks, x / width, 1 - placed / height, after)
            ticks = [""] * len(ticks)
        if far.any():
            ends = (1 - along[far] / height for along in (middles, placed))
            leaders.append(_leaders(edge / width, x / width, *ends))
        # The trace's own title has one line, and is the handle that drags the axis.
        *upper, last = titles[index]
        annotations += _title_lines(upper, (_PAD + index * step + _BOX / 2) / width, start)
        dimensions.append(
            {
                "label": last,
                # Codes, since the trace merges 1 with "1" and loses a label like "constructor".
                "values": table.column(name).tolist(),
                "categoryorder": "array",
                "categoryarray": list(range(len(ticks))),
                "ticktext": ticks,
                "displayindex": index,
            }
        )
    painted = paint(scene, [table])
    shades = shade_indices(scene, table, painted).tolist()
    scale = [shade for colour in painted.colours for shade in (colour, translucent(colour, 0.2))]
    trace = {
        "type": "parcats",
        "dimensions": dimensions,
        "counts": table.sizes.tolist(),
        "line": {
            "color": shades,
            "cmin": 0,
            "cmax": len(scale) - 1,
            "colorscale": [[i / (len(scale) - 1), shade] for i, shade in enumerate(scale)],
            "shape": "hspline" if scene.view.look.curved else "linear",
        },
        "arrangement": "perpendicular",
        "hoverinfo": "none",
        "labelfont": {"size": TITLE, "weight": 600, "color": INK},
        "tickfont": {"size": TEXT, "color": INK, "shadow": HALO},
    }
    tips = captions.ribbon_tips(scene, table, axes)
    meta = {
        "style": "flow",
        "positions": [left + _PAD + _BOX / 2 + index * step for index in range(len(axes))],
        "dimensions": captions.dimension_tips(scene),
        "labels": boxes,
        "ribbons": [tip | {"shade": shade} for tip, shade in zip(tips, shades, strict=True)],
        "pairs": captions.pair_tips(scene),
    }
    margin = {"l": left, "r": right, "t": top, "b": _BOTTOM}
    chart = figure(size, [trace], margin=margin, annotations=annotations, shapes=leaders, meta=meta)
    return chart, painted.legend


def _title_lines(lines: list[str], x: float, start: float) -> list[dict[str, Any]]:
    where = {"xanchor": "center", "yanchor": "middle", "font": {"size": TITLE, "weight": 600}}
    return [
        note(escaped(line), x, 1, yshift=9 - start + captions.TITLE_LINE * above, **where)
        for above, line in enumerate(reversed(lines), 1)
    ]


def _categories(sizes: Floats, height: float, max_categories: int) -> tuple[Floats, Floats]:
    """Where the trace puts the middle of each category, and how long it makes it."""
    lengths = sizes / sizes.sum() * (height - _GAP * (max_categories - 1))
    middles: Floats = np.cumsum(lengths + _GAP) - _GAP - lengths / 2
    return middles + (max_categories - len(sizes)) * _GAP / 2, lengths


def _leaders(start: float, end: float, middles: Floats, placed: Floats) -> dict[str, Any]:
    lines = (
        f"M{start:.4f},{a:.4f}L{end:.4f},{b:.4f}" for a, b in zip(middles, placed, strict=True)
    )
    line = {"color": INK, "width": 0.8}
    return {"type": "path", "path": "".join(lines), "xref": "paper", "yref": "paper", "line": line}


def _labels(texts: list[str], x: float, heights: Floats, after: bool) -> list[dict[str, Any]]:
    anchor = "left" if after else "right"
    return [
        note(text, x, float(y), xanchor=anchor, yanchor="middle", font={"shadow": HALO})
        for text, y in zip(texts, heights, strict=True)
        if not np.isnan(y)
    ]
