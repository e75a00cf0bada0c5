"""What a release stored must open in every later one. These fixtures are never made anew."""

import json
from datetime import datetime

import pytest

from benchmarks.client import SLOW_PANELS, Client
from dashboard.analysis.workspace import Workspace
from dashboard.model.profiles import rollups
from tests.support.boards import shown_tiles
from tests.support.reading import counts, grid
from tests.support.servers import serving
from tests.support.storing import as_user, names, unpack


def unpacked(name, settings):
    unpack(name, settings.data_dir)
    return Workspace(settings)


def saved_link(workspace):
    return workspace.views.link(workspace.views.all()[0].id)


@pytest.fixture
def format_1(settings):
    return unpacked("catalogue-1.zip", settings)


@pytest.fixture
def format_2(settings):
    """A backup, with the links and the file of groups that commit f7be031 wrote."""
    return unpacked("catalogue-2.zip", settings)


def test_dataset_of_format_1(format_1):
    query = format_1.linked(saved_link(format_1)).but(filters=(), without=(), selection=())
    assert grid(query)[1:] == [
        ["North", "Basic", 10.5, datetime(2024, 1, 15), "Phone;Email", 2, "Caller"],
        ["Süd", "Plus", 30, datetime(2024, 5, 2), "Email", 1, "The rest"],
        ["North", "Plus", None, datetime(2025, 2, 1), "Email;Phone", 3, "Caller"],
        [None, "Pro", 7, None, None, 1, "The rest"],
    ]
    assert format_1.catalogue.options(format_1.catalogue.named("Orders").id).weight == "Cases"


def test_saved_view_and_short_link_of_format_1(format_1):
    for link in (saved_link(format_1), "s.3818f98b1dc14e21cf8b53ee"):
        query = format_1.linked(link)
        assert counts(query, *query.view.axes) == {
            ("Caller", "Basic", "Under 20", "2024"): 2,
            ("Caller", "Paid", "(missing)", "2025"): 3,
            ("The rest", "Paid", "20 or more", "2024"): 1,
        }
        assert (query.view.look.style, query.view.statistic.kind) == ("tree", "max")


def test_datasets_of_format_2(format_2, parsets):
    assert parsets("crosstab", "Sales", "--by", "town").rows[1:] == [["Graz", "2"], ["Linz", "1"]]
    catalogue = format_2.catalogue
    assert catalogue.feed(catalogue.named("Sales").id).url == "env:SHOP"
    assert catalogue.options(catalogue.named("Visits").id).weight == "Cases"


def with_tagged_outcome(view):
    """Released links hold a rate as its bare condition."""
    outcome = {"kind": "rate", "name": "", "format": "auto", "condition": view["outcome"]}
    return view | {"outcome": outcome}


def test_every_field_of_a_link_of_format_1_comes_back(format_2, settings):
    stored = json.loads((settings.data_dir / "links.json").read_text())
    for link in (saved_link(format_2), stored["long"], stored["short"]):
        query = format_2.linked(link)
        found, expected = query.view.model_dump(mode="json"), with_tagged_outcome(stored["view"])
        assert [name for name in expected if found[name] != expected[name]] == (
            ["segments"] if link == stored["short"] else []
        )
        assert counts(query, *query.view.axes) == {
            ("Caller", "Basic", "Under 20", "2024"): 2,
            ("Caller", "Basic", "20 or more", "2025"): 4,
            ("Caller", "Paid", "(missing)", "2025"): 3,
            ("The rest", "Paid", "20 or more", "2024"): 1,
        }


def test_link_of_format_1_opens_on_every_tab_of_the_page(format_2):
    with serving(format_2) as address:
        client = Client(address, link=saved_link(format_2))
        for tab, panels in SLOW_PANELS.items():
            answer = client.edit(
                {"do": "open_tab", "tab": tab}, panels=("filters", "status", *panels)
            )
            assert (answer.problems, answer.rows) == ([], 4)


def test_file_of_groups_of_format_1(format_2, settings):
    [group] = rollups.from_text((settings.data_dir / "groups.json").read_text())
    assert (group.name, group.members, group.aggregate) == ("Half", ("Q1", "Q2"), "sum")


def test_what_had_no_owner_stays_with_everyone(format_1):
    catalogue = as_user(format_1, "anyone@corp.example").catalogue
    catalogue.rename(catalogue.named("Orders").id, "Ours")
    assert names(as_user(format_1, "other@corp.example").catalogue.all()) == ["Ours"]


def test_rights_earlier_versions_and_targets_of_format_3(settings):
    workspace = unpacked("catalogue-3.zip", settings)
    assert as_user(workspace, "bob@corp.example").views.all() == []
    colleague = as_user(workspace, "bob@corp.example", "HR")
    found = counts(colleague.linked(saved_link(colleague)), "job")
    assert found == pytest.approx({"nurse": 4 / 3, "pilot": 8 / 3})
    assert names(as_user(workspace, "ann@corp.example").catalogue.removed()) == ["Staff"]


def assert_holds_what_8f46786_stored(workspace, parsets):
    """The store of that commit's fixtures: two datasets, a deleted one, and two saved views."""
    assert parsets("crosstab", "Stock", "--by", "item").rows[1:] == [["nail", "2"], ["screw", "1"]]
    assert workspace.catalogue.feed(workspace.catalogue.named("Stock").id).url == "env:SHOP"
    assert names(as_user(workspace, "eve@corp.example").catalogue.all()) == ["Stock"]
    views = as_user(workspace, "eve@corp.example", "Sales").views.all()
    assert [(view.name, view.sharing.owner) for view in views] == [
        ("Late orders", "ann@corp.example"),
        ("Towns", "bob@corp.example"),
    ]
    assert names(workspace.views.removed()) == ["Late orders"]
    removed = workspace.catalogue.removed()
    assert [(i.name, i.fate, workspace.catalogue.opened(i).schema.rows) for i in removed] == [
        ("Trial", "deleted", 2),
        ("Orders", "replaced", 4),
    ]
    [(short,)] = workspace.database.read("SELECT id FROM {links}")
    for link in (saved_link(workspace), f"s.{short}"):
        query = workspace.linked(link)
        # From orders.csv in the store's fixture, without Wels and without Pro in Graz.
        assert counts(query, *query.view.axes) == {
            ("South", "Basic", "Under 20", "2024"): 2,
            ("South", "Paid", "20 or more", "2024"): 1,
            ("South", "Paid", "20 or more", "2025"): 2,
            ("North", "Paid", "20 or more", "2025"): 3,
            ("North", "Basic", "Under 20", "2025"): 4,
        }
        assert counts(query, "Score") == {"3": 6, "8": 4, "10": 2}


def test_store_of_8f46786(settings, parsets):
    assert_holds_what_8f46786_stored(unpacked("store-8f46786.zip", settings), parsets)


def test_backup_of_8f46786_restores_and_can_be_backed_up_again(store, parsets, tmp_path):
    unpack("backup-8f46786.zip", tmp_path / "old")
    assert parsets("restore", tmp_path / "old").out == "Restored 2 datasets and 2 saved views.\n"
    assert_holds_what_8f46786_stored(store, parsets)
    assert parsets("backup", tmp_path / "new").out == "Backed up 2 datasets and 2 saved views.\n"


def test_backup_of_f7be031_restores(store, parsets, tmp_path):
    unpack("catalogue-2.zip", tmp_path / "old")
    assert parsets("restore", tmp_path / "old").status == 0
    assert parsets("crosstab", "Sales", "--by", "town").rows[1:] == [["Graz", "2"], ["Linz", "1"]]


def assert_same_fields(found, stored):
    """A later release may add fields, at any depth."""
    if isinstance(stored, dict):
        for name, value in stored.items():
            assert_same_fields(found[name], value)
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_same_fields(*pair)
    else:
        assert found == stored


def test_every_field_of_a_link_of_8f46786_comes_back(settings):
    workspace = unpacked("store-8f46786.zip", settings)
    stored = json.loads((settings.data_dir / "links.json").read_text(encoding="utf-8"))
    view = workspace.links.view_of(stored["long"])
    assert_same_fields(view.model_dump(mode="json"), with_tagged_outcome(stored["view"]))
    raked = workspace.linked(stored["raked"]).but(filters=(), without=())
    late = counts(raked, "Late")
    assert late["Yes"] == pytest.approx(late["No"])
    with serving(workspace) as address:
        client = Client(address, link=stored["long"])
        for tab, panels in SLOW_PANELS.items():
            answer = client.edit({"do": "open_tab", "tab": tab}, panels=panels)
            assert answer.problems == []


def test_board_and_restriction_of_format_5(store, parsets, tmp_path):
    unpack("catalogue-5.zip", tmp_path / "old")
    assert parsets("restore", tmp_path / "old").status == 0
    ann = as_user(store, "ann@corp.example")
    headline, teams, bands, text = shown_tiles(ann, ann.boards.view_of(ann.boards.all()[0]))
    assert headline.card.headline.target_text == "Target 10.0%: missed, 23.3 points above"
    sizes = [[row[1] for row in tile.card.tables()["Ribbons"].rows] for tile in (teams, bands)]
    assert (sizes, teams.title, text.tile.text) == ([[9, 9], [10, 8]], "Teams", "Ask HR")
