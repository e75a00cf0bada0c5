import csv
import io

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mutual_info_score

from benchmarks import planted
from dashboard.analysis.dimensions.overview import signs
from dashboard.analysis.opening import opening_view
from dashboard.analysis.relations import ranked, relations
from dashboard.analysis.results import associations_table
from dashboard.figures.explore.heatmap import heatmap_notes, scale_of
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.view import Mean
from dashboard.store.dataset import Dataset
from tests.conftest import ROOT


def bits(a, b):
    return mutual_info_score(a, b) / np.log(2)


def strength(found, a, b):
    return found.strengths[found.names.index(a), found.names.index(b)]


def survey():
    """A third skipped every item, and only the first two items are linked."""
    random = np.random.default_rng(0)
    frame = planted.items(random, 1500, 8, 4)
    frame["Item 1"] = frame["Item 0"].where(random.random(1500) < 0.4, frame["Item 1"])
    frame[::3] = None
    return frame.mask(random.random(frame.shape) < 0.05).assign(Wave=[*"xy"] * 750)


def flights():
    random = np.random.default_rng(0)
    time = pd.Timestamp("2013-01-01") + pd.to_timedelta(random.integers(8760, size=5000), "h")
    line = random.integers(4, size=5000)
    columns = {
        "year": 2013,
        "month": time.month,
        "flight": 500 * line + random.integers(500, size=5000),
        "carrier": np.array(["Alpha", "Beta", "Gamma", "Delta"])[line],
        "origin": np.where(random.random(5000) < 0.2 + 0.2 * line, "East", "West"),
        "delay": random.exponential(10 + 5 * line + time.month).round(),
        "time": time,
    }
    return pd.DataFrame(columns)


def test_shared_blanks_make_no_link(load):
    frame = survey()
    query, both = load(frame), frame[["Item 0", "Item 1"]].dropna()
    plain, clear = (relations(query.but(heatmap=kind)) for kind in ("plain", "clear"))
    assert strength(plain, "Item 2", "Item 3") > 0.5
    assert np.count_nonzero(clear.strengths) == 2
    assert strength(clear, "Item 0", "Item 1") == pytest.approx(
        bits(both["Item 0"], both["Item 1"]) - 9 / (2 * np.log(2) * len(both))
    )
    assert heatmap_notes(clear) == [
        "What chance would give is taken off, among those who answered both."
    ]


def test_fact_that_is_repeated_counts_as_not_asked(sample):
    found = relations(sample("churn", heatmap="clear"))
    online = pd.read_csv(ROOT / "datasets/churn.csv").query("`Internet service` != 'No'")
    assert strength(found, "Online backup", "Tech support") == pytest.approx(
        bits(online["Online backup"], online["Tech support"]), abs=2e-4
    )
    assert (
        "“No internet service” and “No phone service” count as not asked" in heatmap_notes(found)[0]
    )
    assert not any(name == "Internet service" for name, _ in found.repeated)


@pytest.fixture(scope="module")
def flight_query(load):
    return load(flights())


def test_copies_are_off_the_scale_and_constants_out(flight_query):
    query = flight_query.but(heatmap="clear", axes=("carrier",))
    found = relations(query, ["year", "month", "carrier", "origin", "time"])
    shown = ranked(found, query.view)
    highest, [copy] = scale_of(found, shown)
    assert highest == strength(found, "carrier", "origin")
    assert {found.names[shown[i]] for i in copy} == {"month", "time"}
    assert len(shown) == 4 and "left out: year" in heatmap_notes(found)[0]


@pytest.mark.engines
def test_associations_of_those_who_answered_both(typed):
    frame = survey()
    for a, b, information, *_ in associations_table(typed(frame).but(base="answered")).rows:
        both = frame[[a, b]].dropna()
        assert information == pytest.approx(bits(both[a], both[b]), abs=1e-9)


def test_command_keeps_missing_as_a_category_unless_told(parsets, tmp_path):
    frame = survey()[["Item 2", "Item 3", "Wave"]]
    frame.to_csv(tmp_path / "survey.csv", index=False)
    for option, rows in ([], frame.fillna("-")), (["--base", "answered"], frame.dropna()):
        printed = parsets("associations", tmp_path / "survey.csv", *option).out
        [row] = (r for r in csv.DictReader(io.StringIO(printed)) if "Wave" not in r.values())
        assert float(row["mutual_information"]) == pytest.approx(
            bits(rows["Item 2"], rows["Item 3"])
        )


def test_signs_in_noise_may_be_chance(load, sample):
    frame = planted.items(np.random.default_rng(0), 300, 20, 10).assign(Quit=[*"yn"] * 150)
    listed = signs(relations(load(frame)), "Quit")
    assert len(listed) > 100 and not any(sign.sure for sign in listed)
    foul = (
        s for s in signs(relations(sample("mushrooms")), "Edibility") if s.category.label == "Foul"
    )
    assert next(foul).sure


def opening(frame, workspace, folder):
    frame.to_csv(folder / "table.csv", index=False)
    import_file(folder / "table.csv", folder / "table", Options(), workspace.settings)
    return opening_view(workspace, Dataset("test", "Test", "file", folder / "table"))


@pytest.mark.parametrize(("last", "summed"), [(("Total", 245), "Sales"), (("West", 97), None)])
def test_report_opens_on_the_amount_of_its_totals(workspace, tmp_path, last, summed):
    rows = [("North", 120), ("South", 80), ("East", 45), last]
    view = opening(pd.DataFrame(rows, columns=["Region", "Sales"]), workspace, tmp_path)
    assert (view.measure and view.measure.column) == summed


def test_first_picture_shows_the_outcome_and_no_code_or_copy(workspace, flight_query):
    view = opening_view(workspace, Dataset("test", "Test", "file", flight_query.engine.path))
    assert (view.outcome, view.look.labels) == (Mean(column="delay"), "outcome")
    assert set(view.axes) - {"month", "time"} == {"delay", "carrier", "origin"}


def test_first_picture_passes_over_skip_logic(workspace, tmp_path):
    frame = pd.read_csv(ROOT / "datasets/churn.csv")
    view = opening(frame, workspace, tmp_path)
    assert view.axes[:2] == ("Churn", "Contract")
    assert not (frame[list(view.axes)] == "No internet service").any(axis=None)
