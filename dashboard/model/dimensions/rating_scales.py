"""The scale that a column's answers lie on, with the steps that nobody chose."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from dashboard.model.dimensions.natural_order import is_no_answer, is_undecided, worded_ranks
from dashboard.model.dimensions.symbol_scales import full_marks, symbol_counts

MAX_STEPS = 11
_MIN_STEPS = 3
_MIN_SCORE = -5
_MAX_SCORE = 10
NO_ANSWER_NINES = {-99, -98, -9, 97, 98, 99, 997, 998, 999}
"""The codes for no answer that are usual both on scales and among amounts."""
_NO_ANSWER_CODES = NO_ANSWER_NINES | {-8, -7, 77, 88}
_NUMBERED = tuple(
    re.compile(form)
    for form in (
        r"\(?(?P<number>10|[0-9])(?:\s*[-–=:.)(]*\s*(?P<words>[^\W\d_][^0-9]*?)\)?)?",
        r"(?P<words>[^\W\d_][^0-9]*?)\s*[-–=:(]*\s*(?P<number>10|[0-9])\)?",
    )
)
_LOW_END = re.compile(r"\b(not|never|un\w+|dis\w+|poor|bad|low|nicht|pas|nada)\b", re.IGNORECASE)
_OPEN_END = re.compile(
    r"[0-9] ?\+|^[<>≤≥]|\b(or|and|oder|und|ou|et|o|y|of) (more|over|above|less|fewer|under|older"
    r"|younger|mehr|weniger|plus|moins|más|menos|più|meer)\b|\b(more|less) than [0-9]",
    re.IGNORECASE,
)
"""The last class of a count, as in "5 or more"."""
_STARS = re.compile("stars?|sterne?|étoiles?|estrellas?|stell[ae]|ster(ren)?", re.IGNORECASE)
_MIN_STEPS_BETWEEN_ENDS = 4
"""On a shorter scale, a code without a label is as likely to be an oversight."""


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
    """Drop the codes for no answer: 99, −1 below a scale, or 9 beyond a gap after 1 to 5."""
    scores = {int(value) for value in values} - _NO_ANSWER_CODES
    if -2 not in scores:
        scores.discard(-1)
    for last in range(3, 8):
        beyond = {score for score in scores if score > last}
        are_codes = all(code in (7, 8, 9) and code > last + 1 for code in beyond)
        if are_codes and scores.issuperset(range(1, last + 1)):
            return scores - beyond
    return scores


def of_numbers(values: Collection[int]) -> Scale | None:
    fits = len(values) >= _MIN_STEPS and min(values) >= _MIN_SCORE and max(values) <= _MAX_SCORE
    return whole(min(*values, 1), max(values)) if fits else None


class _Parts(NamedTuple):
    number: int | None
    words: str


def _parts(label: str) -> _Parts:
    """Split a label such as "4 - Agree" or "Agree (4)" into its number and its words."""
    match = next(filter(None, (form.fullmatch(label) for form in _NUMBERED)), None)
    if not match:
        return _Parts(None, label)
    words = match["words"] or ""
    return _Parts(int(match["number"]), "" if _STARS.fullmatch(words) else words)


def answers(labels: Collection[str]) -> frozenset[str]:
    return frozenset(label for label in labels if not is_no_answer(_parts(label).words))


@lru_cache(maxsize=1024)
def of_labels(labels: frozenset[str]) -> Scale | None:
    """Find the scale of these labels, if they have one.

    Numbers before words that are no scale, as in "1 North", are only codes.
    """
    if not _MIN_STEPS <= len(labels) <= MAX_STEPS:
        return None
    if scale := _of_symbols(labels):
        return scale
    parts = {label: _parts(label) for label in labels}
    bare = [number for number, words in parts.values() if number is not None and not words]
    if not any(number is not None for number, _ in parts.values()):
        return _worded(labels)
    numbers = {}
    for label, (number, words) in parts.items():
        if number is None and len(bare) >= 3:
            # A labelled end.
            if _LOW_END.search(words):
                number = 1 if min(bare) > 1 else 0
            else:
                number = 10 if max(bare) >= 7 else max(bare) + 1
        if number is None:
            return None
        numbers[number] = label
    scores = range(min(*numbers, 1), max(numbers) + 1)
    steps = [numbers.get(score, str(score)) for score in scores]
    wordings = [parts[step].words for step in steps if step in parts and parts[step].words]
    by_meaning = list(worded_ranks(wordings) or ()) if len(wordings) > 1 else []
    ends_only = not any(parts[step].words for step in steps[1:-1] if step in parts)
    in_order = by_meaning in (wordings, wordings[::-1])
    open_ended = any(re.match("(or|and|oder|und) ", words) for words in wordings)
    if len(numbers) < len(labels) or open_ended or not (ends_only or in_order):
        return None
    if len(wordings) > 1 and by_meaning == wordings[::-1]:
        return Scale(tuple(reversed(steps)), tuple(reversed(scores)), worded=True)
    has_unnumbered = any(number is None for number, _ in parts.values())
    return Scale(tuple(steps), tuple(scores), worded=has_unnumbered)


def _of_symbols(labels: frozenset[str]) -> Scale | None:
    """Score each label by its count of symbols, so that ★★★ is 3 even if nobody gave ★."""
    counts = symbol_counts(labels)
    by_score = {int(count): label for label, count in counts.items() if count == int(count)}
    # A lone dash among stars is no rating.
    if not counts or len(by_score) < len(counts) or not labels - counts.keys() <= {"-", "–"}:
        return None
    if min(by_score) < 0:
        reach = max(map(abs, by_score))
        scores = [score for score in range(-reach, reach + 1) if score or score in by_score]
    else:
        scores = list(range(min(*by_score, 1), full_marks(counts) + 1))
    steps = tuple(by_score.get(score, f"({score})") for score in scores)
    return Scale(steps, tuple(scores), worded=True) if len(steps) <= MAX_STEPS else None


@lru_cache(maxsize=1024)
def of_codes(value_labels: tuple[tuple[int, str], ...]) -> Scale | None:
    """Find the scale of a column whose codes say where each label stands, and what it scores."""
    labels = dict(value_labels)
    answered = [code for code, label in labels.items() if not is_no_answer(label)]
    # A labelled 8 or 9 beyond a gap is for no answer, in whatever language it says so.
    beyond = set(answered) - without_codes(answered)
    are_steps = any(code == 7 or (0 < code < 10 and labels[code] == str(code)) for code in beyond)
    for codes in (answered if are_steps else without_codes(answered), answered):
        if 2 <= len(codes) <= max(codes) - min(codes) + 1 <= MAX_STEPS:
            span = {
                code: labels[code] for code in sorted(labels) if min(codes) <= code <= max(codes)
            }
            if scale := _of_span(span):
                return scale
    return None


def _of_span(labels: Mapping[int, str]) -> Scale | None:
    """Find the scale that runs from the lowest code of `labels` to the highest.

    A bare code is its own label.
    """
    low, high = min(labels), max(labels)
    words = _telling_words(labels)
    if not {low, high} <= words.keys() or any(_OPEN_END.search(labels[end]) for end in (low, high)):
        return None
    by_code = list(words.values())
    by_meaning = list(worded_ranks(by_code) or ())
    is_reversed = by_meaning == by_code[::-1]
    has_bare_steps = any(label == str(code) for code, label in labels.items())
    codes = [code for code in range(low, high + 1) if code in labels or has_bare_steps]
    ends_only = len(words) == 2 and has_bare_steps and len(codes) >= _MIN_STEPS_BETWEEN_ENDS
    # One code may be absent, as a middle is that the file declares to be missing.
    in_order = (by_meaning == by_code or is_reversed) and len(codes) >= high - low
    steps = {code: labels.get(code, str(code)) for code in (codes[::-1] if is_reversed else codes)}
    # "No opinion" in the middle is a step. "Refused" is none, wherever it stands.
    steps = {c: text for c, text in steps.items() if is_undecided(text) or not is_no_answer(text)}
    if not (ends_only or in_order) or len(set(steps.values())) < max(_MIN_STEPS, len(steps)):
        return None
    return Scale(tuple(steps.values()), tuple(steps), worded=True)


def _telling_words(labels: Mapping[int, str]) -> dict[int, str]:
    """Give the words that must run in the codes' order. A middle may be worded in any way."""
    words = {code: _parts(label).words for code, label in labels.items() if label != str(code)}
    words = {code: text for code, text in words.items() if text}
    middle = (min(labels) + max(labels)) / 2
    sides = {code: text for code, text in words.items() if code != middle}
    # Three labels alone are too few to place an unknown one, as in Paid, Pending, Unpaid.
    too_few = len(labels) == 3 and not any(map(is_undecided, words.values()))
    is_worded_scale = len(words) == len(labels) and worded_ranks(list(words.values()))
    return words if too_few or is_worded_scale else sides


def _worded(labels: frozenset[str]) -> Scale | None:
    """Find a scale of words. Around a neutral middle, one step that lacks its opposite gets it."""
    if (ranks := worded_ranks(labels)) is None:
        return None
    known = set(ranks.values())
    lone = [label for label, rank in ranks.items() if -rank not in known]
    if 0 in known and min(known) < 0 and len(lone) == 1:
        ranks[f"(opposite of {lone[0]})"] = -ranks[lone[0]]
    steps = sorted(ranks, key=ranks.__getitem__)
    return Scale(tuple(steps), tuple(range(1, len(steps) + 1)), worded=True)
