"""The room that a legend above a chart takes."""

import math
from collections.abc import Sequence

from dashboard.layout.labels import text_width

LINE = 19
_SYMBOL_WIDTH = 45


def further_legend_lines(names: Sequence[str], font_size: float, width: float) -> int:
    """Count the lines after the first. Plotly wraps a legend into columns of equal width."""
    widths = [text_width(name, font_size) + _SYMBOL_WIDTH for name in names]
    if sum(widths) <= width:
        return 0
    return math.ceil(len(widths) / max(1, int(width // max(widths)))) - 1
