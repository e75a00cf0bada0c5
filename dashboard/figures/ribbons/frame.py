"""Where the axes of Tree and Bundled stand, and how much room their labels have."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.narrow_labels import NarrowLabels, narrow_labels
from dashboard.figures.theme import NARROW, Size
from dashboard.layout.ribbons import Bars, proportional_gaps, stacked_bars
from dashboard.model.counts import Floats
from dashboard.stats.association import entropy

LABELLED_BAR = 18.0
NARROW_BAR = 34.0
"""It holds two lines: a name, and a figure."""
_NARROWEST_STEP = 115
_NARROW_MARGIN = 4
_NARROW_STEP = 100


@dataclass(frozen=True, eq=False)
class Frame:
    size: Size
    down: bool
    positions: Floats
    """The depth of the middle of each axis."""
    thickness: float
    start: float
    length: float
    bars: list[Bars]
    label_room: float
    """The room for the labels outside the outer axes."""
    titles: list[list[str]]
    narrow_labels: Sequence[NarrowLabels] = ()
    """The labels of each axis, in the layout for a phone."""

    @property
    def is_narrow(self) -> bool:
        return bool(self.narrow_labels)


def frame_of(scene: Scene, size: Size) -> Frame:
    if size.width < NARROW:
        return _frame_narrow(scene, size)
    look = scene.view.look
    gaps = len(scene.view.axes) - 1
    crowded = size.width * 0.8 / gaps < _NARROWEST_STEP
    down = look.direction == "down" or (look.direction == "auto" and crowded)
    room = min(220, size.width / 5)
    return _frame_down(scene, size, room) if down else _frame_across(scene, size, room)


def _frame_narrow(scene: Scene, size: Size) -> Frame:
    """Run downward, with the whole width for the bars, and each title and its small print above."""
    axes = scene.view.axes
    length = size.width - 2 * _NARROW_MARGIN
    bars = _bars(scene, _NARROW_MARGIN, length)
    titles = [captions.axis_title(scene.dimensions[name], length) for name in axes]
    labels = [
        narrow_labels(scene, name, stack.lengths, length)
        for name, stack in zip(axes, bars, strict=True)
    ]
    steps = [
        captions.TITLE_LINE * len(title) + captions.LINE * len(texts.small_print) + _NARROW_STEP
        for title, texts in zip(titles, labels, strict=True)
    ]
    # No ribbons lead to the first axis.
    positions = np.cumsum(steps, dtype=float) - _NARROW_STEP + NARROW_BAR / 2 + 6
    whole = Size(size.width, positions[-1] + NARROW_BAR / 2 + 2)
    return Frame(
        whole, True, positions, NARROW_BAR, _NARROW_MARGIN, length, bars, 0, titles, labels
    )


def _frame_down(scene: Scene, size: Size, room: float) -> Frame:
    axes = scene.view.axes
    look = scene.view.look
    titles = [captions.axis_title(scene.dimensions[name], room) for name in axes]
    start = max(map(captions.title_width, titles)) + 18
    thickness = 3 if scene.style == "tree" else LABELLED_BAR
    if look.boxes != "plain":
        thickness = 64
    least = max(thickness + 26, captions.TITLE_LINE * max(map(len, titles)) + 4)
    height = max(size.height, (len(axes) - 1) * max(62, thickness + 52) + thickness + 44)
    first = 22 + thickness / 2
    last = height - 22 - thickness / 2
    positions = first + _steps(scene, least / (last - first)) * (last - first)
    entropy_room = 80 if look.spacing == "entropy" else 0
    length = size.width - start - 12 - entropy_room
    bars = _bars(scene, start, length)
    return Frame(
        Size(size.width, height), True, positions, thickness, start, length, bars, room, titles
    )


def _frame_across(scene: Scene, size: Size, room: float) -> Frame:
    axes = scene.view.axes
    look = scene.view.look
    span = size.width - 2 * room
    thickness = 3.0 if scene.style == "tree" else 9.0
    if look.boxes != "plain":
        thickness = min(140, 0.48 * size.width / len(axes))
    steps = _steps(scene, (thickness + 70) / span)
    clear = np.diff([-1, *steps, 2]) * span - 6
    titles = [
        captions.axis_title(scene.dimensions[name], min(2 * room, clear[i], clear[i + 1]))
        for i, name in enumerate(axes)
    ]
    start = 15 + captions.TITLE_LINE * max(map(len, titles))
    entropy_room = 46 if look.spacing == "entropy" else 0
    end = 8 + entropy_room
    max_categories = max(len(scene.dimensions[name].categories) for name in axes)
    height = max(size.height, max_categories * captions.LINE + start + end)
    clearance = 12 + captions.LEADER + thickness / 2
    labels = {i: captions.widest_label(scene, axes[i], room) + clearance for i in (0, -1)}
    first, after = (max(captions.title_width(titles[i]) / 2, labels[i]) for i in (0, -1))
    positions = first + steps * (size.width - after - first)
    length = height - start - end
    bars = _bars(scene, start, length)
    return Frame(
        Size(size.width, height), False, positions, thickness, start, length, bars, room, titles
    )


def _steps(scene: Scene, least: float) -> Floats:
    """Where each axis stands, from 0 to 1."""
    pairs = list(pairwise(scene.view.axes))
    even = scene.view.look.spacing == "even"
    weights = [1 if even else entropy(scene.holding(*pair).table(*pair)) for pair in pairs]
    return np.cumsum([0, *proportional_gaps(np.array(weights, dtype=float), least)])


def _bars(scene: Scene, start: float, length: float) -> list[Bars]:
    stacks = (stacked_bars(scene.margin(name), length) for name in scene.view.axes)
    return [Bars(stack.starts + start, stack.lengths) for stack in stacks]
