"""Where a dimension's categories lie on a rating scale, and the nets at its two ends.

A net is several steps counted as one, such as the top two: Agree or Strongly agree.
"""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.model.dimensions.dimension import Category, Dimension, Net, ScaleStep
from dashboard.model.dimensions.ratings import Rating
from dashboard.model.phrases import listed

_STEPS_IN_A_NET = 2
# On the scale of 0 to 10 that the Net Promoter Score uses.
_MIN_PROMOTER_SCORE = 9
_MAX_DETRACTOR_SCORE = 6
_MAX_LISTED = 3


def on_scale(categories: Sequence[Category], rating: Rating) -> tuple[Category, ...]:
    """Give each answer its step. Merged steps stand where their middle one does."""
    count = len(rating.scale.steps)
    index_of_key: dict[str | None, int] = {key: i for i, key in enumerate(rating.scale.steps)}

    def step_of(category: Category) -> ScaleStep:
        if not all(key in index_of_key for key in category.keys):
            return ScaleStep(None, count, None)
        indices = sorted(index_of_key[key] for key in category.keys)
        nets = {_net_of(index, rating) for index in indices}
        return ScaleStep(indices[len(indices) // 2], count, nets.pop() if len(nets) == 1 else None)

    return tuple(replace(c, step=step_of(c)) if c.role == "value" else c for c in categories)


def _net_of(index: int, rating: Rating) -> Net | None:
    if rating.recommends:
        score = rating.scale.scores[index]
        if score >= _MIN_PROMOTER_SCORE:
            return "top"
        return "bottom" if score <= _MAX_DETRACTOR_SCORE else None
    count = len(rating.scale.steps)
    width = min(_STEPS_IN_A_NET, count // 2)
    if index >= count - width:
        return "top"
    return "bottom" if index < width else None


def nets_of(dimension: Dimension) -> dict[Net, list[Category]]:
    """The categories in each net. A dimension that is no scale has none."""
    nets: dict[Net, list[Category]] = {}
    for category in dimension.categories:
        if category.step and category.step.net:
            nets.setdefault(category.step.net, []).append(category)
    return nets


def net_label(members: Sequence[Category]) -> str:
    labels = [category.label for category in members]
    if len(labels) > _MAX_LISTED:
        return f"{labels[0]} to {labels[-1]}"
    return listed(labels, "or")


def is_lone_step(dimension: Dimension, category: Category) -> bool:
    """Whether a category is one step in the middle of a scale, or only a part of a net."""
    step = category.step
    if step is None or step.index is None or len(category.keys) > 1:
        return False
    return step.net is None or len(nets_of(dimension)[step.net]) > 1
