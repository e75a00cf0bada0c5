"""A metric in groups of rows, as the sums that its value and its variance follow from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from dashboard.model.counts import ROUNDING_ERROR, Floats, Ints, ratio, sum_by

SumsKind = Literal[
    "total",
    "balance",
    "rate",
    "mean",
    "ratio",
    "min",
    "max",
    "quantile",
    "distinct",
    "per_distinct",
]

_STEPS = np.array([0.5, 1, 1.5, 2, 2.25, 2.5, 3, 4, 5, 7, 10, 15, 25, 50])
LADDER = np.concatenate([-_STEPS[::-1], [0], _STEPS])
"""A quantile comes with its neighbours, at so many standard errors of its level to either side."""

_TERMS_OF_RATE = 4
_SECOND_ORDER_TERMS = (1, 4, 5)
"""The indices of the terms that hold w²."""
LEFT_BY_ROUNDING = 10 * ROUNDING_ERROR
"""What a sum can keep of itself after its parts, each with its own rounding, are taken off."""


@dataclass(frozen=True)
class Folds:
    """The groups that clusters are dealt into, so that a variance between them needs few sums."""

    count: int
    are_clusters: bool
    """Each cluster has a fold of its own. Otherwise a hash of its value picks one."""


@dataclass(frozen=True, eq=False)
class Sums:
    """Sufficient statistics of y under the weights w, over the rows that have a y.

    | Kind | Terms |
    |---|---|
    | total, balance | Σw, Σw², and for an outcome its cases. Here w is the weighted amount. |
    | rate, mean | Σw, Σw², Σwy, Σwy², and under survey weights Σw²y, Σw²y² |
    | ratio, per_distinct | As a mean of y = a / b under w·b, with its cases in place of Σwy² |
    | min, max | Σw, Σw², and the extreme of y, which can be pooled but not added |
    | quantile | The rate of y at or below it, and then the values of y on the `LADDER` |
    | distinct | The number of values, twice, and their cases |

    A balance is a total of amounts that can be negative. Where a weight is a number of cases, each
    case has w = 1, so Σw² is Σw. With `folds`, further terms give Σw in each fold, and then Σwy.
    """

    terms: Floats
    """The terms along the first axis, and the groups along the others."""
    kind: SumsKind
    centre: float = 0
    """What was taken off y, which keeps the squares accurate for large numbers."""
    folds: Folds | None = None
    level: float = 0
    """The share of the rows that a quantile has below it."""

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
    def cases(self) -> Floats:
        """The weighted number of rows. A rate under a sum, and a ribbon's size, give that sum."""
        return self._term(self._index_of_cases)

    @property
    def _index_of_cases(self) -> int:
        if self.is_ratio:
            return 3
        has_own_term = (self.is_total or self.kind == "distinct") and self._plain_count > 2
        return 2 if has_own_term else 0

    @property
    def _plain_count(self) -> int:
        """The number of terms that are not by fold."""
        if self.folds is None:
            return len(self.terms)
        return len(self.terms) - self.folds.count * (1 if self.is_total else 2)

    @property
    def w_by_fold(self) -> Floats:
        assert self.folds
        return self.terms[self._plain_count :][: self.folds.count]

    @property
    def wy_by_fold(self) -> Floats:
        assert self.folds
        return self.terms[self._plain_count :][self.folds.count :]

    @property
    def weights(self) -> "Sums":
        """Its Σw as a total."""
        by_fold = self.w_by_fold if self.folds else self.terms[:0]
        return Sums(np.concatenate([self.terms[:2], by_fold]), "total", folds=self.folds)

    @property
    def _ladder_terms(self) -> slice:
        return slice(self._plain_count - len(LADDER), self._plain_count)

    @property
    def ladder(self) -> Floats:
        return self.terms[self._ladder_terms]

    @property
    def rate_below(self) -> "Sums":
        """For a quantile, the share of the rows that are at or below it."""
        terms = np.delete(self.terms, self._ladder_terms, axis=0)
        return Sums(terms, "rate", folds=self.folds)

    @property
    def has_survey_weights(self) -> bool:
        """Whether a rate or a mean has the terms that its design effect needs."""
        return self.kind in ("rate", "mean") and self._plain_count > _TERMS_OF_RATE

    @property
    def is_total(self) -> bool:
        return self.kind in ("total", "balance")

    @property
    def is_ratio(self) -> bool:
        return self.kind in ("ratio", "per_distinct")

    @property
    def is_extreme(self) -> bool:
        return self.kind in ("min", "max")

    @property
    def can_be_pooled(self) -> bool:
        """Whether the figure of two groups together follows from their sums."""
        return self.kind not in ("quantile", "distinct", "per_distinct")

    @property
    def value(self) -> Floats:
        """The metric in each group. Without rows, a total or a count is 0, and others are NaN."""
        if self.is_total or self.kind == "distinct":
            return self.sum_w
        if self.is_extreme:
            return self._term(2)
        if self.kind == "quantile":
            return np.where(self.sum_w > 0, self.ladder[len(_STEPS)], np.nan)
        if self.is_ratio:
            # Amounts that cancel leave a denominator of nearly 0, and not of 0.
            divides = np.abs(self.sum_w) > LEFT_BY_ROUNDING * np.sqrt(np.abs(self.sum_w2))
            quotient = np.sign(self.sum_w) * ratio(self.sum_wy, np.abs(self.sum_w))
            return np.where(divides, quotient, np.nan)
        return np.where(self.sum_w > 0, ratio(self.sum_wy, self.sum_w) + self.centre, np.nan)

    def with_terms(self, terms: Floats) -> Self:
        return replace(self, terms=terms)

    def __getitem__(self, groups: Any) -> Self:
        index = groups if isinstance(groups, tuple) else (groups,)
        return self.with_terms(self.terms[(slice(None), *index)])

    def __add__(self, other: Self) -> Self:
        assert self.can_be_pooled
        return self.with_terms(self.terms + other.terms)

    def __sub__(self, part: Self) -> Self:
        """The rows outside `part`. It broadcasts along the last axes."""
        assert self.can_be_pooled
        new_axes = (1,) * (part.terms.ndim - self.terms.ndim)
        whole = self.terms.reshape(self.terms.shape + new_axes)
        rest, cases = whole - part.terms, self._index_of_cases
        has_rows = rest[cases] > LEFT_BY_ROUNDING * whole[cases]
        return self.with_terms(np.where(has_rows, rest, 0))

    def total(self) -> Self:
        """Add up the groups along the last axis."""
        assert self.can_be_pooled or self.terms.shape[-1] <= 1
        return self.with_terms(self.terms.sum(axis=-1))

    def pooled(self, new_index: Ints, count: int) -> Self:
        """Merge the groups along the first axis into `count` new ones."""
        assert self.can_be_pooled or len(np.unique(new_index)) == len(new_index)
        if self.terms.ndim == 2:
            terms = np.array([sum_by(new_index, term, count) for term in self.terms])
        else:
            terms = np.zeros((len(self.terms), count, *self.terms.shape[2:]))
            np.add.at(terms.swapaxes(0, 1), new_index, self.terms.swapaxes(0, 1))
        if self.is_extreme:
            terms[2] = np.nan
            (np.fmin if self.kind == "min" else np.fmax).at(terms[2], new_index, self.value)
        return self.with_terms(terms)

    def gathered(self, folds: Folds) -> Self:
        """Join each run of groups along the first axis that are the folds of one group."""
        term_count, group_count, *other_axes = self.terms.shape
        shape = term_count, group_count // folds.count, folds.count, *other_axes
        by_fold = np.moveaxis(self.terms.reshape(shape), 2, 1)
        kept = [by_fold[0]] if self.is_total else [by_fold[0], by_fold[2]]
        return replace(self, terms=np.concatenate([by_fold.sum(axis=1), *kept]), folds=folds)

    def without_folds(self) -> Self:
        """The same rows, taken for independent."""
        return replace(self, terms=self.terms[: self._plain_count], folds=None)

    def with_variance_times(self, factor: float) -> Self:
        """The same values, as if they came from a sample that is `factor` times smaller."""
        if factor == 1:
            return self
        terms = self.terms.copy()
        terms[[index for index in _SECOND_ORDER_TERMS if index < self._plain_count]] *= factor
        return self.with_terms(terms)

    def share_of(self, base: "Sums", survey_weights: bool) -> "Sums":
        """Turn these totals into rates among the totals `base`, which include their rows."""
        # A y of 0 or 1 is its own square.
        return base.averaging(self, self, "rate", survey_weights)

    def averaging(
        self, times_y: "Sums", times_y2: "Sums", kind: SumsKind, survey_weights: bool
    ) -> "Sums":
        """Give the average of y over these totals, from the same totals times y and times y²."""
        terms = [self.sum_w, self.sum_w2, times_y.sum_w, times_y2.sum_w]
        if survey_weights:
            terms += [times_y.sum_w2, times_y2.sum_w2]
        if self.folds:
            terms += [*self.w_by_fold, *times_y.w_by_fold]
        return Sums(np.array(np.broadcast_arrays(*terms)), kind, folds=self.folds)

    def _term(self, index: int) -> Floats:
        term: Floats = self.terms[index]
        return term


def stacked(groups: Sequence[Sums]) -> Sums:
    """Put groups of one metric side by side, along their last axis."""
    return groups[0].with_terms(np.column_stack([sums.terms for sums in groups]))
