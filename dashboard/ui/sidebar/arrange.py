"""Arrange: the best order of axes and categories, and what it gained."""

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.explore.arranging import (
    Score,
    arrange,
    arranged_view,
    axis_counts,
    scene_score,
)
from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.page import Arranged, Focus, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.sidebar.sections import section
from dashboard.ui.widgets import button, does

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


def layout() -> Component:
    return section("arrange", "Arrange", html.Div(id="arrange-controls", className="stack"))


def set_wish(page: Page, wish: str, value: str | bool) -> Focus:
    return page.focus.but(wishes=page.focus.wishes.but(**{wish: value}))


def lock_axis(page: Page, axis: str, value: bool) -> View:
    return edits.reshape(page.view, axis, locked=value)


def arrange_chart(page: Page) -> Outcome:
    wishes = page.focus.wishes
    found = arrange(
        axis_counts(page.query, page.view.axes, page.most_categories), page.view, wishes
    )
    proof = (
        "The order of the axes is the best possible."
        if found.exact
        else "The order of the axes is the best that a search found."
    )
    result = Arranged(
        before=scene_score(page.scene), after=found.score, proof=proof * (wishes.axes != "keep")
    )
    view = arranged_view(page.query, found).but(tab="explore")
    return Outcome(view, page.focus.but(arranged=result))


def draw(page: Page) -> Updates:
    if page.focus.section != "arrange":
        return {}
    wishes, view = page.focus.wishes, page.view
    locks = [
        widgets.tick_box(name, view.shape(name).locked, does(lock_axis, axis=name))
        for name in view.axes
    ]
    held = sum(view.shape(name).locked for name in view.axes)
    controls = [
        widgets.choice("Order of the axes", _GOALS, wishes.axes, does(set_wish, wish="axes")),
        *(
            widgets.tick_box(text, getattr(wishes, w), does(set_wish, wish=w))
            for w, text in _WISHES.items()
        ),
        button("Arrange the chart", does(arrange_chart), "main", disabled=len(view.axes) < 2),
        *_scores(scene_score(page.scene), page.focus.arranged),
        html.Details([html.Summary("Lock the categories of an axis"), *locks], open=bool(held)),
    ]
    return {"arrange-controls": {"children": controls}}


def _scores(now: Score, last: Arranged | None) -> list[Component]:
    """The figures before are shown for as long as the chart is the one that Arrange made."""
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
            "Shared information is the sum of mutual information between neighbours, in bits."
        ),
        widgets.hint(last.proof if last and current else ""),
    ]


PANEL = Panel("arrange", draw, [set_wish, lock_axis, arrange_chart])
