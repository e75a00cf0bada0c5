"""The Dimensions tab's part of the view."""

from typing import Literal

from dashboard.model.frozen import Frozen

MatrixMeasure = Literal["clear", "information", "joint", "normalised", "theil", "cramer", "lambda"]


class Overview(Frozen):
    """The choices on the Dimensions tab. A name that the data lacks is passed over."""

    measure: MatrixMeasure = "information"
    clustered: bool = False
    pair: tuple[str, str] | None = None
    outcome: str | None = None
    """Older links chose one for the telltale signs alone."""
