"""The dimensions as the search sees them: each with the outcome in each of its classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.counts import Floats, Ints, sum_by
from dashboard.model.dimensions.dimension import Category
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column
from dashboard.model.sums import Sums
from dashboard.query.compiler import Grouping
from dashboard.query.outcomes import Margin, Outcomes
from dashboard.query.query import Query
from dashboard.query.sql import Sql, bound
from dashboard.query.thresholds import cut_at, round_edges, rounded_down
from dashboard.stats.chance import critical_z
from dashboard.stats.drivers.cuts import Scale
from dashboard.stats.drivers.strengths import Link, link
from dashboard.stats.estimates import z_scores
from dashboard.stats.links import NOT_APPLICABLE

_STEPS = 12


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
    """Between the classes, if they were found here and are not the view's bins."""

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def classes(self) -> tuple[Category, ...]:
        return self.grouping.dimension.categories

    @property
    def scale(self) -> Scale:
        return Scale(self.members, self.ordered)

    @property
    def follows_up(self) -> bool:
        """Whether a category such as "No internet service" repeats another dimension's answer."""
        return any(NOT_APPLICABLE.fullmatch(category.label) for category in self.classes)

    @cached_property
    def link(self) -> Link:
        fine = self.edges or (self.column.kind == "date" and self.ordered > 2 * _STEPS)
        return link(self.sums.pooled(*self._pooling(_STEPS)) if fine else self.sums)

    def pooled(self, limit: int, query: Query) -> "Factor":
        """With `limit` classes or fewer. Whatever stands out beyond chance is kept apart."""
        if np.count_nonzero(self.sums.size) < limit and len(self.classes) <= 2 * limit:
            return self
        places, count = self._pooling(limit)
        edges = tuple(e for i, e in enumerate(self.edges) if places[i] != places[i + 1])
        if edges:
            coded = cut_at(self.column, edges)
        else:
            members: list[list[Category]] = [[] for _ in range(count)]
            for category, place in zip(self.classes, places, strict=True):
                members[place].append(category)
            classes = (Category("", tuple(key for c in own for key in c.keys)) for own in members)
            lookup = bound(tuple(places[self.grouping.category_of_code].tolist()))
            sql = Sql.of(query.engine.dialect.item, lookup, Sql.of("({}) + 1", self.grouping.sql))
            dimension = replace(self.grouping.dimension, categories=tuple(classes))
            coded = Grouping(dimension, sql, np.arange(count))
        ordered = self.ordered and int(places[self.ordered - 1]) + 1
        counts = sum_by(places, self.members.astype(float), count).astype(np.int64)
        return Factor(
            self.column, coded, self.sums.pooled(places, count), ordered, counts, None, edges
        )

    def _pooling(self, limit: int) -> tuple[Ints, int]:
        places = self._steps(limit) if self.ordered else self._deviants(limit)
        return places, int(places.max()) + 1

    def _steps(self, limit: int) -> Ints:
        """Steps of equal size, with the best threshold if there is a clear one."""
        sums, beyond = self.sums[: self.ordered], len(self.classes) - self.ordered
        below = sums.with_terms(sums.terms.cumsum(axis=-1))
        steps = np.floor((below.size - sums.size / 2) / sums.size.sum() * max(1, limit - 2) - 1e-9)
        starts = np.diff(steps.clip(0), append=steps[-1]) > 0
        z = np.abs(z_scores(below, sums.total() - below)).round(7)
        starts[z.argmax()] |= z.max() > critical_z(0.005 / self.ordered)
        places = starts.cumsum() - starts
        return np.append(places, np.full(beyond, places[-1] + 1))

    def _deviants(self, limit: int) -> Ints:
        """The most deviant and the largest singly; then the other high, low and plain ones."""
        z = z_scores(self.sums, self.sums.total() - self.sums).round(7)
        z *= np.abs(z) > critical_z(0.025 / len(z))
        places = np.sign(z).astype(np.int64) - 2
        singly = np.lexsort([-self.sums.size.round(6), -np.abs(z)])[: limit - 3]
        places[singly] = singly
        return np.unique(places, return_inverse=True)[1]


def factors_of(outcomes: Outcomes, names: Sequence[str]) -> list[Factor]:
    """Those that vary among the rows with an outcome."""
    query = outcomes.query
    codes = [
        rounded_down(query.schema.column(name)) if _is_free(query, name) else query.grouping(name)
        for name in names
    ]
    found = (
        (_of_number if _is_free(query, name) else _of_categories)(query, name, margin)
        for name, margin in zip(names, outcomes.margins(codes), strict=True)
    )
    return [factor for factor in found if np.count_nonzero(factor.sums.size) > 1]


def _is_free(query: Query, name: str) -> bool:
    """A number with many values, which the user hasn't cut up."""
    column, shape = query.schema.column(name), query.view.settings_of(name)
    return bool(column.quantiles) and not (column.values or shape.bins or shape.groups)


def _of_categories(query: Query, name: str, margin: Margin) -> Factor:
    coded, column, shape = (
        query.grouping(name),
        query.schema.column(name),
        query.view.settings_of(name),
    )
    categories = coded.dimension.categories
    # Merged categories needn't be neighbours, and a week has no ends.
    in_order = coded.dimension.ordinal and not shape.groups
    in_order &= not (shape.bins and shape.bins.unit == "weekday")
    ordered = sum(category.role == "value" for category in categories) * in_order
    return _factor(
        column, coded, margin, coded.category_of_code[margin.values.astype(np.int64)], ordered
    )


def _of_number(query: Query, name: str, margin: Margin) -> Factor:
    column, known = query.schema.column(name), np.isfinite(margin.values)
    sizes = margin.sums.size[known]
    found = round_edges(margin.values[known], sizes) if sizes.any() else {}
    edges = tuple(found.values()) or (column.quantiles[-1] + abs(column.quantiles[-1]) + 1,)
    places = np.searchsorted(list(found), np.arange(len(known)), side="right")
    places[~known] = len(edges) + 1
    factor = _factor(column, cut_at(column, edges), margin, places, len(edges) + 1)
    return replace(factor, edges=edges if found else ())


def _factor(column: Column, coded: Grouping, margin: Margin, places: Ints, ordered: int) -> Factor:
    merged = margin.merged(places, len(coded.dimension.categories))
    members = (merged.sums.size > 0).astype(np.int64)
    return Factor(column, coded, merged.sums, ordered, members, merged.ends)
