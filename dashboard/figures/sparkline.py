"""A trend the size of a word, as a picture that needs no script."""

from urllib.parse import quote

import numpy as np

from dashboard.analysis.compare.change.trend import Trend
from dashboard.figures.compare.trend import UNUSUAL_COLOUR
from dashboard.figures.theme import PLAIN_COLOUR

WIDTH = 104
HEIGHT = 36
_PADDING = 4
_MAX_PERIODS = 36
_MIN_PERIODS = 3


def sparkline(trend: Trend, last: int) -> str:
    """Draw the whole periods up to the one at the index `last`, as the address of an SVG.

    Its colours suit both themes. A series that is too short for a line gives "".
    """
    shown = slice(max(0, last + 1 - _MAX_PERIODS), last + 1)
    is_partial = [step.partial for step in trend.steps]
    values = np.where(is_partial, np.nan, trend.whole.values)[shown]
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < _MIN_PERIODS:
        return ""
    # With the expected range in the scale, a series that only scatters looks calm.
    band = trend.whole.band
    scaled = np.hstack([values, band.low[shown], band.high[shown]])
    low, high = np.nanmin(scaled), np.nanmax(scaled)
    heights = (values - low) / (high - low) if high > low else np.full(len(values), 0.5)
    x = np.linspace(_PADDING, WIDTH - _PADDING, len(values))
    y = HEIGHT - _PADDING - heights * (HEIGHT - 2 * _PADDING)
    path = "".join(f"{'L' if i - 1 in known else 'M'}{x[i]:.1f} {y[i]:.1f}" for i in known)
    end = known[-1]
    dot_colour = UNUSUAL_COLOUR if trend.whole.unusual[shown][end] else PLAIN_COLOUR
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}">'
        f'<path d="{path}" fill="none" stroke="{PLAIN_COLOUR}" stroke-width="1.6"/>'
        f'<circle cx="{x[end]:.1f}" cy="{y[end]:.1f}" r="3" fill="{dot_colour}"/></svg>'
    )
    return f"data:image/svg+xml,{quote(svg)}"
