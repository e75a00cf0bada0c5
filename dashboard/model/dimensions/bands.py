"""Where a band such as "6 months - 1 year" starts, and how often "twice a week" is."""

import re

_BELOW = (
    "<=?|≤|under|below|less than|fewer than|younger than|up to|within|unter|weniger als|bis zu|bis"
    "|moins de|moins d['’]|jusqu['’]à|menos de|hasta|até|meno di|fino a|minder dan|tot"
)
_ABOVE = (
    ">=?|≥|over|above|more than|older than|longer than|greater than|at least|über|mehr als|ab"
    "|plus de|plus d['’]|más de|mais de|più di|oltre|meer dan|boven"
)
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_DIGITS = r"[1-9][0-9]{0,2}(?:[,. '’][0-9]{3}){1,5}(?![0-9])|[0-9]{1,15}(?:[.,][0-9]+)?"
_BAND = re.compile(
    rf"(?:(?:aged?|between|from|von|zwischen|entre|de|da|tra|van) )?"
    rf"(?:(?P<below>{_BELOW})|(?P<above>{_ABOVE}))? ?(?P<minus>[-−])?"
    rf"(?:[a-z]{{0,2}}[$€£¥₹]|eur|usd|gbp|chf)? ?"
    rf"(?:(?P<digits>{_DIGITS})|(?P<word>an?|un|einem|{'|'.join(_COUNTS)})\b)(?P<rest>.*)"
)
_AT_MOST = re.compile(
    r"\b(or|and|oder|und|ou|et|o) (less|under|below|fewer|younger|weniger|jünger|moins|menos)\b"
)
_DAYS = {
    r"sec|sek|seg|s\b": 1 / 86_400,
    "min": 1 / 1440,
    r"hour|hrs?\b|h\b|stunde|std|heure|hora|or[ae]\b|uur": 1 / 24,
    r"day|daily|tag|jour|día|dia|giorn|dag|d\b": 1.0,
    "week|wks?|woche|semaine|semana|settiman|weken": 7.0,
    "fortnight": 14.0,
    r"month|mos?\b|mths?|monat|mois|mes|mês|maand": 30.4,
    "quarter": 91.3,
    r"year|yrs?|annual|jahr|ans?\b|año|ano|ann[oié]|jaar": 365.25,
}
_SIZES = {
    r"k\b|thousand|tsd|km\b|kg\b|kb\b": 1e3,
    r"m\b|mn\b|mio|million|mb\b": 1e6,
    r"bn?\b|billion|mrd|gb\b": 1e9,
    r"tb\b": 1e12,
}
_TIMES = {"once": 1, "twice": 2, "few times": 3, "several times": 3, "multiple times": 3}
_NUDGE = 1e-9
"""Puts "under 5" just before 5, and "over 5" just after it."""
_RARELY = 1e-6
"""Times a day: more than never, and less than any stated rate."""


def start_of(label: str, metres: bool) -> float | None:
    """Give the number at which a band starts. With `metres`, an "m" is no million."""
    if re.fullmatch(r"(day|week|month|year)-to-\1", label):
        return _unit(label, _DAYS)
    if not (band := _BAND.fullmatch(label)):
        return None
    rest = band["rest"]
    size_text = re.sub(r"m\b", "", rest) if metres and "km" not in rest else rest
    unit = _unit(rest, _DAYS) or _unit(size_text, _SIZES)
    if band["word"]:
        if not _unit(rest, _DAYS):
            return None
        count = _COUNTS.index(band["word"]) + 1.0 if band["word"] in _COUNTS else 1.0
    else:
        count = _number(band["digits"])
        if unit and _is_unit_of_end_only(count, rest, metres):
            unit = None
    start = count * (unit or 1)
    if band["minus"]:
        start = -start
    nudge = max(_NUDGE, abs(start) * _NUDGE)
    if band["below"] or _AT_MOST.search(rest):
        return start - nudge
    return start + nudge if band["above"] else start


def _is_unit_of_end_only(start: float, rest: str, metres: bool) -> bool:
    """Whether a band's unit is not that of its start, as in "500 - 1k" and "500 m - 1 km"."""
    end = re.match(rf"\D*?({_DIGITS})", rest)
    if not end:
        return False
    if metres and re.match(r" ?m\b", rest):
        return True
    start_has_unit = _unit(rest[: end.start(1)], _DAYS | _SIZES)
    return not start_has_unit and start > _number(end[1])


def rate_of(label: str) -> float | None:
    """Give how many times a day a label such as "twice a week" stands for."""
    if label in ("never", "less often", "rarely"):
        return 0 if label == "never" else _RARELY
    often = re.search(r"once|twice|times|days (a|per)|every|ly\b", label)
    period = _unit(label.rpartition(" ")[2], _DAYS)
    if not (often and period):
        return None
    times = _times_per_period(label)
    if re.search("less|almost", label):
        times *= 0.9
    elif "more than" in label:
        times *= 1.1
    return times / period


def _times_per_period(label: str) -> float:
    number = re.search("[0-9]{1,3}", label)
    if "every" in label:
        if number:
            return 1 / (int(number[0]) or 1)
        return 1 / 3 if "few" in label else 1
    if number:
        return int(number[0])
    return next((times for words, times in _TIMES.items() if words in label), 1)


def _number(digits: str) -> float:
    grouped = re.fullmatch(r"[1-9][0-9]{0,2}(\D[0-9]{3})+", digits)
    return float(re.sub(r"\D", "" if grouped else ".", digits))


def _unit(text: str, units: dict[str, float]) -> float | None:
    """Give the size of the first unit that `text` names."""
    mentions = [
        (match.start(), size)
        for name, size in units.items()
        if (match := re.search(rf"(?<![^\W\d])(?:{name})", text))
    ]
    if not mentions:
        return None
    _, first_size = min(mentions)
    return first_size
