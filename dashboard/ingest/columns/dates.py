"""Recognises dates as people write them."""

import re
from datetime import date

from dashboard.ingest.options import DateOrder
from dashboard.model.dimensions.natural_order import MONTHS

TIME = (
    r"(?:T|,? +(?:at )?)([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?"
    r" ?([AaPp])?(?:\.?[Mm]\.?)? ?(Z|UTC|GMT|[A-Z]{1,2}[SDE]T|[-+][0-9]{2}(?::?[0-9]{2})?)?$"
)
"""A time of day after a date. DuckDB reads the same pattern."""

_OTHER_LANGUAGES = (
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name.lower()[:length]: number
    for names in (*(language.split() for language in _OTHER_LANGUAGES), MONTHS)
    for number, name in enumerate(names, 1)
    for length in (3, 4, 12)
    if name[:length] != "jui"
}
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?"
_NAME = r"(?P<name>[^\W\d_]+)\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_UNAMBIGUOUS = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<year>[0-9]{4})[-/.年](?P<month>[0-9]{1,2})[-/.月](?P<day>[0-9]{1,2})日?",
        r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"{_WEEKDAY}{_DAY}[-/ ]?(?:of |de )?{_NAME},?[-/ ]?(?:de )?{_YEAR}",
        rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}",
    )
)
EITHER_WAY = re.compile(rf"(?P<a>[0-9]{{1,2}})([-/]|\. ?)(?P<b>[0-9]{{1,2}})\2{_YEAR}")


def without_time(text: str) -> str:
    return re.sub(TIME, "", text)


def parse_day(text: str, order: DateOrder) -> date | None:
    """The date in `text`, which has no time. `order` settles forms like 01/02/2024."""
    if found := EITHER_WAY.fullmatch(text):
        day, month = (found["a"], found["b"]) if order == "dmy" else (found["b"], found["a"])
        return _date(found["year"], int(month), day)
    for form in _UNAMBIGUOUS:
        if found := form.fullmatch(text):
            parts = found.groupdict()
            number = int(parts["month"]) if "month" in parts else _MONTHS.get(found["name"].lower())
            return _date(found["year"], number or 0, found["day"])
    return None


def is_date(text: str) -> bool:
    day = without_time(text)
    return bool(parse_day(day, "dmy") or parse_day(day, "mdy"))


def time_sql(text: str) -> str:
    """The time of day in the cleaned cell `text`, as an interval: as written, whatever its zone."""
    hour, minute, second, half = (f"regexp_extract({text}, '{TIME}', {i})" for i in range(1, 5))
    hours = (
        f"CASE lower({half}) WHEN '' THEN TRY_CAST({hour} AS INT) ELSE TRY_CAST({hour} AS INT) % 12"
        f" + CASE lower({half}) WHEN 'p' THEN 12 ELSE 0 END END"
    )
    seconds = f"({hours}) * 3600 + TRY_CAST({minute} AS INT) * 60"
    return f"to_seconds(coalesce({seconds} + coalesce(TRY_CAST({second} AS DOUBLE), 0), 0))"


def _date(year: str, month: int, day: str) -> date | None:
    # Two-digit years follow Excel: 00 to 29 are this century.
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 30 else 1900)
    try:
        return date(full, month, int(day))
    except ValueError:
        return None
