"""A label's words, of which a short form keeps or drops each one whole."""

import re
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from dashboard.model.short_names import DENIAL

_NUMBER = r"[^\s\d]{0,3}\d\S*"
_RANGES = {
    rf"Under ({_NUMBER})": [r"<\1"],
    rf"Up to ({_NUMBER})": [r"≤\1"],
    rf"({_NUMBER}) or more": [r"\1+"],
    rf"({_NUMBER}) to ({_NUMBER})": [r"\1–\2", r"\1–…"],
}
_RANGE = re.compile("|".join(_RANGES))
_WORD = re.compile(rf"(?:{_RANGE.pattern}|\([^()]{{1,10}}\)\S*|\S+) ?")
_JOINT = re.compile(r"(?<=[^\W_][-/_.])(?=[^\W\d_])|(?<=[^\W\d_]_)(?=\d)|(?<=[a-z]{3})(?=[A-Z])")
_COMPOUND = 12
"""A word of more characters is taken apart at its joints."""
_LONGEST_ORDINARY = 16
_BOUNDS = {"less", "more", "under", "over"}
_SLIGHT = re.compile(r"\W*(an?|and|the|of|or|to|in|on|at|for|with|than|by|is|are|you|how)?")
_BETWEEN = " …-–/_.,:"


def is_joint(text: str, index: int) -> bool:
    """Whether `index` lies between the parts of a name such as PaymentMethod."""
    return bool(_JOINT.match(text, index))


def range_forms(text: str) -> list[str]:
    """Shorter ways to write a range. Leaving out a word would make it another one."""
    for pattern, forms in _RANGES.items():
        if match := re.fullmatch(pattern, text):
            return [match.expand(form) for form in forms]
    return []


@dataclass(frozen=True)
class Words:
    written: tuple[str, ...]
    """Each with what joins it to the next. A range is one word, and so is a short bracket."""
    keys: tuple[str, ...]
    """The words in lower case and without what joins them, for comparing."""

    @classmethod
    def of(cls, text: str) -> Self:
        written: list[str] = []
        for word in (match[0] for match in _WORD.finditer(text)):
            compound = len(word.rstrip()) > _COMPOUND and not _RANGE.match(word)
            written += _JOINT.split(word) if compound else [word]
        return cls(tuple(written), tuple(word.strip(_BETWEEN).casefold() for word in written))

    def __len__(self) -> int:
        return len(self.written)

    @property
    def ordinary(self) -> bool:
        return all(len(key) <= _LONGEST_ORDINARY or " " in key for key in self.keys)

    @property
    def least_head(self) -> int:
        """How many first words must stay: “Not very satisfied” must never become “…satisfied”."""
        first = self.keys[0]
        return 1 if first in _BOUNDS or DENIAL.fullmatch(first) else 0

    def is_slight(self, index: int) -> bool:
        return bool(_SLIGHT.fullmatch(self.keys[index]))

    def text(self, start: int, stop: int) -> str:
        text = "".join(self.written[start:stop])
        if start:
            text = text.lstrip("…")
        if stop < len(self):
            text = text.rstrip(_BETWEEN)
        return text

    def ends(self, head: int, tail: int) -> str:
        """Write so many of the first words and of the last, around an ellipsis.

        A denial between them stays, or "I would not go back" could become "I would… go back".
        """
        if not (head or tail):
            return ""
        first_of_tail = len(self) - tail
        denials = (i for i in range(head, first_of_tail) if DENIAL.fullmatch(self.keys[i]))
        kept_indices = {*range(head), *denials, *range(first_of_tail, len(self))}
        text = ""
        for is_kept, run in groupby(range(len(self)), kept_indices.__contains__):
            indices = list(run)
            if is_kept:
                gap = " " if len(text) > 1 else ""
                text += gap + self.text(indices[0], indices[-1] + 1)
            else:
                text += "…"
        return text


def keeps_denials(short: str, text: str) -> bool:
    """Whether a cut that didn't go by whole words has left every denial of `text` in."""

    def denials(label: str) -> int:
        return sum(bool(DENIAL.fullmatch(word)) for word in re.findall(r"[\w'’]+", label))

    return denials(short) >= denials(text)
