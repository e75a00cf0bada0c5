"""Edits of which rows are shown."""

from collections.abc import Sequence

from dashboard.model.view import (
    Condition,
    Key,
    Rule,
    View,
)


def narrow(view: View, condition: Condition) -> View:
    """Keep only those of the shown rows that meet `condition`, in one filter if possible."""
    old = next((c for c in reversed(view.filters) if c.dimension == condition.dimension), None)
    if old is None:
        return view.but(filters=(*view.filters, condition))
    had, new = set(old.keys), set(condition.keys)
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


def restore(view: View, dimension: str, keys: Sequence[Key]) -> View:
    """Bring back categories that were excluded."""
    filters = (
        c.but(keys=tuple(key for key in c.keys if key not in keys))
        if c.dimension == dimension and c.negated
        else c
        for c in view.filters
    )
    return view.but(filters=tuple(c for c in filters if c.keys or not c.negated))


def clear_filters(view: View) -> View:
    return view.but(filters=(), without=())
