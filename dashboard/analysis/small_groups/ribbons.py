"""Leaves out the ribbons of small groups, and enough others that no bar gives one away."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from dashboard.analysis.counts import crosstab
from dashboard.analysis.explore.scene import Scene, scene_of
from dashboard.analysis.small_groups.people import (
    counting_people,
    head_counts,
    is_small,
    person_column,
    populations,
    together,
)
from dashboard.analysis.small_groups.pooling import pooled, without_remainders
from dashboard.model.counts import Flags, Floats
from dashboard.model.crosstab import Crosstab
from dashboard.model.view import Distinct
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query

_MAX_HIDDEN_SHARE = 0.5
"""Where more of the ribbons between two axes would go, their categories are merged instead."""
_MAX_PATHS = 4000


def guarded_scene(query: Query) -> Scene:
    """Give the scene as it is if no path is small, and else one of plain pairs of axes."""
    query = query.but(statistic=None, selection=())
    rows = partial(populations, with_outcome=query.view.look.labels == "outcome")
    query = without_remainders(pooled(query, query.view.shown, rows), query.view.shown, rows)
    if len(query.view.shown) < 2 or _paths_are_large(query):
        return scene_of(query)
    view = query.view
    look = view.look.but(style="bundled", boxes="plain", spacing="even")
    if look.labels == "outcome" and set(view.outcome_columns) & set(view.axes):
        # A category's rate, times its size, is the ribbon to that outcome.
        look = look.but(labels="count")
    query = query.but(colour=None, look=look)
    while True:
        scene = scene_of(query)
        hidden = {pair: _hidden_cells(scene, *pair) for pair in pairwise(view.axes)}
        stuck = [pair for pair, cells in hidden.items() if cells is None]
        if not stuck:
            break
        fewer, more = sorted(stuck[0], key=lambda name: len(scene.dimensions[name].categories))
        query = pooled(query, [more], rows, by=[query.grouping(fewer)])
        query = without_remainders(query, view.axes, rows)
    tables = [scene.holding(axis).over([axis]) for axis in view.axes]
    for pair, cells in hidden.items():
        assert cells is not None
        table = scene.holding(*pair).over(pair)
        tables.append(_without(table, cells))
    is_gappy = any(cells is not None and cells.any() for cells in hidden.values())
    return replace(scene, tables=tuple(tables), has_hidden_ribbons=is_gappy)


def _without(table: Crosstab, is_hidden: Flags) -> Crosstab:
    return table.where(~is_hidden[table.codes[:, 0], table.codes[:, 1]])


def _paths_are_large(query: Query) -> bool:
    """Whether each combination of all the shown dimensions is, so that any style is safe."""
    for rows in populations(query, with_outcome=False):
        unweighted, groupings = rows.but(measure=None), rows.groupings(rows.view.shown)
        paths = crosstab(unweighted, rows.view.shown, limit=_MAX_PATHS)
        if len(paths.rows) > _MAX_PATHS or is_small(rows, paths.rows).any():
            return False
        if name := person_column(rows):
            if np.prod([grouping.code_count for grouping in groupings], dtype=float) > _MAX_PATHS:
                return False
            cells = aggregate(counting_people(rows), Distinct(column=name), groupings)
            if not (cells.sums.value[cells.rows > 0] >= rows.smallest_group).all():
                return False
    return True


def _hidden_cells(scene: Scene, first: str, second: str) -> Flags | None:
    """Choose the ribbons to hide between two axes. None if that can't protect the small ones."""
    query = scene.query
    sets = populations(query, with_outcome=False)
    groupings = query.groupings([first, second], scene.regroupings)
    tables = [head_counts(rows, groupings[:1], groupings[1:])[0] for rows in sets]
    small = np.any([is_small(query, table) for table in tables], axis=0)
    hidden = with_complements(query, tables[-1], small)
    if hidden is None or hidden.sum() > _MAX_HIDDEN_SHARE * np.count_nonzero(tables[-1]):
        return None
    return hidden


def with_complements(query: Query, people: Floats, small: Flags) -> Flags | None:
    """Hide further cells, until each row and column hides none, or two that are large together.

    A cell that is alone in its row or column equals that total, so hiding it would hide nothing.
    """
    is_filled = people > 0
    can_hide = is_filled & (is_filled.sum(0, keepdims=True) > 1) & (is_filled.sum(1)[:, None] > 1)
    hidden, is_settled = small & is_filled, False
    while not is_settled:
        is_settled = True
        for table, flags, candidates in (
            (people, hidden, can_hide),
            (people.T, hidden.T, can_hide.T),
        ):
            for line, is_hidden, is_candidate in zip(table, flags, candidates, strict=True):
                is_enough = together(query, line[is_hidden]) >= query.smallest_group
                if not is_hidden.any() or (is_hidden.sum() > 1 and is_enough):
                    continue
                if not len(others := np.flatnonzero(is_candidate & ~is_hidden)):
                    return None
                is_hidden[others[line[others].argmin()]] = True
                is_settled = False
    return hidden
