"""Shortens labels that are read together, so that each keeps what tells it from the others."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

import numpy as np

from dashboard.layout.labels import MAX_MEASURED, MIN_FILL, shortened, text_width
from dashboard.layout.words import Words, keeps_denials, range_forms
from dashboard.model.short_names import count_shared_words, short_answers

AMPLE_ROOM = 90
"""A label that has this much room is never left out."""
_NEAR = 12
"""So many neighbours on each side, in sorted order, are a label's rivals."""
_MIN_RARITY = 0.1
"""The worth of a word that all labels have."""
_FOR_THE_START = 1.4
"""A label's start reads better than two ends of it, unless those tell so many times more."""


def shorten_distinctly(
    texts: Sequence[str],
    rooms: float | Sequence[float],
    size: float,
    unseen: Sequence[str] = (),
    clear_only: bool = False,
) -> list[str]:
    """Shorten each text to one line, unlike the others and the `unseen` ones.

    One that has no such form in whole words is left out in little room, or if `clear_only`.
    """
    count = len(texts)
    label_rooms = np.broadcast_to(rooms, len(texts)).tolist()
    texts = [" ".join(text.split()) for text in (*texts, *unseen)]

    def too_long() -> list[int]:
        return [
            i
            for i in range(count)
            if text_width(texts[i][:MAX_MEASURED], size) > max(0, label_rooms[i])
        ]

    if not (long := too_long()):
        return texts[:count]
    short = short_answers(tuple(texts))
    if any(texts[i] in short for i in long):
        texts = [short.get(text, text) for text in texts]
    words = [Words.of(text) for text in texts]
    shorts = texts[:count]
    uses = Counter(key for label in words for key in set(label.keys))
    rarity = {key: _MIN_RARITY + math.log(len(words) / times) for key, times in uses.items()}
    rivals = _rivals(words)
    for i in too_long():
        label = words[i]
        room = label_rooms[i]
        if range_forms(texts[i]):
            shorts[i] = shortened(texts[i], room, size)
            continue
        shorts[i] = _most_telling(label, [words[j] for j in rivals[i]], rarity, room, size)
        if room < AMPLE_ROOM:
            continue
        if not label.ordinary and text_width(shorts[i], size) < MIN_FILL * room:
            shorts[i] = shortened(texts[i], room, size)
        elif not shorts[i] and not clear_only:
            shorts[i] = _cut_apart(texts[i], texts, room, size)
    return shorts


def _rivals(words: Sequence[Words]) -> list[set[int]]:
    """Give for each label the indices of those that start or end most like it."""
    rivals = [set[int]() for _ in words]
    for step in (1, -1):
        order = [i for _, i in sorted((label.keys[::step], i) for i, label in enumerate(words))]
        for at, i in enumerate(order):
            rivals[i].update(order[max(0, at - _NEAR) : at], order[at + 1 : at + 1 + _NEAR])
    return rivals


def _cut_apart(text: str, texts: Sequence[str], room: float, size: float) -> str:
    """Cut within a word, which is better than two labels that read alike."""
    starts = (text[:stop].rstrip() for stop in range(1, len(text)))
    fitting = list(takewhile(lambda start: text_width(f"{start}…", size) <= room, starts))
    start = fitting[-1] if fitting else ""
    alone = sum(other.startswith(start) for other in texts) == 1
    return f"{start}…" if alone and keeps_denials(start, text) else shortened(text, room, size)


def _most_telling(
    label: Words, others: Sequence[Words], rarity: Mapping[str, float], room: float, size: float
) -> str:
    """The words that fewest others have, among the forms that fit no other label."""
    alike = {
        (
            count_shared_words(label.keys, other.keys),
            count_shared_words(label.keys[::-1], other.keys[::-1]),
        )
        for other in others
        if other.keys[:1] == label.keys[:1] or other.keys[-1:] == label.keys[-1:]
    }

    def worth(ends: tuple[int, int]) -> float:
        head, tail = ends
        indices = (*range(head), *range(len(label) - tail, len(label)))
        information = sum(
            rarity[label.keys[index]] for index in indices if not label.is_slight(index)
        )
        return information if tail else information * _FOR_THE_START

    clear = [
        (head, tail)
        for head, tail in _fitting_ends(label, room, size)
        if not any(head <= start and tail <= end for start, end in alike)
    ]
    if clear:
        return label.ends(*max(clear, key=worth))
    start = max((start for start, _ in alike), default=0)
    if (
        not 0 < start < len(label)
        or label.least_head
        or any(label.keys[start] in o.keys for o in others)
    ):
        return ""
    middles = (f"…{label.text(start, stop)}…" for stop in range(start + 1, len(label)))
    fitting = list(takewhile(lambda text: text_width(text, size) <= room, middles))
    middle = fitting[-1] if fitting else ""
    return middle if keeps_denials(middle, label.text(0, len(label))) else ""


def _fitting_ends(label: Words, room: float, size: float) -> Iterator[tuple[int, int]]:
    """For each number of last words, the most first words that fit beside them."""
    for tail in range(len(label) - label.least_head):
        fits = []
        for head in range(label.least_head, len(label) - tail):
            if text_width(label.ends(head, tail), size) > room:
                break
            fits.append(head)
        if not fits:
            return
        head = next((n for n in fits[::-1] if n == 0 or not label.is_slight(n - 1)), fits[0])
        if head or tail:
            yield head, tail
