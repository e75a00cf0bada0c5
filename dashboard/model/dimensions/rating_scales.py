"""The scale that a column's answers lie on, with the steps that nobody chose."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from dashboard.model.dimensions.natural_order import is_no_answer, worded_ranks

MOST_STEPS = 11
_NO_ANSWER_CODES = {-99, -98, -9, -8, -7, 77, 88, 97, 98, 99, 997, 998, 999}
_NUMBERED = tuple(
    re.compile(form)
    for form in (
        r"\(?(?P<number>10|[0-9])(?:\s*[-–=:.)(]*\s*(?P<words>[^\W\d_][^0-9]*?)\)?)?",
        r"(?P<words>[^\W\d_][^0-9]*?)\s*[-–=:(]*\s*(?P<number>10|[0-9])\)?",
    )
)
_LOW_END = re.compile(r"\b(not|never|un\w+|dis\w+|poor|bad|low|nicht|pas|nada)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    steps: tuple[str, ...]
    """The keys, from the worst to the best. Any other answer is off the scale."""
    scores: tuple[int, ...]
    worded: bool = False
    """The keys don't show how they are scored."""


def whole(low: int, high: int) -> Scale:
    return Scale(tuple(map(str, range(low, high + 1))), tuple(range(low, high + 1)))


def without_codes(values: Collection[float]) -> set[int]:
    """Without those for no answer: 99, −1 below a scale, or 9 beyond a gap after 1 to 5."""
    kept = {int(value) for value in values} - _NO_ANSWER_CODES
    kept -= {-1} if -2 not in kept else set()
    for last in range(3, 8):
        if {*range(1, last + 1)} <= kept and all(
            last + 1 < v < 10 and v > 6 for v in kept if v > last
        ):
            return {value for value in kept if value <= last}
    return kept


def of_numbers(values: Collection[int]) -> Scale | None:
    fits = len(values) >= 3 and min(values) >= -5 and max(values) <= 10
    return whole(min(*values, 1), max(values)) if fits else None


def _parts(label: str) -> tuple[int | None, str]:
    """Of "4 - Agree" or "Agree (4)"."""
    found = next(filter(None, (form.fullmatch(label) for form in _NUMBERED)), None)
    return (int(found["number"]), found["words"] or "") if found else (None, label)


def answers(labels: Collection[str]) -> frozenset[str]:
    return frozenset(label for label in labels if not is_no_answer(_parts(label)[1]))


@lru_cache(maxsize=1024)
def of_labels(labels: frozenset[str]) -> Scale | None:
    """Numbers before words that are no scale, as in "1 North", are only codes."""
    if not 3 <= len(labels) <= MOST_STEPS:
        return None
    parts = {label: _parts(label) for label in labels}
    bare = [number for number, words in parts.values() if number is not None and not words]
    if not any(number is not None for number, _ in parts.values()):
        return _worded(labels)
    numbers = {}
    for label, (number, words) in parts.items():
        if number is None and len(bare) >= 3:
            # A labelled end.
            high = 10 if max(bare) >= 7 else max(bare) + 1
            number = int(min(bare) > 1) if _LOW_END.search(words) else high
        if number is None:
            return None
        numbers[number] = label
    steps = [
        numbers.get(number, str(number)) for number in range(min(*numbers, 1), max(numbers) + 1)
    ]
    said = [parts[step][1] for step in steps if step in parts and parts[step][1]]
    order = list(worded_ranks(said) or ()) if len(said) > 1 else []
    ends_only = not any(parts[step][1] for step in steps[1:-1] if step in parts)
    open_ended = any(re.match("(or|and|oder|und) ", words) for words in said)
    if len(numbers) < len(labels) or open_ended or not (ends_only or order in (said, said[::-1])):
        return None
    scores = range(min(*numbers, 1), max(numbers) + 1)
    way = -1 if len(said) > 1 and order == said[::-1] else 1
    unnumbered = any(number is None for number, _ in parts.values())
    return Scale(tuple(steps[::way]), tuple(scores[::way]), worded=way < 0 or unnumbered)


def _worded(labels: frozenset[str]) -> Scale | None:
    """Around a neutral middle, one step that lacks its opposite gets it."""
    if (ranks := worded_ranks(labels)) is None:
        return None
    known = set(ranks.values())
    lone = [label for label, rank in ranks.items() if -rank not in known]
    if 0 in known and min(known) < 0 and len(lone) == 1:
        ranks[f"(opposite of {lone[0]})"] = -ranks[lone[0]]
    steps = sorted(ranks, key=ranks.__getitem__)
    return Scale(tuple(steps), tuple(range(1, len(steps) + 1)), worded=True)
