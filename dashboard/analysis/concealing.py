"""Fits a view that someone else made to a reader's slice, and takes out what names anything else.

A link, a saved view or a board holds labels and the names of columns. None of those that the slice
lacks may reach the reader, in the view or in a message about it.
"""

from collections.abc import Iterable

from dashboard.model.dimensions.ratings import ratings
from dashboard.model.edits.carrying import definitions
from dashboard.model.edits.composition import in_build_order
from dashboard.model.reconcile import reconcile, unknown_keys
from dashboard.model.restriction import SlicePlan
from dashboard.model.schema import Weight
from dashboard.model.view import (
    PERIOD_BEFORE,
    YEAR_BEFORE,
    Change,
    Condition,
    CustomDimension,
    DimensionSettings,
    Group,
    Key,
    Overview,
    Profiles,
    Rate,
    Rule,
    View,
)
from dashboard.query.query import Query
from dashboard.query.searching import absent_values

NOT_SHARED = (
    "Part of this view is about rows or columns that aren't shared with you, and is left out."
)
_OMISSION = "…"
_YES_OR_NO = ("yes", "no", "y", "n", "true", "false")


def translated(view: View, blank: Query, plan: SlicePlan) -> View:
    """Say the same of the slice's rows, in the slice's terms. `blank` is a query of the slice."""
    return _Labels(blank).without_unseen(_with_stored_columns(view, blank, plan))


def pruned(view: View, blank: Query) -> View:
    """Drop what a translated view asks of rows or columns that the slice lacks."""
    outcome = view.outcome
    if isinstance(outcome, Rate) and not outcome.condition.keys:
        outcome = None
    view = view.but(filters=[c for c in view.filters if c.keys], outcome=outcome)
    view, _ = reconcile(view, blank.stored_schema)
    known = {*blank.stored_schema.by_name, *definitions(view)}
    # These three keep a name that the data lacks, in case it comes back.
    if raking := view.raking:
        named = {*raking.dimensions, *([raking.start.column] if raking.start else [])}
        if not (named <= known and all(target.keys for target in raking.targets)):
            view = _without_targets(view, known)
    overview = view.overview
    if not {*(overview.pair or ()), *filter(None, [overview.outcome])} <= known:
        view = view.but(overview=Overview(measure=overview.measure))
    if not {a.name for axis in view.profiles.axes or () for a in axis.ancestors} <= known:
        view = view.but(profiles=Profiles(inheriting=view.profiles.inheriting))
    return view


def _without_targets(view: View, known: set[str]) -> View:
    start = view.raked.start if view.raked else view.measure
    order = [sorting for sorting in view.record_order if sorting.column in known]
    measure = start if start and start.column in known else None
    return view.but(raking=None, measure=measure, record_order=order)


def _with_stored_columns(view: View, blank: Query, plan: SlicePlan) -> View:
    """Use the slice's columns for the owner's weights, and for dimensions that are let through."""
    schema = blank.stored_schema
    stored_weights = (c.name for c in schema.columns if c.derived and c.identifier)
    names = plan.weight_names(schema.by_name.keys() - set(stored_weights))
    if view.raked and (name := names.get(view.raked)) in schema.by_name:
        view = view.but(raking=None, measure=Weight(column=name, kind="survey"))
    if view.cluster and view.cluster in plan.restriction.hidden and schema.cluster:
        view = view.but(cluster=None)
    return view.but(
        composed=[custom for custom in view.composed if not _is_stored(custom.name, blank, plan)],
        rollups=[rollup for rollup in view.rollups if not _is_stored(rollup.name, blank, plan)],
    )


def _is_stored(name: str, blank: Query, plan: SlicePlan) -> bool:
    return name in plan.restriction.let_through and name in blank.stored_schema.by_name


def _is_possible(rule: Rule) -> bool:
    return all(condition.keys or condition.negated for condition in rule)


class _Labels:
    """Takes the labels out of a view that none of the slice's rows has."""

    def __init__(self, blank: Query) -> None:
        self._blank = blank
        self._schema = blank.stored_schema
        self._new_labels: dict[str, dict[Key, Key]] = {}
        """For each of the view's own dimensions, what the labels that are left have become."""

    def without_unseen(self, view: View) -> View:
        customs = {c.name: self._custom(c) for c in in_build_order(view.composed)}
        segments = [
            segment.but(name=self._scrubbed(segment.name, segment.rule), rule=rule)
            for segment in view.segments or ()
            if _is_possible(rule := self._rule(segment.rule))
        ]
        outcome, baseline = view.outcome, view.baseline and self._rule(view.baseline)
        if isinstance(outcome, Rate):
            name = self._scrubbed(outcome.name, (outcome.condition,))
            outcome = outcome.but(name=name, condition=self._condition(outcome.condition))
        selections = [self._rule(rule) for rule in view.selections]
        view = view.but(
            composed=[customs[c.name] for c in view.composed if c.name in customs],
            filters=[c for c in self._rule(view.filters) if c.keys or not c.negated],
            without=filter(_is_possible, map(self._rule, view.without)),
            segments=view.segments and segments,
            baseline=baseline if _is_possible(baseline or ()) else None,
            outcome=outcome,
            shapes=[self._settings(settings) for settings in view.shapes],
            change=self._change(view.change, len(segments) == len(view.segments or ())),
        ).selecting(filter(_is_possible, selections))
        if view.raking and any(self._unseen(t.dimension, t.keys) for t in view.raking.targets):
            return _without_targets(view, set(self._schema.by_name))
        return view

    def _unseen(self, name: str, keys: Iterable[Key]) -> set[Key]:
        named = [key for key in keys if key is not None]
        if name in self._new_labels:
            return {key for key in named if key not in self._new_labels[name]}
        if (column := self._schema.by_name.get(name)) is None or not named:
            return set()
        if column.kind in ("text", "multi") or (column.kind == "number" and column.identifier):
            return set(absent_values(self._blank, column, named))
        rating = self._schema.derive(ratings).get(name)
        # The steps of a scale, and Yes and No, say nothing about anyone.
        steps = rating.scale.steps if rating else ()
        unknown = unknown_keys(column, [*named])
        return {key for key in unknown if key not in steps and key.casefold() not in _YES_OR_NO}

    def _keys(self, name: str, keys: Iterable[Key]) -> list[Key]:
        listed = list(keys)
        unseen, new_labels = self._unseen(name, listed), self._new_labels.get(name, {})
        return [new_labels.get(key, key) for key in listed if key not in unseen]

    def _condition(self, condition: Condition) -> Condition:
        return condition.but(keys=self._keys(condition.dimension, condition.keys))

    def _rule(self, rule: Rule) -> Rule:
        return tuple(map(self._condition, rule))

    def _scrubbed(self, text: str, rule: Rule) -> str:
        """A name that is made of its rule's labels, as "North + South" is, loses the unseen."""
        unseen = {key for c in rule for key in self._unseen(c.dimension, c.keys) if key}
        for label in sorted(unseen, key=lambda label: (-len(label), label)):
            text = text.replace(label, _OMISSION)
        return text

    def _custom(self, custom: CustomDimension) -> CustomDimension:
        new_labels: dict[Key, Key] = {custom.remainder: custom.remainder}
        cases = []
        for case in custom.cases:
            if _is_possible(rule := self._rule(case.rule)):
                label = new_labels.setdefault(case.label, self._scrubbed(case.label, case.rule))
                cases.append(case.but(label=label, rule=rule))
        self._new_labels[custom.name] = new_labels
        return custom.but(cases=cases)

    def _settings(self, settings: DimensionSettings) -> DimensionSettings:
        name = settings.dimension
        groups: list[Group] = []
        for group in settings.groups:
            if keys := self._keys(name, group.keys):
                label = self._scrubbed(group.label, (Condition(dimension=name, keys=group.keys),))
                groups.append(group.but(label=label, keys=keys))
        return settings.but(groups=groups, order=self._keys(name, settings.order))

    def _change(self, change: Change, has_all_segments: bool) -> Change:
        """Periods can be labels too, as a survey's waves are."""
        over = self._schema.by_name.get(change.over or "")
        if over and over.kind == "category":
            periods = {"after": change.after, "before": change.before}
            lost = self._unseen(over.name, periods.values()) - {YEAR_BEFORE, PERIOD_BEFORE}
            change = change.but(**{side: "" for side, key in periods.items() if key in lost})
        return change if has_all_segments else change.but(sides=None)
