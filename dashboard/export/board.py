"""A board as a deck, a workbook or an offline page, each of just what it shows."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from dashboard.analysis.boards.dating import data_date
from dashboard.cards.summaries import HeadlineCard
from dashboard.cards.tiles import OpenBoard, ShownTile
from dashboard.export.coverage import coverage
from dashboard.export.framing import with_hover
from dashboard.export.offline import offline_page
from dashboard.export.spreadsheets import sheet_name
from dashboard.export.workbook import xlsx_pieces
from dashboard.layout import board_grid
from dashboard.model.progress import Progress, ignore_progress
from dashboard.model.table import Cell, Table

_WINDOW = 1216
"""The width of the window that the offline page is laid out for."""


@dataclass(frozen=True)
class ShownBoard:
    name: str
    about: list[str]
    """Its dataset, the date of that, and the reader's filters."""
    tiles: list[ShownTile]
    spans: list[int]


def shown_board(opened: OpenBoard, progress: Progress = ignore_progress) -> ShownBoard:
    query = opened.workspace.board_query(opened.dataset, opened.view)
    about = [opened.dataset.name, data_date(opened.dataset, query), *coverage(query)]
    about += opened.notes
    about.append(f"Made on {date.today().isoformat()}")
    spans = board_grid.spans(opened.board.tiles, _WINDOW)
    tiles: list[ShownTile] = []
    for tile, span in zip(opened.board.tiles, spans, strict=True):
        progress(len(tiles) / (len(spans) + 1), "Counting")
        tiles.append(opened.show(tile, board_grid.chart_width(span, _WINDOW)))
    return ShownBoard(opened.item.name, list(filter(None, about)), tiles, spans)


def _page(board: ShownBoard) -> bytes:
    page = offline_page(
        "board.html",
        name=board.name,
        about=board.about,
        tiles=zip(board.tiles, board.spans, strict=True),
        width=board_grid.board_width(_WINDOW),
        with_hover=with_hover,
    )
    return page.encode()


def _workbook(board: ShownBoard) -> bytes:
    """The first sheet has all the words, and the others each tile's figures."""
    lines: list[list[Cell]] = [[line, ""] for line in board.about]
    sheets: dict[str, Table] = {}
    for shown in board.tiles:
        sentences = shown.sentences
        if isinstance(shown.card, HeadlineCard):
            sentences.insert(0, shown.card.headline.text)
        for title, table in _tables(shown).items():
            name = sheet_name(len(sheets) + 1, title)
            sheets[name] = table
            sentences.append(f"Its figures are on the sheet “{name}”.")
        lines.append(["", ""])
        for index, sentence in enumerate(sentences or [""]):
            lines.append(["" if index else shown.title, sentence])
    return b"".join(xlsx_pieces({"Board": Table([board.name, ""], lines), **sheets}))


def _tables(shown: ShownTile) -> dict[str, Table]:
    """Give the tables that a tile shows, or else those behind its chart or its number."""
    if isinstance(shown.card, HeadlineCard):
        return {shown.title: shown.card.tables()["Headline"]}
    if shown.tables or shown.card is None:
        return shown.tables
    return shown.card.tables() if shown.picture.figure or shown.tile.kind == "questions" else {}


def _deck(board: ShownBoard) -> bytes:
    # Loaded on demand: python-pptx takes memory in every worker.
    from dashboard.export.deck.board import deck_of_board

    return deck_of_board(board.name, board.about, board.tiles)


BOARD_FILES: dict[str, Callable[[ShownBoard], bytes]] = {
    "board.html": _page,
    "board.pptx": _deck,
    "board.xlsx": _workbook,
}
