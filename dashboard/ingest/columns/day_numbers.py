"""Dates that arrive as numbers: Excel's days since 1899, or the seconds since 1970."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from dashboard.ingest.cells import NO_VALUE, quoted
from dashboard.ingest.columns import names
from dashboard.ingest.columns.ambiguity import missing_notes
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.reading import Note, doubt

_NUMBER = "[0-9]{4,13}(?:[.,][0-9]+)?"


@dataclass(frozen=True)
class _Count:
    name: str
    start: datetime
    seconds: float
    """Of one step."""
    likely: tuple[float, float]

    def moment(self, text: str) -> datetime | None:
        number = float(text.replace(",", ".")) if re.fullmatch(_NUMBER, text) else 0
        fits = self.likely[0] <= number <= self.likely[1]
        return self.start + timedelta(seconds=round(number * self.seconds)) if fits else None


_EXCEL = _Count("Excel's day numbers", datetime(1899, 12, 30), 86_400, (7306, 73_050))
_COUNTS = (
    _EXCEL,
    _Count("seconds since 1970, in UTC", datetime(1970, 1, 1), 1, (6e8, 4e9)),
    _Count("milliseconds since 1970, in UTC", datetime(1970, 1, 1), 0.001, (6e11, 4e12)),
)


def excel_day(text: str) -> date | None:
    moment = _EXCEL.moment(text)
    return moment and moment.date()


def as_day_number(tally: Tally, notes: list[Note], forced: bool) -> Conversion | None:
    """For a column that is named like a date, or that the user calls one."""
    values = [value for value in tally.values if not NO_VALUE.fullmatch(value) and value != "0"]
    count = next((c for c in _COUNTS if values and all(map(c.moment, values))), None)
    # Amounts can lie in the same range, as "Amount due" and "Sales to date" do.
    unlikely = tally.heading.declared or not names.of_date_alone(tally.heading.name)
    if count is None or (unlikely and not forced):
        return None
    cell, (low, high) = tally.cleaned_cell, count.likely
    number = f"TRY_CAST(replace({cell}, ',', '.') AS DOUBLE)"
    fits = f"coalesce({number} BETWEEN {low} AND {high}, false)"
    moment = count.moment(values[0]) or count.start
    text = tally.note(
        f"read as {count.name}, so that {quoted(values[0])} is {moment.day} {moment:%B %Y}."
    )
    notes.append(text if forced else doubt(text, tally.fix("Keep as numbers", kind="number")))
    notes += missing_notes(tally, tally.distinct(cell, f"NOT {fits}"), "date", forced)
    since = f"to_seconds(round(CASE WHEN {fits} THEN {number} END * {count.seconds}))"
    return Conversion(tally.column("date"), f"TIMESTAMP '{count.start}' + {since}", count.name)
