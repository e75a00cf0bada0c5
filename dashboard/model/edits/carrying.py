"""Carries filters from one view to another, with the user's dimensions that they name."""

from collections.abc import Iterable

from dashboard.model.edits.composition import free_name
from dashboard.model.view import CustomDimension, Rollup, View

Definition = CustomDimension | Rollup


def with_filters_of(target: View, source: View) -> View:
    """Add the filters of `source` to those of `target`.

    A dimension that they need comes along. It gets a numbered name if `target` has another
    under its own, so that both keep their meaning.
    """
    conditions = [*source.filters, *(c for rule in source.without for c in rule)]
    needed = needed_definitions(source, (condition.dimension for condition in conditions))
    new_names: dict[str, str] = {}
    present = definitions(target)
    for name in needed:
        if name in present and needed_definitions(target, [name]) != needed_definitions(
            source, [name]
        ):
            new_names[name] = free_name(name, {*present, *definitions(source), *new_names.values()})
    if new_names:
        source = source.map_columns(lambda name: new_names.get(name, name))
    lacking = {new_names.get(name, name) for name in needed} - present.keys()
    return target.but(
        filters=tuple(dict.fromkeys((*target.filters, *source.filters))),
        without=tuple(dict.fromkeys((*target.without, *source.without))),
        composed=(*target.composed, *(c for c in source.composed if c.name in lacking)),
        rollups=(*target.rollups, *(r for r in source.rollups if r.name in lacking)),
    )


def definitions(view: View) -> dict[str, Definition]:
    """Give the view's own dimensions and roll-ups by their names."""
    own: list[Definition] = [*view.composed, *view.rollups]
    return {definition.name: definition for definition in own}


def needed_definitions(view: View, names: Iterable[str]) -> dict[str, Definition]:
    """Find the view's own dimensions among `names`, and those that they are built from."""
    defined = definitions(view)
    needed: dict[str, Definition] = {}
    pending = list(names)
    while pending:
        name = pending.pop()
        if name in defined and name not in needed:
            definition = needed[name] = defined[name]
            pending += inputs_of(definition)
    return needed


def inputs_of(definition: Definition) -> tuple[str, ...]:
    return definition.members if isinstance(definition, Rollup) else definition.inputs
