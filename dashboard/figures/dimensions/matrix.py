"""The full matrix of a measure, and the scatter plot of one of its pairs."""

import numpy as np

from dashboard.analysis.dimensions.overview import MEASURES, matrix
from dashboard.analysis.relations import Relations
from dashboard.analysis.tables.two_way import TwoWay
from dashboard.figures.explore.heatmap import MIN_TOP_OF_SCALE, SHADES, scale_of
from dashboard.figures.theme import (
    MUTED,
    PLAIN_COLOUR,
    RULE,
    SMALL,
    TEXT,
    Figure,
    Size,
    escaped,
    figure,
    hover_text,
    message,
)
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.phrases import amount, share
from dashboard.model.view import MatrixMeasure

SMALLEST_CELL = 9
_LABELS = 150
_MIN_CELL_WITH_NUMBER = 30


def matrix_chart(
    relations: Relations, shown: list[int], measure: MatrixMeasure, size: Size
) -> Figure:
    if len(shown) < 2 or not relations.pairs.total:
        return message("This needs two dimensions, and some rows.", size)
    names = [relations.names[i] for i in shown]
    count = len(shown)
    titles = [relations.pairs.dimensions[i].title for i in shown]
    room = min(_LABELS, max(text_width(title[:60], SMALL) for title in titles))
    cell = min(48, (size.width - room - 10) / count)
    font = min(SMALL, cell)
    values = matrix(relations, measure)[shown][:, shown].round(4)
    cells = [
        [None if i == j else v for j, v in enumerate(row)] for i, row in enumerate(values.tolist())
    ]
    highest = max(0.01, values[~np.eye(count, dtype=bool)].max())
    if measure == "clear":
        highest = max(MIN_TOP_OF_SCALE, scale_of(relations, shown)[0])
    # The axes' own values serve as tooltips, where a text for each cell would be megabytes.
    keys = [hover_text(name) for name in names]
    link = "if you know" if MEASURES[measure].directed else "and"
    trace = {
        "type": "heatmap",
        "x": keys,
        "y": keys,
        "z": cells,
        "zmin": 0,
        "zmax": highest,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [SHADES[0], [0.5, SHADES[2][1]], SHADES[-1]]
        if measure == "joint"
        else SHADES,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}<br>{link} %{{x}}<br>%{{z:.3f}}<extra></extra>",
        "colorbar": {"orientation": "h", "thickness": 7, "len": 200, "lenmode": "pixels"}
        | {"outlinewidth": 0, "y": 0, "yanchor": "top", "nticks": 5, "tickfont": {"size": SMALL}},
    }
    if cell >= _MIN_CELL_WITH_NUMBER:
        trace |= {"texttemplate": "%{z:.2f}", "textfont": {"size": SMALL}}
    axis = {
        "type": "category",
        "tickvals": list(range(count)),
        "ticktext": [escaped(title) for title in shorten_distinctly(titles, room, font)],
        "tickfont": {"size": font},
        "showgrid": False,
        "fixedrange": True,
    }
    side = room + 8
    return figure(
        Size(side + cell * count + 2, side + cell * count + 44),
        [trace],
        margin={"l": side, "t": side, "r": 2, "b": 44},
        xaxis=axis | {"side": "top", "tickangle": -90},
        yaxis=axis | {"autorange": "reversed"},
        meta={"gesture": "show_pair", "names": names},
    )


def scatter_chart(table: TwoWay, size: Size) -> Figure:
    """A mark for each combination that occurs, with an area in proportion to its count."""
    if not table.sizes.any():
        return message("No rows match these filters.", size)
    rows, columns = np.nonzero(table.sizes)
    sizes = table.sizes[rows, columns]
    total = table.sizes.sum()
    down, across = (
        shorten_distinctly([c.label for c in d.categories], 130, SMALL)
        for d in (table.rows, table.columns)
    )
    left, wide = (max(text_width(text, SMALL) for text in texts) for texts in (down, across))
    step = (size.width - left - 34) / len(across)
    bottom = 40 if wide < step - 4 else wide + 30
    height = max(size.height, bottom + 13 * len(down))
    diameter = min(56, step, (height - bottom) / len(down)) * 0.95
    tips = [
        hover_text(
            f"{table.rows.categories[i].label} and {table.columns.categories[j].label}",
            f"{amount(count)}, {share(count, total)} of all",
        )
        for i, j, count in zip(rows, columns, sizes, strict=True)
    ]
    marks = np.maximum(3, diameter * np.sqrt(sizes / sizes.max()))
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": columns.tolist(),
        "y": rows.tolist(),
        "marker": {"size": marks.tolist(), "color": PLAIN_COLOUR, "opacity": 0.9},
        "hovertext": tips,
        "hoverinfo": "text",
    }

    def axis(name: str, labels: list[str], room: float) -> dict[str, object]:
        title = {
            "text": escaped(shortened(name, room, TEXT * 1.06)),
            "font": {"size": TEXT, "weight": 600},
        }
        ticks = {"tickvals": list(range(len(labels))), "ticktext": [escaped(t) for t in labels]}
        lines = {"gridcolor": RULE, "zeroline": False, "fixedrange": True, "automargin": True}
        return (
            ticks
            | lines
            | {"title": title | {"standoff": 6}, "tickfont": {"size": SMALL, "color": MUTED}}
        )

    return figure(
        Size(size.width, height),
        [trace],
        margin={"l": left + 30, "r": 4, "t": 4, "b": bottom},
        xaxis=axis(table.columns.title, across, size.width - left - 40)
        | {"range": [-0.5, len(across) - 0.5], "tickangle": 0 if bottom == 40 else -90},
        yaxis=axis(table.rows.title, down, height - bottom) | {"range": [len(down) - 0.5, -0.5]},
        hovermode="closest",
    )
