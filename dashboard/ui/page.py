"""One user's page at one moment: their view, and where they are among the controls."""

from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from dashboard.analysis.explore.scene import Scene, scene_of
from dashboard.analysis.profiles.profile import Profile
from dashboard.analysis.workspace import Workspace
from dashboard.cards.tiles import OpenBoard
from dashboard.figures.theme import Size
from dashboard.model.frozen import Frozen
from dashboard.model.lazy import cached_property
from dashboard.model.rights import Rights
from dashboard.model.schema import Schema
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.query.scan_policy import PAIRING, ScanPolicy
from dashboard.store.dataset import Dataset
from dashboard.ui.undo_history import History

_MODULE_OF_PART: dict[str, str] = {}


class PanelState(Frozen):
    """What one panel remembers beside the view, such as which dimension it is editing."""

    def __init_subclass__(cls, **options: Any) -> None:
        """Refuse a second part of one name, since `UiState` holds parts by their names."""
        super().__init_subclass__(**options)
        if _MODULE_OF_PART.setdefault(cls.__name__, cls.__module__) != cls.__module__:
            raise ValueError(f"{_MODULE_OF_PART[cls.__name__]} has a part {cls.__name__} already.")


P = TypeVar("P", bound=PanelState)


class UiState(Frozen):
    """The panels' parts, by the names of their classes. It is in no link and no undo step."""

    parts: dict[str, dict[str, Any]] = {}  # noqa: RUF012 - pydantic copies defaults

    def of(self, kind: type[P]) -> P:
        return kind.model_validate(self.parts.get(kind.__name__, {}))

    def holding(self, *parts: PanelState) -> Self:
        new = {type(part).__name__: part.model_dump(mode="json") for part in parts}
        return self.but(parts=self.parts | new)


class Viewport(Frozen):
    """The browser's window. Charts are laid out on the server, to its size and in its theme."""

    width: float = 1129
    """The width of a card that has a row to itself."""
    height: float = 900
    window: float = 1425
    """The width of the whole page, which a board has to itself."""
    narrow: bool = False
    """Cards that would stand side by side are stacked."""
    dark: bool = False

    def chart(self, height: float, share: float = 1, gaps: float = 0) -> Size:
        """The inside of a card, or a `share` of what the `gaps` leave of it."""
        inside = self.width - 26
        width = inside if self.narrow else (inside - gaps) * share
        return Size(min(max(int(width), 320), 8000), min(max(int(height), 160), 4000))


@dataclass(frozen=True)
class Page:
    workspace: Workspace
    """The workspace as this user sees it."""
    dataset: Dataset
    view: View
    ui_state: UiState = field(default_factory=UiState)
    viewport: Viewport = field(default_factory=Viewport)
    applied: int = 0
    """The number of the last gesture that has been applied."""
    history: History = field(default_factory=History)
    """Only gestures get it."""
    policy: ScanPolicy = field(default_factory=ScanPolicy)

    @property
    def rights(self) -> Rights:
        return self.workspace.rights

    @cached_property
    def query(self) -> Query:
        return self.workspace.query(self.dataset, self.view, policy=self.policy)

    @cached_property
    def board_query(self) -> Query:
        """The query for the few panels that heed a smallest group. `query` refuses under one."""
        if not self.dataset.smallest_group:
            return self.query
        return self.workspace.board_query(self.dataset, self.view, policy=self.policy)

    @property
    def is_long(self) -> bool:
        """Whether some counts may take too long to wait for."""
        schema = self.dataset.schema
        values = schema.rows * len(schema.columns) * PAIRING
        return not schema.remote and values > self.workspace.settings.quick_scan_millions * 1e6

    @property
    def schema(self) -> Schema:
        return self.board_query.schema

    @cached_property
    def scene(self) -> Scene:
        return scene_of(self.query)

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.query)

    @cached_property
    def open_board(self) -> OpenBoard:
        return OpenBoard.of(self.workspace, self.dataset, self.view, self.policy)

    def known(self, name: str | None) -> str | None:
        """`name`, if it is still a dimension."""
        return name if name in self.schema.by_name else None
