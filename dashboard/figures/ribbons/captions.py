"""The words on and over a ribbon chart. The page's scripts only put the tooltips together."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.theme import TEXT, TITLE
from dashboard.layout.labels import shortened, text_width, wrapped
from dashboard.model.counts import Crosstab, Flags, Floats
from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.phrases import amount, counted, share, sized

BINNED = "◢ "
LINE, TITLE_LINE = 14, 15
LEADER = 14
"""The width of a line that joins a label to its category."""
_BOLD = TITLE * 1.06


def axis_title(dimension: Dimension, room: float) -> list[str]:
    """Its lines."""
    return wrapped(BINNED * dimension.binned + dimension.title, room, _BOLD, 3)


def title_width(lines: Sequence[str]) -> float:
    return max(text_width(line, _BOLD) for line in lines)


def category_labels(scene: Scene, name: str, rooms: float | Sequence[float]) -> list[str]:
    """Each category's name, with its count or share if there is room."""
    dimension, sizes, wanted = scene.dimensions[name], scene.margin(name), scene.view.look.labels
    labels = []
    for category, size, room in zip(
        dimension.categories, sizes, np.broadcast_to(rooms, sizes.shape), strict=True
    ):
        number = {"count": amount(size), "share": share(size, scene.total)}.get(wanted)
        suffix = f" ({number})" if number else ""
        left = room - text_width(suffix, TEXT)
        if left < min(90, text_width(category.label[:40], TEXT)):
            suffix, left = "", room
        labels.append(shortened(category.label, left, TEXT) + suffix)
    return labels


def widest_label(scene: Scene, name: str, most: float) -> float:
    return min(most, max(text_width(text, TEXT) for text in category_labels(scene, name, most)) + 1)


def label_boxes(
    axis: int, labels: Sequence[str], x: float | Floats, y: float | Floats, after: bool
) -> list[list[float]]:
    """Where each label can be clicked: its axis and code, and its left, top, right and bottom.

    It starts at `x`, or ends there unless it stands `after`.
    """
    xs, ys, _ = np.broadcast_arrays(x, y, np.zeros(len(labels)))
    boxes = []
    for code, (label, edge, middle) in enumerate(
        zip(labels, xs.tolist(), ys.tolist(), strict=True)
    ):
        width = text_width(label, TEXT)
        left = edge if after else edge - width
        box = (left, middle - LINE / 2, left + width, middle + LINE / 2)
        if label and not np.isnan(middle):
            boxes.append([axis, code, *(round(side, 1) for side in box)])
    return boxes


def strayed(placed: Floats, middles: Floats, lengths: Floats) -> Flags:
    """The labels that had to move so far from their category that they need a line to it."""
    return np.abs(placed - middles) > np.maximum(3, (lengths - LINE) / 2)


def dimension_tips(scene: Scene) -> list[dict[str, Any]]:
    """The shown dimensions, axes first, with a tooltip for each category."""
    tips = []
    for name in scene.view.shown:
        dimension, alone = scene.dimensions[name], scene.holding(name).select(()).over([name])
        categories = [
            {
                "label": c.label,
                "token": c.token,
                "tip": [*_size_lines(scene, alone, i), *_origin(c)],
            }
            for i, c in enumerate(dimension.categories)
        ]
        tips.append({"name": name, "binned": dimension.binned, "categories": categories})
    return tips


def ribbon_tips(scene: Scene, paths: Crosstab, ends: Sequence[str]) -> list[dict[str, Any]]:
    """For each cell, its path, its size, and its share of its category on each axis in `ends`."""
    own = [dimension.name for dimension in paths.dimensions]
    free = np.full(len(paths.sizes), -1)
    codes = np.column_stack([paths.column(n) if n in own else free for n in scene.view.shown])
    shares = np.column_stack([paths.sizes / scene.margin(n)[paths.column(n)] for n in ends])
    return [
        {"path": path, "tip": _size_lines(scene, paths, i), "shares": [share(s) for s in parts]}
        for i, (path, parts) in enumerate(zip(codes.tolist(), shares.tolist(), strict=True))
    ]


def pair_tips(scene: Scene) -> list[dict[str, list[str]]]:
    """For each gap and pair of categories: their size, and its share of either."""
    tips = []
    for first, second in pairwise(scene.view.axes):
        table = scene.holding(first, second).table(first, second)
        rows, columns = table.sum(axis=1), table.sum(axis=0)
        tips.append(
            {
                f"{a},{b}": [
                    _size_line(scene, table[a, b]),
                    share(table[a, b], rows[a]),
                    share(table[a, b], columns[b]),
                ]
                for a, b in zip(*np.nonzero(table), strict=True)
            }
        )
    return tips


def _size_line(scene: Scene, size: float) -> str:
    return f"{sized(size, scene.view.measure)}, {share(size, scene.total)} of all"


def _size_lines(scene: Scene, table: Crosstab, cell: int) -> list[str]:
    lines = [_size_line(scene, table.sizes[cell])]
    if scene.view.measure:
        lines.append(f"From {counted(table.rows[cell], 'row')}")
    if table.summary and scene.view.statistic:
        value = table.summary.values[cell]
        lines.append(
            f"{scene.view.statistic.title}: {'none' if np.isnan(value) else amount(value)}"
        )
    return lines


def _origin(category: Category) -> list[str]:
    return [f"Part of {category.within[-1].label}"] if category.within else []
