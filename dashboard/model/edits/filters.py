"""Edits of which rows are shown."""

from collections.abc import Sequence

from dashboard.model.view import (
    Condition,
    Key,
    Rule,
    View,
)


def condition_on(rule: Rule, dimension: str) -> Condition | None:
    """The condition that a dropdown of `dimension` shows and edits: the newest on it."""
    return next((c for c in reversed(rule) if c.dimension == dimension), None)


def with_condition(rule: Rule, new: Condition) -> Rule:
    """`new` in the place of its dropdown's condition. Without keys, it is no condition."""
    old = condition_on(rule, new.dimension)
    changed = [new if c is old else c for c in rule] if old else [*rule, new]
    return tuple(c for c in changed if c.keys or c is not new)


def tick(condition: Condition, ticked: Sequence[Key], unticked: Sequence[Key]) -> Condition:
    gone = set(unticked)
    keys = (key for key in (*condition.keys, *ticked) if key not in gone)
    return condition.but(keys=tuple(dict.fromkeys(keys)))


def narrow(view: View, condition: Condition) -> View:
    """Keep only those of the shown rows that meet `condition`, in one filter if possible."""
    old = condition_on(view.filters, condition.dimension)
    if old is None:
        return view.but(filters=(*view.filters, condition))
    had = set(old.keys)
    new = set(condition.keys)
    if old.negated and condition.negated:
        joined = old.but(keys=tuple(dict.fromkeys((*old.keys, *condition.keys))))
    elif not old.negated and new <= had and not (condition.negated and new == had):
        joined = old.but(keys=tuple(k for k in old.keys if (k in new) != condition.negated))
    else:
        return view.but(filters=tuple(dict.fromkeys((*view.filters, condition))))
    return view.but(filters=tuple(joined if c is old else c for c in view.filters))


def remove_filter(view: View, rule: Rule) -> View:
    """Remove a filter (a rule of one condition) or bring back an excluded ribbon."""
    return view.but(
        filters=tuple(c for c in view.filters if (c,) != rule),
        without=tuple(other for other in view.without if other != rule),
    )


def without_category(view: View, dimension: str, key: Key) -> View:
    """Take a category that no longer exists out of the filters. One that is left empty goes."""

    def strip(rule: Rule) -> Rule:
        return tuple(tick(c, [], [key]) if c.dimension == dimension else c for c in rule)

    def is_emptied(condition: Condition) -> bool:
        return condition.dimension == dimension and not condition.keys

    excluded = []
    for rule in map(strip, view.without):
        # No row is in one of no categories, so such a rule excludes nothing.
        if not any(is_emptied(c) and not c.negated for c in rule):
            excluded.append(tuple(c for c in rule if not is_emptied(c)))
    return view.but(
        filters=tuple(c for c in strip(view.filters) if not is_emptied(c)),
        without=tuple(filter(None, excluded)),
    )


def clear_filters(view: View) -> View:
    return view.but(filters=(), without=())
