"""A board's deck: its headline numbers on one slide, and then each other tile."""

from collections.abc import Sequence
from itertools import groupby

from dashboard.analysis.boards.headline import Tone
from dashboard.cards.change import TrendCard, WaterfallCard
from dashboard.cards.explore import HeatmapCard, RibbonsCard
from dashboard.cards.summaries import HeadlineCard
from dashboard.cards.tables import QuestionsCard, ScalesCard
from dashboard.cards.tiles import ShownTile
from dashboard.export.coverage import coverage
from dashboard.export.deck import charts
from dashboard.export.deck.changes import add_trend, add_waterfall
from dashboard.export.deck.questions import add_questions
from dashboard.export.deck.ribbons import add_ribbons
from dashboard.export.deck.slides import BODY, Box, Deck, add_sentences, write
from dashboard.export.deck.tables import add_table_slides
from dashboard.figures.theme import INK, MUTED
from dashboard.model.table import Table, first_rows

_HEADLINES_ON_A_SLIDE = 4
_GAP = 20
_TONE_COLOURS: dict[Tone, str] = {"": INK, "good": "#11692f", "bad": "#b3261e"}
_MAX_ROWS_FOR_A_CHART = 15
_MAX_PAIRS = 6
_MAX_SUBTITLE_LENGTH = 150
_MAX_FOOT_LENGTH = 700


def deck_of_board(name: str, about: Sequence[str], tiles: Sequence[ShownTile]) -> bytes:
    deck = Deck(name)
    write(deck.slide(name), BODY, about, 16, MUTED, gap=6)
    for is_headline, group in groupby(tiles, lambda shown: isinstance(shown.card, HeadlineCard)):
        run = list(group)
        if not is_headline:
            for shown in run:
                _add_tile(deck, shown)
            continue
        for start in range(0, len(run), _HEADLINES_ON_A_SLIDE):
            _add_headlines(deck, name, about, run[start : start + _HEADLINES_ON_A_SLIDE])
    return deck.saved()


def _add_headlines(deck: Deck, name: str, about: Sequence[str], tiles: Sequence[ShownTile]) -> None:
    deck.section = ""
    slide = deck.slide(name, foot=" · ".join(about))
    width = (BODY.width + _GAP) / len(tiles) - _GAP
    for index, shown in enumerate(tiles):
        assert isinstance(shown.card, HeadlineCard)
        headline, left = shown.card.headline, BODY.left + index * (width + _GAP)
        notes = [shown.subtitle, shown.scope, *shown.cautions, *shown.notes]
        # Each with its top and its height, its size and its colour.
        parts = (
            ([shown.title], 20, 44, 16, MUTED),
            ([headline.text], 64, 44, 32, INK),
            ([headline.base], 112, 22, 14, MUTED),
            ([headline.judged_change], 140, 56, 14, _TONE_COLOURS[headline.change_tone]),
            ([headline.target_text], 196, 56, 14, _TONE_COLOURS[headline.target_tone]),
            (notes, 252, 130, 11, MUTED),
        )
        for texts, top, height, size, ink in parts:
            if lines := list(filter(None, texts)):
                write(slide, Box(left, BODY.top + top, width, height), lines, size, ink, gap=3)


def _add_tile(deck: Deck, shown: ShownTile) -> None:
    card = shown.card
    deck.section = ""
    if card is None:
        if shown.title or shown.sentences:
            add_sentences(deck, shown.title, "", "", shown.sentences)
        return
    foot = " · ".join(coverage(card.query))
    if shown.cautions:
        add_sentences(deck, shown.title, "", foot, shown.cautions)
    # These slides have their computed titles, and the author's above that.
    deck.section = shown.tile.title
    match card:
        case RibbonsCard() if len(card.scene.view.axes) > 1 and not card.scene.emptiness:
            add_ribbons(deck, card.scene)
        case TrendCard():
            add_trend(deck, card, foot)
        case WaterfallCard():
            add_waterfall(deck, card, foot)
        case QuestionsCard():
            add_questions(deck, card, with_spreads=False)
        case ScalesCard() if card.spread.items:
            charts.diverging(deck.slide(card.grid.title, card.note, foot), BODY, card.spread)
        case _:
            deck.section = ""
            _add_as_tables(deck, shown, foot)


def _add_as_tables(deck: Deck, shown: ShownTile, foot: str) -> None:
    """A chart that has no native form goes in as the first rows of its table."""
    assert shown.card
    tables = list(shown.tables.values())
    notes = [shown.subtitle, shown.scope, *shown.notes]
    if shown.picture.figure and not isinstance(shown.card, HeatmapCard):
        tables = [_shortened(table, notes) for table in shown.card.tables().values()]
    if isinstance(shown.card, HeatmapCard):
        tables = [_strongest_pairs(table, notes) for table in shown.card.tables().values()]
    lead = " ".join(shown.conclusions)
    full_foot = " ".join([*filter(None, notes), foot])
    fits = len(lead) <= _MAX_SUBTITLE_LENGTH and len(full_foot) <= _MAX_FOOT_LENGTH
    if not (fits and any(table.rows for table in tables)):
        sentences = list(filter(None, [*shown.conclusions, *notes]))
        add_sentences(deck, shown.title, "", foot, sentences)
        lead, full_foot = "", foot
    for table in tables:
        add_table_slides(deck, shown.title, lead, full_foot, table)


def _shortened(table: Table, notes: list[str]) -> Table:
    if (row_count := len(list(table.rows))) > _MAX_ROWS_FOR_A_CHART:
        notes.append(f"The first {_MAX_ROWS_FOR_A_CHART} of {row_count:,} rows.")
    return first_rows(table, _MAX_ROWS_FOR_A_CHART)


def _strongest_pairs(table: Table, notes: list[str]) -> Table:
    """Pairs without a link would fill slides with zeros."""
    linked = [row for row in table.rows if row[1]]
    if len(linked) > _MAX_PAIRS:
        notes.append(f"The {_MAX_PAIRS} strongest of {len(linked):,} links.")
    return Table(table.header, linked[:_MAX_PAIRS], display=table.display)
