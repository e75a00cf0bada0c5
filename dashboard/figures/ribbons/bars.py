"""A single axis, which has no ribbons: its shares as bars."""

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.canvas import Canvas
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.paint import Legend, paint
from dashboard.figures.theme import INK, MUTED, TITLE, Figure, Size, translucent
from dashboard.layout.labels import shortened
from dashboard.model.phrases import share

_TOP, _NARROWEST, _WIDEST, _SHARES = 26, 17, 52, 60


def share_bars(scene: Scene, size: Size) -> tuple[Figure, Legend]:
    [name], table = scene.view.axes, scene.tables[0]
    sizes, room = scene.margin(name), size.width / 3
    step = float(np.clip((size.height - _TOP) / len(sizes), _NARROWEST, _WIDEST))
    canvas = Canvas(Size(size.width, max(size.height, _TOP + step * len(sizes))), down=False)
    left = captions.widest_label(scene, name, room) + 10
    scale = (size.width - left - _SHARES) / sizes.max()
    middles, codes = _TOP + step * (np.arange(len(sizes)) + 0.5), table.column(name)
    # The cells are in the order of their categories, so each bar's parts follow one another.
    ends = left + scale * (np.cumsum(table.sizes) - (np.cumsum(sizes) - sizes)[codes])
    painted = paint(scene, [table])
    shades = 2 * painted.indices[0] + (~table.selected & bool(scene.view.selection))
    for shade in np.unique(shades):
        own = shades == shade
        colour = translucent(painted.colours[shade // 2], 0.25 if shade % 2 else 0.9)
        y, starts = middles[codes[own]], ends[own] - scale * table.sizes[own]
        canvas.boxes(starts, ends[own], y - 0.36 * step, y + 0.36 * step, colour)
    shares = [share(each, scene.total) for each in sizes]
    canvas.texts(left + scale * sizes + 6, middles, shares, "middle right", color=MUTED)
    canvas.texts(left - 6, middles, captions.category_labels(scene, name, room), "middle left")
    title = shortened(name, size.width - left - 10, TITLE * 1.06)
    canvas.texts(left, 11, [title], "middle right", size=TITLE, weight=600, color=INK)
    rows = [
        [0, code, 0, y - step / 2, left + scale * each + _SHARES, y + step / 2]
        for code, (y, each) in enumerate(zip(middles.tolist(), sizes.tolist(), strict=True))
    ]
    meta = {
        "style": "bars",
        "positions": [left],
        "dimensions": captions.dimension_tips(scene),
        "labels": rows,
    }
    return canvas.finished(meta), painted.legend
