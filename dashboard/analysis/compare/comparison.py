"""Compares segments on every dimension, and says how sure each difference is."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dashboard.analysis.clusters import few_clusters_notes
from dashboard.analysis.compare.samples import Sample, pooled, sample_of
from dashboard.analysis.compare.segments import (
    Side,
    baseline_of,
    shared_rows,
    sides_of,
)
from dashboard.analysis.measures.wording import shares_note
from dashboard.analysis.relations import akin_to, examined, folding, identifies, informative
from dashboard.model.counts import Flags, Floats, Ints, PairCounts, ratio, sum_by
from dashboard.model.errors import UserError
from dashboard.model.kinship import defining
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import amount, listed
from dashboard.model.view import Sum
from dashboard.query.query import Query
from dashboard.stats.association import corrected_v
from dashboard.stats.confounding import adjust
from dashboard.stats.inference import ALPHA, SMALL_BASE, Contrast, Estimate, q_values
from dashboard.stats.intervals import Interval

_RESTATES_FROM = 0.99
"""A dimension with so high a Cramér's V is the segments under another name."""
_BATCH_ROWS = 64
_MAX_BLANK = 0.4
"""A blank that holds more of the rows is a group in its own right, and so a stratum."""


@dataclass(frozen=True)
class Paradox:
    third: int
    """The dimension within whose categories the difference doesn't hold."""
    adjusted: float
    reverses: bool

    @property
    def fate(self) -> str:
        return "reverses" if self.reverses else "mostly vanishes"


class Couple(NamedTuple):
    """The indices of a segment and of the one that it is set against."""

    segment: int
    other: int | None
    """None for all the others together."""


@dataclass(eq=False)
class SegmentContrast:
    """One segment against another, or against all the others together, in every category."""

    couple: Couple
    a: Sample
    b: Sample
    shares: Contrast
    q: Floats
    """NaN where nothing was tested."""
    level: float
    """The p-value under which a difference counts, among so many."""

    @property
    def difference(self) -> Floats:
        return self.shares.difference

    @cached_property
    def lift(self) -> Floats:
        return self.shares.ratio

    @cached_property
    def significant(self) -> Flags:
        return self.q <= ALPHA

    @cached_property
    def interval(self) -> Interval:
        low, high = self.shares.interval()
        is_tested = ~np.isnan(self.q)
        return np.where(is_tested, low, np.nan), np.where(is_tested, high, np.nan)

    @cached_property
    def likely_range(self) -> Interval:
        """The interval, widened for the many comparisons where the difference may be chance.

        So it reaches across 0 exactly where the difference is not significant.
        """
        low, high = self.interval
        wide_low, wide_high = self.shares.interval(self.level)
        sure_low = np.where(self.difference > 0, low.clip(0), low)
        sure_high = np.where(self.difference < 0, high.clip(None, 0), high)
        return (
            np.where(self.significant, sure_low, np.minimum(low, wide_low.clip(None, 0))),
            np.where(self.significant, sure_high, np.maximum(high, wide_high.clip(0))),
        )

    @cached_property
    def cluster_effects(self) -> Floats:
        """How many times the clusters raise the variance of each difference, and at least 1."""
        if self.a.totals.folds is None:
            return np.ones(len(self.q))
        a, b = (Estimate(side.shares.sums.without_folds()) for side in (self.a, self.b))
        of_rows = Contrast(a, b)
        return np.maximum(1, ratio(self.shares.standard_error**2, of_rows.standard_error**2))

    @cached_property
    def small_base(self) -> Flags:
        """A segment is small, or the two have few cases of the category between them."""
        a, b = self.a.shares, self.b.shares
        events = a.centred_mean * a.kish_n + b.centred_mean * b.kish_n
        return (events < SMALL_BASE - 1e-6) | a.is_small | b.is_small


@dataclass(frozen=True, eq=False)
class Comparison:
    query: Query
    sides: list[Side]
    samples: list[Sample]
    overlap: Sample | None
    """The rows that are in both of two segments."""
    tested: bool
    defining: list[str]
    notes: list[str]
    akin: set[str]
    """The dimensions that are nested with, or share a column with, one that defines a segment."""
    baseline: int | None

    @property
    def couples(self) -> list[Couple]:
        indices = range(len(self.sides))
        if self.baseline is not None:
            return [Couple(index, self.baseline) for index in indices if index != self.baseline]
        return [Couple(0, 1)] if len(indices) == 2 else [Couple(index, None) for index in indices]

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
            [sample.shares.centred_mean * sample.shares.kish_n for sample in self.samples]
        )
        return corrected_v(effective, self.pairs.starts)

    @cached_property
    def contrasts(self) -> list[SegmentContrast]:
        owner, count = self.pairs.owner, len(self.pairs.dimensions)
        varying = sum_by(owner, self.present.astype(float), count)[owner] > 1
        return _contrasts(self, self.present & varying & self.tested)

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
        return np.array([identifies(self.query, d.name) for d in self.pairs.dimensions], bool)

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
        is_blank = self.samples[0].unanswered & (self.pairs.owner == dimension)
        return float(sum(sample.sizes[is_blank].sum() for sample in self.samples))

    @property
    def base_note(self) -> list[str]:
        gaps = [(self.blanks(i), d.name) for i, d in enumerate(self.pairs.dimensions)]
        parts = [f"{amount(size)} for “{name}”" for size, name in gaps if size]
        if not parts:
            return []
        return [f"Shares are of those who answered. Missing: {listed(parts, limit=len(parts))}."]

    def categories(self, dimension: int) -> Ints:
        numbers = np.arange(*self.pairs.starts[dimension : dimension + 2])
        return numbers[self.present[numbers]]


def compare(query: Query) -> Comparison:
    sides, overlaps, notes = sides_of(query)
    fixed = defining(query.view, (side.rule for side in sides))
    others = [name for name in informative(query) if name not in fixed]
    if not others:
        raise UserError("No other dimension is left to compare the segments on.")
    names = examined(query, others)
    folded = folding(query, names)
    allows_for_overlap = bool(overlaps) and len(sides) == 2
    counted = [*sides, Side("Both", shared_rows(*sides), None)] if allows_for_overlap else sides
    samples = [sample_of(side.name, side.query, names, folded) for side in counted]
    overlap = samples.pop() if allows_for_overlap else None
    tested = not isinstance(query.view.size_metric, Sum)
    if overlap:
        notes.append(f"{overlaps[0]} The tests allow for that." if tested else overlaps[0])
    elif overlaps:
        notes.append(
            f"{' '.join(overlaps)} The tests assume separate groups, "
            "so they don't apply as they stand."
        )
    if not tested:
        notes.append(
            f"{' '.join(shares_note(query.view))} "
            "Shares of a sum get no test, so any of these differences may be chance."
        )
    if len(names) < len(others):
        notes.append(f"Only {len(names)} of the {len(others)} dimensions are compared.")
    notes += few_clusters_notes(query, [s.name for s in samples if s.has_few_clusters])
    akin = akin_to(query, fixed, among=names)
    return Comparison(
        query, sides, samples, overlap, tested, fixed, notes, akin, baseline_of(query)
    )


def _contrasts(comparison: Comparison, tested: Flags) -> list[SegmentContrast]:
    """Test each couple of segments. All their q-values are adjusted together."""
    samples, couples = comparison.samples, comparison.couples

    def other_of(couple: Couple) -> Sample:
        if couple.other is not None:
            return samples[couple.other]
        return pooled([sample for sample in samples if sample is not samples[couple.segment]])

    ends = [(samples[couple.segment], other_of(couple)) for couple in couples]
    shared = comparison.overlap.shares if comparison.overlap else None
    contrasts = [Contrast(a.shares, b.shares, shared) for a, b in ends]
    p = np.where(tested, [contrast.p for contrast in contrasts], np.nan)
    q = q_values(p.ravel()).reshape(p.shape)
    # The level at which Benjamini and Hochberg's rule stopped.
    level = ALPHA * max(1, (q <= ALPHA).sum()) / max(1, (~np.isnan(p)).sum())
    return [
        SegmentContrast(couple, a, b, contrast, q_of_couple, level)
        for couple, (a, b), contrast, q_of_couple in zip(couples, ends, contrasts, q, strict=True)
    ]


def find_paradoxes(
    comparison: Comparison, contrast: SegmentContrast, numbers: Iterable[int]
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
        effects = contrast.cluster_effects[outcomes]
        a, b = (side.strata(outcomes, kept).deflated(effects) for side in (contrast.a, contrast.b))
        within = adjust(a, b, starts[:-1], crude)
        remaining = np.where(within.undone, within.difference * np.sign(crude)[:, None], np.inf)
        for row in np.flatnonzero(within.undone.any(axis=1)):
            third = int(np.lexsort([remaining[row], ~within.reverses[row]])[0])
            adjusted, reverses = within.difference[row, third], within.reverses[row, third]
            paradoxes[int(outcomes[row])] = Paradox(third, float(adjusted), bool(reverses))
    return paradoxes
