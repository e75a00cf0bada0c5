"""Mutual information as a reader takes it: clear of chance, and of questions that didn't apply."""

import re
from collections import Counter

import numpy as np

from dashboard.model.counts import Flags, Floats, PairCounts, ratio, sum_by
from dashboard.model.lazy import cached_property
from dashboard.stats.association import Associations
from dashboard.stats.design_effects import PairEffects
from dashboard.stats.far_tail import discoveries, f_neg_log_p

NOT_APPLICABLE = re.compile(
    r"(no|not|never|kein\w*|nicht|sans|pas de|sin|geen|does ?n.t|did ?n.t) .+|n/?a|none",
    re.IGNORECASE,
)
_SAME_ROWS = 0.99
"""Two categories hold the same rows if they share this much of each."""
_COPY_FROM = 0.75
"""A dimension is a copy of another if Theil's U is this high in either direction."""
_VOTES_NEEDED = 2
_MAX_STRAYS = 0.02
"""A few rows may break a nesting, as when a team has moved to another division."""
_MIN_EXPECTED_STRAYS = 20
"""Under this, a small table could look nested by chance."""


class Links:
    def __init__(
        self,
        pairs: PairCounts,
        effective_n: float,
        skipped: Flags,
        clustering: PairEffects | None = None,
    ) -> None:
        self.measures = Associations(pairs, effective_n, skipped)
        self._clustering = clustering

    @cached_property
    def strengths(self) -> Floats:
        """Bits beyond chance. It is 0 unless both Pearson's test and the G-test rule out chance.

        With clusters, the tests have Rao and Scott's correction, in Thomas and Rao's (1987) F form.
        """
        measures = self.measures
        statistic = np.minimum(measures.phi_squared, 2 * np.log(2) * measures.mutual_information)
        freedom, n = measures.freedom * measures.freedom.T, measures.pair_effective_n
        error_freedom = np.full(n.shape, np.inf)
        if self._clustering:
            n = n / self._clustering.effects
            error_freedom = np.maximum(freedom, 1) * self._clustering.freedom
        neg_log_ps = f_neg_log_p(statistic * n, freedom, error_freedom)
        sure, upper = np.zeros(neg_log_ps.shape), np.triu_indices(len(neg_log_ps), 1)
        sure[upper] = discoveries(neg_log_ps[upper])
        return measures.information_beyond(n) * (sure + sure.T)

    @cached_property
    def copies(self) -> Flags:
        """The pairs of which one all but settles the other."""
        settled = self.measures.theils_u
        return (np.maximum(settled, settled.T) >= _COPY_FROM) & (self.strengths > 0)

    @property
    def varying(self) -> Flags:
        return np.diag(self.measures.freedom) > 0


def nesting(pairs: PairCounts, effective_n: float) -> Flags:
    """For each pair, whether one is nested in the other, as teams are in their divisions.

    Each category of the inner one then lies in one category of the outer. A stray is a row that
    doesn't, and the strays are set against those that unrelated dimensions would have. Missing
    and Other, which are mixtures, count on neither side.
    """
    count, owner, margins = len(pairs.dimensions), pairs.owner, pairs.margins
    is_value = np.array([c.role == "value" for d in pairs.dimensions for c in d.categories], bool)
    shares = ratio(margins, sum_by(owner, margins * is_value, count)[owner])
    one_case = pairs.total / effective_n if effective_n else 0
    strays, expected = np.zeros(count * count), np.zeros(count * count)
    for first, second, sizes in pairs.batches(is_value):
        for inner, outer in ((first, second), (second, first)):
            pair = owner[inner] * count + owner[outer]
            at_home = sizes > margins[inner] / 2
            strays += sum_by(pair, sizes * ~at_home, count * count)
            # A category's first case is at home wherever it is.
            by_chance = (sizes - one_case).clip(0) * (1 - shares[outer])
            expected += sum_by(pair, by_chance * at_home, count * count)
    nested = (strays <= _MAX_STRAYS * expected) & (expected > _MIN_EXPECTED_STRAYS * one_case)
    either_way: Flags = nested.reshape(count, count) | nested.reshape(count, count).T
    return either_way


def repeated_facts(pairs: PairCounts) -> set[tuple[str, str]]:
    """The categories, by dimension and label, that only say that a question didn't apply.

    Such a category holds the same rows as one of another dimension, of which its own is no copy.
    Either its label says so, or three dimensions have that label.
    """
    margins, owner = pairs.margins, pairs.owner
    values = np.array([c.role == "value" for d in pairs.dimensions for c in d.categories], bool)
    counts = sum_by(owner, (values & (margins > 0)).astype(float), len(pairs.dimensions))
    cells: list[tuple[int, int]] = []
    for first, second, sizes in pairs.batches():
        same = sizes >= _SAME_ROWS * np.maximum(margins[first], margins[second])
        same &= sizes < _SAME_ROWS * pairs.total
        cells += zip(first[same].tolist(), second[same].tolist(), strict=True)
    shared = Counter((owner[a], owner[b]) for a, b in cells if values[a] and values[b])
    votes: Counter[tuple[str, str]] = Counter()
    for a, b in (cell for cell in cells if shared[owner[cell[0]], owner[cell[1]]] < 2):
        for number, other in ((a, b), (b, a)):
            name, category = pairs.category(number)
            if (
                values[number]
                and counts[owner[number]] > 2
                and not pairs.dimensions[owner[number]].binned
            ):
                alike = category.label == pairs.category(other)[1].label
                says_so = NOT_APPLICABLE.fullmatch(category.label)
                votes[name, category.label] += _VOTES_NEEDED if says_so else int(alike)
    return {fact for fact, count in votes.items() if count >= _VOTES_NEEDED}
