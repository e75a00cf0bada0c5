"""The dates that roll on, as a list offers them."""

from dashboard.model.dimensions.period_labels import rolling_labels
from dashboard.model.schema import Column

_USUAL = (
    *("last 7 days", "last 30 days", "last 3 months", "last 6 months", "last 12 months"),
    *("this month so far", "this quarter so far", "this year so far"),
)


def offered(column: Column, year_before: bool = False) -> dict[str, str]:
    """Each key, with its words."""
    keys = [*_USUAL, *(f"{key} a year before" for key in _USUAL[2:] if year_before)]
    if column.kind != "date":
        keys = [key for key in keys if "days" not in key and rolling_labels(column, key)]
    return {key: key.capitalize().replace(" a year", ", a year") for key in keys}
