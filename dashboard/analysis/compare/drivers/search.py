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
from dashboard.analysis.counts import row_count
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.outcome import outcome_of
from dashboard.analysis.relations import informative
from dashboard.model.counts import Flags
from dashboard.model.dimensions.bins import Span
from dashboard.model.edits import set_bins
from dashboard.model.errors import UserError
from dashboard.model.kinship import IDENTIFIES, is_identifier
from dashboard.model.view import Bins, Key, Rule
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query
from dashboard.stats.drivers.cube import Cube
from dashboard.stats.drivers.groups import CHANCE_BY_LENGTH, Cut, Group, Search
from dashboard.stats.drivers.strengths import Link
from dashboard.stats.far_tail import cautious_n
from dashboard.stats.inference import Contrast, Estimate, critical_z

MAX_CELLS = 300_000
_MAX_CODES = 1_000_000
_MIN_SEARCHED = 12
_MAX_SEARCHED = 30
"""So many codes of cells are searched, in at least and at most so many dimensions."""
_MAX_CLASSES = 250
_MAX_CLASSES_IN_LONG_TABLE = 8
_MAX_SEEDS = 3
_MAX_PERIODS = 240
_DAYS_IN_MONTH = 30
_Z_FOR_POWER = 0.8416
"""For a power of 80%."""


@dataclass(frozen=True)
class Driver:
    rule: Rule
    keys: Mapping[str, tuple[Key, ...]]
    """The categories that it holds, of each dimension in `rule`."""
    contrast: Contrast
    """The group against all other rows. Its p makes no allowance for the search."""
    added: Estimate
    """The outcome in its rows that are in no group above it."""

    @property
    def estimate(self) -> Estimate:
        return self.contrast.a


@dataclass(frozen=True)
class Drivers:
    measurement: Measurement
    ranked: list[Ranked]
    highest: list[Driver]
    lowest: list[Driver]
    set_apart: dict[str, str]
    """The reason for each dimension, which follows its name in a sentence."""
    searched: int
    """In how many of the dimensions groups were sought."""
    cautions: list[str]

    @property
    def linked(self) -> list[Ranked]:
        """The dimensions that have a link beyond chance, alone or with others."""
        return [ranked for ranked in self.ranked if ranked.strength or ranked.own_strength]

    @property
    def detectable(self) -> float:
        """The gap between two halves of the rows that would be found four times in five."""
        whole, tries = self.measurement.overall, 2 * max(1, len(self.ranked))
        z = critical_z(CHANCE_BY_LENGTH[0] / tries) + _Z_FOR_POWER
        return 2 * z * math.sqrt(whole.variance / cautious_n(whole))


def view_drivers(query: Query) -> Drivers:
    if (outcome := outcome_of(query)) is None:
        raise UserError("Choose an outcome.")
    return drivers(Measurement(query, outcome))


def drivers(measurement: Measurement) -> Drivers:
    measurement.check_varies()
    measurement = Measurement(_finely_dated(measurement.query), measurement.metric)
    query, outcome_name = measurement.query, measurement.name
    names = [n for n in informative(query) if n != outcome_name and n not in query.view.left_out]
    if not names:
        raise UserError("No other dimension is left that could drive the outcome.")
    factors = factors_of(measurement, names)
    set_apart = _set_apart(query, factors, outcome_name)
    factors = [factor for factor in factors if factor.name not in set_apart]
    if not factors:
        return Drivers(measurement, [], [], [], set_apart, 0, [])

    sure = beyond_chance(factors)
    factors.sort(key=lambda f: (f.name not in sure, -round(f.link.neg_log_p, 6)))
    crossing = Crossing(measurement, factors)
    own_links = crossing.own_links()
    seeds = list(islice(crossing.seeds({f.name for f in factors} - sure), _MAX_SEEDS))
    searched = _searched(factors, own_links, seeds, measurement)

    cells = aggregate(measurement.measured, measurement.metric, [f.grouping for f in searched])
    cube = Cube([factor.scale for factor in searched], cells.codes, cells.sums)
    min_size = query.view.least_share * float(measurement.overall.base)
    highest, lowest = (
        Search(cube, len(factors), sign, min_size).groups(_cuts(seeds, searched))
        for sign in (1, -1)
    )
    gains = _gains([*highest, *lowest], searched)
    return Drivers(
        measurement,
        ranked=ranking(factors, sure, own_links, gains, crossing.sources()),
        highest=[_driver(group, cube, searched) for group in highest],
        lowest=[_driver(group, cube, searched) for group in lowest],
        set_apart=set_apart,
        searched=len(searched),
        cautions=cautions(measurement, factors),
    )


def _set_apart(query: Query, factors: Sequence[Factor], outcome_name: str) -> dict[str, str]:
    reasons = {}
    for factor in factors:
        if factor.name in query.view.let_in:
            continue
        if is_identifier(factor.column):
            reasons[factor.name] = IDENTIFIES
        elif reason := kinship(query, factor.name, outcome_name) or leak(factor, outcome_name):
            reasons[factor.name] = reason
    return reasons


def _gains(groups: Sequence[Group], searched: Sequence[Factor]) -> dict[str, float]:
    """The most variance that each dimension explains as a condition of a group."""
    gains: dict[str, float] = {}
    for group in groups:
        for cut, gain in zip(group.conditions, group.gains, strict=True):
            name = searched[cut.dimension].name
            gains[name] = max(gain, gains.get(name, 0))
    return gains


def _finely_dated(query: Query) -> Query:
    """Cut dates by day or by month, unless the user has cut the dates up."""
    view = query.view
    for column in query.schema.columns:
        if not column.period:
            continue
        settings, days = view.settings_of(column.name), (column.period[1] - column.period[0]).days
        if not (settings.bins or settings.groups) and days < _DAYS_IN_MONTH * _MAX_PERIODS:
            view = set_bins(view, column.name, Bins(unit="day" if days < _MAX_PERIODS else "month"))
    return query.but(shapes=view.shapes)


def _searched(
    factors: Sequence[Factor],
    own_links: Mapping[str, Link],
    seeds: Sequence[Seed],
    measurement: Measurement,
) -> list[Factor]:
    """Take in turn the strongest alone, the strongest beside the others, and those of odd pairs."""
    query, by_name = measurement.measured, {factor.name: factor for factor in factors}
    by_own_link = sorted(own_links, key=lambda name: -round(own_links[name].neg_log_p, 6))
    paired = [name for seed in seeds for name in (seed.name, seed.partner)]
    turns = chain(*zip_longest(by_name, by_own_link, paired[:2]), paired)
    names = list(dict.fromkeys(filter(None, turns)))
    rows = row_count(query)
    count = int(np.clip(_MAX_CODES // rows, _MIN_SEARCHED, _MAX_SEARCHED))
    names = list(dict.fromkeys([*names[: count - len(paired) // 2], *paired, *names]))[:count]
    if rows <= MAX_CELLS:
        # Of equal conditions the first is taken.
        names.sort(key=lambda name: by_name[name].follows_up)
        return [by_name[name].pooled(_MAX_CLASSES, query) for name in names]
    chosen, cells = [], 1
    for factor in (by_name[name].pooled(_MAX_CLASSES_IN_LONG_TABLE, query) for name in names):
        if (more := cells * int(np.count_nonzero(factor.sums.sum_w))) <= MAX_CELLS:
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
    chosen = [condition_of(searched[i], flags) for i, flags in sorted(classes.items())]
    keys = {choice.condition.dimension: choice.keys for choice in chosen}
    rule = tuple(choice.condition for choice in chosen)
    contrast = Contrast(Estimate(group.whole), Estimate(cube.sums.total() - group.whole))
    return Driver(rule, keys, contrast, Estimate(group.added))
