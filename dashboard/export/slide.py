"""A chart as a picture that stands by itself: with a title, its filters and a legend."""

import textwrap

from dashboard.analysis.explore.scene import Scene
from dashboard.analysis.profiles.profile import Profile
from dashboard.export.downloads import coverage
from dashboard.figures.profiles.chart import profile_chart
from dashboard.figures.ribbons.chart import ribbon_chart
from dashboard.figures.ribbons.hover import hover_trace
from dashboard.figures.ribbons.paint import Legend
from dashboard.figures.theme import MUTED, PAPER, TEXT, Figure, Size, escaped, note
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.phrases import selection_phrase
from dashboard.query.query import Query

_SIZE = Size(1160, 560)
_MARGIN, _LINE = 20, 18


def slide(name: str, query: Query, scene: Scene, hover: bool = False) -> Figure:
    """With `hover`, it has tooltips without the page's scripts."""
    figure, legend = ribbon_chart(scene, _SIZE)
    if hover and "bars" in (meta := figure["layout"].get("meta") or {}):
        figure["data"].append(hover_trace(meta))
        figure["layout"] |= {"hovermode": "closest", "hoverdistance": 30}
    for trace in (each for each in figure["data"] if hover and each["type"] == "parcats"):
        trace["hoverinfo"] = "count+probability"
    view = query.view
    selected = [f"Selected: {selection_phrase(view, query.schema)}"] * bool(view.selection)
    return _framed(figure, legend, name, [*coverage(query), *selected, *scene.notes])


def profile_slide(name: str, profile: Profile) -> Figure:
    figure, legend = profile_chart(profile, _SIZE)
    return _framed(figure, legend, name, [*coverage(profile.query), *profile.notes])


def card_slide(name: str, query: Query, title: str, remark: str, figure: Figure) -> Figure:
    return _framed(figure, Legend(), title, [name, *coverage(query), *[remark] * bool(remark)])


def _framed(figure: Figure, legend: Legend, name: str, notes: list[str]) -> Figure:
    layout, about = figure["layout"], " · ".join(notes)
    lines = [escaped(line) for line in textwrap.wrap(about, 170)]
    lines = [f'<span style="color:{MUTED}">{line}</span>' for line in lines] + _legend_lines(legend)
    top, margin = _MARGIN + 30 + _LINE * len(lines), layout["margin"]
    corner = {"xanchor": "left", "yanchor": "top", "xshift": -margin["l"], "align": "left"}
    title = escaped(shortened(name, _SIZE.width, 19))
    headings = [
        note(
            title, 0, 1, font={"size": 18, "weight": 600}, yshift=margin["t"] + top - 14, **corner
        ),
        *(
            note(line, 0, 1, yshift=margin["t"] + top - 42 - i * _LINE, **corner)
            for i, line in enumerate(lines)
        ),
    ]
    padded = {side: size + (top if side == "t" else _MARGIN) for side, size in margin.items()}
    framed = {
        "width": layout["width"] + 2 * _MARGIN,
        "height": layout["height"] + top + _MARGIN,
        "margin": padded,
        "paper_bgcolor": PAPER,
        "annotations": [*layout.get("annotations", ()), *headings],
        "meta": None,
    }
    if layout.get("legend", {}).get("yref") == "container":
        framed["legend"] = layout["legend"] | {"y": 1 - top / framed["height"]}
    return figure | {"layout": layout | framed}


def _legend_lines(legend: Legend) -> list[str]:
    title = shortened(legend.title, 400, TEXT)
    lines, used = [f"<b>{escaped(title)}</b>"] if title else [], text_width(title, TEXT * 1.1)
    labels = shorten_distinctly([swatch.label for swatch in legend.swatches], 260, TEXT)
    for swatch, label in zip(legend.swatches, labels, strict=True):
        width = text_width(label, TEXT) + 12 * len(swatch.colours) + 16
        if used + width > _SIZE.width:
            lines.append("")
            used = 0
        patches = "".join(f'<span style="color:{colour}">■</span>' for colour in swatch.colours)
        lines[-1] += f"\u2003{patches} {escaped(label)}"
        used += width
    return lines
