"""The words on and over a ribbon chart. The page's scripts only put the tooltips together."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.theme import TEXT, TITLE
from dashboard.layout.labels import text_width, wrapped
from dashboard.layout.sibling_labels import AMPLE_ROOM, shorten_distinctly
from dashboard.model.counts import Flags, Floats
from dashboard.model.crosstab import Crosstab
from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.phrases import amount, counted, share, sized

BINNED = "◢ "
LINE = 14
TITLE_LINE = 15
LEADER = 14
"""The width of a line that joins a label to its category."""
_BOLD = TITLE * 1.06
_MAX_UNSEEN = 30


def axis_title(dimension: Dimension, room: float) -> list[str]:
    """Wrap an axis's title into lines."""
    title = BINNED + dimension.title if dimension.ranged else dimension.title
    return wrapped(title, room, _BOLD, 3)


def title_width(lines: Sequence[str]) -> float:
    return max(text_width(line, _BOLD) for line in lines)


def category_labels(scene: Scene, name: str, rooms: float | Sequence[float]) -> list[str]:
    """Each category's name, with its count, share or outcome if there is room."""
    names = [category.label for category in scene.dimensions[name].categories]
    offered = _suffixes(scene, name)
    if not isinstance(rooms, Sequence) and any(
        len(suffixes) > 1 and rooms - text_width(suffixes[0], TEXT) < _least_room(label)
        for label, suffixes in zip(names, offered, strict=True)
    ):
        # Labels in one column have one form.
        offered = [suffixes[-1:] for suffixes in offered]
    ends = []
    left = []
    for label, suffixes, room in zip(
        names, offered, np.broadcast_to(rooms, len(names)), strict=True
    ):
        least = _least_room(label)
        end = next((suffix for suffix in suffixes if room - text_width(suffix, TEXT) >= least), "")
        ends.append(end)
        left.append(room - text_width(end, TEXT))
    # A filter or a merge may have taken away the answers that a short form would be mistaken for.
    known = scene.query.schema.column(name).labels[:_MAX_UNSEEN]
    unseen = [label for label in known if label not in names]
    shorts = shorten_distinctly(names, left, TEXT, unseen, clear_only=True)
    boxed = isinstance(rooms, Sequence)
    bare = (
        shorts if all(shorts) else shorten_distinctly(names, rooms, TEXT, unseen, clear_only=boxed)
    )
    return [
        short + end if short else alone
        for short, end, alone in zip(shorts, ends, bare, strict=True)
    ]


def _least_room(label: str) -> float:
    return min(AMPLE_ROOM, text_width(label[:40], TEXT))


def _suffixes(scene: Scene, name: str) -> list[list[str]]:
    """For each category, what may follow its name, the fullest first."""
    form = ": {}" if scene.outcomes(name) else " ({})"
    return [[form.format(text) for text in texts] for texts in figures(scene, name)]


def figures(scene: Scene, name: str) -> list[list[str]]:
    """For each category, the ways to write its count, share or outcome, the fullest first."""
    sizes = scene.margin(name)
    wanted = scene.view.look.labels
    counted = scene.counted(name)
    if scene.measurement and (outcomes := scene.outcomes(name)):
        ways = []
        numbers = scene.measurement.texts(outcomes.value)
        is_few = outcomes.is_small & (outcomes.base > 0) & (not scene.measurement.accumulates)
        for number, value, few in zip(numbers, outcomes.value, is_few, strict=True):
            full = number if np.isnan(value) else scene.measurement.label(number)
            ways.append([f"{text} (few)" if few else text for text in (full, number)])
        return ways
    if wanted == "name":
        return [[] for _ in sizes]
    texts = (
        share(size, sizes[counted].sum()) if wanted == "share" and is_counted else amount(size)
        for size, is_counted in zip(sizes, counted, strict=True)
    )
    return [[text] for text in texts]


def widest_label(scene: Scene, name: str, limit: float) -> float:
    return min(
        limit, max(text_width(text, TEXT) for text in category_labels(scene, name, limit)) + 1
    )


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
        dimension = scene.dimensions[name]
        alone = scene.holding(name).select(()).over([name])
        more_lines = _more_lines(scene, name)
        categories = [
            {
                "label": category.label,
                "token": category.token,
                "tip": [*_size_lines(scene, alone, code), *more_lines[code], *_origin(category)],
            }
            for code, category in enumerate(dimension.categories)
        ]
        tips.append(
            {
                "name": name,
                "title": dimension.title,
                "binned": dimension.ranged,
                "categories": categories,
            }
        )
    return tips


def ribbon_tips(scene: Scene, paths: Crosstab, ends: Sequence[str]) -> list[dict[str, Any]]:
    """For each cell, its path, its size, and its share of its category on each axis in `ends`."""
    path_names = [dimension.name for dimension in paths.dimensions]
    free = np.full(len(paths.sizes), -1)
    codes = np.column_stack(
        [paths.column(n) if n in path_names else free for n in scene.view.shown]
    )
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
        first_counted = scene.counted(first)
        second_counted = scene.counted(second)
        if scene.has_hidden_ribbons:
            tips.append(_tips_among_hidden(scene, table, first, second))
            continue
        tips.append(
            {
                f"{a},{b}": [
                    _size_line(scene, table[a, b]),
                    _part(table[a], b, second_counted),
                    _part(table[:, b], a, first_counted),
                ]
                for a, b in zip(*np.nonzero(table), strict=True)
            }
        )
    return tips


def _tips_among_hidden(
    scene: Scene, table: Floats, first: str, second: str
) -> dict[str, list[str]]:
    """The table's own sums lack the hidden ribbons, so shares are of the whole categories."""
    first_sizes, second_sizes = scene.margin(first), scene.margin(second)
    return {
        f"{a},{b}": [
            _size_line(scene, table[a, b]),
            share(table[a, b], first_sizes[a]),
            share(table[a, b], second_sizes[b]),
        ]
        for a, b in zip(*np.nonzero(table), strict=True)
    }


def _part(sizes: Floats, code: int, counted: Flags) -> str:
    """What stands before "of" and a category's name."""
    if not counted[code] or not sizes[~counted].any():
        return share(sizes[code], sizes.sum())
    return f"{share(sizes[code], sizes[counted].sum())} of the answers"


def _size_line(scene: Scene, size: float) -> str:
    return f"{sized(size, scene.view.measure)}, {share(size, scene.total)} of all"


def _size_lines(scene: Scene, table: Crosstab, cell: int) -> list[str]:
    lines = [_size_line(scene, table.sizes[cell])]
    if scene.view.measure:
        lines.append(f"From {counted(table.rows[cell], 'row')}")
    if table.sums and scene.view.statistic:
        value = table.sums.value[cell]
        lines.append(
            f"{scene.view.statistic.title}: {'none' if np.isnan(value) else amount(value)}"
        )
    return lines


def _more_lines(scene: Scene, name: str) -> list[list[str]]:
    """For each category: its share of those who answered, and its outcome."""
    sizes = scene.margin(name)
    counted = scene.counted(name)
    measurement = scene.measurement
    lines: list[list[str]] = [[] for _ in sizes]
    base = sizes[counted].sum()
    if not counted.all():
        for i in np.flatnonzero(counted):
            lines[i].append(f"{share(sizes[i], base)} of the {amount(base)} who answered")
    if measurement and (outcomes := scene.outcomes(name)):
        for i in np.flatnonzero(outcomes.sums.cases):
            low, high = (end[i] for end in outcomes.interval)
            likely = "" if np.isnan(low) else f" (95%: {measurement.range_text(low, high)})"
            lines[i].append(f"{measurement.heading}, {measurement.text(outcomes.value[i])}{likely}")
    return lines


def _origin(category: Category) -> list[str]:
    return [f"Part of {category.within[-1].label}"] if category.within else []
