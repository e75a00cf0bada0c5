"""Makes a board's cards for a reader who may get no figure of a small group.

A kind of card that has no guard here is refused, so a new one can't leak by being forgotten.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dashboard.analysis.compare.change.pairs import pair_of
from dashboard.analysis.compare.change.trend import with_period_before
from dashboard.analysis.compare.drivers.search import Driver
from dashboard.analysis.compare.segments import segments_of
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.outcome import outcome_of
from dashboard.analysis.relations import informative
from dashboard.analysis.small_groups.people import (
    TooFew,
    fewer_than,
    has_too_few,
    parts_are_large,
    populations,
)
from dashboard.analysis.small_groups.periods import without_small_periods
from dashboard.analysis.small_groups.pooling import is_collapsed, pooled, pooling_notes
from dashboard.analysis.small_groups.questions import guarded_table, is_answer
from dashboard.analysis.small_groups.ribbons import guarded_scene
from dashboard.cards.card import Card
from dashboard.cards.change import WaterfallCard
from dashboard.cards.compare import ComparisonCard, DriversCard
from dashboard.cards.explore import RibbonsCard
from dashboard.cards.summaries import HighlightsCard
from dashboard.model.board import HEADLINE, HIGHLIGHTS, Tile
from dashboard.model.errors import UserError
from dashboard.model.view import Rule
from dashboard.query.query import Query

_WITHOUT_OUTCOME = ("heatmap", "histograms", "questions", "scales")
_MAX_GROUPS = 3
"""Of the highest drivers, and of the lowest."""

Maker = Callable[[Query], Card]
"""Makes the tile's card of a query, as it would for anyone."""


class Guarded(NamedTuple):
    card: Card
    notes: Sequence[str] = ()
    """What was merged or left out."""


def guarded_card(tile: Tile, query: Query, make: Maker) -> Guarded:
    guard = _GUARDS.get(tile.kind)
    if tile.kind == HEADLINE:
        guard = _over_time if tile.by_period else _of_all_rows
    if guard is None:
        raise UserError(f"This is not shown, since it can tell of {fewer_than(query)}.")
    if has_too_few(populations(query, with_outcome=tile.kind not in _WITHOUT_OUTCOME)):
        raise TooFew(query)
    return guard(query, make)


def _of_all_rows(query: Query, make: Maker) -> Guarded:
    return Guarded(make(query))


def _heatmap(query: Query, make: Maker) -> Guarded:
    """A link is a figure of all shown rows. Once chance is taken off, a few rows show none."""
    return Guarded(make(query.but(heatmap="clear")))


def _ribbons(query: Query, make: Maker) -> Guarded:
    scene = guarded_scene(query)
    return Guarded(RibbonsCard(scene.query, scene), pooling_notes(query, scene.query))


def _histograms(query: Query, make: Maker) -> Guarded:
    plain = query.but(selection=(), statistic=None)
    drawn = differences(plain, scene_of(plain))
    if not drawn.histograms:
        return Guarded(make(plain))
    group, other = drawn.grouped_by, drawn.histograms[0].dimension.name
    rows = partial(populations, with_outcome=False)
    safe = pooled(plain.but(axes=(group, other), colour=group), [group], rows)
    safe = pooled(safe, [other], rows)
    for merged, kept in ((other, group), (group, other)):
        crossed = pooled(safe, [merged], rows, by=[safe.grouping(kept)])
        if not any(is_collapsed(plain, crossed, name) for name in (group, other)):
            return Guarded(make(crossed), pooling_notes(query, crossed))
    raise TooFew(query)


def _table(query: Query, make: Maker, with_banners: bool = True) -> Guarded:
    safe = guarded_table(query, with_banners)
    notes = pooling_notes(query, safe)
    asked = query.view.tables.rows
    if asked and len(asked) > len(safe.view.tables.rows or ()):
        notes.append(f"Questions that would tell of {fewer_than(query)} are left out.")
    return Guarded(make(safe), notes)


def _over_time(query: Query, make: Maker) -> Guarded:
    safe, _ = without_small_periods(query)
    return Guarded(make(safe), _notes_on_periods(query, safe))


def _notes_on_periods(query: Query, safe: Query) -> list[str]:
    if safe.view.without == query.view.without:
        return []
    return [f"Some periods are left out, so that no figure is of {fewer_than(query)}."]


def _trend(query: Query, make: Maker) -> Guarded:
    safe, timeline = without_small_periods(query)
    change = safe.view.change
    if timeline and change.by_segments:
        rules = [segment.rule for segment in segments_of(safe) if segment.rule]
        if not parts_are_large(populations(safe), rules, within=timeline.grouping):
            raise TooFew(query)
    elif timeline and change.by:
        safe = pooled(safe, [change.by], populations, by=[timeline.grouping])
    return Guarded(make(safe), [*_notes_on_periods(query, safe), *pooling_notes(query, safe)])


def _waterfall(query: Query, make: Maker) -> Guarded:
    safe = query
    if query.view.change.sides is None:
        safe = with_period_before(without_small_periods(query)[0])
    pair = pair_of(safe)
    rules = [end.rule for end in pair.ends if end.rule]

    def ends(rows: Query) -> list[Query]:
        sides = [rows.within(rule) for rule in rules]
        if len(rules) < len(pair.ends):
            sides.append(rows.but(without=(*rows.view.without, *rules)))
        return [population for side in sides for population in populations(side)]

    if has_too_few(ends(safe)) or not (pair.timed or parts_are_large(populations(safe), rules)):
        raise TooFew(query)
    defining = {condition.dimension for rule in rules for condition in rule}
    safe = pooled(safe, [name for name in informative(safe) if name not in defining], ends)
    card = WaterfallCard(safe, pair)
    shown = [card.decomposition.name] if card.decomposition else []
    return Guarded(card, [*_notes_on_periods(query, safe), *pooling_notes(query, safe, shown)])


def _is_large(query: Query, groups: Sequence[Rule], selection: Rule) -> bool:
    """Whether a finding tells only of large groups. `selection` has the categories it names."""
    attributes = [(c,) for c in selection if not is_answer(query, c.dimension)]
    answered = tuple(
        condition.but(keys=(None,), negated=True)
        for condition in selection
        if query.schema.column(condition.dimension).missing
    )
    sets = populations(query)
    return parts_are_large([*sets, sets[-1].within(answered)], [*groups, *attributes])


def _left_out(query: Query) -> list[str]:
    return [f"A finding that would tell of {fewer_than(query)} is left out."]


def _highlights(query: Query, make: Maker) -> Guarded:
    card = HighlightsCard(query)
    kept = [
        highlight
        for highlight in card.highlights
        if _is_large(
            query,
            [(c,) for c in highlight.selection if c.dimension != highlight.outcome.column],
            (highlight.outcome.condition,),
        )
    ]
    if card.highlights and not kept:
        raise TooFew(query)
    notes = _left_out(query) if len(kept) < len(card.highlights) else []
    card.highlights = kept
    return Guarded(card, notes)


def _comparison(query: Query, make: Maker) -> Guarded:
    safe = query
    if query.view.segments is None and (segments := segments_of(query)):
        safe = pooled(query, [segments[0].rule[0].dimension], populations)
    rules = [segment.rule for segment in segments_of(safe) if segment.rule]
    if not parts_are_large(populations(safe), rules):
        raise TooFew(query)
    card = ComparisonCard(safe)
    # A warning quotes the segments within each category of a third dimension.
    kept = [f for f in card.findings if not f.breakdown and _is_large(safe, rules, f.selection)]
    if card.findings and not kept:
        raise TooFew(query)
    notes = _left_out(query) if len(kept) < len(card.findings) else []
    card.findings = kept
    return Guarded(card, [*pooling_notes(query, safe), *notes])


def _drivers(query: Query, make: Maker) -> Guarded:
    """A list ends before its first small group, since those below it are given without its rows."""
    card = DriversCard(query)
    drivers = card.drivers
    sets = populations(query.but(outcome=outcome_of(query)))
    shown: list[Rule] = []

    def large_ones(groups: Sequence[Driver]) -> list[Driver]:
        kept = []
        for group in groups[:_MAX_GROUPS]:
            if not parts_are_large(sets, [*shown, group.rule]):
                break
            shown.append(group.rule)
            kept.append(group)
        return kept

    highest, lowest = large_ones(drivers.highest), large_ones(drivers.lowest)
    if (drivers.highest or drivers.lowest) and not shown:
        raise TooFew(query)
    # Cautions and reasons can quote one row's value, or one category's rate.
    set_apart = {
        name: "seems to restate the outcome" if re.search("[0-9“]", reason) else reason
        for name, reason in drivers.set_apart.items()
    }
    card.drivers = replace(
        drivers, highest=highest, lowest=lowest, cautions=[], set_apart=set_apart
    )
    is_cut = highest != drivers.highest[:_MAX_GROUPS] or lowest != drivers.lowest[:_MAX_GROUPS]
    return Guarded(card, _left_out(query) if is_cut else [])


_GUARDS: dict[str, Callable[[Query, Maker], Guarded]] = {
    HIGHLIGHTS: _highlights,
    "ribbons": _ribbons,
    "heatmap": _heatmap,
    "histograms": _histograms,
    "comparison": _comparison,
    "drivers": _drivers,
    "trend": _trend,
    "waterfall": _waterfall,
    "questions": _table,
    "scales": partial(_table, with_banners=False),
}
