"""What is followed over time: the view's outcome, or without one the number of rows."""

import numpy as np

from dashboard.analysis.outcome import Watched
from dashboard.model.phrases import amount, points
from dashboard.model.view import Condition, Rate
from dashboard.query.outcomes import Outcomes
from dashboard.query.query import Query


class Followed:
    def __init__(self, query: Query) -> None:
        outcome, self.query = query.view.outcome, query
        self.watched = outcome and Watched(query, outcome)
        # An outcome that counts blanks leaves no row out, and its sums hold the sizes.
        stand_in = Condition(dimension=query.schema.columns[0].name, keys=(None,))
        self.outcomes = (
            self.watched.outcomes if self.watched else Outcomes(query, Rate(condition=stand_in))
        )

    def within(self, query: Query) -> Outcomes:
        return Outcomes(query, self.outcomes.outcome)

    @property
    def rate(self) -> bool:
        return bool(self.watched and self.watched.rate)

    @property
    def title(self) -> str:
        measure = self.query.view.measure
        if self.watched:
            return self.watched.title
        if measure and measure.kind == "sum":
            return f"The sum of {self.query.schema.title(measure.column)}"
        kinds = {"frequency": "The number of cases", "survey": "The weighted number of rows"}
        return kinds[measure.kind] if measure else "The number of rows"

    @property
    def notes(self) -> list[str]:
        return self.watched.notes if self.watched else []

    def text(self, value: float) -> str:
        if self.watched:
            return self.watched.text(value)
        return "–" if np.isnan(value) else amount(value)

    def signed(self, change: float) -> str:
        if self.rate:
            rare = 0 < abs(change) < 0.001 and self.watched and self.watched.overall.value < 0.01
            return f"{100 * change:+.2g} points".replace("-", "−") if rare else points(change)
        text = self.text(abs(change))
        return ("+" if change > 0 else "−") * bool(text.strip("0.,$€£% ")) + text
