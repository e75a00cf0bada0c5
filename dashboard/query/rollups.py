"""The SQL of roll-ups."""

import math
from collections.abc import Collection, Sequence

from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Schema
from dashboard.model.view import Rollup
from dashboard.query.sql import Sql

# Sums and means keep this many digits, so that 0.7 + 0.1 falls in the bin that starts at 0.8.
_DIGITS = 13


def rollup_layers(rollups: Sequence[Rollup], schema: Schema, fields: Collection[str]) -> list[Sql]:
    """Lists of SQL columns that give the roll-ups among `fields`. Each needs those before it."""
    hierarchy = Hierarchy(rollups)
    needed = {name for name in hierarchy.rollups if schema.column(name).field in fields}
    needed.update(*map(hierarchy.descendants, list(needed)))
    largest: dict[str, float] = {}
    layers: dict[int, list[str]] = {}
    for name, level in hierarchy.levels.items() if needed else ():
        if name in needed:
            rollup = hierarchy.rollups[name]
            members = [schema.column(member) for member in rollup.members]
            sizes = [largest.get(m.name, max(map(abs, m.quantiles), default=0)) for m in members]
            largest[name] = sum(sizes) if rollup.aggregate == "sum" else max(sizes)
            gappy = any(schema.column(leaf).missing for leaf in hierarchy.columns(name))
            value = _aggregate(rollup, [m.field for m in members], largest[name], gappy)
            layers.setdefault(level, []).append(f"{value} AS {schema.column(name).field}")
    return [Sql(", ".join(layers[level])) for level in sorted(layers)]


def _aggregate(rollup: Rollup, fields: list[str], largest: float, gappy: bool) -> str:
    """Aggregate the members that have a value. It is NULL if none has."""
    if len(fields) == 1:
        return fields[0]
    if rollup.aggregate in ("min", "max"):
        return f"{'least' if rollup.aggregate == 'min' else 'greatest'}({', '.join(fields)})"
    total, count = _sum(fields), str(len(fields))
    if gappy:
        filled = _sum([f"coalesce({field}, 0)" for field in fields])
        total = f"CASE WHEN coalesce({', '.join(fields)}) IS NOT NULL THEN {filled} END"
        count = f"nullif({_sum([f'CAST({field} IS NOT NULL AS INTEGER)' for field in fields])}, 0)"
    value = f"{total} / {count}" if rollup.aggregate == "mean" else total
    if 1e-9 < largest < 10**_DIGITS:
        return f"round({value}, {_DIGITS - math.ceil(math.log10(largest))})"
    return value


def _sum(terms: list[str]) -> str:
    """In halves, since DuckDB limits how deep an expression may be."""
    half = len(terms) // 2
    return f"({_sum(terms[:half])} + {_sum(terms[half:])})" if half else terms[0]
