"""Who gets which rows and columns of a restricted dataset, and that it fails closed."""

import json
import logging
from dataclasses import replace

import pandas as pd
import pytest

from dashboard.analysis.measurement import Measurement
from dashboard.analysis.workspace import Workspace
from dashboard.cards.tiles import OpenBoard
from dashboard.model.board import Goal, Tile
from dashboard.model.dimensions.ratings import ratings
from dashboard.model.errors import UserError
from dashboard.model.restriction import OWN_ADDRESS
from dashboard.model.rights import Forbidden, Rights
from dashboard.model.schema import Remote
from dashboard.model.view import Count, CustomDimension, Mean, Raking, View
from dashboard.store import queue
from dashboard.store.dataset import Feed
from tests.support.boards import keep, shown_tiles, store_board
from tests.support.reading import counts
from tests.support.restricting import ANN, BOB, OWNER, add_restricted, restrict, rules, staff
from tests.support.storing import add, as_user, names
from tests.support.variants import postgres_later

TABLE = staff()
NORTH = rules((ANN, "Region", "North"))
NORTH_ROWS = (TABLE["Region"] == "North").sum()


def query_of(workspace, user, id, *groups, **view):
    reader = as_user(workspace, user, *groups)
    return reader.query(reader.catalogue.open(id), View(dataset=id, **view))


def rows_of(workspace, user, id, *groups):
    return query_of(workspace, user, id, *groups).schema.rows


@postgres_later
def test_or_within_a_column_and_across_and_the_union_of_all_that_a_user_is(store):
    lines = rules(
        (ANN, "Region", "North"),
        (ANN, "Region", "West"),
        (ANN, "Team", "Care"),
        ("group:Sales", "Team", "Sales"),
        ("@board.example", "", "*"),
        (BOB, "Age", "..30"),
        (BOB, "Month", "2025-Q1"),
        (BOB, "Region", "*"),
    )
    id = add_restricted(store, TABLE, rows=lines)
    anns = TABLE["Region"].isin(["North", "West"]) & (TABLE["Team"] == "Care")
    assert rows_of(store, ANN, id) == anns.sum()
    expected = TABLE[anns | (TABLE["Team"] == "Sales")].groupby(["Region", "Team"]).size()
    assert counts(query_of(store, ANN, id, "sales"), "Region", "Team") == expected.to_dict()
    assert rows_of(store, BOB, id) == ((TABLE["Age"] < 30) & (TABLE["Month"] < "2025-04")).sum()
    assert rows_of(store, "chair@board.example", id) == rows_of(store, OWNER, id) == len(TABLE)
    with pytest.raises(Forbidden, match=f"No rows of “Staff” .* Ask its owner, {OWNER}"):
        rows_of(store, "eve@corp.example", id)


@pytest.mark.parametrize("others", [3, 60])
def test_column_of_addresses_gives_each_the_rows_that_name_them(settings, others):
    cells = ["Ann@Corp.example", f"Bob <{BOB}>; {ANN}", f"jo{ANN}", f"{ANN}.org", None]
    cells += [f"user{number}@corp.example" for number in range(others)]
    table = pd.DataFrame({"Manager": cells, "Row": range(len(cells))})
    store = Workspace(settings)
    id = add_restricted(store, table, rows=rules(("everyone", "Manager", OWN_ADDRESS)))
    assert [*counts(query_of(store, ANN, id), "Row")] == ["0", "1"]
    assert [*counts(query_of(store, BOB, id), "Row")] == ["1"]
    with pytest.raises(Forbidden, match="No rows"):
        rows_of(store, "eve@corp.example", id)


def test_scale_is_the_questionnaires_though_nobody_in_the_team_gave_the_top_answer(settings):
    table = pd.DataFrame(
        {"Region": ["North"] * 8 + ["South"] * 2, "Score": [1, 2, 3, 4] * 2 + [5] * 2}
    )
    store = Workspace(settings)
    schema = query_of(store, ANN, add_restricted(store, table, rows=NORTH)).schema
    assert schema.column("Score").values == (1, 2, 3, 4)
    assert ratings(schema)["Score"].scale.scores == (1, 2, 3, 4, 5)


def test_owners_weights_are_those_of_the_whole_table(settings):
    store = Workspace(settings)
    id = add_restricted(store, TABLE, rows=NORTH, hidden=["Team"])
    shares = {"Sales": 0.6, "Care": 0.3, "Works": 0.1}
    targets = [{"dimension": "Team", "keys": [team], "size": s} for team, s in shares.items()]
    raking = Raking(targets=targets)
    view = View(dataset=id, raking=raking, measure=raking.measure, outcome=Mean(column="Revenue"))
    board = store_board(as_user(store, OWNER), id, Tile(kind="headline", view=view))
    [shown] = shown_tiles(as_user(store, ANN), board)
    weights = TABLE["Team"].map(pd.Series(shares) / TABLE["Team"].value_counts())
    weights = weights * (TABLE["Region"] == "North")
    expected = (weights * TABLE["Revenue"]).sum() / weights.sum()
    assert shown.card.headline.value == pytest.approx(expected)


def test_hidden_customers_still_widen_the_intervals(settings):
    table = TABLE.loc[TABLE.index[:120].repeat(5)].assign(Region="North")
    table["Employee ID"] = [f"E{number}" for number in table.index]
    store = Workspace(settings)
    id = add_restricted(store, table, hidden=["Employee ID"])
    own, anns = (Measurement(query_of(store, u, id), Mean(column="Age")) for u in (OWNER, ANN))
    assert "Employee ID" not in anns.query.schema.by_name
    assert anns.estimate.standard_error == pytest.approx(own.estimate.standard_error, rel=0.2)
    assert anns.estimate.standard_error > 1.8 * anns.overall.standard_error


def test_dimension_of_a_hidden_column_is_hidden_unless_it_is_let_through(settings):
    store = Workspace(settings)
    id = add_restricted(store, TABLE, hidden=["Salary"])
    band = CustomDimension(
        name="Band", cases=[{"label": "High", "rule": [keep("Salary", "60000..")]}]
    )
    view = View(dataset=id, axes=("Team", "Band"), composed=(band,))
    ann = as_user(store, ANN)
    assert ann.fitted(view, ann.catalogue.open(id))[0].axes == ("Team",)
    store.catalogue.restrict(id, lambda old: old.letting_through("Band", view))
    dataset = ann.catalogue.open(id)
    fitted, notices = ann.fitted(view, dataset)
    assert (fitted.axes, notices) == (view.axes, []) and "Salary" not in fitted.model_dump_json()
    assert counts(ann.query(dataset, fitted), "Band")["High"] == (TABLE["Salary"] >= 60_000).sum()


def test_reader_is_told_if_a_boards_own_filter_is_about_other_rows(settings):
    store = Workspace(settings)
    id, ann = add_restricted(store, TABLE, rows=NORTH), as_user(store, ANN)
    count = Tile(kind="headline", view=View(dataset=id))
    for regions, is_told in ((["South"], True), (["North", "South"], False)):
        view = store_board(as_user(store, OWNER), id, count, filters=[keep("Region", *regions)])
        notes = OpenBoard.of(ann, ann.catalogue.open(id), view).notes
        assert ("is not applied" in notes[-1]) == is_told


def test_boards_bins_are_the_same_for_all_and_a_totals_target_is_the_owners(settings):
    table = TABLE.assign(Salary=TABLE["Salary"] * (1 + 9 * (TABLE["Region"] != "North")))
    store = Workspace(settings)
    id = add_restricted(store, table, rows=NORTH)
    ribbons = Tile(kind="ribbons", view=View(dataset=id, axes=("Salary",)))
    total = Tile(kind="headline", view=View(dataset=id, outcome=Count()), goal=Goal(target=500))
    board = store_board(as_user(store, OWNER), id, ribbons, total)
    own, anns = (shown_tiles(as_user(store, user), board) for user in (OWNER, ANN))
    keys = [[*tiles[0].card.query.dimension("Salary").by_key] for tiles in (own, anns)]
    assert keys[0] == keys[1]
    assert own[1].card.headline.target_text and not anns[1].card.headline.target_text


@postgres_later
def test_rules_hold_through_replacing_deleting_and_bringing_back(store):
    id = add_restricted(store, TABLE, rows=NORTH)
    own = as_user(store, OWNER)
    add(own, "Staff", pd.concat([TABLE, TABLE]).to_csv(index=False), replaces=id)
    assert rows_of(store, ANN, id) == 2 * NORTH_ROWS
    own.catalogue.bring_back(own.catalogue.removed()[0].version)
    own.catalogue.bring_back(own.catalogue.delete(id).version)
    assert rows_of(store, ANN, id) == NORTH_ROWS
    assert as_user(store, ANN).catalogue.removed() == []


@pytest.mark.parametrize("column", ["Region", "Salary"])
def test_nobody_but_the_owner_sees_a_row_once_a_column_of_the_rules_is_gone(settings, column):
    store = Workspace(settings)
    id = add_restricted(store, TABLE, rows=[*NORTH, *rules((BOB, "", "*"))], hidden=["Salary"])
    add(store, "Staff", TABLE.rename(columns={column: "Other"}).to_csv(index=False), replaces=id)
    assert rows_of(store, OWNER, id) == len(TABLE)
    for user in (ANN, BOB):
        with pytest.raises(Forbidden, match="is closed") as refusal:
            rows_of(store, user, id)
        assert column not in str(refusal.value)


def test_taking_a_right_away_holds_at_once_on_another_worker(settings):
    first, second = Workspace(settings), Workspace(settings)
    id = add_restricted(first, TABLE, rows=NORTH)
    board = store_board(as_user(first, OWNER), id)
    assert shown_tiles(as_user(second, ANN), board)
    first.catalogue.restrict(id, lambda old: old.without_rules_for({ANN}))
    assert as_user(second, ANN).boards.all() == []
    with pytest.raises(Forbidden, match="No rows"):
        shown_tiles(as_user(second, ANN), board)


def test_only_the_owner_changes_it_or_makes_a_dataset_of_it(settings):
    store = Workspace(settings)
    id = add(store, "Staff", TABLE.to_csv(index=False))
    spread = add(store, "Spread", feed=Feed(dataset=id))
    add(store, "Spread again", feed=Feed(dataset=spread))
    restrict(store, id, rows=NORTH)
    ann = as_user(store, ANN).catalogue
    assert names(ann.all()) == ["Staff"]
    for attempt in (
        lambda: ann.restrict(id, lambda old: old.but(rows=None)),
        lambda: ann.share(id, [], ANN),
        lambda: ann.delete(id),
        lambda: ann.open_whole(id),
        lambda: add(as_user(store, ANN), "Staff", replaces=id),
    ):
        with pytest.raises(Forbidden, match="only its owner"):
            attempt()
    for erased in (spread, id):
        store.catalogue.erase(store.catalogue.item(erased).version)
    assert ann.all() == []
    assert "North" not in repr(store.database.read("SELECT * FROM {restrictions}"))


def test_it_is_not_served_without_names_or_on_spark(settings, monkeypatch):
    store = Workspace(settings)
    id = add_restricted(store, TABLE, rows=NORTH)
    store_board(as_user(store, OWNER), id)
    nameless = store.seen_by(Rights(saves_views=True, edits_data=True))
    assert nameless.boards.all() == []
    for attempt in (nameless.catalogue.open, lambda id: restrict(nameless, id, rows=None)):
        with pytest.raises(Forbidden, match="Users have no names on this server"):
            attempt(id)
    whole = store.catalogue.open(id)
    remote = whole.schema.but(remote=Remote(url="sc://cluster", table="staff"))
    monkeypatch.setattr("dashboard.store.dataset._about", lambda *_: (remote, None))
    with pytest.raises(Forbidden, match="is on Spark"):
        as_user(store, ANN).catalogue.open(id)
    with pytest.raises(UserError, match="Spark keeps none"):
        restrict(store, id, smallest_group=5)


@postgres_later
def test_backup_restores_the_rules_and_leaves_newer_ones(store, parsets, tmp_path):
    id = add_restricted(store, TABLE, rows=NORTH)
    assert parsets("backup", tmp_path / "backup").status == 0
    restrict(store, id, rows=rules((BOB, "Region", "North")))
    parsets("restore", tmp_path / "backup")
    assert rows_of(store, BOB, id) == NORTH_ROWS
    store.catalogue.erase(store.catalogue.item(id).version)
    assert not [*store.database.tables.glob("*slice*")]
    parsets("restore", tmp_path / "backup")
    assert rows_of(store, ANN, id) == NORTH_ROWS
    with pytest.raises(Forbidden):
        rows_of(store, BOB, id)


def test_backup_from_before_the_rules_does_not_open_an_erased_dataset(settings, parsets, tmp_path):
    store = Workspace(settings)
    id = add_restricted(store, TABLE)
    parsets("backup", tmp_path / "backup")
    restrict(store, id, rows=NORTH)
    store.catalogue.erase(store.catalogue.item(id).version)
    parsets("restore", tmp_path / "backup")
    assert rows_of(store, OWNER, id) == len(TABLE)
    with pytest.raises(Forbidden, match="No rows"):
        rows_of(store, BOB, id)


def test_slices_keep_to_their_room_mend_themselves_and_wait_for_no_import(settings):
    store = Workspace(replace(settings, slices_mb=0.5))
    readers = {f"user{age}@corp.example": age for age in range(20, 32)}
    id = add_restricted(store, TABLE, rows=rules(*((u, "Age", str(a)) for u, a in readers.items())))
    with queue.turn(settings.data_dir, lambda: None):
        for user, age in readers.items():
            assert rows_of(store, user, id) == (TABLE["Age"] == age).sum()
    files = [*store.database.tables.glob("*slice*")]
    assert 0 < sum(file.stat().st_size for file in files) <= 500_000
    as_user(store, user).catalogue.open(id).path.write_bytes(b"damaged")
    assert sum(counts(query_of(store, user, id), "Team").values()) == (TABLE["Age"] == age).sum()


def test_log_has_each_change_of_the_rules_but_none_of_their_values(settings, caplog):
    caplog.set_level(logging.INFO, "dashboard.audit")
    add_restricted(Workspace(settings), TABLE, rows=NORTH, hidden=["Salary"], smallest_group=5)
    line = json.loads(caplog.messages[-1].removeprefix("audit "))
    assert (line["user"], line["act"], line["changed_for"]) == (OWNER, "restricted dataset", [ANN])
    assert (line["hidden"], line["smallest_group"]) == (["Salary"], 5)
    assert "North" not in caplog.text
