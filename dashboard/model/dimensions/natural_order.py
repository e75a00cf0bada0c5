"""The order that people expect of labels: numbers, months, weekdays and answer scales."""

import re
from collections.abc import Callable, Sequence

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

Rank = Callable[[str], float | None]

_NO_ANSWER = re.compile(
    r"don.?t know|not sure|unsure|unknown|not applicable|no opinion|no answer|prefer not"
    r"|refused|unfamiliar|\bn/a\b|^na$|^other|^\?$"
)
_LADDERS = (
    "never|almost never|very rarely|rarely|seldom|occasionally|sometimes|regularly|often"
    "|frequently|usually|very often|almost always|always",
    "never|less often|yearly|annually|quarterly|monthly|fortnightly|weekly|daily|hourly",
    "terrible|very poor|very bad|poor|bad|below average|fair|average|ok|above average|good"
    "|very good|excellent|outstanding",
    "none|very low|low|medium|moderate|high|very high|critical",
    "extra small|very small|small|medium|large|very large|extra large",
    "xxs|xs|s|m|l|xl|xxl",
    "not at all|a little|slightly|somewhat|moderately|quite a bit|very|a lot|extremely",
    "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth",
    "none|zero|one|two|three|four|five|six|seven|eight|nine|ten",
    "spring|summer|autumn|fall|winter",
)
_POLES = re.compile(
    r"(?P<not>not )?(?P<degree>[a-z ]+ )??(?P<against>dis|un)?"
    r"(?:agree|satisfied|likely|important|happy|favou?rabl[ey]|approve|interested|useful"
    r"|helpful|confident|comfortable|concerned|familiar)(?P<after> [a-z]+)?"
)
_DEGREES = {
    **dict.fromkeys(("slightly", "a little", "a bit"), 1.0),
    **dict.fromkeys(("somewhat", "tend to", "fairly", "rather", "partly"), 1.3),
    **dict.fromkeys(("moderately", "mostly", "quite"), 1.6),
    "": 2.0,
    **dict.fromkeys(("very", "strongly", "highly"), 3.0),
    **dict.fromkeys(("extremely", "completely", "totally", "at all"), 4.0),
}
_BEFORE = r"(?P<before><=?|>=?|≤|≥|under|below|less than|fewer than|up to|over|above|more than)?\s*"
_NUMBER = re.compile(
    _BEFORE + r"(?P<minus>[-−])?[$€£¥]?\s*(?P<digits>\d+(?:,\d{3})*(?:\.\d+)?)(?P<scale>[km]\b)?"
)
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365.25}
_DURATION = re.compile(
    rf"{_BEFORE}(?:an? |(?P<count>[0-9]{{1,4}}|{'|'.join(_COUNTS)})(?: ?(?:-|–|to) ?[0-9]+|\+)?[ -]"
    rf"|(?=[a-z]+-to-))(?P<unit>{'|'.join(_DAYS)})s?(?:-to-[a-z]+| or more| or less)?"
)


def by_name(label: str) -> tuple[tuple[int, float, str], ...]:
    """A sort key that ignores case, and puts "Week 2" before "Week 10"."""
    parts = re.split(r"([0-9]{1,15})", label.casefold())
    return tuple(
        (0, int(part), "") if i % 2 else (1, 0, part) for i, part in enumerate(parts) if part
    )


def natural_order(labels: Sequence[str]) -> list[str] | None:
    """`labels` in the order of the scale they form, or None if they form none.

    Answers that are off the scale, such as "Don't know", come last.
    """
    plain = {label: " ".join(label.casefold().split()) for label in labels}
    aside = {label for label in labels if _NO_ANSWER.search(plain[label])}
    rest = [label for label in labels if label not in aside]
    for rank in _SCALES:
        ranks: dict[str, float] = {}
        strays = []
        for label in rest:
            if (place := rank(plain[label])) is not None:
                ranks[label] = place
            else:
                strays.append(label)
                if len(strays) > 1:
                    break
        # One label may be off a scale that is otherwise clear: First, Second, Third, Crew.
        if len(ranks) >= 2 + len(strays) and len(strays) <= 1:
            scale = sorted(ranks, key=lambda label: (ranks[label], by_name(label)))
            return scale + strays + sorted(aside, key=by_name)
    return None


def _calendar(names: Sequence[str]) -> Rank:
    places = {name.lower()[:n]: i for i, name in enumerate(names) for n in range(3, 10)}
    return lambda label: places.get(label.rstrip("."))


def _month_of_year(label: str) -> float | None:
    found = re.fullmatch(r"([a-z]+|q[1-4])\.?[ -]+([0-9]{4}|[0-9]{2})", label)
    if not found:
        return None
    month = (int(found[1][1]) - 1) * 3 if found[1][-1].isdigit() else _month(found[1])
    return None if month is None else int(found[2]) * 12 + month


def _ladder(steps: str) -> Rank:
    return {step: float(i) for i, step in enumerate(steps.split("|"))}.get


def _attitude(label: str) -> float | None:
    if re.match(r"neither\b|neutral|undecided|indifferent", label):
        return 0
    found = _POLES.fullmatch(label)
    degree = (found["degree"] or found["after"] or "").strip() if found else ""
    if found and found["not"] and degree in ("very", "so", "too"):
        return -1
    if not found or degree not in _DEGREES:
        return None
    return -_DEGREES[degree] if found["not"] or found["against"] else _DEGREES[degree]


def _duration(label: str) -> float | None:
    """In days: "6 months", "one year", "month-to-month"."""
    found = _DURATION.fullmatch(label)
    if not found:
        return None
    count, unit = found["count"] or "one", found["unit"]
    days = (int(count) if count.isdecimal() else _COUNTS.index(count) + 1) * _DAYS[unit]
    return days + _beyond(found["before"])


def _beyond(word: str | None) -> float:
    """A nudge that puts "under 5" before "5", and "over 5" after it."""
    if not word:
        return 0
    return 1e-6 if word[0] in ">≥" or word in ("over", "above", "more than") else -1e-6


def _number(label: str) -> float | None:
    found = _NUMBER.match(label)
    if not found:
        return None
    value = float(found["digits"].replace(",", "")) * {"k": 1e3, "m": 1e6}.get(found["scale"], 1)
    value = -value if found["minus"] else value
    return value + _beyond(found["before"])


_month = _calendar(MONTHS)
_SCALES: tuple[Rank, ...] = (
    _month,
    _calendar(WEEKDAYS),
    _month_of_year,
    _attitude,
    _duration,
    _number,
    *map(_ladder, _LADDERS),
)
