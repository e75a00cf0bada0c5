"""The dialog of targets never takes away a weight that is in use."""

import pytest

from dashboard.analysis.counts import category_sizes
from dashboard.model.schema import Weight
from dashboard.model.view import View
from dashboard.ui import targets
from tests.support.editing import Session

HALVES = "Sex\tMale\t50\nSex\tFemale\t50"


def shares(session, name):
    sizes = category_sizes(session.page.query, name)
    categories = session.page.query.dimension(name).categories
    return {c.label: size / sizes.sum() for c, size in zip(categories, sizes, strict=True) if size}


def test_weight_stays_until_the_targets_of_an_added_dimension_are_typed(workspace):
    session = Session(workspace, View(dataset="titanic")).act("open_dialog", name="targets")
    weighted = session.act("paste_targets", text=HALVES).view
    assert shares(session, "Sex") == pytest.approx({"Male": 0.5, "Female": 0.5})
    session.act("add_targets", value="Age")
    session.act("type_target", dimension="Age", keys=["Adult"], value="80")
    assert "The rows keep their weights until" in session.shows(targets.PANEL)
    assert session.view == session.act("close_targets").view == weighted
    assert "until" not in session.act("open_dialog", name="targets").shows(targets.PANEL)
    session.act("add_targets", value="Age")
    session.act("type_target", dimension="Age", keys=["Adult"], value="80")
    session.act("type_target", dimension="Age", keys=["Child"], value="20")
    assert shares(session, "Age") == pytest.approx({"Adult": 0.8, "Child": 0.2})
    assert shares(session, "Sex") == pytest.approx({"Male": 0.5, "Female": 0.5})


@pytest.mark.parametrize("kind", ["survey", "sum"])
def test_other_measure_stays_too(workspace, kind):
    measure = Weight(column="Lap time", kind=kind)
    session = Session(workspace, View(dataset="race-car", measure=measure))
    assert session.act("add_targets", value="Tyres").view.measure == measure
    assert session.act("remove_targets", dimension="Tyres").view.measure == measure
