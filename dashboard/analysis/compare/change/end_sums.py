"""Each category's sums before, after, and in the rows that are in both."""

from collections.abc import Sequence

import numpy as np

from dashboard.analysis.compare.change.pairs import Pair
from dashboard.model.counts import Floats
from dashboard.model.sums import Sums
from dashboard.query.bit_margins import bit_margins
from dashboard.query.compiler import Grouping
from dashboard.query.crossing import ONE, Job, Split, crossed
from dashboard.query.outcomes import Outcomes
from dashboard.query.sql import Sql

Ends = tuple[Sums, Sums, Sums]


def of_dimensions(outcomes: Outcomes, pair: Pair, coded: Sequence[Grouping]) -> list[Ends]:
    """Those of all rows, and then those of each dimension's codes."""
    query, hit = outcomes.query, _terms(outcomes)[2]
    group = Sql.of("{} + 4 * ({})", _side(outcomes, pair), hit)
    counts_rows = outcomes.rate or hit == ONE

    def count() -> tuple[Floats, ...]:
        return tuple(bit_margins(query, coded, group, 8) or ())

    key = (
        "ends",
        query.compiler.select([group, query.compiler.size or ONE, *(c.sql for c in coded)]),
    )
    if counts_rows and (tables := query.engine.memoize(key, count)):
        tables = (tables[0].sum(axis=0, keepdims=True), *tables)
        halves = ((table[:, :4] + table[:, 4:], table[:, 4:]) for table in tables)
        return [_ends(outcomes, np.array([rows, rows, hits, hits])) for rows, hits in halves]
    return of_codes(
        outcomes, pair, [(Sql("0"), 1), *((c.sql, len(c.category_of_code)) for c in coded)]
    )


def of_codes(outcomes: Outcomes, pair: Pair, codes: Sequence[tuple[Sql, int]]) -> list[Ends]:
    jobs = [Job(code, width, _terms(outcomes)) for code, width in codes]
    found = crossed(outcomes.query, jobs, [Split(_side(outcomes, pair), (0, 1, 2, 3))])
    return [_ends(outcomes, found[job]) for job in jobs]


def _side(outcomes: Outcomes, pair: Pair) -> Sql:
    compiler, (a, b) = outcomes.query.compiler, (end.rule for end in pair.ends)
    tests = [
        compiler.rule(own) if own else Sql.of("NOT {}", compiler.rule(other or ()))
        for own, other in ((a, b), (b, a))
    ]
    return Sql.of("CASE WHEN {} THEN 1 ELSE 0 END + CASE WHEN {} THEN 2 ELSE 0 END", *tests)


def _terms(outcomes: Outcomes) -> tuple[Sql, ...]:
    counts = outcomes.query.view.outcome is None
    return (*outcomes.terms[:2], ONE, ONE) if counts else tuple(outcomes.terms)


def _ends(outcomes: Outcomes, by_side: Floats) -> Ends:
    effect = outcomes.design_effect if outcomes.query.view.outcome else 1

    def sums(parts: Floats) -> Sums:
        return Sums(
            parts * np.array([[1], [effect], [1], [1]]),
            "rate" if outcomes.rate else "mean",
            outcomes.centre,
        )

    both = by_side[..., 3]
    return sums(by_side[..., 1] + both), sums(by_side[..., 2] + both), sums(both)
