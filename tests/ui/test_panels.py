"""Random walks through whatever the panels offer, without a browser."""

import json
import random
from dataclasses import replace
from functools import cache

import pytest
from dash import Output, no_update

from dashboard.model.view import links
from dashboard.ui import frame
from dashboard.ui.editing import Batch, Editor, PageState, attempt, seen
from dashboard.ui.page import PanelState
from dashboard.ui.panel import Panel, distinct_panels
from dashboard.ui.undo_history import History
from tests.support.editing import as_sent, nodes
from tests.support.variants import slow

STEPS = 25
# They have inputs of their own, or change what is stored.
APART = {"header", "filter-list", "manage", "adding", "views", "removed"}
STARTS = [
    *[("titanic", tab) for tab in ("explore", "explore", "compare", "records")],
    *[("berkeley", tab) for tab in ("explore", "compare", "dimensions")],
    ("race-car", "profiles"),
    ("titanic", "tables"),
    ("deliveries", "compare"),
]
# They start on a screen that another walk starts on too.
SECOND_WALKS = {1, 4, 5}


@cache
def panels_in(layout, *key):
    return {node["redraw"] for node in nodes(as_sent(layout(*key))) if "redraw" in node}


def mounted(page):
    in_slots = [panels_in(slot.layout, key) for slot in frame.SLOTS if (key := slot.key(page))]
    names = panels_in(frame.layout).union(*in_slots) - APART
    return [panel for panel in frame.PANELS if panel.name in names and panel.outputs]


def pictures(page):
    """What each mounted panel shows. One that can't be drawn shows why."""
    found = {}
    for panel in mounted(page):
        problems = []
        drawn = attempt(lambda p=panel: p.draw(replace(page, applied=0)), problems) or ()
        outputs = (str(output) for output in panel.outputs)
        shown = {o: each for o, each in zip(outputs, drawn, strict=False) if each is not no_update}
        found[panel] = as_sent(shown | {"problems": problems})
    return found


def offered(picture, page):
    """The gestures of a panel's buttons and dropdowns, and clicks on the ribbons."""
    found = [json.loads(node["click"]) for node in nodes(picture) if "click" in node]
    for output, offer in picture.items():
        for option in offer["options"][:12] if output.endswith("-offer.data") else ():
            value, had = option["value"], offer["value"]
            choice = {"value": value}
            if isinstance(had, list):
                choice = {"ticked": [], "unticked": []}
                choice["unticked" if value in had else "ticked"] = [value]
            found.append({"do": output.removesuffix("-offer.data"), **offer["fixed"], **choice})
    if "ribbons.figure" in picture and not page.scene.emptiness:
        for name in page.view.axes:
            for category in page.scene.dimensions[name].categories:
                found.append({"do": "select", "path": {name: category.token}, "add": True})
                ticked = {"ticked": [json.dumps(category.keys)], "unticked": []}
                found.append({"do": "filter-ticks", "dimension": name, **ticked})
    return [each for each in found if each["do"] != "open_dialog"]


@pytest.mark.parametrize(
    "seed", [slow(seed) if seed in SECOND_WALKS else seed for seed in range(len(STARTS))]
)
@pytest.mark.slow
def test_panel_that_is_not_drawn_again_would_look_the_same(workspace, seed, caplog):
    choose, editor = random.Random(seed), Editor(frame.PANELS)

    def edit(page_state, *gestures):
        numbered = [{"number": i, "gesture": each} for i, each in enumerate(gestures, 1)]
        return editor.edit(page_state, History(), Batch(gestures=numbered), workspace)

    dataset, tab = STARTS[seed]
    opening = {"do": "dataset", "value": dataset}, {"do": "open_tab", "tab": tab}
    opening += ({"do": "ask", "value": "change"},) * (dataset == "deliveries")
    page, spared = edit(PageState(), *opening).page, 0
    steps = STEPS // 3 if dataset == "race-car" else STEPS
    before = pictures(page)
    for _ in range(steps):
        choices = [found for each in before.values() if (found := offered(each, page))]
        gesture = choose.choice(choose.choice(choices))
        edited = edit(
            PageState(link=links.encode(page.view), ui_state=page.ui_state, seen=seen(page)),
            gesture,
        )
        page, after = edited.page, pictures(edited.page)
        for panel in (each for each in after if each in before and not edited.changes(each)):
            assert after[panel] == before[panel], f"{panel.name} is stale after {gesture}"
            spared += 1
        before = after
    assert spared > steps
    assert [record.getMessage() for record in caplog.records if record.exc_info] == []


def test_second_callback_of_a_panel_is_an_error():
    panel = Panel("twice")
    panel.callback(Output("a", "children"))(lambda page: (1,))
    with pytest.raises(ValueError, match="twice has a callback already"):
        panel.callback(Output("b", "children"))(lambda page: (2,))


def test_name_of_a_gesture_panel_or_part_that_is_taken_is_an_error():
    def undo(page):
        return page.view

    panel = Panel("mine")
    panel.gesture(undo)
    for register in (panel.gesture, panel.chosen("undo")):
        with pytest.raises(ValueError, match="mine has a gesture undo already"):
            register(undo)
    with pytest.raises(ValueError, match="gesture undo"):
        distinct_panels(*frame.PANELS, panel)
    with pytest.raises(ValueError, match="panel history"):
        distinct_panels(*frame.PANELS, Panel("history"))
    with pytest.raises(ValueError, match="has a part Dialog already"):

        class Dialog(PanelState):
            pass
