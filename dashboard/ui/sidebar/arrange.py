"""Arrange: the best order of axes and categories, and what it gained."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.explore.arranging import (
    Score,
    Wishes,
    arrange,
    arranged_view,
    axis_counts,
    scene_score,
)
from dashboard.model import edits
from dashboard.model.frozen import Frozen
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Panel

_GOALS = {
    "information": "Related axes side by side",
    "crossings": "Axes with fewest crossings",
    "keep": "Keep the order of the axes",
}
_WISHES = {
    "pin_first": "Keep the first axis first",
    "categories": "Reorder the categories",
    "free_scales": "Also those of ranges and scales",
}


class Arranged(Frozen):
    """What the last arranging did."""

    before: Score
    after: Score
    proof: str


class Arranging(PanelState):
    wishes: Wishes = Wishes()
    last: Arranged | None = None


PANEL = Panel("arrange")


def layout() -> Component:
    return PANEL.frame(html.Div(id="arrange-body", className="stack"))


@PANEL.gesture
def set_wish(page: Page, wish: str, value: str | bool) -> Arranging:
    arranging = page.ui_state.of(Arranging)
    return arranging.but(wishes=arranging.wishes.but(**{wish: value}))


@PANEL.gesture
def lock_axis(page: Page, axis: str, value: bool) -> View:
    return edits.reshape(page.view, axis, locked=value)


@PANEL.gesture
def arrange_chart(page: Page) -> Effect:
    wishes = page.ui_state.of(Arranging).wishes
    arrangement = arrange(axis_counts(page.query, page.view.axes), page.view, wishes)
    if wishes.axes == "keep":
        proof = ""
    elif arrangement.exact:
        proof = "The order of the axes is the best possible."
    else:
        proof = "The order of the axes is the best that a search found."
    arranged = Arranged(before=scene_score(page.scene), after=arrangement.score, proof=proof)
    view = arranged_view(page.query, arrangement).but(tab="explore")
    return Effect(view, Arranging(wishes=wishes, last=arranged))


@PANEL.callback(Output("arrange-body", "children"))
def draw(page: Page) -> Drawn:
    arranging = page.ui_state.of(Arranging)
    view = page.view
    wishes = arranging.wishes
    locks = [
        controls.tick_box(
            page.schema.title(name), view.settings_of(name).locked, does(lock_axis, axis=name)
        )
        for name in view.axes
    ]
    any_locked = any(view.settings_of(name).locked for name in view.axes)
    parts = [
        controls.choice("Order of the axes", _GOALS, wishes.axes, does(set_wish, wish="axes")),
        *(
            controls.tick_box(text, getattr(wishes, w), does(set_wish, wish=w))
            for w, text in _WISHES.items()
        ),
        button("Arrange the chart", does(arrange_chart), "main", disabled=len(view.axes) < 2),
        *_scores(scene_score(page.scene), arranging.last),
        html.Details([html.Summary("Lock the categories of an axis"), *locks], open=any_locked),
    ]
    return (parts,)


def _scores(now: Score, last: Arranged | None) -> list[Component]:
    """Show the chart's scores, and the earlier ones for as long as it is as Arrange made it."""
    current = last and all(
        abs(a - b) < 1e-9 for (_, a), (_, b) in zip(now, last.after, strict=True)
    )
    scores = {"Before": last.before, "After": now} if last and current else {"Now": now}
    rows = [
        ["Crossings", *(f"{score.crossings:.3f}" for score in scores.values())],
        ["Shared information", *(f"{score.information:.2f}" for score in scores.values())],
    ]
    return [
        widgets.table(["", *scores], rows, id="arrange-scores"),
        widgets.hint(
            "Fewer crossings are easier to read. Shared information is how much neighbouring "
            "axes tell about each other (mutual information, in bits)."
        ),
        widgets.hint(last.proof if last and current else ""),
    ]
