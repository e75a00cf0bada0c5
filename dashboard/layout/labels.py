"""Fits labels into the room there is."""

import unicodedata
from itertools import accumulate

import numpy as np

from dashboard.layout.words import Words, is_joint, keeps_denials, range_forms
from dashboard.model.counts import Floats

_EMS = {
    **dict.fromkeys("iljI.,:;'|!", 0.25),
    **dict.fromkeys(" ftr-()[]/", 0.33),
    **dict.fromkeys("mwMW%@…—", 0.9),
}
_NARROWEST_EMS = 0.25
_MIN_ROOM = 56
MAX_MEASURED = 400
"""So many characters of a label are measured, to tell whether it fits."""
MIN_FILL = 0.45
"""Whole words that fill less of the room give way to a cut, unless they are ordinary words."""
_MIN_KEPT_FOR_A_TAIL = 14
"""A cut that keeps fewer characters keeps only the start."""


def text_width(text: str, size: float) -> float:
    """An estimate in pixels, for a sans-serif font, that errs on the wide side."""
    return size * sum(map(_ems, text))


def _ems(character: str) -> float:
    if character in _EMS or unicodedata.combining(character):
        return _EMS.get(character, 0)
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.72 if character.isupper() else 0.57


def shortened(text: str, room: float, size: float) -> str:
    """`text` on one line, without its middle if it is too long; or "" if next to nothing fits.

    The end is kept since the names of survey columns differ only there. A word is cut only where
    none fits, or it is no ordinary word and the others would leave most of the room empty.
    """
    text = " ".join(text.split())
    if text_width(text[:MAX_MEASURED], size) <= room:
        return text
    if forms := range_forms(text):
        return next((form for form in forms if text_width(form, size) <= room), "")
    if room < _MIN_ROOM:
        return ""
    words = Words.of(text)
    short = _whole_words(words, room, size)
    if short and (words.ordinary or text_width(short, size) >= MIN_FILL * room):
        return short
    for keep in range(min(len(text), int(room / size / _NARROWEST_EMS)) - 1, 1, -1):
        tail = keep // 2 if keep >= _MIN_KEPT_FOR_A_TAIL else 0
        cut = f"{text[: keep - tail].rstrip()}…{text[len(text) - tail :].lstrip()}"
        if text_width(cut, size) <= room:
            return cut if keeps_denials(cut, text) else short
    return ""


def _whole_words(words: Words, room: float, size: float) -> str:
    """As many words as fit, two from the end for each one from the start."""
    head = words.least_head
    tail = 0
    if text_width(words.ends(head, tail), size) > room or head == len(words):
        return ""
    while head + tail < len(words) - 1:
        steps = [(head, tail + 1), (head + 1, tail)]
        if tail > 2 * head:
            steps.reverse()
        fitting = [step for step in steps if text_width(words.ends(*step), size) <= room]
        if not fitting:
            break
        head, tail = fitting[0]
    return words.ends(head, tail)


def wrapped(text: str, room: float, size: float, limit: int) -> list[str]:
    """`text` on at most `limit` lines. If it needs more, the last line keeps only its end."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while len(lines) < limit - 1 and text_width(rest[:MAX_MEASURED], size) > room:
        widths = accumulate(size * _ems(c) for c in rest[:MAX_MEASURED])
        cut = _break(rest, max(1, sum(width <= room for width in widths)))
        if cut == len(rest):
            break
        lines.append(shortened(rest[:cut], room, size))
        rest = rest[cut:].lstrip()
    if not lines or text_width(rest[:MAX_MEASURED], size) <= room:
        return [*lines, shortened(rest, room, size)]
    widths = accumulate(size * _ems(c) for c in f"…{rest[::-1][:MAX_MEASURED]}")
    start = len(rest) - sum(width <= room for width in widths) + 1
    indices = range(start, len(rest))
    breaks = (index for test in (_may_break, is_joint) for index in indices if test(rest, index))
    start = next(breaks, 0)
    end = f"…{rest[start:].lstrip()}"
    return [*lines, end if start and keeps_denials(end, rest) else shortened(rest, room, size)]


def _break(text: str, fitting: int) -> int:
    """The last place for a line's end within `fitting` characters, or else the first beyond."""
    within = range(min(fitting, len(text) - 1), 0, -1)
    beyond = range(fitting + 1, len(text))
    for indices, test in ((within, _may_break), (within, is_joint), (beyond, _may_break)):
        for index in indices:
            if test(text, index):
                return index
    return len(text)


def _may_break(text: str, index: int) -> bool:
    """Whether a line may end before this character.

    It may between words, after a hyphen or its like, and anywhere in Chinese or Japanese.
    """
    before, after = text[index - 1], text[index]
    wide = unicodedata.east_asian_width(before) in "WF"
    return wide or " " in (before, after) or (before in "-/_." and after.isalpha())


def spread(wanted: Floats, sizes: Floats, step: float, length: float) -> Floats:
    """Positions near the ascending `wanted`, `step` apart, and within `length`.

    If they can't all fit, the labels of the smallest `sizes` get NaN.
    """
    shown = np.sort(np.argsort(-sizes, kind="stable")[: max(1, int(length // step))])
    shifts = np.arange(len(shown)) * step
    # Pooling neighbours that collide gives the least total squared movement.
    pools: list[list[float]] = []
    for value in wanted[shown] - shifts:
        pools.append([value])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    pooled = np.array([np.mean(pool) for pool in pools for _ in pool])
    placed = np.full(len(wanted), np.nan)
    placed[shown] = np.clip(pooled, step / 2, length - step / 2 - shifts[-1]) + shifts
    return placed
