"""The files that a view can be downloaded as, but for its records, which are streamed."""

import json
from collections.abc import Callable, Iterator
from functools import partial

from dashboard.analysis import results
from dashboard.analysis.tables.two_way import two_way_table
from dashboard.cards.all import CARDS, SCREENS, CardName
from dashboard.cards.tables import QuestionsCard
from dashboard.export.coverage import coverage
from dashboard.export.framing import framed_card
from dashboard.export.report import report
from dashboard.export.spreadsheets import csv_text
from dashboard.export.table_book import table_book
from dashboard.export.workbook import xlsx_pieces
from dashboard.model.profiles import rollups
from dashboard.model.progress import Progress, ignore_progress
from dashboard.model.table import Table
from dashboard.model.view import View
from dashboard.query.query import Query

Writer = Callable[[str, Query], bytes]
"""Takes the dataset's name and the query."""

_MENU_WORKBOOKS: dict[CardName, tuple[str, str]] = {
    "comparison": ("comparison.xlsx", "Comparison for Excel"),
    "drivers": ("drivers.xlsx", "Drivers for Excel"),
    "waterfall": ("change.xlsx", "What changed, for Excel"),
}


def offered(view: View) -> dict[str, str]:
    """Give the files of the Export menu, each with what the menu calls it."""
    if view.place == "board":
        return {
            "board.pptx": "Slides for PowerPoint",
            "board.xlsx": "Workbook for Excel",
            "board.html": "Page that opens offline (HTML)",
        }
    cards = {*SCREENS[view.screen], *(["comparison"] if view.segments else [])}
    records = "Records"
    if records_view(view) != view:
        records = "The segment's records"
    elif view.selection:
        records = "Selected records"
    return {
        "chart.png": "Chart as a picture (PNG)",
        "chart.svg": "Chart as a drawing (SVG)",
        "questions.xlsx" if view.tab == "tables" else "tables.xlsx": "Tables for Excel",
        "slides.pptx": "Slides for PowerPoint",
        **dict(offer for card, offer in _MENU_WORKBOOKS.items() if card in cards),
        "counts.csv": "Counts behind the chart (CSV)",
        "crosstab.csv": "Crosstab (CSV)",
        "records.xlsx": f"{records} for Excel",
        "records.csv": f"{records} (CSV)",
        "report.html": "Report that opens offline (HTML)",
    }


def records_view(view: View) -> View:
    """Narrow a view to the rows that its screen is about, where that is one segment."""
    rules = [segment.rule for segment in view.segments or () if segment.rule]
    if view.screen != "segments" or len(rules) != 1:
        return view
    return view.but(filters=(*view.filters, *rules[0]), selection=())


def csv_pieces(table: Table) -> Iterator[bytes]:
    """The byte order mark tells Excel that the file is UTF-8."""
    for index, text in enumerate(csv_text(table, guarded=True)):
        yield text.encode("utf-8" if index else "utf-8-sig")


def about(name: str, query: Query, with_selection: bool = False) -> Table:
    """Make the sheet that says which rows a workbook covers."""
    return Table([name], [[line] for line in coverage(query, with_selection)])


def _picture(card: CardName | None, name: str, query: Query) -> bytes:
    """The browser turns this figure into a PNG or an SVG."""
    figure = framed_card(name, CARDS[card or _main_chart(query.view)](query))
    return json.dumps(figure, sort_keys=True).encode()


def _workbook(card: CardName | None, name: str, query: Query) -> bytes:
    sheets = CARDS[card or _main_chart(query.view)](query).sheets()
    return b"".join(xlsx_pieces(sheets | {"About": about(name, query)}))


def _main_chart(view: View) -> CardName:
    return "profiles" if view.tab == "profiles" else "ribbons"


def _csv(table_of: Callable[[Query], Table], name: str, query: Query) -> bytes:
    return b"".join(csv_pieces(table_of(query)))


def _deck(name: str, query: Query, progress: Progress = ignore_progress) -> bytes:
    # Loaded on demand: python-pptx takes memory in every worker.
    from dashboard.export.deck.whole import deck_of

    return deck_of(name, query, progress)


def _questions(name: str, query: Query, progress: Progress = ignore_progress) -> bytes:
    return table_book(name, QuestionsCard(query).table, progress)


def _report(name: str, query: Query, progress: Progress = ignore_progress) -> bytes:
    return report(name, query, progress).encode()


def write_file(file: str, name: str, query: Query, progress: Progress) -> bytes:
    """Write one of the `FILES`. The long ones tell how far they are."""
    if file in _LONG_FILES:
        return _LONG_FILES[file](name, query, progress)
    return FILES[file](name, query)


_LONG_FILES = {"questions.xlsx": _questions, "slides.pptx": _deck, "report.html": _report}
FILES: dict[str, Writer] = {
    **{f"{card}.json": partial(_picture, card) for card in CARDS},
    **{f"{card}.xlsx": partial(_workbook, card) for card in CARDS},
    "chart.json": partial(_picture, None),
    "tables.xlsx": partial(_workbook, None),
    "change.xlsx": partial(_workbook, "waterfall"),
    **_LONG_FILES,
    "counts.csv": partial(_csv, lambda query: results.crosstab_table(query, query.view.shown)),
    "crosstab.csv": partial(_csv, two_way_table),
    "associations.csv": partial(_csv, results.associations_table),
    "groups.json": lambda name, query: rollups.to_text(query.view.rollups).encode(),
}
