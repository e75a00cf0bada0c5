"""Counts people, which are clusters or else rows and never weights, and tells too few."""

from collections.abc import Iterable, Sequence

import numpy as np

from dashboard.model.counts import Flags, Floats
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Count, Distinct, Rate, Rule
from dashboard.query.aggregate import margins
from dashboard.query.grouping import ALL_ROWS, Grouping
from dashboard.query.groupings import by_venn_parts
from dashboard.query.query import Query


class TooFew(UserError):
    def __init__(self, query: Query) -> None:
        super().__init__(f"This is not shown, since it would tell of {fewer_than(query)}.")


def fewer_than(query: Query) -> str:
    return f"fewer than {query.smallest_group} people"


def person_column(query: Query) -> str | None:
    """Name the column that says whose row it is. An author can't turn that off here."""
    return query.stored_schema.people or query.view.cluster or None


def counting_people(query: Query) -> Query:
    """Take off the weight, and any merges of people, who would count as one."""
    shapes = [shape for shape in query.view.shapes if shape.dimension != person_column(query)]
    return query.but(measure=None, shapes=shapes)


def head_counts(
    query: Query, groupings: Sequence[Grouping], by: Sequence[Grouping] = ()
) -> list[Floats]:
    """Give a table of people for each grouping, whose columns are the categories of `by` in turn.

    A cell that has rows counts as one person at least, even if its rows say nobody's.
    """
    unweighted, columns = counting_people(query), by or [ALL_ROWS]
    rows = [margin.sums.value for margin in margins(unweighted, Count(), groupings, columns)]
    if (name := person_column(query)) is None:
        return rows
    people = margins(unweighted, Distinct(column=name), groupings, columns)
    return [
        np.maximum(np.nan_to_num(margin.sums.value), cells > 0)
        for margin, cells in zip(people, rows, strict=True)
    ]


def together(query: Query, people: Floats) -> float:
    """Give the least that some cells hold in all. One person can have rows in each of them."""
    return float(people.max(initial=0) if person_column(query) else people.sum())


def is_small(query: Query, people: Floats) -> Flags:
    return (people > 0) & (people < query.smallest_group)


def populations(query: Query, with_outcome: bool = True) -> list[Query]:
    """Give the shown rows, and those of them that add to the view's figures, if they differ.

    Twenty people have a total of one person's bonus, if the others have none.
    """
    view, adding = query.view, list[Condition]()
    if view.measure:
        adding.append(Condition(dimension=view.measure.column, keys=("0", None), negated=True))
    outcome = view.outcome if with_outcome else None
    if outcome and not (isinstance(outcome, Rate) and None in outcome.condition.keys):
        adding += [
            Condition(dimension=name, keys=(None,), negated=True)
            for name in outcome.columns
            if query.schema.column(name).missing
        ]
    return [query, query.within(tuple(adding))] if adding else [query]


def has_too_few(queries: Iterable[Query]) -> bool:
    return any(is_small(query, head_counts(query, [ALL_ROWS])[0]).any() for query in queries)


def parts_are_large(
    queries: Iterable[Query], rules: Sequence[Rule], within: Grouping = ALL_ROWS
) -> bool:
    """Whether every part of the rules' Venn diagram is empty or large enough, the rest included.

    No sum or difference of their groups is then a small one.
    """
    for query in queries if rules else ():
        parts = by_venn_parts(query, rules)
        if is_small(query, head_counts(query, [parts], [within])[0]).any():
            return False
    return True
