"""The ribbon chart, in whichever style the scene has."""

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.ribbons.bars import share_bars
from dashboard.figures.ribbons.flow import flow
from dashboard.figures.ribbons.paint import Legend
from dashboard.figures.ribbons.sets import parallel_sets
from dashboard.figures.theme import NARROW, Figure, Size, message


def ribbon_chart(scene: Scene, size: Size) -> tuple[Figure, Legend]:
    if reason := scene.emptiness:
        return message(reason, size), Legend()
    if len(scene.view.axes) == 1:
        return share_bars(scene, size)
    if scene.style == "flow" and size.width >= NARROW:
        return flow(scene, size)
    return parallel_sets(scene, size)
