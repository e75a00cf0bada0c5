"""Choosing the outcome."""

from dashboard.model.edits.categories import sort_categories
from dashboard.model.view import OutcomeMetric, View


def set_outcome(view: View, outcome: OutcomeMetric | None) -> View:
    """A first outcome shows on the labels at once. Without one, nothing is sorted by it."""
    labels = view.look.labels
    if outcome is None:
        labels = "count" if labels == "outcome" else labels
        for settings in (settings for settings in view.shapes if settings.sort == "outcome"):
            view = sort_categories(view, settings.dimension, "default")
    elif view.outcome is None and labels == "count":
        labels = "outcome"
    same = outcome and outcome.columns == view.outcome_columns
    return view.but(
        outcome=outcome,
        look=view.look.but(labels=labels),
        overview=view.overview.but(outcome=None),
        let_in=view.let_in if same else (),
    )
