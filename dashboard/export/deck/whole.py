"""The deck: what it covers, the ribbons, the findings, what changed, and then the questions."""

from datetime import date

from dashboard.analysis.compare.segments import segments_of
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.tables.table import BannerTable
from dashboard.export.deck.changes import add_changes
from dashboard.export.deck.questions import add_questions
from dashboard.export.deck.ribbons import add_ribbons
from dashboard.export.deck.slides import BODY, Deck, write
from dashboard.export.downloads import coverage, follows_change
from dashboard.export.findings import CAUTION, MainFindings, main_findings
from dashboard.figures.theme import MUTED
from dashboard.query.query import Query


def deck_of(name: str, query: Query) -> bytes:
    deck, about = Deck(name), coverage(query)
    write(deck.slide(name), BODY, [*about, f"Made on {date.today().isoformat()}"], 16, MUTED, gap=6)
    # From What changed, segments that only follow the colours would be beside the point.
    aside = follows_change(query.view) and query.view.segments is None
    main = None if aside else main_findings(query)
    shown = _as_compared(query, main) if main else query
    add_ribbons(deck, scene_of(shown))
    if main:
        slide = deck.slide(main.title, CAUTION, " · ".join(about))
        length = sum(map(len, main.sentences))
        size = 18 if length < 800 else 13 if length < 1500 else 11
        write(slide, BODY, main.sentences, size, gap=size * 0.8)
    add_changes(deck, query, " · ".join(about))
    add_questions(deck, BannerTable(shown))
    return deck.saved()


def _as_compared(query: Query, main: MainFindings) -> Query:
    """From the comparison of segments, the charts are those of its findings."""
    view, names = query.view, [*dict.fromkeys(each.dimension for each in main.findings)]
    if (view.tab, view.question) != ("compare", "segments") or not names:
        return query
    segments, axes = segments_of(query), [*main.comparison.defining[:1], *names[:2]]
    own = view.tables.rows is not None or view.tables.all_rows
    tables = view.tables if own else view.tables.but(rows=names, columns=(), segments=True)
    return query.but(segments=segments, tables=tables, axes=axes, colour=axes[0], selection=())
