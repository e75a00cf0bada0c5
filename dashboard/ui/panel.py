"""A panel: a part of the page, with its gestures and the callback that draws it.

Like a Flask blueprint, it collects them when its file is imported, and ui/callbacks.py registers
them with an app.
"""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dash import MATCH, Input, Output, State, dcc, html
from dash.development.base_component import Component

from dashboard.analysis.workspace import Workspace, boards_only
from dashboard.model.rights import Forbidden, Rights
from dashboard.model.view import View
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.undo_history import History


@dataclass(frozen=True)
class Effect:
    """What a gesture did. What is None stays as it was."""

    view: View | None = None
    ui_state: UiState | PanelState | None = None
    notice: str | None = None
    advice: str = ""
    """Follows the notice that the edit has changed the rows, if it has."""
    opened: bool = False
    """The view may not fit the data any more, so say what doesn't."""
    stored: bool = False
    """It changed what the server holds, which any panel may show."""
    step: int | None = None
    """The view is this one of the history, and no new step."""
    history: History | None = None
    """The history that `step` is of, if it is not the page's."""
    workspace: Workspace | None = None
    """The workspace from now on, where a preview starts or ends."""


Gesture = Callable[..., View | UiState | PanelState | Effect]
"""Takes the page, and then the arguments that the browser sent, checked against their types."""
Drawn = tuple[Any, ...]
"""A value for each output of a panel's callback."""
G = TypeVar("G", bound=Gesture)
D = TypeVar("D", bound=Callable[..., Drawn])


def _everything(page: Page) -> object:
    return page.view, page.ui_state, page.viewport


@dataclass(eq=False)
class Panel:
    name: str
    depends: Callable[[Page], object] = _everything
    """All that its picture depends on, beside the data. It is drawn again when this changes."""
    guard: Callable[[Rights], None] | None = None
    """Refuses its gestures to a user without the right to them."""
    estimates: bool = False
    """On a very long table, it is first drawn from a sample."""
    on_boards: bool = False
    """It shows no figure of a small group. Only such panels serve a reader who may get none."""
    repeated: bool = False
    """Its callback runs once for each `repeat` in its frame, by MATCH."""
    gestures: dict[str, Gesture] = field(default_factory=dict, init=False)
    dropdowns: list[str] = field(default_factory=list, init=False)
    scripts: list[tuple[str, tuple[Any, ...]]] = field(default_factory=list, init=False)
    outputs: list[Output] = field(default_factory=list, init=False)
    inputs: list[Input | State] = field(default_factory=list, init=False)
    draw: Callable[..., Drawn] = field(init=False)

    def serves(self, page: Page) -> bool:
        return self.on_boards or not page.dataset.smallest_group

    def check_serves(self, page: Page) -> None:
        if not self.serves(page):
            raise Forbidden(boards_only(page.dataset))

    def callback(self, *dependencies: Output | Input | State) -> Callable[[D], D]:
        """Register the function that draws the panel, as `Dash.callback` would.

        It gets the page, and then the values of any inputs.
        """

        def register(draw: D) -> D:
            if hasattr(self, "draw"):
                raise ValueError(f"The panel {self.name} has a callback already.")
            self.outputs = [
                dependency for dependency in dependencies if isinstance(dependency, Output)
            ]
            self.inputs = [
                dependency for dependency in dependencies if not isinstance(dependency, Output)
            ]
            self.draw = draw
            return draw

        return register

    def clientside_callback(self, function: str, *dependencies: Output | Input | State) -> None:
        """Register a `function` of `dash_clientside.parsets`, in assets/."""
        self.scripts.append((function, dependencies))

    def gesture(self, gesture: G) -> G:
        """Register a gesture that buttons, boxes and scripts name. It redraws the panel."""
        self._add_gesture(gesture.__name__, gesture)
        return gesture

    def chosen(self, dropdown: str) -> Callable[[G], G]:
        """The gesture of a dropdown. It gets the `value`, or what was `ticked` and `unticked`."""

        def register(gesture: G) -> G:
            self._add_gesture(dropdown, gesture)
            self.dropdowns.append(dropdown)
            return gesture

        return register

    def _add_gesture(self, name: str, gesture: Gesture) -> None:
        if name in self.gestures:
            raise ValueError(f"The panel {self.name} has a gesture {name} already.")
        self.gestures[name] = gesture

    @property
    def id(self) -> str:
        return f"{self.name}-panel"

    @property
    def redraw(self) -> dict[str, str]:
        """The id of the store that is its callback's input."""
        return {"redraw": self.name}

    def frame(self, *children: Any, tag: Any = html.Div, **more: Any) -> Component:
        """What its layout stands in. It works only while this is mounted."""
        frame: Component = tag([*children, dcc.Store(id=self.redraw, data={})], id=self.id, **more)
        return frame

    def repeat_id(self, key: object = MATCH) -> dict[str, Any]:
        return {"panel": self.name, "repeat": key}

    def repeat_redraw(self, key: object = MATCH) -> dict[str, Any]:
        """The id of the store that is the input of one repeat."""
        return self.redraw | {"repeat": key}

    def repeat(self, key: int, **more: Any) -> list[Component]:
        """Make one of the elements that a repeated panel's callback fills."""
        store = dcc.Store(id=self.repeat_redraw(key), data={})
        return [html.Section(id=self.repeat_id(key), **more), store]

    def card(self, head: list[Any], *body: Any, **more: Any) -> Component:
        mark = html.Span(
            [html.Span("Estimate, from a sample. "), "Counting all rows…"], className="estimate"
        )
        top = html.Div([*head, mark] if self.estimates else list(head), className="card-head")
        return self.frame(top, *body, tag=html.Section, className="panel", **more)


def distinct_panels(*panels: Panel) -> tuple[Panel, ...]:
    """Check that no name stands for two panels or two gestures, since the browser sends names."""
    names = Counter(f"panel {panel.name}" for panel in panels)
    names.update(f"gesture {name}" for panel in panels for name in panel.gestures)
    if repeated := [name for name, count in names.items() if count > 1]:
        raise ValueError(f"Defined more than once: {', '.join(repeated)}.")
    return panels


@dataclass(frozen=True)
class Slot:
    """A place on the page that holds different panels at different times."""

    name: str
    key: Callable[[Page], Hashable]
    layout: Callable[[Any], Any]
    """What is mounted for a key. A false key leaves the place empty."""

    @property
    def id(self) -> str:
        return f"{self.name}-slot"

    def place(self) -> Component:
        return html.Div(id=self.id, className="slot")
