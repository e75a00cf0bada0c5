import json
import logging

import pytest

from dashboard.model.errors import UserError
from dashboard.model.rights import Forbidden, Sharing
from dashboard.model.view import View, links
from dashboard.ui import saved_views
from dashboard.ui.page import Page
from tests.support.storing import add, as_user, names


@pytest.fixture
def ann(store):
    return as_user(store, "ann@corp.example")


@pytest.fixture
def bob(store):
    return as_user(store, "bob@corp.example", "Sales")


def test_upload_starts_private_and_its_views_follow_it(store, ann, bob):
    id = add(ann, "Staff")
    ann.views.save("Leavers", View(dataset=id))
    eve = as_user(store, "eve@other.example")

    def onlookers():
        seen = [(u, names(u.catalogue.all()) + names(u.views.all())) for u in (ann, bob, eve)]
        assert all(found in ([], ["Staff", "Leavers"]) for _, found in seen)
        return "".join(user.rights.name[0] for user, found in seen if found)

    assert onlookers() == "a"
    for who, expected in (
        ("eve@other.example", "ae"),
        ("@corp.example", "ab"),
        ("everyone", "abe"),
        ("group:sales", "ab"),
        ("owner", "a"),
    ):
        ann.catalogue.share(id, [who])
        assert onlookers() == expected
    add(ann, "Staff", replaces=id)
    assert onlookers() == "a"


def test_only_the_owner_changes_a_dataset(ann, bob):
    id = add(ann, "Staff", sharing=Sharing("ann@corp.example"))
    add(ann, "Staff", replaces=id)
    [earlier], catalogue = ann.catalogue.removed(), bob.catalogue
    for change in (
        lambda: add(bob, "Staff", replaces=id),
        lambda: catalogue.rename(id, "Mine"),
        lambda: catalogue.share(id, ["owner"], "bob@corp.example"),
        lambda: catalogue.delete(id),
        lambda: catalogue.erase(catalogue.item(id).version),
        lambda: catalogue.bring_back(earlier.version),
    ):
        with pytest.raises(Forbidden, match="Only its owner, ann@"):
            change()
    assert catalogue.removed() == []


def test_hidden_name_is_free(ann, bob):
    assert add(ann, "Staff") != add(bob, "Staff")
    with pytest.raises(UserError, match="already a dataset"):
        add(bob, "Staff")


def test_others_can_neither_replace_nor_delete_a_view(ann, bob):
    ann.views.save("Crew", View(dataset="titanic"))
    [saved], other = bob.views.all(), View(dataset="churn")
    for change in (
        lambda: bob.views.save("Crew", other),
        lambda: bob.views.save("Crew", other, overwrite=saved.version),
        lambda: bob.views.delete(saved.id),
        lambda: bob.views.erase(saved.version),
    ):
        with pytest.raises(Forbidden, match="ann@corp"):
            change()
    assert links.decode(bob.views.link(saved.id)).dataset == "titanic"


def test_log_says_who_did_what(ann, caplog):
    caplog.set_level(logging.INFO, "dashboard.audit")
    id = add(ann, 'Staff "x"')
    add(ann, 'Staff "x"', replaces=id)
    ann.catalogue.share(id, ["group:HR"])
    ann.catalogue.erase(ann.catalogue.delete(id).version)
    lines = [json.loads(message.removeprefix("audit ")) for message in caplog.messages]
    acts = ["added", "replaced", "shared", "deleted", "erased"]
    assert [line["act"] for line in lines] == [f"{act} dataset" for act in acts]
    assert {(line["user"], line["name"]) for line in lines} == {("ann@corp.example", 'Staff "x"')}
    assert lines[2]["visible_to"] == ["group:HR"]


def test_only_editors_erase_a_view_without_an_owner(store):
    store.views.save("Old", View(dataset="titanic"))
    views = as_user(store, "eve", editor=False).views
    with pytest.raises(Forbidden, match="Only editors"):
        views.erase(views.delete(views.all()[0].id).version)


def test_datasets_owner_deletes_a_view_of_someone_who_lost_access(store):
    ann, bob, eve = (as_user(store, f"{name}@corp.example") for name in ("ann", "bob", "eve"))
    id = add(ann, "Staff")
    ann.catalogue.share(id, ["bob@corp.example", "eve@corp.example"])
    bob.views.save("Bob's", View(dataset=id))
    bob.views.save("Bob's", View(dataset=id, axes=("a",)), bob.views.all()[0].version)
    ann.catalogue.share(id, ["eve@corp.example"])
    [view] = ann.views.all()
    with pytest.raises(Forbidden):
        eve.views.delete(view.id)
    with pytest.raises(Forbidden):
        ann.views.save("Bob's", View(dataset=id), view.version)
    page = Page(ann, ann.catalogue.open(id), View(dataset=id))
    buttons = str(saved_views.draw(page))
    assert "Delete Bob" in buttons and "Overwrite Bob" not in buttons
    saved_views.delete_view(page, view.id)
    assert store.views.all() == []
    assert [item.version for item in ann.views.removed()] == [view.version]
    assert ann.views.bring_back(view.version).sharing.owner == "bob@corp.example"
    ann.views.erase(view.version)
    assert store.views.all() == store.views.removed() == []


def test_dataset_without_an_owner_gives_nobody_its_views(store):
    id = add(store, "Open")
    as_user(store, "bob@corp.example").views.save("Bob's", View(dataset=id))
    with pytest.raises(Forbidden):
        as_user(store, "ann@corp.example").views.delete(store.views.all()[0].id)
