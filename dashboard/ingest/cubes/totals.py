"""Takes out the figures whose parts are in the cube too."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from dashboard.ingest.cubes.codes import ancestors
from dashboard.ingest.cubes.graph import text_of

Key = tuple[str, ...]
"""A code of each dimension."""
Figure = tuple[str, tuple[str, ...]]
"""A measure, and its unit."""


@dataclass(frozen=True)
class Dropped:
    count: int
    codes: list[tuple[int, str]]
    """Those that make them totals, each with the place of its dimension."""
    ratios: dict[Figure, float]
    """What the parts add up to, as a multiple of the outermost totals."""
    keys: set[Key]

    def emptied(self, key: Key) -> bool:
        return key in self.keys


def drop(
    rows: Sequence[tuple[Key, dict[Figure, str]]], parents: Sequence[dict[str, list[str]]]
) -> Dropped:
    """From the rows' dictionaries. A total without any part beside it stays."""
    used = [{key[i] for key, _ in rows} for i in range(len(parents))]
    chains = [
        {code: [a for a in ancestors(code, own) if a in codes] for code in codes}
        for own, codes in zip(parents, used, strict=True)
    ]
    held = {(key, figure) for key, figures in rows for figure in figures}

    def above(key: Key, figure: Figure) -> list[Key]:
        wider = product(*(chain[code] for chain, code in zip(chains, key, strict=True)))
        return [other for other in wider if other != key and (other, figure) in held]

    totals, codes = set[tuple[Key, Figure]](), dict[tuple[int, str], None]()
    for key, figure in ((key, figure) for key, figures in rows for figure in figures):
        for other in above(key, figure):
            totals.add((other, figure))
            codes |= {(i, code): None for i, code in enumerate(other) if code != key[i]}
    wholes, parts = Counter[Figure](), Counter[Figure]()
    for key, figures in rows if totals else ():
        for figure in list(figures):
            total, inside = (key, figure) in totals, bool(above(key, figure))
            text = text_of(figures.pop(figure) if total else figures[figure])
            with suppress(ValueError):
                if total != inside:
                    (wholes if total else parts)[figure] += float(text)  # type: ignore[assignment]
    ratios = {figure: parts[figure] / whole for figure, whole in wholes.items() if whole}
    return Dropped(len(totals), list(codes), ratios, {key for key, _ in totals})
