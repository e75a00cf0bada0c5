"""One user's page at one moment: their view, and where they are among the controls."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from dashboard.analysis.explore.arranging import Score, Wishes
from dashboard.analysis.explore.scene import Scene, scene_of
from dashboard.analysis.profiles.profile import Profile
from dashboard.analysis.workspace import Workspace
from dashboard.figures.theme import Size
from dashboard.model.frozen import Frozen
from dashboard.model.rights import Rights
from dashboard.model.schema import Schema
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.store.dataset import Dataset

Section = Literal["categories", "arrange", "composer", "groups"]
ListOrder = Literal["name", "entropy", "categories", "missing"]
Dialog = Literal["add", "manage", "views", "table"]
Chart = Literal["ribbons", "heatmap", "histograms", "matrix"]


class Picking(Frozen):
    """The state of a picker of conditions."""

    dimension: str | None = None
    negated: bool = False


class Adding(Frozen):
    """The state of the Add data dialog."""

    upload: str | None = None
    name: str = ""
    replaces: str | None = None
    over: str = ""
    """The version that it replaces."""
    first_column: int = 0
    search: str = ""
    relabelling: str | None = None


class Arranged(Frozen):
    """What the last arranging did."""

    before: Score
    after: Score
    proof: str


class Focus(Frozen):
    """What the browser remembers beside the view. It is in no link and no undo step."""

    seen: tuple[str, ...] = ()
    """The id and the version of the dataset that was last drawn."""
    section: Section | None = None
    dialog: Dialog | None = None
    chart: Chart = "ribbons"
    """The one whose table the dialog shows."""
    pickers: dict[str, Picking] = {}  # noqa: RUF012 - pydantic copies defaults
    editing: str | None = None
    """The dimension whose categories are being merged or sorted."""
    ticked: tuple[str, ...] = ()
    composing: str | None = None
    """The user dimension that is being edited."""
    case: int = 0
    ingredients: tuple[str, ...] = ()
    """The dimensions to cross or fold."""
    segment: int | None = None
    """The segment that is being edited."""
    contrast: int = 0
    differences: int = 0
    """The first dimension in the table of differences."""
    wishes: Wishes = Wishes()
    arranged: Arranged | None = None
    list_order: ListOrder = "entropy"
    list_reversed: bool = False
    number_axis: str | None = None
    """The axis of Profiles that its toolbar acts on."""
    unfolded: tuple[str, ...] = ()
    """The open branches of the tree of numbers."""
    tree_search: str = ""
    group: str | None = None
    """The roll-up that is being edited, or None for a new one."""
    members: tuple[str, ...] = ()
    """Those of the new one."""
    all_levels: bool = True
    """A new aggregate also goes to the roll-ups inside it."""
    inside: bool = False
    """The new one takes their place in the group that holds them."""
    adding: Adding = Adding()
    deleting: str | None = None
    """What the next click on Delete removes for good."""


@dataclass(frozen=True)
class Page:
    workspace: Workspace
    dataset: Dataset
    view: View
    rights: Rights
    focus: Focus = field(default_factory=Focus)
    sizes: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def query(self) -> Query:
        return self.workspace.query(self.dataset, self.view)

    @property
    def schema(self) -> Schema:
        return self.query.schema

    @property
    def most_categories(self) -> int:
        return self.workspace.settings.most_categories

    @cached_property
    def scene(self) -> Scene:
        return scene_of(self.query, self.most_categories)

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.query, self.most_categories)

    def size(self, chart: str) -> Size:
        width, height = self.sizes.get(chart, (1000, 400))
        return Size(min(max(width, 320), 8000), min(max(height, 160), 4000))

    def known(self, name: str | None) -> str | None:
        """`name`, if it is still a dimension."""
        return name if name in self.schema.by_name else None
