"""Writes down the edges of a board's bins, which would otherwise differ from reader to reader."""

from collections.abc import Iterable

from dashboard.model.board import Board, Tile
from dashboard.model.dimensions.bins import default_edges
from dashboard.model.edits.categories import reshape
from dashboard.model.schema import Schema
from dashboard.model.view import Bins, View


def with_pinned_edges(board: Board, schema: Schema) -> Board:
    """A slice has the quantiles of its own rows, and so other bins by default."""
    tiles = [
        tile.but(view=_pinned(tile.view, _drawn(tile, tile.view), schema)) if tile.view else tile
        for tile in board.tiles
    ]
    return board.but(view=_pinned(board.view, board.view.slicers or (), schema), tiles=tiles)


def _drawn(tile: Tile, view: View) -> Iterable[str]:
    """Name the dimensions whose categories a tile always shows."""
    if tile.kind in ("ribbons", "histograms"):
        return view.shown
    if tile.kind == "questions":
        return *(view.tables.rows or ()), *(view.tables.columns or ())
    return filter(None, [view.change.by]) if tile.kind == "trend" else ()


def _pinned(view: View, names: Iterable[str], schema: Schema) -> View:
    for name in names:
        column = schema.by_name.get(name)
        is_default = column and column.kind == "number" and view.settings_of(name).bins is None
        if column and is_default and (edges := default_edges(column)):
            view = reshape(view, name, bins=Bins(edges=edges))
    return view
