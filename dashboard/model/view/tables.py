"""The Tables tab's part of the view."""

from collections.abc import Callable
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import distinct

MAX_BANNERS = 8
MAX_NET_STEPS = 100
CellContent = Literal["column", "count", "row", "total", "index", "four", "outcome"]
_Names = Annotated[tuple[str, ...], AfterValidator(distinct)]


class Tables(Frozen):
    rows: _Names | None = None
    """None stands for those that the rest of the view suggests, here and in `columns`."""
    all_rows: bool = False
    columns: Annotated[_Names, Field(max_length=MAX_BANNERS)] | None = None
    segments: bool = True
    """Whether the view's own segments are columns."""
    cells: CellContent | None = None
    corrected: bool = True
    """Whether the letters allow for the number of comparisons."""
    top: int | None = Field(default=None, ge=1, le=MAX_NET_STEPS)
    """The steps of a scale in a net. None is two, where the scale has room for that."""
    items_in_full: bool = False
    """Whether a grid's items follow it, each with all of its answers."""
    charted: str = ""
    """An item of the grid that has the chart."""
    opens: Literal["explore", "records"] = "explore"
    """Where a click on a cell leads."""

    def renamed(self, name: Callable[[str], str | None]) -> Self:
        """Rename the columns, and drop those for which `name` gives None."""
        rows, columns = (
            names and tuple(filter(None, map(name, names))) for names in (self.rows, self.columns)
        )
        charted = self.charted and name(self.charted)
        return self.but(rows=rows, columns=columns, charted=charted or "")
