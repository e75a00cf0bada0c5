"""Chooses how a measure's values are written, from what the user chose and from its columns."""

import math
import re

import numpy as np

from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import digits_for
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Count, Distinct, Mean, OutcomeMetric, Quantile, Rate, Ratio, Sum
from dashboard.stats.inference import Estimate

_DURATION_UNITS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}
_MONEY = re.compile(
    r"revenue|sales|profit|cost|price|amount|spend|budget|income|margin|discount|tax|fee|turnover|"
    r"umsatz|gewinn|kosten|betrag",
    re.IGNORECASE,
)
_MAX_FRACTION = 1.5
"""Numbers that are mostly larger than this are percentages already."""
_SIGNIFICANT_DIGITS = 3
_MAX_FURTHER_DIGITS = 2


def format_of(metric: OutcomeMetric, schema: Schema, overall: Estimate) -> NumberFormat:
    if isinstance(metric, Rate):
        return NumberFormat("share")
    if isinstance(metric, Count | Distinct):
        return NumberFormat("number")
    column, chosen = schema.column(metric.column), metric.format
    if chosen in _DURATION_UNITS:
        return NumberFormat("duration", unit=_DURATION_UNITS[chosen])
    if isinstance(metric, Ratio):
        below = schema.column(metric.per)
        if chosen == "percent" or (chosen == "auto" and _is_part_of(column, below)):
            return NumberFormat("percent")
        own_unit = "" if below.unit else column.unit
    else:
        if chosen == "percent" and column.unit != "%" and _typical_size(column) <= _MAX_FRACTION:
            return NumberFormat("percent")
        own_unit = column.unit
    unit = {"auto": own_unit, "number": "", "percent": "%"}.get(chosen, chosen)
    if isinstance(metric, Sum):
        return NumberFormat("number", unit=unit)
    return NumberFormat("number", _digits(metric, column, overall), unit)


def _is_part_of(above: Column, below: Column) -> bool:
    """Whether two columns count the same kind of thing, and the first less, as profit does."""
    is_money = [bool(_MONEY.search(column.name)) for column in (above, below)]
    are_alike = above.unit == below.unit and (bool(above.unit) or is_money[0] == is_money[1])
    return are_alike and _typical_size(above) < _typical_size(below)


def _typical_size(column: Column) -> float:
    """The mean of its absolute values, without the extremes."""
    return float(np.abs(column.quantiles[1:-1]).mean()) if column.quantiles else 0


def _digits(metric: OutcomeMetric, column: Column, overall: Estimate) -> int:
    """Show a hundredth of the numbers' spread, and three digits of the overall value."""
    size = abs(float(np.nan_to_num(overall.value)))
    of_value = max(0, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(size))) if size else 0
    if isinstance(metric, Mean):
        spread = math.sqrt(overall.variance)
    elif isinstance(metric, Quantile) and column.quantiles:
        spread = float(np.ptp(np.quantile(column.quantiles, [0.25, 0.75])))
    else:
        spread = 0
    if not spread:
        return digits_for(size) if isinstance(metric, Mean) else of_value
    return int(np.clip(of_value, digits_for(spread), digits_for(spread) + _MAX_FURTHER_DIGITS))
