"""How wide each tile of a board is, in a window of some width. assets/board.css must agree."""

from collections.abc import Sequence

from dashboard.model.board import HEADLINE, HIGHLIGHTS, TEXT, Tile, Width

COLUMNS = 12
_QUARTERS: dict[Width, int] = {"quarter": 1, "half": 2, "whole": 4}
_MAX_WIDTH = 1320
_MARGIN = 8
_GAP = 12
_PADDING = 15
"""A tile's padding and border, on each side."""
_ONE_COLUMN_UNDER = 640
_HALVES_FROM = 940
_WIDTH_STEP = 8
"""Charts come in steps of this width, so that windows which differ a little share them."""
_MIN_CHART_WIDTH = 264


def board_width(window: float) -> int:
    return int(max(_MIN_CHART_WIDTH, min(_MAX_WIDTH, window - 2 * _MARGIN)))


def spans(tiles: Sequence[Tile], window: float) -> list[int]:
    """Give each tile's number of columns. Tiles that share a row grow to fill it."""
    rows: list[list[int]] = []
    is_after_small = False
    for tile in tiles:
        quarters = _quarters(tile, board_width(window))
        # A chart would make the headline numbers beside it as tall as itself.
        is_small = tile.kind in (HEADLINE, HIGHLIGHTS, TEXT)
        if not rows or sum(rows[-1]) + quarters > _QUARTERS["whole"] or is_small != is_after_small:
            rows.append([])
        is_after_small = is_small
        rows[-1].append(quarters)
    return [
        COLUMNS * quarters // (sum(row) if len(row) > 1 else _QUARTERS["whole"])
        for row in rows
        for quarters in row
    ]


def chart_width(span: int, window: float) -> int:
    inside = (board_width(window) + _GAP) * span / COLUMNS - _GAP - 2 * _PADDING
    return max(_MIN_CHART_WIDTH, int(inside // _WIDTH_STEP) * _WIDTH_STEP)


def widths_of(tile: Tile) -> list[Width]:
    """A chart or a table needs half of a row."""
    is_brief = tile.kind in (HEADLINE, TEXT)
    return [width for width in _QUARTERS if is_brief or width != "quarter"]


def _quarters(tile: Tile, width: int) -> int:
    if width < _ONE_COLUMN_UNDER:
        return _QUARTERS["whole"]
    quarters = max(_QUARTERS[tile.width], _QUARTERS[widths_of(tile)[0]])
    return quarters if width >= _HALVES_FROM else min(2 * quarters, _QUARTERS["whole"])
