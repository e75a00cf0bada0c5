"""A scene for each segment, all with the same axes, order and colours."""

from dashboard.analysis.compare.comparison import Comparison
from dashboard.analysis.explore.scene import Scene, scene_of
from dashboard.model.view import Look
from dashboard.query.query import Query

_AXES = 3


def side_by_side(query: Query, comparison: Comparison) -> tuple[Scene, list[Scene]]:
    """Everyone's and each segment's, on the view's axes and the dimensions that differ most."""
    ranked = [
        comparison.pairs.dimensions[i].name
        for i in comparison.ranking
        if not comparison.restating[i]
    ]
    view_axes = [name for name in query.view.axes if name not in comparison.defining]
    axes = list(dict.fromkeys([*view_axes, *ranked]))[:_AXES]
    colour = query.view.colour if query.view.colour in axes else next(iter(axes), None)
    look = Look(style="bundled", direction="down", labels="share", curved=query.view.look.curved)
    drawn = {"axes": axes, "colour": colour, "selection": (), "statistic": None, "look": look}
    everyone = scene_of(query.but(**drawn))
    sides = (side.query.but(**drawn) for side in comparison.sides)
    return everyone, [scene_of(side, everyone) for side in sides]
