"""Boards in a store, and what their tiles show."""

from dashboard.analysis.boards.proposal import proposed_board
from dashboard.cards.tiles import OpenBoard
from dashboard.model.board import Board
from dashboard.model.view import Condition, View, links


def keep(dimension, *keys):
    return Condition(dimension=dimension, keys=keys)


def store_board(workspace, dataset, *tiles, name="Board", **view):
    """Store these tiles, or else the proposed ones, and give the view that opens the board."""
    if tiles:
        board = Board(view=View(dataset=dataset, **{"slicers": ()} | view)).adding(*tiles)
    else:
        board = proposed_board(workspace, workspace.catalogue.open(dataset))
    return workspace.boards.view_of(workspace.boards.save_under_free_name(name, board))


def board_link(*arguments, **more):
    return links.encode(store_board(*arguments, **more))


def shown_tiles(workspace, view, *filters, width=600):
    """Give each tile as a reader gets it who has set these filters."""
    dataset = workspace.catalogue.open(view.dataset)
    fitted, _ = workspace.fitted(view.but(filters=(*view.filters, *filters)), dataset)
    opened = OpenBoard.of(workspace, dataset, fitted)
    return [opened.show(tile, width) for tile in opened.board.tiles]


def chart_of(tile):
    """Give the figure of a tile on the page, or None."""
    graphs = tile.all("graph")
    return graphs[0].props["figure"] if graphs else None
