"""Ranks the dimensions by their link with an outcome, and lists its highest and lowest groups."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from dashboard.analysis.compare.drivers.cautions import cautions
from dashboard.analysis.compare.drivers.conditions import condition_of
from dashboard.analysis.compare.drivers.crossing import Crossing, Seed
from dashboard.analysis.compare.drivers.factors import Factor, factors_of
from dashboard.analysis.compare.drivers.leaks import kinship, leak
from dashboard.analysis.compare.drivers.ranking import Ranked, beyond_chance, ranking
from dashboard.analysis.kinship import IDENTIFIES, is_identifier
from dashboard.analysis.outcome import Watched, outcome_of
from dashboard.analysis.relations import informative
from dashboard.model.counts import Flags
from dashboard.model.dimensions.bins import Span
from dashboard.model.edits import set_bins
from dashboard.model.errors import UserError
from dashboard.model.view import Bins, Key, Rule
from dashboard.query.query import Query
from dashboard.stats.chance import critical_z
from dashboard.stats.drivers.cube import Cube
from dashboard.stats.drivers.groups import CHANCE_BY_LENGTH, Cut, Group, Search
from dashboard.stats.drivers.strengths import Link
from dashboard.stats.estimates import Estimate

MAX_CELLS = 300_000
_MAX_CODES, _MIN_SEARCHED, _MAX_SEARCHED = 1_000_000, 12, 30
"""So many codes of cells are searched, in at least and at most so many dimensions."""
_SEEDS, _MAX_PERIODS = 3, 240
_Z_OF_80 = 0.8416


@dataclass(frozen=True)
class Driver:
    rule: Rule
    keys: Mapping[str, tuple[Key, ...]]
    """The categories that it holds, of each dimension in `rule`."""
    estimate: Estimate
    added: Estimate
    """Of its rows that are in no group above it."""


@dataclass(frozen=True)
class Drivers:
    watched: Watched
    ranked: list[Ranked]
    highest: list[Driver]
    lowest: list[Driver]
    set_apart: dict[str, str]
    """With the reason for each, which follows its name in a sentence."""
    searched: int
    """In how many of the dimensions groups were sought."""
    cautions: list[str]

    @property
    def detectable(self) -> float:
        """The gap between two halves of the rows that would be found four times in five."""
        whole, tries = self.watched.overall, 2 * max(1, len(self.ranked))
        z = critical_z(CHANCE_BY_LENGTH[0] / tries) + _Z_OF_80
        return 2 * z * math.sqrt(whole.variance / whole.effective_n)


def view_drivers(query: Query) -> Drivers:
    if (outcome := outcome_of(query)) is None:
        raise UserError("Choose an outcome.")
    return drivers(Watched(query, outcome))


def drivers(watched: Watched) -> Drivers:
    watched.check_varies()
    watched = Watched(_finely_dated(watched.query), watched.outcome, cautious=True)
    outcomes, view = watched.outcomes, watched.query.view
    name = watched.outcome.column
    names = [n for n in informative(watched.query) if n != name and n not in view.left_out]
    if not names:
        raise UserError("No other dimension is left that could drive the outcome.")
    factors = factors_of(outcomes, names)
    reasons = {f.name: kinship(watched.query, f.name, name) or leak(f, name) for f in factors}
    reasons |= {f.name: IDENTIFIES for f in factors if is_identifier(f.column)}
    set_apart = {n: reason for n, reason in reasons.items() if reason and n not in view.let_in}
    factors = [factor for factor in factors if factor.name not in set_apart]
    if not factors:
        return Drivers(watched, [], [], [], set_apart, 0, [])
    sure = beyond_chance(factors)
    factors.sort(key=lambda f: (f.name not in sure, -round(f.link.neg_log_p, 6)))
    crossing = Crossing(outcomes, factors)
    own = crossing.own_links()
    seeds = list(islice(crossing.seeds({f.name for f in factors} - sure), _SEEDS))
    searched = _searched(factors, own, seeds, watched)
    codes, sums = outcomes.cells([factor.grouping for factor in searched])
    cube = Cube([factor.scale for factor in searched], codes, sums)
    least, starts = view.least_share * float(watched.overall.base), _cuts(seeds, searched)
    lists = [Search(cube, len(factors), sign, least).groups(starts) for sign in (1, -1)]
    gains: dict[str, float] = {}
    for group in chain(*lists):
        for cut, gain in zip(group.conditions, group.gains, strict=True):
            named = searched[cut.dimension].name
            gains[named] = max(gain, gains.get(named, 0))
    highest, lowest = ([_driver(group, cube, searched) for group in own] for own in lists)
    ranked = ranking(factors, sure, own, gains, crossing.sources())
    return Drivers(
        watched, ranked, highest, lowest, set_apart, len(searched), cautions(watched, factors)
    )


def _finely_dated(query: Query) -> Query:
    """By day or by month, unless the user has cut the dates up."""
    view = query.view
    for column in query.schema.columns:
        if not column.period:
            continue
        shape, days = view.settings_of(column.name), (column.period[1] - column.period[0]).days
        if not (shape.bins or shape.groups) and days < 30 * _MAX_PERIODS:
            view = set_bins(view, column.name, Bins(unit="day" if days < _MAX_PERIODS else "month"))
    return query.but(shapes=view.shapes)


def _searched(
    factors: Sequence[Factor], own: Mapping[str, Link], seeds: Sequence[Seed], watched: Watched
) -> list[Factor]:
    """In turn, the strongest alone, the strongest beside the others, and those of odd pairs."""
    query, by_name = watched.outcomes.query, {factor.name: factor for factor in factors}
    beside = sorted(own, key=lambda name: -round(own[name].neg_log_p, 6))
    paired = [name for seed in seeds for name in (seed.name, seed.partner)]
    turns = chain(*zip_longest(by_name, beside, paired[:2]), paired)
    names = list(dict.fromkeys(filter(None, turns)))
    rows = query.crosstab([]).rows.sum()
    count = int(np.clip(_MAX_CODES // rows, _MIN_SEARCHED, _MAX_SEARCHED))
    names = list(dict.fromkeys([*names[: count - len(paired) // 2], *paired, *names]))[:count]
    if rows <= MAX_CELLS:
        # Of equal conditions the first is taken.
        names.sort(key=lambda name: by_name[name].follows_up)
        return [by_name[name].pooled(250, query) for name in names]
    chosen, cells = [], 1
    for factor in (by_name[name].pooled(8, query) for name in names):
        if (more := cells * int(np.count_nonzero(factor.sums.size))) <= MAX_CELLS:
            chosen.append(factor)
            cells = more
    return chosen


def _cuts(seeds: Sequence[Seed], searched: Sequence[Factor]) -> list[Cut]:
    def holds(keys: tuple[Key, ...], factor: Factor, key: Key) -> bool:
        if factor.edges and key and keys[0]:
            inner, outer = Span.parse(key), Span.parse(keys[0])
            return bool(inner and outer and outer.low <= inner.low < outer.high)
        return key in keys

    return [
        Cut(i, tuple(any(holds(seed.keys, factor, k) for k in c.keys[:1]) for c in factor.classes))
        for seed in seeds
        for i, factor in enumerate(searched)
        if factor.name == seed.name
    ]


def _at_source(cut: Cut, cube: Cube, searched: Sequence[Factor]) -> Cut:
    """Not "Online backup is No internet service", but the answer that holds the same rows."""
    if not searched[cut.dimension].follows_up:
        return cut
    cells = cube.meeting(cut.dimension, cut.chosen)
    for i, factor in enumerate(searched):
        chosen = np.arange(len(factor.classes)) == cube.codes[i][cells.argmax()]
        if not factor.follows_up and np.array_equal(cube.meeting(i, chosen), cells):
            return Cut(i, tuple(chosen.tolist()))
    return cut


def _driver(group: Group, cube: Cube, searched: Sequence[Factor]) -> Driver:
    """Two conditions on one dimension become one range."""
    classes: dict[int, Flags] = {}
    for cut in (_at_source(cut, cube, searched) for cut in group.conditions):
        classes[cut.dimension] = cut.chosen & classes.get(cut.dimension, True)
    found = [condition_of(searched[i], chosen) for i, chosen in sorted(classes.items())]
    keys = {each.condition.dimension: each.keys for each in found}
    rule = tuple(each.condition for each in found)
    return Driver(rule, keys, Estimate(group.whole), Estimate(group.added))
