"""Takes out the figures whose parts are in the cube too."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product

from dashboard.ingest.cubes.codes import ancestors
from dashboard.ingest.cubes.graph import text_of

Key = tuple[str, ...]
"""A code of each dimension."""
Figure = tuple[str, tuple[str, ...]]
"""A measure, and its unit."""
Rows = Sequence[tuple[Key, dict[Figure, str]]]

_MAX_PART_RATIO = 1.02
"""A part may be so many times its total before it exceeds it."""
_BLANK = ("", "NaN", "NA", ":", "..", "-")


@dataclass(frozen=True)
class Dropped:
    count: int
    codes: list[tuple[int, str]]
    """The codes that make them totals, each with the index of its dimension."""
    ratios: dict[Figure, float]
    """What the parts add up to, as a multiple of the outermost totals."""
    keys: set[Key]
    overlapping: set[Figure]
    """The figures whose remaining rows still share cases."""

    def emptied(self, key: Key) -> bool:
        return key in self.keys


def drop(rows: Rows, parents: Sequence[dict[str, list[str]]]) -> Dropped:
    """Remove the totals from the rows' dictionaries. A total without any part beside it stays."""
    used = [{key[i] for key, _ in rows} for i in range(len(parents))]
    chains = [
        {code: [a for a in ancestors(code, parents_of) if a in codes] for code in codes}
        for parents_of, codes in zip(parents, used, strict=True)
    ]
    present = {(key, figure) for key, figures in rows for figure in figures}

    def above(key: Key, figure: Figure) -> list[Key]:
        wider = product(*(chain[code] for chain, code in zip(chains, key, strict=True)))
        return [other for other in wider if other != key and (other, figure) in present]

    totals: set[tuple[Key, Figure]] = set()
    codes: dict[tuple[int, str], None] = {}
    for key, figures in rows:
        for figure, term in figures.items():
            if text_of(term) in _BLANK:
                continue
            for other in above(key, figure):
                totals.add((other, figure))
                codes |= {(i, code): None for i, code in enumerate(other) if code != key[i]}
    wholes, parts = Counter[Figure](), Counter[Figure]()
    for key, figures in rows if totals else ():
        for figure in list(figures):
            total = (key, figure) in totals
            inside = bool(above(key, figure))
            text = figures.pop(figure) if total else figures[figure]
            with suppress(ValueError):
                if total != inside:
                    (wholes if total else parts)[figure] += _number(text)  # type: ignore[assignment]
    ratios = {figure: parts[figure] / whole for figure, whole in wholes.items() if whole}
    left = {figure for _, figure in present}
    overlapping = {f for f in left if _overlap([key for key, cells in rows if f in cells], chains)}
    return Dropped(len(totals), list(codes), ratios, {key for key, _ in totals}, overlapping)


def is_exceeded(rows: Rows, amounts: Sequence[Figure], dimension: int, code: str) -> bool:
    """Whether another code has more of an amount, which no total allows."""
    total_amounts: dict[tuple[Key, Figure], float] = {}
    others: list[tuple[tuple[Key, Figure], float]] = []
    for key, figures in rows:
        for figure in (f for f in amounts if f in figures):
            with suppress(ValueError):
                cell = (key[:dimension] + key[dimension + 1 :], figure)
                value = _number(figures[figure])
                if key[dimension] == code:
                    total_amounts[cell] = value
                else:
                    others.append((cell, value))
    larger = {
        cell for cell, value in others if value > _MAX_PART_RATIO * total_amounts.get(cell, value)
    }
    return 2 * len(larger) > len(total_amounts) and all(value >= 0 for _, value in others)


def _number(literal: str) -> float:
    if math.isnan(value := float(text_of(literal))):
        raise ValueError(literal)
    return value


def _overlap(keys: Sequence[Key], chains: Sequence[dict[str, list[str]]]) -> bool:
    """Whether two keys share cases, as "North, both sexes" does with "All areas, women"."""
    wide = [{a for lineage in chain.values() for a in lineage[1:]} for chain in chains]
    alike: dict[frozenset[int], list[Key]] = {}
    for key in keys:
        alike.setdefault(frozenset(i for i, c in enumerate(key) if c in wide[i]), []).append(key)
    for (one, first), (other, second) in combinations(alike.items(), 2):
        if not (one - other and other - one):
            continue
        plain = [i for i in range(len(chains)) if i not in one | other]
        index: dict[Key, list[Key]] = {}
        for key in first:
            index.setdefault(tuple(key[i] for i in plain), []).append(key)
        for key in second:
            for candidate in index.get(tuple(key[i] for i in plain), ()):
                if all(
                    a in c[b] or b in c[a] for a, b, c in zip(key, candidate, chains, strict=True)
                ):
                    return True
    return False
