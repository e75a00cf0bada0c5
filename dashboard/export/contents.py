"""Which cards a deck or a report holds: those of the open screen in full, and others in brief."""

from collections.abc import Collection
from dataclasses import dataclass

from dashboard.analysis.compare.segments import segments_of
from dashboard.cards.all import CARDS, SCREENS, CardName
from dashboard.cards.card import Card
from dashboard.cards.compare import ComparisonCard
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.view import Change, View
from dashboard.query.query import Query

_ALWAYS: tuple[CardName, ...] = ("ribbons", "questions")


@dataclass(frozen=True)
class Entry:
    name: CardName
    card: Card | None
    in_full: bool
    """It has its details and its tables, and not its picture alone."""
    problem: str = ""
    """Why there is no card, as the page says it."""


def contents(
    query: Query,
    in_brief: Collection[CardName] = (),
    in_full: Collection[CardName] = (),
    follow_findings: bool = False,
) -> list[Entry]:
    """Answer the view's cards, and these further ones. One that has no answer says why.

    With `follow_findings`, a comparison on the screen decides what the ribbons and tables show.
    """
    full = {*SCREENS[query.view.screen], *in_full}
    # Each grid of the questions comes with its chart.
    names = (full | _overview(query.view) | set(in_brief)) - {"scales"}
    entries: dict[CardName, Entry] = {}
    followed = query
    if follow_findings and query.view.screen == "segments":
        entries["comparison"] = _entry("comparison", query, in_full=True)
        if isinstance(card := entries["comparison"].card, ComparisonCard):
            followed = _following_findings(query, card)
    for name in names - entries.keys():
        entries[name] = _entry(name, followed if name in _ALWAYS else query, name in full)
    ordered = [entries[name] for name in CARDS if name in entries]
    return [entry for entry in ordered if entry.card or entry.in_full or entry.name in _ALWAYS]


def _following_findings(query: Query, card: ComparisonCard) -> Query:
    """Turn the view's charts and tables to the dimensions that the findings are about."""
    view = query.view
    names = list(dict.fromkeys(finding.dimension for finding in card.findings))
    if not names:
        return query
    tables = view.tables
    if tables.rows is None and not tables.all_rows:
        tables = tables.but(rows=names, columns=(), segments=True)
    axes = [*card.comparison.defining[:1], *names[:2]]
    segments = segments_of(query)
    return query.but(segments=segments, tables=tables, axes=axes, colour=axes[0], selection=())


def _overview(view: View) -> set[CardName]:
    """The cards that are worth handing on from any screen."""
    names = set(_ALWAYS)
    # Beside another question, segments that only follow the colours would be beside the point.
    if view.segments is not None or view.screen not in ("drivers", "change", "gap"):
        names.add("comparison")
    if view.change.sides:
        names.add("waterfall")
    elif view.outcome or view.change.but(by_season=False) != Change():
        names |= {"trend", "waterfall"}
    return names


def _entry(name: CardName, query: Query, in_full: bool) -> Entry:
    try:
        return Entry(name, CARDS[name](query), in_full)
    except Unfinished:
        raise
    except UserError as error:
        return Entry(name, None, in_full, str(error))
