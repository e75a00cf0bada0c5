"""Builds the groupings that are no dimension of the view: by rules, by day, or by stored code."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dashboard.model.counts import Flags, Ints
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.schema import Column
from dashboard.model.view import Rule
from dashboard.query.grouping import Grouping, RuleGrouping
from dashboard.query.query import Query
from dashboard.query.sql import Sql, all_of, bound


def by_rules(query: Query, rules: Sequence[Rule]) -> RuleGrouping:
    """Make a group for each rule. It takes a scan to find out how they overlap."""
    pattern = _pattern([query.compiler.rule(rule) for rule in rules])
    [patterns] = query.engine.cached(query.compiler.select([Sql.of("DISTINCT {}", pattern)]))
    groups = tuple((index,) for index in range(len(rules)))
    return RuleGrouping(pattern, tuple(sorted(patterns.tolist())) or (0,), groups)


def by_venn_parts(query: Query, rules: Sequence[Rule]) -> Grouping:
    """Make a group for each combination of the rules that some row meets, "none" included."""
    overlapping = by_rules(query, rules)
    patterns = list(overlapping.patterns)
    part_of_pattern = np.zeros(max(patterns) + 1, np.int64)
    part_of_pattern[patterns] = range(len(patterns))
    return Grouping.of_codes("", overlapping.sql, len(part_of_pattern)).regrouped(part_of_pattern)


def by_two_rules(query: Query, first: Rule | None, second: Rule | None) -> RuleGrouping:
    """Make three groups: the first, the second, and both. None is whatever the other leaves."""

    def predicate(rule: Rule | None, other: Rule | None) -> Sql:
        if rule:
            return query.compiler.rule(rule)
        return Sql.of("NOT {}", query.compiler.rule(other or ()))

    pattern = _pattern([predicate(first, second), predicate(second, first)])
    return RuleGrouping(pattern, patterns=(0, 1, 2, 3), groups=((0,), (1,), (0, 1)))


def by_label(column: Column) -> Grouping:
    """Make a group for each label as the data has it, before any merge, and one for Missing."""
    return Grouping.of_codes(column.name, Sql(column.field), len(column.labels) + 1)


def by_day(query: Query, column: Column, first: int, last: int) -> Grouping:
    """Make a group for each day from the number `first` to `last`, and one for no date."""
    day = query.engine.dialect.periods["day"].format(column.field)
    day_count = last - first + 1
    # A date that stands for "never" is as good as none.
    code = f"CASE WHEN ({day}) <= {last} THEN ({day}) - ({first}) ELSE {day_count} END"
    return Grouping.of_codes(column.name, Sql(code), day_count + 1)


def by_year_and_month(year: Column, part: Column, months: Mapping[int, int]) -> Grouping:
    """Make a group for each month of the years, and one for no year.

    `months` gives the month, from 0, that each code or value of `part` starts with.
    """
    first, last = int(year.quantiles[0]), int(year.quantiles[-1])
    month_count = 12 * (last - first + 1)
    cases = " ".join(f"WHEN {code:d} THEN {month:d}" for code, month in months.items())
    code = f"CAST({year.field} - {first} AS INTEGER) * 12 + CASE {part.field} {cases} END"
    return Grouping.of_codes(year.name, Sql(f"coalesce({code}, {month_count})"), month_count + 1)


def merged_in_sql(
    query: Query, grouping: Grouping, new_index: Ints, dimension: Dimension
) -> Grouping:
    """Merge categories before they are counted, so that a joint table has fewer cells."""
    sql = category_sql(query, grouping.regrouped(new_index))
    codes = np.arange(len(dimension.categories))
    return replace(grouping, dimension=dimension, sql=sql, category_of_code=codes, is_default=False)


def category_sql(query: Query, grouping: Grouping) -> Sql:
    """The index of a row's category, where the grouping's own SQL gives its code."""
    if np.array_equal(grouping.category_of_code, np.arange(grouping.code_count)):
        return grouping.sql
    lookup = bound(tuple(grouping.category_of_code.tolist()))
    return Sql.of(query.engine.dialect.item, lookup, Sql.of("({}) + 1", grouping.sql))


def _pattern(predicates: Sequence[Sql]) -> Sql:
    bits = [
        Sql.of(f"CASE WHEN {{}} THEN {2**index} ELSE 0 END", predicate)
        for index, predicate in enumerate(predicates)
    ]
    return Sql.of("({})", Sql.joined(" + ", bits))


def by_membership(conditions: Sequence[tuple[Grouping, Flags]]) -> Grouping:
    """Give the code 1 to the rows that are in one of the chosen categories of every grouping."""
    tests = []
    for grouping, chosen in conditions:
        codes = np.flatnonzero(np.take(chosen, grouping.category_of_code))
        listed = ", ".join(str(code) for code in codes) or "NULL"
        tests.append(Sql.of(f"({{}}) IN ({listed})", grouping.sql))
    return Grouping.of_codes("", Sql.of("CASE WHEN {} THEN 1 ELSE 0 END", all_of(tests)), 2)
