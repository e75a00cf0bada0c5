"""Compares segments on every dimension, and says how sure each difference is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dashboard.analysis.compare.segments import Side, defining, sides_of
from dashboard.analysis.relations import examined, folding, informative, sample_size
from dashboard.model.counts import Flags, Floats, Ints, PairCounts, sum_by
from dashboard.model.errors import UserError
from dashboard.query.query import Query
from dashboard.stats.association import corrected_v, ratio
from dashboard.stats.confounding import Strata, adjust
from dashboard.stats.proportions import Shares, benjamini_hochberg, newcombe, p_values

FALSE_DISCOVERY_RATE = 0.05
SMALL_BASE = 30
_RESTATES_FROM = 0.99
_ROWS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Sample:
    """The counts of one or more segments together."""

    name: str
    parts: Sequence[PairCounts]
    cases: float
    """The effective sample size."""

    @cached_property
    def total(self) -> float:
        return sum(part.total for part in self.parts)

    @cached_property
    def sizes(self) -> Floats:
        """Of every category, numbered through all the dimensions."""
        sizes: Floats = np.sum([part.margins for part in self.parts], axis=0)
        return sizes

    @cached_property
    def shares(self) -> Shares:
        return Shares(self.sizes / self.total, self.cases)

    def strata(self, outcomes: Ints) -> Strata:
        """In effective cases."""
        hits, scale = (
            np.sum([part.rows(outcomes) for part in self.parts], axis=0),
            self.cases / self.total,
        )
        return Strata(hits * scale, self.sizes * scale)


@dataclass(frozen=True)
class Paradox:
    third: int
    """The dimension within whose categories the difference doesn't hold."""
    adjusted: float
    reverses: bool


@dataclass(eq=False)
class Contrast:
    """One segment against the other, or against all the others together."""

    a: Sample
    b: Sample
    q: Floats
    """NaN where nothing was tested."""
    paradoxes: dict[int, Paradox] = field(default_factory=dict)

    @cached_property
    def difference(self) -> Floats:
        return self.a.shares.values - self.b.shares.values

    @cached_property
    def interval(self) -> tuple[Floats, Floats]:
        low, high = newcombe(self.a.shares, self.b.shares)
        return np.where(np.isnan(self.q), np.nan, low), np.where(np.isnan(self.q), np.nan, high)

    @cached_property
    def lift(self) -> Floats:
        above, below = self.a.shares.values, self.b.shares.values
        return np.where(below > 0, ratio(above, below), np.nan)

    @cached_property
    def significant(self) -> Flags:
        return self.q <= FALSE_DISCOVERY_RATE

    @cached_property
    def small_base(self) -> Flags:
        """A segment is small, or the two have few cases of the category between them."""
        a, b = self.a.shares, self.b.shares
        return (a.values * a.cases + b.values * b.cases < SMALL_BASE - 1e-6) | (
            min(a.cases, b.cases) < SMALL_BASE
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    sides: list[Side]
    samples: list[Sample]
    contrasts: list[Contrast]
    strengths: Floats
    """For each dimension, its bias-corrected Cramér's V with the segments."""
    present: Flags
    tested: bool
    defining: list[str]
    notes: list[str]

    @property
    def pairs(self) -> PairCounts:
        """For its dimensions, and its numbering of their categories."""
        return self.samples[0].parts[0]

    @cached_property
    def restating(self) -> Flags:
        """The dimensions that are the segments under another name."""
        return self.strengths >= _RESTATES_FROM

    @cached_property
    def ranking(self) -> list[int]:
        """The dimensions, the strongest first, and those that restate the segments last."""
        return sorted(
            range(len(self.strengths)), key=lambda i: (self.restating[i], -self.strengths[i])
        )

    def categories(self, dimension: int) -> Ints:
        numbers = np.arange(*self.pairs.starts[dimension : dimension + 2])
        return numbers[self.present[numbers]]


def compare(query: Query, most_categories: int | None) -> Comparison:
    query = query.but(statistic=None)
    sides, overlaps = sides_of(query)
    fixed = defining(query.view, (side.rule for side in sides))
    others = [name for name in informative(query) if name not in fixed]
    if not others:
        raise UserError("No other dimension is left to compare the segments on.")
    names = examined(query, others) if most_categories else others
    folded = folding(query, names, most_categories) if most_categories else {}
    samples = [Sample(s.name, [s.query.pairs(names, folded)], sample_size(s.query)) for s in sides]
    present = np.sum([sample.sizes for sample in samples], axis=0) > 0
    measure, pairs = query.view.measure, samples[0].parts[0]
    tested = measure is None or measure.kind != "sum"
    varying = sum_by(pairs.owner, present.astype(float), len(names))[pairs.owner] > 1
    contrasts = _contrasts(samples, present & varying & tested)
    effective = np.array([sample.shares.values * sample.cases for sample in samples])
    notes = []
    if overlaps:
        notes.append(
            f"{' '.join(overlaps)} The tests assume separate groups, "
            "so they don't apply as they stand."
        )
    if not tested:
        notes.append("Shares of a sum get no test, so any of these differences may be chance.")
    if len(names) < len(others):
        notes.append(f"Only {len(names)} of the {len(others)} dimensions are compared.")
    found = Comparison(
        sides,
        samples,
        contrasts,
        corrected_v(effective, pairs.starts),
        present,
        tested,
        fixed,
        notes,
    )
    for contrast in contrasts:
        _find_paradoxes(found, contrast)
    return found


def _contrasts(samples: list[Sample], tested: Flags) -> list[Contrast]:
    """Their q-values are adjusted together."""
    couples = [(samples[0], samples[1])]
    if len(samples) > 2:
        couples = [(one, _pooled([s for s in samples if s is not one])) for one in samples]
    p = [
        p_values(*(Shares(s.shares.values[tested], s.cases) for s in couple)) for couple in couples
    ]
    q = np.full((len(couples), len(tested)), np.nan)
    q[:, tested] = benjamini_hochberg(np.concatenate(p)).reshape(len(couples), -1)
    return [Contrast(a, b, row) for (a, b), row in zip(couples, q, strict=True)]


def _pooled(samples: list[Sample]) -> Sample:
    total = sum(sample.total for sample in samples)
    cases = total**2 / sum(sample.total**2 / sample.cases for sample in samples)
    return Sample("the other segments", [part for s in samples for part in s.parts], cases)


def _find_paradoxes(found: Comparison, contrast: Contrast) -> None:
    owner, starts = found.pairs.owner, found.pairs.starts
    suspects = np.flatnonzero(contrast.significant & ~found.restating[owner])
    for first in range(0, len(suspects), _ROWS_AT_ONCE):
        outcomes = suspects[first : first + _ROWS_AT_ONCE]
        crude = contrast.difference[outcomes]
        within = adjust(
            contrast.a.strata(outcomes), contrast.b.strata(outcomes), starts[:-1], crude
        )
        left = np.where(within.undone, within.difference * np.sign(crude)[:, None], np.inf)
        for row in np.flatnonzero(within.undone.any(axis=1)):
            third = int(left[row].argmin())
            # Under a point the other way is too little to call a reversal.
            paradox = Paradox(
                third, float(within.difference[row, third]), bool(left[row, third] <= -0.01)
            )
            contrast.paradoxes[int(outcomes[row])] = paradox
