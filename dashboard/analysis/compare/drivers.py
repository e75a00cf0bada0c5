"""What goes with an outcome: the dimensions, and the groups with the highest and lowest rates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from dashboard.analysis.compare.comparison import SMALL_BASE, Comparison, compare
from dashboard.analysis.relations import folding, sample_size
from dashboard.model.counts import Crosstab, Flags, Floats, distinct_rows, sum_by
from dashboard.model.view import Condition, Rule, Segment
from dashboard.query.query import Query
from dashboard.stats.association import ratio
from dashboard.stats.proportions import wilson

_STRONGEST, _SEARCHED, _LISTED = 8, 12, 6
_MOST_CELLS = 300_000
_MOST_OVERLAP = 0.6
_LEAST_GAIN = 0.02

_Group = tuple[tuple[int, int], ...]
"""Pairs of a dimension and a category."""


@dataclass(frozen=True)
class Driver:
    rule: Rule
    size: float
    rate: float


@dataclass(frozen=True)
class Drivers:
    comparison: Comparison
    """The rows that have the outcome, against the rest."""
    rate: float
    highest: list[Driver]
    lowest: list[Driver]
    searched: int


def outcome_of(query: Query) -> Condition | None:
    """The chosen outcome; or else a yes, or the rarest category, of the colouring dimension."""
    name = query.view.colour or next(iter(query.view.axes), None)
    return query.view.outcome or (default_outcome(query, name) if name else None)


def default_outcome(query: Query, name: str) -> Condition:
    dimension, sizes = query.dimension(name), query.margin(name)
    ranked = sorted(
        zip(dimension.categories, sizes, strict=True),
        key=lambda pair: (
            not pair[1],
            pair[0].role != "value",
            pair[0].label.lower() != "yes",
            pair[1],
        ),
    )
    return dimension.condition([ranked[0][0]])


def drivers(query: Query, outcome: Condition, least_share: float, most_categories: int) -> Drivers:
    query = query.but(segments=(Segment(rule=(outcome,)),), statistic=None)
    found = compare(query, most_categories)
    hit, rest = found.samples
    total, cases = hit.total + rest.total, sample_size(query)
    least = max(least_share, SMALL_BASE / cases) * total
    names = _promising(found, least, query.schema.rows)
    folded = folding(query, names, most_categories)
    parts = [side.query.crosstab(names) for side in found.sides]
    parts = [part.where(part.sizes > 0).regrouped(folded) for part in parts]
    cells = Crosstab(
        parts[0].dimensions,
        codes=np.concatenate([part.codes for part in parts]),
        rows=np.concatenate([part.rows for part in parts]),
        sizes=np.concatenate([part.sizes for part in parts]),
        selected=np.repeat([True, False], [len(part.sizes) for part in parts]),
    )
    rates = dict(_rates(cells, least))
    rates[()] = total, hit.total / total
    highest, lowest = (_extremes(cells, rates, cases / total, sign) for sign in (1, -1))
    return Drivers(found, hit.total / total, highest, lowest, len(names))


def _promising(found: Comparison, least: float, rows: int) -> list[str]:
    """The strongest dimensions, and those of the most extreme pairs, which may be weak alone."""
    hit, rest = (sample.parts[0] for sample in found.samples)
    both = np.vstack([np.column_stack([part.first, part.second]) for part in (hit, rest)])
    first, cell = distinct_rows(both)
    sizes = sum_by(cell, np.concatenate([hit.sizes, rest.sizes]), len(first))
    rates = ratio(sum_by(cell[: len(hit.sizes)], hit.sizes, len(first)), sizes)
    extreme = np.abs(rates - hit.total / (hit.total + rest.total)) * (sizes >= least)
    paired = hit.owner[both[first][np.argsort(-extreme, kind="stable")[:20]]].ravel().tolist()
    ranked = [i for i in found.ranking if not found.restating[i]]
    chosen = [
        i for i in dict.fromkeys([*ranked[:_STRONGEST], *paired, *ranked]) if not found.restating[i]
    ][:_SEARCHED]
    while (
        len(chosen) > 3
        and min(rows, math.prod(len(found.categories(i)) for i in chosen)) > _MOST_CELLS
    ):
        chosen.pop()
    return [hit.dimensions[i].name for i in chosen]


def _rates(cells: Crosstab, least: float) -> Iterator[tuple[_Group, tuple[float, float]]]:
    """The size and the rate of each large enough group of one to three conditions."""
    widths, hits = [len(d.categories) for d in cells.dimensions], cells.sizes * cells.selected
    columns = np.ascontiguousarray(cells.codes.T)
    for count in (1, 2, 3):
        for chosen in combinations(range(len(widths)), count):
            shape = [widths[i] for i in chosen]
            group = np.ravel_multi_index(tuple(columns[i] for i in chosen), shape)
            sizes, met = (sum_by(group, values, math.prod(shape)) for values in (cells.sizes, hits))
            for code in np.flatnonzero(sizes >= least):
                categories = map(int, np.unravel_index(code, shape))
                yield (
                    tuple(zip(chosen, categories, strict=True)),
                    (sizes[code], met[code] / sizes[code]),
                )


def _extremes(
    cells: Crosstab, rates: dict[_Group, tuple[float, float]], scale: float, sign: int
) -> list[Driver]:
    """`scale` turns a size into cases."""

    def stands_out(group: _Group, wider: _Group, chance: float) -> bool:
        """Chernoff's bound on so large a gain by chance, which holds for rare outcomes too."""
        (size, rate), (whole, usual) = rates[group], rates[wider]
        if sign * (rate - usual) < _LEAST_GAIN:
            return False
        divergence = sum(
            p * math.log(p / q) for p, q in ((rate, usual), (1 - rate, 1 - usual)) if p > 1e-12
        )
        return size * scale * divergence >= -math.log(chance) * (1 - size / whole)

    def earns_each_condition(group: _Group) -> bool:
        parents = combinations(group, len(group) - 1)
        return stands_out(group, (), 0.25 / len(rates)) and all(
            stands_out(group, p, 0.05) for p in parents
        )

    groups = [group for group in rates if group and earns_each_condition(group)]
    sizes, shares = (np.array([rates[group][i] for group in groups]) for i in (0, 1))
    # By the cautious end of its interval, so that a small group doesn't lead by luck.
    cautious: Floats = sign * wilson(shares, sizes * scale)[sign < 0]
    chosen: list[Driver] = []
    covered: list[Flags] = []
    for i in np.argsort(-cautious, kind="stable")[:500]:
        inside = np.all([cells.codes[:, d] == c for d, c in groups[i]], axis=0)
        if all(
            cells.sizes @ (inside & other) <= _MOST_OVERLAP * min(sizes[i], cells.sizes @ other)
            for other in covered
        ):
            rule = tuple(
                (d := cells.dimensions[n]).condition([d.categories[c]]) for n, c in groups[i]
            )
            chosen.append(Driver(rule, float(sizes[i]), float(shares[i])))
            covered.append(inside)
        if len(chosen) == _LISTED:
            break
    return sorted(chosen, key=lambda driver: -sign * driver.rate)
