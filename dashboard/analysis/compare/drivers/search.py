"""Ranks the dimensions by their link with an outcome, and lists its highest and lowest groups."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

import numpy as np

from dashboard.analysis.compare.drivers.cautions import cautions
from dashboard.analysis.compare.drivers.clustering import (
    Retesting,
    with_design_effects,
)
from dashboard.analysis.compare.drivers.concentration import concentrations
from dashboard.analysis.compare.drivers.conditions import condition_of
from dashboard.analysis.compare.drivers.crossing import Crossing, Seed
from dashboard.analysis.compare.drivers.factors import Factor, factors_of
from dashboard.analysis.compare.drivers.leaks import kinship, leak
from dashboard.analysis.compare.drivers.ranking import Ranked, beyond_chance, ranking
from dashboard.analysis.counts import row_count
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.outcome import outcome_of
from dashboard.analysis.relations import identifies, informative
from dashboard.model.cluster_names import plural_noun
from dashboard.model.counts import Flags
from dashboard.model.dimensions.bins import Span
from dashboard.model.edits import set_bins
from dashboard.model.errors import UserError
from dashboard.model.kinship import IDENTIFIES
from dashboard.model.view import Bins, Condition, Count, Key, Mean, Rule, Sum
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query
from dashboard.stats.drivers.cube import Cube
from dashboard.stats.drivers.groups import (
    CHANCE_BY_LENGTH,
    MAX_LISTED,
    Conditions,
    Cut,
    Group,
    Search,
)
from dashboard.stats.drivers.strengths import Link
from dashboard.stats.far_tail import cautious_n
from dashboard.stats.inference import Z_FOR_POWER, Contrast, Estimate
from dashboard.stats.intervals import critical_z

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

Keys = Mapping[str, tuple[Key, ...]]


@dataclass(frozen=True)
class Driver:
    rule: Rule
    keys: Keys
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
        whole, tries = by_row(self.measurement).estimate, 2 * max(1, len(self.ranked))
        z = critical_z(CHANCE_BY_LENGTH[0] / tries) + Z_FOR_POWER
        return 2 * z * math.sqrt(whole.variance / min(cautious_n(whole), whole.effective_n))


def by_row(measurement: Measurement) -> Measurement:
    """What the search compares. A group drives a sum if its rows add more than others do."""
    metric = measurement.metric
    if isinstance(metric, Sum):
        return Measurement(measurement.query, Mean(column=metric.column, format=metric.format))
    return measurement


def view_drivers(query: Query) -> Drivers:
    if (outcome := outcome_of(query)) is None:
        raise UserError("Choose an outcome.")
    return drivers(Measurement(query, outcome))


def drivers(measurement: Measurement) -> Drivers:
    measurement.check_adds_up("the search for drivers")
    query, metric = measurement.query, measurement.metric
    names = [n for n in informative(query) if n not in (*metric.columns, *query.view.left_out)]
    if isinstance(metric, Count):
        return _of_count(measurement, [name for name in names if not identifies(query, name)])
    by_row(measurement).check_varies()
    if not names:
        raise UserError("No other dimension is left that could drive the outcome.")
    measurement = Measurement(_finely_dated(query), metric)
    searched = _search(by_row(measurement), names)
    if not measurement.is_total:
        return searched
    # The search was of the sum's average.
    highest, lowest = (
        _measured(measurement, [(driver.rule, driver.keys) for driver in side])
        for side in (searched.highest, searched.lowest)
    )
    return replace(searched, measurement=measurement, highest=highest, lowest=lowest)


def _of_count(measurement: Measurement, names: Sequence[str]) -> Drivers:
    if not measurement.rows:
        raise UserError("No rows match these filters.")
    uneven = concentrations(measurement, names)
    strengths = {concentration.name: concentration.strength for concentration in uneven}
    ranked = [Ranked(name, strength, strength, None) for name, strength in strengths.items()]
    ranked += [Ranked(name, 0, 0, None) for name in names if name not in strengths]

    def groups(conditions: Iterable[Condition | None]) -> list[Driver]:
        chosen = list(filter(None, conditions))[:MAX_LISTED]
        return _measured(measurement, [((c,), {c.dimension: c.keys}) for c in chosen])

    highest, lowest = groups(c.largest for c in uneven), groups(c.smallest for c in uneven)
    return Drivers(measurement, ranked, highest, lowest, {}, len(ranked), [])


def _against_rest(measurement: Measurement, rule: Rule) -> Contrast:
    group = measurement.within(rule).estimate
    return Contrast(group, Estimate(measurement.estimate.sums - group.sums))


def _measured(measurement: Measurement, groups: Sequence[tuple[Rule, Keys]]) -> list[Driver]:
    listed: list[Driver] = []
    for rule, keys in groups:
        added = measurement.within(rule, [earlier.rule for earlier in listed]).overall
        listed.append(Driver(rule, keys, _against_rest(measurement, rule), added))
    return listed


def _search(measurement: Measurement, names: Sequence[str]) -> Drivers:
    query = measurement.query
    factors = factors_of(measurement, names, with_folds=True)
    set_apart = _set_apart(measurement, factors)
    factors = with_design_effects([f for f in factors if f.name not in set_apart])
    set_apart |= _of_single_clusters(query, factors)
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

    retesting = Retesting(measurement, searched) if query.clusters else None
    retest = retesting.evidence if retesting else None
    highest, lowest = (
        Search(cube, len(factors), sign, min_size, retest).groups(_cuts(seeds, searched))
        for sign in (1, -1)
    )
    gains = _gains([*highest, *lowest], searched)
    return Drivers(
        measurement,
        ranked=ranking(factors, sure, own_links, gains, crossing.sources()),
        highest=[_driver(group, cube, searched, retesting) for group in highest],
        lowest=[_driver(group, cube, searched, retesting) for group in lowest],
        set_apart=set_apart,
        searched=len(searched),
        cautions=cautions(measurement, factors),
    )


def _set_apart(measurement: Measurement, factors: Sequence[Factor]) -> dict[str, str]:
    query, metric, reasons = measurement.query, measurement.metric, {}
    for factor in factors:
        if factor.name in query.view.let_in:
            continue
        if identifies(query, factor.name):
            reasons[factor.name] = IDENTIFIES
        elif reason := kinship(query, factor.name, metric) or leak(factor, measurement.name):
            reasons[factor.name] = reason
    return reasons


def _of_single_clusters(query: Query, factors: Sequence[Factor]) -> dict[str, str]:
    """Set apart the dimensions that only single out customers, as their names do."""
    if not (query.clusters and query.clusters.are_anonymous):
        return {}
    reason = f"has too few {plural_noun(query.clusters.column.name)} in each category"
    singling = (factor.name for factor in factors if factor.has_single_clusters)
    return {name: reason for name in singling if name not in query.view.let_in}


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


def _rule(conditions: Conditions, cube: Cube, searched: Sequence[Factor]) -> tuple[Rule, Keys]:
    """Two conditions on one dimension become one range."""
    classes: dict[int, Flags] = {}
    for cut in (_at_source(cut, cube, searched) for cut in conditions):
        classes[cut.dimension] = cut.chosen & classes.get(cut.dimension, True)
    chosen = [condition_of(searched[i], flags) for i, flags in sorted(classes.items())]
    keys = {choice.condition.dimension: choice.keys for choice in chosen}
    return tuple(choice.condition for choice in chosen), keys


def _driver(
    group: Group, cube: Cube, searched: Sequence[Factor], retesting: Retesting | None
) -> Driver:
    if retesting:
        # The search's own sums have no folds.
        contrast = retesting.contrast(group.conditions)
    else:
        contrast = Contrast(Estimate(group.whole), Estimate(cube.sums.total() - group.whole))
    return Driver(*_rule(group.conditions, cube, searched), contrast, Estimate(group.added))
