"""The date of a dataset's data, as a board and Home give it."""

from dashboard.model.dimensions.time_columns import event_time
from dashboard.model.phrases import short_date
from dashboard.query.query import Query
from dashboard.store.dataset import Dataset


def data_date(dataset: Dataset, query: Query) -> str:
    """Say up to which day the rows go, or else when they were read."""
    column = event_time(query.stored_schema)
    period = query.schema.column(column.name).real_period if column else None
    if period:
        return f"Data to {short_date(period[1])}"
    if dataset.as_of:
        return f"Data from {short_date(dataset.as_of)}"
    return "Sample data" if dataset.origin == "sample" else ""
