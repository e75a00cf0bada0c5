"""The owner's dialog of rules, View as, and what readers get, through the real callbacks."""

import json
import logging
from urllib.parse import quote

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.export.files import FILES
from dashboard.model.view import View, links
from dashboard.server.previews import COOKIE
from dashboard.ui import frame
from tests.support import servers
from tests.support.boards import store_board
from tests.support.restricting import ANN, BOB, OWNER, add_restricted, rules, staff
from tests.support.screen import Screen
from tests.support.storing import add, as_user
from tests.support.walking import ACCESS, World, request_of

TABLE = staff()
NORTH = (TABLE["Region"] == "North").sum()
LIMIT = "Limit rows, columns or small groups…"


@pytest.fixture
def company(settings):
    workspace = Workspace(settings)
    with servers.serving(workspace, ACCESS) as address:
        yield workspace, lambda user, **more: Screen(address, {"X-User": user, **more})


def rules_dialog(page_of, id):
    return page_of(OWNER).open(id, axes=["Team"]).click("About this dataset").click(LIMIT)


def test_owner_makes_rules_with_dropdowns_and_is_warned(company):
    workspace, page_of = company
    id = add(as_user(workspace, OWNER), "Staff", TABLE.to_csv(index=False))
    owner = rules_dialog(page_of, id).select("Column of the rule", "Region")
    owner.select("Value of the rule", "North").type("Who sees these rows", ANN)
    owner.fill("Rules to paste", f"Manager\tRegion\n{BOB}\tsouth")
    owner.click("Use the pasted rules")
    assert owner.texts("#rules-table td")[1:3] == ["Region is North", str(NORTH)]
    warnings = " ".join(owner.texts("#rules-body .warning"))
    assert "No row has “south” for “Region”. Did you mean “South”?" in warnings
    assert f"Nobody but the owner sees {600 - NORTH} of the 600 rows." in warnings
    owner.click("Share it with them").select("Hide a column", "Salary")
    ann = page_of(ANN).open(id, axes=["Region", "Salary"])
    assert ann.chart == {"Region": ["North"]} and "aren't shared with you" in ann.problems[0]
    assert ann.text("#row-count") == f"{NORTH} of {NORTH} rows shared with you"
    for who in (ANN, BOB):
        owner.click(f"Remove the rules for {who}")
    assert f"Ask its owner, {OWNER}" in page_of(ANN).go(ann.link).problems[0]
    owner.click("Show every row to all…").click("Remove the rules")
    assert page_of(ANN).go(ann.link).text("#row-count") == "600 of 600 rows"
    assert not owner.problems


def test_view_as_shows_what_they_get_until_it_is_stopped_and_is_logged(company, caplog):
    caplog.set_level(logging.INFO, "dashboard.audit")
    workspace, page_of = company
    lines = rules((ANN, "Region", "North"), ("group:West", "Region", "West"))
    id = add_restricted(workspace, TABLE, rows=lines)
    add(as_user(workspace, ANN), "Ann's own")
    owner = rules_dialog(page_of, id).tick("In the group West").type("Address to view as", ANN)
    rows = TABLE["Region"].isin(["North", "West"]).sum()
    assert owner.text("#row-count") == f"{rows} of {rows} rows shared with you"
    assert f"{ANN} and the group West" in owner.text("#viewing-as")
    assert owner.export("Records (CSV)").count(b"\n") == rows + 1
    assert "Ann's own" not in owner.click("Home").text("#home-lists")
    logged = [json.loads(message.removeprefix("audit ")) for message in caplog.messages[-2:]]
    assert [(line["user"], line["as"], line["act"]) for line in logged] == [
        (OWNER, [ANN, "group:West"], act) for act in ("viewed as", "exported")
    ]
    assert owner.click("Stop").text("#row-count") == "600 of 600 rows"
    assert not (owner.all("#viewing-as") or owner.problems)


def test_nobody_but_the_owner_can_view_as_another(company):
    workspace, page_of = company
    id = add_restricted(workspace, TABLE, rows=rules((ANN, "Region", "North")))
    cookie = f"{COOKIE}={quote(json.dumps({'dataset': id, 'who': [OWNER]}))}"
    ann = page_of(ANN, Cookie=cookie).open(id, axes=["Region"])
    assert ann.act({"do": "view_as", "who": OWNER}).chart == {"Region": ["North"]}
    assert ann.problems == ["Only the owner of “Staff” can view it as someone else."]


def test_reader_under_a_smallest_group_gets_the_board_and_its_dropdowns(company):
    workspace, page_of = company
    table = TABLE.assign(Team=["Legal"] * 3 + [*TABLE["Team"][3:]])
    id = add_restricted(workspace, table, smallest_group=5)
    store_board(as_user(workspace, OWNER), id, name="People")
    ann = page_of(ANN).go("")
    assert "Staff" not in ann.texts("#home-lists .entry")
    ann.click("People")
    assert ann.all(".tile h2") and not ann.all(".explore") and not ann.all("#save button")
    ann.filter("Region", "North")
    assert "Legal" not in ann.text("#tiles-panel") and not ann.problems
    assert "boards only" in ann.act({"do": "open_tab", "tab": "records"}).problems[0]
    assert "boards only" in page_of(ANN).go(links.encode(View(dataset=id))).problems[0]


def test_no_other_panel_or_download_answers_a_reader_under_a_smallest_group(settings):
    world = World(settings)
    id = add_restricted(world.workspace, TABLE, smallest_group=5)
    link = links.encode(store_board(as_user(world.workspace, OWNER), id))
    for file in (*FILES, "records.csv", "records.xlsx"):
        assert b"boards only" in world.ask(ANN, f"/download/{file}?v={link}")
    serving = [panel.name for panel in frame.PANELS if panel.on_boards and panel.outputs]
    assert serving == ["header", "filters", "filter-list", "status", "ribbons", "tiles"]
    refusals = sum(
        b"boards only" in world.ask(ANN, **request_of(callback, link))
        for callback in world.callbacks()
    )
    # The edit callback answers too.
    assert refusals == len(world.callbacks()) - len(serving) - 1
