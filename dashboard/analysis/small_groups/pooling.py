"""Merges small categories until each is large enough.

A merge hides two figures at least and leaves their sum, so no total gives either of them away.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, permutations

import numpy as np

from dashboard.analysis.counts import category_sizes
from dashboard.analysis.small_groups.people import (
    TooFew,
    fewer_than,
    head_counts,
    is_small,
    together,
)
from dashboard.model import edits
from dashboard.model.counts import Flags, Floats
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query

SMALLER = "smaller groups"
_MAX_NAMED = 3
_MAX_MERGED_IN_STEPS = 12
"""Up to so many categories are merged two at a time, which keeps more of them and takes longer."""

Populations = Callable[[Query], Sequence[Query]]
"""Gives the sets of a query's rows that figures are of. Each must have no small category."""


def pooled(
    query: Query, names: Sequence[str], populations: Populations, by: Sequence[Grouping] = ()
) -> Query:
    """Merge categories of each dimension, until none is small in any category of `by`."""
    _check_groups(query, names)
    while names:
        tables = [head_counts(rows, rows.groupings(names), by) for rows in populations(query)]
        totals = head_counts(query, query.groupings(names))
        unsettled = []
        for index, name in enumerate(names):
            is_risky = np.any([is_small(query, t[index]).any(axis=1) for t in tables], axis=0)
            if is_risky.any():
                unsettled.append(name)
                people = totals[index][:, 0]
                for members in _merges(query, query.dimension(name), is_risky, people):
                    query = _merged(query, name, members, people)
        names = unsettled
    return query


def _check_groups(query: Query, names: Sequence[str]) -> None:
    for column in map(query.schema.column, names):
        if column.kind in ("text", "multi"):
            raise UserError(
                f"This is not shown, since “{column.name}” is free text, and a text can be one "
                "person's."
            )


def _merges(
    query: Query, dimension: Dimension, is_risky: Flags, people: Floats
) -> Iterator[list[int]]:
    """Yield categories to merge. In an ordered dimension they are neighbours."""
    present = np.flatnonzero(people).tolist()
    if len(present) < 2:
        raise TooFew(query)
    if not dimension.ordinal:
        risky = [index for index in present if is_risky[index]]
        others = sorted(set(present) - set(risky), key=lambda index: (people[index], index))
        if len(present) <= _MAX_MERGED_IN_STEPS:
            risky = sorted(sorted(risky, key=people.__getitem__)[:2])
        yield risky if len(risky) > 1 else [*risky, others[0]]
        return
    runs = [[*run] for risky, run in groupby(present, is_risky.__getitem__) if risky]
    long_runs = [run for run in runs if len(run) > 1]
    if long_runs and len(present) > _MAX_MERGED_IN_STEPS:
        # From the last, so that the indices of the others stay as they are.
        yield from reversed(long_runs)
        return
    smallest = min((index for run in runs for index in run), key=people.__getitem__)
    place = present.index(smallest)
    neighbours = [present[i] for i in (place - 1, place + 1) if 0 <= i < len(present)]
    yield sorted([smallest, min(neighbours, key=people.__getitem__)])


def _merged(query: Query, name: str, members: Sequence[int], people: Floats) -> Query:
    """The label names only those that are large enough to be named."""
    categories = query.dimension(name).categories
    large = [categories[i].label for i in members if people[i] >= query.smallest_group]
    parts = [part for label in large for part in label.split(" + ")]
    named = [part for part in parts if part.lower() != SMALLER]
    has_unnamed = len(large) < len(members) or len(named) < len(parts)
    if len(named) > _MAX_NAMED:
        named = [f"{named[0]} to {named[-1]}" if query.dimension(name).ordinal else "Several"]
    label = " + ".join([*named, *[SMALLER] * has_unnamed]) if named else SMALLER.capitalize()
    taken = {category.label for i, category in enumerate(categories) if i not in members}
    keys = [key for index in members for key in categories[index].keys]
    merged = edits.merge(query.view, name, keys, free_name(label, taken))
    return query.but(shapes=merged.shapes)


def without_remainders(
    query: Query, names: Sequence[str], populations: Populations, by: Sequence[Grouping] = ()
) -> Query:
    """Merge further, where one dimension's categories lie inside another's.

    A division less its large teams would leave its small one, though that is pooled with others.
    That must hold in all rows, and in each category of `by`.
    """
    while True:
        pairs = (
            (rows, outer, inner)
            for rows in populations(query)
            for outer, inner in permutations(names, 2)
        )
        for rows, outer, inner in pairs:
            if members := _around_remainder(rows, rows.grouping(outer), rows.grouping(inner), by):
                people = head_counts(query, [query.grouping(inner)])[0][:, 0]
                query = _merged(query, inner, members, people)
                break
        else:
            return query


def _around_remainder(
    query: Query, outer: Grouping, inner: Grouping, by: Sequence[Grouping]
) -> list[int]:
    """Find two categories of `inner` whose merge hides such a remainder, if there is one."""
    [table] = head_counts(query, [outer], [inner])
    is_in_one = np.count_nonzero(table, axis=0) == 1
    if not is_in_one.any():
        return []
    crossed = head_counts(query, [part.crossed_with(outer) for part in by], [inner]) if by else []
    for row in np.vstack([table, *crossed]):
        inside, remainder = np.flatnonzero(row * is_in_one), row * ~is_in_one
        if len(inside) and 0 < together(query, remainder) < query.smallest_group:
            return sorted([int(min(inside, key=row.__getitem__)), int(remainder.argmax())])
    return []


def is_collapsed(before: Query, after: Query, name: str) -> bool:
    """Whether merging has left one category of several, which says nothing."""
    old, new = (np.count_nonzero(category_sizes(query, name)) for query in (before, after))
    return bool(old > 1 and new < 2)


def pooling_notes(before: Query, after: Query, names: Sequence[str] | None = None) -> list[str]:
    """Say in which of these dimensions, or else of all, categories were merged."""
    changed = [
        f"“{after.schema.title(settings.dimension)}”"
        for settings in after.view.shapes
        if settings != before.view.settings_of(settings.dimension)
        if names is None or settings.dimension in names
    ]
    if not changed:
        return []
    return [
        f"Categories of {listed(changed)} are merged, so that no figure is of {fewer_than(after)}."
    ]
