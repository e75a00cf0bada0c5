"""Short names for a survey's long questions and answers: what tells each from the rest."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile

_LONG, _SHARED = 40, 16
"""A name of that length is shortened, if it starts with this many characters of another."""
_NUMBERED = re.compile(
    r"(?:[A-Z]{1,2}\d{1,3}[a-z]?(?:[._]\d+)*[.):]?|\d{1,3}(?:\.\d+)*[a-z]?[.):]) +(?:- )?"
)
DENIAL = re.compile(
    r"no[nt]?|never|neither|without|\w+n['’]t|cannot|nicht|keine?|pas", re.IGNORECASE
)
_Words = tuple[str, ...]


@lru_cache(maxsize=32)
def short_names(names: tuple[str, ...]) -> dict[str, str]:
    """For the names that have one: "Please state… Han Solo". No two are alike."""
    # A question that its options go on from has no part that differs.
    openings = {name.partition(" - ")[0] for name in names if " - " in name}
    long = (name for name in names if len(name) > _LONG and name not in openings)
    numbers = {name: found[0] if (found := _NUMBERED.match(name)) else "" for name in long}
    words = {name: _words(name.removeprefix(number)) for name, number in numbers.items()}
    parts = _parts(set(words.values()))
    uses, short = Counter(rest for _, rest in parts.values()), {}
    for name, number in numbers.items():
        if words[name] in parts:
            opening, rest = parts[words[name]]
            # Its number does for the opening, unless another question has the same rest.
            short[name] = number + (
                f"…{rest}" if number and uses[rest] == 1 else f"{opening}… {rest}"
            )
    return _distinct(names, short)


@lru_cache(maxsize=256)
def short_answers(labels: tuple[str, ...]) -> dict[str, str]:
    """For those that end as others do: "Very satisfied…", or "…probably not…"."""
    backwards = {_words(f"{label} ")[::-1]: label for label in labels if len(label) > _SHARED}
    short = {}
    for run in (run for run in _runs(sorted(backwards)) if len(run) > 1):
        end = len(_shared(run))
        rests = [words[end:][::-1] for words in run]
        start = _shared(rests)
        start = () if any(DENIAL.fullmatch(word.strip()) for word in start) else start
        for words, rest in zip(run, rests, strict=True):
            short[backwards[words]] = f"{'…' * bool(start)}{_text(rest[len(start) :])}…"
    return _distinct(labels, short)


def with_a_blank(names: Sequence[str]) -> tuple[str, list[str]] | None:
    """The wording that questions share around their own parts, and those with their numbers."""
    numbers = [found[0] if (found := _NUMBERED.match(name)) else "" for name in names]
    words = [_words(name.removeprefix(number)) for name, number in zip(names, numbers, strict=True)]
    start, end = _shared_ends(words)
    if not end and not (any(numbers) and start):
        return None
    own = (_text(each[len(start) : len(each) - len(end)]) for each in words)
    wording = f"{_text(start)} … {_text(end)}".strip()
    return wording, [number + part for number, part in zip(numbers, own, strict=True)]


def _shared_ends(run: Sequence[_Words]) -> tuple[_Words, _Words]:
    """Their first words in common, and their last if those are many."""
    start = _shared(run)
    end = _shared([words[len(start) :][::-1] for words in run])[::-1]
    return start, end if len("".join(end)) >= _SHARED else ()


def _words(text: str) -> _Words:
    return tuple(re.findall(r"\S+\s*", text))


def _distinct(names: Sequence[str], short: dict[str, str]) -> dict[str, str]:
    short = {name: text for name, text in short.items() if len(text) < len(name)}
    taken = Counter(short.get(name, name) for name in names)
    return {name: text for name, text in short.items() if taken[text] == 1}


def _parts(questions: set[_Words]) -> dict[_Words, tuple[str, str]]:
    """For each that starts like another: a few words of that start, and what is its own."""
    runs = [run for run in _runs(sorted(questions)) if len(run) > 1]
    starts, found = [_shared(run) for run in runs], dict[_Words, tuple[str, str]]()
    for run, start in zip(runs, starts, strict=True):
        alike = max((len(_shared([start, other])) for other in starts if other != start), default=0)
        # Two words, and the first by which this question differs from a similar one.
        lead = start[:2] if alike < 2 else (*start[: min(alike, 2)], *start[alike : alike + 1])
        gap = "… " if alike > 2 else ""
        opening = f"{_text(lead[:2])}{gap or ' '}{_text(lead[2:])}".rstrip("… ")
        found |= {own: (opening, rest) for own, rest in _rests(run)}
    return found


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
    """What lies between the shared start and end, shortened again where several go on alike."""
    start, end = _shared_ends(run)
    for inner in _runs([words[len(start) : len(words) - len(end)] for words in run]):
        rests = [(own, _text(own)) for own in inner]
        if 1 < len(inner) < len(run):
            rests = [(own, f"{_text(own[:2])}… {rest}") for own, rest in _rests(inner)]
        for own, rest in rests:
            yield start + own + end, f"{rest.rstrip('…')}…" if end else rest


def _shared(names: Sequence[_Words]) -> _Words:
    """Their first words in common. Each keeps a word, and the one before a bare number."""
    places = zip(*(words[:-1] for words in names), strict=False)
    start = tuple(same[0] for same in takewhile(lambda words: len(set(words)) == 1, places))
    bare = any(re.fullmatch(r"[0-9]+|[IVX]+", _text(w[len(start) :][:1])) for w in names)
    return start[:-1] if bare else start


def _text(words: _Words) -> str:
    return " ".join("".join(words).split()).strip(" -–:")
