"""What a dataset's owner keeps from everyone else: rows, columns, and small groups."""

from collections.abc import Collection, Iterable, Sequence
from typing import Self

from pydantic import Field

from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.dimension import MISSING
from dashboard.model.dimensions.periods import dates_of
from dashboard.model.edits.carrying import definitions, inputs_of, needed_definitions
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.lazy import cached_property
from dashboard.model.rights import User
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Condition, CustomDimension, Key, Raking, Rollup, View

EVERY_ROW = "*"
OWN_ADDRESS = "(own address)"
"""The value for a column of addresses: each user gets the rows that name them."""
MAX_RULES = 10_000
MAX_SMALLEST_GROUP = 1000


class RowRule(Frozen):
    who: str
    """An address, `@domain`, `group:NAME` or `everyone`."""
    column: str
    """If it is empty, the value is EVERY_ROW, whatever other rules this `who` has."""
    value: str


class Grant(Frozen):
    """The rows that one `who` gets: those that have one of the values in each of the columns."""

    values: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Pairs of a column and its values. Without any, it is every row."""


class Audience(Frozen):
    """The users who see the same rows: those that any of these grants gives."""

    grants: tuple[Grant, ...]
    address: str = ""
    """The user's, if a grant goes by it."""


class Restriction(Frozen):
    rows: tuple[RowRule, ...] | None = Field(default=None, max_length=MAX_RULES)
    """None gives everyone every row. An empty list gives nobody any."""
    hidden: tuple[str, ...] = ()
    let_through: tuple[str, ...] = ()
    """Formulas and the owner's dimensions that others get, though a hidden column is in them."""
    composed: tuple[CustomDimension, ...] = ()
    rollups: tuple[Rollup, ...] = ()
    """These two define the dimensions that are let through, as the owner had them then."""
    smallest_group: int = Field(default=0, ge=0, le=MAX_SMALLEST_GROUP)

    @property
    def is_in_force(self) -> bool:
        return self.rows is not None or bool(self.hidden or self.smallest_group)

    @cached_property
    def grants(self) -> dict[str, Grant]:
        """What each `who` gets."""
        values: dict[str, dict[str, set[str]]] = {}
        for rule in self.rows or ():
            values.setdefault(rule.who, {}).setdefault(rule.column, set()).add(rule.value)
        grants = {}
        for who, by_column in values.items():
            limiting = sorted(name for name, named in by_column.items() if EVERY_ROW not in named)
            limiting = [] if "" in by_column else limiting
            grants[who] = Grant(values=tuple((n, tuple(sorted(by_column[n]))) for n in limiting))
        return grants

    def audience_of(self, user: User | None) -> Audience | None:
        """Unite the grants of all that a user is. None if there is no rule for them."""
        if user is None:
            return None
        if self.rows is None:
            return Audience(grants=(Grant(),))
        grants = {grant for who, grant in self.grants.items() if user.is_among([who])}
        if Grant() in grants:
            return Audience(grants=(Grant(),))
        if not grants:
            return None
        by_address = any(OWN_ADDRESS in values for g in grants for _, values in g.values)
        in_order = sorted(grants, key=lambda grant: grant.values)
        return Audience(grants=tuple(in_order), address=user.name.lower() if by_address else "")

    def lacking_columns(self, schema: Schema) -> list[str]:
        """List the columns that it names and the data lacks. They may be back under other names."""
        named = [*(rule.column for rule in self.rows or ()), *self.hidden]
        return [name for name in dict.fromkeys(named) if name and name not in schema.by_name]

    def hidden_columns(self, schema: Schema) -> set[str]:
        """Name the hidden columns, with all that would give one away."""
        hidden = _with_relatives(self.hidden, schema)
        formulas = (c.name for c in schema.columns if hidden.intersection(c.made_from))
        return hidden | {name for name in formulas if name not in self.let_through}

    def made_from_hidden(self, schema: Schema, views: Iterable[View]) -> list[str]:
        """List the formulas, and the dimensions of these views, that could be let through."""
        hidden = _with_relatives(self.hidden, schema)
        made = [c.name for c in schema.columns if hidden & {*c.made_from} and c.name not in hidden]
        hidden |= set(made) - set(self.let_through)
        for view in (self._defining, *views):
            for name in definitions(view):
                parts = needed_definitions(view, [name]).values()
                if any(hidden.intersection(inputs_of(part)) for part in parts):
                    made.append(name)
        return list(dict.fromkeys(made))

    @property
    def _defining(self) -> View:
        return View(dataset="", composed=self.composed, rollups=self.rollups)

    def letting_through(self, name: str, source: View | None) -> Self:
        """`source` is the view that defines it, unless it is a formula."""
        defined = definitions(self._defining) | (
            needed_definitions(source, [name]) if source else {}
        )
        return self.but(
            let_through=tuple(dict.fromkeys([*self.let_through, name])),
            composed=[part for part in defined.values() if isinstance(part, CustomDimension)],
            rollups=[part for part in defined.values() if isinstance(part, Rollup)],
        )

    def holding_back(self, name: str) -> Self:
        others = [other for other in self.let_through if other != name]
        needed = needed_definitions(self._defining, others)
        return self.but(
            let_through=others,
            composed=[custom for custom in self.composed if custom.name in needed],
            rollups=[rollup for rollup in self.rollups if rollup.name in needed],
        )

    def adding(self, rules: Iterable[RowRule]) -> Self:
        return self.but(rows=checked_rules([*(self.rows or ()), *rules]))

    def without_rules_for(self, names: Collection[str]) -> Self:
        """Taking the last rule away leaves nobody a row, and not everybody all of them."""
        return self.but(rows=self.rows and [rule for rule in self.rows if rule.who not in names])

    def replacing_theirs(self, rules: Sequence[RowRule]) -> Self:
        """A manager who has moved from North to South must not end up with both."""
        return self.without_rules_for({rule.who for rule in rules}).adding(rules)


class SlicePlan(Frozen):
    """All that a slice follows from, beside the whole table."""

    audience: Audience
    restriction: Restriction
    """Without its rules for rows, so that a change for one audience leaves the others' slices."""
    weighted: tuple[View, ...] = ()
    """The owner's views that have targets. Raking a slice would give other weights."""

    @property
    def has_every_row(self) -> bool:
        return self.audience.grants == (Grant(),)

    def weight_names(self, taken: set[str]) -> dict[Raking, str]:
        """Name the column that has each of these weights in the slice."""
        names: dict[Raking, str] = {}
        for raking in (view.raking for view in self.weighted):
            if raking and raking not in names:
                names[raking] = free_name(raking.name, {*taken, *names.values()})
        return names


def _with_relatives(names: Iterable[str], schema: Schema) -> set[str]:
    """A multi-select, its options and the columns that it was gathered from all say the same."""

    def stems(column: Column) -> set[str]:
        return {column.field.partition("_")[0], *column.gathered_from}

    hidden = {
        stem for name in names if name in schema.by_name for stem in stems(schema.column(name))
    }
    for column in schema.columns:
        if hidden & stems(column):
            hidden |= stems(column)
    return {column.name for column in schema.columns if hidden & stems(column)}


def condition_of(column: Column, values: Iterable[str]) -> Condition:
    """Turn a rule's values into the rows that have them. Text must match exactly."""
    keys: list[Key] = []
    for value in values:
        if value == MISSING and value not in column.labels:
            keys.append(None)
        elif column.kind == "number":
            keys += [value] if Span.parse(value) else []
        elif column.kind != "date" or dates_of(value, column):
            keys.append(value)
    return Condition(dimension=column.name, keys=tuple(keys))


def checked_rules(rules: Iterable[RowRule]) -> list[RowRule]:
    distinct = list(dict.fromkeys(rules))
    if len(distinct) > MAX_RULES:
        raise UserError(
            f"A dataset can have {MAX_RULES:,} rules at most. A column of addresses needs only one."
        )
    return distinct
