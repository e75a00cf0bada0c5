"""The order in time of waves that are named by words."""

import re
from collections.abc import Sequence

from dashboard.model.dimensions.natural_order import MONTHS, by_name

_WORDS = (
    r"screening|pilot",
    r"pre|before|base ?line|start|initial|entry|intake|previous|prior|last year|old|vorher|avant",
    r"mid|during|interim",
    r"post|after|end|final|exit|current|this year|new|now|nachher|après",
    r"follow.?up",
)
_OPENING_RANKS = 2
"""So many of `_WORDS` come before numbered waves."""
_ROMAN = {"i": 1, "v": 5, "x": 10}


def month_of(label: str) -> int | None:
    """Give the month that a label names by three letters or more, counted from 0."""
    text = label.title().rstrip(".")
    if len(text) < 3:
        return None
    return next((month for month, name in enumerate(MONTHS) if name.startswith(text)), None)


def wave_order(labels: Sequence[str]) -> list[str] | None:
    """Put waves in their order in time, or give None unless their names tell it."""
    for rank in (_worded, _roman):
        ranks = {label: rank(label.casefold()) for label in labels}
        if None not in ranks.values():
            return sorted(labels, key=lambda label: (ranks[label], by_name(label)))
    months = sorted((month, label) for label in labels if (month := month_of(label)) is not None)
    if len(months) == len(labels):
        # October to February runs over the turn of the year.
        gaps = [(month - months[i - 1][0]) % 12 for i, (month, _) in enumerate(months)]
        start = gaps.index(max(gaps))
        return [label for _, label in (*months[start:], *months[:start])]
    stems = {re.sub("[0-9]+", "0", label.casefold()) for label in labels}
    lettered = {re.sub(r"\b[a-z]$", "", label.casefold()) for label in labels}
    return sorted(labels, key=by_name) if len(stems) == 1 or len(lettered) == 1 else None


def is_opening(label: str) -> bool | None:
    """Whether a wave comes before numbered waves, if its name tells."""
    rank = _worded(label.casefold())
    return None if rank is None else rank < _OPENING_RANKS


def _worded(label: str) -> int | None:
    return next((i for i, words in enumerate(_WORDS) if re.match(words, label)), None)


def _roman(label: str) -> int | None:
    if not (numeral := re.search(r"\b[ivx]+$", label)):
        return None
    digits = [_ROMAN[letter] for letter in numeral[0]]
    return sum(-d if d < after else d for d, after in zip(digits, [*digits[1:], 0], strict=True))
