"""A change as one dimension splits it, and the sums that this is made from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dashboard.analysis.compare.change.pairs import Pair
from dashboard.analysis.measurement import Measurement
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.sums import Sums
from dashboard.query.aggregate import margins
from dashboard.query.grouping import Grouping
from dashboard.query.groupings import by_two_rules
from dashboard.stats.attribution import Attribution
from dashboard.stats.decomposition import Parts


class PairSums(NamedTuple):
    before: Sums
    after: Sums
    shared: Sums
    """The rows that are in both, which the other two include."""


@dataclass(frozen=True, eq=False)
class Decomposition:
    dimension: Dimension
    before: Sums
    after: Sums
    parts: Parts
    attribution: Attribution
    set_apart: str = ""
    """Why it can't explain the change, to follow its name in a sentence."""

    @property
    def name(self) -> str:
        return self.dimension.name

    @property
    def explains(self) -> bool:
        return self.attribution.kind is not None and not self.set_apart

    @property
    def present(self) -> list[int]:
        """The indices of the categories that have rows, the largest part first."""
        order = np.argsort(-np.abs(self.parts.whole).round(14), kind="stable")
        return [i for i in order.tolist() if self.before.cases[i] or self.after.cases[i]]


def pair_sums(
    measurement: Measurement, pair: Pair, groupings: Sequence[Grouping], with_folds: bool = False
) -> list[PairSums]:
    """Measure each grouping's categories in the two ends of the pair, in one pass."""
    query = measurement.weighted
    ends = by_two_rules(query, pair.before.rule, pair.after.rule)
    return [
        PairSums(margin.sums[:, 0], margin.sums[:, 1], margin.sums[:, 2])
        for margin in margins(query, measurement.metric, groupings, [ends], with_folds)
    ]


def ranked(decompositions: Iterable[Decomposition]) -> list[Decomposition]:
    """Put those that explain the change first, the surest in front, and those set apart last."""
    return sorted(
        decompositions,
        key=lambda d: (bool(d.set_apart), not d.explains, -round(d.attribution.neg_log_p, 6)),
    )
