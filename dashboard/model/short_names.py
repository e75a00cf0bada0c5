"""Short names for a survey's long questions and answers: what tells each from the rest."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

_LONG = 40
"""A name of more characters is shortened, if it starts as another does."""
_SHARED = 16
"""So many characters in common make two names start, or end, alike."""
_NUMBERED = re.compile(
    r"(?:[A-Z]{1,2}\d{1,3}[a-z]?(?:[._]\d+)*[.):]?|\d{1,3}(?:\.\d+)*[a-z]?[.):]) +(?:- )?"
)
DENIAL = re.compile(
    r"no[nt]?|never|neither|without|\w+n['’]t|cannot|nicht|keine?|pas", re.IGNORECASE
)
_Words = tuple[str, ...]


@lru_cache(maxsize=32)
def short_names(names: tuple[str, ...]) -> dict[str, str]:
    """Shorten the names that can be, as to "Please state… Han Solo". No two come out alike."""
    # A question that its options go on from has no part that differs.
    openings = {name.partition(" - ")[0] for name in names if " - " in name}
    long = (name for name in names if len(name) > _LONG and name not in openings)
    questions = {name: _number_and_words(name) for name in long}
    parts = _parts({words for _, words in questions.values()})
    uses = Counter(rest for _, rest in parts.values())
    short = {}
    for name, (number, words) in questions.items():
        if words not in parts:
            continue
        opening, rest = parts[words]
        # Its number does for the opening, unless another question has the same rest.
        if number and uses[rest] == 1:
            short[name] = f"{number}…{rest}"
        else:
            short[name] = f"{number}{opening}… {rest}"
    return _distinct(names, short)


@lru_cache(maxsize=256)
def short_answers(labels: tuple[str, ...]) -> dict[str, str]:
    """Shorten the labels that end as others do, as to "Very satisfied…", or "…probably not…"."""
    backwards = {_words(f"{label} ")[::-1]: label for label in labels if len(label) > _SHARED}
    short = {}
    for run in (run for run in _runs(sorted(backwards)) if len(run) > 1):
        end = len(_shared(run))
        rests = [words[end:][::-1] for words in run]
        start = _shared(rests)
        start = () if any(DENIAL.fullmatch(word.strip()) for word in start) else start
        ellipsis = "…" if start else ""
        for words, rest in zip(run, rests, strict=True):
            short[backwards[words]] = f"{ellipsis}{_text(rest[len(start) :])}…"
    return _distinct(labels, short)


def with_a_blank(names: Sequence[str]) -> tuple[str, list[str]] | None:
    """Give the wording that questions share, and what each puts in its blank, after its number."""
    questions = [_number_and_words(name) for name in names]
    start, end = _shared_ends([words for _, words in questions])
    any_numbered = any(number for number, _ in questions)
    if not end and not (any_numbered and start):
        return None
    wording = f"{_text(start)} … {_text(end)}".strip()
    blanks = [
        number + _text(words[len(start) : len(words) - len(end)]) for number, words in questions
    ]
    return wording, blanks


def count_shared_words(*texts: Sequence[str]) -> int:
    """Count the words that all of `texts` start with."""
    count = 0
    for words in zip(*texts, strict=False):
        if len(set(words)) > 1:
            break
        count += 1
    return count


def _number_and_words(question: str) -> tuple[str, _Words]:
    """Split a question into its number, such as "Q3. ", which may be empty, and its words."""
    match = _NUMBERED.match(question)
    number = match[0] if match else ""
    return number, _words(question.removeprefix(number))


def _shared_ends(run: Sequence[_Words]) -> tuple[_Words, _Words]:
    """Give the first words that all of a run have in common, and the last if those are many."""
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
    """Split each question that starts like another into a few words of that start, and its rest."""
    runs = [run for run in _runs(sorted(questions)) if len(run) > 1]
    starts = [_shared(run) for run in runs]
    parts: dict[_Words, tuple[str, str]] = {}
    for run, start in zip(runs, starts, strict=True):
        alike = max((len(_shared([start, other])) for other in starts if other != start), default=0)
        # Two words, and the first by which this question differs from a similar one.
        differing = start[alike : alike + 1] if alike >= 2 else ()
        gap = "… " if alike > 2 else " "
        opening = f"{_text(start[:2])}{gap}{_text(differing)}".rstrip("… ")
        parts |= {words: (opening, rest) for words, rest in _rests(run)}
    return parts


def _runs(ordered: Sequence[_Words]) -> Iterator[list[_Words]]:
    """Yield the runs of neighbours that start alike."""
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
        rests = [(middle, _text(middle)) for middle in inner]
        if 1 < len(inner) < len(run):
            rests = [(middle, f"{_text(middle[:2])}… {rest}") for middle, rest in _rests(inner)]
        for middle, rest in rests:
            yield start + middle + end, f"{rest.rstrip('…')}…" if end else rest


def _shared(names: Sequence[_Words]) -> _Words:
    """Give the first words in common. Each name keeps a word, and the one before a bare number."""
    count = count_shared_words(*(words[:-1] for words in names))
    start = names[0][:count] if names else ()
    next_words = (_text(words[count : count + 1]) for words in names)
    bare = any(re.fullmatch(r"[0-9]+|[IVX]+", word) for word in next_words)
    return start[:-1] if bare else start


def _text(words: _Words) -> str:
    return " ".join("".join(words).split()).strip(" -–:")
