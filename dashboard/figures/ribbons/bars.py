"""A single axis, which has no ribbons: its shares as bars."""

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.canvas import Canvas
from dashboard.figures.ribbons import captions
from dashboard.figures.ribbons.paint import Legend, paint, shade_indices
from dashboard.figures.theme import INK, MUTED, TITLE, Figure, Size, translucent
from dashboard.layout.labels import shortened
from dashboard.model.phrases import share

_TOP = 26
_NARROWEST = 17
_WIDEST = 52
_SHARES = 60
"""The width that is left for the share after the longest bar."""


def share_bars(scene: Scene, size: Size) -> tuple[Figure, Legend]:
    [name] = scene.view.axes
    table = scene.tables[0]
    sizes = scene.margin(name)
    room = size.width / 3
    step = float(np.clip((size.height - _TOP) / len(sizes), _NARROWEST, _WIDEST))
    canvas = Canvas(Size(size.width, max(size.height, _TOP + step * len(sizes))), down=False)
    left = captions.widest_label(scene, name, room) + 10
    scale = (size.width - left - _SHARES) / sizes.max()
    middles = _TOP + step * (np.arange(len(sizes)) + 0.5)
    codes = table.column(name)
    # The cells are in the order of their categories, so each bar's parts follow one another.
    ends = left + scale * (np.cumsum(table.sizes) - (np.cumsum(sizes) - sizes)[codes])
    painted = paint(scene, [table])
    shades = shade_indices(scene, table, painted)
    for shade in np.unique(shades):
        cells = shades == shade
        colour_index, faded = divmod(int(shade), 2)
        colour = translucent(painted.colours[colour_index], 0.25 if faded else 0.9)
        y = middles[codes[cells]]
        starts = ends[cells] - scale * table.sizes[cells]
        canvas.boxes(starts, ends[cells], y - 0.36 * step, y + 0.36 * step, colour)
    shares = [share(category_size, scene.total) for category_size in sizes]
    canvas.texts(left + scale * sizes + 6, middles, shares, "middle right", color=MUTED)
    canvas.texts(left - 6, middles, captions.category_labels(scene, name, room), "middle left")
    title = shortened(name, size.width - left - 10, TITLE * 1.06)
    canvas.texts(left, 11, [title], "middle right", size=TITLE, weight=600, color=INK)
    rows = [
        [0, code, 0, y - step / 2, left + scale * category_size + _SHARES, y + step / 2]
        for code, (y, category_size) in enumerate(
            zip(middles.tolist(), sizes.tolist(), strict=True)
        )
    ]
    meta = {
        "style": "bars",
        "positions": [left],
        "dimensions": captions.dimension_tips(scene),
        "labels": rows,
    }
    return canvas.finished(meta), painted.legend
