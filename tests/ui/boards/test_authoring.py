"""Making, changing and finding boards, through the real callbacks."""

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.server.access import Access
from tests.support import servers, shop
from tests.support.boards import board_link
from tests.support.screen import Screen
from tests.support.storing import add, names

PROXY = Access(user_header="X-User", trusted_proxies=("127.0.0.1",))
ANN, BOB = "ann@corp.example", "bob@corp.example"


@pytest.fixture
def company(settings):
    """An empty store of its own, and a way to open its page as a named user."""
    workspace = Workspace(settings)
    with servers.serving(workspace, PROXY) as address:
        yield workspace, lambda user: Screen(address, {"X-User": user})


def kinds(screen):
    return [tile.props["data-kind"] for tile in screen.all(".tile")]


def test_front_page_is_home_once_anything_is_stored(company):
    workspace, page_of = company
    assert page_of(ANN).go("").place == "workbench"
    add(workspace, "Shop", shop.customers().to_csv(index=False))
    ann = page_of(ANN).go("")
    assert (ann.place, ann.title, ann.texts("#home-lists h2")) == ("home", "Home", ["Datasets"])
    ann.click("Shop").click("About this dataset").click("Make a board")
    assert (ann.place, ann.title, ann.text("#data-date")) == ("board", "Shop", "Data to Jun 2025")
    assert ann.all("aside .slot div") == [] and ann.all(".tab") == []

    bob = page_of(BOB).go("")
    assert bob.texts("#home-lists h2") == ["Boards", "Datasets"]
    assert bob.texts("#home-lists .facts")[0].startswith("Shop · Read on ")
    bob.search_home("ANN sho")
    assert bob.texts("#home-lists .entry") == ["Shop"]
    assert bob.click("Shop").place == "board" and bob.click("Home").place == "home"
    assert ann.problems + bob.problems == []


def test_author_adds_renames_reorders_widens_and_removes_tiles(screen, site):
    screen.go(board_link(site[0], "titanic", name="Voyage")).click("Edit")
    before = kinds(screen)
    screen.select("Add a tile", "A line of text").type("Text", "<b>Read</b> this first")
    screen.click("Move Text earlier").click("Remove What goes with what")
    screen.type("Title of The ribbons", "Who survived").type("Name of the board", "The voyage")
    screen.type("Target of Survived rate", "50%").select(
        "Good direction of Survived rate", "Higher is good"
    )
    screen.click("Whole", screen.tiles("histograms")[0])
    screen.click("Remove: Class").select("Offer a filter", "Class")

    reader = Screen(site[1]).go(screen.link)
    assert kinds(reader) == [*(k for k in before[:-1] if k != "heatmap"), "text", before[-1]]
    assert reader.title == "The voyage" and reader.all(".tile-controls") == []
    assert reader.text(".authors-text") == "<b>Read</b> this first"
    assert reader.tiles("ribbons")[0].one("h2").text == "Who survived"
    assert reader.text(".target") == "Target 50.0%: missed, 17.7 points below"
    assert reader.tiles("histograms")[0].props["style"]["gridColumn"] == "span 12"
    assert reader.texts(".slicer")[-1] == "Class: All"

    screen.click("Undo the last change").click("Undo the last change").click("Undo the last change")
    assert screen.tiles("histograms")[0].props["style"]["gridColumn"] == "span 6"


def test_board_opens_with_the_filters_that_its_author_has_kept(screen, site):
    screen.go(board_link(site[0], "titanic", name="First class")).filter("Class", "First")
    screen.click("Edit").click("Open with the filters as they are now").click("Home")
    assert screen.click("First class").text("#row-count") == "325 of 2,201 rows"
    assert screen.click("Remove: Class is First").text("#row-count") == "2,201 of 2,201 rows"


def test_card_or_measure_of_the_workbench_goes_on_a_board_with_its_merges(screen):
    screen.open("titanic", axes=("Class", "Sex"), colour="Class").pick("Class", "First", "Second")
    screen.type("New name", "Upper").click("Add to a board", "#ribbons-panel")
    screen.type("Name of a new board", "Classes").click("Close")
    screen.click("Add to a board", "#heatmap-panel").click("A headline number").click("Classes")
    screen.click("Open the board")
    assert (screen.title, kinds(screen)) == ("Classes", ["ribbons", "headline"])
    assert "Upper" in screen.text(".legend") and screen.text(".value") == "2,201"


def test_second_author_is_told_and_overwrites_nothing(site):
    link = board_link(site[0], "berkeley", name="Admissions")
    first, second = (Screen(site[1]).go(link).click("Edit") for _ in range(2))
    first.type("Title of The ribbons", "By department")
    second.type("Title of The ribbons", "By gender")
    assert second.problems == ["Someone has just changed “Admissions”. Look at it, and try again."]
    assert second.tiles("ribbons")[0].one("h2").text == "By department"
    second.click("Remove By department")
    first.click("Undo the last change")
    assert len(first.problems) == 1 and "ribbons" not in kinds(first)


def test_others_copy_a_board_and_its_owner_deletes_it_and_brings_it_back(company):
    workspace, page_of = company
    ann = page_of(ANN).open("titanic").click("About this dataset").click("Make a board")
    bob = page_of(BOB).go(ann.link)
    assert bob.all("button", "Edit") == []
    bob.act({"do": "remove_tile", "tile": 1}).act({"do": "delete_board"})
    assert bob.problems == [f"Only its owner, {ANN}, can change “Titanic”."] * 2
    assert bob.click("Save a copy").click("Edit").title == "Titanic (copy)"

    link = ann.link
    assert ann.click("Edit").click("Delete…").click("Delete").place == "home"
    late = page_of(BOB).go(link)
    assert late.place == "home" and "It may have been deleted" in late.problems[0]
    ann.click("Deleted and replaced…").click("Bring back")
    assert names(workspace.boards.all()) == ["Titanic", "Titanic (copy)"]
    assert page_of(BOB).go(link).title == "Titanic"


def test_saved_view_shows_its_name_to_whoever_gets_its_link(screen, site):
    screen.open("berkeley", axes=("Gender", "Decision")).click("Save")
    screen.type("Name of this view", "Who gets in")
    reader = Screen(site[1]).go(screen.link)
    assert reader.title == reader.text("#view-name") == "Who gets in"
    assert reader.filter("Gender", "Male").text("#view-name") == "Who gets in (changed)"
    assert reader.choose("dataset", "Titanic").all("#view-name") == [] and reader.title == "Titanic"
