"""What a row says, in forms that stay the same when a newer file has other figures and dates."""

import re
from dataclasses import dataclass
from functools import cache

from dashboard.ingest.cells import NO_VALUE, clean
from dashboard.ingest.columns import locales
from dashboard.ingest.options import Likeness, Role, RowEdit
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import is_value

LIKENESSES: tuple[Likeness, ...] = ("text", "words", "stem")
"""The likenesses, from the closest to the loosest."""

_BETWEEN_CELLS = " | "
_MAX_CHARACTERS = 500
"""A stored correction keeps no more of its row."""
_LETTERS = re.compile(r"[^\W\d_]+")


def text_of(row: Row) -> str:
    return _BETWEEN_CELLS.join(row.filled)[:_MAX_CHARACTERS]


def words_of(row: Row) -> str:
    """The row's text, without the cells that are numbers or dates."""
    return _BETWEEN_CELLS.join(cell for cell in row.filled if not is_value(cell))[:_MAX_CHARACTERS]


def cells_of(edit: RowEdit) -> list[str]:
    """The filled cells of the row that was corrected."""
    return edit.text.split(_BETWEEN_CELLS)


def edit_of(row: Row, role: Role) -> RowEdit:
    """The correction that gives a cleaned row this role."""
    return RowEdit(role=role, line=row.line, text=text_of(row), words=words_of(row))


@dataclass(frozen=True)
class Wording:
    text: str
    words: tuple[str, ...]
    """The cells that are no numbers or dates, in lower case."""
    stem: tuple[str, ...]
    """The words without months and whatever has a digit: "total" of "Total March 2025"."""

    @classmethod
    def of_row(cls, row: Row) -> "Wording":
        return cls._of(text_of(row), words_of(row))

    @classmethod
    def of_edit(cls, edit: RowEdit) -> "Wording":
        # Earlier releases stored no words for an ordinary row.
        return cls._of(edit.text, edit.words or words_of(Row(0, cells_of(edit))))

    @classmethod
    def _of(cls, text: str, words: str) -> "Wording":
        cells = (" ".join(cell.casefold().split()) for cell in words.split(_BETWEEN_CELLS))
        labels = tuple(cell for cell in cells if cell and not NO_VALUE.fullmatch(cell))
        return cls(text, labels, tuple(filter(None, map(_stem, labels))))

    def key(self, likeness: Likeness) -> tuple[object, ...]:
        """A value that is equal for rows of this likeness."""
        if likeness == "text":
            return likeness, self.text
        cells = self.words if likeness == "words" else self.stem
        # Of a row without words, only the number of cells is left to go by.
        return likeness, cells or self.text.count(_BETWEEN_CELLS)

    def overlap(self, other: "Wording") -> float:
        """The share of their words' cells that both have."""
        shared = set(self.words) & set(other.words)
        return len(shared) / max(1, len(set(self.words)), len(set(other.words)))

    @property
    def clue(self) -> str:
        """A word of its longest label, which every row with its stem has too."""
        label = max(self.stem, key=len, default="")
        return max(_LETTERS.findall(label), key=len, default="")


def searchable(row: Row) -> str:
    """The text in which to look for a `clue`. The row need not be cleaned."""
    return clean(" ".join(row.cells)).casefold()


def is_month(cell: str) -> bool:
    """Whether it names a month and nothing else, but for a day or a year."""
    return not _stem(cell) and any(map(_is_month_name, cell.split()))


def _stem(cell: str) -> str:
    words = (word for word in cell.split() if not any(map(str.isdigit, word)))
    return " ".join(word for word in words if not _is_month_name(word))


def _is_month_name(word: str) -> bool:
    return locales.plain_name(word) in _month_names()


@cache
def _month_names() -> frozenset[str]:
    return frozenset(name for names in locales.months().values() for name in names)
