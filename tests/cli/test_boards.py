"""`parsets board` and `parsets export`, and the three files of a board."""

import io

import lxml.html
import openpyxl
import pytest

from dashboard.cards.all import CARDS, on_screen_of
from dashboard.model.board import Tile
from dashboard.model.view import View, links
from dashboard.server.app import create_app
from tests.support import shop
from tests.support.boards import keep, store_board
from tests.support.exports import deck_lines, has_line, report_lines, workbook_lines
from tests.support.storing import add, names

TABLE = shop.customers()
AWKWARD = '=1+1 <script>alert("x")</script> \x1b &'


@pytest.fixture
def view(store):
    return View(dataset=add(store, "Shop", TABLE.to_csv(index=False)), **shop.VIEW_FIELDS)


def lines_of(file):
    content = file.read_bytes()
    if file.suffix == ".html":
        page = lxml.html.fromstring(content)
        return [*report_lines(content), *(e.text_content() for e in page.iter("h1", "h2", "p"))]
    return {".pptx": deck_lines, ".xlsx": workbook_lines}[file.suffix](content)


def stored_kinds(store, printed):
    board = store.boards.content(store.boards.item(links.decode(printed).board))
    return [tile.kind for tile in board.tiles]


def test_board_is_proposed_or_made_of_links_and_keeps_its_link_when_replaced(store, parsets, view):
    proposed = parsets("board", "Shop", "--name", "Weekly")
    assert proposed.out.startswith("/?v=") and stored_kinds(store, proposed.out)[0] == "headline"
    views = view, view.but(tab="compare", question="change")
    arguments = "board", "Shop", "--name", "Weekly", "--view", *map(links.encode, views)
    refused = parsets(*arguments)
    assert refused.status == 2 and "--replace" in refused.err
    assert parsets(*arguments, "--replace").status == 0
    expected = ["ribbons", "heatmap", "histograms", "trend", "waterfall"]
    assert stored_kinds(store, proposed.out) == expected


def test_board_is_backed_up_deleted_and_brought_back(store, parsets, view, tmp_path):
    link = parsets("board", "Shop", "--name", "Weekly").out
    store.views.save("Weekly", view)
    amounts = "1 dataset, 1 saved view and 1 board.\n"
    assert parsets("backup", tmp_path / "backup").out == f"Backed up {amounts}"
    parsets("delete", "Weekly", "--board")
    assert (names(store.boards.all()), names(store.views.all())) == ([], ["Weekly"])
    assert parsets("undelete", "Weekly").out == "Brought back the board “Weekly”.\n"
    parsets("delete", "Shop", "--for-good")
    assert store.database.read("SELECT * FROM {views}") == []
    assert parsets("restore", tmp_path / "backup").out == f"Restored {amounts}"
    assert store.linked(link).view.place == "board"


@pytest.mark.parametrize("store", ["folder"], indirect=True)
@pytest.mark.parametrize("ending", ["html", "pptx", "xlsx"])
def test_file_has_every_tile_under_the_links_filters_and_nothing_else(
    store, parsets, view, tmp_path, ending
):
    cards = [Tile(kind=name, view=on_screen_of(name, view)) for name in CARDS]
    tiles = [
        Tile(kind="headline", view=view, title=AWKWARD),
        Tile(kind="text", text=AWKWARD),
        Tile(kind="headline", view=view.but(outcome={"kind": "sum", "column": "Gone"})),
    ]
    board = store_board(store, view.dataset, *tiles, *cards, name=AWKWARD)
    link = "/?v=" + links.encode(board.but(filters=[keep("Plan", "Basic", "Trial")]))
    result = parsets("export", link, file := tmp_path / f"board.{ending}")
    assert result.status == 0 and "no longer fits the data" in result.err

    lines, kept = lines_of(file), TABLE[TABLE["Plan"] != "Plus"]
    has_left, is_trial = kept["Left"] == "Yes", kept["Plan"] == "Trial"
    assert has_line(lines, [], [has_left.mean()])
    assert has_line(lines, ["Plan is Trial"], [is_trial.sum(), has_left[is_trial].mean()])
    text = "\n".join(lines)
    assert "Plan is Basic or Trial" in text and "no longer fits the data" in text
    assert '=1+1 <script>alert("x")</script>' in text and "Plus" not in text
    if ending == "xlsx":
        book = openpyxl.load_workbook(io.BytesIO(file.read_bytes()))
        assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)

    store_board(store, view.dataset, tiles[0], name="One number")
    assert parsets("export", "one number", file).status == 0
    assert "Trial" not in "\n".join(lines_of(file))


@pytest.mark.parametrize("store", ["folder"], indirect=True)
def test_page_downloads_the_same_file_under_the_boards_name(store, view):
    board = store_board(store, view.dataset, Tile(kind="headline", view=view), name="Week/1")
    response = create_app(store).test_client().get(f"/download/board.xlsx?v={links.encode(board)}")
    assert 'filename="Week_1 board.xlsx"' in response.headers["Content-Disposition"]
    assert has_line(workbook_lines(response.data), [], [(TABLE["Left"] == "Yes").mean()])


@pytest.mark.parametrize("store", ["folder"], indirect=True)
def test_mistakes_are_named_and_write_nothing(store, parsets, view, tmp_path):
    parsets("board", "Shop", "--name", "Weekly")
    titanic = links.encode(View(dataset="titanic", axes=("Class",)))
    records = links.encode(view.but(tab="records"))
    for arguments, cause in (
        (("export", "Weakly", tmp_path / "a.html"), "Did you mean “Weekly”?"),
        (("export", "Weekly", tmp_path / "a.pdf"), "must end in .html, .pptx or .xlsx"),
        (("export", "Weekly", tmp_path / "no" / "a.html"), "No such file or directory"),
        (("board", "Shop", "--name", "B", "--view", titanic), "no column “Class”"),
        (("board", "Shop", "--name", "B", "--view", records), "has no card"),
        (("board", "titanic", "--name", "Weekly", "--replace"), "of another dataset"),
    ):
        result = parsets(*arguments)
        assert result.status == 2 and cause in result.err
    assert names(store.boards.all()) == ["Weekly"] and not list(tmp_path.glob("a.*"))
