"""Chooses the values at which a number may be cut: round ones, near each percentile."""

import numpy as np

from dashboard.model.counts import Floats

_TAIL = np.array([0.001, 0.002, 0.005])
_SHARES = np.concatenate([_TAIL, np.arange(1, 100) / 100, 1 - _TAIL[::-1]])


def round_edges(values: Floats, sizes: Floats) -> dict[int, float]:
    """Choose about a hundred of the sorted `values`, and give them by their indices."""
    texts = [f"{value:.11e}" for value in values]
    digits = [len(text.partition("e")[0].strip("-0.").replace(".", "")) for text in texts]
    share_below = ((sizes.cumsum() - sizes) / sizes.sum()).round(9)
    percentiles = np.searchsorted(_SHARES, share_below, "right")
    edges = {}
    # The lowest value is no edge, since nothing lies below it.
    for run in np.split(np.arange(1, len(values)), np.flatnonzero(np.diff(percentiles[1:])) + 1):
        if len(run):
            roundest = min(run.tolist(), key=lambda i: (digits[i], -sizes[i].round(6)))
            edges[roundest] = float(texts[roundest])
    return edges
