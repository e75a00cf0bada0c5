from dataclasses import replace

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.model.view import View, links
from dashboard.store import database, shelf, short_links
from tests.support.reading import values
from tests.support.storing import add, long_view, names


@pytest.fixture
def days_pass(monkeypatch):
    def by(days):
        for module in (shelf, short_links):
            monkeypatch.setattr(module, "now", lambda ago=0: database.now(ago - days))

    return by


def shown(workspace, id):
    return values(workspace.linked(links.encode(View(dataset=id))), "a")


def remains(workspace):
    """What any table or file of the store still has."""
    tables = ["datasets", "views", "links", *["chunks"] * bool(workspace.settings.database_url)]
    rows = [t for t in tables if workspace.database.read(f"SELECT 1 FROM {{{t}}}")]
    return [*rows, *workspace.database.tables.glob("*")]


def test_deleted_dataset_comes_back_with_its_views_and_links(store):
    id = add(store, "Orders")
    store.views.save("Mine", View(dataset=id))
    short = store.links.address(view := long_view(id), lasting=True)
    item = store.catalogue.delete(id)
    store.tidy()
    assert store.catalogue.all() == store.views.all() == []
    add(store, "Orders")
    assert store.catalogue.bring_back(item.version).name == "Orders 2"
    assert (shown(store, id), names(store.views.all())) == (["x"], ["Mine"])
    assert store.links.view_of(short) == view


def test_bringing_back_what_was_replaced_loses_neither(store):
    id = add(store, "Orders")
    add(store, "Orders", "a,b\ny,2\n", replaces=id)
    store.views.save("Mine", View(dataset="titanic"))
    [saved] = store.views.all()
    store.views.save("Mine", View(dataset="churn"), saved.version)
    for expected in ((["x"], "titanic"), (["y"], "churn")):
        for each in (store.catalogue, store.views):
            [earlier] = each.removed()
            each.bring_back(earlier.version)
        assert (shown(store, id), links.decode(store.views.link(saved.id)).dataset) == expected


def test_what_was_deleted_is_kept_for_the_days_that_are_set(store, days_pass):
    id = add(store, "Orders")
    store.views.save("Mine", View(dataset=id))
    item = store.catalogue.delete(id)
    days_pass(29.9)
    store.tidy()
    assert names(store.catalogue.removed()) == ["Orders"]
    days_pass(30.1)
    assert names(Workspace(replace(store.settings, keep_days=31)).catalogue.removed()) == ["Orders"]
    with pytest.raises(UserError, match="not on the server"):
        store.catalogue.bring_back(item.version)
    store.tidy()
    assert remains(store) == []


def test_erasing_leaves_nothing(store):
    id = add(store, "Whistleblowers")
    add(store, "Whistleblowers", replaces=id)
    store.views.save("Whistleblowers", View(dataset=id))
    store.links.address(long_view(id), lasting=True)
    store.catalogue.erase(store.catalogue.item(id).version)
    assert remains(store) == []
    files = [file for file in store.settings.data_dir.rglob("*") if file.is_file()]
    assert not any(b"Whistleblowers" in file.read_bytes() for file in files)


def test_earlier_versions_are_bounded(settings, monkeypatch):
    monkeypatch.setattr(shelf, "EARLIER_VERSIONS", 2)
    workspace, versions = Workspace(settings), []
    id = add(workspace, "Orders")
    for _ in range(4):
        versions.insert(0, workspace.catalogue.item(id).version)
        add(workspace, "Orders", replaces=id)
    workspace.tidy()
    assert [item.version for item in workspace.catalogue.removed()] == versions[:2]
    assert len([*workspace.database.tables.iterdir()]) == 3


def test_short_link_expires_unless_someone_may_have_stored_it(store, days_pass):
    views = [long_view("titanic") for _ in range(3)]
    passing, shared, reopened = map(store.links.address, views)
    assert len(passing) < 40 and store.links.view_of(f"http://host/?v={passing}") == views[0]
    store.links.address(views[1], lasting=True)
    store.links.keep(reopened)
    days_pass(31)
    store.tidy()
    with pytest.raises(UserError, match="leads to nothing"):
        store.links.view_of(passing)
    bookmark = f"http://host/?v={passing}#{links.encode(views[0])}"
    assert [store.links.view_of(link) for link in (bookmark, shared, reopened)] == views


def test_passing_links_are_bounded(store, monkeypatch):
    monkeypatch.setattr(short_links, "MAX_PASSING", 2)
    made = [store.links.address(long_view("titanic"))[2:] for _ in range(5)]
    store.tidy()
    assert {id for (id,) in store.database.read("SELECT id FROM {links}")} == {*made[-2:]}


def test_view_that_is_out_of_sight_is_kept_when_its_forerunner_comes_back(store):
    id = add(store, "Orders")
    store.views.save("Mine", View(dataset="titanic"))
    [first] = store.views.all()
    store.views.save("Mine", View(dataset=id), first.version)
    deleted = store.catalogue.delete(id)
    store.views.bring_back(first.version)
    store.tidy()
    store.catalogue.bring_back(deleted.version)
    assert names(store.views.removed()) == ["Mine"]
