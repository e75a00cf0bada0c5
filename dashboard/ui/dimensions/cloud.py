"""The word cloud of dimensions, fitted to its room."""

import math
from collections.abc import Sequence

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import Variety
from dashboard.layout.labels import text_width
from dashboard.model.phrases import counted
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page
from dashboard.ui.panel import Gesture
from dashboard.ui.widgets import attributes

_HEIGHT = 400
_GROWTHS = (3.2, 2.0, 1.0)
"""The pixels by which a word grows when its categories double: the first that fits them all."""


def cloud(page: Page, listed: Sequence[Variety], whole: bool, click: Gesture) -> list[Component]:
    """Make a word for each dimension.

    Unless the cloud is `whole`, those of least variety that are no axes go until the rest fit.
    """
    growth = next((g for g in _GROWTHS if _height(page, listed, g) <= _HEIGHT), _GROWTHS[-1])
    richest = max((variety.entropy for variety in listed), default=0) or 1
    shown = list(listed)
    ranked = sorted(listed, key=lambda variety: (variety.name in page.view.axes, variety.entropy))
    for dullest in [] if whole else ranked[:-1]:
        if _height(page, shown, growth) <= _HEIGHT:
            break
        shown = [variety for variety in shown if variety is not dullest]
    return [_word(page, variety, _size(variety, growth), richest, click) for variety in shown]


def _size(variety: Variety, growth: float) -> float:
    return 11 + growth * math.log2(min(32, max(1, variety.categories)))


def _height(page: Page, listed: Sequence[Variety], growth: float) -> float:
    """Estimate the height of the words, as assets/dimensions.css sets them."""
    room = page.viewport.chart(0, share=3 / 5, gaps=20).width
    lines: list[float] = []
    used = math.inf
    for variety in listed:
        size = _size(variety, growth)
        width = text_width(page.schema.title(variety.name), size) + 20
        if used + width > room:
            lines.append(0)
            used = 0
        lines[-1] = max(lines[-1], 1.15 * size + 22)
        used += width
        if sum(lines) > _HEIGHT:
            break
    return sum(lines)


def _word(page: Page, variety: Variety, size: float, richest: float, click: Gesture) -> Component:
    heights = 100 - 92 * variety.shares / variety.shares.max(initial=1e-300)
    heights = np.repeat(heights, 2) if len(heights) == 1 else heights
    line = zip(np.linspace(0, 100, len(heights)), heights, strict=True)
    outline = ", ".join(["0 100%", *(f"{x:.0f}% {y:.0f}%" for x, y in line), "100% 100%"])
    style = {"fontSize": size, "--saturation": f"{100 * variety.entropy / richest:.0f}%"}
    parts = [
        html.Span(page.schema.title(variety.name), className="name"),
        html.Span(className="spark", style={"clipPath": f"polygon({outline})"}),
    ]
    count = counted(variety.categories, "category", "categories")
    about = f"{variety.name}: {count}, variety {variety.entropy:.2f}"
    marked = attributes(data_axis=str(variety.name in page.view.axes).lower())
    return button(parts, does(click, axis=variety.name), "word", style=style, title=about, **marked)
