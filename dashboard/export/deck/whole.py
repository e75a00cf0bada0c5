"""The deck: what it covers, and then its cards. A card without a native chart is a table."""

from collections import deque
from datetime import date

from dashboard.cards.all import CARDS
from dashboard.cards.card import Card
from dashboard.cards.change import TrendCard, WaterfallCard
from dashboard.cards.compare import MANY_COMPARISONS, NO_CAUSE, ComparisonCard
from dashboard.cards.explore import RibbonsCard
from dashboard.cards.tables import QuestionsCard
from dashboard.export.contents import Entry, contents
from dashboard.export.coverage import coverage
from dashboard.export.deck.changes import add_trend, add_waterfall
from dashboard.export.deck.questions import add_questions
from dashboard.export.deck.ribbons import add_ribbons
from dashboard.export.deck.slides import BODY, Deck, add_sentences, write
from dashboard.export.deck.tables import add_table_slides
from dashboard.figures.theme import MUTED
from dashboard.model.progress import Progress, ignore_progress
from dashboard.query.query import Query

_MAX_FOOT_LENGTH = 600
"""Longer notes don't fit under a table, and get a slide of their own."""


def deck_of(name: str, query: Query, progress: Progress = ignore_progress) -> bytes:
    deck, about = Deck(name, progress), coverage(query)
    write(deck.slide(name), BODY, [*about, f"Made on {date.today().isoformat()}"], 16, MUTED, gap=6)
    foot = " · ".join(about)
    entries = deque(contents(query, follow_findings=True))
    while entries:
        # A comparison holds much memory, which the slides after it can then use.
        _add_entry(deck, entries.popleft(), foot)
    return deck.saved()


def _add_entry(deck: Deck, entry: Entry, foot: str) -> None:
    match entry.card:
        case None:
            add_sentences(deck, CARDS[entry.name].heading, "", foot, [entry.problem])
        case RibbonsCard() as ribbons:
            add_ribbons(deck, ribbons.scene)
        case TrendCard() as trend:
            add_trend(deck, trend, foot)
        case WaterfallCard() as waterfall:
            add_waterfall(deck, waterfall, foot)
        case QuestionsCard() as questions:
            add_questions(deck, questions)
        case ComparisonCard() as comparison:
            _add_comparison(deck, comparison, foot, entry.in_full)
        case card:
            _add_as_tables(deck, card, foot)


def _add_comparison(deck: Deck, card: ComparisonCard, foot: str, in_full: bool) -> None:
    picture = card.picture(card.export_size)
    add_sentences(deck, picture.title, NO_CAUSE, foot, picture.notes)
    if not in_full:
        return
    for title, table in card.tables().items():
        is_corrected = card.comparison.tested and title != "Outcome"
        add_table_slides(deck, title, MANY_COMPARISONS if is_corrected else "", foot, table)


def _add_as_tables(deck: Deck, card: Card, foot: str) -> None:
    picture, tables = card.picture(card.export_size), card.tables()
    title, notes = picture.title or card.heading, list(picture.notes)
    for detail in card.details(card.export_size):
        notes += detail.notes
    with_notes = " ".join([*notes, foot])
    needs_slide = len(with_notes) > _MAX_FOOT_LENGTH or not all(t.rows for t in tables.values())
    for name, table in tables.items():
        subtitle = name if len(tables) > 1 else ""
        add_table_slides(deck, title, subtitle, foot if needs_slide else with_notes, table)
    if needs_slide:
        add_sentences(deck, title, "", foot, notes)
