"""The measures that can be made of a column, as the outcome's second dropdown lists them."""

from dashboard.analysis.measures.wording import percentile_name
from dashboard.model.dimensions.dimension import Category
from dashboard.model.dimensions.nets import net_label, nets_of
from dashboard.model.errors import UserError
from dashboard.model.kinship import is_identifier
from dashboard.model.schema import Column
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
    ValueFormat,
)
from dashboard.query.query import Query
from dashboard.ui.dropdowns import Option

FORMATS: dict[ValueFormat, str] = {
    "auto": "Automatic format",
    "number": "Plain number",
    "percent": "Percent",
    "$": "Currency: $",
    "€": "Currency: €",
    "£": "Currency: £",
    "¥": "Currency: ¥",
    "₹": "Currency: ₹",
    "CHF": "Currency: CHF",
    "kr": "Currency: kr",
    "seconds": "Duration, from seconds",
    "minutes": "Duration, from minutes",
    "hours": "Duration, from hours",
    "days": "Duration, from days",
}
_OF_NUMBERS = {
    "average": "Its average",
    "sum": "Its sum",
    "median": "Its median",
    "percentile": "A percentile of it",
    "ratio": "Its sum, divided by the sum of…",
    "per_distinct": "Its sum, for each different…",
}
_DISTINCT = {"distinct": "How many different values"}
_USUAL_PERCENTILE = 90
_PERCENTILES = (1, 5, 10, 20, 25, 75, 80, 90, 95, 99)


def options(query: Query, outcome: OutcomeMetric) -> tuple[list[Option], str | None]:
    """List the measures of the outcome's column, and give the outcome's own among them."""
    column = query.schema.column(outcome.columns[0])
    rates = _rates(query, column)
    labels = dict(_OF_NUMBERS) if column.kind == "number" else {}
    labels |= {value: f"Rate of {net_label(members)}" for value, members in rates.items()}
    labels = labels | _DISTINCT if column.informative else _DISTINCT | labels
    listed = [{"label": label, "value": value} for value, label in labels.items()]
    if isinstance(outcome, Rate):
        keys = {value: {key for c in members for key in c.keys} for value, members in rates.items()}
        return listed, next((v for v in rates if keys[v] == set(outcome.condition.keys)), None)
    if isinstance(outcome, Quantile):
        return listed, "median" if outcome.percent == MEDIAN else "percentile"
    return listed, "average" if isinstance(outcome, Mean) else outcome.kind


def measure_of(query: Query, name: str, value: str) -> OutcomeMetric | None:
    """Give the measure that one of the `options` stands for."""
    column = query.schema.column(name)
    if value in _OF_NUMBERS:
        query.schema.number_column(name)
    match value:
        case "average":
            return Mean(column=name)
        case "sum":
            return Sum(column=name)
        case "median":
            return Quantile(column=name)
        case "percentile":
            return Quantile(column=name, percent=_USUAL_PERCENTILE)
        case "distinct":
            return Distinct(column=name)
        case "ratio":
            return Ratio(column=name, per=_first(denominators(query, name), "other number"))
        case "per_distinct":
            return PerDistinct(column=name, per=_first(units(query, name), "other column"))
    members = _rates(query, column).get(value)
    return Rate(condition=query.dimension(name).condition(members)) if members else None


def denominators(query: Query, name: str) -> list[Column]:
    """List the numbers that a sum can be divided by, the largest first, as revenue is."""
    numbers = [c for c in query.schema.columns if c.quantiles and c.name != name]
    amounts = [c for c in numbers if c.informative and not is_identifier(c)]
    return sorted(amounts, key=lambda column: -column.middle)


def units(query: Query, name: str) -> list[Column]:
    """List the columns whose values a sum can be shared among, the cluster first."""
    cluster = query.clusters.column.name if query.clusters else None
    columns = (c for c in query.stored_schema.columns if c.kind != "multi" and not c.derived)
    others = [column for column in columns if column.name != name]
    return sorted(others, key=lambda column: (column.name != cluster, not is_identifier(column)))


def percentiles(current: float) -> dict[str, str]:
    return {
        f"{percent:g}": percentile_name(percent) for percent in sorted({*_PERCENTILES, current})
    }


def _first(columns: list[Column], what: str) -> str:
    if not columns:
        raise UserError(f"The table has no {what} to divide by.")
    return columns[0].name


def _rates(query: Query, column: Column) -> dict[str, list[Category]]:
    """The categories of each rate that is on offer, by its value in the dropdown."""
    if is_identifier(column):
        return {}
    dimension = query.dimension(column.name)
    nets = {
        f"net {net}": members for net, members in nets_of(dimension).items() if len(members) > 1
    }
    singles = (c for c in dimension.categories if c.keys and (column.missing or c.role == "value"))
    return nets | {category.token: [category] for category in singles}
