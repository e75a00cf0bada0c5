"""What drives an outcome: its dimensions ranked, and its highest and lowest groups."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.drivers import Driver, Drivers, default_outcome, drivers, outcome_of
from dashboard.figures.theme import LESS_COLOUR, MORE_COLOUR, PLAIN_COLOUR
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, rule_phrase, share
from dashboard.model.view import View
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.compare.segments import compare_with_rest, question
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.widgets import bar

_RANKED = 20
_LEAST_SIZES = {
    f"{share}": f"Groups of at least {share:.0%}" for share in (0.01, 0.02, 0.05, 0.1, 0.2)
}


def _depends(page: Page) -> object:
    view = page.view
    return view.counting, view.shapes, view.outcome or (view.colour, view.axes), view.least_share


# The controls don't wait for the search.
OUTCOME, PANEL = Panel("outcome", _depends), Panel("drivers", _depends)


def outcome_layout() -> Component:
    more = [
        dropdowns.unseen_label("Outcome's category", "outcome-category"),
        dropdowns.dropdown("outcome-category"),
        html.Div(id="least-size"),
    ]
    return OUTCOME.card(
        [question("drivers"), dropdowns.field("Outcome", "outcome-dimension", *more)]
    )


def layout() -> Component:
    title = html.H2("What drives an outcome", id="drivers-title")
    return PANEL.card([title], html.Div(id="drivers"))


@OUTCOME.chosen("outcome-dimension")
def choose_outcome_dimension(page: Page, value: str) -> View:
    return page.view.but(outcome=default_outcome(page.query, value))


@OUTCOME.chosen("outcome-category")
def choose_outcome_category(page: Page, dimension: str, value: str) -> View:
    found = page.query.dimension(dimension)
    return page.view.but(outcome=found.condition(found.by_tokens([value])))


@OUTCOME.gesture
def set_least_size(page: Page, value: float) -> View:
    return page.view.but(least_share=value)


@OUTCOME.callback(
    *(dropdowns.output(f"outcome-{id}") for id in ("dimension", "category")),
    Output("least-size", "children"),
)
def draw_outcome(page: Page) -> Drawn:
    outcome = outcome_of(page.query)
    name = outcome.dimension if outcome else None
    categories = page.query.dimension(name).categories if name else ()
    chosen = (c.token for c in categories if outcome and set(c.keys) == set(outcome.keys))
    options = [{"label": c.label, "value": c.token} for c in categories if c.keys]
    return (
        dropdowns.offer(page, dropdowns.columns(page.schema), name),
        dropdowns.offer(page, options, next(chosen, None), dimension=name),
        controls.choice(
            "Least size", _LEAST_SIZES, f"{page.view.least_share}", does(set_least_size)
        ),
    )


@PANEL.callback(Output("drivers-title", "children"), Output("drivers", "children"))
def draw(page: Page) -> Drawn:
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
    return title, body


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
