"""Counts a scale's top steps as one and its bottom steps as one, since one step is no finding."""

from collections.abc import Iterable

from dashboard.model import edits
from dashboard.model.dimensions.nets import net_label, nets_of
from dashboard.query.query import Query


def with_nets(query: Query, names: Iterable[str]) -> Query | None:
    """Merge the nets of those of `names` that are scales. None if there is nothing to merge."""
    view = query.view
    for name in names:
        for members in nets_of(query.dimension(name)).values():
            if len(members) > 1:
                keys = [key for category in members for key in category.keys]
                view = edits.merge(view, name, keys, net_label(members))
    return query.but(shapes=view.shapes) if view.shapes != query.view.shapes else None
