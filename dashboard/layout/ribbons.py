"""The geometry of Tree and Bundled: where each category and ribbon lies along its axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.model.counts import Floats, Ints, distinct_rows, sum_by
from dashboard.model.crosstab import Crosstab

_GAPS_SHARE = 0.12
_WIDEST_GAP = 18


@dataclass(frozen=True, eq=False)
class Bars:
    """The categories of one axis."""

    starts: Floats
    lengths: Floats

    @property
    def middles(self) -> Floats:
        return self.starts + self.lengths / 2


@dataclass(frozen=True, eq=False)
class Ribbons:
    """The ribbons between axis `gap` and the next."""

    gap: int
    paths: Crosstab
    """A cell for each ribbon, over the dimensions that identify it."""
    sources: Floats
    targets: Floats
    widths: Floats
    selected: Floats
    """The width of the part that is selected."""
    selected_from: Floats
    """How far inside the ribbon that part starts."""


def stacked_bars(sizes: Floats, length: float) -> Bars:
    """Bars along `length`. All axes of that length have the same scale."""
    lengths = sizes / sizes.sum() * length * (1 - _GAPS_SHARE)
    gap = min(_WIDEST_GAP, length * _GAPS_SHARE / max(1, len(sizes) - 1))
    starts = np.cumsum(lengths + gap) - lengths - gap
    return Bars(starts + (length - starts[-1] - lengths[-1]) / 2, lengths)


def tree(
    table: Crosstab, axes: Sequence[str], bars: Sequence[Bars], root: str, colour: str | None
) -> list[Ribbons]:
    """Ribbons that split from the axis `root` outward, each within its parent."""
    active = axes.index(root)
    levels = list(dict.fromkeys([colour or root, root]))
    by_gap = []
    for side in (range(active, len(axes)), range(active, -1, -1)):
        names = [*levels, *(axes[i] for i in side[1:])]
        # A colouring dimension is the root or no axis at all, so no name comes twice.
        leaves = table.over(names)
        for depth, (near, far) in enumerate(pairwise(side), len(levels) + 1):
            gap = min(near, far)
            by_gap.append(_ribbons(leaves, names[:depth], gap, axes, bars))
    return sorted(by_gap, key=lambda ribbons: ribbons.gap)


def bundled(
    tables: Sequence[Crosstab],
    axes: Sequence[str],
    bars: Sequence[Bars],
    colour: str | None,
    total: float | None = None,
) -> list[Ribbons]:
    """Ribbons that run parallel between two categories. `tables` has one table for each gap.

    `total` is the size of an axis, in case the tables leave some of it out.
    """
    by_gap = []
    for gap, table in enumerate(tables):
        names = list(dict.fromkeys([axes[gap], axes[gap + 1], colour or axes[gap]]))
        by_gap.append(_ribbons(table.over(names), names, gap, axes, bars, total))
    return by_gap


def _ribbons(
    leaves: Crosstab,
    names: Sequence[str],
    gap: int,
    axes: Sequence[str],
    bars: Sequence[Bars],
    total: float | None = None,
) -> Ribbons:
    """A ribbon for each path through `names`, the first dimensions of `leaves`.

    Cells are sorted by their paths, and each bar stacks its ribbons in that order. That one
    rule keeps a tree's children inside their parent, and a bundle together.
    """
    paths = leaves.select(()).over(names)
    ribbon = distinct_rows(leaves.codes[:, : len(names)])[1]
    scale = bars[gap].lengths.sum() / (total or paths.total)
    widths = paths.sizes * scale
    count = len(paths.sizes)
    sources, targets = (
        bars[i].starts[paths.column(axes[i])] + _offsets(paths.column(axes[i]), widths)
        for i in (gap, gap + 1)
    )
    selected = sum_by(ribbon, leaves.sizes * leaves.selected, count) * scale
    first = widths - selected
    inside = _offsets(ribbon, leaves.sizes * scale)
    np.minimum.at(first, ribbon[leaves.selected], inside[leaves.selected])
    return Ribbons(gap, paths, sources, targets, widths, selected, first)


def _offsets(groups: Ints, widths: Floats) -> Floats:
    """For each item, the width of the items before it in its group."""
    order = np.argsort(groups, kind="stable")
    before = np.cumsum(widths[order]) - widths[order]
    offsets = np.empty(len(widths))
    offsets[order] = before - before[np.searchsorted(groups[order], groups[order])]
    return offsets


def proportional_gaps(weights: Floats, least: float) -> Floats:
    """Fractions that add up to 1, in proportion to `weights`, but none below `least`."""
    least = min(least, 1 / len(weights))
    raised = np.zeros(len(weights), dtype=bool)
    while weights[~raised].sum() > 0:
        gaps = weights * (1 - least * raised.sum()) / weights[~raised].sum()
        if (gaps[~raised] >= least).all():
            return np.where(raised, least, gaps)
        raised |= gaps < least
    return np.full(len(weights), 1 / len(weights))
