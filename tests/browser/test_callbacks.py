"""What each gesture asks of the server, and that a slow network changes nothing but the wait."""

import json
from contextlib import contextmanager

import pytest

from benchmarks.client import ticks
from dashboard.model.view import links
from tests.browser.user import CALLBACKS
from tests.support.examples import TITANIC
from tests.support.screen import Screen


@contextmanager
def requests_of(user):
    """The gestures that the edit callback is sent, and the panels that are drawn, by name."""
    found = {"gestures": [], "panels": [], "others": []}

    def note(request):
        if not CALLBACKS.search(request.url):
            found["others"] += [request.url] * (request.resource_type in ("fetch", "xhr"))
        elif (first := request.post_data_json["inputs"][0])["id"] == "gestures":
            found["gestures"].append([each["gesture"]["do"] for each in first["value"]["gestures"]])
        else:
            found["panels"] = sorted([*found["panels"], first["id"].get("redraw", "grid")])

    user.page.on("request", note)
    yield found
    user.wait()
    user.page.remove_listener("request", note)
    assert found.pop("others") == []


@contextmanager
def latency(user, milliseconds):
    network = user.page.context.new_cdp_session(user.page)
    speeds = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.enable")
    network.send("Network.emulateNetworkConditions", speeds | {"latency": milliseconds})
    yield
    network.detach()


def test_each_gesture_is_one_edit_and_draws_only_what_it_changes(user):
    def asks(gesture, panels, do):
        with requests_of(user) as found:
            do()
        assert found == {"gestures": [[gesture]] if gesture else [], "panels": panels.split()}

    user.show("titanic", **TITANIC)
    asks(None, "", lambda: user.hover(*user.spot("Class", "Crew")))
    asks("set_look", "look", lambda: user.click("Tree"))
    asks(None, "filter-list", lambda: user.open_filter("Sex"))
    counted = "filters heatmap histograms look"
    asks("filter-ticks", f"filter-list {counted} status", user.listed("Male").click)
    asks(None, "", lambda: user.page.keyboard.press("Escape"))
    asks("axes", "axes heatmap histograms look", lambda: user.choose("axes", "Age"))
    asks("select", "header histograms selection", lambda: user.pick("Class", "First"))
    asks("merge_selection", f"{counted} selection status", lambda: user.type("New name", "Top"))
    asks("undo", f"{counted} selection status", lambda: user.click("Undo"))


def test_mounting_a_tab_makes_no_gesture_and_the_hidden_ones_do_no_work(user):
    user.show("titanic", **TITANIC)
    for tab in ("Compare", "Tables", "Dimensions", "Profiles", "Records"):
        with requests_of(user) as found:
            user.click(tab, "nav")
        assert found["gestures"] == [["open_tab"]]
    ribbons = user.meta
    with requests_of(user) as found:
        user.filter("Sex", "Female")
    assert set(found["panels"]) == {
        "filter-list",
        "filters",
        "status",
        "records",
        "grid",
    }
    assert user.meta == ribbons


def test_burst_of_gestures_under_latency_leads_to_the_same_link(user):
    page = user.page

    def press(name):
        return page.get_by_role("button", name=name, exact=True).click

    def option(text):
        return page.locator(".dash-dropdown-content").get_by_text(text, exact=True).click

    def escape():
        page.keyboard.press("Escape")

    burst = [
        *(press("Remove the axis Sex"), page.locator("#axes").click, option("Age"), escape),
        *(press("Bundled"), press("Move Survived earlier"), press("Tree")),
        lambda: page.keyboard.press("Control+z"),
        page.locator('[data-slicer="Class"]').click,
        *(user.listed(name).click for name in ("First", "Crew", "Second", "Crew")),
        *(escape, page.locator("#colour").click, option("Survived")),
        *(press("Percentages"), press("Records"), press("Compare")),
    ]
    unhurried = Screen(user.address).open("titanic", **TITANIC)
    unhurried.click("Remove the axis Sex").choose("axes", "Age")
    for name in ("Bundled", "Move Survived earlier", "Tree", "Undo"):
        unhurried.click(name)
    unhurried.filter("Class", "First", "Crew", "Second", "Crew").choose("colour", "Survived")
    unhurried.click("Percentages", "#histograms-panel").click("Records").click("Compare")
    user.show("titanic", **TITANIC)
    with latency(user, 600):
        for gesture in burst:
            gesture()
        user.wait()
    view = json.loads(links.decode(page.url).model_dump_json(exclude_defaults=True))
    assert page.url == f"{user.address}?v={unhurried.link}"
    assert view == {
        **{"dataset": "titanic", "tab": "compare", "axes": ["Survived", "Class", "Age"]},
        "filters": [{"dimension": "Class", "keys": ["First", "Second"]}],
        **{"colour": "Survived", "look": {"style": "bundled"}, "histograms": "share"},
    }
    assert user.text("#row-count") == "610 of 2,201 rows"


def test_undo_key_does_not_overtake_the_click_before_it(user):
    click_and_undo_at_once = """(button) => {
        button.click();
        const key = new KeyboardEvent("keydown", {key: "z", ctrlKey: true, bubbles: true});
        button.dispatchEvent(key);
    }"""
    user.show("titanic", **TITANIC)
    with requests_of(user) as found:
        user.page.get_by_role("button", name="Tree", exact=True).evaluate(click_and_undo_at_once)
    assert [name for batch in found["gestures"] for name in batch] == ["set_look", "undo"]


def test_back_and_the_undo_key_each_take_one_step(user):
    user.show("titanic", **TITANIC).act(ticks("Sex", "Female"))
    user.act(ticks("Class", "Crew"))
    user.page.go_back()
    user.wait()
    assert user.text("#row-count") == "470 of 2,201 rows"
    user.page.keyboard.press("Control+z")
    user.wait()
    assert user.text("#row-count") == "2,201 of 2,201 rows"


@pytest.mark.slow
def test_back_and_forward_step_through_views_and_datasets_stay_as_left(user):
    def after(travel):
        travel()
        user.wait()
        return user.text("#row-count"), user.chart.get("Class")

    classes = ["First", "Second", "Third", "Crew"]
    user.open("titanic", **TITANIC).filter("Sex", "Female")
    user.pick("Class", "First")
    user.type("New name", "Top")
    renamed = "470 of 2,201 rows", ["Top", *classes[1:]]
    user.choose("dataset", "Berkeley admissions")
    assert [after(user.page.go_back) for _ in range(4)] == [
        *(renamed, ("470 of 2,201 rows", classes)),
        *(("470 of 2,201 rows", classes), ("2,201 of 2,201 rows", classes)),
    ]
    assert [after(user.page.go_forward) for _ in range(4)][2:] == [
        *(renamed, ("4,526 of 4,526 rows", None))
    ]
    after(user.page.reload)
    assert after(lambda: user.choose("dataset", "Titanic")) == renamed


@pytest.mark.slow
def test_undo_is_the_step_before_after_a_reload_and_after_back(user):
    def after(travel):
        travel()
        user.wait()
        return user.text("#row-count").split()[0]

    user.open("titanic", **TITANIC).filter("Class", "First", "Second", "Third")
    assert after(user.page.reload) == "1,316"
    assert after(user.page.go_back) == "610"
    assert after(lambda: user.click("Undo")) == "325"
    assert after(user.page.reload) == "325"
    assert after(lambda: user.page.keyboard.press("Control+z")) == "2,201"
    assert user.page.locator("#undo").is_disabled()
    assert [after(lambda: user.click("Redo")) for _ in range(2)] == ["325", "610"]


def test_quick_ticks_are_all_kept(user):
    user.show("titanic", **TITANIC).open_filter("Class")
    for name in ("First", "Second", "Crew"):
        user.listed(name).click()
    user.wait()
    assert user.text("#row-count") == "1,495 of 2,201 rows"


def test_lost_server_is_said_and_the_next_gesture_works(user):
    user.show("titanic", **TITANIC)
    user.page.route(CALLBACKS, lambda route: route.abort())
    user.click("Tree")
    user.page.get_by_text("The server didn't answer").wait_for()
    user.faults.clear()
    user.page.unroute(CALLBACKS)
    user.click("Tree")
    assert user.meta["style"] == "tree"
