"""An outcome in groups of rows, in a form that groups can be added and subtracted in."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dashboard.model.counts import Floats, Ints, sum_by


@dataclass(frozen=True, eq=False)
class Sums:
    parts: Floats
    """Σw, Σw², Σwy and Σwy² along the first axis, and the groups along the others.

    Only rows with an outcome count. Where w is a number of cases, the second is Σw again.
    """
    rate: bool
    """Whether y is 0 or 1."""
    centre: float = 0
    """What was taken off y, which keeps the squares accurate for large numbers."""

    @property
    def size(self) -> Floats:
        size: Floats = self.parts[0]
        return size

    def of(self, parts: Floats) -> Self:
        return replace(self, parts=parts)

    def __getitem__(self, groups: Any) -> Self:
        return self.of(self.parts[:, groups])

    def __sub__(self, other: Self) -> Self:
        """Broadcasts along the last axes. What is left of equal sums is exactly nothing."""
        own = self.parts.reshape(self.parts.shape + (1,) * (other.parts.ndim - self.parts.ndim))
        left = own - other.parts
        return self.of(left * (left[0] > 1e-11 * own[0]))

    def total(self) -> Self:
        """Over the last axis."""
        return self.of(self.parts.sum(axis=-1))

    def pooled(self, groups: Ints, length: int) -> Self:
        return self.of(np.array([sum_by(groups, part, length) for part in self.parts]))
