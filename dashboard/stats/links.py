"""Mutual information as a reader takes it: clear of chance, and of questions that didn't apply."""

import re
from collections import Counter

import numpy as np

from dashboard.model.counts import Flags, Floats, PairCounts, sum_by
from dashboard.model.lazy import cached_property
from dashboard.stats.association import Associations
from dashboard.stats.chance import chi_squared_surprise, discoveries

NOT_APPLICABLE = re.compile(
    r"(no|not|never|kein\w*|nicht|sans|pas de|sin|geen|does ?n.t|did ?n.t) .+|n/?a|none",
    re.IGNORECASE,
)
_SAME_ROWS = 0.99
_COPY_FROM = 0.75


class Links:
    def __init__(self, pairs: PairCounts, cases: float, skipped: Flags) -> None:
        self.measures = Associations(pairs, cases, skipped)

    @cached_property
    def strengths(self) -> Floats:
        """In bits. It is 0 unless both Pearson's test and the G-test rule out chance."""
        found = self.measures
        statistic = np.minimum(found.phi_squared, 2 * np.log(2) * found.mutual_information)
        surprises = chi_squared_surprise(
            statistic * found.pair_cases, found.freedom * found.freedom.T
        )
        sure, upper = np.zeros(surprises.shape), np.triu_indices(len(surprises), 1)
        sure[upper] = discoveries(surprises[upper])
        return found.information_beyond_chance * (sure + sure.T)

    @cached_property
    def copies(self) -> Flags:
        """The pairs of which one all but settles the other."""
        settled = self.measures.theils_u
        return (np.maximum(settled, settled.T) >= _COPY_FROM) & (self.strengths > 0)

    @property
    def varying(self) -> Flags:
        return np.diag(self.measures.freedom) > 0


def repeated_facts(pairs: PairCounts) -> set[tuple[str, str]]:
    """The categories, by dimension and label, that only say that a question didn't apply.

    Such a category holds the same rows as one of another dimension, of which its own is no copy.
    Either its label says so, or three dimensions have that label.
    """
    margins, owner = pairs.margins, pairs.owner
    values = np.array([c.role == "value" for d in pairs.dimensions for c in d.categories], bool)
    counts = sum_by(owner, (values & (margins > 0)).astype(float), len(pairs.dimensions))
    same = pairs.sizes >= _SAME_ROWS * np.maximum(margins[pairs.first], margins[pairs.second])
    same &= pairs.sizes < _SAME_ROWS * pairs.total
    cells = list(zip(pairs.first[same].tolist(), pairs.second[same].tolist(), strict=True))
    shared = Counter((owner[a], owner[b]) for a, b in cells if values[a] and values[b])
    votes: Counter[tuple[str, str]] = Counter()
    for a, b in (cell for cell in cells if shared[owner[cell[0]], owner[cell[1]]] < 2):
        for own, other in ((a, b), (b, a)):
            name, category = pairs.category(own)
            if values[own] and counts[owner[own]] > 2 and not pairs.dimensions[owner[own]].binned:
                alike = category.label == pairs.category(other)[1].label
                votes[name, category.label] += (
                    2 * bool(NOT_APPLICABLE.fullmatch(category.label)) + alike
                )
    return {fact for fact, count in votes.items() if count >= 2}
