"""Finds the period in the name of a file or a sheet, such as orders-2024-03.csv or Q1 2025."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date

from dashboard.ingest.columns.locales import months, plain_name
from dashboard.ingest.options import DateOrder
from dashboard.model.dimensions.natural_order import MONTHS

_ENDING = re.compile(r"(\.[a-z][a-z0-9]{1,6})+$", re.IGNORECASE)
_GAP = r"[-_./ ]"
_YEAR = r"(?P<year>(?:19[5-9]|20[0-9])[0-9])"
_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_FORMS = tuple(
    re.compile(rf"(?<![0-9]){form}(?![0-9])", re.IGNORECASE)
    for form in (
        rf"{_YEAR}(?P<gap>{_GAP}?){_MONTH}(?P=gap)(?P<day>[0-3][0-9])",
        rf"(?P<first>[0-9]{{1,2}})(?P<gap>{_GAP})(?P<second>[0-9]{{1,2}})(?P=gap){_YEAR}",
        rf"{_YEAR}{_GAP}?Q(?P<quarter>[1-4])",
        rf"(?<![a-z])Q(?P<quarter>[1-4]){_GAP}?{_YEAR}",
        rf"{_YEAR}{_GAP}?H(?P<half>[12])",
        rf"(?<![a-z])H(?P<half>[12]){_GAP}?{_YEAR}",
        rf"{_YEAR}{_GAP}?W(?P<week>[0-9]{{1,2}})",
        rf"{_YEAR}{_GAP}?M?{_MONTH}",
        rf"{_YEAR}[-_./](?P<month>[1-9])",
        rf"{_MONTH}{_GAP}{_YEAR}",
    )
)
_LONE_YEAR = re.compile(rf"(?<![0-9]){_YEAR}(?![0-9])")
_TWO_YEARS = re.compile(rf"(?<![0-9]){_YEAR}[-_/](?P<next>(?:20)?[0-9]{{2}})(?![-_/]?[0-9])")
"""A fiscal or a school year, such as 2023-24."""
_SHORT_YEAR = re.compile(r"[-_' ]?(?P<year>[23][0-9])(?![0-9])")
_WORD = re.compile(r"[^\W\d_][^\W\d_A-Z]+|[A-Z]{3,}")
_LONE_QUARTER = re.compile(r"(?<![a-z])Q([1-4])(?![0-9])", re.IGNORECASE)
_ENGLISH = {name.lower()[:n]: number for number, name in enumerate(MONTHS, 1) for n in (3, 4, 9)}


def periods_in(names: Sequence[str], contexts: Sequence[str] = ()) -> list[date | None]:
    """Give the first day of each name's period, where the names settle how to read them.

    A context, such as the name of a sheet's workbook, can give the year.
    """
    stems = [_ENDING.sub("", name) for name in names]
    years = [_LONE_YEAR.search(context) for context in contexts] or [None] * len(names)
    stems = [
        f"{stem} {year[0]}" if year and not _LONE_YEAR.search(stem) else stem
        for stem, year in zip(stems, years, strict=True)
    ]
    spans = [_TWO_YEARS.search(stem) for stem in stems]
    if len(stems) > 1 and all(span and _are_consecutive(span) for span in spans):
        return [date(int(span["year"]), 1, 1) for span in spans if span]
    periods = _in_any_order(stems, _ENGLISH)
    # Names that differ in words, and not in their periods, may have another language's months.
    words = {tuple(_WORD.findall(stem)) for stem in stems}
    if len(words) > 1 and any(periods) and len(set(periods)) < len(set(stems)):
        for language in months().values():
            if all(_named_month(stem, language) for stem in stems):
                periods = _in_any_order(stems, language)
                break
    return _without_turns(periods, names, contexts) if contexts else periods


def _are_consecutive(span: re.Match[str]) -> bool:
    return (int(span["year"]) + 1) % 100 == int(span["next"]) % 100


def _without_turns(
    periods: Sequence[date | None], names: Sequence[str], contexts: Sequence[str]
) -> list[date | None]:
    """Sheets from November to January are of two years, and no name says which."""
    borrowing = defaultdict(list)
    for index, (period, name, context) in enumerate(zip(periods, names, contexts, strict=True)):
        if period and context and not _LONE_YEAR.search(name.removeprefix(context)):
            borrowing[context].append(index)
    settled = list(periods)
    for indexes in borrowing.values():
        days = [str(periods[index]) for index in indexes]
        if days not in (sorted(days), sorted(days, reverse=True)):
            settled = [None if index in indexes else day for index, day in enumerate(settled)]
    return settled


def _in_any_order(stems: Sequence[str], month_names: Mapping[str, int]) -> list[date | None]:
    day_first, month_first = (_telling(stems, order, month_names) for order in ("dmy", "mdy"))
    if day_first.count(None) != month_first.count(None):
        return min(day_first, month_first, key=lambda periods: periods.count(None))
    return [a if a == b else None for a, b in zip(day_first, month_first, strict=True)]


def _telling(
    stems: Sequence[str], order: DateOrder, month_names: Mapping[str, int]
) -> list[date | None]:
    """Of several dates in a name, take the first that differs from file to file."""
    candidates = [list(_dates(stem, order, month_names)) or [None] for stem in stems]
    by_position = [list(dates) for dates in zip(*candidates, strict=False)]
    return next((dates for dates in by_position if len(set(dates)) > 1), (by_position or [[]])[0])


def _dates(stem: str, order: DateOrder, month_names: Mapping[str, int]) -> Iterator[date | None]:
    matches: list[re.Match[str]] = []
    for form in _FORMS:
        for match in form.finditer(stem):
            if all(
                match.end() <= taken.start() or taken.end() <= match.start() for taken in matches
            ):
                matches.append(match)
    year = _LONE_YEAR.search(stem)
    if matches:
        yield from (_first_day(match, order) for match in sorted(matches, key=re.Match.start))
    elif named := _named_month(stem, month_names):
        month, end = named
        if year:
            yield date(int(year[0]), month, 1)
        elif short := _SHORT_YEAR.match(stem, end):
            yield date(2000 + int(short["year"]), month, 1)
    elif year:
        quarter = _LONE_QUARTER.search(stem)
        yield date(int(year[0]), 3 * int(quarter[1]) - 2 if quarter else 1, 1)


def _named_month(stem: str, month_names: Mapping[str, int]) -> tuple[int, int] | None:
    """Give the month that a word names, and where that word ends."""
    for word in _WORD.finditer(stem):
        if month := month_names.get(plain_name(word[0])):
            return month, word.end()
    return None


def _first_day(match: re.Match[str], order: DateOrder) -> date | None:
    parts = {name: int(text) for name, text in match.groupdict().items() if text.isdigit()}
    year = parts["year"]
    with suppress(ValueError):
        if "week" in parts:
            return date.fromisocalendar(year, parts["week"], 1)
        if "quarter" in parts:
            return date(year, 3 * parts["quarter"] - 2, 1)
        if "half" in parts:
            return date(year, 6 * parts["half"] - 5, 1)
        if "first" not in parts:
            return date(year, parts["month"], parts.get("day", 1))
        if order == "dmy":
            return date(year, parts["second"], parts["first"])
        return date(year, parts["first"], parts["second"])
    return None
