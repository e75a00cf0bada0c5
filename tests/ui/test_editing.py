"""The edit callback, called as Dash's renderer calls it."""

import json

import pytest

from benchmarks.client import Client, ticks
from dashboard.model.view import View, links
from dashboard.ui.editing import OUTDATED
from dashboard.ui.undo_history import History
from tests.support.editing import Session
from tests.support.servers import serving

TITANIC = View(dataset="titanic", axes=("Class", "Sex", "Survived"), colour="Class")


@pytest.fixture(scope="module")
def address(workspace):
    with serving(workspace) as found:
        yield found


@pytest.fixture
def client(address):
    opened = Client(address, link=links.encode(TITANIC))
    opened.edit()
    return opened


def view(client):
    return links.decode(client.link)


def test_batch_that_arrives_twice_is_applied_once(client):
    client.act("move_axis", axis="Class", step=1)
    client.send()
    assert view(client).axes == ("Sex", "Class", "Survived")


def test_gestures_of_a_batch_apply_in_order_and_each_is_a_step(client):
    answer = client.edit(
        ticks("Sex", "Female"), {"do": "remove_axis", "axis": "Sex"}, ticks("Class", "Crew")
    )
    assert (answer.rows, view(client).axes) == (23, ("Class", "Survived"))
    assert [client.act("undo").rows for _ in range(4)] == [470, 470, 2201, 2201]


def test_gesture_that_fails_leaves_the_others_of_its_batch(client):
    bad = {"do": "move_axis", "axis": "Class", "step": 7}
    answer = client.edit(bad, {"do": "gone"}, ticks("Sex", "Female"))
    assert (answer.rows, answer.problems) == (470, ["That change is not possible.", OUTDATED])


def test_any_server_can_take_the_next_gesture(client, settings, workspace):
    client.edit(ticks("Sex", "Female"))
    with serving(type(workspace)(settings)) as other:
        client.address = other
        assert client.act("undo").rows == 2201


def test_dataset_is_as_it_was_left(client):
    client.edit(ticks("Sex", "Female"))
    left = view(client)
    assert client.act("dataset", value="berkeley").rows == 4526
    client.act("dataset", value="titanic")
    assert view(client) == left


def test_back_is_no_new_step_so_redo_still_leads_on(client):
    first = client.link
    client.edit(ticks("Sex", "Female"))
    assert client.act("open_link", link=first).rows == 2201
    assert client.act("redo").rows == 470


def test_new_step_takes_the_place_of_what_was_undone():
    history = History().reaching("a", "x").reaching("b", "x").reaching("a", "x", at=0)
    assert history.reaching("c", "y") == History(links=("a", "c"), at=1, left={"x": "a", "y": "c"})


def test_page_of_the_last_release_is_told_to_reload(client):
    asked = {"link": client.link, "gestures": [{"do": "undo"}], "digests": {}}
    for lane in ("quick", "slow"):
        answer = client.http.post(f"{client.address}exchange/{lane}", json=asked)
        assert answer.json()["problems"] == [OUTDATED]


def test_callback_or_store_of_another_release_is_refused(client):
    assert client.post({"output": "grid.getRowsResponse", "inputs": []}).status_code == 409
    client.stores["view"] = {"link": 7}
    with pytest.raises(OSError, match="409"):
        client.send()


def test_two_segments_removed_at_once_are_the_two_that_were_meant(client):
    client.edit({"do": "open_tab", "tab": "compare"}, {"do": "split-by", "value": "Class"})
    listed = client.draw("segments").updates["segment-list"]["children"]
    removals = [
        json.loads(each["props"]["children"][-1]["props"]["id"]["click"]) for each in listed[:2]
    ]
    client.edit(*removals)
    assert [segment.rule[0].keys for segment in view(client).segments] == [("Third",), ("Crew",)]


def test_undo_after_a_reload_or_back_is_the_step_before(workspace):
    session, entries = Session(workspace, TITANIC), []
    for axis in ("Class", "Sex", "Survived"):
        entries.append((session.view, session.page.history))
        session.act("remove_axis", axis=axis)

    def reload():
        return Session(workspace, session.view, session.page.history)

    def go_back(page, entry):
        view, history = entries[entry]
        return page.act("open_link", link=links.encode(view), history=history.model_dump())

    assert reload().act("undo").view.axes == ("Survived",)
    assert go_back(reload(), 2).act("undo").view.axes == ("Sex", "Survived")
    assert go_back(reload(), 1).act("redo").act("redo").view.axes == ()
    branched = reload().act("undo").act("undo").act("undo").act("remove_axis", axis="Sex")
    assert go_back(branched, 2).act("undo").view.axes == ("Sex", "Survived")
