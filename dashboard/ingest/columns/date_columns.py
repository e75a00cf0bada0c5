"""Decides whether a column holds dates, and whether the day or the month comes first."""

import re

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import dates
from dashboard.ingest.columns.ambiguity import (
    Doubt,
    Habits,
    Undecided,
    missing_notes,
    mostly,
    stray_doubt,
    strays,
)
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.options import DateOrder

_MAX_DAYS = 500_000
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")


def as_date(tally: Tally, habits: Habits, notes: list[str], forced: bool) -> Conversion | None:
    """With `forced`, whatever is no date becomes missing; without, it raises a Doubt."""
    named = bool(re.search(r"date|datum|day", tally.heading.name, re.IGNORECASE))
    if not forced and not mostly(
        tally.values, lambda v: dates.is_date(v) and (named or not v.isdigit())
    ):
        return None
    timed = not tally.complete or any(":" in value for value in tally.values)
    day_sql = f"regexp_replace({tally.cleaned_cell}, '{dates.TIME}', '')"
    days = tally.distinct(day_sql, most=_MAX_DAYS) if timed else tally.values
    if len(days) > _MAX_DAYS:
        raise Doubt(f"it has over {_MAX_DAYS:,} different days.")
    read = {order: {day: dates.parse_day(day, order) for day in days} for order in _ORDERS}
    two_ways = [day for day in days if read["dmy"][day] != read["mdy"][day]]
    # For each order, a date that can be read in no other.
    proofs = {
        order: day
        for day in reversed(two_ways)
        for order in _ORDERS
        if read[order][day] and not all(read[other][day] for other in _ORDERS)
    }
    if len(proofs) == 2 and not (forced and tally.stage.options.date_order):
        raise Doubt(
            f"{quoted(proofs['dmy'])} has the day first and {quoted(proofs['mdy'])} the month."
        )
    order = _order(tally, two_ways, list(proofs), habits)
    if not forced and (found := strays(days, read[order].get)):
        raise stray_doubt(found, "dates")
    good = {day: date for day, date in read[order].items() if date}
    unusual = (day for day in (*two_ways, *good) if day in good and good[day].isoformat() != day)
    if example := next(unusual, None):
        meant = good[example]
        notes.append(tally.note(f"{quoted(example)} is read as {meant.day} {meant:%B %Y}."))
    notes += missing_notes(tally, {day: days[day] for day in days if day not in good}, "date")
    if timed:
        midnight = tally.stage.lookup(day_sql, good, "TIMESTAMP")
        sql = f"{midnight} + {dates.time_sql(tally.cleaned_cell)}"
    else:
        cells = {cell: good[clean(cell)] for cell in tally.raw if clean(cell) in good}
        sql = tally.stage.lookup(tally.cell, cells, "TIMESTAMP")
    return Conversion(tally.column("date"), sql)


def _order(tally: Tally, two_ways: list[str], shown: list[DateOrder], habits: Habits) -> DateOrder:
    if len(shown) == 1:
        habits.orders.add(shown[0])
        return shown[0]
    if not two_ways or tally.stage.options.date_order:
        return tally.stage.options.date_order or "dmy"
    if not habits.final:
        raise Undecided
    if len(habits.orders) == 1:
        return next(iter(habits.orders))
    # Nobody who writes dates with points puts the month first.
    if all(re.search(r"\. ?[0-9]{4}$", day) for day in two_ways):
        return "dmy"
    raise Doubt(
        f"{quoted(two_ways[0])} can be read day first or month first. Choose the date order."
    )
