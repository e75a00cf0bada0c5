"""Counts a scale's top steps as one and its bottom steps as one, since one step is no finding."""

from dataclasses import replace

import numpy as np

from dashboard.analysis.compare.comparison import Comparison
from dashboard.model import edits
from dashboard.model.counts import Regrouping
from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.dimensions.nets import net_label, nets_of
from dashboard.query.query import Query


def in_nets(comparison: Comparison) -> Comparison:
    """The same comparison with the nets of each scale, which are tested as its steps were."""
    scales = (dimension for dimension in comparison.pairs.dimensions if nets_of(dimension))
    regroupings = {dimension.name: _netted(dimension) for dimension in scales}
    if not regroupings:
        return comparison
    query, overlap = comparison.query, comparison.overlap
    return replace(
        comparison,
        samples=[sample.regrouped(regroupings, query) for sample in comparison.samples],
        overlap=overlap and overlap.regrouped(regroupings, query),
    )


def _netted(dimension: Dimension) -> Regrouping:
    net_of: dict[Category, Category] = {}
    for members in nets_of(dimension).values():
        keys = tuple(key for member in members for key in member.keys)
        net_of |= dict.fromkeys(members, replace(members[0], label=net_label(members), keys=keys))
    merged = [net_of.get(category, category) for category in dimension.categories]
    categories = tuple(dict.fromkeys(merged))
    indices = np.array([categories.index(category) for category in merged])
    return Regrouping(replace(dimension, categories=categories), indices)


def with_merged_nets(query: Query, name: str) -> Query:
    """The query with one dimension's nets as merges of its view, so that they make segments."""
    view = query.view
    for members in nets_of(query.dimension(name)).values():
        if len(members) > 1:
            keys = [key for member in members for key in member.keys]
            view = edits.merge(view, name, keys, net_label(members))
    return query.but(shapes=view.shapes)
