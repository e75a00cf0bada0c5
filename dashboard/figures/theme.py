"""What all figures share: colours, type, and the escaping of users' text."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.model.dimensions.dimension import ABSENT_HUE, Category

Figure = dict[str, Any]
"""A Plotly figure as plain data. Building it through plotly.py's classes takes far longer."""

# Okabe and Ito's colours for colour-blind readers, and then Paul Tol's.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#d4c430",
    "#332288", "#882255", "#44aa99", "#999933", "#aa4499", "#117733", "#cc6677",
    "#88ccee", "#661100", "#6699cc", "#ddcc77", "#ee8866", "#225555",
)  # fmt: skip
RAMP = (
    "#f2d64b", "#b5d04f", "#7ac56b", "#45b386", "#2b9b92",
    "#2c8193", "#35668e", "#404a87", "#472a72",
)  # fmt: skip
# The two sides of a rating scale, each from its middle outward.
_LOW_STEPS = ("#f7d9bb", "#f0b27c", "#e08a3c", "#c25f0e", "#8f4000")
_HIGH_STEPS = ("#cbe1f1", "#93c1e2", "#4f9acd", "#1a6faf", "#0b4a7d")
_MIDDLE_STEP = "#d5d9dd"
_TEXT_ON_LIGHT = "#111111"
_TEXT_ON_DARK = "#fefefe"
_OFF_SCALE = ("#cc79a7", "#999933", "#009e73", "#882255")
# None is a category's colour, since the two stand side by side.
SEGMENT_COLOURS = ("#5b45b0", "#2fb5a8", "#a3245f", "#8a9a2b", "#7f9cf0", "#f2977a")
MISSING_COLOUR = "#9aa0a6"
OTHER_COLOUR = "#c2b59b"
PLAIN_COLOUR = "#5f87ab"
ABSENT_COLOUR = "#c5ccd6"
MORE_COLOUR = "#44566c"
LESS_COLOUR = "#9fadbd"
ABOVE_TINT = "#dfeef8"
BELOW_TINT = "#fcece0"
ACCENT = "#0b66a3"
BRUSH_COLOUR = "#ffd54a"
BOX_COLOUR = "#f4f6f8"
SHADES = ("#f1f5f9", "#d3e4f2", "#8fbbdc", "#3c80b5", "#0b3a63")
INK = "#1f2933"
MUTED = "#5c6873"
RULE = "#d9dee3"
PAPER = "#ffffff"
FONT = '"Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'
TEXT = 12
SMALL = 11
TITLE = 13
NARROW = 420
"""A chart of less than this width is on a phone."""
HALO = ", ".join(f"{x}px {y}px 1px {PAPER}" for x in (-1, 0, 1) for y in (-1, 0, 1))

CONFIG = {"displayModeBar": False, "showSendToCloud": False, "displaylogo": False}

_TOOLTIP_CHARACTERS = 55
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


@dataclass(frozen=True)
class Size:
    width: float
    height: float


def escaped(text: str) -> str:
    """Escape the tags, entities, `%{…}` templates and `$…$` formulas that Plotly would read."""
    return text.translate(_ESCAPES)


def colour_of(category: Category) -> str:
    if category.hue == ABSENT_HUE:
        return ABSENT_COLOUR
    if step := category.step:
        if step.index is None:
            return _OFF_SCALE[category.hue % len(_OFF_SCALE)]
        fill, _ = step_colours(step.count)[step.index]
        return fill
    role_colours = {"missing": MISSING_COLOUR, "other": OTHER_COLOUR}
    return role_colours.get(category.role) or PALETTE[category.hue % len(PALETTE)]


def step_colours(count: int) -> list[tuple[str, str]]:
    """For each step of a scale, its colour and that of text on it. They diverge from the middle."""
    picks = np.linspace(1, 3, count // 2) if count < 8 else np.linspace(0, 4, count // 2)
    shades = [round(pick) for pick in picks]
    low, high = (
        [(side[i], _TEXT_ON_DARK if i > 2 else _TEXT_ON_LIGHT) for i in shades]
        for side in (_LOW_STEPS, _HIGH_STEPS)
    )
    middle = [(_MIDDLE_STEP, _TEXT_ON_LIGHT)] if count % 2 else []
    return [*reversed(low), *middle, *high]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"


def figure(size: Size, traces: list[dict[str, Any]], **layout: Any) -> Figure:
    hidden = {"visible": False, "fixedrange": True}
    base = {
        "width": size.width,
        "height": size.height,
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "font": {"family": FONT, "size": TEXT, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "showlegend": False,
        "dragmode": False,
        "hoverlabel": {
            "bgcolor": INK,
            "bordercolor": INK,
            "align": "left",
            "font": {"family": FONT, "size": TEXT, "color": PAPER},
        },
        "xaxis": hidden,
        "yaxis": hidden,
    }
    return {"data": traces, "layout": base | layout}


def note(text: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    """An annotation, placed in fractions of the plot unless `more` says otherwise."""
    return {
        "text": text,
        "x": x,
        "y": y,
        "xref": "paper",
        "yref": "paper",
        "showarrow": False,
    } | more


def message(text: str, size: Size) -> Figure:
    """A figure that only says why there is nothing to draw."""
    lines = "<br>".join(map(escaped, textwrap.wrap(text, max(20, int(size.width / 8)))))
    return figure(size, [], annotations=[note(lines, 0.5, 0.5, font={"size": 14, "color": MUTED})])


def hover_text(title: str, *lines: str) -> str:
    """A tooltip for Plotly, which wraps no lines by itself."""
    return "<br>".join([f"<b>{_wrapped(title)}</b>", *map(_wrapped, lines)])


def _wrapped(text: str) -> str:
    is_long = len(text) > _TOOLTIP_CHARACTERS
    lines = textwrap.wrap(text, _TOOLTIP_CHARACTERS) if is_long else [text]
    return "<br>".join(map(escaped, lines))
