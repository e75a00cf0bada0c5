"""Decides whether a column holds dates, and what their spelling leaves open."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import dates, day_numbers, names
from dashboard.ingest.columns.ambiguity import (
    Habits,
    Undecided,
    Unsafe,
    check_strays,
    missing_notes,
    mostly,
    strays,
)
from dashboard.ingest.columns.dates import Calendar
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.options import DateOrder
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.model.phrases import counted, listed

_MAX_DAYS = 500_000
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")
_FIXES = {
    "dmy": Fix(label="The day comes first", settings={"date_order": "dmy"}),
    "mdy": Fix(label="The month comes first", settings={"date_order": "mdy"}),
}
_FAR_YEARS = 40
_MAX_PLACEHOLDERS = 4
# The hundred years that two digits can mean start with one of these.
_EXCEL_FIRST_YEAR = 1930
_LATE_FIRST_YEAR = 1970
_AMBIGUOUS_YEARS = range(_EXCEL_FIRST_YEAR % 100, _LATE_FIRST_YEAR % 100)
# Years that are close together have no longer gap, and no longer span.
_MAX_YEAR_GAP = 10
_MAX_YEAR_SPAN = 40


def as_date(tally: Tally, habits: Habits, notes: list[Note], forced: bool) -> Conversion | None:
    """Convert to dates. What is no date becomes missing if `forced`, and else may raise Unsafe."""
    named = forced or (names.of_date(tally.heading.name) and tally.heading.declared != "text")
    if named and (numbered := day_numbers.as_day_number(tally, notes, forced)):
        return numbered

    def fits(value: str) -> bool:
        if named and day_numbers.excel_day(value):
            return tally.heading.declared is None
        return (named or not value.isdigit()) and dates.is_date(value)

    if not forced and not (mostly(tally.values, fits) and any(map(dates.is_date, tally.values))):
        return None
    timed = not tally.complete or any(map(dates.has_time, tally.values))
    day_sql = dates.day_sql(tally.cell, tally.cleaned_cell)
    days = tally.distinct(day_sql, limit=_MAX_DAYS) if timed else tally.values
    if len(days) > _MAX_DAYS:
        raise Unsafe(f"it has over {_MAX_DAYS:,} different days.")
    good, calendar = _read(tally, days, habits, notes, forced)
    if not forced:
        check_strays(tally, strays(days, good.get), len(good), "date")
    lost = {day: rows for day, rows in days.items() if day not in good}
    notes += missing_notes(tally, lost, "date", forced)
    if not tally.edit.far_dates and (far := _placeholders(good)):
        examples = listed([quoted(day) for day in far])
        cells = sum(days[day] for day in far)
        text = f"{examples} stands for no date, and counts as missing ({counted(cells, 'cell')})."
        notes.append(doubt(tally.note(text), tally.fix("Keep it as a date", far_dates=True)))
        good = {day: meant for day, meant in good.items() if day not in far}
    if timed:
        midnight = tally.stage.lookup(day_sql, good, "TIMESTAMP")
        sql = f"{midnight} + {dates.time_sql(tally.cell, tally.cleaned_cell)}"
    else:
        day_of_cell = {cell: good[clean(cell)] for cell in tally.raw if clean(cell) in good}
        sql = tally.stage.lookup(tally.cell, day_of_cell, "TIMESTAMP")
    return Conversion(tally.column("date"), sql, calendar)


def _read(
    tally: Tally, days: Collection[str], habits: Habits, notes: list[Note], forced: bool
) -> tuple[dict[str, date], str]:
    """The date of each day that has one, and a phrase for how they were read."""
    first_year = tally.edit.first_year or _first_year(tally, days)
    months = dates.month_names(days)
    calendars = {order: Calendar(order, first_year, months) for order in _ORDERS}
    read = {
        order: {day: calendar.day(day) for day in days} for order, calendar in calendars.items()
    }
    two_ways = [day for day in days if read["dmy"][day] != read["mdy"][day]]
    # For each order, a date that can be read in no other.
    proofs = {
        order: day
        for day in reversed(two_ways)
        for order in _ORDERS
        if read[order][day] and not all(read[other][day] for other in _ORDERS)
    }
    if len(proofs) == 2 and not (forced and tally.stage.options.date_order):
        raise Unsafe(
            f"{quoted(proofs['dmy'])} has the day first and {quoted(proofs['mdy'])} the month."
        )
    order = _order(tally, two_ways, list(proofs), habits) or _by_months(tally, read, notes)
    if order is None:
        why = f"{quoted(two_ways[0])} can be read day first or month first."
        raise Unsafe(f"{why} Choose the date order.", *_FIXES.values())
    good = {day: meant for day in days if (meant := read[order][day] or day_numbers.excel_day(day))}
    unusual = (day for day in (*two_ways, *good) if day in good and good[day].isoformat() != day)
    if example := next(unusual, None):
        notes.append(tally.note(f"{quoted(example)} is read as {_spoken(good[example])}."))
    notes += _century_doubts(tally, good, calendars[order])
    first = {"dmy": "day", "mdy": "month"}[order]
    return good, f"dates with the {first} first" if two_ways else "dates"


def _spoken(day: date) -> str:
    return f"{day.day} {day:%B} {day.year}"


def _order(
    tally: Tally, two_ways: list[str], shown: list[DateOrder], habits: Habits
) -> DateOrder | None:
    if len(shown) == 1:
        habits.orders.add(shown[0])
        return shown[0]
    chosen = tally.heading.date_order or tally.stage.options.date_order
    if not two_ways or chosen:
        return chosen or "dmy"
    if not habits.final:
        raise Undecided
    if len(habits.orders) == 1:
        return next(iter(habits.orders))
    # Nobody who writes dates with points puts the month first.
    return "dmy" if all(re.search(r"\. ?[0-9]{4}\.?$", day) for day in two_ways) else None


def _by_months(
    tally: Tally, read: Mapping[DateOrder, Mapping[str, date | None]], notes: list[Note]
) -> DateOrder | None:
    """The order in which all are the first of a month, where the other has them all in January."""
    for order, other in zip(_ORDERS, _ORDERS[::-1], strict=True):
        days = {day for day in read[order].values() if day}
        likely = names.of_month(tally.heading.name) or len({day.year for day in days}) > 1
        if all(day.day == 1 for day in days) and (likely or len(days) == 12) and len(days) > 1:
            text = tally.note("each date is taken for the first of a month, and not for January.")
            notes.append(doubt(text, _FIXES[other]))
            return order
    return None


def _first_year(tally: Tally, days: Collection[str]) -> int:
    """Choose the first of the hundred years that two digits can mean.

    It is Excel's, unless another keeps the years close together, or the name says past or future.
    """
    years = {year for day in days if (year := dates.short_year(day)) is not None}
    name = tally.heading.name
    now = date.today().year
    if not years or names.of_past(name):
        return now - 99
    late = [year for year in years if year in _AMBIGUOUS_YEARS]
    last_early = max((year for year in years if year < _AMBIGUOUS_YEARS.start), default=0)
    runs_on = late and min(late) - last_early <= _MAX_YEAR_GAP
    close = runs_on and max(years) - min(years) <= _MAX_YEAR_SPAN
    return _LATE_FIRST_YEAR if close or names.of_future(name) else _EXCEL_FIRST_YEAR


def _century_doubts(tally: Tally, good: Mapping[str, date], calendar: Calendar) -> list[Note]:
    unsure = [day for day in good if dates.short_year(day) in _AMBIGUOUS_YEARS]
    if not unsure or tally.edit.first_year:
        return []
    day = min(unsure, key=good.__getitem__)
    other = _EXCEL_FIRST_YEAR if calendar.first_year == _LATE_FIRST_YEAR else _LATE_FIRST_YEAR
    text = tally.note(f"years have two digits, and {quoted(day)} is taken for {good[day].year}.")
    meant = replace(calendar, first_year=other).day(day)
    fix = tally.fix(f"It is in {meant.year if meant else 'the other century'}", first_year=other)
    return [text if names.of_past(tally.heading.name) else doubt(text, fix)]


def _placeholders(good: Mapping[str, date]) -> list[str]:
    """Databases write "never" as the last day that they can hold, and "unknown" as the first."""

    def at_a_turn(day: date) -> bool:
        turn = (day.month, day.day) in ((1, 1), (12, 30), (12, 31))
        return (turn and not 1904 < day.year < 2049) or day.year >= 2900 or day == date(1970, 1, 1)

    years = [day.year for day in good.values() if not at_a_turn(day)]
    years = years or [day.year for day in good.values() if 1900 < day.year < 2099]
    if not years:
        return []
    low, high = min(years) - _FAR_YEARS, max(years) + _FAR_YEARS
    far = [text for text, day in good.items() if at_a_turn(day) and not low <= day.year <= high]
    # A long series of years, each given as its 1 January, has many.
    return far if len(far) <= _MAX_PLACEHOLDERS else []
