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
    """The length of one step."""
    likely: tuple[float, float]

    def moment(self, text: str) -> datetime | None:
        number = float(text.replace(",", ".")) if re.fullmatch(_NUMBER, text) else 0
        low, high = self.likely
        fits = low <= number <= high
        return self.start + timedelta(seconds=round(number * self.seconds)) if fits else None


_EXCEL = _Count("Excel's day numbers", datetime(1899, 12, 30), 86_400, (7306, 73_050))
_COUNTS = (
    _EXCEL,
    _Count("seconds since 1970, in UTC", datetime(1970, 1, 1), 1, (6e8, 4e9)),
    _Count("milliseconds since 1970, in UTC", datetime(1970, 1, 1), 0.001, (6e11, 4e12)),
)


_RECENT_DAYS = (34_700, 51_136)
"""1995 to 2039: so narrow a band that few amounts lie wholly within it."""
_EVENT_DAYS = (18_264, 54_789)
"""1950 to 2049, for a column whose name may be that of an event."""
_ROUND_STEP = 10
_ROUND_EVENT_STEP = 500
_MAX_ROUND_SHARE = 0.8
_DAY_OR_MOMENT = re.compile("([0-9]{5})(?:[.,](?:0+|5|25|75|[0-9]{3,}))?")
"""A time of day has many decimals, where money has two."""


def excel_day(text: str) -> date | None:
    moment = _EXCEL.moment(text)
    return moment and moment.date()


def offer_dates(tally: Tally) -> list[Note]:
    """Ask about numbers that could all be Excel's days, though the name doesn't say so."""
    name = tally.heading.name
    if names.of_quantity(name) or names.of_code(name) or names.of_identifier(name):
        return []
    is_event = names.of_event(name)
    low, high = _EVENT_DAYS if is_event else _RECENT_DAYS
    days = []
    for value in (v for v in tally.values if v != "0" and not NO_VALUE.fullmatch(v)):
        match = _DAY_OR_MOMENT.fullmatch(value)
        if not match or not low <= int(match[1]) <= high:
            return []
        days.append(match[1])
    # Few days are round numbers, as most salaries and budgets are.
    step = _ROUND_EVENT_STEP if is_event else _ROUND_STEP
    are_round = len(days) > 1 and sum(
        int(day) % step == 0 for day in days
    ) > _MAX_ROUND_SHARE * len(days)
    if not days or are_round or not (day := excel_day(days[0])):
        return []
    text = tally.note(
        f"read as numbers, but they may be {_EXCEL.name}, in which {quoted(days[0])} is the date "
        f"{day.day} {day:%B %Y}."
    )
    return [doubt(text, tally.fix("Read as dates", kind="date"))]


def as_day_number(tally: Tally, notes: list[Note], forced: bool) -> Conversion | None:
    """Convert the numbers of a column that is named like a date, or that the user calls one."""
    values = [value for value in tally.values if not NO_VALUE.fullmatch(value) and value != "0"]
    count = next((c for c in _COUNTS if values and all(map(c.moment, values))), None)
    # Amounts can lie in the same range, as "Amount due" and "Sales to date" do.
    unlikely = tally.heading.declared or not names.of_date_alone(tally.heading.name)
    if count is None or (unlikely and not forced):
        return None
    cell = tally.cleaned_cell
    low, high = count.likely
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
