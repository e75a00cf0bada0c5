"""A chart as a picture that stands by itself: with a title, its filters and a legend."""

import textwrap

from dashboard.cards.card import Card, Picture
from dashboard.cards.explore import RibbonsCard
from dashboard.export.coverage import coverage
from dashboard.figures.ribbons.hover import hover_trace
from dashboard.figures.ribbons.paint import Legend
from dashboard.figures.theme import MUTED, PAPER, TEXT, Figure, escaped, note
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.errors import UserError

_WIDTH = Card.export_size.width
_MARGIN = 20
_LINE = 18
_CHARACTERS_IN_LINE = 170


def framed_card(name: str, card: Card, hover: bool = False) -> Figure:
    """Draw a card of the dataset `name`. With `hover`, ribbons bring their own tooltips."""
    picture = card.picture(card.export_size)
    if picture.figure is None:
        raise UserError(" ".join(picture.notes) or f"There is no chart of {card.noun}.")
    figure = with_hover(picture.figure) if hover else picture.figure
    about = coverage(card.query, with_selection=isinstance(card, RibbonsCard))
    if not picture.title:
        return _framed(figure, picture.legend, name, [*about, *picture.notes])
    remarks = filter(None, [" ".join(picture.notes)])
    return _framed(figure, picture.legend, picture.title, [name, *about, *remarks])


def with_legend(picture: Picture, figure: Figure) -> Figure:
    """Put a picture's title and its legend on its `figure`."""
    return _framed(figure, picture.legend, picture.title, [])


def with_hover(figure: Figure) -> Figure:
    """Give ribbons the tooltips that they get from a script on the page."""
    meta = figure["layout"].get("meta") or {}
    if "bars" in meta:
        figure["data"].append(hover_trace(meta))
        figure["layout"] |= {"hovermode": "closest", "hoverdistance": 30}
    for trace in figure["data"]:
        if trace["type"] == "parcats":
            trace["hoverinfo"] = "count+probability"
    return figure


def _framed(figure: Figure, legend: Legend, name: str, notes: list[str]) -> Figure:
    layout, about = figure["layout"], " · ".join(notes)
    lines = [escaped(line) for line in textwrap.wrap(about, _CHARACTERS_IN_LINE)]
    lines = [f'<span style="color:{MUTED}">{line}</span>' for line in lines] + _legend_lines(legend)
    top, margin = _MARGIN + 30 + _LINE * len(lines), layout["margin"]
    corner = {"xanchor": "left", "yanchor": "top", "xshift": -margin["l"], "align": "left"}
    title = escaped(shortened(name, _WIDTH, 19))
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
        if used + width > _WIDTH:
            lines.append("")
            used = 0
        patches = "".join(f'<span style="color:{colour}">■</span>' for colour in swatch.colours)
        lines[-1] += f"\u2003{patches} {escaped(label)}"
        used += width
    return lines
