"""Answers the browser: a link and a gesture go in, and a link and redrawn panels come out.

The browser holds the link and the undo list (assets/exchange.js), so the server keeps nothing
about any user.
"""

import hashlib
import logging
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, TypeVar

from plotly.io.json import to_json_plotly
from pydantic import ConfigDict, ValidationError, validate_call

from dashboard.analysis.opening import opening_view
from dashboard.analysis.workspace import Workspace, fitted
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.frozen import Frozen
from dashboard.model.rights import Rights
from dashboard.model.view import View, links
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Gesture, Outcome, Panel, Updates

T = TypeVar("T")

_log = logging.getLogger(__name__)
_UNEXPECTED = "Something went wrong on the server, and its log has the details. Try Undo."
_INVALID = "That change is not possible."
# Below this, sending a component's properties costs less than tracking whether they changed.
_SMALL = 200


class Request(Frozen):
    link: str = ""
    gesture: dict[str, Any] | None = None
    focus: Focus = Focus()
    sizes: dict[str, tuple[float, float]] = {}  # noqa: RUF012 - pydantic copies defaults
    known: dict[str, str] = {}  # noqa: RUF012
    """A digest of what the browser shows, for each component."""
    panel: str | None = None
    """The one slow panel to draw, if not all."""
    dark: bool = False
    opened: bool = False
    draw: bool = True
    """False when further gestures are waiting, which would make the picture stale."""


class Exchange:
    def __init__(
        self, workspace: Workspace, panels: Sequence[Panel], rights: Callable[[], Rights]
    ) -> None:
        """`rights` gives those of the user whose request is being answered."""
        self._workspace, self._panels, self._rights = workspace, panels, rights
        self._guards = {g.__name__: panel.guard for panel in panels for g in panel.gestures}
        self._gestures = {g.__name__: g for panel in panels for g in panel.gestures}
        self._gestures |= {id: g for panel in panels for id, g in panel.dropdowns.items()}

    def answer(self, request: Request) -> dict[str, Any]:
        problems: list[str] = []
        answer: dict[str, Any] = {"problems": problems}
        try:
            page = _attempt(lambda: self._page(request, problems), problems, passing=Unavailable)
        except Unavailable as error:
            # The browser keeps its link, which will work again.
            return answer | {"problems": [str(error)]}
        if page is None:
            page = _attempt(lambda: self._opening_page(request), problems)
        elif request.gesture:
            before, gesture = page, request.gesture
            page, notice = _attempt(lambda: self._act(before, gesture, problems), problems) or (
                page,
                None,
            )
            answer["notice"] = notice
        if page is None:
            return answer
        link = links.encode(page.view)
        address = _attempt(lambda: self._workspace.views.shortened(link), problems) or link
        answer |= {"link": link, "address": address, "focus": page.focus.model_dump()}
        if request.draw:
            answer |= self._quick_panels(page, request, problems)
        return answer

    def slow_answer(self, request: Request) -> dict[str, Any]:
        problems: list[str] = []
        page, drawn = _attempt(lambda: self._page(request, []), problems), {}
        for panel, digest in self._slow_panels(page) if page else ():
            if page and request.panel in (None, panel.name):
                drawn[panel.name] = {"digest": digest, "updates": _drawn(panel, page, problems)}
        return {"panels": drawn, "problems": problems}

    def _page(self, request: Request, problems: list[str]) -> Page:
        if not request.link:
            return self._opening_page(request)
        view = self._workspace.views.view_of(request.link)
        return self._fitted(view, request.focus, request.sizes, request.opened, problems)

    def _opening_page(self, request: Request) -> Page:
        catalogue = self._workspace.catalogue
        dataset = catalogue.open(catalogue.default)
        view = opening_view(self._workspace, dataset)
        return Page(self._workspace, dataset, view, self._rights(), request.focus, request.sizes)

    def _fitted(
        self, view: View, focus: Focus, sizes: Any, opened: bool, problems: list[str]
    ) -> Page:
        dataset = self._workspace.catalogue.open(view.dataset)
        shown, mismatches = fitted(view, dataset)
        seen = (dataset.id, dataset.version)
        if replaced := bool(focus.seen) and focus.seen[:1] == seen[:1] and focus.seen != seen:
            problems.append(f"“{dataset.name}” was replaced just now. The page shows the new data.")
        if opened or replaced or shown != view:
            problems.extend(mismatches)
        return Page(self._workspace, dataset, shown, self._rights(), focus.but(seen=seen), sizes)

    def _act(
        self, page: Page, gesture: dict[str, Any], problems: list[str]
    ) -> tuple[Page, str | None]:
        arguments = {name: value for name, value in gesture.items() if name != "do"}
        if str(gesture.get("do")) not in self._gestures:
            raise UserError("This page is out of date. Reload it.")
        if guard := self._guards.get(gesture["do"]):
            guard(page.rights)
        result = _checked(self._gestures[gesture["do"]])(page, **arguments)
        if not isinstance(result, Outcome):
            result = Outcome(view=result) if isinstance(result, View) else Outcome(focus=result)
        view, focus = result.view or page.view, result.focus or page.focus
        # A view that its own link couldn't bring back must not become the current one.
        self._workspace.views.view_of(links.encode(view))
        return self._fitted(view, focus, page.sizes, result.opened, problems), result.notice

    def _quick_panels(self, page: Page, request: Request, problems: list[str]) -> dict[str, Any]:
        updates: Updates = {}
        digests = {}
        for panel in self._panels:
            if panel.inputs is None and panel.tab in (None, page.view.tab):
                for id, properties in _drawn(panel, page, problems).items():
                    text = to_json_plotly({k: v for k, v in properties.items() if k != "value"})
                    digests[id] = _digest(text) if len(text) > _SMALL else None
                    if digests[id] and digests[id] == request.known.get(id):
                        properties = {k: v for k, v in properties.items() if k == "value"}
                    updates[id] = updates.get(id, {}) | properties
        slow = {panel.name: digest for panel, digest in self._slow_panels(page)}
        return {"updates": updates, "digests": digests, "slow": slow}

    def _slow_panels(self, page: Page) -> list[tuple[Panel, str]]:
        return [
            (panel, _digest(repr((page.dataset.path, panel.inputs(page)))))
            for panel in self._panels
            if panel.inputs and panel.tab in (None, page.view.tab)
        ]


def _drawn(panel: Panel, page: Page, problems: list[str]) -> Updates:
    """A panel that can't be drawn is marked, so that its old picture isn't taken for true."""
    drawn, frame = _attempt(lambda: panel.draw(page), problems), f"{panel.name}-panel"
    updates = drawn or {}
    return updates | {frame: updates.get(frame, {}) | {"data-failed": str(drawn is None).lower()}}


def _attempt(work: Callable[[], T], problems: list[str], passing: Any = ()) -> T | None:
    try:
        return work()
    except passing:
        raise
    except UserError as error:
        problem = str(error)
    except ValidationError:
        problem = _INVALID
    except Exception:
        _log.exception("A request failed")
        problem = _UNEXPECTED
    if problem not in problems:
        problems.append(problem)
    return None


@cache
def _checked(gesture: Gesture) -> Gesture:
    def without_page(*arguments: Any, **named: Any) -> Any:
        return gesture(*arguments, **named)

    wraps(gesture)(without_page)
    without_page.__annotations__ = gesture.__annotations__ | {"page": Any}
    return validate_call(config=ConfigDict(allow_inf_nan=False))(without_page)


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()
