"""The cards by name, and which of them each screen shows."""

from typing import Literal, get_args

from dashboard.cards.card import Card
from dashboard.cards.change import TrendCard, WaterfallCard
from dashboard.cards.compare import ComparisonCard, DriversCard
from dashboard.cards.dimensions import MatrixCard, SignsCard, VarietyCard
from dashboard.cards.explore import HeatmapCard, HistogramsCard, RibbonsCard
from dashboard.cards.profiles import ProfilesCard
from dashboard.cards.tables import QuestionsCard, ScalesCard
from dashboard.model.view import Question, Screen, View

CardName = Literal[
    "profiles",
    "ribbons",
    "heatmap",
    "histograms",
    "comparison",
    "drivers",
    "trend",
    "waterfall",
    "variety",
    "matrix",
    "signs",
    "questions",
    "scales",
]

CARDS: dict[CardName, type[Card]] = {
    "profiles": ProfilesCard,
    "ribbons": RibbonsCard,
    "heatmap": HeatmapCard,
    "histograms": HistogramsCard,
    "comparison": ComparisonCard,
    "drivers": DriversCard,
    "trend": TrendCard,
    "waterfall": WaterfallCard,
    "variety": VarietyCard,
    "matrix": MatrixCard,
    "signs": SignsCard,
    "questions": QuestionsCard,
    "scales": ScalesCard,
}
"""In the order in which a deck or a report has them."""

SCREENS: dict[Screen, tuple[CardName, ...]] = {
    "home": (),
    "board": (),
    "explore": ("ribbons", "heatmap", "histograms"),
    "segments": ("comparison",),
    "drivers": ("drivers",),
    "change": ("trend", "waterfall"),
    "gap": ("waterfall",),
    "tables": ("questions", "scales"),
    "dimensions": ("variety", "matrix", "signs"),
    "profiles": ("profiles",),
    "records": (),
}


def on_screen_of(card: CardName, view: View) -> View:
    """Turn a view to the screen that has this card."""
    screen = next(screen for screen, cards in SCREENS.items() if card in cards)
    if screen in get_args(Question):
        return view.but(tab="compare", question=screen)
    return view.but(tab=screen)
