"""The columns that margins are crossed with, in a form that can be hashed and counted quickly."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Flags, Ints
from dashboard.query.grouping import Grouping, RuleGrouping
from dashboard.query.sql import Sql


@dataclass(frozen=True)
class Split:
    """Sorts each row into one bin, by the value of `code`. A column is a bin, or a sum of bins."""

    code: Sql
    values: tuple[int, ...]
    """All that the code can have, ascending."""
    bin_of_value: tuple[int, ...]
    bin_count: int
    masks: tuple[int, ...] | None = None
    """For columns that overlap: each has the values that have all the bits of its mask."""

    @property
    def column_count(self) -> int:
        return self.bin_count if self.masks is None else len(self.masks)

    def bins_of(self, codes: NDArray[Any]) -> Ints:
        bins: Ints = np.array(self.bin_of_value)[np.searchsorted(self.values, codes)]
        return bins

    def columns_of(self, bins: Ints) -> Flags:
        """For each of these bins, which columns it is in."""
        if self.masks is None:
            return np.equal.outer(bins, np.arange(self.column_count))
        masks = np.array(self.masks)
        is_within: Flags = np.array(self.values)[bins, None] & masks == masks
        return is_within


def split_of(grouping: Grouping | RuleGrouping) -> Split:
    if isinstance(grouping, Grouping):
        codes, bins = tuple(range(grouping.code_count)), tuple(grouping.category_of_code.tolist())
        return Split(grouping.sql, codes, bins, grouping.category_count)
    masks = tuple(sum(2**rule for rule in rules) for rules in grouping.groups)
    bin_count = len(grouping.patterns)
    return Split(grouping.sql, grouping.patterns, tuple(range(bin_count)), bin_count, masks)
