"""Edits of a view's roll-ups, and the file that they are saved in."""

import json
from collections.abc import Collection, Sequence
from typing import Any, Literal

from pydantic import Field, ValidationError

from dashboard.model.edits import composition
from dashboard.model.errors import UserError, suggestion
from dashboard.model.frozen import Frozen
from dashboard.model.phrases import listed
from dashboard.model.profiles import brushes, number_axes
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Schema
from dashboard.model.view import MAX_ROLLUPS, Aggregate, Rollup, View


class _File(Frozen):
    format: Literal[1] = 1
    groups: tuple[Rollup, ...] = Field(max_length=MAX_ROLLUPS)


def with_groups(view: View, rollups: Sequence[Rollup], stored: Schema) -> View:
    """The view with exactly these roll-ups, of the table whose own columns are `stored`."""
    if len(rollups) > MAX_ROLLUPS:
        raise UserError(f"A view can have {MAX_ROLLUPS:,} groups at most.")
    names = set[str]()
    for rollup in rollups:
        if (
            rollup.name in names
            or rollup.name in stored.by_name
            or composition.find(view, rollup.name)
        ):
            raise UserError(f"The name “{rollup.name}” is taken. Give the group another.")
        names.add(rollup.name)
    members = list(dict.fromkeys(m for rollup in rollups for m in rollup.members if m not in names))
    if unknown := [member for member in members if member not in stored.by_name]:
        quoted = listed([f"“{name}”" for name in unknown], "or")
        raise UserError(f"The data has no column {quoted}.{suggestion(unknown[0], stored.by_name)}")
    for member in members:
        stored.number_column(member)
    _ = Hierarchy(rollups).levels
    for gone in (old.name for old in view.rollups if old.name not in names):
        view = composition.delete(number_axes.remove(view, gone), gone)
    return view.but(rollups=tuple(rollups))


def group(view: View, new: Rollup, stored: Schema, inside: str | None = None) -> View:
    """Add a roll-up, and an axis for it. With `inside`, it takes its members' place in that one."""
    rollups = [
        old.but(members=tuple(new.name if m in new.members else m for m in old.members))
        if old.name == inside
        else old
        for old in view.rollups
    ]
    view = with_groups(view, [*rollups, new], stored)
    return number_axes.add(view, new.name)


def ungroup(view: View, name: str, stored: Schema) -> View:
    """The members take the roll-up's place, in its parents and on the chart. Its filters go."""
    members = Hierarchy(view.rollups).members(name)

    def without_it(parent: Rollup) -> Rollup:
        flattened: list[str] = []
        for member in parent.members:
            flattened += members if member == name else [member]
        return parent.but(members=tuple(flattened))

    rollups = [without_it(old) for old in view.rollups if old.name != name]
    view = number_axes.expand(brushes.without_brushes(view, [name]), name)
    return with_groups(view, rollups, stored)


def set_members(view: View, name: str, members: Sequence[str], stored: Schema) -> View:
    """Give a roll-up other members. Its filters stay, and apply to its new values."""
    return _changed(view, [name], stored, members=members)


def set_aggregate(view: View, names: Collection[str], aggregate: Aggregate, stored: Schema) -> View:
    """Give roll-ups another aggregate. Their filters go, since a sum's range fits no mean."""
    changing = [r.name for r in view.rollups if r.name in names and r.aggregate != aggregate]
    return _changed(brushes.without_brushes(view, changing), changing, stored, aggregate=aggregate)


def _changed(view: View, names: Collection[str], stored: Schema, **changes: Any) -> View:
    """Change roll-ups, and drop the zooms and bins that were set for their old values."""
    rollups = [old.but(**changes) if old.name in names else old for old in view.rollups]
    view = with_groups(view, rollups, stored)
    axes = [a.but(scale=None) if a.name in names else a for a in number_axes.axes_of(view)]
    other_settings = tuple(settings for settings in view.shapes if settings.dimension not in names)
    return number_axes.with_axes(view, axes).but(shapes=other_settings)


def in_use(view: View, replaced: Collection[str]) -> list[Rollup]:
    """The roll-ups that a figure depends on, with those inside them, less the `replaced` ones."""
    used = {*view.shown, *view.outcome_columns}
    if view.measure:
        used.add(view.measure.column)
    used |= {rollup.name for rollup in view.rollups if composition.uses(view, rollup.name)}
    hierarchy = Hierarchy([rollup for rollup in view.rollups if rollup.name not in replaced])
    needed = used.union(*map(hierarchy.descendants, used))
    return [rollup for rollup in hierarchy.rollups.values() if rollup.name in needed]


def to_text(rollups: Sequence[Rollup]) -> str:
    """Write one line for each group, so that the file is easy to edit."""
    lines = [json.dumps(rollup.model_dump(), ensure_ascii=False) for rollup in rollups]
    return '{"format": 1, "groups": [\n  ' + ",\n  ".join(lines) + "\n]}\n"


def from_text(text: str) -> tuple[Rollup, ...]:
    try:
        return _File.model_validate_json(text.removeprefix("\ufeff")).groups
    except ValidationError as error:
        fault = error.errors()[0]
        where = ", ".join(
            f"no. {at + 1}" if isinstance(at, int) else f"“{at}”" for at in fault["loc"]
        )
        location = f" (at {where})" if where else ""
        raise UserError(f"This is not a file of groups. {fault['msg']}{location}.") from error
