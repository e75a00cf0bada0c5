"""A table that counts as very long: an estimate first, and then the exact picture."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.view import View
from dashboard.query import summary_files
from dashboard.settings import Settings
from tests.support.servers import serving

STATES = """() => {
    window.states = [];
    const note = ({target}) => target.matches(".panel") && states.push([
        target.id, target.dataset.state, target.querySelector(".estimate").checkVisibility(),
        target.getBoundingClientRect().height]);
    new MutationObserver((changes) => changes.forEach(note))
        .observe(document.body, {subtree: true, attributeFilter: ["data-state"]});
}"""


@pytest.mark.slow
def test_estimate_is_marked_and_gives_way_to_the_exact_picture(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(summary_files, "MIN_ROWS", 1000)
    draw = np.random.default_rng(1)
    frame = pd.DataFrame({name: draw.choice(list("uvwxyz"), 60_000) for name in "ABCDEFG"})
    frame.to_csv(file := tmp_path / "long.csv", index=False)
    workspace = Workspace(Settings(tmp_path / "data", quick_scan_millions=0.01))
    import_file(file, tmp_path / "table", Options(), workspace.settings)
    id = workspace.catalogue.store(tmp_path / "table", "Long", Options())
    workspace.query(workspace.catalogue.open(id), View(dataset=id))
    workspace.prepare()
    with serving(workspace) as address:
        user = visit(address).open(id, axes=["A", "B"])
        user.page.evaluate(STATES)
        user.filter("C", "u", "v", "w")
        states, kept = user.page.evaluate("states"), frame[frame["C"].isin(list("uvw"))]
        for name in ("ribbons", "heatmap"):
            own = [state[1:] for state in states if state[0] == f"{name}-panel"]
            assert ["estimate", True, own[-1][2]] in own and own[-1][:2] == ["exact", False]
        assert user.text("#row-count") == f"{len(kept):,} of 60,000 rows"
        assert sum(user.figure("ribbons", "data[0].counts")) == len(kept)
        user.leave()
