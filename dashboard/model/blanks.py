"""When a blank is an answer, and when its row is left out of a figure."""

from dashboard.model.schema import Schema
from dashboard.model.view import Condition, Mean, Quantile, Rate, View

# Not Yes, beside which a blank may as well be unknown.
_TICKS = {"x", "✓", "✔", "☑", "checked", "selected"}


def having_a_value(metric: Rate | Mean | Quantile, view: View, schema: Schema) -> Condition | None:
    """Give the condition that the rows with a value for the metric meet, unless all rows do."""
    column = schema.column(metric.column)
    if not column.missing or (isinstance(metric, Rate) and _counts_blanks(metric, view, schema)):
        return None
    return Condition(dimension=column.name, keys=(None,), negated=True)


def has_unanswered(name: str, view: View, schema: Schema) -> bool:
    """Whether some rows didn't answer. A blank that has a name, or a lone tick's, answers."""
    column = schema.column(name)
    has_one_answer = len(column.labels or column.values) == 1
    return bool(column.missing) and not has_one_answer and not _is_blank_named(name, view)


def _counts_blanks(rate: Rate, view: View, schema: Schema) -> bool:
    """The rate is of a blank or of a tick, or the user has named what a blank stands for."""
    labels = schema.column(rate.column).labels
    is_tick = len(labels) == 1 and (labels[0].lower() in _TICKS or rate.column.endswith(labels[0]))
    return None in rate.condition.keys or is_tick or _is_blank_named(rate.column, view)


def _is_blank_named(name: str, view: View) -> bool:
    return any(None in group.keys and not group.expanded for group in view.settings_of(name).groups)
