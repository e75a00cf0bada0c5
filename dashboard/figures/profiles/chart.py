"""Aggregated parallel coordinates, in SVG traces, which need no WebGL."""

import math
from itertools import groupby
from typing import Any

import numpy as np

from dashboard.analysis.profiles.profile import Profile, ShownAxis
from dashboard.figures import theme
from dashboard.figures.canvas import Canvas
from dashboard.figures.profiles.frame import NARROWEST, SLANTED_TITLE_ROOM, Frame
from dashboard.figures.ribbons.paint import Legend, Swatch
from dashboard.figures.theme import INK, MUTED, PAPER, SMALL, TEXT, Figure, Size, translucent
from dashboard.layout.labels import shortened, wrapped
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.layout.ticks import ticks
from dashboard.model.counts import Floats
from dashboard.model.dimensions.dimension import MISSING
from dashboard.query.numbers import Rows

RECORD_COLOURS = (INK, "#c2185b", "#6a3fc1", "#8a5a00", "#00695c", "#3d5a80")
_SLANT = 45
_ROOMY_GAP = 70
"""Axes that are further apart each have their own ticks, and their summary in full."""
_OPACITY = {"faint": 0.35, "medium": 1, "solid": 100}
# Each kind of axis: its width, its fill and its outline.
_BARS = {
    "atomic": (2, INK, None),
    "leaf": (3, theme.ACCENT, None),
    "root": (8, theme.ACCENT, None),
    "inner": (8, PAPER, theme.ACCENT),
}


def profile_chart(profile: Profile, room: Size) -> tuple[Figure, Legend]:
    if profile.emptiness:
        return theme.message(profile.emptiness, room), Legend()
    frame = Frame(profile.axes, room)
    look = profile.query.view.profiles
    canvas = Canvas(frame.size, down=False)
    colours = profile.colours
    categories = colours.dimension.categories if colours else ()
    swatches = [Swatch(category.label, [theme.colour_of(category)]) for category in categories]
    paints = swatches or [Swatch("", [theme.PLAIN_COLOUR])]
    if profile.grey_lines:
        x, y = frame.lines(profile.grey_lines.values)
        canvas.lines(x, y, translucent(theme.MISSING_COLOUR, _opacity(len(y), "faint")), 1)
    groups = _records(canvas, frame, profile, paints)
    if look.histograms:
        _histograms(canvas, frame, profile.histograms)
    _axes(canvas, frame)
    if look.means and len(profile.moments.rows):
        codes = profile.moments.colours
        paint_indices = colours.new_index[codes] if colours else codes
        for i, paint in enumerate(paints):
            means = profile.moments.means(np.flatnonzero(paint_indices == i))
            _bold(canvas, frame, means, paint.colours[0], 3.5)
    if profile.records:
        for values, colour in zip(profile.records.values, RECORD_COLOURS, strict=False):
            _bold(canvas, frame, values, colour, 2, dash="6px,3px")
    _ticks(canvas, frame)
    titles = _titles(canvas, frame)
    figure = canvas.finished(_meta(frame, groups))
    figure["layout"]["annotations"] = titles
    return figure, Legend(profile.colour or "", swatches)


def _opacity(lines: int, strength: str) -> float:
    return round(min(1, _OPACITY[strength] * min(0.7, 5 / math.sqrt(max(lines, 1)))), 3)


def _records(canvas: Canvas, frame: Frame, profile: Profile, paints: list[Swatch]) -> list[Any]:
    """Draw the lines, the largest colour first, and give what the script needs to find one."""
    rows: Rows = profile.lines
    paint_indices = profile.colours.new_index[rows.colours] if profile.colours else rows.colours
    x, y = frame.lines(rows.values)
    opacity = _opacity(len(y), profile.query.view.profiles.lines)
    groups = []
    for i in np.argsort(-np.bincount(paint_indices), kind="stable"):
        members = np.flatnonzero(paint_indices == i)
        if len(members):
            groups.append(
                {
                    "trace": len(canvas.traces),
                    "rows": rows.numbers[members].tolist(),
                    "labels": [rows.labels[row] for row in members],
                    "about": f"{profile.colour}: {paints[i].label}" if profile.colour else "",
                }
            )
            canvas.lines(x, y[members], translucent(paints[i].colours[0], opacity), 1)
    return groups


def _bold(
    canvas: Canvas, frame: Frame, values: Floats, colour: str, width: float, **more: str
) -> None:
    x, y = frame.lines(values[np.newaxis])
    canvas.lines(x, y, PAPER, width + 2.5)
    canvas.lines(x, y, colour, width, **more)


def _histograms(canvas: Canvas, frame: Frame, histograms: list[Floats]) -> None:
    boxes = []
    for i, (x, sizes) in enumerate(zip(frame.positions, histograms, strict=True)):
        (low, high), bins = frame.axes[i].bins
        edges = frame.heights(i, np.linspace(low, high, bins + 1))
        lengths = min(frame.gap * 0.45, 60) * sizes / (sizes.max() or 1)
        boxes.append(np.array([np.full(bins, x), x + lengths, edges[:-1], edges[1:]])[:, sizes > 0])
    near, far, starts, ends = np.hstack(boxes)
    canvas.boxes(near, far, starts, ends, translucent(theme.MORE_COLOUR, 0.75), PAPER)


def _axes(canvas: Canvas, frame: Frame) -> None:
    for kind, (width, fill, outline) in _BARS.items():
        x = frame.positions[[axis.kind == kind for axis in frame.axes]]
        if outline:
            canvas.boxes(x - width / 2, x + width / 2, frame.top, frame.bottom, outline)
        inset = 2 if outline else 0
        half = width / 2 - inset
        canvas.boxes(x - half, x + half, frame.top + inset, frame.bottom - inset, fill)
    for i, x in enumerate(frame.positions):
        for top, bottom in _bands(frame, i):
            canvas.boxes(x - 9, x + 9, top, bottom, translucent(theme.BRUSH_COLOUR, 0.45), INK)
            handles = np.array([top, bottom])
            canvas.boxes(x - 11, x + 11, handles - 1.5, handles + 1.5, INK)


def _bands(frame: Frame, index: int) -> list[list[float]]:
    """The top and the bottom of each range that the filters keep of an axis."""
    axis = frame.axes[index]
    ends = np.array([[band.low, band.high] for band in axis.bands])
    ends = np.ceil(ends) - 0.5 if axis.column.whole else ends
    return [sorted(frame.heights(index, pair).tolist()) for pair in ends]


def _ticks(canvas: Canvas, frame: Frame) -> None:
    marks: list[tuple[float, float, str]] = []
    font = {"size": SMALL, "color": MUTED, "shadow": theme.HALO}
    before = None
    for i, (x, axis) in enumerate(zip(frame.positions, frame.axes, strict=True)):
        scale = (axis.scale, axis.state.inverted)
        if axis.extent and (scale != before or frame.gap > _ROOMY_GAP):
            values = ticks(
                *axis.scale, limit=int(frame.bottom - frame.top) // 48, whole=axis.column.whole
            )
            heights = frame.heights(i, list(values))
            marks += [(x - 6, y, text) for y, text in zip(heights, values.values(), strict=True)]
        before = scale if axis.extent else None
    if marks:
        xs, ys, texts = zip(*marks, strict=True)
        canvas.texts(np.array(xs), np.array(ys), texts, "middle left", **font)
    if frame.gappy:
        gappy = frame.positions[[bool(axis.column.missing) for axis in frame.axes]]
        canvas.boxes(gappy - 3, gappy + 3, frame.missing - 3, frame.missing + 3, MUTED)
        canvas.texts(2, frame.missing - 8, [MISSING], "middle right", **font)


def _titles(canvas: Canvas, frame: Frame) -> list[dict[str, Any]]:
    """Draw a bracket over each run of siblings, and give the axes' own titles."""
    for parent, run in groupby(range(len(frame.axes)), lambda i: frame.axes[i].parent):
        if parent:
            x = frame.positions[list(run)]
            left, right = x[0] - frame.gap * 0.45, x[-1] + frame.gap * 0.45
            canvas.boxes(
                [left, left, right - 1], [right, left + 1, right], 18, [19, 23, 23], theme.ACCENT
            )
            name = shortened(parent, right - left, SMALL)
            canvas.texts(
                (left + right) / 2, 9, [name], "middle center", size=SMALL, color=theme.ACCENT
            )
    return _slanted_titles(frame) if frame.slanted else _level_titles(frame)


def _slanted_titles(frame: Frame) -> list[dict[str, Any]]:
    texts = shorten_distinctly([axis.label for axis in frame.axes], SLANTED_TITLE_ROOM, TEXT)
    return [
        _title(frame, axis, theme.escaped(text), x - 9, textangle=-_SLANT, xanchor="left")
        for x, axis, text in zip(frame.positions, frame.axes, texts, strict=True)
    ]


def _level_titles(frame: Frame) -> list[dict[str, Any]]:
    room = max(frame.gap - 6, NARROWEST - 4)
    titles = []
    for x, axis in zip(frame.positions, frame.axes, strict=True):
        lines = wrapped(axis.label, room, TEXT, 1 if axis.rollup else 2)
        texts = [theme.escaped(line) for line in lines]
        if axis.rollup:
            summary = axis.summary if frame.gap > _ROOMY_GAP else axis.rollup.aggregate
            texts.append(f'<span style="font-weight:400;font-size:{SMALL}px">{summary}</span>')
        titles.append(_title(frame, axis, "<br>".join(texts), x))
    return titles


def _title(frame: Frame, axis: ShownAxis, text: str, x: float, **more: Any) -> dict[str, Any]:
    font = {"weight": 600 if axis.kind in ("root", "inner") else 400}
    y = frame.top - 9
    return theme.note(text, x, y, xref="x", yref="y", yanchor="bottom", font=font, **more)


def _meta(frame: Frame, groups: list[Any]) -> dict[str, Any]:
    """The geometry that assets/profiles.js works from."""
    axes = [
        {
            "name": axis.name,
            "summary": axis.summary,
            "x": float(frame.positions[i]),
            "ends": axis.scale if axis.state.inverted else axis.scale[::-1],
            "band": _bands(frame, i)[0] if axis.brush else None,
            "bands": _bands(frame, i),
        }
        for i, axis in enumerate(frame.axes)
    ]
    corners = frame.lines(np.zeros((0, len(axes))))[0].tolist()
    return {
        "style": "profiles",
        "axes": axes,
        "corners": corners,
        "groups": groups,
        "top": frame.top,
        "bottom": frame.bottom,
        "gap": frame.gap,
    }
