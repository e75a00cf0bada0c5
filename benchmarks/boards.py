"""A proposed board of eight tiles: after a filter, and under twenty readers."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.browser import option, settle, timed_click_on_board
from benchmarks.client import Client
from benchmarks.gestures import FILTERS, medians, new_filter_times, our_page
from benchmarks.measure import compare, cpu_seconds, serve
from benchmarks.tables import WORDS, Table
from dashboard.analysis.boards.proposal import proposed_board
from dashboard.analysis.workspace import Workspace
from dashboard.model.board import Board
from dashboard.model.view import Condition, View, links

READERS = 20
_TILE_COUNT = 8


def stored_board(table: Table) -> tuple[Board, View]:
    """Store the table's proposed board, and give it with the view that opens it."""
    workspace = Workspace(table.settings)
    board = proposed_board(workspace, table.dataset())
    board = board.but(view=board.view.but(slicers=FILTERS))
    for item in workspace.boards.all():
        workspace.boards.erase(item.version)
    return board, _stored(table, board, "Proposed")


def _stored(table: Table, board: Board, name: str) -> View:
    boards = Workspace(table.settings).boards
    return boards.view_of(boards.save(name, board))


def read_board(client: Client, board: Board, view: View) -> None:
    """Make the requests of a page that opens the board."""
    client.open(links.encode(view))
    answer = client.edit(panels=("header", "filters", "status"))
    for tile in board.tiles:
        client.draw_tile(tile.id, answer)
    assert not answer.problems, answer.problems


def _filter_times(table: Table, view: View) -> list[list[float]]:
    times = []
    with our_page(table, view) as page:
        for name in FILTERS:
            page.locator(f"[data-slicer={name}]").click()
            page.get_by_role("button", name="Exclude").click()
            settle(page)
            times.append(timed_click_on_board(page, option(page, WORDS[1])))
            option(page, WORDS[1]).click()
            settle(page)
            page.keyboard.press("Escape")
    return times


def _server_seconds(table: Table, board: Board, view: View, readers: int) -> float:
    """The server's processor time while these readers open one link that is new to it."""
    times = []
    with serve(table.settings.data_dir) as (address, pid), ThreadPoolExecutor(readers) as pool:
        clients = [Client(address) for _ in range(readers)]
        for client in clients:
            read_board(client, board, view)
        for name in FILTERS:
            excluded = Condition(dimension=name, keys=(WORDS[1],), negated=True)
            filtered = view.but(filters=(excluded,))
            start = cpu_seconds(pid)
            readings = [pool.submit(read_board, client, board, filtered) for client in clients]
            for reading in readings:
                reading.result()
            times.append(cpu_seconds(pid) - start)
    return median(times)


def run(folder: Path) -> None:
    table = Table(folder, 1_000_000, 30, "dated")
    board, view = stored_board(table)
    assert len(board.tiles) == _TILE_COUNT, [tile.kind for tile in board.tiles]
    [ribbons] = (tile.view for tile in board.tiles if tile.kind == "ribbons")
    with our_page(table, ribbons) as page:
        _, explore = medians(new_filter_times(page))
    work = f"A new filter on a board of eight tiles at {table}"
    in_sight, whole = medians(_filter_times(table, view))
    compare(f"{work}, to the tiles in sight", in_sight, "Explore's three charts", explore)
    compare("The same, to all eight", whole, "Explore's three charts", explore)
    # The search for drivers is the slowest tile by far. A second trend takes its place.
    _, trend = (tile for tile in board.tiles if tile.kind in ("waterfall", "trend"))
    of_rows = trend.but(view=trend.view.but(outcome=None))
    lighter = _stored(table, board.removing(board.tiles[-1].id).adding(of_rows), "Lighter")
    _, whole = medians(_filter_times(table, lighter))
    compare("The same, with a trend for the drivers", whole, "Explore's three charts", explore)
    many, one = (_server_seconds(table, board, view, count) for count in (READERS, 1))
    compare(f"The server's processor time for {READERS} readers of it", many, "one reader", one)
