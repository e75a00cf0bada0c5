"""Work that was cut short says nothing about the data, so it never passes for a result."""

import pytest

from dashboard.analysis import targets
from dashboard.analysis.workspace import Workspace
from dashboard.export.contents import contents
from dashboard.model.errors import Unfinished
from dashboard.model.view import Condition, Raking, Target, View
from dashboard.query.duckdb_engine import DuckDbEngine
from dashboard.ui import targets as targets_dialog
from dashboard.ui.compare import drivers, results, trend, why
from dashboard.ui.page import Page

LATE = View(
    dataset="deliveries",
    axes=("Region", "Late"),
    outcome=Condition(dimension="Late", keys=("Yes",)),
)
RAKING = Raking(targets=[Target(dimension="Late", keys=(key,), size=50) for key in ("Yes", "No")])


@pytest.fixture
def stalled(workspace, monkeypatch):
    """A page on which every scan runs out of time."""

    def time_out(engine, sql):
        raise Unfinished("Counting took too long.")

    monkeypatch.setattr(DuckDbEngine, "fetch", time_out)
    # A new workspace, so that no count is in its memory.
    cold = Workspace(workspace.settings)
    return lambda view: Page(cold, cold.catalogue.open(view.dataset), view)


@pytest.mark.parametrize("screen", [results, drivers, trend, why, targets_dialog])
def test_panel_fails_and_draws_no_verdict(stalled, screen):
    with pytest.raises(Unfinished):
        screen.PANEL.draw(stalled(LATE.but(raking=RAKING)))


def test_weight_is_not_dropped(stalled):
    page = stalled(LATE)
    with pytest.raises(Unfinished):
        targets.applied(page.query, RAKING)
    with pytest.raises(Unfinished):
        page.workspace.fitted(LATE.but(raking=RAKING, measure=RAKING.measure), page.dataset)


@pytest.mark.parametrize("question", ["segments", "drivers"])
def test_report_is_not_written_without_its_findings(stalled, question):
    with pytest.raises(Unfinished):
        contents(stalled(LATE.but(tab="compare", question=question)).query)
