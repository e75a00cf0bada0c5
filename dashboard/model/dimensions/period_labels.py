"""Labels that name months or quarters, such as "Jan 2024", as the periods that they are."""

from functools import lru_cache

from dashboard.model.dimensions.natural_order import month_or_quarter
from dashboard.model.dimensions.periods import Period, Rolling
from dashboard.model.schema import Column

_MAX_PERIODS_PER_LABEL = 3


@lru_cache(maxsize=64)
def labelled_periods(labels: tuple[str, ...]) -> dict[str, Period]:
    """Give each label's period, if all are months, or all quarters, of a series with few gaps."""
    periods = {}
    for label in labels:
        if not (parts := month_or_quarter(label)):
            return {}
        year, part, quarterly = parts
        number = year * (4 if quarterly else 12) + part - 1
        periods[label] = Period("quarter" if quarterly else "month", number)
    numbers = [period.number for period in periods.values()]
    # "Jan-24" and "Feb-01" are days.
    close = bool(numbers) and max(numbers) - min(numbers) < _MAX_PERIODS_PER_LABEL * len(numbers)
    units = {period.unit for period in periods.values()}
    return periods if close and len(units) == 1 else {}


def rolling_labels(column: Column, key: str) -> list[str]:
    """List the labels that lie wholly within the days of a key such as "last 3 months"."""
    if not (rolling := Rolling.parse(key)) or key in column.labels:
        return []
    spans = {label: period.days for label, period in labelled_periods(column.labels).items()}
    if not spans:
        return []
    days = rolling.days(max(span.last for span in spans.values() if span.last), 1)
    return [label for label, span in spans.items() if days.holds(span)]
