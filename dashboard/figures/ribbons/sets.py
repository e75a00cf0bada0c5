"""The Tree and Bundled styles, drawn from our own geometry."""

from itertools import pairwise
from typing import Any

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.canvas import Canvas
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.axes import draw_axis, draw_entropies
from dashboard.figures.ribbons.box_histograms import draw_box_histograms
from dashboard.figures.ribbons.frame import Frame, frame_of
from dashboard.figures.ribbons.paint import Legend, Paint, paint
from dashboard.figures.theme import Figure, Size, translucent
from dashboard.layout.ribbons import Ribbons, bundled, tree
from dashboard.model.counts import Floats, Ints

_MAX_HOVERABLE = 6000
_POINTS = 60_000


def parallel_sets(scene: Scene, size: Size) -> tuple[Figure, Legend]:
    frame = frame_of(scene, size)
    look = scene.view.look
    gaps = _geometry(scene, frame)
    canvas = Canvas(frame.size, frame.down)
    painted = paint(scene, [ribbons.paths for ribbons in gaps])
    _draw_ribbons(canvas, scene, frame, gaps, painted)
    labels = [draw_axis(canvas, scene, frame, index) for index in range(len(scene.view.axes))]
    if look.spacing == "entropy" and not frame.is_narrow:
        draw_entropies(canvas, scene, frame)
    has_histograms = look.boxes != "plain" and not frame.is_narrow
    meta = {
        # On a phone, Flow is drawn in bundles too.
        "style": "tree" if scene.style == "tree" else "bundled",
        "down": frame.down,
        "curved": look.curved,
        "positions": frame.positions.round(2).tolist(),
        "thickness": frame.thickness,
        "start": frame.start,
        "bars": [np.column_stack([b.starts, b.lengths]).round(2).tolist() for b in frame.bars],
        "labels": [box for boxes in labels for box in boxes],
        "marks": draw_box_histograms(canvas, scene, frame) if has_histograms else [],
        "dimensions": captions.dimension_tips(scene),
        "ribbons": _hoverable(scene, gaps, painted),
        "colours": list(painted.colours),
        "pairs": captions.pair_tips(scene),
    }
    return canvas.finished(meta), painted.legend


def _geometry(scene: Scene, frame: Frame) -> list[Ribbons]:
    axes = scene.view.axes
    colour = scene.view.coloured_by
    if scene.style == "tree":
        root = scene.view.colour if scene.view.colour in axes else None
        return tree(scene.tables[0], axes, frame.bars, root or axes[0], colour)
    tables = [scene.holding(*pair) for pair in pairwise(axes)]
    return bundled(tables, axes, frame.bars, colour, scene.total)


def _draw_ribbons(
    canvas: Canvas, scene: Scene, frame: Frame, gaps: list[Ribbons], painted: Paint
) -> None:
    gap = np.concatenate([np.full(len(ribbons.widths), ribbons.gap) for ribbons in gaps])
    sources = np.concatenate([ribbons.sources for ribbons in gaps])
    targets = np.concatenate([ribbons.targets for ribbons in gaps])
    widths = np.concatenate([ribbons.widths for ribbons in gaps])
    selected = np.concatenate([ribbons.selected for ribbons in gaps])
    inside = np.concatenate([ribbons.selected_from for ribbons in gaps])
    steps = int(np.clip(_POINTS / 2 / len(gap), 5, 25)) if scene.view.look.curved else 2
    forward, sideways = course(np.linspace(0, 1, steps))
    near = frame.positions[gap] + frame.thickness / 2
    far = frame.positions[gap + 1] - frame.thickness / 2
    depth = near[:, None] + (far - near)[:, None] * forward
    edge = sources[:, None] + (targets - sources)[:, None] * sideways
    colours = np.concatenate(painted.indices)
    if scene.view.selection:
        layers = [(edge, widths, 0.14), (edge + inside[:, None], selected, 0.8)]
    else:
        layers = [(edge, widths, 0.58)]
    for upper, thick, opacity in layers:
        for batch in _batches(thick, colours):
            lower = upper[batch] + thick[batch, None]
            canvas.polygons(
                np.hstack([depth[batch], depth[batch, ::-1]]),
                np.hstack([upper[batch], lower[:, ::-1]]),
                translucent(painted.colours[colours[batch[0]]], opacity),
                "rgba(255,255,255,0.55)" if thick[batch].min() >= 3 else None,
            )


def course(t: Floats) -> tuple[Floats, Floats]:
    """Points on the cubic curve that leaves and meets the axes squarely. Its ends make a line."""
    return 1.5 * t * (1 - t) + t**3, t * t * (3 - 2 * t)


def _batches(widths: Floats, colours: Ints) -> list[Ints]:
    """The ribbons of each trace: one colour and about one width, the widest first."""
    ratio = 2 if len(np.unique(colours)) <= 8 else 6
    tiers = np.floor(np.log(np.maximum(widths, 0.5)) / np.log(ratio))
    keys = np.where(widths > 0, colours - tiers * (colours.max() + 1), np.inf)
    return [np.flatnonzero(keys == key) for key in np.unique(keys[widths > 0])]


def _hoverable(scene: Scene, gaps: list[Ribbons], painted: Paint) -> list[dict[str, Any]]:
    """The ribbons, widest first. Hairlines beyond the first few thousand get no tooltip."""
    widths = np.sort(np.concatenate([[0.0], *(ribbons.widths for ribbons in gaps)]))
    thinnest = widths[-_MAX_HOVERABLE:][0]
    hoverable = []
    for ribbons, colours in zip(gaps, painted.indices, strict=True):
        keep = ribbons.widths > thinnest
        ends = scene.view.axes[ribbons.gap : ribbons.gap + 2]
        geometry = np.column_stack([ribbons.sources, ribbons.targets, ribbons.widths])[keep]
        tips = captions.ribbon_tips(scene, ribbons.paths.where(keep), ends)
        hoverable += [
            tip | {"gap": ribbons.gap, "at": at, "colour": colour}
            for tip, at, colour in zip(
                tips, geometry.round(2).tolist(), colours[keep].tolist(), strict=True
            )
        ]
    return sorted(hoverable, key=_width, reverse=True)


def _width(ribbon: dict[str, Any]) -> float:
    _source, _target, width = ribbon["at"]
    return float(width)
