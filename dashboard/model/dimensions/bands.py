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


def start_of(label: str, metres: bool) -> float | None:
    """With `metres`, an "m" is no million."""
    if re.fullmatch(r"(day|week|month|year)-to-\1", label):
        return _unit(label, _DAYS)
    if not (found := _BAND.fullmatch(label)):
        return None
    rest = found["rest"]
    unit = _unit(rest, _DAYS) or _unit(
        re.sub(r"m\b", "", rest) if metres and "km" not in rest else rest, _SIZES
    )
    if found["word"]:
        if not _unit(rest, _DAYS):
            return None
        count = _COUNTS.index(found["word"]) + 1.0 if found["word"] in _COUNTS else 1.0
    else:
        count = _number(found["digits"])
        upper = re.match(rf"\D*?({_DIGITS})", rest)
        # In "500 - 1k" and "500 m - 1 km", the unit is not that of the start.
        if (
            upper
            and unit
            and not _unit(rest[: upper.start(1)], _DAYS | _SIZES)
            and count > _number(upper[1])
        ) or (upper and metres and re.match(r" ?m\b", rest)):
            unit = None
    value = count * (unit or 1) * (-1 if found["minus"] else 1)
    nudge = -1 if found["below"] or _AT_MOST.search(rest) else 1 if found["above"] else 0
    return value + nudge * max(1e-9, abs(value) * 1e-9)


def rate_of(label: str) -> float | None:
    """Times a day."""
    if label in ("never", "less often", "rarely"):
        return 0 if label == "never" else 1e-6
    often = re.search(r"once|twice|times|days (a|per)|every|ly\b", label)
    period = _unit(label.rpartition(" ")[2], _DAYS)
    if not (often and period):
        return None
    number = re.search("[0-9]{1,3}", label)
    if "every" in label:
        times = 1 / (int(number[0]) or 1 if number else 3 if "few" in label else 1)
    else:
        times = int(number[0]) if number else next((n for w, n in _TIMES.items() if w in label), 1)
    nudge = 0.9 if re.search("less|almost", label) else 1.1 if "more than" in label else 1
    return nudge * times / period


def _number(digits: str) -> float:
    grouped = re.fullmatch(r"[1-9][0-9]{0,2}(\D[0-9]{3})+", digits)
    return float(re.sub(r"\D", "" if grouped else ".", digits))


def _unit(text: str, units: dict[str, float]) -> float | None:
    """The first that `text` names."""
    found = [
        (m.start(), size)
        for name, size in units.items()
        if (m := re.search(rf"(?<![^\W\d])(?:{name})", text))
    ]
    return min(found)[1] if found else None
