"""The filters of a reader under a smallest group: the author's, by categories that are large."""

import numpy as np

from dashboard.analysis.small_groups.people import (
    has_too_few,
    head_counts,
    is_small,
    populations,
    together,
)
from dashboard.analysis.small_groups.pooling import pooled, without_remainders
from dashboard.model.counts import Flags
from dashboard.model.errors import if_it_applies
from dashboard.model.view import Condition, View
from dashboard.query.query import Query

NOT_OFFERED = "This board takes only its own filters, so another in the link is left out."


def offered_view(opening: Query) -> View:
    """Give a board's view with the dropdowns that a reader gets, their small categories merged.

    "All but the team of three" can then not be chosen, and set against all.
    """
    view = opening.view
    names = [
        n for n in view.slicers or () if opening.schema.column(n).kind not in ("text", "multi")
    ]
    locked = opening.but(filters=[c for c in view.filters if c.dimension not in names])
    if not has_too_few([locked]):
        with if_it_applies():
            merged = pooled(locked, names, lambda rows: [rows])
            merged = without_remainders(merged, names, lambda rows: [rows])
            return view.but(slicers=names, shapes=merged.view.shapes)
    return view.but(slicers=())


def authors_filters(asked: View, offered: Query) -> tuple[View, list[str]]:
    """Keep a link's filters as far as the dropdowns can set them. The author's others stay on."""
    board = offered.view

    def can_be_chosen(condition: Condition) -> bool:
        if condition.dimension not in (board.slicers or ()):
            return False
        return condition in board.filters or offered.dimension(condition.dimension).can_tell(
            condition
        )

    locked = [c for c in board.filters if c.dimension not in (board.slicers or ())]
    filters = (*locked, *filter(can_be_chosen, asked.filters))
    is_whole = set(asked.filters) <= set(filters) and set(asked.without) <= set(board.without)
    return board.but(filters=filters), [] if is_whole else [NOT_OFFERED]


def hidden_counts(query: Query, name: str) -> Flags:
    """Flag the categories whose counts a dropdown leaves out: the small, and enough others."""
    hidden = np.zeros(len(query.dimension(name).categories), bool)
    for rows in populations(query, with_outcome=False):
        people = head_counts(rows, [rows.grouping(name)])[0][:, 0]
        hidden |= is_small(query, people)
        by_size = [index for index in np.argsort(people, kind="stable") if people[index]]
        for index in by_size if hidden.any() else ():
            is_enough = together(query, people[hidden]) >= query.smallest_group
            if np.count_nonzero(people[hidden]) > 1 and is_enough:
                break
            hidden[index] = True
    return hidden
