"""Fits a view to data that may have changed since the view was made."""

from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.period_labels import rolling_labels
from dashboard.model.dimensions.periods import dates_of
from dashboard.model.edits.composition import in_build_order, with_composed
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed, rule_phrase
from dashboard.model.profiles.hierarchy import Hierarchy, with_rollups
from dashboard.model.profiles.number_axes import placed
from dashboard.model.schema import Column, Schema
from dashboard.model.view import (
    CustomDimension,
    Key,
    OutcomeMetric,
    Profiles,
    Rate,
    Rollup,
    Rule,
    View,
)


def reconcile(view: View, schema: Schema) -> tuple[View, list[str]]:
    """The view without what the data lacks, and a sentence for each thing that doesn't match."""
    rollups, notices = _usable_rollups(view.rollups, schema)
    schema = with_rollups(schema, rollups)
    composed, lacking = _usable(view.composed, schema)
    profiles, undrawn = _usable_profiles(view.profiles, Hierarchy(rollups), schema)
    notices += lacking + undrawn
    schema = with_composed(schema, composed)
    known = set(schema.by_name)

    def applies(rule: Rule) -> bool:
        return all(condition.dimension in known for condition in rule)

    if gone := [f"“{name}”" for name in view.shown if name not in known]:
        notices.append(f"The data has no column {listed(gone, 'or')}, so the chart leaves it out.")
    for rule in (*((condition,) for condition in view.filters), *view.without):
        if not applies(rule):
            phrase = rule_phrase(rule, view, schema)
            notices.append(f"The filter “{phrase}” is not applied: the data has no such column.")
    if lost := sum(not applies(segment.rule) for segment in view.segments or ()):
        notices.append(f"Left out {counted(lost, 'segment')} on columns that the data lacks.")
    measure = view.measure
    if measure and not view.raked:
        try:
            schema.size_column(measure.column)
        except UserError:
            notices.append(f"“{measure.column}” can't size the ribbons, so rows are counted.")
            measure = None
    statistic = view.statistic
    if statistic and not _is_number(statistic.column, schema):
        notices.append(f"The data has no number “{statistic.column}” to show on the ribbons.")
        statistic = None
    outcome = view.outcome
    if unusable := outcome and _unusable_columns(outcome, schema):
        notices.append(f"“{unusable[0]}” can't be the outcome in this data.")
        outcome = None
    if view.cluster and view.cluster not in known:
        notices.append(f"The data has no column “{view.cluster}” to say whose row it is.")
    questions = known | {column.topic for column in schema.columns}
    tabled = (*(view.tables.rows or ()), *(view.tables.columns or ()))
    if gone := [f"“{name}”" for name in tabled if name not in questions]:
        notices.append(f"The data has no column {listed(gone, 'or')}, so Tables leaves it out.")
    if gone := [f"“{n}”" for n in (view.change.over, view.change.by) if n and n not in known]:
        notices.append(f"The data has no column {listed(gone, 'or')} for the trend.")
    sortable = known | {view.raked.name} if view.raked else known
    fitted = view.map_columns(lambda name: name if name in known else None).but(
        composed=composed,
        rollups=rollups,
        profiles=profiles,
        measure=measure,
        statistic=statistic,
        outcome=outcome,
        # These two can also name what is no column: a question, and the targets' weight.
        tables=view.tables.renamed(lambda name: name if name in questions else None),
        record_order=tuple(s for s in view.record_order if s.column in sortable),
    )
    if not set(view.selected_on) <= set(fitted.shown):
        fitted = fitted.but(selection=())
    return fitted, notices + _lost_categories(fitted, schema)


def _unusable_columns(outcome: OutcomeMetric, schema: Schema) -> list[str]:
    gone = [name for name in outcome.columns if name not in schema.by_name]
    return gone + [name for name in outcome.number_columns if not _is_number(name, schema)]


def _is_number(name: str, schema: Schema) -> bool:
    return name in schema.by_name and schema.by_name[name].kind == "number"


def _usable_rollups(
    rollups: tuple[Rollup, ...], schema: Schema
) -> tuple[tuple[Rollup, ...], list[str]]:
    """Keep the roll-ups whose members the data has, and give a notice about the others.

    A roll-up that lacks a member goes whole, since the rest would give another number.
    """
    hierarchy = Hierarchy(rollups)
    usable_names: set[str] = set()
    causes: list[str] = []
    for name in hierarchy.levels:
        gone = [
            m
            for m in hierarchy.members(name)
            if m not in usable_names and not _is_number(m, schema)
        ]
        if name in schema.by_name:
            causes.append(f"a column is called “{name}”")
        elif not gone:
            usable_names.add(name)
        causes += [f"the data has no number “{m}”" for m in gone if m not in hierarchy.rollups]
    usable = tuple(rollup for rollup in hierarchy.rollups.values() if rollup.name in usable_names)
    lost = listed([f"“{name}”" for name in hierarchy.rollups if name not in usable_names])
    why = listed(list(dict.fromkeys(causes)), limit=3)
    return usable, [f"Left out {lost} from the groups of columns: {why}."] if lost else []


def _usable_profiles(
    profiles: Profiles, hierarchy: Hierarchy, schema: Schema
) -> tuple[Profiles, list[str]]:
    if profiles.axes is None:
        return profiles, []
    axes = {axis.name: axis for axis in profiles.axes}
    gone = listed([f"“{name}”" for name in axes if not _is_number(name, schema)], "or")
    fitted = profiles.but(
        axes=tuple(
            placed(axis, hierarchy) for axis in axes.values() if _is_number(axis.name, schema)
        ),
        records=tuple(row for row in dict.fromkeys(profiles.records) if row < schema.rows),
    )
    return fitted, [f"The data has no number {gone}, so Profiles leaves it out."] if gone else []


def _usable(
    composed: tuple[CustomDimension, ...], schema: Schema
) -> tuple[tuple[CustomDimension, ...], list[str]]:
    known = set(schema.by_name)
    notices = []
    usable_ids = set()
    for custom in in_build_order(composed):
        if custom.name in known:
            notices.append(f"Your dimension “{custom.name}” is left out: a column has its name.")
        elif gone := [f"“{name}”" for name in custom.inputs if name not in known]:
            notices.append(
                f"Your dimension “{custom.name}” is left out: the data has no {listed(gone, 'or')}."
            )
        else:
            known.add(custom.name)
            usable_ids.add(id(custom))
    return tuple(custom for custom in composed if id(custom) in usable_ids), notices


def _lost_categories(view: View, schema: Schema) -> list[str]:
    named: dict[str, list[Key]] = {}
    cases = (case.rule for custom in view.composed for case in custom.cases)
    for rule in (
        (view.outcome.condition,) if isinstance(view.outcome, Rate) else (),
        view.filters,
        *view.selections,
        *view.without,
        *cases,
        *(s.rule for s in view.segments or ()),
    ):
        for condition in rule:
            named.setdefault(condition.dimension, []).extend(condition.keys)
    for settings in view.shapes:
        named.setdefault(settings.dimension, []).extend(k for g in settings.groups for k in g.keys)
    return [
        f"“{name}” has no category {listed(lost, 'or')} in this data."
        for name, keys in named.items()
        if (lost := [f"“{key}”" for key in unknown_keys(schema.column(name), keys)])
    ]


def unknown_keys(column: Column, keys: list[Key]) -> list[str]:
    """List the `keys` that can't name a category of `column`."""
    present = [key for key in dict.fromkeys(keys) if key is not None]
    match column.kind:
        case "category":
            labels = set(column.labels)
            return [key for key in present if key not in labels and not rolling_labels(column, key)]
        case "number":
            return [key for key in present if Span.parse(key) is None]
        case "date":
            return [key for key in present if dates_of(key, column) is None]
    return []
