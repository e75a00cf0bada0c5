"""The order that people expect of labels: numbers, times, months, weekdays and answer scales."""

import re
from collections.abc import Callable, Collection, Sequence

from dashboard.model.dimensions.bands import rate_of, start_of
from dashboard.model.dimensions.clock_times import minute_of_day
from dashboard.model.dimensions.degrees import Ranks
from dashboard.model.dimensions.scales import SCALES
from dashboard.model.dimensions.symbol_scales import symbol_counts
from dashboard.model.dimensions.two_sided_scales import measured_sides, mirrored_sides

MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_UNDECIDED = (
    r"don.?t know|do not know|^dk$|not sure|unsure|no opinion|weiss (ich )?nicht|keine meinung"
    r"|ne sais? pas|sans (avis|opinion)|no s[eéa]b?e?\b|sin opinión|ns/nc|non so\b"
    r"|weet (ik )?niet|geen mening|não sei|(can.?t|cannot) (say|tell|judge|rate|choose|decide)"
)
_NONRESPONSE = re.compile(
    rf"{_UNDECIDED}|unknown|not applicable|no answer|prefer not|refused|\bn/a\b|^na$|^\?$"
    r"|keine angabe|(can.?t|cannot|rather not) (say|tell|judge|rate|answer|remember)"
    r"|\b(did|do|does)(n.?t| not) apply|^not (rated|asked|stated|answered)$"
)
_NO_ANSWER = re.compile(
    rf"{_NONRESPONSE.pattern}|^other|unfamiliar|never (used|heard)|no experience|^absent\*?$"
    r"|\b(did|do|does|have)(n.?t| not) (use|apply|tried)"
)
_YEAR = r"(?:(?:fy|gj|cy) ?)?['’]?(?P<year>(?:19|20)?[0-9]{2})(?:[-/](?:20)?[0-9]{2})??"
_PART = r"(?:(?P<unit>[qhtspmw]|kw|cw|wk|week|period|quarter|qtr) ?)?"
_PART += r"(?P<n>0?[0-9]{1,2})(?P<after>[qht])?"
_PERIODS = tuple(
    re.compile(form)
    for form in (
        rf"(?:{_PART}|(?P<name>[a-z]+)\.?)[-/., ]*{_YEAR}",
        rf"{_YEAR}[-/., ]*(?:{_PART}|(?P<name>[a-z]+))",
    )
)
_SEASONS = {"spring": 4, "summer": 7, "autumn": 10, "fall": 10}
_NO_RATINGS = {"summer", "one", "two", "five", "second", "silver", "m", "promoter"}
"""Their ladders have an order, but a mean of their steps would mislead."""
_MAX_LABELS = 1000
_MAX_RANKED_LENGTH = 100
_MAX_PERIOD_LENGTH = 30
_PERIODS_PER_YEAR = 100
"""A period's rank is its year times this, plus its number within the year."""
_CENTURY_PIVOT = 70
"""A year of two digits is in the 1900s from here on."""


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
    plain = {label: _plain(label) for label in labels}
    aside = sorted((label for label in labels if _NO_ANSWER.search(plain[label])), key=by_name)
    rest = [label for label in labels if not _NO_ANSWER.search(plain[label])]
    texts = [plain[label] for label in rest]
    best = None
    for scale in _SCALES if len(rest) <= _MAX_LABELS else _ENDLESS_SCALES:
        ranks = scale(texts)
        strays = [label for label in rest if plain[label] not in ranks]
        # One label may be off a scale that is otherwise clear: First, Second, Third, Crew.
        max_strays = 1 if best is None else 0
        if len(rest) >= 2 + 2 * len(strays) and len(strays) <= max_strays:
            steps = (label for label in rest if plain[label] in ranks)
            best = sorted(steps, key=lambda label: (ranks[plain[label]], by_name(label))) + strays
            if not strays:
                break
    return best and best + aside


def _plain(label: str) -> str:
    return " ".join(label.casefold().split())


def is_no_answer(label: str) -> bool:
    """Whether a label is off any scale, as "Don't know" is."""
    return bool(_NO_ANSWER.search(_plain(label)))


def is_undecided(label: str) -> bool:
    """Whether it is a lack of opinion, which a questionnaire may put in the middle of a scale."""
    return bool(re.search(_UNDECIDED, _plain(label)))


def is_nonresponse(label: str) -> bool:
    """Whether it says that no value was given. "Other" and "Never used" do give one."""
    return bool(_NONRESPONSE.search(_plain(label)))


def worded_ranks(labels: Collection[str]) -> Ranks | None:
    """Rank the labels from low to high, if each is a step of one answer scale.

    An attitude's middle is at 0.
    """
    plain = {label: _plain(label) for label in labels}
    if not _NO_RATINGS.isdisjoint(plain.values()):
        return None
    for scale in SCALES:
        ranks = scale(list(plain.values()))
        if len(ranks) == len(labels):
            ordered = sorted(labels, key=lambda label: (ranks[plain[label]], by_name(label)))
            return {label: ranks[plain[label]] for label in ordered}
    return None


def are_periods(labels: Collection[str]) -> bool:
    """Whether all are periods of a year, which are worth an axis even if each occurs once."""
    if len(labels) > _MAX_LABELS:
        return False
    return all(len(label) < _MAX_PERIOD_LENGTH and _period(label.casefold()) for label in labels)


def _scale_of(rank_of: Callable[[str], float | None]) -> Callable[[Collection[str]], Ranks]:
    """Make a scale that ranks labels one by one, and gives up at the second that has no rank."""

    def scale(labels: Collection[str]) -> Ranks:
        ranks: Ranks = {}
        for count, label in enumerate(labels):
            if len(label) <= _MAX_RANKED_LENGTH and (rank := rank_of(label)) is not None:
                ranks[label] = rank
            elif count > len(ranks):
                break
        return ranks

    return scale


def _calendar(names: Sequence[str]) -> Callable[[str], float | None]:
    index_of_name = {name.lower()[:n]: i for i, name in enumerate(names) for n in range(3, 10)}
    return lambda label: index_of_name.get(label.rstrip("."))


def _period(label: str) -> float | None:
    """Rank a part of a year, fiscal or not: "Q3 FY24", "2024-W07", "11/2024", "Jan-24"."""
    if whole := re.fullmatch(r"(?:fy|gj|cy) ?['’]?((?:19|20)?[0-9]{2})(?:[-/][0-9]{2,4})?", label):
        return _year(whole[1]) * _PERIODS_PER_YEAR
    for match in filter(None, (form.fullmatch(label) for form in _PERIODS)):
        if name := match["name"]:
            month = _month(name)
            part = _SEASONS.get(name) if month is None else month + 1
        else:
            # Without a letter, only a month stands beside a year, which then has four digits.
            lettered = match["unit"] or match["after"]
            monthly = len(match["year"]) == 4 and int(match["n"]) <= 12 and not label.isdecimal()
            part = int(match["n"]) if lettered or monthly else None
        if part is not None:
            return _year(match["year"]) * _PERIODS_PER_YEAR + part
    return None


def month_or_quarter(label: str) -> tuple[int, int, bool] | None:
    """Give a label's calendar year, its number within that from 1, and whether it is a quarter."""
    text = label.casefold()
    if len(text) > _MAX_PERIOD_LENGTH or re.search("fy|gj", text):
        return None
    if (rank := _period(text)) is None:
        return None
    year, part = divmod(int(rank), _PERIODS_PER_YEAR)
    words = "".join(re.findall("[a-z]+", text))
    if words in ("q", "qtr", "quarter"):
        return (year, part, True) if 1 <= part <= 4 else None
    monthly = words in ("", "m") or _month(words) is not None
    return (year, part, False) if monthly and 1 <= part <= 12 else None


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < _CENTURY_PIVOT else 1900)


def _part_of_year(label: str) -> float | None:
    return float(label[1]) if re.fullmatch("q[1-4]|h[12]", label) else None


def _bands(labels: Collection[str]) -> Ranks:
    metres = any(re.search(r"km\b", label) for label in labels)

    def start(label: str) -> float | None:
        return _JUST_BELOW_ZERO if label in _NONE else start_of(label, metres)

    return _scale_of(start)(labels)


_NONE = ("current", "not due", "not yet due", "none", "nil", "never", "keine", "aucun", "ninguno")
_JUST_BELOW_ZERO = -1e-3
_month = _calendar(MONTHS)
_ENDLESS_SCALES = (_scale_of(_period), _scale_of(minute_of_day), _scale_of(rate_of), _bands)
"""The scales that have steps without number."""
_SCALES = (
    *_ENDLESS_SCALES,
    _scale_of(_month),
    _scale_of(_calendar(WEEKDAYS)),
    _scale_of(_part_of_year),
    *SCALES,
    symbol_counts,
    measured_sides,
    mirrored_sides,
)
