"""What drives an outcome: its dimensions ranked, and its highest and lowest groups."""

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.compare.drivers import Driver, Drivers, drivers, outcome_of
from dashboard.figures.theme import LESS_COLOUR, MORE_COLOUR, PLAIN_COLOUR
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, rule_phrase, share
from dashboard.ui import widgets
from dashboard.ui.compare.segments import compare_with_rest
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates
from dashboard.ui.widgets import bar, button, does

_RANKED = 20


def layout() -> Component:
    return widgets.card(
        "drivers", [html.H2("What drives an outcome", id="drivers-title")], html.Div(id="drivers")
    )


def inputs(page: Page) -> object:
    view = page.view
    return (
        view.question,
        view.counting,
        view.outcome or (view.colour, view.axes[:1]),
        view.least_share,
    )


def draw(page: Page) -> Updates:
    if page.view.question != "drivers":
        return {}
    body: list[Component]
    try:
        if (outcome := outcome_of(page.query)) is None:
            raise UserError("Choose an outcome.")
        found = drivers(page.query, outcome, page.view.least_share, page.most_categories)
    except UserError as error:
        title, body = "What drives an outcome", [html.P(str(error), className="warning")]
    else:
        title = f"{rule_phrase((outcome,), page.view, page.schema)} for {share(found.rate)} of all"
        how = (
            f"Groups of up to three conditions on the {found.searched} most promising dimensions. "
            "The best of many groups owe a little to luck, and none shows a cause. "
            "Click one to make it a segment."
        )
        groups = [
            *_groups(page, "Highest rates", found.highest, MORE_COLOUR),
            *_groups(page, "Lowest rates", found.lowest, LESS_COLOUR),
        ]
        both = html.Div(
            [html.Div(groups, className="stack"), _ranking(found)], className="pair uneven"
        )
        body = [html.P(note, className="warning") for note in found.comparison.notes]
        body += [widgets.hint(how), both]
    return {"drivers-title": {"children": title}, "drivers": {"children": body}}


def _groups(page: Page, title: str, listed: list[Driver], colour: str) -> list[Component]:
    rows = [
        [
            button(
                rule_phrase(driver.rule, page.view, page.schema),
                does(compare_with_rest, rule=[condition.model_dump() for condition in driver.rule]),
                "link",
            ),
            amount(driver.size),
            bar(driver.rate, colour),
        ]
        for driver in listed
    ]
    nothing = widgets.hint("No group of that size stands out beyond chance.")
    return [widgets.table([title, "Size", "Rate"], rows)] if rows else [html.H3(title), nothing]


def _ranking(found: Drivers) -> Component:
    compared = found.comparison
    ranked = [i for i in compared.ranking if not compared.restating[i]]
    rows = [
        [
            compared.pairs.dimensions[i].name,
            bar(compared.strengths[i], PLAIN_COLOUR, f"{compared.strengths[i]:.2f}"),
        ]
        for i in ranked[:_RANKED]
    ]
    cut = f"The strongest {_RANKED} of {len(ranked)}." if len(ranked) > _RANKED else ""
    return html.Div([widgets.table(["Dimension", "Strength (0 to 1)"], rows), widgets.hint(cut)])


PANEL = Panel("drivers", draw, tab="compare", inputs=inputs)
