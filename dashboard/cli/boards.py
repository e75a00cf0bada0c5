"""The commands that store a board, and write one to a file."""

from argparse import Namespace
from pathlib import Path

from dashboard.analysis.boards.proposal import empty_board, proposed_board
from dashboard.analysis.opening import dataset_slicers
from dashboard.analysis.workspace import Workspace
from dashboard.cards.all import SCREENS
from dashboard.cards.tables import ScalesCard
from dashboard.cards.tiles import OpenBoard, tile_of
from dashboard.cli.keeping import address_of
from dashboard.cli.output import tell
from dashboard.cli.restricting import workspace_as
from dashboard.export.board import BOARD_FILES, shown_board
from dashboard.model.board import Board, Tile
from dashboard.model.errors import UserError, if_it_applies
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store import disk
from dashboard.store.dataset import Dataset
from dashboard.store.shelf import called, checked_name, only_one


def board(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    dataset, name = workspace.catalogue.named(arguments.dataset), checked_name(arguments.name)
    namesakes = [item for item in workspace.boards.all() if item.name == name]
    if namesakes and not arguments.replace:
        raise UserError(
            f"There is already a board “{name}”. Add --replace, or choose another name."
        )
    old = only_one(name, namesakes, "Several boards") if namesakes else None
    if old and old.dataset != dataset.id:
        raise UserError(f"The board “{name}” is of another dataset. Choose another name.")
    if arguments.view:
        made = _board_of_links(workspace, dataset, arguments.view)
    else:
        made = proposed_board(workspace, dataset)
    item = workspace.boards.save(name, made, old.version if old else None)
    print(address_of(workspace, workspace.boards.view_of(item)))


def _board_of_links(workspace: Workspace, dataset: Dataset, links: list[str]) -> Board:
    """The first link also gives the board its dropdown filters."""
    views = [_view_of(workspace, dataset, link) for link in links]
    tiles: list[Tile] = []
    for view in views:
        query = workspace.query(dataset, view)
        names = SCREENS[view.screen]
        if not names:
            raise UserError("A link to Records, Home or a board has no card to put on a board.")
        tiles += [tile_of(name, query) for name in names if name != "scales" or _has_grid(query)]
    slicers = views[0].slicers
    if slicers is None:
        slicers = dataset_slicers(workspace, dataset)
    return empty_board(views[0].but(slicers=slicers)).adding(*tiles)


def _has_grid(query: Query) -> bool:
    with if_it_applies():
        return ScalesCard(query).grid is not None
    return False


def _view_of(workspace: Workspace, dataset: Dataset, link: str) -> View:
    """A link that was made on other data is taken, as long as all of it fits this data."""
    view = workspace.links.view_of(link).but(dataset=dataset.id)
    if view.place != "workbench":
        return view
    fitted, mismatches = workspace.fitted(view, dataset)
    if mismatches and fitted != view:
        raise UserError(f"A link doesn't fit “{dataset.name}”. {' '.join(mismatches)}")
    tell(mismatches)
    return view


def export(arguments: Namespace, settings: Settings) -> None:
    workspace, file = workspace_as(arguments, settings), Path(arguments.file)
    write = BOARD_FILES.get(f"board{file.suffix.lower()}")
    if write is None:
        raise UserError(f"“{file}” must end in .html, .pptx or .xlsx.")
    view = _board_view(workspace, arguments.board)
    dataset = workspace.catalogue.open(view.dataset)
    fitted, mismatches = workspace.fitted(view, dataset)
    if mismatches and (fitted.filters, fitted.without) != (view.filters, view.without):
        raise UserError(f"The board's filters no longer fit the data. {' '.join(mismatches)}")
    shown = shown_board(OpenBoard.of(workspace, dataset, fitted))
    content = write(shown)
    try:
        with disk.drafting(file, telling=False) as draft:
            draft.write(content)
    except OSError as error:
        raise UserError(f"Can't write “{file}”: {error.strerror}.") from error
    tell(
        [*mismatches, *(f"“{tile.title}”: {tile.problem}" for tile in shown.tiles if tile.problem)]
    )


def _board_view(workspace: Workspace, name: str) -> View:
    """Find a board by its name, or by a link, which brings its filters."""
    boards = workspace.boards.all()
    if "?v=" in name and not any(item.name == name for item in boards):
        view = workspace.links.view_of(name)
        if view.place != "board":
            raise UserError("That link opens no board.")
        return view
    item = only_one(name, called(name, boards, "board"), "Several boards")
    return workspace.board_view(workspace.catalogue.open(item.dataset), item.id)
