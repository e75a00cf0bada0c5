"""Short names for a survey's long questions, which show the part that tells each from the rest."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile

_LONG, _SHARED = 40, 16
"""A name of that length is shortened, if it starts with this many characters of another."""
_Words = tuple[str, ...]


@lru_cache(maxsize=32)
def short_names(names: tuple[str, ...]) -> dict[str, str]:
    """For the names that have one: "Please state… Han Solo". No two are alike."""
    words = {name: tuple(re.findall(r"\S+\s*", name)) for name in names if len(name) > _LONG}
    # A question that its options go on from has no part that differs.
    openings = {name.partition(" - ")[0] for name in words if " - " in name}
    words = {name: own for name, own in words.items() if name not in openings}
    runs = [run for run in _runs(sorted(set(words.values()))) if len(run) > 1]
    starts, found = [_shared(run) for run in runs], dict[_Words, str]()
    for run, start in zip(runs, starts, strict=True):
        alike = max((len(_shared([start, other])) for other in starts if other != start), default=0)
        # Two words, and the first by which this question differs from a similar one.
        lead = start[:2] if alike < 2 else (*start[: min(alike, 2)], *start[alike : alike + 1])
        gap = "… " if alike > 2 else ""
        opening = f"{_text(lead[:2])}{gap or ' '}{_text(lead[2:])}".rstrip("… ")
        found |= {own: f"{opening}… {rest}" for own, rest in _rests(run)}
    short = {
        name: found[own] for name, own in words.items() if len(found.get(own, name)) < len(name)
    }
    taken = [short.get(name, name) for name in names]
    return {name: text for name, text in short.items() if taken.count(text) == 1}


def _runs(ordered: Sequence[_Words]) -> Iterator[list[_Words]]:
    """Neighbours that start alike."""
    run: list[_Words] = []
    for words in ordered:
        if run and len("".join(_shared([run[0], words]))) < _SHARED:
            yield run
            run = []
        run.append(words)
    if run:
        yield run


def _rests(run: Sequence[_Words]) -> Iterator[tuple[_Words, str]]:
    """What follows the shared start of each, shortened in its turn where several go on alike."""
    start = _shared(run)
    for inner in _runs([words[len(start) :] for words in run]):
        if 1 < len(inner) < len(run):
            lead = _text(inner[0][:2])
            yield from ((start + own, f"{lead}… {rest}") for own, rest in _rests(inner))
        else:
            yield from ((start + own, _text(own)) for own in inner)


def _shared(names: Sequence[_Words]) -> _Words:
    """Their first words in common. Each keeps a word, and the one before a bare number."""
    places = zip(*(words[:-1] for words in names), strict=False)
    start = tuple(same[0] for same in takewhile(lambda words: len(set(words)) == 1, places))
    bare = any(re.fullmatch(r"[0-9]+|[IVX]+", _text(w[len(start) :][:1])) for w in names)
    return start[:-1] if bare else start


def _text(words: _Words) -> str:
    return " ".join("".join(words).split()).strip(" -–:")
