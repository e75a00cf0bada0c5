"""What drives an outcome: its highest and lowest groups, and its dimensions ranked."""

from dataclasses import replace
from functools import reduce

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.drivers import report
from dashboard.analysis.compare.drivers.search import Driver, Drivers
from dashboard.analysis.measures import wording
from dashboard.analysis.outcome import outcome_of
from dashboard.cards.compare import HOW_GROUPS_STAND_OUT, HOW_STRENGTH_READS, DriversCard
from dashboard.figures.theme import LESS_COLOUR, MORE_COLOUR, PLAIN_COLOUR
from dashboard.model import edits
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import amount, counted, rule_phrase
from dashboard.model.view import Rule, View
from dashboard.ui import controls, offers, widgets
from dashboard.ui.compare.segments import compare_with_rest, question
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.widgets import bar

_RANKED = 20
_ONE_LINE = 80
"""A group's conditions go on lines of their own, if together they have more characters."""
_MAX_UNFOLDED = 2
_MIN_SIZES = {"0": "Groups of any size"} | {
    f"{share}": f"Groups of at least {share:.0%}" for share in (0.01, 0.02, 0.05, 0.1, 0.2)
}


def _depends(page: Page) -> object:
    view = page.view
    chosen = view.outcome or (view.colour, view.axes)
    return view.counting, view.shapes, chosen, view.least_share, view.left_out, view.let_in


# The controls don't wait for the search.
SEARCH = Panel("search", lambda page: (page.view.least_share, page.view.left_out))
PANEL = Panel("drivers", _depends)


def search_layout() -> Component:
    head = [question("drivers"), html.Div(id="least-size")]
    return SEARCH.card(head, html.Div(id="left-out", className="line wrapping"))


def layout() -> Component:
    title = html.H2("What drives an outcome", id="drivers-title")
    return PANEL.card(
        [title, card_actions("drivers")],
        html.Div(id="drivers", className="stack"),
    )


@SEARCH.gesture
def set_least_size(page: Page, value: float) -> View:
    return page.view.but(least_share=value)


@SEARCH.gesture
def take_back(page: Page, name: str) -> View:
    return page.view.but(left_out=[other for other in page.view.left_out if other != name])


@PANEL.gesture
def leave_out(page: Page, name: str) -> View:
    view = page.view
    name = page.schema.column(name).name
    if name in view.let_in:
        return view.but(let_in=[other for other in view.let_in if other != name])
    return view.but(left_out=(*view.left_out, name))


@PANEL.gesture
def let_in(page: Page, name: str) -> View:
    return page.view.but(let_in=(*page.view.let_in, page.schema.column(name).name))


@PANEL.gesture
def open_group(page: Page, rule: Rule) -> Effect:
    """Open a group as a segment, whose comparison leads with the same outcome."""
    watching = replace(page, view=page.view.but(outcome=outcome_of(page.query)))
    return compare_with_rest(watching, rule)


@PANEL.gesture
def group_records(page: Page, rule: Rule) -> View:
    return reduce(edits.narrow, rule, page.view).but(tab="records", selection=())


@SEARCH.callback(Output("least-size", "children"), Output("left-out", "children"))
def draw_search(page: Page) -> Drawn:
    least = f"{page.view.least_share:g}"
    chips = [
        controls.chip(f"Left out: {page.schema.title(name)}", does(take_back, name=name), name)
        for name in page.view.left_out
    ]
    return controls.choice("Least size", _MIN_SIZES, least, does(set_least_size)), chips


@PANEL.callback(Output("drivers-title", "children"), Output("drivers", "children"))
def draw(page: Page) -> Drawn:
    try:
        card = DriversCard(page.query)
    except Unfinished:
        raise
    except UserError as error:
        return "What drives an outcome", offers.refusal(error, "drivers")
    drivers = card.drivers
    notes = offers.warnings(report.warnings(drivers), drivers.measurement, "drivers")
    notes += _set_apart(drivers)
    nothing = report.nothing_found(drivers)
    groups = [html.P(nothing, className="verdict")] if nothing else _groups(page, drivers)
    return (
        card.title,
        [*notes, *groups, *_ranking(page, drivers), widgets.hint(" ".join(report.limits(drivers)))],
    )


def _set_apart(drivers: Drivers) -> list[Component]:
    """List the dimensions that are set apart, folded away if many: skip logic can give dozens."""
    lines: list[list[Component | str]] = [
        [
            report.set_apart_sentence(name, reason),
            " ",
            button("Use it anyway", does(let_in, name=name), "link"),
        ]
        for name, reason in drivers.set_apart.items()
    ]
    if len(lines) <= _MAX_UNFOLDED:
        return [html.P(line, className="warning") for line in lines]
    summary = html.Summary(
        f"{len(lines)} dimensions restate or follow the outcome, and are set apart"
    )
    return [html.Details([summary, *map(html.P, lines)], className="warning")]


def _groups(page: Page, drivers: Drivers) -> list[Component]:
    measurement = drivers.measurement
    largest = (
        max(abs(float(driver.estimate.value)) for driver in drivers.highest + drivers.lowest) or 1
    )

    def row(driver: Driver, colour: str) -> Component:
        estimate = driver.estimate
        added, size = driver.added, float(estimate.sums.cases)
        rule = [condition.model_dump() for condition in driver.rule]
        phrase = report.phrase(driver, page.query)
        cells: list[Component | str] = [
            bar(abs(float(estimate.value)) / largest, colour, measurement.text(estimate.value)),
            measurement.range_text(*estimate.interval),
            amount(size),
            report.added_text(drivers, size, float(added.sums.cases), float(added.value)),
            button(
                "Open",
                does(open_group, rule=rule),
                "link",
                title=f"Compare with the rest: {phrase}",
            ),
            button("Records", does(group_records, rule=rule), "link", title=f"Only {phrase}"),
        ]
        first, *others = (
            rule_phrase((c,), page.view, page.schema, short=True) for c in driver.rule
        )
        joint = html.Br() if len(first) + sum(map(len, others)) > _ONE_LINE else ""
        name: list[Component | str] = [first]
        for text in others:
            name += [" ", joint, f"and {text}"]
        return html.Tr([html.Th(name, scope="row", title=phrase), *map(html.Td, cells)])

    parts = []
    for title, groups, colour in (
        ("Highest", drivers.highest, MORE_COLOUR),
        ("Lowest", drivers.lowest, LESS_COLOUR),
    ):
        header = [
            title,
            wording.noun(measurement.metric),
            "95% range",
            report.size_heading(measurement),
            "New in this list",
        ]
        head = html.Tr(
            [*(html.Th(text, scope="col") for text in header), html.Td(colSpan=2)],
            className="heading",
        )
        if groups:
            parts.append(html.Tbody([head, *(row(driver, colour) for driver in groups)]))
    return [
        widgets.table_of(parts, id="driver-groups"),
        widgets.hint(HOW_GROUPS_STAND_OUT),
    ]


def _ranking(page: Page, drivers: Drivers) -> list[Component]:
    linked = drivers.linked
    if not linked:
        return []
    largest = max(max(link.strength, link.own_strength) for link in linked)
    rows = [
        [
            html.Span(page.schema.title(link.name), title=link.name),
            bar(link.strength / largest, PLAIN_COLOUR, f"{link.strength:.2f}"),
            bar(link.own_strength / largest, MORE_COLOUR, f"{link.own_strength:.2f}"),
            html.Span(report.reading(drivers, link), className="count"),
            button("Leave out", does(leave_out, name=link.name), "link"),
        ]
        for link in linked[:_RANKED]
    ]
    rest = []
    if len(linked) > _RANKED:
        rest.append(f"The strongest {_RANKED} of {len(linked)}.")
    if others := len(drivers.ranked) - len(linked):
        rest.append(f"{counted(others, 'other shows', 'others show')} no link beyond chance.")
    header = ["Dimension", "Strength", "Its own", "", ""]
    table = widgets.table(header, rows, id="driver-dimensions")
    return [table, widgets.hint(" ".join([HOW_STRENGTH_READS, *rest]))]
