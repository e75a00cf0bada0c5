"""No edit of groups or categories changes the rows without a word."""

import json
import random

import pandas as pd
import pytest

from dashboard.model.view import Case, Condition, CustomDimension, Profiles, Rollup, Segment, View
from dashboard.query.records import records
from dashboard.ui import consent
from dashboard.ui.dialog import Dialog
from tests.conftest import ROOT
from tests.support.editing import Session
from tests.support.variants import seeds

RUNS = pd.read_csv(ROOT / "datasets/race-car.csv")
FRONT, REAR, HEIGHT = "Front wing", "Rear wing", "Ride height"
WINGS = Rollup(name="Wings", members=(FRONT, REAR), aggregate="sum")
SET_UP = Rollup(name="Set-up", members=(FRONT, HEIGHT))
HIGH_WINGS = int((RUNS[FRONT] + RUNS[REAR] >= 50).sum())


def is_in(dimension, *keys, negated=False):
    return Condition(dimension=dimension, keys=keys, negated=negated)


ROLE = CustomDimension(
    name="Role",
    cases=(
        Case(label="Staff", rule=(is_in("Class", "Crew"),)),
        Case(label="Rich", rule=(is_in("Class", "First"),)),
    ),
)


@pytest.fixture
def roles(workspace):
    """The editor of "Role", on its category "Staff"."""

    def session(**view):
        opened = Session(workspace, View(dataset="titanic", composed=(ROLE,), **view))
        return opened.act("toggle_section", name="composer").act("edit_dimension", name="Role")

    return session


@pytest.fixture
def wings(workspace):
    """A new view of the sum "Wings", kept from 50 up, with its editor open."""
    view = View.new("race-car", None).but(tab="profiles", rollups=(WINGS, SET_UP))
    session = Session(workspace, view).act("type_brush", name="Wings", low="50", high="")
    assert (session.rows, session.notices) == (HIGH_WINGS, [])
    return session.act("edit_group", value="Wings")


def is_asking(session):
    return session.page.ui_state.of(Dialog).name == "consent"


def test_deleting_a_category_that_a_filter_uses_warns_first_and_leaves_a_true_chip(roles):
    session = roles(filters=(is_in("Role", "Staff", "Rich"),)).act("delete_case")
    assert (is_asking(session), session.rows) == (True, 885 + 325)
    assert (
        "This would replace the filter “Role is Staff or Rich” with the filter “Role is Rich”. "
        "The page would show 325 rows in place of 1,210."
    ) in session.shows(consent.PANEL)
    session.click(consent.PANEL, "Go ahead")
    assert (is_asking(session), session.rows, session.chips) == (False, 325, ["Role is Rich"])
    assert session.act("undo").rows == 1210


def test_warning_can_be_cancelled(roles):
    session = roles(filters=(is_in("Role", "Staff"),))
    before = session.view
    session.act("delete_case").click(consent.PANEL, "Cancel")
    assert (is_asking(session), session.view) == (False, before)


@pytest.mark.parametrize(
    ("view", "rows"),
    [
        ({"filters": (is_in("Role", "Staff"),)}, 2201),
        ({"filters": (is_in("Role", "Staff", negated=True),)}, 2201),
        ({"without": ((is_in("Role", "Staff"), is_in("Sex", "Male")),)}, 2201),
        ({"without": ((is_in("Role", "Staff", negated=True), is_in("Sex", "Male")),)}, 470),
    ],
)
def test_no_filter_names_a_deleted_category(roles, view, rows):
    session = roles(**view).act("delete_case").click(consent.PANEL, "Go ahead")
    assert session.rows == rows and "Staff" not in session.view.model_dump_json()


def test_category_that_nothing_uses_is_deleted_without_a_word(roles):
    session = roles(filters=(is_in("Sex", "Male"),)).act("delete_case")
    assert (is_asking(session), session.notices) == (False, [])
    assert session.view.composed[0].labels == ("Rich", "The rest")


def test_category_of_a_segment_is_not_deleted(roles):
    session = roles(segments=(Segment(rule=(is_in("Role", "Staff"),)),)).act("delete_case")
    assert session.problems == ["“Staff” is used by a segment. Change or remove that first."]


def test_rows_that_move_into_a_filtered_category_are_told(roles):
    session = roles(filters=(is_in("Role", "The rest"),)).act("delete_case")
    assert session.notices == [
        "This changed which rows the filters keep. The page now shows 1,876 rows in place of 991."
    ]


def test_renaming_is_no_news(roles):
    session = roles(filters=(is_in("Role", "Staff"),))
    assert session.act("rename_case", rest=False, value="Hands").notices == []
    assert session.act("rename_dimension", value="Job").notices == []
    assert (session.rows, session.chips) == (885, ["Job is Hands"])


def test_ungrouping_a_filtered_sum_asks_and_sets_no_filters_of_its_own(wings):
    assert is_asking(wings.act("ungroup")) and wings.rows == HIGH_WINGS
    wings.click(consent.PANEL, "Go ahead")
    assert (wings.rows, wings.chips, wings.view.rollups) == (600, [], (SET_UP,))


def test_filter_outlives_a_change_of_members_which_is_told(wings):
    wings.act("group-members", ticked=[HEIGHT], unticked=[])
    rows = (RUNS[[FRONT, REAR, HEIGHT]].sum(axis=1) >= 50).sum()
    assert (wings.rows, wings.chips) == (rows, ["Wings is 50 or more"])
    assert f"shows {rows} rows in place of {HIGH_WINGS}." in wings.notices[0]


def test_new_aggregate_says_that_the_filter_went(wings):
    assert wings.act("set_aggregate", value="sum").rows == HIGH_WINGS
    assert wings.act("set_aggregate", value="mean").notices == [
        "This removed the filter “Wings is 50 or more”. "
        f"The page now shows 600 rows in place of {HIGH_WINGS}."
    ]


def test_file_of_groups_keeps_the_rows_and_names_the_groups_that_go(wings):
    wings.act("load_groups", text=json.dumps({"groups": [{"name": "New", "members": [REAR]}]}))
    assert wings.rows == HIGH_WINGS
    assert wings.notices == [
        "Loaded 1 group. Removed “Set-up”, which the file lacks. Undo takes that back. "
        "Still in use, so kept: “Wings”."
    ]


def test_new_view_keeps_the_rows_on_expanding_and_collapsing(wings):
    assert (wings.act("expand_axis", name="Wings").rows, wings.notices) == (HIGH_WINGS, [])
    rows = wings.act("type_brush", name=REAR, low="30", high="").rows
    assert rows == ((RUNS[FRONT] + RUNS[REAR] >= 50) & (RUNS[REAR] >= 30)).sum()
    assert (wings.act("collapse_axis", name=REAR).rows, wings.notices) == (rows, [])
    assert wings.page.profile.others.rows.sum() == 600 - rows


def test_rule_of_the_paper_says_what_became_of_a_brush(workspace):
    view = View(dataset="race-car", tab="profiles", rollups=(SET_UP,), profiles=Profiles())
    session = Session(workspace, view).act("expand_axis", name="Set-up")
    session.act("type_brush", name=FRONT, low="15", high="25").act("collapse_axis", name=FRONT)
    assert session.notices[0].startswith("This re") and "Front wing is 15 to" in session.notices[0]
    assert f"shows {session.rows} rows in place of" in session.notices[0]


def test_ticked_bins_are_one_band_and_a_brush_takes_their_place(workspace):
    view = View(dataset="race-car", tab="profiles", filters=(is_in(FRONT, "..15", "15..20"),))
    session = Session(workspace, view)

    def bands():
        return [band.key for axis in session.page.profile.axes for band in axis.bands]

    assert bands() == ["..20"]
    session.act("brush_axis", name=FRONT, ends=[22, 1000])
    assert (bands(), len(session.chips)) == (["22.."], 1)
    assert session.rows == (RUNS[FRONT] >= 22).sum()


@pytest.mark.parametrize("seed", seeds(4, quick=1))
def test_any_edit_of_groups_keeps_the_rows_or_says_so(wings, seed):
    chance = random.Random(seed)

    def shown_rows():
        return [row[0] for row in records(wings.page.query)]

    wings.act("set_profile_look", part="inheriting", value=bool(seed % 2))
    for _ in range(12):
        axis = chance.choice(wings.page.profile.names)
        group = chance.choice([rollup.name for rollup in wings.view.rollups] or [None])
        if not wings.view.filters:
            middle = wings.page.schema.column(axis).middle
            wings.act("type_brush", name=axis, low=str(middle), high="")
        edits = [
            *((name, {"name": axis}) for name in ("expand_axis", "collapse_axis", "drop_axis")),
            ("set_aggregate", {"value": chance.choice(["mean", "sum", "max"])}),
            ("group-members", {"ticked": [HEIGHT], "unticked": [FRONT]}),
            ("ungroup", {}),
        ]
        gesture, arguments = chance.choice(edits)
        before = shown_rows()
        wings.act("edit_group", value=group).act(gesture, **arguments)
        if is_asking(wings):
            assert shown_rows() == before
            wings.click(consent.PANEL, "Go ahead")
        assert shown_rows() == before or "The page now shows" in wings.notices[0]
        if not wings.page.profile.names:
            break
