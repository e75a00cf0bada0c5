"""The view itself, which holds the parts."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field

from dashboard.model.frozen import Frozen
from dashboard.model.schema import Measure
from dashboard.model.view.change import Change
from dashboard.model.view.compare import MAX_SEGMENTS, Segment
from dashboard.model.view.dimensions import Overview
from dashboard.model.view.explore import MAX_AXES, Look, Statistic
from dashboard.model.view.outcome import Base, Outcome
from dashboard.model.view.profiles import (
    MAX_ROLLUPS,
    Profiles,
    Rollup,
)
from dashboard.model.view.rules import Rule, distinct
from dashboard.model.view.shapes import (
    MAX_CASES,
    MAX_COMPOSED,
    Composed,
    Shape,
)
from dashboard.model.view.tables import Tables
from dashboard.model.view.targets import Raking

Tab = Literal["explore", "compare", "tables", "dimensions", "profiles", "records"]
Question = Literal["segments", "drivers", "change"]


class View(Frozen):
    dataset: str
    tab: Tab = "explore"
    axes: Annotated[tuple[str, ...], Field(max_length=MAX_AXES), AfterValidator(distinct)] = ()
    colour: str | None = None
    measure: Measure | None = None
    raking: Raking | None = None
    statistic: Statistic | None = None
    filters: Rule = ()
    without: tuple[Annotated[Rule, Field(min_length=1)], ...] = ()
    """Excluded ribbons: the rows that meet any of these rules are left out."""
    slicers: Annotated[tuple[str, ...], AfterValidator(distinct)] | None = None
    """The dimensions that have a dropdown in the filter bar. None stands for the dataset's own."""
    shapes: tuple[Shape, ...] = ()
    composed: tuple[Composed, ...] = Field(default=(), max_length=MAX_COMPOSED)
    rollups: tuple[Rollup, ...] = Field(default=(), max_length=MAX_ROLLUPS)
    profiles: Profiles = Profiles()
    selection: Rule = ()
    also_selected: tuple[Annotated[Rule, Field(min_length=1)], ...] = Field(
        default=(), max_length=MAX_CASES - 1
    )
    """Further ribbons, whose rows are selected too."""
    question: Question = "segments"
    segments: tuple[Segment, ...] | None = Field(default=None, max_length=MAX_SEGMENTS)
    """None until the user defines any."""
    outcome: Outcome | None = None
    base: Base = "all"
    least_share: float = Field(default=0.02, ge=0, le=1)
    """Of the groups that may drive the outcome."""
    left_out: Annotated[tuple[str, ...], AfterValidator(distinct)] = ()
    """The dimensions that are not to be taken for drivers."""
    let_in: Annotated[tuple[str, ...], AfterValidator(distinct)] = ()
    """Those that are, though they seem to restate the outcome."""
    look: Look = Look()
    overview: Overview = Overview()
    heatmap: Literal["plain", "clear"] = "plain"
    """Mutual information as it is, or clear of chance and of skipped questions."""
    histograms: Literal["deviation", "share"] = "deviation"
    crosstab: tuple[str, str] | None = None
    """The rows and columns of the two-way table, if not the first two axes."""
    tables: Tables = Tables()
    change: Change = Change()

    @classmethod
    def new(cls, dataset: str, measure: Measure | None) -> Self:
        """As a dataset opens. The fields' defaults are what a link without them means."""
        start: dict[str, Any] = {"base": "answered", "heatmap": "clear", "least_share": 0}
        return cls(dataset=dataset, measure=measure, overview=Overview(measure="clear"), **start)

    def but(self, **changes: Any) -> Self:
        """A new selection takes the place of all that was selected."""
        return super().but(**({"also_selected": ()} if "selection" in changes else {}) | changes)

    def selecting(self, rules: Iterable[Rule]) -> Self:
        """With the rows selected that meet any of `rules`."""
        first, *others = [*dict.fromkeys(filter(None, rules))] or [()]
        return self.but(selection=first, also_selected=others)

    @property
    def selections(self) -> tuple[Rule, ...]:
        return (self.selection, *self.also_selected) if self.selection else ()

    @property
    def selected_on(self) -> tuple[str, ...]:
        """The dimensions that the selection names."""
        return distinct(tuple(c.dimension for rule in self.selections for c in rule))

    def shape(self, dimension: str) -> Shape:
        found = (shape for shape in self.shapes if shape.dimension == dimension)
        return next(found, None) or Shape(dimension=dimension)

    @property
    def coloured_by(self) -> str | None:
        """The colouring dimension, unless a number colours the ribbons."""
        return None if self.statistic and self.statistic.colours else self.colour

    @property
    def weight(self) -> str | None:
        """The column that weights the rows. A sum that sizes the ribbons is no weight."""
        return self.measure.column if self.measure and self.measure.kind != "sum" else None

    @property
    def raked(self) -> Raking | None:
        """The targets, if the rows are weighted to them."""
        return self.raking if self.raking and self.measure == self.raking.measure else None

    @property
    def shown(self) -> tuple[str, ...]:
        """The axes, and the colouring dimension if it isn't one of them."""
        return distinct((*self.axes, *filter(None, [self.coloured_by])))

    @property
    def own_columns(self) -> object:
        """All that the list of dimensions depends on."""
        return self.composed, self.rollups

    @property
    def counting(self) -> object:
        """All that the counts and the ranks of any dimensions depend on."""
        shapes = [(s.dimension, s.groups, s.bins, s.drawn) for s in self.shapes]
        changed = [shape for shape in shapes if any(shape[1:])]
        rollups = [(rollup, rollup.name in self.shown) for rollup in self.rollups]
        ranked = self.outcome if any(shape.sort == "outcome" for shape in self.shapes) else None
        weight = self.measure, self.raked
        return weight, self.filters, self.without, self.composed, rollups, changed, ranked
