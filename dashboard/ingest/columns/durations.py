"""Reads durations that are written as h:mm:ss, which a time of day is too."""

import re

from dashboard.ingest.cells import NO_VALUE, quoted
from dashboard.ingest.columns import names
from dashboard.ingest.columns.ambiguity import check_strays, missing_notes, mostly, strays
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.reading import Note, doubt

_DURATION = re.compile(
    r"([-−]?)(?:([0-9]{1,5})(?: days?,? |\.|d ))?([0-9]{1,6}):([0-5][0-9])"
    r"(?::([0-5][0-9](?:\.[0-9]+)?))?"
)
# Its groups.
_SIGN, _DAYS, _HOURS, _MINUTES, _SECONDS = range(1, 6)
_NIGHT_ENDS = 5
"""Few times of day are before this hour, and most durations are."""
_MIN_NIGHT_SHARE = 0.7


def as_duration(tally: Tally, notes: list[Note], forced: bool) -> Conversion | None:
    """Convert to minutes. 1:30 is an hour and a half, unless the name speaks against it."""
    values = tally.values
    cell = tally.cleaned_cell
    if not mostly(values, lambda value: bool(_DURATION.fullmatch(value))):
        return None
    matches = [match for value in values if (match := _DURATION.fullmatch(value))]
    example = matches[0][0]
    heading = tally.heading
    sure = forced or heading.declared == "duration"
    if not sure and (heading.declared == "time" or not _lasts(matches, heading.name)):
        if heading.declared != "time":
            text = tally.note(f"{quoted(example)} may be a time of day, and stays text.")
            notes.append(doubt(text, tally.fix("Read as durations", kind="number")))
        return None
    lost = tally.distinct(cell, f"NOT regexp_full_match({cell}, '{_DURATION.pattern}')")
    if not forced:
        check_strays(tally, strays(lost, NO_VALUE.fullmatch), len(matches), "number")
    brief = (
        not any(match[_SECONDS] for match in matches) and names.clock_of(heading.name) == "minutes"
    )
    scale = 60 if brief else 1
    sign, days, hours, minutes, seconds = (
        f"regexp_extract({cell}, '^{_DURATION.pattern}$', {part})"
        for part in (_SIGN, _DAYS, _HOURS, _MINUTES, _SECONDS)
    )
    size = (
        f"(coalesce(TRY_CAST({days} AS DOUBLE), 0) * 24 + TRY_CAST({hours} AS DOUBLE)) * 60"
        f" + TRY_CAST({minutes} AS DOUBLE) + coalesce(TRY_CAST({seconds} AS DOUBLE), 0) / 60"
    )
    text = tally.note(
        f"read as minutes, so that {quoted(example)} is {_minutes(matches[0]) / scale:.6g}."
    )
    clear = sure or (names.of_duration(heading.name) and matches[0][_SECONDS])
    notes.append(text if clear else doubt(text, tally.fix("Keep as text", kind="category")))
    notes += missing_notes(tally, lost, "duration", forced)
    sql = f"({size}) / {scale} * CASE {sign} WHEN '' THEN 1 ELSE -1 END + 0.0"
    return Conversion(tally.column("number", unit="min"), sql, "durations in minutes")


def _lasts(matches: list[re.Match[str]], name: str) -> bool:
    """Whether they are durations, and no times of day."""
    beyond = any(
        match[_SIGN] or match[_DAYS] or (match[_SECONDS] and int(match[_HOURS]) > 24)
        for match in matches
    )
    if names.of_duration(name) or beyond:
        return True
    at_night = sum(int(match[_HOURS]) < _NIGHT_ENDS for match in matches)
    return at_night > _MIN_NIGHT_SHARE * len(matches) and all(match[_SECONDS] for match in matches)


def _minutes(match: re.Match[str]) -> float:
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    return ((days * 24 + hours) * 60 + minutes + seconds / 60) * (-1 if match[_SIGN] else 1)
