"""Filters, counts and shares in plain words."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import takewhile

from dashboard.model.counts import difference
from dashboard.model.dimensions.dimension import MISSING, key_label
from dashboard.model.schema import Schema, Weight
from dashboard.model.view import Condition, Key, Rule, View

_OUTCOME = re.compile(
    r"churn|surviv|outcome|target|decision|admit|edib|attrition|convert|approved|result|"
    r"satisfaction|defaulted|fraud|cancell?ed|renewed|responded|purchased|retained|"
    r"returned|"
    r"^(status|label|party|y|left|exited|bought|won|default|late|nps|(arr(ival)?.?)?delay(ed)?)$",
    re.IGNORECASE,
)
_THE = {"Last": "the last", "This": "this", "Previous": "the previous"}
_MIN_WITH_SEPARATOR = 10_000
_STEPS_IN_A_GAP = 5


def named_like_outcome(name: str) -> bool:
    return bool(_OUTCOME.search(name))


def amount(value: float) -> str:
    """A count or a sum, with decimals only while they matter."""
    if float(value).is_integer() or abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:,.1f}" if abs(value) >= 10 else f"{value:.3g}"


def number(
    value: float, scale: tuple[float, float], signed: bool = False, whole: bool = False
) -> str:
    """Write a number to a thousandth of the `scale` that it is on. A missing value is a dash."""
    if math.isnan(value):
        return "–"
    low, high = scale
    digits = 0 if whole else min(15, max(0, math.ceil(3 - math.log10(high - low) - 1e-9)))
    rounded = round(value, digits)
    grouping = "," if max(abs(low), abs(high)) >= _MIN_WITH_SEPARATOR else ""
    sign = _sign(rounded) if signed or rounded < 0 else ""
    return f"{sign}{abs(rounded):{grouping}.{digits}f}"


def _sign(value: float) -> str:
    if value > 0:
        return "+"
    return "−" if value < 0 else ""


def share(part: float, whole: float = 1) -> str:
    """A percentage that says 0% or 100% only when that is exact."""
    percent = 100 * part / whole if whole else 0
    if 0 < percent < 0.05:
        return "<0.1%"
    return ">99.9%" if 99.95 <= percent < 100 - 1e-9 else f"{percent:.1f}%"


def round_share(fraction: float) -> str:
    """Write a share in whole percent, unless that would hide the difference from none or all."""
    return f"{fraction:.0%}" if fraction in (0, 1) or 0.01 <= fraction <= 0.99 else share(fraction)


def digits_for_gap(values: Iterable[float]) -> int:
    """Give the decimals at which rounding changes the gap between the values by a fifth at most."""
    known = [value for value in values if math.isfinite(value)]
    gap = float(difference(max(known, default=0), min(known, default=0)))
    return max(0, math.ceil(-math.log10(gap / _STEPS_IN_A_GAP) - 1e-9)) if gap else 0


def round_shares(fractions: Sequence[float]) -> list[str]:
    """Write shares that are read together, with the decimals that their difference needs."""
    digits = digits_for_gap(100 * fraction for fraction in fractions)
    if digits == 0:
        return [round_share(fraction) for fraction in fractions]
    digits = min(digits, max_digits_of_share(max(fractions)))
    return [precise_share(fraction, digits) for fraction in fractions]


def max_digits_of_share(fraction: float) -> int:
    """Give two decimals of a percent, or for a rare event as many as three digits take."""
    return max(2, 2 - math.floor(math.log10(100 * abs(fraction)))) if fraction else 2


def precise_share(fraction: float, digits: int) -> str:
    """Write a share with so many decimals. It says 0% or 100% only when that is exact."""
    if fraction in (0, 1):
        return f"{fraction:.0%}"
    step = 10**-digits
    if 100 * fraction < step / 2:
        return f"<{step:.{digits}f}%"
    return (
        f">{100 - step:.{digits}f}%"
        if 100 * fraction >= 100 - step / 2
        else f"{fraction:.{digits}%}"
    )


def relative_change(ratio: float) -> str:
    """Write a ratio of 1.18 as +18%."""
    if math.isnan(ratio):
        return "–"
    percent = 100 * (ratio - 1)
    digits = 0 if abs(percent) >= 10 else 1
    return f"{_sign(round(percent, digits))}{abs(percent):,.{digits}f}%"


def points(gap: float) -> str:
    """A difference between two shares, in percentage points."""
    rounded = round(100 * gap, 1)
    return f"{_sign(rounded)}{abs(rounded):.1f} points"


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{amount(number)} {noun if number == 1 else plural or noun + 's'}"


def sized(value: float, measure: Weight | None) -> str:
    """The size of a ribbon, with what it is a size of."""
    if measure is None:
        return counted(value, "row")
    if measure.kind == "sum":
        return f"{amount(value)} in {measure.column}"
    return f"{amount(value)} (weighted)" if measure.kind == "survey" else counted(value, "case")


def listed(items: Sequence[str], conjunction: str = "and", limit: int = 4) -> str:
    if len(items) > limit:
        items = [*items[: limit - 1], f"{len(items) - limit + 1:,} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def rule_phrase(rule: Rule, view: View, schema: Schema, limit: int = 4, short: bool = False) -> str:
    """Put a rule into words. With `short`, long questions and answers go by their short names."""
    return " and ".join(
        f"{schema.title(c.dimension) if short else c.dimension} "
        f"{what_holds(c, view, schema, limit, short)}"
        for c in rule
    )


def selection_phrase(view: View, schema: Schema, limit: int = 4, short: bool = False) -> str:
    phrases = [rule_phrase(rule, view, schema, limit, short) for rule in view.selections]
    if len(phrases) > limit:
        phrases = [*phrases[:limit], counted(len(phrases) - limit, "more ribbon")]
    return ", or ".join(phrases)


def what_holds(condition: Condition, view: View, schema: Schema, limit: int, short: bool) -> str:
    """Give the words for a condition that follow the dimension's name."""
    labels = [text for text, _ in labelled_keys(condition.dimension, condition.keys, view, schema)]
    labels = [schema.short_answer(condition.dimension, text) if short else text for text in labels]
    if not labels:
        return "is anything" if condition.negated else "is nothing"
    column = schema.by_name.get(condition.dimension)
    if column and column.kind == "number":
        labels = [re.sub("^(Under|Up to|Any) ", lambda m: m[0].lower(), text) for text in labels]
    if column and column.kind == "date":
        labels = [
            re.sub("^(Last|This|Previous) ", lambda m: f"in {_THE[m[1]]} ", t) for t in labels
        ]
    return f"{'is not' if condition.negated else 'is'} {listed(labels, 'or', limit)}"


def labelled_keys(
    dimension: str, keys: Sequence[Key], view: View, schema: Schema
) -> list[tuple[str, tuple[Key, ...]]]:
    """Each label among `keys`, with its keys. A group that is there in full goes by its name."""
    names: dict[Key, tuple[str, tuple[Key, ...]]] = {}
    for group in sorted(view.settings_of(dimension).groups, key=lambda group: len(group.keys)):
        if set(group.keys) <= set(keys):
            names.update(dict.fromkeys(group.keys, (group.label, group.keys)))
    column = schema.by_name.get(dimension)

    def label(key: Key) -> str:
        if column:
            return key_label(column, key)
        return MISSING if key is None else key

    return list(dict.fromkeys(names.get(key) or (label(key), (key,)) for key in keys))


def shared_start(names: Sequence[str]) -> str:
    """The whole words that several names begin with, and the separator after them."""
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    start = "".join(letters[0] for letters in alike) if len(names) > 1 else ""
    return re.sub(r"[^\W_]+$", "", start)


def digits_for(spread: float) -> int:
    """The decimals that show a mean to about a hundredth of its numbers' spread."""
    return min(12, max(0, math.ceil(1.7 - math.log10(spread)))) if 0 < spread < math.inf else 2


def spaced(name: str) -> str:
    """Put spaces between the words of a name such as orderDate or order_date."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)


def short_date(day: date) -> str:
    """Write a day as in 5 Mar 2024."""
    return f"{day.day} {day:%b %Y}"
