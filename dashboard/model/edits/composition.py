"""The user's own dimensions: how they stand beside the columns, and the edits that make them."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.edits.categories import reshape
from dashboard.model.edits.filters import without_category
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.schema import Column, Schema
from dashboard.model.view import (
    MAX_CASES,
    MAX_COMPOSED,
    Case,
    Condition,
    CustomDimension,
    DimensionSettings,
    Key,
    Rate,
    Rule,
    View,
)

TOPIC = "My dimensions"
_MAX_FOLDED = 60


def in_build_order(composed: Sequence[CustomDimension]) -> list[CustomDimension]:
    """Put each dimension after those that it is built from."""
    by_name = {custom.name: custom for custom in composed}
    graph = {name: custom.inputs for name, custom in by_name.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        circle = " uses ".join(f"“{name}”" for name in reversed(error.args[1]))
        raise UserError(f"A dimension can't be built from itself: {circle}.") from error
    return [by_name[name] for name in order if name in by_name]


def with_composed(schema: Schema, composed: Sequence[CustomDimension]) -> Schema:
    """`schema` with a category column for each of the user's dimensions."""
    columns = tuple(
        Column(name=custom.name, kind="category", field=f"u{i}", labels=custom.labels, topic=TOPIC)
        for i, custom in enumerate(composed)
    )
    return schema.but(columns=schema.columns + columns) if columns else schema


def find(view: View, name: str | None) -> CustomDimension | None:
    return next((custom for custom in view.composed if custom.name == name), None)


def add(view: View, custom: CustomDimension, schema: Schema) -> View:
    """Add a dimension, under a numbered name if its own is taken."""
    if len(view.composed) >= MAX_COMPOSED:
        raise UserError(f"A view can have {MAX_COMPOSED} dimensions of your own at most.")
    taken = {*schema.by_name, *(other.name for other in view.composed)}
    return view.but(composed=(*view.composed, custom.but(name=free_name(custom.name, taken))))


def free_name(name: str, taken: set[str]) -> str:
    candidates = (f"{name} {n}" if n > 1 else name for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def set_cases(view: View, name: str, cases: Sequence[Case]) -> View:
    if len(cases) > MAX_CASES:
        raise UserError(f"A dimension can have {MAX_CASES} categories at most.")
    composed = tuple(
        custom.but(cases=tuple(cases)) if custom.name == name else custom
        for custom in view.composed
    )
    in_build_order(composed)
    return view.but(composed=composed)


def with_condition(case: Case, condition: Condition) -> Case:
    """Narrow `case`. More categories of a dimension that it names join those it has."""
    for i, old in enumerate(case.rule):
        if (old.dimension, old.negated) == (condition.dimension, condition.negated):
            joined = old.but(keys=tuple(dict.fromkeys((*old.keys, *condition.keys))))
            return case.but(rule=(*case.rule[:i], joined, *case.rule[i + 1 :]))
    return case.but(rule=(*case.rule, condition))


def rename(view: View, old: str, new: str, schema: Schema) -> View:
    """Rename a user's dimension or a roll-up wherever the view uses it."""
    if new != old and (new in schema.by_name or find(view, new)):
        raise UserError(f"There is already a dimension “{new}”. Choose another name.")
    return view.map_columns(lambda name: new if name == old else name)


def relabel(view: View, name: str, old: str, new: str) -> View:
    """Rename a category of the user's dimension wherever the view uses it."""

    def label(text: str) -> str:
        return new if text == old else text

    def keys(named: Sequence[Key]) -> tuple[Key, ...]:
        return tuple(dict.fromkeys(key and label(key) for key in named))

    def reshaped(settings: DimensionSettings) -> DimensionSettings:
        groups = tuple(group.but(keys=keys(group.keys)) for group in settings.groups)
        return settings.but(groups=groups, order=keys(settings.order))

    def relabelled(custom: CustomDimension) -> CustomDimension:
        cases = tuple(case.but(label=label(case.label)) for case in custom.cases)
        return custom.but(cases=cases, remainder=label(custom.remainder))

    view = view.map_conditions(lambda c: c.but(keys=keys(c.keys)) if c.dimension == name else c)
    return view.but(
        shapes=tuple(reshaped(s) if s.dimension == name else s for s in view.shapes),
        composed=tuple(
            relabelled(custom) if custom.name == name else custom for custom in view.composed
        ),
    )


def uses(view: View, name: str, label: str | None = None) -> list[str]:
    """What would change without this dimension, or without its category `label`, in words."""

    def names_it(rule: Rule) -> bool:
        return any(c.dimension == name and (label is None or label in c.keys) for c in rule)

    users = [
        f"“{custom.name}”"
        for custom in view.composed
        if any(names_it(case.rule) for case in custom.cases)
    ]
    if any(map(names_it, (view.filters, *view.without))):
        users.append("a filter")
    if any(names_it(segment.rule) for segment in view.segments or ()):
        users.append("a segment")
    if view.raking and names_it(tuple(target.condition for target in view.raking.targets)):
        users.append("the targets")
    return users


def delete_case(view: View, custom: CustomDimension, index: int) -> View:
    """Delete a category of the user's dimension, and take it out of the filters.

    Its rows go to later categories. Anything else that names it has to be changed first.
    """
    name = custom.name
    label = custom.cases[index].label
    remaining = custom.but(cases=custom.cases[:index] + custom.cases[index + 1 :])
    view = set_cases(view, name, remaining.cases)
    if label in remaining.labels:
        return view
    view = without_category(view, name, label)
    users = uses(view, name, label)
    outcome = view.outcome
    if isinstance(outcome, Rate) and outcome.column == name and label in outcome.condition.keys:
        users.append("the outcome")
    _check_unused(label, users)
    settings = view.settings_of(name)
    members = {group: tuple(key for key in group.keys if key != label) for group in settings.groups}
    groups = [group.but(keys=keys) for group, keys in members.items() if keys]
    view = reshape(view, name, groups=groups, order=[key for key in settings.order if key != label])
    return view.but(selection=()) if name in view.selected_on else view


def _check_unused(name: str, users: Sequence[str]) -> None:
    if users:
        raise UserError(f"“{name}” is used by {listed(users)}. Change or remove that first.")


def delete(view: View, name: str) -> View:
    """Delete a dimension and take it off the chart, unless a figure depends on it."""
    _check_unused(name, uses(view, name))
    return view.map_columns(lambda other: None if other == name else other)


def crossed(
    first: Dimension, second: Dimension, pairs: Sequence[tuple[Category, Category]]
) -> CustomDimension:
    """A category for each of `pairs`."""
    if len(pairs) > MAX_CASES:
        raise UserError(
            f"These make {len(pairs):,} combinations, and {MAX_CASES} is the most. "
            "Merge some categories first."
        )
    cases: dict[str, Case] = {}
    for a, b in pairs:
        label = free_name(f"{a.label} · {b.label}", set(cases))
        cases[label] = Case(label=label, rule=(first.condition([a]), second.condition([b])))
    return CustomDimension(name=f"{first.name} × {second.name}", cases=tuple(cases.values()))


def folded(name: str, options: Mapping[str, Condition]) -> CustomDimension:
    """One category for each option, holding the rows that have that option and no other."""
    if not 2 <= len(options) <= _MAX_FOLDED:
        raise UserError(f"Choose from 2 to {_MAX_FOLDED} yes/no columns to fold.")
    noes = {label: yes.opposite() for label, yes in options.items()}
    several, none = (free_name(label, set(options)) for label in ("Several", "None of these"))
    only = (
        Case(label=label, rule=(yes, *(no for other, no in noes.items() if other != label)))
        for label, yes in options.items()
    )
    cases = (*only, Case(label=none, rule=tuple(noes.values())))
    return CustomDimension(name=name, cases=cases, remainder=several)
