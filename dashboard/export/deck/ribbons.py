"""The ribbons as shapes, bundled and from left to right."""

from itertools import pairwise
from typing import Any

import numpy as np
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from dashboard.analysis.explore.scene import Scene
from dashboard.export.coverage import coverage
from dashboard.export.deck.slides import BODY, Box, Deck, colour, plain, write
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.paint import paint
from dashboard.figures.theme import MORE_COLOUR
from dashboard.layout import ribbons
from dashboard.layout.labels import shortened, spread, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.counts import Floats
from dashboard.model.phrases import round_share

_LABEL_WIDTH = 150
_BAR_WIDTH = 8
_TITLE_HEIGHT = 24
_FONT_SIZE = 10
_MAX_AXES = 8
_MIN_RIBBON_WIDTH = 0.15
_STEPS = np.linspace(0, 1, 13)


def add_ribbons(deck: Deck, scene: Scene) -> None:
    axes, name = scene.view.axes[:_MAX_AXES], scene.view.coloured_by
    if scene.emptiness or len(axes) < 2:
        return
    bars = [ribbons.stacked_bars(scene.margin(axis), BODY.height - _TITLE_HEIGHT) for axis in axes]
    tables = [scene.holding(*pair, *filter(None, [name])) for pair in pairwise(axes)]
    gaps = ribbons.bundled(tables, axes, bars, name, scene.total)
    painted = paint(scene, [gap.paths for gap in gaps])
    cut = [f"The first {len(axes)} axes"] if len(axes) < len(scene.view.axes) else []
    foot = ["A ribbon is as wide as its share of the rows", *coverage(scene.query), *cut]
    if scene.has_hidden_ribbons:
        foot.insert(1, "The ribbons of small groups are left out")
    if scene.measurement and scene.view.look.labels == "outcome":
        foot.insert(1, f"The labels give: {scene.measurement.heading}")
    slide = deck.slide(scene.title, foot=" · ".join(foot))
    frame = write(
        slide, Box(BODY.left, 76, BODY.width, 16), [shortened(painted.legend.title, 250, 11)], 11
    )
    swatches = painted.legend.swatches
    labels = shorten_distinctly([swatch.label for swatch in swatches], 140, 11)
    for swatch, label in zip(swatches, labels, strict=True):
        for text, ink in (*(("■", c) for c in swatch.colours), (label, MORE_COLOUR)):
            run = frame.paragraphs[0].add_run()
            run.text, run.font.size, run.font.color.rgb = (
                " " * (3 if text == "■" else 1) + plain(text),
                Pt(11),
                colour(ink),
            )
    positions = np.linspace(
        BODY.left + _LABEL_WIDTH, BODY.left + BODY.width - _LABEL_WIDTH, len(axes)
    )
    for gap, shades in zip(gaps, painted.indices, strict=True):
        across = positions[gap.gap] + _STEPS * (positions[gap.gap + 1] - positions[gap.gap])
        for source, target, width, shade in zip(
            gap.sources, gap.targets, gap.widths, shades, strict=True
        ):
            if width >= _MIN_RIBBON_WIDTH:
                edge = (
                    BODY.top
                    + _TITLE_HEIGHT
                    + source
                    + (target - source) * _STEPS**2 * (3 - 2 * _STEPS)
                )
                outline = [
                    *zip(across, edge, strict=True),
                    *zip(across[::-1], edge[::-1] + width, strict=True),
                ]
                start, *others = [(Pt(x), Pt(y)) for x, y in outline]
                shape = (
                    slide.shapes.build_freeform(*start).add_line_segments(others).convert_to_shape()
                )
                _fill(shape, painted.colours[shade], 0.4)
    _add_titles(slide, scene, positions)
    for number, (axis, axis_bars) in enumerate(zip(axes, bars, strict=True)):
        room = (
            _LABEL_WIDTH
            if number in (0, len(axes) - 1)
            else min(_LABEL_WIDTH, positions[1] - positions[0] - 12)
        )
        _add_axis(slide, scene, axis, axis_bars, positions[number], room, on_left=not number)


def _add_titles(slide: Any, scene: Scene, positions: Floats) -> None:
    axes, room = (
        scene.view.axes,
        min(2 * _LABEL_WIDTH, float(np.diff(positions).min(initial=np.inf)) - 8),
    )
    titles = [scene.dimensions[name].title for name in axes]
    shorts = shorten_distinctly(titles, 0.8 * room, 11, scene.query.schema.titles_like(axes))
    for x, title in zip(positions.tolist(), shorts, strict=True):
        frame = write(slide, Box(x - room / 2, BODY.top, room, 16), [title], 11, align="center")
        frame.paragraphs[0].runs[0].font.bold = True


def _add_axis(
    slide: Any, scene: Scene, axis: str, bars: ribbons.Bars, x: float, room: float, on_left: bool
) -> None:
    dimension, top, sizes = scene.dimensions[axis], BODY.top + _TITLE_HEIGHT, scene.margin(axis)
    middles = spread(bars.middles, sizes, _FONT_SIZE + 3, BODY.height - _TITLE_HEIGHT)
    endings = _endings(scene, axis)
    rooms = [room - text_width(ending, _FONT_SIZE) for ending in endings]
    labels = shorten_distinctly([c.label for c in dimension.categories], rooms, _FONT_SIZE)
    for i, label in enumerate(labels):
        box = Box(x - _BAR_WIDTH / 2, top + bars.starts[i], _BAR_WIDTH, max(0.5, bars.lengths[i]))
        _fill(slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.lengths), MORE_COLOUR, 1)
        if not np.isnan(middles[i]):
            box = Box(
                x - _BAR_WIDTH - room if on_left else x + _BAR_WIDTH, top + middles[i] - 7, room, 14
            )
            write(
                slide, box, [label + endings[i]], _FONT_SIZE, align="right" if on_left else "left"
            ).vertical_anchor = MSO_ANCHOR.MIDDLE


def _endings(scene: Scene, axis: str) -> list[str]:
    """Give what follows each name: the outcome if the page's labels have it, or else the share."""
    if scene.outcomes(axis):
        return [f": {fullest}" for fullest, *_ in captions.figures(scene, axis)]
    sizes, counted = scene.margin(axis), scene.counted(axis)
    return [
        f" ({round_share(size / sizes[counted].sum())})" if is_counted else ""
        for size, is_counted in zip(sizes, counted, strict=True)
    ]


def _fill(shape: Any, code: str, opacity: float) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = colour(code)
    shape.line.fill.background()
    shape.shadow.inherit = False
    # python-pptx has no word for transparency.
    alpha = OxmlElement("a:alpha")
    alpha.set("val", f"{opacity * 100_000:.0f}")
    shape._element.xpath("p:spPr/a:solidFill/a:srgbClr")[0].append(alpha)
