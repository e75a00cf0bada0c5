"""Gives a reading to a column of text that a step has produced."""

from dashboard.ingest.columns import dates, labels
from dashboard.ingest.columns.ambiguity import mostly
from dashboard.ingest.columns.kinds import convert_column
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.options import ColumnEdit, ColumnKind
from dashboard.ingest.staging import Heading, Stage


def read_anew(name: str, index: int, kind: ColumnKind | None, stage: Stage) -> list[Conversion]:
    """Read `r{index}` of `raw` as a file's column is read."""
    tally = Tally(stage, index, Heading(name, typed=True), ColumnEdit(column=name, kind=kind))
    conversions, notes = convert_column(tally)
    stage.notes += notes
    return conversions


def read_as_labels(name: str, index: int, stage: Stage, allows_dates: bool) -> list[Conversion]:
    """Read `r{index}` of `raw` as categories, or as free text if it is too varied for those."""
    tally = Tally(stage, index, Heading(name))
    if allows_dates and tally.values and mostly(tally.values, dates.is_date):
        return read_anew(name, index, None, stage)
    if labels.is_free_text(tally):
        return [labels.as_text(tally)]
    return [labels.as_category(tally, {}, [])[0]]
