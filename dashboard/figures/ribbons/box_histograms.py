"""Histograms inside enlarged category boxes, one against each neighbouring axis."""

from typing import Any

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.canvas import Canvas
from dashboard.figures.ribbons.frame import Frame
from dashboard.figures.theme import LESS_COLOUR, MORE_COLOUR, MUTED, colour_of
from dashboard.model.phrases import points, share
from dashboard.stats.deviation import Deviation

_THINNEST_BAR = 1.5
_THICKEST_BAR = 22
_INSET = 3


def draw_box_histograms(canvas: Canvas, scene: Scene, frame: Frame) -> list[dict[str, Any]]:
    """Draw them all to one scale, and give each bar's place and tooltip."""
    axes = scene.view.axes
    deviations = scene.view.look.boxes == "deviation"
    tables = {
        (axis, other): _deviation(scene, axes[axis], axes[other])
        for axis in range(len(axes))
        for other in (axis - 1, axis + 1)
        if 0 <= other < len(axes)
    }
    values = {key: t.difference if deviations else t.shares for key, t in tables.items()}
    largest = max((np.abs(table).max() for table in values.values()), default=0) or 1
    marks = []
    for (axis, other), table in tables.items():
        # With two axes, each box has one neighbour, and its histogram gets all of the box.
        room = frame.thickness / (1 if len(axes) == 2 else 2) - 2 * _INSET
        near = frame.positions[axis] + _INSET
        if len(axes) == 2 or other < axis:
            near -= frame.thickness / 2
        # Bars grow to the right, or upward.
        growth = (-1 if frame.down else 1) * room / largest / (2 if deviations else 1)
        if deviations:
            base = near + room / 2
        elif frame.down:
            base = near + room
        else:
            base = near
        bars = frame.bars[axis]
        neighbour = scene.dimensions[axes[other]]
        count = len(neighbour.categories)
        slots = np.minimum(_THICKEST_BAR, (bars.lengths - 2) / count)
        roomy = np.flatnonzero(slots >= _THINNEST_BAR)
        starts = bars.middles[:, None] + slots[:, None] * (np.arange(count) - count / 2)
        ends = starts + slots[:, None]
        tips = base + growth * values[axis, other]
        colours = np.where(values[axis, other] < 0, LESS_COLOUR, MORE_COLOUR)
        if neighbour.name == scene.view.coloured_by:
            colours = np.broadcast_to([colour_of(c) for c in neighbour.categories], colours.shape)
        for colour in np.unique(colours[roomy]):
            cells = (colours == colour) & (slots >= _THINNEST_BAR)[:, None]
            inset = (ends - starts)[cells] * 0.1
            canvas.boxes(base, tips[cells], starts[cells] + inset, ends[cells] - inset, str(colour))
        canvas.boxes(base - 0.4, base + 0.4, starts[roomy, 0], ends[roomy, -1], MUTED)
        counted = scene.counted(axes[other])
        who = "" if counted.all() else " who answered"
        shares = table.shares
        overall = table.overall
        difference = table.difference
        marks += [
            {
                "box": np.round([near, near + room, starts[i, j], ends[i, j]], 1).tolist(),
                "axis": axis,
                "code": int(i),
                "tip": [
                    f"{share(shares[i, j])} of these{who} have {neighbour.name}: {category.label}",
                    f"Against {share(overall[j])} of all{who} ({points(difference[i, j])})",
                ],
            }
            for i in roomy
            for j, category in enumerate(neighbour.categories)
            if counted[j]
        ]
    return marks


def _deviation(scene: Scene, name: str, neighbour: str) -> Deviation:
    """Compare each category of `name` with all rows, over the neighbour's counted categories."""
    table = scene.holding(name, neighbour).table(name, neighbour)
    counted = scene.counted(neighbour)
    return Deviation(np.where(counted, table, 0), np.where(counted, scene.margin(neighbour), 0))
