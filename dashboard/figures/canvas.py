"""Draws shapes and text as Plotly traces, in pixels, for a chart that may run either way."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.figures.theme import Figure, Size, escaped, figure
from dashboard.model.counts import Floats


@dataclass
class Canvas:
    """`depth` runs from the first axis to the last, and `along` runs along an axis."""

    size: Size
    down: bool
    traces: list[dict[str, Any]] = field(default_factory=list)

    def polygons(self, depth: Floats, along: Floats, fill: str, outline: str | None = None) -> None:
        """One trace, with a polygon for each row of the arrays."""
        if len(depth):
            gap = np.full((len(depth), 1), np.nan)
            closed = (np.hstack([values, values[:, :1], gap]).ravel() for values in (depth, along))
            line = {"width": 0.5 if outline else 0, "color": outline or fill, "simplify": False}
            self._add(*closed, mode="lines", fill="toself", fillcolor=fill, line=line)

    def boxes(
        self, near: Any, far: Any, starts: Any, ends: Any, fill: str, outline: str | None = None
    ) -> None:
        near, far, starts, ends = np.broadcast_arrays(*np.atleast_1d(near, far, starts, ends))
        depth = np.column_stack([near, far, far, near])
        along = np.column_stack([starts, starts, ends, ends])
        self.polygons(depth, along, fill, outline)

    def curve(self, depth: Floats, along: Floats, colour: str) -> None:
        line = {"color": colour, "width": 1.2}
        self._add(
            depth, along, mode="lines+markers", line=line, marker={"color": colour, "size": 5}
        )

    def lines(self, depth: Floats, along: Floats, colour: str, width: float, **line: str) -> None:
        """One trace, with a line through `depth` for each row of `along`."""
        if len(along):
            gap = np.full((len(along), 1), np.nan)
            points = (np.hstack([v, gap]).ravel() for v in np.broadcast_arrays(depth, along))
            style = {"color": colour, "width": width, "simplify": False, **line}
            self._add(*points, mode="lines", line=style)

    def markers(self, depth: float, along: Floats, **marker: Any) -> None:
        if len(along):
            self._add(np.full(len(along), depth), along, mode="markers", marker=marker)

    def texts(self, depth: Any, along: Any, texts: Sequence[str], anchor: str, **font: Any) -> None:
        """Write texts. `anchor` is where each lies from its point, as in "middle right"."""
        depth, along, _ = np.broadcast_arrays(depth, along, np.zeros(len(texts)))
        # Plotly would never again draw a text in the place of an empty one.
        shown = [escaped(text) or " " for text in texts]
        self._add(depth, along, mode="text", text=shown, textposition=anchor, textfont=font)

    def finished(self, meta: dict[str, Any]) -> Figure:
        hidden = {"visible": False, "fixedrange": True}
        return figure(
            self.size,
            self.traces,
            xaxis=hidden | {"range": [0, self.size.width]},
            yaxis=hidden | {"range": [self.size.height, 0]},
            hovermode=False,
            meta=meta,
        )

    def _add(self, depth: Floats, along: Floats, **trace: Any) -> None:
        x, y = (along, depth) if self.down else (depth, along)
        self.traces.append({"type": "scatter", "x": _packed(x), "y": _packed(y)} | trace)


def _packed(values: Floats) -> dict[str, str]:
    return {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}
