"""The Dimensions tab's part of the view."""

from collections.abc import Callable
from typing import Literal, Self

from dashboard.model.frozen import Frozen

MatrixMeasure = Literal["clear", "information", "joint", "normalised", "theil", "cramer", "lambda"]


class Overview(Frozen):
    """The choices on the Dimensions tab. A name that the data lacks is passed over."""

    measure: MatrixMeasure = "information"
    clustered: bool = False
    pair: tuple[str, str] | None = None
    outcome: str | None = None
    """Older links chose one for the telltale signs alone."""

    def renamed(self, rename: Callable[[str], str]) -> Self:
        return self.but(
            pair=self.pair and tuple(map(rename, self.pair)),
            outcome=self.outcome and rename(self.outcome),
        )
