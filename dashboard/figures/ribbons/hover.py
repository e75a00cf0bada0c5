"""Tooltips that Plotly shows by itself, for Tree and Bundled outside the page."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dashboard.figures.ribbons.sets import course
from dashboard.figures.theme import hover_text

_STEP = 12
"""The pixels between a bar's unseen marks."""
_WIDEST = 24
"""The most pixels across a ribbon's unseen mark."""
_MAX_RIBBONS = 1500
_MANY_RIBBONS = 300
_Mark = tuple[float, float, float, str]


def hover_trace(meta: dict[str, Any]) -> dict[str, Any]:
    """Unseen marks on the bars and ribbons that `meta` describes."""
    depth, along, sizes, texts = zip(*_on_ribbons(meta), *_on_bars(meta), strict=True)
    x, y = (along, depth) if meta["down"] else (depth, along)
    marks = {"mode": "markers", "marker": {"size": sizes, "opacity": 0}, "showlegend": False}
    return {"type": "scatter", "x": x, "y": y, "hovertext": texts, "hoverinfo": "text"} | marks


def _named(dimension: dict[str, Any], code: int) -> str:
    return f"{dimension['name']}: {dimension['categories'][code]['label']}"


def _on_bars(meta: dict[str, Any]) -> Iterator[_Mark]:
    for dimension, depth, bars in zip(
        meta["dimensions"], meta["positions"], meta["bars"], strict=False
    ):
        for code, (start, length) in enumerate(bars):
            text = hover_text(_named(dimension, code), *dimension["categories"][code]["tip"])
            count = 1 + int(length // _STEP)
            for i in range(count):
                yield depth, start + length * (i + 0.5) / count, _STEP, text


def _on_ribbons(meta: dict[str, Any]) -> Iterator[_Mark]:
    ribbons = meta["ribbons"][:_MAX_RIBBONS]
    steps = np.linspace(0.1, 0.9, 9 if len(ribbons) < _MANY_RIBBONS else 3)
    forwards, sideways_steps = course(steps) if meta["curved"] else (steps, steps)
    for ribbon in ribbons:
        path = zip(meta["dimensions"], ribbon["path"], strict=True)
        text = hover_text(
            ", ".join(_named(d, code) for d, code in path if code >= 0), *ribbon["tip"]
        )
        source, target, width = ribbon["at"]
        gap = ribbon["gap"]
        near, far = meta["positions"][gap : gap + 2]
        count = 1 + int(width // (2 * _WIDEST))
        for forward, sideways in zip(forwards, sideways_steps, strict=True):
            for i in range(count):
                along = source + (target - source) * sideways + width * (i + 0.5) / count
                yield near + (far - near) * forward, along, min(width, _WIDEST), text
