"""The date of a dataset's data, as a board and Home give it."""

from dashboard.analysis.compare.change.timeline import timeline_of
from dashboard.model.dimensions.time_columns import event_time
from dashboard.model.phrases import short_date
from dashboard.query.query import Query
from dashboard.store.dataset import Dataset


def data_date(dataset: Dataset, query: Query) -> str:
    """Say up to which day the rows go, or else when they were read."""
    column = event_time(query.stored_schema)
    period = query.schema.column(column.name).real_period if column else None
    if column and period:
        if period[1].day == 1 and (name := _last_period(query, column.name)):
            return f"Data to {name}"
        return f"Data to {short_date(period[1])}"
    if dataset.as_of:
        return f"Read on {short_date(dataset.as_of)}"
    return "Sample data" if dataset.origin == "sample" else ""


def _last_period(query: Query, name: str) -> str:
    """Name the last month, quarter or year, if a date stands for a whole one of those."""
    timeline = timeline_of(query.but(filters=(), without=()), name)
    grain = timeline.coverage.grain if timeline.coverage else "day"
    if grain in ("day", "week"):
        return ""
    return timeline_of(query.but(filters=(), without=()), name, grain).steps[-1].label
