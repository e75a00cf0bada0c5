"""The rows that a restriction's rules give, in SQL."""

import re
from collections.abc import Iterable, Sequence

from dashboard.model.restriction import OWN_ADDRESS, Audience, Grant, condition_of
from dashboard.model.schema import Column
from dashboard.query.compiler import Compiler
from dashboard.query.query import Query
from dashboard.query.sql import Sql, all_of, among, any_of, bound

_COUNTS_IN_A_SCAN = 50
_BETWEEN_ADDRESSES = r"[\s,;<>]+"


def audience_rows(compiler: Compiler, audience: Audience) -> Sql:
    return any_of(_granted_rows(compiler, grant, audience.address) for grant in audience.grants)


def count_granted(whole: Query, grants: Sequence[Grant]) -> list[int]:
    counts = []
    for start in range(0, len(grants), _COUNTS_IN_A_SCAN):
        batch = grants[start : start + _COUNTS_IN_A_SCAN]
        counts += _count(whole, [_granted_rows(whole.compiler, grant, None) for grant in batch])
    return counts


def count_ungranted(whole: Query, grants: Iterable[Grant]) -> int:
    granted = any_of(_granted_rows(whole.compiler, grant, None) for grant in dict.fromkeys(grants))
    return _count(whole, [Sql.of("NOT {}", granted)])[0]


def _count(whole: Query, predicates: Sequence[Sql]) -> list[int]:
    fields = [Sql.of(f"count(*) FILTER (WHERE {{}}) AS f{i}", p) for i, p in enumerate(predicates)]
    return [int(column[0]) for column in whole.engine.cached(whole.compiler.select(fields))]


def _granted_rows(compiler: Compiler, grant: Grant, address: str | None) -> Sql:
    """Without an `address`, a column of addresses gives the rows that name anyone."""
    conditions = []
    for name, values in grant.values:
        column = compiler.schema.column(name)
        listed = condition_of(column, (value for value in values if value != OWN_ADDRESS))
        ways = [compiler.rule((listed,))]
        if OWN_ADDRESS in values:
            ways.append(_naming(column, address))
        conditions.append(any_of(ways))
    return all_of(conditions)


def _naming(column: Column, address: str | None) -> Sql:
    """A cell can hold several addresses, in any case, and as "Name <address>"."""
    if column.kind == "category":
        codes = [code for code, label in enumerate(column.labels) if _names(label, address)]
        return among(Sql(column.field), codes)
    if column.kind not in ("text", "multi"):
        return Sql("false")
    if address is None:
        return Sql(f"{column.field} IS NOT NULL")
    cell = f"lower({column.field})"
    parts = f"string_split_regex({cell}, '{_BETWEEN_ADDRESSES}')"
    among_parts = f"contains({cell}, {{}}) AND contains({{}}, '@') AND list_contains({parts}, {{}})"
    return Sql.of(f"coalesce({cell} = {{}} OR ({among_parts}), false)", *[bound(address)] * 4)


def _names(cell: str, address: str | None) -> bool:
    """A name without an @ must be the whole cell, or "ann" would get the rows of "Ann Lee"."""
    if address is None or cell.lower() == address:
        return True
    return "@" in address and address in re.split(_BETWEEN_ADDRESSES, cell.lower())
