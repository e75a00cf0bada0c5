"""Recognises dates as people and programs write them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from dashboard.ingest.columns import locales
from dashboard.ingest.options import DateOrder
from dashboard.model.dimensions.natural_order import MONTHS

_ZONE = (
    r"(?: ?(?:Z|[A-Z]{1,3}T|UTC|ME[S]?Z|MSK|Uhr|[A-Z][a-z]+/[A-Za-z_/]+)?"
    r" ?(?:[-+−][0-9]{1,2}(?::?[0-9]{2})?)?(?: [A-Z]{3,4})?(?: ?[(\[][^)\]]{2,40}[)\]])?"
    r"(?: [A-Z][a-z]+(?: [A-Z][a-z]+)* Time)?)"
)
TIME = (
    r"(?:T|[:_]|,? +(?:(?:at|um|à|às|kl\.?|[-@]) +)?)(?:(오전|오후|上午|下午|午前|午後) ?)?"
    r"([01]?[0-9]|2[0-3])[:.h]([0-5][0-9])(?:[:.]([0-5][0-9](?:[.,:][0-9]+)?))?"
    rf"(?: ?([AaPp])(?:\.? ?[Mm]\.?)?)?{_ZONE}( [0-9]{{4}})?$"
)
"""A time of day after a date, of which the year may follow it. DuckDB reads the same pattern."""

_TIME = re.compile(TIME)
_MIN_CHARACTERS = 6
_MAX_CHARACTERS = 90
_ENGLISH = {name.lower()[:n]: number for number, name in enumerate(MONTHS, 1) for n in (3, 4, 9)}
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})(?: ?(?:г|р|r)\.)?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er|º|\.)?"
_NAME = r"(?P<name>[^\W\d_]{3,12})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.? |[^\W\d_]{2,12}(?:-feira)?\.?, (?:den )?)?"
_UNAMBIGUOUS = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<year>[0-9]{4})[-/.年년] ?(?P<month>[0-9]{1,2})[-/.月월] ?(?P<day>[0-9]{1,2})[日일.]?",
        r"(?P<year>(?:19|20|99)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})(?:T[0-9]{6}Z?)?",
        rf"{_WEEKDAY}{_DAY}[-/ ]?(?:of |de )?{_NAME},?[-/ ]?(?:de )?{_YEAR}",
        rf"{_WEEKDAY}{_NAME}[-/ ] ?{_DAY},?[-/ ]{_YEAR}",
        rf"(?P<year>[0-9]{{4}})\.?[-/ ]{_NAME}[-/ ]{_DAY}",
    )
)
_EITHER_WAY = re.compile(
    rf"{_WEEKDAY}(?P<a>[0-9]{{1,2}})(?P<mark>[-/]|\. ?)(?P<b>[0-9]{{1,2}})(?P=mark){_YEAR}\.?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Calendar:
    """What a column's dates leave open."""

    order: DateOrder
    first_year: int = 1930
    """The first of the hundred years that two digits can mean. The default is Excel's."""
    months: Mapping[str, int] = field(default_factory=dict)

    def day(self, text: str) -> date | None:
        """The date in `text`, which has no time."""
        if not (parts := _parts(text)):
            return None
        if "a" in parts:
            first, second = int(parts["a"]), int(parts["b"])
            day, month = (first, second) if self.order == "dmy" else (second, first)
        else:
            day = int(parts["day"])
            month = int(parts["month"]) if "month" in parts else self._month(parts["name"])
        year = int(parts["year"])
        if len(parts["year"]) == 2:
            year = self.first_year + (year - self.first_year) % 100
        try:
            return date(year, month, day)
        except ValueError:
            return None

    def _month(self, name: str) -> int:
        name = locales.plain_name(name)
        if month := self.months.get(name) or _ENGLISH.get(name):
            return month
        return next((names[name] for names in locales.months().values() if name in names), 0)


def month_names(days: Iterable[str]) -> Mapping[str, int]:
    """Give the months of the language that knows the most of these names.

    "listopad" is November in Polish, but not in every language.
    """
    names = {locales.plain_name(p["name"]) for p in map(_parts, days) if p and "name" in p}
    if names <= _ENGLISH.keys():
        return _ENGLISH
    return max(locales.months().values(), key=lambda known: len(names & known.keys()))


def short_year(day: str) -> int | None:
    parts = _parts(day)
    return int(parts["year"]) if parts and len(parts["year"]) == 2 else None


def is_date(text: str) -> bool:
    if not _MIN_CHARACTERS <= len(text) <= _MAX_CHARACTERS:
        return False
    day = _TIME.sub(r"\6", text)
    return bool(Calendar("dmy").day(day) or Calendar("mdy").day(day))


def has_time(text: str) -> bool:
    return len(text) <= _MAX_CHARACTERS and bool(_TIME.search(text))


def day_sql(cell: str, text: str) -> str:
    """The date in `cell`, which is `text` once it is cleaned."""
    day = f"regexp_replace({text}, '{TIME}', '\\6')"
    return f"CASE WHEN {_is_plain(cell)} THEN left({cell}, 10) ELSE {day} END"


def _is_plain(cell: str) -> str:
    """Test for a timestamp as databases write it: one short pattern in place of six long ones."""
    clock = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]{1,6})?"
    return f"regexp_full_match({cell}, '[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}[ T]{clock}')"


def time_sql(cell: str, text: str) -> str:
    """The cell's time of day, as an interval: as written, whatever its zone."""
    word, hour, minute, second, half = (
        f"regexp_extract({text}, '{TIME}', {i})" for i in range(1, 6)
    )
    late = f"lower({half}) = 'p' OR {word} IN ('오후', '下午', '午後')"
    hours = (
        f"CASE {half} || {word} WHEN '' THEN TRY_CAST({hour} AS INT) "
        f"ELSE TRY_CAST({hour} AS INT) % 12 + CASE WHEN {late} THEN 12 ELSE 0 END END"
    )
    fraction = f"TRY_CAST(translate({second}, ',:', '..') AS DOUBLE)"
    seconds = f"({hours}) * 3600 + TRY_CAST({minute} AS INT) * 60 + coalesce({fraction}, 0)"
    plain = f"epoch(TRY_CAST(substr({cell}, 12) AS TIME))"
    return f"to_seconds(CASE WHEN {_is_plain(cell)} THEN {plain} ELSE coalesce({seconds}, 0) END)"


def _parts(text: str) -> dict[str, str] | None:
    if len(text) > _MAX_CHARACTERS:
        return None
    for form in (_EITHER_WAY, *_UNAMBIGUOUS):
        if match := form.fullmatch(text):
            return match.groupdict()
    return None
