"""Fits labels into the room there is."""

import unicodedata
from itertools import accumulate

import numpy as np

from dashboard.model.counts import Floats

_EMS = {
    **dict.fromkeys("iljI.,:;'|!", 0.25),
    **dict.fromkeys(" ftr-()[]/", 0.33),
    **dict.fromkeys("mwMW%@…—", 0.9),
}
_LEAST_ROOM, _LONGEST_WORD = 56, 16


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
    if text_width(text[:400], size) <= room:
        return text
    if room < _LEAST_ROOM:
        return ""
    short = _whole_words(words := text.split(" "), room, size)
    plain = max(map(len, words)) <= _LONGEST_WORD
    if short and (plain or text_width(short, size) >= 0.45 * room):
        return short
    for keep in range(min(len(text), int(room / size / 0.25)) - 1, 1, -1):
        tail = keep // 2 if keep >= 14 else 0
        short = f"{text[: keep - tail].rstrip()}…{text[len(text) - tail :].lstrip()}"
        if text_width(short, size) <= room:
            return short
    return ""


def _whole_words(words: list[str], room: float, size: float) -> str:
    """As many words as fit, two from the end for each one from the start."""

    def kept(head: int, tail: int) -> str:
        start, end = " ".join(words[:head]).rstrip("…"), " ".join(words[len(words) - tail :])
        return f"{start}…{' ' * bool(start and end)}{end}" if head or tail else ""

    head = tail = 0
    while head + tail < len(words) - 1:
        steps = [(head, tail + 1), (head + 1, tail)][:: 1 if tail <= 2 * head else -1]
        if not (fit := [step for step in steps if text_width(kept(*step), size) <= room]):
            break
        head, tail = fit[0]
    return kept(head, tail)


def wrapped(text: str, room: float, size: float, most: int) -> list[str]:
    """`text` on at most `most` lines. If it needs more, the last line keeps only its end."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while len(lines) < most - 1 and text_width(rest[:400], size) > room:
        widths = accumulate(size * _ems(c) for c in rest[:400])
        cut = _break(rest, max(1, sum(width <= room for width in widths)))
        if cut == len(rest):
            break
        lines.append(shortened(rest[:cut], room, size))
        rest = rest[cut:].lstrip()
    if not lines or text_width(rest[:400], size) <= room:
        return [*lines, shortened(rest, room, size)]
    widths = accumulate(size * _ems(c) for c in f"…{rest[::-1][:400]}")
    start = len(rest) - sum(width <= room for width in widths) + 1
    start = next((i for i in range(start, len(rest)) if _may_break(rest, i)), None) or 0
    return [*lines, f"…{rest[start:].lstrip()}" if start else shortened(rest, room, size)]


def _break(text: str, fitting: int) -> int:
    """The last place for a line's end within `fitting` characters, or else the first beyond."""
    places = (*range(min(fitting, len(text) - 1), 0, -1), *range(fitting + 1, len(text)))
    return next((place for place in places if _may_break(text, place)), len(text))


def _may_break(text: str, place: int) -> bool:
    """Between words, after a hyphen or its like, and anywhere in Chinese or Japanese."""
    before, after = text[place - 1], text[place]
    wide = unicodedata.east_asian_width(before) in "WF"
    return wide or " " in (before, after) or (before in "-/_." and after.isalpha())


def spread(wanted: Floats, sizes: Floats, step: float, length: float) -> Floats:
    """Positions near the ascending `wanted`, `step` apart, and within `length`.

    If they can't all fit, the labels of the smallest `sizes` get NaN.
    """
    kept = np.sort(np.argsort(-sizes, kind="stable")[: max(1, int(length // step))])
    shifts = np.arange(len(kept)) * step
    # Pooling neighbours that collide gives the least total squared movement.
    pools: list[list[float]] = []
    for value in wanted[kept] - shifts:
        pools.append([value])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    pooled = np.array([np.mean(pool) for pool in pools for _ in pool])
    placed = np.full(len(wanted), np.nan)
    placed[kept] = np.clip(pooled, step / 2, length - step / 2 - shifts[-1]) + shifts
    return placed
