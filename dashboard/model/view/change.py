"""The part of the view that asks what changed."""

from collections.abc import Callable
from typing import Literal, Self

from pydantic import NonNegativeInt

from dashboard.model.frozen import Frozen

TrendUnit = Literal["day", "week", "month", "quarter", "year"]
YEAR_BEFORE = "a year before"
PERIOD_BEFORE = "the period before"


class Change(Frozen):
    over: str | None = None
    """None stands for the likeliest column, here and in `unit` for the most fitting one."""
    unit: TrendUnit | None = None
    by: str | None = None
    by_segments: bool = False
    after: str = ""
    """A period's key or a rolling one. Without any, it is the last whole period."""
    before: str = ""
    """A key as for `after`, YEAR_BEFORE or PERIOD_BEFORE. Without any, `by_season` decides."""
    by_season: bool = False
    """Whether a seasonal series is set against its last season, and not the period before."""
    sides: tuple[NonNegativeInt, NonNegativeInt] | None = None
    """The indices of two segments that stand in for the periods."""
    dimension: str | None = None
    """The dimension of the waterfall, if not the one that tells the story."""

    def renamed(self, name: Callable[[str], str | None]) -> Self:
        """Rename the columns, and drop those for which `name` gives None."""
        over, by, dimension = (
            column and name(column) for column in (self.over, self.by, self.dimension)
        )
        lost = {"after": "", "before": "", "unit": None} if self.over and not over else {}
        return self.but(over=over, by=by, dimension=dimension, **lost)
