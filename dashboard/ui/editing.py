"""Turns what the browser holds, and the gestures that it sent, into the page that follows.

The browser holds all of it in stores, so the server keeps nothing about any user.
"""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial, wraps
from typing import Any, TypeVar

from pydantic import ConfigDict, ValidationError, validate_call

from dashboard.analysis.opening import opening_view
from dashboard.analysis.row_changes import RowChange, may_change_rows, row_change
from dashboard.analysis.workspace import Workspace
from dashboard.model import journeys
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.frozen import Frozen
from dashboard.model.view import Place, View, links
from dashboard.store.dataset import Damaged
from dashboard.ui import consent
from dashboard.ui.dialog import Dialog
from dashboard.ui.explore.highlights import WELCOMING
from dashboard.ui.page import Page, PanelState, UiState, Viewport
from dashboard.ui.panel import Effect, Gesture, Panel
from dashboard.ui.titles import title_of
from dashboard.ui.undo_history import History

T = TypeVar("T")

OUTDATED = "This page is out of date. Reload it."
_UNEXPECTED = "Something went wrong on the server, and its log has the details. Try Undo."
_INVALID = "That change is not possible."
_log = logging.getLogger(__name__)


class Numbered(Frozen):
    number: int
    gesture: dict[str, Any]
    """Its name, under "do", and its arguments."""


class Batch(Frozen):
    """The `gestures` store: those that wait to be applied."""

    gestures: tuple[Numbered, ...] = ()
    page: str = ""
    viewport: Viewport = Viewport()
    redraw: bool = False
    """An answer was lost, so no panel can be trusted to be up to date."""
    opening: str = ""
    """The link that the page was opened with."""
    history: History = History()
    """The undo history as the browser has kept it, if the page was reloaded."""


class PageState(Frozen):
    """The `view` store: all that a panel's callback needs to build the page."""

    page: str = ""
    """A random name, under which a newer gesture stops this page's older scans."""
    link: str = ""
    address: str = ""
    """The link, or a short one for it. It is empty on the front page."""
    place: Place = "workbench"
    title: str = ""
    ui_state: UiState = UiState()
    viewport: Viewport = Viewport()
    applied: int = 0
    seen: tuple[str, ...] = ()
    """The id and the version of the dataset."""
    revision: int = 0
    changed: dict[str, int] = {}  # noqa: RUF012 - pydantic copies defaults
    """For each panel, the revision in which it last changed."""
    mounted: dict[str, str] = {}  # noqa: RUF012
    """For each slot, the key of what it holds."""
    problems: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass
class Edited:
    before: Page | None = None
    """None if nothing that was drawn can be relied on."""
    page: Page | None = None
    """None if there is no page to be had for now."""
    touched: set[Panel] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    damaged: str | None = None
    """The id of the link's dataset, if that is too damaged to open."""

    def changes(self, panel: Panel) -> bool:
        before = self.before
        page = self.page
        if before is None or page is None or before.dataset != page.dataset:
            return True
        if not panel.serves(page):
            return True
        themed = before.viewport.dark != page.viewport.dark
        return themed or panel in self.touched or panel.depends(before) != panel.depends(page)


class Editor:
    def __init__(self, panels: Sequence[Panel]) -> None:
        self._owners = {name: panel for panel in panels for name in panel.gestures}

    def page(self, page_state: PageState, workspace: Workspace) -> Page:
        view = workspace.links.view_of(page_state.link)
        dataset = workspace.catalogue.open(view.dataset)
        view, _ = workspace.fitted(view, dataset)
        return Page(
            workspace, dataset, view, page_state.ui_state, page_state.viewport, page_state.applied
        )

    def edit(
        self, page_state: PageState, history: History, batch: Batch, workspace: Workspace
    ) -> Edited:
        """Apply the gestures that are new, in order. One that fails leaves the page as it was."""
        edited = Edited()
        try:
            start = attempt(
                lambda: self._start(page_state, batch, workspace, edited),
                edited.problems,
                Unfinished,
            )
        except Unfinished as error:
            # The browser keeps its link, which will work again.
            return Edited(problems=[str(error)])
        # They were meant for a view that can't be opened.
        gestures = [
            numbered
            for numbered in batch.gestures
            if start and numbered.number > page_state.applied
        ]
        page = start or attempt(lambda: self._opening(workspace), edited.problems)
        if page is None:
            return edited
        if edited.damaged:
            ways_out = Dialog(name="manage", damaged=edited.damaged)
            page = replace(page, ui_state=page.ui_state.holding(ways_out))
        applied = max([page_state.applied, *(numbered.number for numbered in batch.gestures)])
        history = history if history.links else batch.history
        page = replace(page, viewport=batch.viewport, applied=applied, history=history)
        edited.page = self._on_trail(page, history.at if start and history.links else None, edited)
        for numbered in gestures:
            attempt(partial(self._apply, numbered.gesture, edited), edited.problems)
        if title := attempt(partial(title_of, edited.page), edited.problems):
            edited.page = replace(edited.page, ui_state=edited.page.ui_state.holding(title))
        if batch.redraw:
            edited.before = None
        return edited

    def _start(
        self, page_state: PageState, batch: Batch, workspace: Workspace, edited: Edited
    ) -> Page:
        if not (link := page_state.link or batch.opening):
            return self._opening(workspace)
        view = workspace.links.view_of(link)
        dataset = workspace.catalogue.open(view.dataset)
        if not page_state.link:
            workspace.links.keep(link)
        try:
            shown, mismatches = workspace.fitted(view, dataset)
        except Damaged as error:
            edited.damaged = dataset.id
            # Waiting won't help, so the page must open on another dataset.
            raise UserError(str(error)) from error
        page = Page(
            workspace, dataset, shown, page_state.ui_state, page_state.viewport, page_state.applied
        )
        if page_state.link and page_state.seen != seen(page):
            what = "has changed for you" if dataset.plan else "was replaced"
            edited.problems.append(
                f"“{dataset.name}” {what} just now. The page shows the new data."
            )
        if page_state.seen == seen(page) and shown == view:
            edited.before = page
        else:
            edited.problems.extend(mismatches)
        return page

    def _opening(self, workspace: Workspace) -> Page:
        dataset = workspace.catalogue.open(workspace.catalogue.default)
        if workspace.opens_on_home:
            return Page(workspace, dataset, workspace.links.view_of(links.HOME))
        return Page(workspace, dataset, opening_view(workspace, dataset), WELCOMING)

    def _apply(self, gesture: dict[str, Any], edited: Edited) -> None:
        name = str(gesture.get("do"))
        page = edited.page
        if name not in self._owners or page is None:
            raise UserError(OUTDATED)
        panel = self._owners[name]
        edited.touched.add(panel)
        panel.check_serves(page)
        if panel.guard:
            panel.guard(page.rights)
        consented = bool(gesture.get(consent.CONSENTED))
        if consented:
            page = edited.page = replace(page, ui_state=consent.close(page.ui_state))
        arguments = {k: v for k, v in gesture.items() if k not in ("do", consent.CONSENTED)}
        effect = _checked(panel.gestures[name])(page, **arguments)
        if not isinstance(effect, Effect):
            effect = Effect(view=effect) if isinstance(effect, View) else Effect(ui_state=effect)
        if effect.stored:
            edited.before = None
        edited.notices.extend(filter(None, [effect.notice]))
        after, mismatches = self._after(page, effect)
        if change := _row_change(page, effect, after):
            if change.needs_consent and not consented:
                ui_state = consent.ask(page.ui_state, gesture, change.describe(done=False))
                edited.page = replace(page, ui_state=ui_state)
                return
            edited.notices.append(f"{change.describe(done=True)} {effect.advice}".strip())
        edited.problems.extend(mismatches)
        edited.page = self._on_trail(after, effect.step, edited)

    def _after(self, page: Page, effect: Effect) -> tuple[Page, list[str]]:
        """The page that a gesture leads to, and a sentence for each thing that doesn't fit."""
        workspace = effect.workspace or page.workspace
        ui_state = (
            page.ui_state.holding(effect.ui_state)
            if isinstance(effect.ui_state, PanelState)
            else effect.ui_state
        )
        view = effect.view or page.view
        if _is_edit(page, effect):
            view = journeys.in_step(page.view, view, page.dataset.schema)
        # A view that its own link couldn't bring back must not become the current one.
        workspace.links.view_of(links.encode(view))
        dataset = workspace.catalogue.open(view.dataset)
        shown, mismatches = workspace.fitted(view, dataset)
        after = replace(
            page,
            workspace=workspace,
            dataset=dataset,
            view=shown,
            ui_state=ui_state or page.ui_state,
            history=effect.history or page.history,
        )
        return after, mismatches if effect.opened or shown != view else []

    def _on_trail(self, page: Page, step: int | None, edited: Edited) -> Page:
        address = attempt(lambda: page.workspace.links.address(page.view), edited.problems)
        address = address or links.encode(page.view)
        left = page.dataset.id if page.view.place == "workbench" else None
        return replace(page, history=page.history.reaching(address, left, step))


def _is_edit(page: Page, effect: Effect) -> bool:
    """Whether a gesture edits this view, as against going to another."""
    same_dataset = effect.view is None or effect.view.dataset == page.view.dataset
    same_place = effect.view is None or effect.view.place == page.view.place
    return same_dataset and same_place and effect.step is None and not effect.opened


def _row_change(page: Page, effect: Effect, after: Page) -> RowChange | None:
    """Find how an edit changed the rows. Every edit passes here, so none does that unsaid."""
    if page.dataset.smallest_group:
        # Such a reader can change nothing but filters, which need no word.
        return None
    if _is_edit(page, effect) and may_change_rows(page.view, after.view):
        return row_change(page.query, after.query)
    return None


def address_of(page: Page) -> str:
    with suppress(Unfinished):
        if page.view.place == "home" and page.workspace.opens_on_home:
            return ""
    return page.history.links[page.history.at]


def seen(page: Page) -> tuple[str, str]:
    return page.dataset.id, page.dataset.version


def attempt(work: Callable[[], T], problems: list[str], passing: Any = ()) -> T | None:
    """What `work` gives, or None after adding to `problems` why it failed."""
    try:
        return work()
    except passing:
        raise
    except UserError as error:
        problems.append(str(error))
    except ValidationError:
        problems.append(_INVALID)
    except Exception:
        _log.exception("A request failed")
        problems.append(_UNEXPECTED)
    return None


@cache
def _checked(gesture: Gesture) -> Gesture:
    def without_page(*arguments: Any, **named: Any) -> Any:
        return gesture(*arguments, **named)

    wraps(gesture)(without_page)
    without_page.__annotations__ = gesture.__annotations__ | {"page": Any}
    return validate_call(config=ConfigDict(allow_inf_nan=False))(without_page)
