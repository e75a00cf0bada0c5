"""A board: tiles to read, under a few filters that act on them all."""

from typing import Literal, Self

from pydantic import Field

from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.view import Rule, View

MAX_TILES = 30
MAX_TITLE_LENGTH = 200
MAX_TEXT_LENGTH = 1000
HEADLINE = "headline"
HIGHLIGHTS = "highlights"
TEXT = "text"

Width = Literal["quarter", "half", "whole"]
Direction = Literal["", "up", "down"]


class Goal(Frozen):
    """What a headline number is judged by."""

    target: float | None = None
    good: Direction = ""
    under: tuple[Rule, ...] = ()
    """The board's filters when the target was set. That of a total holds for those rows alone."""


class Tile(Frozen):
    kind: str
    """The name of a card, or else HEADLINE, HIGHLIGHTS or TEXT."""
    view: View | None = None
    """A line of text has none."""
    id: int = 0
    """It stays the same wherever the tile is moved."""
    title: str = Field(default="", max_length=MAX_TITLE_LENGTH)
    """The author's. Without one, the tile goes by its computed title."""
    width: Width = "half"
    text: str = Field(default="", max_length=MAX_TEXT_LENGTH)
    goal: Goal = Goal()
    by_period: bool = False
    """A headline is of the last whole period, and not of all rows."""


class Board(Frozen):
    view: View
    """It names the dataset and the dropdowns, and has the filters that the board opens with."""
    tiles: tuple[Tile, ...] = ()

    @property
    def dataset(self) -> str:
        return self.view.dataset

    def opening_view(self, id: str) -> View:
        """Give the view in the link of this board, which is stored under `id`."""
        return self.view.but(tab="board", board=id)

    def tile(self, id: int) -> Tile:
        for tile in self.tiles:
            if tile.id == id:
                return tile
        raise UserError("This tile has just been removed from the board.")

    def adding(self, *tiles: Tile) -> Self:
        """Add tiles at the end, each with a new id."""
        if len(self.tiles) + len(tiles) > MAX_TILES:
            raise UserError(f"A board can have {MAX_TILES} tiles at most. Remove one first.")
        if any(tile.view and tile.view.dataset != self.dataset for tile in tiles):
            raise UserError("All tiles of a board must be of its own dataset.")
        first_id = 1 + max((tile.id for tile in self.tiles), default=0)
        numbered = [tile.but(id=id) for id, tile in enumerate(tiles, first_id)]
        return self.but(tiles=(*self.tiles, *numbered))

    def removing(self, id: int) -> Self:
        removed = self.tile(id)
        return self.but(tiles=[tile for tile in self.tiles if tile is not removed])

    def changing(self, id: int, **changes: object) -> Self:
        old = self.tile(id)
        return self.but(tiles=[old.but(**changes) if tile is old else tile for tile in self.tiles])

    def moving(self, id: int, steps: int) -> Self:
        """Move a tile toward the end, or with negative `steps` toward the start."""
        tiles = list(self.tiles)
        index = tiles.index(self.tile(id))
        tiles.insert(max(0, index + steps), tiles.pop(index))
        return self.but(tiles=tiles)


def row_rules(view: View) -> tuple[Rule, ...]:
    """List a view's filters and exclusions, as a `Goal` keeps them."""
    return (*((condition,) for condition in view.filters), *view.without)
