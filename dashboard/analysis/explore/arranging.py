"""Arranges the axes and their categories, so that the chart is easier to read."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Literal

import numpy as np

from dashboard.analysis import category_edits
from dashboard.analysis.counts import category_sizes, sorted_settings, total_size
from dashboard.analysis.explore.scene import Scene
from dashboard.analysis.relations import informative
from dashboard.layout.axis_order import AxisOrder, best_axis_order, path_sum
from dashboard.layout.categories import shown_categories
from dashboard.layout.crossings import (
    barycentre_sweep,
    crossings,
    fewest_crossings,
    total_crossings,
)
from dashboard.model.counts import Floats, Ints, PairCounts, ratio
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.stats.association import Associations, entropy

_MAX_CATEGORIES = 2000


class Wishes(Frozen):
    axes: Literal["information", "crossings", "keep"] = "information"
    pin_first: bool = True
    categories: bool = True
    free_scales: bool = False
    """Bins and scales may leave their natural order."""


class Score(Frozen):
    information: float
    """The sum of mutual information between neighbouring axes, in bits."""
    crossings: float


@dataclass(frozen=True)
class Arrangement:
    axes: list[Dimension]
    """In their new order, each with its categories in theirs."""
    reordered: set[str]
    """The axes whose categories moved."""
    score: Score
    exact: bool
    """The order of the axes is proven to be the best."""


def scene_score(scene: Scene) -> Score:
    tables = [ratio(scene.holding(*p).table(*p), scene.total) for p in pairwise(scene.view.axes)]
    shared = (entropy(t.sum(axis=0)) + entropy(t.sum(axis=1)) - entropy(t) for t in tables)
    return Score(information=max(0, sum(shared)), crossings=sum(map(crossings, tables)))


def axis_counts(query: Query, axes: Sequence[str]) -> PairCounts:
    """The pair counts of `axes`, with their categories as the chart has them."""
    regroupings = {}
    for name in axes if total_size(query) else ():
        settings, sizes = sorted_settings(query, name), category_sizes(query, name)
        if not query.is_folded and np.count_nonzero(sizes) > _MAX_CATEGORIES:
            raise UserError(f"“{name}” has over {_MAX_CATEGORIES:,} categories to arrange.")
        limit = query.shown_limit(name)
        regroupings[name] = shown_categories(query.dimension(name), settings, sizes, limit)
    return query.pairs(axes, regroupings)


def arrange(pairs: PairCounts, view: View, wishes: Wishes) -> Arrangement:
    dimensions, total = pairs.dimensions, pairs.total
    if not total:
        empty = [Dimension(dimension.name, ()) for dimension in dimensions]
        return Arrangement(empty, set(), Score(information=0, crossings=0), True)
    information = Associations(pairs).mutual_information
    movable = [_movable(dimension, view, wishes) for dimension in dimensions]
    orders = [np.arange(len(dimension.categories)) for dimension in dimensions]
    if wishes.axes == "keep":
        axis_order = AxisOrder(list(range(len(dimensions))), True)
    else:
        weights = information if wishes.axes == "information" else -_least_crossings(pairs, movable)
        axis_order = best_axis_order(weights, wishes.pin_first)
    tables = [pairs.table(a, b) / total for a, b in pairwise(axis_order.order)]
    chain: list[Ints] = [orders[i] for i in axis_order.order]
    if tables:
        chain = fewest_crossings(tables, [movable[i] for i in axis_order.order])
    axes = [
        Dimension(dimensions[i].name, tuple(dimensions[i].categories[c] for c in order))
        for i, order in zip(axis_order.order, chain, strict=True)
    ]
    moved = {d.name for d, order in zip(axes, chain, strict=True) if (np.diff(order) < 0).any()}
    score = Score(
        information=path_sum(information, axis_order.order),
        crossings=total_crossings(tables, chain),
    )
    # Which crossings an order of axes has depends on the categories, so those must be fixed.
    exact = axis_order.exact and not (wishes.axes == "crossings" and any(movable) and len(axes) > 2)
    return Arrangement(axes, moved, score, exact)


def arranged_view(query: Query, arrangement: Arrangement) -> View:
    view = query.view.but(axes=tuple(axis.name for axis in arrangement.axes))
    for axis in (axis for axis in arrangement.axes if axis.name in arrangement.reordered):
        tokens = [category.token for category in axis.categories]
        view = category_edits.reorder(query.but(**dict(view)), axis.name, tokens)
    return view


def _movable(dimension: Dimension, view: View, wishes: Wishes) -> int:
    """How many categories may move. Other stays last, and an expanded group stays together."""
    is_fixed = view.settings_of(dimension.name).locked or (
        dimension.ordinal and not wishes.free_scales
    )
    if is_fixed or not wishes.categories or any(c.within for c in dimension.categories):
        return 0
    return sum(category.role != "other" for category in dimension.categories)


def _least_crossings(pairs: PairCounts, movable: list[int]) -> Floats:
    """For each pair of axes, its crossings after sweeping whichever categories may move."""
    count = len(pairs.dimensions)
    fewest, rows = np.zeros((count, count)), [pairs.against(a) / pairs.total for a in range(count)]
    for a, b in combinations(range(count), 2):
        table = rows[a][:, pairs.starts[b] : pairs.starts[b + 1]]
        orders, free = [np.arange(size) for size in table.shape], [movable[a], movable[b]]
        least = crossings(table)
        for _ in range(2 * any(free)):
            orders = barycentre_sweep([table.T], orders[::-1], free[::-1])[::-1]
            orders = barycentre_sweep([table], orders, free)
            least = min(least, total_crossings([table], orders))
        fewest[a, b] = fewest[b, a] = least
    return fewest


def arrange_all(query: Query, first: str | None, goal: str, free_scales: bool) -> Arrangement:
    """The view's axes, or else all informative dimensions, with nothing folded."""
    axes = list(dict.fromkeys([*filter(None, [first]), *(query.view.axes or informative(query))]))
    wishes = Wishes(pin_first=bool(first), free_scales=free_scales).but(axes=goal)
    return arrange(axis_counts(query.unfolded(), axes), query.view, wishes)
