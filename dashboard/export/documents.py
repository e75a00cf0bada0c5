"""A deck, a workbook or a report, as work that another process can do.

The work names a table file and a view that the server has already checked. Its process opens no
catalogue, so it can reach nothing but the rows and columns which that user may see.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from dashboard.analysis.workspace import Workspace
from dashboard.cards.tiles import OpenBoard
from dashboard.export.board import BOARD_FILES, shown_board
from dashboard.export.files import write_file
from dashboard.export.openings import with_opening
from dashboard.model.board import Board
from dashboard.model.progress import Progress
from dashboard.model.view import View
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset
from dashboard.store.shelf import Item

EXTENSIONS = ("pptx", "xlsx", "html")


class _StoredBoard(NamedTuple):
    item: Item
    shown: Board
    original: Board | None


@dataclass(frozen=True)
class Document:
    file: str
    dataset: Dataset
    view: View
    settings: Settings
    board: _StoredBoard | None = None

    @classmethod
    def of_view(cls, file: str, workspace: Workspace, dataset: Dataset, view: View) -> "Document":
        # A refusal that needs no counting comes at once, and with its own status.
        workspace.query(dataset, view)
        return cls(file, dataset, view, _own_settings(workspace.settings))

    @classmethod
    def of_board(cls, file: str, opened: OpenBoard) -> "Document":
        board = _StoredBoard(opened.item, opened.board, opened.original)
        settings = _own_settings(opened.workspace.settings)
        return cls(file, opened.dataset, opened.view, settings, board)

    @property
    def name(self) -> str:
        return self.board.item.name if self.board else self.dataset.name

    @property
    def extension(self) -> str:
        return self.file.rpartition(".")[2]

    def write(self, progress: Progress) -> bytes:
        progress(0, "Counting")
        workspace = Workspace(self.settings)
        if self.board:
            item, shown, original = self.board
            opened = OpenBoard(workspace, self.dataset, item, shown, self.view, original=original)
            content = BOARD_FILES[self.file](shown_board(opened, progress))
        else:
            query = workspace.query(self.dataset, self.view, all_text=self.extension == "xlsx")
            content = write_file(self.file, self.name, query, progress)
        return with_opening(content, self.extension)


def _own_settings(settings: Settings) -> Settings:
    query_memory_mb = min(settings.query_memory_mb, settings.import_memory_mb)
    return replace(settings, database_url="", query_memory_mb=query_memory_mb)
