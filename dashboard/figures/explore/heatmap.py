"""The mutual-information heatmap: a triangle, with the names down its long side."""

from collections.abc import Sequence

import numpy as np

from dashboard.analysis.relations import Relations, clearing, left_out
from dashboard.figures import theme
from dashboard.figures.theme import (
    INK,
    MUTED,
    SMALL,
    Figure,
    Size,
    escaped,
    figure,
    hover_text,
    message,
)
from dashboard.layout.labels import text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.counts import ratio
from dashboard.model.phrases import counted, share

ROW = 12.5
COPY = "≈"
MIN_TOP_OF_SCALE = 0.05
"""In bits: the darkest shade never stands for a weaker link."""
_MAX_WITH_NUMBERS = 8
"""Up to so many dimensions, each cell shows its value."""
# Most links are weak, so most of the range of shades goes to them.
SHADES = list(zip((0, 0.04, 0.15, 0.45, 1), theme.SHADES, strict=True))


def heatmap_chart(
    relations: Relations, shown: Sequence[int], axes: Sequence[str], size: Size
) -> Figure:
    if not relations.pairs.total and relations.names:
        return message("No rows to relate.", size)
    if len(shown) < 2:
        return message(
            "This needs two dimensions that vary, and aren't identifiers or free text.", size
        )
    names = [relations.names[i] for i in shown]
    count = len(shown)
    titles = [relations.pairs.dimensions[i].title for i in shown]
    information = relations.strengths
    cells = [[(a, b) if j < i else None for j, b in enumerate(shown)] for i, a in enumerate(shown)]
    values = [[cell and round(float(information[cell]), 6) for cell in row] for row in cells]
    if relations.clear:
        highest, copies = scale_of(relations, shown)
    else:
        highest = max(value or 0 for row in values for value in row)
        copies = []
    highest = max(MIN_TOP_OF_SCALE, highest)
    trace = {
        "type": "heatmap",
        "z": values,
        "hovertext": [[_tip(relations, *cell) if cell else "" for cell in row] for row in cells],
        "hoverinfo": "text",
        "hoverongaps": False,
        "xgap": 1,
        "ygap": 1,
        "zmin": 0,
        "zmax": highest,
        "colorscale": SHADES,
        "colorbar": {
            "orientation": "h",
            "thickness": 7,
            "len": 160,
            "lenmode": "pixels",
            "outlinewidth": 0,
            "tickvals": [0, highest],
            "ticktext": ["No link", f"Closest ({highest:.2f})"],
            "tickangle": 0,
            "tickfont": {"size": SMALL, "color": MUTED},
        }
        | {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "ypad": 2, "xpad": 38},
    }
    has_numbers = count <= _MAX_WITH_NUMBERS
    if has_numbers:
        trace |= {"texttemplate": "%{z:.2f}", "textfont": {"size": SMALL}}
    longest = min(size.width * 0.4, max(text_width(name, SMALL * 1.06) for name in titles[-3:]))
    cell = min(100, (size.width - longest - 10) / (count - 1))
    height = min(size.height, 56 * count)
    rooms = []
    for i in range(count):
        room = size.width - i * cell - 8
        is_beside_colour_bar = i * height / count < 40
        rooms.append(room - 170 if is_beside_colour_bar else room)
    unseen = relations.query.schema.titles_like(names)
    # A trace, since Plotly takes a few milliseconds for each annotation.
    labels = {
        "type": "scatter",
        "mode": "text",
        "x": [i - 0.5 + 3 / cell for i in range(count)],
        "y": list(range(count)),
        "text": [
            escaped(title) or " "
            for title in shorten_distinctly(titles, rooms, SMALL * 1.06, unseen)
        ],
        "textposition": "middle right",
        "textfont": {
            "size": SMALL,
            "color": INK,
            "weight": [700 if n in axes else 400 for n in names],
        },
        "hoverinfo": "skip",
    }
    mark_shift = 0.36 if has_numbers else 0.0
    marks = {
        "type": "scatter",
        "mode": "text",
        "x": [b - mark_shift for _, b in copies],
        "y": [a for a, _ in copies],
        "text": [COPY] * len(copies),
        "textfont": {"size": SMALL, "color": SHADES[0][1]},
        "hoverinfo": "skip",
    }
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        Size(size.width, height),
        [trace, labels, marks] if copies else [trace, labels],
        xaxis=hidden | {"range": [-0.5, size.width / cell - 0.5]},
        yaxis=hidden | {"range": [count - 0.5, -0.6]},
        meta={"gesture": "pair_axes", "names": names},
    )


def heatmap_notes(relations: Relations) -> list[str]:
    """Say what was done to the mutual information, and what is left out."""
    notes = [
        "Each link as it is, with chance in it and missing as a category (mutual information)."
    ]
    if relations.clear:
        notes = [clearing(relations)]
        _, copies = scale_of(relations, range(len(relations.names)))
        if copies:
            notes.append(f"{COPY} marks near-copies, which are off the scale.")
    return list(filter(None, [*notes, left_out(relations.query, relations)]))


def scale_of(relations: Relations, shown: Sequence[int]) -> tuple[float, list[tuple[int, int]]]:
    """The strongest link that is no near-copy, and the indices of those that go beyond it."""
    among = np.ix_(shown, shown)
    strengths = relations.links.strengths[among]
    copies = relations.links.copies[among]
    highest = float(strengths[~copies].max(initial=0))
    beyond = np.argwhere(np.tril(copies & (strengths > max(MIN_TOP_OF_SCALE, highest))))
    return highest, [(a, b) for a, b in beyond.tolist()]


def _tip(relations: Relations, a: int, b: int) -> str:
    title = f"{relations.names[b]} and {relations.names[a]}"
    strength = relations.strengths[a, b]
    measures = relations.links.measures if relations.clear else relations.measures
    settled = float(ratio(strength, measures.pair_entropies[b, a]))
    lines = [
        f"Knowing the second settles {share(settled)} of the first",
        f"Link: {strength:.3f} (mutual information, in bits)",
    ]
    if relations.clear:
        lines = lines if strength else ["No link beyond what chance gives"]
    if relations.clear and not relations.query.smallest_group:
        lines.append(f"From {counted(round(measures.pair_effective_n[a, b]), 'case')}")
    return hover_text(title, *lines)
