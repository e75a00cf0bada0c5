"""Packs the codes of small dimensions into one, so that fewer pairs have to be counted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Floats, Ints
from dashboard.model.lazy import cached_property

PairCells = tuple[Ints, Ints, Floats]
"""Two categories' numbers, and the size of their cell. A category with itself gives its margin."""


@dataclass
class Pack:
    members: list[int]
    widths: list[int]
    starts: list[int]

    @property
    def width(self) -> int:
        return math.prod(self.widths)

    @cached_property
    def categories(self) -> Ints:
        """The numbers of its members' categories."""
        spans = zip(self.starts, self.widths, strict=True)
        return np.concatenate([np.arange(start, start + width) for start, width in spans])

    @cached_property
    def unpacking(self) -> Floats:
        """For each packed code, a 1 for each category that it includes."""
        codes = np.unravel_index(np.arange(self.width), self.widths)
        return np.hstack([np.eye(w)[c] for w, c in zip(self.widths, codes, strict=True)])

    def packed(self, columns: Sequence[NDArray[Any]]) -> NDArray[np.uint16]:
        code = columns[self.members[0]].astype(np.uint16)
        for member, width in zip(self.members[1:], self.widths[1:], strict=True):
            code *= width
            code += columns[member]
        return code


def packed(widths: Sequence[int], starts: Ints, limit: int) -> list[Pack]:
    """Packs of up to `limit` codes. A wider dimension has a pack to itself."""
    packs: list[Pack] = []
    for member in sorted(range(len(widths)), key=lambda i: -widths[i]):
        roomy = (p for p in packs if p.width * widths[member] <= limit and len(p.members) < 8)
        pack = next(roomy, None)
        if pack is None:
            packs.append(pack := Pack([], [], []))
        pack.members.append(member)
        pack.widths.append(widths[member])
        pack.starts.append(int(starts[member]))
    return packs
