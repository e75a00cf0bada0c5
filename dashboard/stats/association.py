"""Entropy and the measures of association, for every pair of dimensions at once.

The measures are Shannon's (1948) mutual information, Theil's (1970) U, Cramér's (1946) V with
Bergsma's (2013) correction, and Goodman and Kruskal's (1954) lambda.

Logarithms are base 2. A measure that a constant dimension leaves undefined is 0.
"""

from collections.abc import Callable

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints, PairCounts, difference, ratio, sum_by
from dashboard.model.lazy import cached_property

_ROUNDING_BITS = 1e-13
"""Independent dimensions show less than this from rounding alone."""


def _bits(shares: Floats) -> Floats:
    return -shares * np.log2(np.where(shares > 0, shares, 1))


def entropy(sizes: Floats) -> float:
    return float(_bits(ratio(sizes, sizes.sum())).sum()) + 0.0


def corrected_v(table: Floats, starts: Ints) -> Floats:
    """The corrected Cramér's V between the rows and each run of columns that `starts` marks."""
    rows, columns = np.add.reduceat(table, starts[:-1], axis=1), table.sum(axis=0)
    terms = ratio(table**2, np.repeat(rows, np.diff(starts), axis=1) * columns).sum(axis=0)
    phi_squared = np.add.reduceat(terms, starts[:-1]) - 1
    freedom = np.add.reduceat((columns > 0).astype(float), starts[:-1]) - 1
    return _bergsma(phi_squared, (rows > 0).sum(axis=0) - 1.0, freedom, rows.sum(axis=0))


def _bergsma(
    phi_squared: Floats, freedom_a: Floats, freedom_b: Floats, effective_n: Floats
) -> Floats:
    beyond_chance = np.maximum(0, phi_squared - ratio(freedom_a * freedom_b, effective_n - 1))
    shrunk = [freedom - ratio(freedom**2, effective_n - 1) for freedom in (freedom_a, freedom_b)]
    return np.sqrt(np.minimum(1, ratio(beyond_chance, np.minimum(*shrunk))))


class Associations:
    """Square matrices with a row and a column for each dimension.

    In the directed measures, the row is what is predicted and the column is what is known.
    """

    def __init__(
        self, pairs: PairCounts, effective_n: float | None = None, skipped: Flags | None = None
    ) -> None:
        """`effective_n` is the sample size for the corrections for chance, if that isn't the total.

        A pair is measured without the rows that are in a `skipped` category of either.
        """
        self.pairs = pairs
        self.effective_n = pairs.total if effective_n is None else effective_n
        self._count = len(pairs.dimensions)
        self._shares = ratio(pairs.margins, pairs.total)
        self._kept = np.ones(len(pairs.margins), dtype=bool) if skipped is None else ~skipped

    @cached_property
    def entropies(self) -> Floats:
        bits = sum_by(self.pairs.owner, _bits(self._shares), self._count)
        return np.where(self.categories > 1, bits, 0)

    @cached_property
    def categories(self) -> Floats:
        """How many categories of each dimension have rows."""
        return sum_by(self.pairs.owner, (self._shares > 0).astype(float), self._count)

    @cached_property
    def pair_effective_n(self) -> Floats:
        return ratio(self._totals * self.effective_n, self.pairs.total)

    @cached_property
    def pair_entropies(self) -> Floats:
        """The entropy of the row's dimension, in the rows that the pair is measured on."""
        bits = self._by_dimension(_bits(ratio(self._margins, self._totals[self.pairs.owner])))
        return np.where(self.freedom > 0, bits, 0)

    @cached_property
    def freedom(self) -> Floats:
        """The degrees of freedom of the row's dimension, in the same rows."""
        return np.maximum(0, self._by_dimension((self._margins > 0).astype(float)) - 1)

    @cached_property
    def mutual_information(self) -> Floats:
        bits = self._summed(lambda joint, independent: joint * np.log2(joint / independent))
        bits = np.where(bits > _ROUNDING_BITS, bits, 0)
        entropies = self.pair_entropies
        return np.clip(bits + np.diag(np.diag(entropies)), 0, np.minimum(entropies, entropies.T))

    @cached_property
    def joint_entropy(self) -> Floats:
        return self.pair_entropies + self.pair_entropies.T - self.mutual_information

    @cached_property
    def normalised_information(self) -> Floats:
        """Mutual information over the mean of the two entropies."""
        return ratio(2 * self.mutual_information, self.pair_entropies + self.pair_entropies.T)

    @cached_property
    def information_beyond_chance(self) -> Floats:
        return self.information_beyond(self.pair_effective_n)

    def information_beyond(self, n: Floats) -> Floats:
        """Mutual information less what independent dimensions show in n cases (Miller 1955)."""
        chance = ratio(self.freedom * self.freedom.T, 2 * np.log(2) * n)
        return np.maximum(0, self.mutual_information - chance)

    @cached_property
    def theils_u(self) -> Floats:
        return ratio(self.mutual_information, self.pair_entropies)

    @cached_property
    def phi_squared(self) -> Floats:
        sums = self._summed(lambda joint, independent: joint**2 / independent)
        return np.maximum(0, difference(sums + np.diag(np.diag(self.freedom) + 1), 1))

    @cached_property
    def cramers_v_uncorrected(self) -> Floats:
        return np.sqrt(ratio(self.phi_squared, np.minimum(self.freedom, self.freedom.T)))

    @cached_property
    def cramers_v(self) -> Floats:
        """Cramér's V, with Bergsma's correction for bias."""
        return _bergsma(self.phi_squared, self.freedom, self.freedom.T, self.pair_effective_n)

    @cached_property
    def goodman_kruskal_lambda(self) -> Floats:
        owner, count = self.pairs.owner, self._count
        # For each known category, the commonest category of each predicted dimension.
        best, blind = np.zeros(self._margins.shape), np.zeros((count, count))
        for first, second, sizes in self.pairs.batches(self._kept):
            for guessed, known in ((first, second), (second, first)):
                np.maximum.at(best, (known, owner[guessed]), sizes)
        right = self._by_dimension(best).T + np.diag(np.diag(self._totals))
        np.maximum.at(blind, owner, self._margins)
        return np.clip(
            ratio(difference(right, blind), (self._totals - blind) * (self.freedom > 0)), 0, 1
        )

    @cached_property
    def _margins(self) -> Floats:
        """A row for each category: its size in the pair with each dimension."""
        pairs, count = self.pairs, self._count
        kept_margins = pairs.margins * self._kept
        if not pairs.margins[~self._kept].any():
            return np.broadcast_to(kept_margins[:, None], (len(kept_margins), count))
        margins = np.zeros(len(kept_margins) * count)
        for first, second, sizes in self.pairs.batches(self._kept):
            for category, other in ((first, second), (second, first)):
                margins += sum_by(category * count + pairs.owner[other], sizes, len(margins))
        margins[np.arange(len(kept_margins)) * count + pairs.owner] = kept_margins
        return margins.reshape(len(kept_margins), count)

    @cached_property
    def _totals(self) -> Floats:
        return self._by_dimension(self._margins)

    def _by_dimension(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.pairs.starts[:-1]) if self._count else np.zeros((0, 0))

    def _summed(self, term: Callable[[Floats, Floats], Floats]) -> Floats:
        """For each pair, a term of each cell's share and of its share under independence."""
        owner, count = self.pairs.owner, self._count
        upper = np.zeros(count**2)
        for first, second, sizes in self.pairs.batches(self._kept):
            a, b = owner[first], owner[second]
            total = self._totals[a, b]
            independent = self._margins[first, b] * self._margins[second, a] / total**2
            upper += sum_by(a * count + b, term(sizes / total, independent), count**2)
        square = upper.reshape(count, count)
        return square + square.T
