"""Draws the axes of Tree and Bundled: their bars, labels, titles and entropies."""

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.canvas import Canvas
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.frame import LABELLED_BAR, Frame
from dashboard.figures.ribbons.narrow_labels import PADDING
from dashboard.figures.theme import (
    BOX_COLOUR,
    HALO,
    INK,
    MORE_COLOUR,
    MUTED,
    PAPER,
    SMALL,
    TITLE,
    colour_of,
    translucent,
)
from dashboard.layout.labels import spread
from dashboard.model.counts import Flags
from dashboard.model.dimensions.dimension import Dimension
from dashboard.stats.association import entropy

_TOO_SMALL = 2.5
_VEIL_OPACITY = 0.72
_Boxes = list[list[float]]


def draw_axis(canvas: Canvas, scene: Scene, frame: Frame, index: int) -> _Boxes:
    """Draw one axis, and give the boxes of its labels."""
    name = scene.view.axes[index]
    dimension = scene.dimensions[name]
    bars = frame.bars[index]
    middle = frame.positions[index]
    half = frame.thickness / 2
    starts = bars.starts
    ends = bars.starts + bars.lengths
    if frame.thickness >= LABELLED_BAR:
        canvas.boxes(middle - half, middle + half, starts, ends, BOX_COLOUR, MUTED)
    elif name == scene.view.coloured_by and scene.style == "bundled" and not dimension.ranged:
        for category, start, end in zip(dimension.categories, starts, ends, strict=True):
            canvas.boxes(middle - half, middle + half, start, end, colour_of(category))
    else:
        plain = ~_ranged(dimension)
        canvas.boxes(middle - half, middle + half, starts[plain], ends[plain], MORE_COLOUR)
    # A bin is a wedge that widens toward the higher values: faint, where it lies in a box.
    boxed = frame.thickness >= LABELLED_BAR
    ranged = _ranged(dimension)
    depth = np.tile(middle + max(6, half) * np.array([0, 1, -1]), (ranged.sum(), 1))
    along = np.column_stack([starts, ends, ends])[ranged]
    canvas.polygons(depth, along, translucent(MORE_COLOUR, 0.2 if boxed else 1))
    tiny = bars.middles[bars.lengths < _TOO_SMALL]
    canvas.markers(middle, tiny, size=6, color=PAPER, line={"width": 1.5, "color": INK})
    if frame.is_narrow:
        return _label_narrow(canvas, scene, frame, index)
    draw_labels = _label_down if frame.down else _label_across
    return draw_labels(canvas, scene, frame, index)


def _ranged(dimension: Dimension) -> Flags:
    return np.array([dimension.ranged and c.role == "value" for c in dimension.categories])


def _label_across(canvas: Canvas, scene: Scene, frame: Frame, index: int) -> _Boxes:
    name = scene.view.axes[index]
    bars = frame.bars[index]
    positions = frame.positions
    middle = positions[index]
    clear = max(6, frame.thickness / 2) + 2
    inner = 0 < index < len(positions) - 1
    room = positions[index + 1] - middle - 2 * clear - 6 if inner else frame.label_room
    wanted = bars.middles - frame.start
    placed = frame.start + spread(wanted, bars.lengths, captions.LINE, frame.length)
    far = captions.strayed(placed, bars.middles, bars.lengths)
    if far.any():
        reach = (1 if index else -1) * np.array([clear - 2, clear + captions.LEADER - 2])
        canvas.lines(middle + reach, np.column_stack([bars.middles, placed])[far], INK, 0.8)
        clear += captions.LEADER
        if inner:
            room -= captions.LEADER
    labels = captions.category_labels(scene, name, room)
    depth = middle + clear if index > 0 else middle - clear
    anchor = "middle right" if index > 0 else "middle left"
    canvas.texts(depth, placed, labels, anchor, color=INK, shadow=HALO)
    lines = frame.titles[index]
    heights = frame.start - 2 - captions.TITLE_LINE * np.arange(len(lines), 0, -1)
    canvas.texts(middle, heights, lines, "middle center", size=TITLE, weight=600, color=INK)
    return captions.label_boxes(index, labels, depth, placed, index > 0)


def _label_down(canvas: Canvas, scene: Scene, frame: Frame, index: int) -> _Boxes:
    name = scene.view.axes[index]
    bars = frame.bars[index]
    middle = frame.positions[index]
    rooms = np.diff([*bars.starts, frame.start + frame.length + 12]) - 5
    labels = captions.category_labels(scene, name, rooms.tolist())
    clear = max(5, frame.thickness / 2) + 9
    is_last = index > 0 and index == len(frame.positions) - 1
    depth = middle + clear if is_last else middle - clear
    inside = frame.thickness == LABELLED_BAR
    canvas.texts(
        middle if inside else depth,
        bars.starts + 3 if inside else bars.starts,
        labels,
        "middle right",
        color=INK,
        shadow=HALO,
    )
    lines = frame.titles[index]
    heights = middle + captions.TITLE_LINE * (np.arange(len(lines)) - (len(lines) - 1) / 2)
    canvas.texts(heights, frame.start - 12, lines, "middle left", size=TITLE, weight=600, color=INK)
    return captions.label_boxes(index, labels, bars.starts, middle if inside else depth, True)


def _label_narrow(canvas: Canvas, scene: Scene, frame: Frame, index: int) -> _Boxes:
    """Label the boxes. A tap on a box finds its category, so no label needs a box of its own."""
    labels, title = frame.narrow_labels[index], frame.titles[index]
    middle = frame.positions[index]
    starts = frame.bars[index].starts + PADDING
    text = {"size": SMALL, "color": INK}
    lift = captions.LINE / 2 if any(labels.figures) else 0
    canvas.texts(middle - lift, starts, labels.names, "middle right", **text)
    canvas.texts(middle + lift, starts, labels.figures, "middle right", **text)
    edge = middle - frame.thickness / 2 - 1
    print_top = edge - 2 - captions.LINE * len(labels.small_print)
    title_top = print_top - captions.TITLE_LINE * len(title)
    # The ribbons run behind these words.
    veil = translucent(PAPER, _VEIL_OPACITY)
    canvas.boxes(title_top - 2, edge, 0, frame.size.width, veil)
    heights = title_top + captions.TITLE_LINE * (np.arange(len(title)) + 0.5)
    canvas.texts(heights, frame.start, title, "middle right", size=TITLE, weight=600, color=INK)
    heights = print_top + captions.LINE * (np.arange(len(labels.small_print)) + 0.5)
    canvas.texts(heights, frame.start, labels.small_print, "middle right", **text)
    return []


def draw_entropies(canvas: Canvas, scene: Scene, frame: Frame) -> None:
    """A line beyond the ends of the axes, which rises with each axis's entropy."""
    bits = np.array([entropy(scene.margin(name)) for name in scene.view.axes])
    rises = bits / (bits.max() or 1)
    end = frame.start + frame.length
    along = end + 8 + 26 * rises if frame.down else end + 32 - 24 * rises
    canvas.curve(frame.positions, along, MUTED)
    texts = [f"variety {value:.2f}" for value in bits]
    anchor = "middle right" if frame.down else "middle center"
    canvas.texts(
        frame.positions, end + (38 if frame.down else 45), texts, anchor, size=SMALL, color=MUTED
    )
