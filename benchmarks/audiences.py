"""One board for 200 audiences at 1M × 30, on the Procfile's server with 512 MB."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, product
from pathlib import Path
from statistics import median

from benchmarks.client import Client
from benchmarks.measure import compare, state
from benchmarks.small import MEMORY_MB, Peak
from benchmarks.tables import WORDS, Table, customers
from dashboard.analysis.boards.proposal import proposed_board
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.board import Board
from dashboard.model.restriction import Restriction, RowRule
from dashboard.model.rights import Sharing
from dashboard.model.view import Condition, View, links
from dashboard.settings import Settings
from tests.deployment.acts import add
from tests.support.servers import Gunicorn

AUDIENCES = 200
SLICES_MB = 40
"""Less than all of the slices take, so that the bound has to act."""
_OWNER, _DIRECTOR = "owner@example.com", "director@example.com"
_RULED_BY = ("q6", "q13", "q20")
_FILTERS = ("q5", "q12", "q19", "q26", "q4")
_OWNERS_RUNS = 3
_SERVER = {
    "PARSETS_USER_HEADER": "X-User",
    "PARSETS_TRUSTED_PROXIES": "127.0.0.1",
    "PARSETS_MEMORY_MB": str(MEMORY_MB),
    "PARSETS_SLICES_MB": str(SLICES_MB),
}


def _store(table: Table, data: Path) -> tuple[Board, View, list[str]]:
    """Give the board, the view that opens it, and the readers' names."""
    workspace = Workspace(Settings(data))
    with workspace.uploads.workplace() as folder:
        import_file(table.file, folder / "table", Options(), workspace.settings)
        id = workspace.catalogue.store(
            folder / "table", "Sales", Options(), sharing=Sharing(_OWNER)
        )
    board = proposed_board(workspace, workspace.catalogue.open(id))
    view = workspace.boards.view_of(workspace.boards.save("Sales", board))
    labels = [workspace.catalogue.open(id).schema.column(name).labels for name in _RULED_BY]
    readers = {
        f"reader{n}@example.com": v for n, v in enumerate(islice(product(*labels), AUDIENCES))
    }
    rules = [RowRule(who=_DIRECTOR, column="", value="*")]
    for who, values in readers.items():
        rules += [
            RowRule(who=who, column=c, value=v) for c, v in zip(_RULED_BY, values, strict=True)
        ]
    workspace.catalogue.restrict(id, lambda _: Restriction(rows=tuple(rules), hidden=("q1",)))
    return board, view, list(readers)


def _client(address: str, user: str) -> Client:
    client = Client(address)
    client.http.headers["X-User"] = user
    return client


def _page_seconds(client: Client, board: Board, view: View) -> float:
    start = time.perf_counter()
    client.open(links.encode(view))
    answer = client.edit(panels=("header", "filters", "status"))
    for tile in board.tiles:
        client.draw_tile(tile.id, answer)
    assert not answer.problems, answer.problems
    return time.perf_counter() - start


def _filter_seconds(client: Client, board: Board, view: View) -> float:
    excluded = (Condition(dimension=name, keys=(WORDS[1],), negated=True) for name in _FILTERS)
    return median(_page_seconds(client, board, view.but(filters=[c])) for c in excluded)


def _warm_up(address: str) -> None:
    """Load the code that any first page needs, on a sample."""
    client = _client(address, _OWNER)
    client.edit({"do": "make_board", "dataset": "churn"}, panels=())
    for tile in range(1, 8):
        client.draw_tile(tile)
    client.edit({"do": "delete_board"}, panels=())


def run(folder: Path) -> None:
    table = Table(folder, 1_000_000, 30, "dated")
    with tempfile.TemporaryDirectory() as name:
        board, view, readers = _store(table, Path(name, "data"))
        tables, firsts = Path(name, "data", "tables"), []
        for _ in range(_OWNERS_RUNS):
            for kept in tables.glob("*.npz"):
                kept.unlink()
            with Gunicorn(Path(name), **_SERVER) as server:
                _warm_up(server.address)
                firsts.append(_page_seconds(_client(server.address, _OWNER), board, view))
        with Gunicorn(Path(name), **_SERVER) as server:
            (peak := Peak(server.process.pid)).start()
            _warm_up(server.address)
            _measure(server.address, board, view, readers, median(firsts))
            _beside_an_import(server.address, board, view, readers, folder)
            state("The server's peak", f"{peak.taken():.0f} MB")
        room = sum(file.stat().st_size for file in tables.glob("*.slice-*")) / 1e6
        state(f"Slices on the disk, with PARSETS_SLICES_MB={SLICES_MB}", f"{room:.0f} MB")


def _measure(address: str, board: Board, view: View, readers: list[str], owners: float) -> None:
    owner, director = _client(address, _OWNER), _client(address, _DIRECTOR)
    _page_seconds(owner, board, view)
    owners_filter = _filter_seconds(owner, board, view)
    first = _page_seconds(director, board, view)
    compare("A first page with every row, less a column", first, "the owner's", owners)
    later = _filter_seconds(director, board, view)
    compare("A new filter there", later, "the owner's", owners_filter)
    times = [_page_seconds(_client(address, reader), board, view) for reader in readers]
    compare(
        f"A first page of {len(readers)} audiences, median", median(times), "the owner's", owners
    )
    compare("The slowest of them", max(times), "the owner's", owners)
    filters = [_filter_seconds(_client(address, reader), board, view) for reader in readers[::20]]
    compare(
        "A new filter, for the slowest of ten of them", max(filters), "the owner's", owners_filter
    )


def _beside_an_import(
    address: str, board: Board, view: View, readers: list[str], folder: Path
) -> None:
    """These readers' slices have made room for others since, and are written anew."""
    content, times = customers(folder / "million.csv", 1_000_000).read_bytes(), []
    with ThreadPoolExecutor(1) as pool:
        start = time.perf_counter()
        importing = pool.submit(add, _client(address, _OWNER), content, "Customers", seconds=600)
        for reader in readers[1:]:
            times.append(_page_seconds(_client(address, reader), board, view))
            if importing.done():
                break
        importing.result()
    during = f"{len(times)} first pages during an import of {time.perf_counter() - start:.0f} s"
    state(f"{during} (median; longest)", f"{median(times):.2f} s; {max(times):.2f} s")
