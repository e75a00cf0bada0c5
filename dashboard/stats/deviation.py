"""How a subset's shares differ from everyone's."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, ratio


@dataclass(frozen=True, eq=False)
class Deviation:
    sizes: Floats
    """The subset's size in each category. There may be a row for each of several subsets."""
    everyone: Floats

    @property
    def shares(self) -> Floats:
        """P(category | subset)"""
        return ratio(self.sizes, self.sizes.sum(axis=-1, keepdims=True))

    @property
    def overall(self) -> Floats:
        """P(category)"""
        return ratio(self.everyone, self.everyone.sum())

    @property
    def difference(self) -> Floats:
        """P(category | subset) − P(category), and 0 for an empty subset."""
        has_rows = self.sizes.sum(axis=-1, keepdims=True) > 0
        return np.where(has_rows, self.shares - self.overall, 0)
