"""The table of every difference between the segments."""

from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.compare.comparison import (
    Comparison,
    Paradox,
    SegmentContrast,
    find_paradoxes,
)
from dashboard.analysis.compare.samples import OTHERS
from dashboard.analysis.compare.table import difference_note, difference_text, lift_text, range_text
from dashboard.figures.theme import SEGMENT_COLOURS
from dashboard.model.counts import Flags
from dashboard.model.phrases import amount, listed
from dashboard.stats.inference import SMALL_BASE
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn
from dashboard.ui.widgets import bar

_A_PAGE = 8


class Turned(PanelState):
    contrast: int = 0
    first: int = 0
    """The first dimension in the table."""


def show_contrast(page: Page, value: int) -> Turned:
    return page.ui_state.of(Turned).but(contrast=value)


def turn_differences(page: Page, step: Literal[-1, 1], count: int) -> Turned:
    """Turn the page of a table that has `count` dimensions."""
    turned = page.ui_state.of(Turned)
    first = (turned.first if turned.first < count else 0) + step * _A_PAGE
    return turned.but(first=first) if 0 <= first < count else turned


def draw(page: Page, comparison: Comparison) -> Drawn:
    """The table, and the choice of its segment."""
    turned = page.ui_state.of(Turned)
    index = turned.contrast if 0 <= turned.contrast < len(comparison.contrasts) else 0
    contrast = comparison.contrasts[index]
    ranked = [i for i in comparison.ranking if not comparison.set_apart[i]]
    first = turned.first if 0 <= turned.first < len(ranked) else 0
    shown = ranked[first : first + _A_PAGE]
    titles: list[Component | str] = [
        "Category",
        *(segment_name(i, sample.name) for i, sample in enumerate(comparison.samples)),
        "Difference",
        "95% range",
        "Lift",
        "Note",
    ]
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in titles]))
    table = widgets.table_of([head, *(_dimension(comparison, contrast, i) for i in shown)])
    how = (
        f"Difference and lift set {contrast.a.name} against {contrast.b.name}. "
        "A lift of 2 is twice as common. Grey rows may be chance, "
        "and their ranges are widened for the number of comparisons. "
        f"A small base has under {SMALL_BASE} cases."
    )
    turning = widgets.line(
        button("Stronger", does(turn_differences, step=-1, count=len(ranked)), disabled=not first),
        html.Span(
            f"Dimensions {min(first + 1, len(ranked))} to {first + len(shown)} of {len(ranked)}",
            className="count",
        ),
        button(
            "Weaker",
            does(turn_differences, step=1, count=len(ranked)),
            disabled=first + _A_PAGE >= len(ranked),
        ),
    )
    choices = {
        str(i): f"{option.a.name} against {option.b.name.replace(OTHERS, 'the others')}"
        for i, option in enumerate(comparison.contrasts)
    }
    choice = controls.choice("Segment", choices, str(index), does(show_contrast))
    body = [widgets.hint(how), table, turning, widgets.hint(_left_out(comparison))]
    return body, choice if len(choices) > 1 else None


def _left_out(comparison: Comparison) -> str:
    def names(flags: Flags) -> list[str]:
        return [comparison.pairs.dimensions[i].name for i in comparison.ranking if flags[i]]

    reasons = {
        "Left out, since they define the segments": comparison.defining,
        "Set apart, since they only restate them": names(comparison.restating),
        "Set apart as identifiers": names(comparison.identifying & ~comparison.restating),
    }
    return " ".join(f"{why}: {listed(left, limit=12)}." for why, left in reasons.items() if left)


def segment_name(index: int, name: str) -> Component:
    """Show a segment's name with the colour that it has throughout."""
    patch = html.Span(className="patch", style={"background": SEGMENT_COLOURS[index]})
    return html.Span([patch, name], className="segment")


def _dimension(comparison: Comparison, contrast: SegmentContrast, dimension: int) -> Component:
    strength = html.Span(
        f" strength {comparison.strengths[dimension]:.2f}",
        className="count",
        title="How much the segments differ on it, from 0 to 1 (Cramér's V, less chance)",
    )
    subject = comparison.pairs.dimensions[dimension]
    left_out = comparison.blanks(dimension)
    blanks = html.Span(f" {amount(left_out)} missing", className="count") if left_out else None
    title = html.Th(
        [html.Span(subject.title, title=subject.name), strength, blanks],
        colSpan=len(comparison.samples) + 5,
        scope="rowgroup",
    )
    numbers = comparison.categories(dimension).tolist()
    paradoxes = find_paradoxes(comparison, contrast, numbers)
    rows = (_category(comparison, contrast, number, paradoxes.get(number)) for number in numbers)
    return html.Tbody([html.Tr(title, className="heading"), *rows])


def _category(
    comparison: Comparison, contrast: SegmentContrast, number: int, paradox: Paradox | None
) -> Component:
    low, high = (end[number] for end in contrast.likely_range)
    chance = comparison.tested and not contrast.significant[number]
    cells: list[Component | str] = [
        *(
            bar(sample.shares.value[number], colour) if sample.shares.base[number] else "–"
            for sample, colour in zip(comparison.samples, SEGMENT_COLOURS, strict=False)
        ),
        difference_text(contrast.difference[number]),
        range_text(low, high),
        lift_text(contrast.lift[number]),
    ]
    _, category = comparison.pairs.category(number)
    name = html.Th(category.label, scope="row")
    note = difference_note(comparison, contrast, number, paradox)
    row = [name, *map(html.Td, cells), html.Td(note, className="text")]
    return html.Tr(row, className="chance" if chance else "")


GESTURES = (show_contrast, turn_differences)
