"""Finds the columns that hold ratings, and the runs of them that share a scale."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from dashboard.model.dimensions.bins import plain_number
from dashboard.model.dimensions.natural_order import is_no_answer, worded_steps
from dashboard.model.schema import Column

_MOST_STEPS = 11
_NO_ANSWER_CODES = {-99, -98, -9, -8, -7, -1, 77, 88, 97, 98, 99, 997, 998, 999}
_NUMBERED = re.compile(r"(10|[0-9])(?:\s*[-–=:.)(]?\s*[^\W\d_][^0-9]*)?")
_COUNTING = re.compile(r"\b(or|and|to|oder|und) (more|less|fewer|over|under|mehr)\b", re.I)
_RECOMMENDING = re.compile(
    r"recomm?[ae]nd|recomien|promoter|empf[eo]hl|aanbevel|(?<![a-z])e?nps", re.I
)
_RANKING = re.compile(r"\brank", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    steps: tuple[str, ...]
    """The keys, from low to high. Any other answer is off the scale."""
    scores: tuple[float, ...]
    worded: bool = False
    """The scores only count the steps."""


@dataclass(frozen=True)
class Rating:
    scale: Scale
    first: str
    """The first column of its run."""
    recommends: bool
    ranks: bool


def ratings(columns: Sequence[Column]) -> dict[str, Rating]:
    """An item gets the scale of its whole run, since nobody may have given it the top answer."""
    found = {}
    for run, scale in _runs(columns):
        for column in run:
            words = f"{column.name} {column.description}"
            numbered = not scale.worded and scale.scores[-1] > 7
            recommends = numbered and bool(_RECOMMENDING.search(words))
            own = _whole(0, 10) if recommends and column.kind == "number" else scale
            found[column.name] = Rating(own, run[0].name, recommends, bool(_RANKING.search(words)))
    return found


def _runs(columns: Sequence[Column]) -> Iterator[tuple[list[Column], Scale]]:
    run, keys = list[Column](), frozenset[str]()
    for column in (*columns, None):
        own = _keys(column) if column else frozenset()
        if run and column and own and _goes_on(run[-1], keys, column, own):
            run, keys = [*run, column], keys | own
            continue
        if run and (scale := _scale(keys, run[0].kind)):
            yield run, scale
        run, keys = [column] if column and own else [], own


def _goes_on(last: Column, keys: frozenset[str], column: Column, own: frozenset[str]) -> bool:
    if (last.kind, last.topic) != (column.kind, column.topic):
        return False
    stems = {re.sub(r"[0-9]+[a-z]?$", "", each.name) for each in (last, column)}
    related = bool(column.topic) or len(stems) == 1 or column.kind == "category"
    # Among numbers, "Children" from 0 to 4 could follow ratings from 0 to 10.
    alike = own == keys or (related and len(own & keys) >= (1 if column.topic else 3))
    return alike and _scale(keys | own, column.kind) is not None


def _keys(column: Column) -> frozenset[str]:
    """Those that could be steps."""
    if not column.informative or len(column.labels) > 2 * _MOST_STEPS:
        return frozenset()
    if column.kind == "category":
        return frozenset(label for label in column.labels if not is_no_answer(label))
    values = set(column.values) - ({-1} if -2 not in column.values else set())
    coded = values & _NO_ANSWER_CODES - {-1}
    return frozenset(map(plain_number, values - coded if column.whole and not column.unit else ()))


@lru_cache(maxsize=1024)
def _scale(keys: frozenset[str], kind: str) -> Scale | None:
    if not 3 <= len(keys) <= _MOST_STEPS:
        return None
    if kind == "number":
        low, high = (int(end(map(float, keys))) for end in (min, max))
        return _whole(min(low, 1), high) if low >= -5 and high <= 10 else None
    numbers = {key: int(m[1]) for key in keys if (m := _NUMBERED.fullmatch(key))}
    if len(set(numbers.values())) == len(keys):
        if any(map(_COUNTING.search, keys)):
            return None
        steps = sorted(keys, key=numbers.__getitem__)
        return Scale(tuple(steps), tuple(numbers[step] for step in steps))
    worded = worded_steps(keys)
    return Scale(tuple(worded), tuple(range(1, len(worded) + 1)), worded=True) if worded else None


def _whole(low: int, high: int) -> Scale:
    return Scale(tuple(map(str, range(low, high + 1))), tuple(range(low, high + 1)))
