"""The deck: what it covers, the ribbons, the findings, what changed, and then the questions."""

from datetime import date

from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.tables.table import MOST_QUESTIONS, BannerTable
from dashboard.export.deck.changes import add_changes
from dashboard.export.deck.questions import add_questions
from dashboard.export.deck.ribbons import add_ribbons
from dashboard.export.deck.slides import BODY, Deck, write
from dashboard.export.downloads import coverage
from dashboard.export.findings import CAUTION, main_findings
from dashboard.figures.theme import MUTED
from dashboard.query.query import Query


def deck_of(name: str, query: Query, most: int) -> bytes:
    deck, about = Deck(name), coverage(query)
    write(deck.slide(name), BODY, [*about, f"Made on {date.today().isoformat()}"], 16, MUTED, gap=6)
    add_ribbons(deck, scene_of(query, most))
    for title, sentences in main_findings(query, most).items():
        size = 18 if sum(map(len, sentences)) < 800 else 13
        write(deck.slide(title, CAUTION, " · ".join(about)), BODY, sentences, size, gap=size * 0.8)
    add_changes(deck, query, " · ".join(about))
    add_questions(deck, BannerTable(query, most, MOST_QUESTIONS))
    return deck.saved()
