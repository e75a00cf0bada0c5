"""Matches the columns of several files by name, and tells which files are one table."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from dashboard.ingest.columns import dates, numbers
from dashboard.model.schema import Column

Look = Literal["number", "date", "text", "empty"]

_MIN_SHARED_OF_SMALLER = 0.8
_MIN_SHARED_COLUMNS = 5
"""A survey's later wave can add any number of questions, if it keeps so many of the earlier."""
_MIN_NAME_LIKENESS = 0.6
_MIN_SHARED_VALUES = 0.5
_JUDGED_VALUES = 30


@dataclass(frozen=True)
class Sample:
    """Enough of a column to tell it again under another name."""

    name: str
    position: int
    look: Look
    values: frozenset[str]

    @classmethod
    def of_cells(cls, name: str, position: int, cells: Sequence[str]) -> "Sample":
        judged = cells[:_JUDGED_VALUES]
        look: Look = "text" if cells else "empty"
        if sum(map(numbers.is_number, judged)) > len(judged) / 2:
            look = "number"
        elif sum(map(dates.is_date, judged)) > len(judged) / 2:
            look = "date"
        return cls(name, position, look, frozenset(cell.casefold() for cell in cells))

    @classmethod
    def of_column(cls, name: str, position: int, column: Column) -> "Sample":
        if column.kind == "number" or column.kind == "date":
            return cls(name, position, column.kind, frozenset())
        sample = cls.of_cells(name, position, column.labels)
        return sample if column.labels else cls(name, position, "text", frozenset())


def plain_name(name: str) -> str:
    """A column's name without its case and its spacing."""
    return re.sub(r"[\s_]+", "", name.casefold())


def matched(
    names: Sequence[str], known: Sequence[str], same: Iterable[tuple[str, str]] = ()
) -> list[str]:
    """Give each name as the table has it. No two get the same, and a new name stays as it is."""
    paired = {plain_name(other): plain_name(name) for other, name in same}
    paired |= {name: other for other, name in paired.items() if name not in paired}
    free = [name for name in known if name not in names]
    results = []
    for name in names:
        spellings = plain_name(name), paired.get(plain_name(name))
        matches = (other for wanted in spellings for other in free if plain_name(other) == wanted)
        match = name if name in known else next(matches, name)
        if match in free:
            free.remove(match)
        results.append(match)
    return results


def are_one_table(first: Sequence[str], second: Sequence[str], renamed: int = 0) -> bool:
    """Judge by two files' matched names, of which `renamed` further ones look like pairs."""
    shared = len(set(first) & set(second))
    smaller, larger = sorted([len(first), len(second)])
    if shared >= max(_MIN_SHARED_COLUMNS, _MIN_SHARED_OF_SMALLER * smaller):
        return True
    if shared == smaller > 1 and 2 * shared >= larger:
        return True
    return 2 * shared > larger or (shared > 0 and shared + renamed == larger)


def likely_renamed(new: Sequence[Sample], gone: Sequence[Sample]) -> Mapping[str, str]:
    """Pair columns that only a file has with those that only it lacks, where they look alike."""
    scores = {(a.name, b.name): _likeness(a, b) for a in new for b in gone}
    pairs: dict[str, str] = {}
    for name, other in sorted(scores, key=lambda pair: -scores[pair]):
        if scores[name, other] > 0 and name not in pairs and other not in pairs.values():
            pairs[name] = other
    return pairs


def _likeness(new: Sample, gone: Sample) -> float:
    """Score a pair above 0 if its names, its labels, or its place and its kind speak for it."""
    if new.look != gone.look and "empty" not in (new.look, gone.look):
        return 0
    first, second = plain_name(new.name), plain_name(gone.name)
    by_name = (
        1 if first in second or second in first else SequenceMatcher(None, first, second).ratio()
    )
    by_values = 0.0
    if new.look == "text" and new.values and gone.values:
        by_values = len(new.values & gone.values) / min(len(new.values), len(gone.values))
    in_place = new.position == gone.position and new.look in ("number", "date")
    if by_name < _MIN_NAME_LIKENESS and by_values < _MIN_SHARED_VALUES and not in_place:
        return 0
    return by_name + by_values + (new.position == gone.position) / 2
