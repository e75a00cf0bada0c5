"""A metric in groups of rows, as the sums that its value and its variance follow from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from dashboard.model.counts import ROUNDING_ERROR, Floats, Ints, ratio, sum_by

SumsKind = Literal["total", "rate", "mean", "min", "max"]

_TERMS_WITHOUT_WEIGHTS = 4
_SECOND_ORDER_TERMS = (1, 4, 5)
"""The indices of the terms that hold w²."""
LEFT_BY_ROUNDING = 10 * ROUNDING_ERROR
"""What a sum can keep of itself after its parts, each with its own rounding, are taken off."""


@dataclass(frozen=True, eq=False)
class Sums:
    """Sufficient statistics of y under the weights w, over the rows that have a y.

    | Kind | Terms |
    |---|---|
    | total | Σw, Σw². For a sum of amounts, w is the weighted amount. |
    | rate, mean | Σw, Σw², Σwy, Σwy², and under survey weights Σw²y, Σw²y² |
    | min, max | Σw, Σw², and the extreme of y, which can be pooled but not added |

    Where a weight is a number of cases, each case has w = 1, so Σw² is Σw.
    """

    terms: Floats
    """The terms along the first axis, and the groups along the others."""
    kind: SumsKind
    centre: float = 0
    """What was taken off y, which keeps the squares accurate for large numbers."""

    @property
    def sum_w(self) -> Floats:
        return self._term(0)

    @property
    def sum_w2(self) -> Floats:
        return self._term(1)

    @property
    def sum_wy(self) -> Floats:
        return self._term(2)

    @property
    def sum_wy2(self) -> Floats:
        return self._term(3)

    @property
    def sum_w2y(self) -> Floats:
        return self._term(4)

    @property
    def sum_w2y2(self) -> Floats:
        return self._term(5)

    @property
    def has_survey_weights(self) -> bool:
        """Whether a rate or a mean has the terms that its design effect needs."""
        return len(self.terms) > _TERMS_WITHOUT_WEIGHTS

    @property
    def is_extreme(self) -> bool:
        return self.kind in ("min", "max")

    @property
    def value(self) -> Floats:
        """The metric in each group. Only a total has one where there are no rows; others NaN."""
        if self.kind == "total":
            return self.sum_w
        if self.is_extreme:
            return self._term(2)
        return np.where(self.sum_w > 0, ratio(self.sum_wy, self.sum_w) + self.centre, np.nan)

    def with_terms(self, terms: Floats) -> Self:
        return replace(self, terms=terms)

    def __getitem__(self, groups: Any) -> Self:
        index = groups if isinstance(groups, tuple) else (groups,)
        return self.with_terms(self.terms[(slice(None), *index)])

    def __add__(self, other: Self) -> Self:
        return self.with_terms(self.terms + other.terms)

    def __sub__(self, part: Self) -> Self:
        """The rows outside `part`. It broadcasts along the last axes."""
        new_axes = (1,) * (part.terms.ndim - self.terms.ndim)
        whole = self.terms.reshape(self.terms.shape + new_axes)
        rest = whole - part.terms
        has_rows = rest[0] > LEFT_BY_ROUNDING * whole[0]
        return self.with_terms(np.where(has_rows, rest, 0))

    def total(self) -> Self:
        """Add up the groups along the last axis."""
        return self.with_terms(self.terms.sum(axis=-1))

    def pooled(self, new_index: Ints, count: int) -> Self:
        """Merge the groups along the first axis into `count` new ones."""
        if self.terms.ndim == 2:
            terms = np.array([sum_by(new_index, term, count) for term in self.terms])
        else:
            terms = np.zeros((len(self.terms), count, *self.terms.shape[2:]))
            np.add.at(terms.swapaxes(0, 1), new_index, self.terms.swapaxes(0, 1))
        if self.is_extreme:
            terms[2] = np.nan
            (np.fmin if self.kind == "min" else np.fmax).at(terms[2], new_index, self.value)
        return self.with_terms(terms)

    def with_variance_times(self, factor: float) -> Self:
        """The same values, as if they came from a sample that is `factor` times smaller."""
        if factor == 1:
            return self
        terms = self.terms.copy()
        terms[[index for index in _SECOND_ORDER_TERMS if index < len(terms)]] *= factor
        return self.with_terms(terms)

    def share_of(self, base: "Sums", survey_weights: bool) -> "Sums":
        """Turn these totals into rates among the totals `base`, which include their rows."""
        terms = [base.sum_w, base.sum_w2, self.sum_w, self.sum_w]
        if survey_weights:
            terms += [self.sum_w2, self.sum_w2]
        return Sums(np.array(np.broadcast_arrays(*terms)), "rate")

    def _term(self, index: int) -> Floats:
        term: Floats = self.terms[index]
        return term


def stacked(groups: Sequence[Sums]) -> Sums:
    """Put groups of one metric side by side, along their last axis."""
    return groups[0].with_terms(np.column_stack([sums.terms for sums in groups]))
