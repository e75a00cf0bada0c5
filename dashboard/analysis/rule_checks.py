"""What a dataset's rules come to in its data, for the owner to check."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dashboard.model.errors import suggestion
from dashboard.model.phrases import counted, listed
from dashboard.model.reconcile import unknown_keys
from dashboard.model.restriction import EVERY_ROW, OWN_ADDRESS, Grant, Restriction, condition_of
from dashboard.model.rights import EVERYONE, GROUP, Rights, Sharing, typed_user
from dashboard.model.schema import Column
from dashboard.query.clusters.people import people_column
from dashboard.query.query import Query
from dashboard.query.searching import absent_values
from dashboard.query.slices.rows import count_granted, count_ungranted
from dashboard.store.slicing import why_closed

MAX_COUNTED = 300
_MAX_NAMED = 5
WHAT_IS_NOT_STOPPED = (
    "This doesn't make the data anonymous. A reader can still compare two filters, two tiles or "
    "two months, and work out the difference. And if a whole group gave one answer, that is known "
    "of each of them."
)


class GrantedRows(NamedTuple):
    who: str
    phrase: str
    rows: int
    """With a column of addresses, those of all readers together."""


def granted(whole: Query, restriction: Restriction) -> list[GrantedRows]:
    """Count the rows that each `who` gets, for the first MAX_COUNTED of them."""
    grants = list(restriction.grants.items())[:MAX_COUNTED]
    if why_closed(restriction, whole.stored_schema):
        return [GrantedRows(who, _phrase(grant), 0) for who, grant in grants]
    counts = count_granted(whole, [grant for _, grant in grants])
    return [
        GrantedRows(who, _phrase(grant), rows)
        for (who, grant), rows in zip(grants, counts, strict=True)
    ]


def _phrase(grant: Grant) -> str:
    def value_phrase(value: str) -> str:
        return "their own address" if value == OWN_ADDRESS else value

    conditions = (
        f"{name} is {listed([*map(value_phrase, values)], 'or', _MAX_NAMED)}"
        for name, values in grant.values
    )
    return " and ".join(conditions) or "Every row"


def warnings(whole: Query, restriction: Restriction, sharing: Sharing) -> list[str]:
    if cause := why_closed(restriction, whole.stored_schema):
        return [f"{cause} Nobody but the owner sees a row."]
    if restriction.rows is None:
        return []
    unseen = count_ungranted(whole, restriction.grants.values())
    sentences = list(_unmatched(whole, restriction))
    odd = [who for who in restriction.grants if not re.search(f"@|^{GROUP}|^{EVERYONE}$", who)]
    if odd and "@" in sharing.owner:
        quoted = listed([f"“{who}”" for who in odd], "or", _MAX_NAMED)
        sentences.append(f"Nobody may sign in as {quoted}. Name an address, @domain or group:NAME.")
    if unseen:
        total = counted(whole.schema.rows, "row")
        sentences.append(f"Nobody but the owner sees {unseen:,} of the {total}.")
    return sentences


def _unmatched(whole: Query, restriction: Restriction) -> Iterator[str]:
    values: dict[str, list[str]] = {}
    for rule in restriction.rows or ():
        if rule.value not in (EVERY_ROW, OWN_ADDRESS):
            values.setdefault(rule.column, []).append(rule.value)
    for name, named in values.items():
        column = whole.schema.column(name)
        if lost := _absent(whole, column, list(dict.fromkeys(named))):
            quoted = listed([f"“{value}”" for value in lost], "or", _MAX_NAMED)
            yield f"No row has {quoted} for “{name}”.{suggestion(lost[0], column.labels)}"


def _absent(whole: Query, column: Column, values: list[str]) -> list[str]:
    keys = {value: condition_of(column, [value]).keys for value in values}
    named = [key for value_keys in keys.values() for key in value_keys if key]
    if column.kind in ("category", "date"):
        absent = set(unknown_keys(column, [*named]))
    else:
        absent = set(absent_values(whole, column, named))
    return [value for value in values if not keys[value] or value in absent]


def not_let_in(restriction: Restriction, sharing: Sharing) -> list[str]:
    """List those who have a rule, and with whom the dataset may not be shared.

    A person may also be let in through a group, which isn't known until they sign in.
    """
    return [who for who in restriction.grants if not Rights(user=typed_user([who])).sees(sharing)]


def what_a_limit_does(whole: Query) -> str:
    """Say what a smallest group is counted in, which the owner must agree with."""
    column = people_column(whole)
    unit = f"different values of “{column.name}”" if column else "rows"
    return (
        f"Others get only the boards, with their authors' filters. People are counted as {unit}. "
        "If that is wrong, import the data with the column that says whose row it is (--cluster)."
    )
