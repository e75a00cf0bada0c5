"""Compares segments on every dimension, and says how sure each difference is."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.samples import Sample, pooled, sample_of
from dashboard.analysis.compare.segments import (
    Side,
    shared_rows,
    sides_of,
)
from dashboard.analysis.relations import akin_to, examined, folding, informative
from dashboard.model.counts import Flags, Floats, Ints, PairCounts, sum_by
from dashboard.model.errors import UserError
from dashboard.model.kinship import defining, is_identifier
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import amount, listed
from dashboard.model.view import Sum
from dashboard.query.query import Query
from dashboard.stats.association import corrected_v
from dashboard.stats.confounding import adjust
from dashboard.stats.inference import ALPHA, SMALL_BASE, Contrast, Interval, q_values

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


@dataclass(eq=False)
class SegmentContrast:
    """One segment against the other, or against all the others together, in every category."""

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
        return _contrasts(self.samples, self.overlap, self.present & varying & self.tested)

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
        notes.append("Shares of a sum get no test, so any of these differences may be chance.")
    if len(names) < len(others):
        notes.append(f"Only {len(names)} of the {len(others)} dimensions are compared.")
    akin = akin_to(query, fixed, among=names)
    return Comparison(query, sides, samples, overlap, tested, fixed, notes, akin)


def _contrasts(
    samples: list[Sample], overlap: Sample | None, tested: Flags
) -> list[SegmentContrast]:
    """Test each segment against the others. All their q-values are adjusted together."""
    couples = [(samples[0], samples[1])]
    if len(samples) > 2:
        couples = [(one, pooled([s for s in samples if s is not one])) for one in samples]
    shared = overlap.shares if overlap else None
    contrasts = [Contrast(a.shares, b.shares, shared) for a, b in couples]
    p = np.where(tested, [contrast.p for contrast in contrasts], np.nan)
    q = q_values(p.ravel()).reshape(p.shape)
    # The level at which Benjamini and Hochberg's rule stopped.
    level = ALPHA * max(1, (q <= ALPHA).sum()) / max(1, (~np.isnan(p)).sum())
    return [
        SegmentContrast(a, b, contrast, q_of_couple, level)
        for (a, b), contrast, q_of_couple in zip(couples, contrasts, q, strict=True)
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
        within = adjust(
            contrast.a.strata(outcomes, kept), contrast.b.strata(outcomes, kept), starts[:-1], crude
        )
        remaining = np.where(within.undone, within.difference * np.sign(crude)[:, None], np.inf)
        for row in np.flatnonzero(within.undone.any(axis=1)):
            third = int(np.lexsort([remaining[row], ~within.reverses[row]])[0])
            adjusted, reverses = within.difference[row, third], within.reverses[row, third]
            paradoxes[int(outcomes[row])] = Paradox(third, float(adjusted), bool(reverses))
    return paradoxes
