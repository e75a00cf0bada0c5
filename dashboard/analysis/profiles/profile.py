"""The numbers behind the Profiles tab: its axes, the rows to draw, and their means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.counts import sorted_settings
from dashboard.layout.categories import shown_categories
from dashboard.model.counts import Floats, Regrouping
from dashboard.model.dimensions.bins import Span
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import amount, listed, number
from dashboard.model.profiles import brushes, number_axes
from dashboard.model.profiles.brushes import Range
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Column
from dashboard.model.view import NumberAxis, Rollup
from dashboard.query import numbers
from dashboard.query.numbers import Moments, Rows
from dashboard.query.query import Query

MAX_LINES = 3000
_MIN_LINES = 1000
_MAX_POINTS = 60_000
_BINS = 20
# Axes whose spreads differ by more than this are in different units.
_MAX_SPREAD_RATIO = 20


@dataclass(frozen=True)
class ShownAxis:
    state: NumberAxis
    column: Column
    kind: number_axes.Kind
    extent: Range | None
    bands: list[Span]
    """The ranges that the filters keep."""
    rollup: Rollup | None

    @property
    def name(self) -> str:
        return self.state.name

    @property
    def brush(self) -> Span | None:
        """The one band, if there is just one. Only then can its ends be dragged."""
        return self.bands[0] if len(self.bands) == 1 else None

    @property
    def parent(self) -> str | None:
        return self.state.ancestors[-1].name if self.state.ancestors else None

    @property
    def root(self) -> str:
        return self.state.ancestors[0].name if self.state.ancestors else self.name

    @property
    def summary(self) -> str:
        return self.rollup.summary if self.rollup else ""

    @property
    def label(self) -> str:
        return short_name(self.name, self.parent)

    @property
    def scale(self) -> Range:
        """From one end to the other. A single value stands in the middle."""
        low, high = sorted(self.state.scale or self.extent or (0, 0))
        room = 0 if low < high else max(1, abs(low))
        return low - room, high + room

    @property
    def bins(self) -> tuple[Range, int]:
        """What a histogram spans, and its bins.

        Values on a grid, such as means of five answers, get the same number of its steps in each
        bin. Otherwise some bins would be spikes.
        """
        low, high = self.scale
        distinct, step = np.unique(self.column.quantiles), 1.0
        if not self.column.whole:
            if not 2 < len(distinct) <= len(self.column.quantiles) / 2:
                return (low, high), _BINS
            steps, counts = np.unique(np.diff(distinct).round(9), return_counts=True)
            step = max(float(steps[counts.argmax()]), 1e-9)
        middle = self.column.quantiles[len(self.column.quantiles) // 2]
        first, last = (math.floor((end - middle) / step + 0.5) for end in (low, high))
        values_per_bin = math.ceil((last - first + 1) / (1.5 * _BINS))
        bins, start = math.ceil((last - first + 1) / values_per_bin), middle + (first - 0.5) * step
        return (start, start + bins * values_per_bin * step), bins


def short_name(name: str, parent: str | None) -> str:
    """`name` without the part that its parent has already said."""
    rest = name.removeprefix(parent or "")
    short = rest.lstrip(" /|:>-_.")
    glued = rest == short and rest != name and not rest[:1].isupper()
    return name if glued or not short else short


@dataclass(frozen=True)
class Profile:
    query: Query

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy(self.query.view.rollups)

    @cached_property
    def axes(self) -> list[ShownAxis]:
        view, schema = self.query.view, self.query.schema
        extent = number_axes.shared_extent if view.profiles.shared_scales else number_axes.extent
        return [
            ShownAxis(
                axis,
                schema.column(axis.name),
                number_axes.kind(axis, self.hierarchy),
                extent(axis, self.hierarchy, schema),
                brushes.bands(view, axis.name, schema.column(axis.name).whole),
                self.hierarchy.rollups.get(axis.name),
            )
            for axis in number_axes.axes_of(view)
        ]

    @property
    def names(self) -> list[str]:
        return [axis.name for axis in self.axes]

    @property
    def emptiness(self) -> str | None:
        numbers = [column for column in self.query.schema.columns if column.kind == "number"]
        if not self.axes and all(column.identifier for column in numbers):
            return (
                f"This table has no columns of numbers{' but identifiers' if numbers else ''}, so "
                "there are no profiles to draw. Explore and Tables show its categories."
            )
        return None if self.axes else "Choose numbers on the left, or drag them here."

    @property
    def colour(self) -> str | None:
        view = self.query.view
        return view.statistic.column if view.statistic and view.statistic.colours else view.colour

    @cached_property
    def colours(self) -> Regrouping | None:
        if (name := self.colour) is None:
            return None
        settings, dimension = sorted_settings(self.query, name), self.query.dimension(name)
        groups = self.moments
        rows = np.bincount(groups.colours, groups.rows, len(dimension.categories)).astype(float)
        return shown_categories(
            dimension, settings, rows, settings.drawn or self.query.category_limit
        )

    @cached_property
    def moments(self) -> Moments:
        return numbers.moments(self.query, self.names, self.colour)

    @cached_property
    def lines(self) -> Rows:
        return numbers.sampled(self.query, self.names, self.colour, self._most_lines)

    @cached_property
    def _outside(self) -> Query | None:
        """The rows that only the brushes on these axes, their ancestors or members, keep out."""
        view = self.query.view
        expanded = [ancestor.name for axis in self.axes for ancestor in axis.state.ancestors]
        collapsed = [member for name in self.names for member in self.hierarchy.descendants(name)]
        others = brushes.without_brushes(view, {*self.names, *expanded, *collapsed}).filters
        brushed = tuple(condition for condition in view.filters if condition not in others)
        return self.query.but(filters=others, without=(*view.without, brushed)) if brushed else None

    @cached_property
    def grey_lines(self) -> Rows | None:
        outside = self._outside
        return numbers.sampled(outside, self.names, None, _MIN_LINES) if outside else None

    @cached_property
    def others(self) -> Moments | None:
        return numbers.moments(self._outside, self.names, None) if self._outside else None

    @cached_property
    def records(self) -> Rows | None:
        chosen = self.query.view.profiles.records
        return numbers.numbered(self.query, self.names, chosen) if chosen else None

    @cached_property
    def histograms(self) -> list[Floats]:
        return numbers.histograms(self.query, [(axis.name, *axis.bins) for axis in self.axes])

    @cached_property
    def gaps(self) -> Floats:
        """For each unbrushed axis, the brushed rows' mean less the others', in standard deviations.

        Axes of one hierarchy share a deviation, so that they rank as their plain differences do.
        """
        inside, outside = self.moments, self.others
        if outside is None:
            return np.full(len(self.axes), np.nan)
        spread = np.sqrt((inside.variances + outside.variances) / 2)
        for root in {axis.root for axis in self.axes}:
            is_sibling = np.array([axis.root == root for axis in self.axes]) & (spread > 0)
            if (
                is_sibling.any()
                and spread[is_sibling].max() <= _MAX_SPREAD_RATIO * spread[is_sibling].min()
            ):
                spread[is_sibling] = np.median(spread[is_sibling])
        gaps: Floats = (inside.means() - outside.means()) / np.maximum(spread, 1e-12)
        return np.where([not axis.bands for axis in self.axes], gaps, np.nan)

    @property
    def finding(self) -> str:
        """Where the brushed rows stand out most: up to three axes, of different hierarchies."""
        if self.others is None:
            return ""
        sizes, parts = np.abs(np.nan_to_num(self.gaps)), dict[str, str]()
        differences = self.moments.means() - self.others.means()
        for i in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > 1e-9)]:
            axis = self.axes[i]
            parts.setdefault(axis.root, f"{axis.name} ({number(differences[i], axis.scale, True)})")
        limit = listed(list(parts.values())[:3])
        return f"The kept rows differ most from the others in {limit}." if limit else ""

    @property
    def notes(self) -> list[str]:
        if self.emptiness:
            return []
        notes, rows = [], self.moments.rows.sum()
        if not rows:
            notes.append("No rows match these filters and ranges.")
        elif self.query.view.profiles.means:
            notes.append("Thick lines are means.")
        if rows > len(self.lines.numbers):
            notes.append(
                f"The lines are a fixed sample of {len(self.lines.numbers):,} of {amount(rows)} "
                "rows. Means and histograms use them all."
            )
        if self.others and (outside := self.others.rows.sum()):
            sample = f"a sample of {_MIN_LINES:,} of " if outside > _MIN_LINES else ""
            notes.append(f"Grey lines are {sample}the {amount(outside)} outside the ranges.")
        notes += _flat([a for a in self.axes if not a.column.quantiles], "no values")
        notes += _flat(
            [a for a in self.axes if len(set(a.column.quantiles)) == 1], "only one value"
        )
        return notes

    @property
    def _most_lines(self) -> int:
        return max(_MIN_LINES, min(MAX_LINES, _MAX_POINTS // len(self.axes)))


def _flat(axes: Sequence[ShownAxis], what: str) -> list[str]:
    names = listed([f"“{axis.name}”" for axis in axes], limit=3)
    return [f"{names} {'has' if len(axes) == 1 else 'have'} {what}."] if axes else []
