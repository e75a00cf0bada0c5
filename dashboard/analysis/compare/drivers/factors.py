"""The dimensions as the search sees them: each with the outcome in each of its classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.measurement import Measurement
from dashboard.model.cells import Margin
from dashboard.model.counts import Floats, Ints, ratio, sum_by
from dashboard.model.dimensions.dimension import Category
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column
from dashboard.model.sums import Sums
from dashboard.model.view import Extreme, Mean, Metric
from dashboard.query.aggregate import margins
from dashboard.query.grouping import Grouping
from dashboard.query.groupings import merged_in_sql
from dashboard.query.query import Query
from dashboard.query.thresholds import cut_at, rounded_down
from dashboard.stats.drivers.cuts import Scale
from dashboard.stats.drivers.edges import round_edges
from dashboard.stats.drivers.strengths import Link, link
from dashboard.stats.far_tail import far_tail_score
from dashboard.stats.intervals import critical_z
from dashboard.stats.links import NOT_APPLICABLE

_STEPS = 12
"""A finely cut number or date is ranked by so many steps, since hundreds would be mostly noise."""
_THRESHOLD_ALPHA = 0.005
_DEVIANT_ALPHA = 0.025
"""One-sided, over all of a dimension's thresholds or categories. Pooling keeps what passes."""


@dataclass(frozen=True, eq=False)
class Factor:
    column: Column
    grouping: Grouping
    sums: Sums
    ordered: int
    """So many of the first classes are in order."""
    members: Ints
    """How many categories with rows each class stands for."""
    ends: Floats | None = None
    """The lowest and the highest of an averaged number, in each class."""
    edges: tuple[float, ...] = ()
    """The values between the classes, if they were chosen here and are not the view's bins."""
    by_fold: Sums | None = None
    """The sums again with their folds, until the classes are pooled."""
    design_effect: float = 1
    has_single_clusters: bool = False
    """Most of its rows are in classes of too few clusters, as where the stores are the clusters."""
    is_due_to_few_clusters: bool = False
    """No class differs from the rest when it is tested between its clusters."""

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def classes(self) -> tuple[Category, ...]:
        return self.grouping.dimension.categories

    @property
    def varies(self) -> bool:
        return bool(np.count_nonzero(self.sums.sum_w > 0) > 1)

    @property
    def scale(self) -> Scale:
        return Scale(self.members, self.ordered, self.design_effect)

    @property
    def follows_up(self) -> bool:
        """Whether a category such as "No internet service" repeats another dimension's answer."""
        return any(NOT_APPLICABLE.fullmatch(category.label) for category in self.classes)

    @cached_property
    def link(self) -> Link:
        if self.is_due_to_few_clusters:
            return Link(0, 0)
        return link(self.coarsely(self.sums).with_variance_times(self.design_effect))

    def coarsely(self, sums: Sums) -> Sums:
        """Pool sums by its classes into the steps that it is ranked by."""
        is_fine = self.edges or (self.column.kind == "date" and self.ordered > 2 * _STEPS)
        return sums.pooled(*self._pooling(_STEPS)) if is_fine else sums

    def pooled(self, limit: int, query: Query) -> "Factor":
        """Pool it into `limit` classes or fewer. Whatever stands out beyond chance stays apart."""
        if np.count_nonzero(self.sums.sum_w) < limit and len(self.classes) <= 2 * limit:
            return self
        new_index, count = self._pooling(limit)
        edges = tuple(edge for i, edge in enumerate(self.edges) if new_index[i] != new_index[i + 1])
        if edges:
            grouping = cut_at(self.column, edges)
        else:
            keys: list[list[str | None]] = [[] for _ in range(count)]
            for category, index in zip(self.classes, new_index, strict=True):
                keys[index] += category.keys
            classes = tuple(Category("", tuple(class_keys)) for class_keys in keys)
            dimension = replace(self.grouping.dimension, categories=classes)
            grouping = merged_in_sql(query, self.grouping, new_index, dimension)
        return replace(
            self,
            grouping=grouping,
            sums=self.sums.pooled(new_index, count),
            ends=None,
            by_fold=None,
            ordered=int(new_index[self.ordered - 1]) + 1 if self.ordered else 0,
            members=sum_by(new_index, self.members.astype(float), count).astype(np.int64),
            edges=edges,
        )

    def _pooling(self, limit: int) -> tuple[Ints, int]:
        new_index = self._steps(limit) if self.ordered else self._deviants(limit)
        return new_index, int(new_index.max()) + 1

    def _steps(self, limit: int) -> Ints:
        """Make steps of equal size, with the best threshold if there is a clear one."""
        sums = self.sums[: self.ordered]
        below = sums.with_terms(sums.terms.cumsum(axis=-1))
        sizes = sums.sum_w.clip(0)
        midpoints = ratio(sizes.cumsum() - sizes / 2, sizes.sum())
        # Two classes are kept for the threshold and for Missing.
        steps = np.floor(midpoints * max(1, limit - 2) - 1e-9)
        ends_a_step = np.diff(steps.clip(0), append=steps[-1]) > 0
        z = np.abs(far_tail_score(below, sums.total() - below)).round(7)
        if z.max() > critical_z(_THRESHOLD_ALPHA / self.ordered):
            ends_a_step[z.argmax()] = True
        new_index = ends_a_step.cumsum() - ends_a_step
        unordered = np.full(len(self.classes) - self.ordered, new_index[-1] + 1)
        return np.append(new_index, unordered)

    def _deviants(self, limit: int) -> Ints:
        """Keep the most deviant and the largest apart, and pool the other high, low and plain."""
        z = far_tail_score(self.sums, self.sums.total() - self.sums).round(7)
        z[np.abs(z) <= critical_z(_DEVIANT_ALPHA / len(z))] = 0
        # The three pools get the numbers −3 to −1, and a class that stays apart its own index.
        pools = np.sign(z).astype(np.int64) - 2
        apart = np.lexsort([-self.sums.sum_w.round(6), -np.abs(z)])[: limit - 3]
        pools[apart] = apart
        return np.unique(pools, return_inverse=True)[1]


def factors_of(
    measurement: Measurement, names: Sequence[str], with_folds: bool = False
) -> list[Factor]:
    """Make a factor of each dimension that varies among the rows with an outcome."""
    query = measurement.measured
    metrics: list[Metric] = [measurement.metric]
    if isinstance(measurement.metric, Mean):
        metrics.append(Extreme(kind="min", column=measurement.name))
        metrics.append(Extreme(kind="max", column=measurement.name))
    if not (with_folds and query.clusters):
        factors = list(_counted(query, metrics, names).values())
        return [factor for factor in factors if factor.varies]
    # The pass by fold also gives a dimension's sums, but neither its cuts nor its extremes.
    needed = [name for name in names if _is_free(query, name) or len(metrics) > 1]
    counted = _counted(query, metrics, needed)
    groupings = [counted[n].grouping if n in counted else query.grouping(n) for n in names]
    by_fold = margins(query, measurement.metric, groupings, with_folds=True)
    factors = []
    for name, margin in zip(names, by_fold, strict=True):
        pooled = Margin(margin.keys, margin.sums.without_folds())
        factor = counted.get(name) or _of_categories(query, name, [pooled])
        factors.append(replace(factor, by_fold=margin.sums))
    return [factor for factor in factors if factor.varies]


def _counted(query: Query, metrics: list[Metric], names: Sequence[str]) -> dict[str, Factor]:
    groupings = [
        rounded_down(query.schema.column(name)) if _is_free(query, name) else query.grouping(name)
        for name in names
    ]
    counted = iter(margins(query, metrics * len(names), [g for g in groupings for _ in metrics]))
    factors = {}
    for name in names:
        of_metrics = [next(counted) for _ in metrics]
        make = _of_number if _is_free(query, name) else _of_categories
        factors[name] = make(query, name, of_metrics)
    return factors


def _is_free(query: Query, name: str) -> bool:
    """Whether it is a number with many values, which the user hasn't cut up."""
    column, settings = query.schema.column(name), query.view.settings_of(name)
    return bool(column.quantiles) and not (column.values or settings.bins or settings.groups)


def _of_categories(query: Query, name: str, of_metrics: Sequence[Margin]) -> Factor:
    grouping, settings = query.grouping(name), query.view.settings_of(name)
    # Merged categories needn't be neighbours, and a week has no ends.
    is_weekday = settings.bins is not None and settings.bins.unit == "weekday"
    ordered = 0
    if grouping.dimension.ordinal and not settings.groups and not is_weekday:
        ordered = sum(category.role == "value" for category in grouping.dimension.categories)
    sums = [margin.sums for margin in of_metrics]
    return _factor(query.schema.column(name), grouping, sums, ordered)


def _of_number(query: Query, name: str, of_metrics: Sequence[Margin]) -> Factor:
    column, (values, outcome) = query.schema.column(name), of_metrics[0]
    is_known = np.isfinite(values)
    sizes = outcome.sum_w[is_known].clip(0)
    edge_at_index = round_edges(values[is_known], sizes) if sizes.any() else {}
    above_all = column.quantiles[-1] + abs(column.quantiles[-1]) + 1
    edges = tuple(edge_at_index.values()) or (above_all,)
    grouping = cut_at(column, edges)
    classes = np.searchsorted(list(edge_at_index), np.arange(len(values)), side="right")
    classes[~is_known] = len(edges) + 1
    sums = [margin.sums.pooled(classes, grouping.category_count) for margin in of_metrics]
    factor = _factor(column, grouping, sums, ordered=len(edges) + 1)
    return replace(factor, edges=edges if edge_at_index else ())


def _factor(column: Column, grouping: Grouping, sums: Sequence[Sums], ordered: int) -> Factor:
    outcome, *extremes = sums
    members = (outcome.sum_w > 0).astype(np.int64)
    ends = np.array([extreme.value for extreme in extremes]) if extremes else None
    return Factor(column, grouping, outcome, ordered, members, ends)
