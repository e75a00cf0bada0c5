"""Roll-ups as trees of numbers. A column or a roll-up can be in several trees."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Rollup

TOPIC = "Groups of columns"
MAX_LEVELS = 12


class Hierarchy:
    def __init__(self, rollups: Sequence[Rollup]) -> None:
        self.rollups = {rollup.name: rollup for rollup in rollups}

    def members(self, name: str) -> tuple[str, ...]:
        return self.rollups[name].members if name in self.rollups else ()

    def parents(self, name: str) -> list[str]:
        return self._parents.get(name, [])

    @cached_property
    def _parents(self) -> dict[str, list[str]]:
        parents: dict[str, list[str]] = {}
        for rollup in self.rollups.values():
            for member in rollup.members:
                parents.setdefault(member, []).append(rollup.name)
        return parents

    @cached_property
    def levels(self) -> dict[str, int]:
        """Each roll-up's height above the columns, with members before what they are in."""
        graph = {name: rollup.members for name, rollup in self.rollups.items()}
        try:
            order = [name for name in TopologicalSorter(graph).static_order() if name in graph]
        except CycleError as error:
            circle = " holds ".join(f"“{name}”" for name in reversed(error.args[1]))
            raise UserError(f"A group can't be inside itself: {circle}.") from error
        levels: dict[str, int] = {}
        for name in order:
            levels[name] = 1 + max(levels.get(member, 0) for member in graph[name])
            if levels[name] > MAX_LEVELS:
                raise UserError(f"“{name}” has groups in groups over {MAX_LEVELS} levels deep.")
        return levels

    def descendants(self, name: str) -> set[str]:
        names: set[str] = set()
        waiting = [name]
        while waiting:
            new = set(self.members(waiting.pop())) - names
            names |= new
            waiting += new
        return names

    def columns(self, name: str) -> frozenset[str]:
        """The table's columns that `name` is made of, or itself if it is one."""
        return frozenset({name, *self.descendants(name)} - self.rollups.keys())

    @property
    def roots(self) -> list[str]:
        return [name for name in self.rollups if not self.parents(name)]

    @property
    def main_roots(self) -> list[str]:
        """The roots, without those that only regroup the columns of an earlier one."""
        first: dict[object, str] = {}
        for name in self.roots:
            first.setdefault((self.columns(name), self.rollups[name].aggregate), name)
        return list(first.values())

    def top_level(self, schema: Schema, roots: Sequence[str]) -> list[str]:
        """`roots` and the numbers that are in no group, in the table's order."""
        index_of_number = {c.name: i for i, c in enumerate(schema.columns) if c.kind == "number"}
        loose = [
            name for name in index_of_number if name not in self.rollups and not self.parents(name)
        ]
        return sorted(
            [*loose, *roots],
            key=lambda name: min(map(index_of_number.__getitem__, self.columns(name))),
        )


def with_rollups(schema: Schema, rollups: Sequence[Rollup]) -> Schema:
    """`schema` with a number column for each roll-up. Only a query can give their ranges."""
    columns = tuple(
        Column(name=rollup.name, kind="number", field=f"a{i}", topic=TOPIC, derived=True)
        for i, rollup in enumerate(rollups)
    )
    return schema.but(columns=schema.columns + columns) if columns else schema
