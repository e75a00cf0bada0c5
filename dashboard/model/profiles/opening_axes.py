"""The axes that the Profiles tab opens with."""

from dashboard.model.profiles import number_axes
from dashboard.model.profiles.hierarchy import Hierarchy, with_rollups
from dashboard.model.profiles.suggested_rollups import proposed
from dashboard.model.schema import Schema
from dashboard.model.view import MAX_NUMBER_AXES, NumberAxis, View

_OPENING_AXES = 14


def with_opening_axes(view: View, stored: Schema) -> View:
    """Choose the tab's first axes: the proposed groups, collapsed, and the other numbers.

    They are written into the view, so that a link doesn't depend on later proposals.
    """
    if view.profiles.axes is not None:
        return view
    rollups = view.rollups or proposed(stored, (custom.name for custom in view.composed))
    hierarchy = Hierarchy(rollups)
    schema = with_rollups(stored, rollups)
    names = hierarchy.top_level(schema, hierarchy.main_roots)

    def dull(name: str) -> bool:
        column = schema.column(name)
        varies = name in hierarchy.rollups or len(set(column.quantiles)) > 1
        return column.identifier or name == view.weight or not varies

    telling = [name for name in names if not dull(name)]
    telling = telling or [name for name in names if not schema.column(name).identifier]
    first = sorted(telling, key=lambda name: name not in hierarchy.rollups)[:_OPENING_AXES]
    axes = [NumberAxis(name=name) for name in telling if name in first]
    view = number_axes.with_axes(view.but(rollups=rollups), axes)
    # One axis alone shows no profile, and nor does one for all of a number's periods.
    spread = [a for a in axes if any(stored.column(n).lineage for n in hierarchy.columns(a.name))]
    for axis in axes if len(axes) == 1 else spread[:1]:
        if len(axes) + len(hierarchy.members(axis.name)) - 1 <= MAX_NUMBER_AXES:
            view = number_axes.expand(view, axis.name)
    return view
