"""Compares segments on every dimension, and says how sure each difference is."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.samples import Sample, pooled, sample_of
from dashboard.analysis.compare.segments import Side, defining, left_out_of_split, sides_of
from dashboard.analysis.kinship import ingredients, is_gathered_from, is_identifier
from dashboard.analysis.relations import examined, folding, informative, nested_with
from dashboard.model.counts import Flags, Floats, Ints, PairCounts, ratio, sum_by
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import amount, listed
from dashboard.query.query import Query
from dashboard.stats.association import corrected_v
from dashboard.stats.chance import critical_z
from dashboard.stats.confounding import adjust
from dashboard.stats.proportions import benjamini_hochberg, newcombe, p_values

FALSE_DISCOVERY_RATE = 0.05
SMALL_BASE = 30
_RESTATES_FROM = 0.99
_BATCH_ROWS = 64
_MAX_BLANK = 0.4


@dataclass(frozen=True)
class Paradox:
    third: int
    """The dimension within whose categories the difference doesn't hold."""
    adjusted: float
    reverses: bool

    @property
    def fate(self) -> str:
        return "reverses" if self.reverses else "mostly vanishes"


@dataclass(eq=False)
class Contrast:
    """One segment against the other, or against all the others together."""

    a: Sample
    b: Sample
    q: Floats
    """NaN where nothing was tested."""
    level: float
    """The p-value under which a difference counts, among so many."""

    @cached_property
    def difference(self) -> Floats:
        a, b = self.a.shares, self.b.shares
        return np.where(a.effective_n * b.effective_n > 0, a.values - b.values, np.nan)

    @cached_property
    def interval(self) -> tuple[Floats, Floats]:
        low, high = newcombe(self.a.shares, self.b.shares)
        return np.where(np.isnan(self.q), np.nan, low), np.where(np.isnan(self.q), np.nan, high)

    @cached_property
    def likely_range(self) -> tuple[Floats, Floats]:
        """The interval, widened for the many comparisons where the difference may be chance.

        So it holds 0 exactly where the difference is not significant.
        """
        (low, high), sure = self.interval, self.significant
        wide = newcombe(self.a.shares, self.b.shares, critical_z(self.level / 2))
        return (
            np.where(sure, low, np.minimum(low, wide[0].clip(None, 0))),
            np.where(sure, high, np.maximum(high, wide[1].clip(0))),
        )

    @cached_property
    def lift(self) -> Floats:
        above, below = self.a.shares.values, self.b.shares.values
        return np.where(below > 0, ratio(above, below), np.nan)

    @cached_property
    def significant(self) -> Flags:
        low, high = self.interval
        return (self.q <= FALSE_DISCOVERY_RATE) & (low * high > 0)

    @cached_property
    def small_base(self) -> Flags:
        """A segment is small, or the two have few cases of the category between them."""
        a, b = self.a.shares, self.b.shares
        return (a.values * a.effective_n + b.values * b.effective_n < SMALL_BASE - 1e-6) | (
            np.minimum(a.effective_n, b.effective_n) < SMALL_BASE
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    query: Query
    sides: list[Side]
    samples: list[Sample]
    tested: bool
    defining: list[str]
    notes: list[str]
    akin: set[str]
    """The dimensions that are nested with, or share a column with, one that defines a segment."""

    @cached_property
    def present(self) -> Flags:
        """The categories that have rows, and that shares are of."""
        sizes = np.sum([sample.sizes for sample in self.samples], axis=0)
        present: Flags = (sizes > 0) & ~self.samples[0].unanswered
        return present

    @cached_property
    def strengths(self) -> Floats:
        """For each dimension, its bias-corrected Cramér's V with the segments."""
        effective = np.array(
            [sample.shares.values * sample.shares.effective_n for sample in self.samples]
        )
        return corrected_v(effective, self.pairs.starts)

    @cached_property
    def contrasts(self) -> list[Contrast]:
        owner, count = self.pairs.owner, len(self.pairs.dimensions)
        varying = sum_by(owner, self.present.astype(float), count)[owner] > 1
        return _contrasts(self.samples, self.present & varying & self.tested)

    @property
    def pairs(self) -> PairCounts:
        """For its dimensions, and its numbering of their categories."""
        return self.samples[0].parts[0]

    @cached_property
    def restating(self) -> Flags:
        """The dimensions that are the segments under another name, or follow from them."""
        akin = [dimension.name in self.akin for dimension in self.pairs.dimensions]
        return (self.strengths >= _RESTATES_FROM) | akin

    @cached_property
    def identifying(self) -> Flags:
        columns = (self.query.schema.column(d.name) for d in self.pairs.dimensions)
        return np.array([is_identifier(column) for column in columns], bool)

    @cached_property
    def set_apart(self) -> Flags:
        """The dimensions on which a difference is no finding."""
        return self.restating | self.identifying

    @cached_property
    def ranking(self) -> list[int]:
        """The dimensions, the strongest first, and those that are set apart last."""
        return sorted(
            range(len(self.strengths)), key=lambda i: (self.set_apart[i], -self.strengths[i])
        )

    def blanks(self, dimension: int) -> float:
        """How many in all segments are left out of its shares."""
        own = self.samples[0].unanswered & (self.pairs.owner == dimension)
        return float(sum(sample.sizes[own].sum() for sample in self.samples))

    @property
    def base_note(self) -> list[str]:
        gaps = [(self.blanks(i), d.name) for i, d in enumerate(self.pairs.dimensions)]
        parts = [f"{amount(size)} for “{name}”" for size, name in gaps if size]
        return [f"Shares are of those who answered. Missing: {listed(parts, limit=250)}."] * bool(
            parts
        )

    def categories(self, dimension: int) -> Ints:
        numbers = np.arange(*self.pairs.starts[dimension : dimension + 2])
        return numbers[self.present[numbers]]


def compare(query: Query) -> Comparison:
    query = query.but(statistic=None)
    sides, overlaps = sides_of(query)
    fixed = defining(query.view, (side.rule for side in sides))
    others = [name for name in informative(query) if name not in fixed]
    if not others:
        raise UserError("No other dimension is left to compare the segments on.")
    names = examined(query, others)
    folded = folding(query, names)
    samples = [sample_of(side, names, folded) for side in sides]
    measure = query.view.measure
    tested = measure is None or measure.kind != "sum"
    notes = left_out_of_split(query)
    if overlaps:
        notes.append(
            f"{' '.join(overlaps)} The tests assume separate groups, "
            "so they don't apply as they stand."
        )
    if not tested:
        notes.append("Shares of a sum get no test, so any of these differences may be chance.")
    if len(names) < len(others):
        notes.append(f"Only {len(names)} of the {len(others)} dimensions are compared.")
    akin = nested_with(query, fixed)
    akin |= {name for name in names if set(ingredients(query.view, [name])) & set(fixed)}
    akin |= {name for name in names for by in fixed if is_gathered_from(query.schema, name, by)}
    return Comparison(query, sides, samples, tested, fixed, notes, akin)


def _contrasts(samples: list[Sample], tested: Flags) -> list[Contrast]:
    """Their q-values are adjusted together."""
    couples = [(samples[0], samples[1])]
    if len(samples) > 2:
        couples = [(one, pooled([s for s in samples if s is not one])) for one in samples]
    tests = np.array(
        [tested & (a.shares.effective_n * b.shares.effective_n > 0) for a, b in couples]
    )
    p = [
        p_values(a.shares.among(own), b.shares.among(own))
        for (a, b), own in zip(couples, tests, strict=True)
    ]
    q = np.full(tests.shape, np.nan)
    q[tests] = benjamini_hochberg(np.concatenate(p))
    # The level at which Benjamini and Hochberg's rule stopped.
    level = FALSE_DISCOVERY_RATE * max(1, (q <= FALSE_DISCOVERY_RATE).sum()) / max(1, tests.sum())
    return [Contrast(a, b, row, level) for (a, b), row in zip(couples, q, strict=True)]


def find_paradoxes(
    comparison: Comparison, contrast: Contrast, numbers: Iterable[int]
) -> dict[int, Paradox]:
    """Check these categories' differences within every other dimension, by their numbers."""
    owner, starts = comparison.pairs.owner, comparison.pairs.starts
    is_suspect = contrast.significant & ~comparison.set_apart[owner]
    suspects = np.array([number for number in numbers if is_suspect[number]], np.int64)
    paradoxes = {}
    # Those who didn't answer the third are a mix of its categories, and no group of like cases.
    sizes = contrast.a.sizes + contrast.b.sizes
    kept = ~contrast.a.unanswered | (sizes > _MAX_BLANK * (contrast.a.total + contrast.b.total))
    kept &= ~comparison.identifying[owner]
    for first in range(0, len(suspects), _BATCH_ROWS):
        outcomes = suspects[first : first + _BATCH_ROWS]
        crude = contrast.difference[outcomes]
        within = adjust(
            contrast.a.strata(outcomes, kept), contrast.b.strata(outcomes, kept), starts[:-1], crude
        )
        left = np.where(within.undone, within.difference * np.sign(crude)[:, None], np.inf)
        for row in np.flatnonzero(within.undone.any(axis=1)):
            third = int(np.lexsort([left[row], ~within.reverses[row]])[0])
            adjusted, reverses = within.difference[row, third], within.reverses[row, third]
            paradoxes[int(outcomes[row])] = Paradox(third, float(adjusted), bool(reverses))
    return paradoxes
