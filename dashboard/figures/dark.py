"""The dark theme of figures and legends. They are drawn light, and their colours swapped here."""

import re
from typing import Any

from dashboard.figures import theme

_SWAPS = {
    theme.INK: "#e4e9ee",
    theme.MUTED: "#a3afba",
    theme.RULE: "#36424e",
    theme.PAPER: "#1b232c",
    theme.BOX_COLOUR: "#252f3a",
    theme.ACCENT: "#6db8ee",
    theme.ABSENT_COLOUR: "#566270",
    theme.MORE_COLOUR: "#aebfd3",
    theme.LESS_COLOUR: "#66788c",
    **dict(zip(theme.SHADES, ("#232d38", "#27435c", "#326c9c", "#5ba3dc", "#cfe9ff"), strict=True)),
    # The colours of categories, segments and rows that would sink into a dark ground.
    "#0072b2": "#2f8fd0",
    "#332288": "#8573e6",
    "#882255": "#c4508a",
    "#117733": "#2fa35a",
    "#661100": "#b5523c",
    "#225555": "#4d9191",
    "#4b3a9c": "#8f7ee6",
    "#404a87": "#5763b0",
    "#472a72": "#7a52b8",
    "#c2185b": "#f0629a",
    "#6a3fc1": "#a989f0",
    "#8a5a00": "#d9a441",
    "#00695c": "#4dc2b2",
    "#3d5a80": "#8fb0dc",
}
_SWAPS |= {theme.translucent(a, 1)[:-2]: theme.translucent(b, 1)[:-2] for a, b in _SWAPS.items()}
_COLOUR = re.compile("|".join(map(re.escape, _SWAPS)))
# Only under these names, so that a label that looks like a colour stays as it is.
_NAMES = ("color", "colours", "colorscale", "shadow", "background")


def darkened(value: Any, is_colour: bool = False) -> Any:
    """A copy of plain JSON data."""
    if isinstance(value, dict):
        return {name: darkened(part, name.endswith(_NAMES)) for name, part in value.items()}
    if isinstance(value, list):
        return [darkened(part, is_colour) for part in value]
    return (
        _COLOUR.sub(lambda m: _SWAPS[m[0]], value)
        if is_colour and isinstance(value, str)
        else value
    )
