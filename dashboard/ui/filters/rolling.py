"""The dates that roll on, as a list offers them."""

from dashboard.model.dimensions.period_labels import rolling_labels
from dashboard.model.schema import Column

_DAYS = ("last 7 days", "last 30 days")
_LONGER = (
    "last 3 months",
    "last 6 months",
    "last 12 months",
    "this month so far",
    "this quarter so far",
    "this year so far",
)


def offered(column: Column, year_before: bool = False) -> dict[str, str]:
    """Give each rolling key that fits the column, with its words."""
    keys = [*_DAYS, *_LONGER]
    if year_before:
        keys += [f"{key} a year before" for key in _LONGER]
    if column.kind != "date":
        keys = [key for key in keys if "days" not in key and rolling_labels(column, key)]
    return {key: key.capitalize().replace(" a year", ", a year") for key in keys}
