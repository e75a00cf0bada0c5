"""The word cloud and the list of dimensions, and the threshold that drops dull axes."""

import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import Variety, varieties
from dashboard.analysis.relations import left_out, relations
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, share
from dashboard.model.view import MAX_AXES
from dashboard.ui import widgets
from dashboard.ui.page import Focus, ListOrder, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.widgets import attributes, button, does

_HEADINGS: dict[ListOrder, str] = {
    "name": "Dimension",
    "entropy": "Variety (entropy)",
    "categories": "Categories",
    "missing": "Missing",
}


def layout() -> Component:
    threshold = widgets.text_box("Least variety, in bits", "1", name="bits", inputmode="decimal")
    head = [
        html.H2("Where to start"),
        button("Use all as axes", does(use_all)),
        html.Span("Least variety, in bits", className="count"),
        widgets.form(does(drop_dull), "Remove duller axes", threshold),
    ]
    how = (
        "Larger words have more categories, and bluer ones more variety. The outline shows the "
        "categories' sizes. Click a word to add it as an axis."
    )
    both = [html.Div(id="cloud"), html.Div(id="dimension-list", className="scrolling", tabIndex=0)]
    notes = widgets.hint("", id="variety-notes")
    return widgets.card(
        "variety", head, widgets.hint(how), html.Div(both, className="pair uneven"), notes
    )


def add_axis(page: Page, axis: str) -> Outcome:
    view = edits.set_axes(page.view, [*page.view.axes, page.schema.column(axis).name])
    return Outcome(view, notice=f"“{axis}” is an axis in Explore.")


def use_all(page: Page) -> Outcome:
    listed = varieties(relations(page.query, page.most_categories))
    richest = {v.name for v in sorted(listed, key=lambda v: -v.entropy)[:MAX_AXES]}
    axes = dict.fromkeys([*page.view.axes, *(v.name for v in listed if v.name in richest)])
    cut = (
        f"A chart has {MAX_AXES} axes at most, so the dullest are left out."
        if len(listed) > MAX_AXES
        else None
    )
    return Outcome(edits.set_axes(page.view, list(axes)[:MAX_AXES]).but(tab="explore"), notice=cut)


def drop_dull(page: Page, bits: str) -> Outcome:
    try:
        least = float(bits.replace(",", "."))
    except ValueError:
        least = math.nan
    if not least >= 0:
        raise UserError("Type a number of bits, such as 1. Two equal categories have 1 bit.")
    axes = page.view.axes
    listed = varieties(relations(page.query, page.most_categories, axes)) if axes else []
    kept = [variety.name for variety in listed if variety.entropy >= least - 1e-12]
    done = f"Removed {counted(len(axes) - len(kept), 'axis', 'axes')} with under {least:g} bits."
    return Outcome(edits.set_axes(page.view, kept), notice=done)


def sort_dimensions(page: Page, by: ListOrder) -> Focus:
    focus = page.focus
    return focus.but(
        list_order=by, list_reversed=by == focus.list_order and not focus.list_reversed
    )


def inputs(page: Page) -> object:
    return (
        page.view.counting,
        sorted(page.view.axes),
        page.focus.list_order,
        page.focus.list_reversed,
    )


def draw(page: Page) -> Updates:
    found = relations(page.query, page.most_categories)
    listed, by = varieties(found), page.focus.list_order
    richest = max((variety.entropy for variety in listed), default=0) or 1
    words = [_word(variety, richest, variety.name in page.view.axes) for variety in listed]
    descending = (by != "name") != page.focus.list_reversed
    listed.sort(
        key=lambda v: v.name.casefold() if by == "name" else getattr(v, by), reverse=descending
    )
    header = [
        button(
            text + (" ▾" if descending else " ▴") * (key == by),
            does(sort_dimensions, by=key),
            "link",
        )
        for key, text in _HEADINGS.items()
    ]
    rows = [
        [
            button(v.name, does(add_axis, axis=v.name), "link"),
            f"{v.entropy:.2f}",
            v.categories,
            share(v.missing),
        ]
        for v in listed
    ]
    return {
        "cloud": {
            "children": words or widgets.hint("This table has only identifiers and free text.")
        },
        "dimension-list": {"children": widgets.table(header, rows)},
        "variety-notes": {"children": left_out(page.query, found)},
    }


def _word(variety: Variety, richest: float, is_axis: bool) -> Component:
    heights = 100 - 92 * variety.shares / variety.shares.max(initial=1e-300)
    heights = np.repeat(heights, 2) if len(heights) == 1 else heights
    line = zip(np.linspace(0, 100, len(heights)), heights, strict=True)
    outline = ", ".join(["0 100%", *(f"{x:.0f}% {y:.0f}%" for x, y in line), "100% 100%"])
    style = {
        "fontSize": 11 + 3.2 * math.log2(min(32, max(1, variety.categories))),
        "--saturation": f"{100 * variety.entropy / richest:.0f}%",
    }
    parts = [
        html.Span(variety.name, className="name"),
        html.Span(className="spark", style={"clipPath": f"polygon({outline})"}),
    ]
    count = counted(variety.categories, "category", "categories")
    about = f"{variety.name}: {count}, {variety.entropy:.2f} bits"
    marked = attributes(data_axis=str(is_axis).lower())
    return button(
        parts, does(add_axis, axis=variety.name), "word", style=style, title=about, **marked
    )


PANEL = Panel(
    "variety",
    draw,
    [add_axis, use_all, drop_dull, sort_dimensions],
    tab="dimensions",
    inputs=inputs,
)
