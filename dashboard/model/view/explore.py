"""The Explore tab's part of the view."""

from typing import Literal

from dashboard.model.frozen import Frozen
from dashboard.model.view.metric import Extreme, Mean

Style = Literal["flow", "tree", "bundled"]
MAX_AXES = 40


class RibbonMetric(Frozen):
    """A figure for each ribbon that doesn't add up, and so can't be its width."""

    column: str
    kind: Literal["mean", "min", "max"] = "mean"
    colours: bool = True

    @property
    def metric(self) -> Mean | Extreme:
        if self.kind == "mean":
            return Mean(column=self.column)
        return Extreme(kind=self.kind, column=self.column)

    @property
    def title(self) -> str:
        word = {"mean": "Mean", "min": "Lowest", "max": "Highest"}[self.kind]
        return f"{word} {self.column}"


class Look(Frozen):
    """How the ribbons are drawn."""

    style: Style = "flow"
    direction: Literal["auto", "across", "down"] = "auto"
    curved: bool = True
    labels: Literal["count", "share", "outcome", "name"] = "count"
    boxes: Literal["plain", "deviation", "share"] = "plain"
    """Whether category boxes are enlarged to hold histograms, and of which kind."""
    spacing: Literal["even", "entropy"] = "even"
