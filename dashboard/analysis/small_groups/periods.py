"""Leaves the rows of small periods out of a trend, and of all that is worked out from it."""

import numpy as np

from dashboard.analysis.compare.change.timeline import Timeline, timeline_of
from dashboard.analysis.compare.change.trend import over_all_dates, time_name
from dashboard.analysis.small_groups.people import (
    TooFew,
    head_counts,
    is_small,
    populations,
    together,
)
from dashboard.model.counts import Flags
from dashboard.model.view import Condition, Rule
from dashboard.query.query import Query


def without_small_periods(query: Query) -> tuple[Query, Timeline | None]:
    """Where those are few in all, the earliest other period goes too, or the total would tell."""
    if (name := time_name(query)) is None:
        return query, None
    timeline = timeline_of(query, name, query.view.change.unit)
    query = query.but(change=query.view.change.but(unit=timeline.unit))
    # All dates say what is usual, and give the period before a chosen one.
    sets = [*populations(query), *populations(over_all_dates(query, timeline))]
    counts = [head_counts(rows, [timeline.grouping])[0][:, 0] for rows in sets]
    # The rows without a date come last, if the timeline has a place for any.
    counts = [np.append(people, 0)[: len(timeline.steps) + 1] for people in counts]
    hidden = np.any([is_small(query, people) for people in counts], axis=0)
    for people in counts:
        while 0 < together(query, people[hidden]) < query.smallest_group:
            if not len(others := np.flatnonzero(people * ~hidden)):
                raise TooFew(query)
            hidden[others[0]] = True
    if not (counts[0] * ~hidden)[:-1].any() and counts[0][:-1].any():
        raise TooFew(query)
    return query.but(without=(*query.view.without, *_rules(timeline, hidden))), timeline


def _rules(timeline: Timeline, hidden: Flags) -> list[Rule]:
    """Name the hidden periods in as few rules as may be, since there can be hundreds of days."""
    rules = [
        step.rule for step, is_hidden in zip(timeline.steps, hidden, strict=False) if is_hidden
    ]
    name = timeline.column.name
    keys = [key for rule in rules if len(rule) == 1 for key in rule[0].keys]
    rules = [rule for rule in rules if len(rule) > 1]
    if keys:
        rules.append((Condition(dimension=name, keys=tuple(keys)),))
    if hidden[-1]:
        columns = timeline.dating.columns if timeline.dating else [timeline.column]
        rules += [(Condition(dimension=column.name, keys=(None,)),) for column in columns]
    return rules
