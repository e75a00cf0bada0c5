"""The buttons that take up another measure, where a card offers one."""

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.measurement import Measurement
from dashboard.analysis.measures.offers import Offer, UnsuitedMeasure
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.view import OutcomeMetric, View
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page


def use_outcome(page: Page, outcome: OutcomeMetric, card: str) -> View:
    """`card` only keeps the buttons of two cards apart."""
    return edits.set_outcome(page.view, outcome)


def offer_button(offer: Offer, card: str) -> Component:
    return button(
        offer.label, does(use_outcome, outcome=offer.metric.model_dump(), card=card), "link"
    )


def offer_buttons(measurement: Measurement | None, card: str) -> list[Component | str]:
    """Give the buttons to follow a text that has the reasons."""
    offers = measurement.offers if measurement else []
    return [part for offer in offers for part in (" ", offer_button(offer, card))]


def warnings(notes: list[str], measurement: Measurement, card: str) -> list[Component]:
    """Show each note, and beside one that gives the reason for an offer, its button."""
    buttons = {offer.reason: offer_button(offer, card) for offer in measurement.offers}
    return [html.P([note, " ", buttons.get(note)], className="warning") for note in notes]


def refusal(error: UserError, card: str) -> Component:
    offer = offer_button(error.offer, card) if isinstance(error, UnsuitedMeasure) else None
    return html.P([str(error), " ", offer], className="warning")
