"""What a measure is called, and what its figures are of."""

from dashboard.model.cluster_names import names_an_entity, plural_noun, singular_noun
from dashboard.model.phrases import labelled_keys, listed
from dashboard.model.schema import Schema
from dashboard.model.view import (
    MEDIAN,
    Distinct,
    Mean,
    OutcomeMetric,
    PerDistinct,
    Quantile,
    Rate,
    Ratio,
    Sum,
    View,
)

_NOUNS = {
    "count": "Number",
    "sum": "Sum",
    "rate": "Rate",
    "mean": "Average",
    "ratio": "Ratio",
    "quantile": "Percentile",
    "distinct": "Number",
    "per_distinct": "Average",
}


def noun(metric: OutcomeMetric) -> str:
    """One word for its kind, to head a column."""
    return _NOUNS[metric.kind]


def rate_labels(rate: Rate, view: View, schema: Schema) -> list[str]:
    return [label for label, _ in labelled_keys(rate.column, rate.condition.keys, view, schema)]


def event(rate: Rate, view: View, schema: Schema) -> str:
    """What a rate counts, such as "Yes" or "not Crew"."""
    labels = listed(rate_labels(rate, view, schema), "or", 3)
    return f"not {labels}" if rate.condition.negated else labels


def description(metric: OutcomeMetric, view: View, schema: Schema) -> str:
    """Say what is measured, as the subject of a sentence."""
    name = schema.title(metric.columns[0]) if metric.columns else ""
    match metric:
        case Rate():
            return f"The rate of {name}: {event(metric, view, schema)}"
        case Mean():
            return f"The average of {name}"
        case Sum():
            return f"The sum of {name}"
        case Quantile():
            return f"The {percentile_name(metric.percent)} of {name}"
        case Distinct():
            return f"The number of {_different_values(metric.column)}"
        case Ratio():
            return f"The ratio of {name} to {schema.title(metric.per)}"
        case PerDistinct():
            return f"{name} per {singular_noun(metric.per)}"
    if view.has_survey_weights:
        return "The weighted number of rows"
    return "The number of cases" if view.weight else "The number of rows"


def heading(metric: OutcomeMetric, view: View, schema: Schema) -> str:
    """Give the title of its column in a table."""
    name = schema.title(metric.columns[0]) if metric.columns else ""
    match metric:
        case Rate():
            return f"{name}: {event(metric, view, schema)}"
        case Mean():
            return f"Average {name}"
        case Ratio():
            return f"{name} ÷ {schema.title(metric.per)}"
        case PerDistinct():
            return description(metric, view, schema)
    words = description(metric, view, schema).removeprefix("The ")
    return words[0].upper() + words[1:]


def percentile_name(percent: float) -> str:
    if percent == MEDIAN:
        return "median"
    number = f"{percent:g}"
    is_teen = number[-2:-1] == "1"
    ending = "th" if is_teen else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{ending} percentile"


def size_name(view: View) -> str:
    """Say what the view's sizes and shares are of, within a sentence."""
    if isinstance(size := view.size_metric, Sum):
        return f"sum of {size.column}"
    if view.has_survey_weights:
        return "weighted rows"
    return "cases" if view.weight else "rows"


def shares_note(view: View) -> list[str]:
    """Give a sentence where shares are of anything but rows or cases."""
    if isinstance(size := view.size_metric, Sum):
        return [f"Shares are of the sum of “{size.column}”."]
    return ["Shares are weighted."] if view.has_survey_weights else []


def _different_values(name: str) -> str:
    return plural_noun(name) if names_an_entity(name) else f"different {plural_noun(name)}"
