import gc
import io

import pandas as pd
import pytest

import dashboard
from tests.conftest import ROOT

BERKELEY = ROOT / "datasets/berkeley.csv"


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("crosstab --by gender --by Decision", lambda data: data.crosstab("gender", "Decision")),
        ("associations", lambda data: data.associations()),
        (
            "compare --segment Gender=Male",
            lambda data: data.compare({"Gender": "Male"}).iloc[:, :8],
        ),
        ("records --where Department=A", lambda data: data.where({"Department": "A"}).records()),
    ],
)
def test_results_are_those_of_the_commands(parsets, command, call):
    name, *arguments = command.split()
    printed, found = (
        pd.read_csv(io.StringIO(parsets(name, BERKELEY, *arguments).out)),
        call(dashboard.load(BERKELEY)),
    )
    pd.testing.assert_frame_equal(found, printed[found.columns], check_dtype=False)


def test_dataframe_keeps_its_values_and_outlives_its_unfiltered_form():
    frame = pd.DataFrame(
        {
            0: pd.Categorical(["a", None, "a"]),
            "ok": [True, False, True],
            "n": [1.5, None, 2],
            "on": pd.to_datetime(["2024-02-01", "2024-03-05", None]),
        },
        index=pd.Index(["x", "y", "z"], name="key"),
    )
    data = dashboard.load(frame).where({"ok": True, "0": ["a", None]})
    gc.collect()
    assert data.inspect().kind.tolist() == ["category"] * 3 + ["number", "date"]
    assert data.crosstab("0", sum="n").values.tolist() == [["a", 2, 3.5]]
    assert data.records().key.tolist() == ["x", "z"]


def test_arrange_and_ribbons():
    data = dashboard.load(BERKELEY)
    arranged = data.arrange(first="Gender")
    assert (
        arranged.axis.tolist() == ["Gender", "Department", "Decision"] and arranged.attrs["exact"]
    )
    assert sorted(data.ribbons("Gender", "Decision").data[0].counts) == [557, 1198, 1278, 1493]
    assert "Female (1,835)" in data.ribbons("Gender", "Decision", style="tree").to_json()


def test_mistakes_name_their_cause():
    with pytest.raises(dashboard.UserError, match="Did you mean “Gender”"):
        dashboard.load(BERKELEY).crosstab("Gendre")
    with pytest.raises(dashboard.UserError, match="option “shet”"):
        dashboard.load(BERKELEY, shet="x")


@pytest.fixture(scope="module")
def deliveries():
    return dashboard.load(ROOT / "datasets/deliveries.csv")


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("“top” takes a whole number from 1 to 100, and not 0", lambda data: data.table(top=0)),
        ("“top”", lambda data: data.table(top=1.5)),
        ("“rows”", lambda data: data.table(rows=[None])),
        ("columns at most", lambda data: data.table(columns=["Late"] * 50)),
        ("“correction”", lambda data: data.table(correction="no")),
        ("“base”", lambda data: data.associations(base=None)),
        ("“choice” takes a dictionary", lambda data: data.where("Late=Yes")),
        ("not valid text", lambda data: data.where({"Late": "\ud800"})),
        ("“by”", lambda data: data.crosstab(["Late", "Carrier"])),
        ("“sum”", lambda data: data.crosstab("Late", sum=True)),
        ("“first”", lambda data: data.arrange(first=["Late"])),
        ("“segments”", lambda data: data.compare("Late")),
        ("“outcome”", lambda data: data.drivers(None)),
        ("“leave_out”", lambda data: data.drivers("Late=Yes", leave_out=None)),
        ("“unit”", lambda data: data.trend(unit="hour")),
        ("Name a period", lambda data: data.change({"Late": []}, "Late=Yes")),
        ("“targets” takes numbers", lambda data: data.weighted_to({"Late": {"Yes": "half"}})),
        ("“targets” takes a dictionary", lambda data: data.weighted_to({"Late": 0.5})),
        ("“style”", lambda data: data.ribbons("Late", style="pie")),
        ("“near”", lambda data: data.heatmap(None)),
        ("“of”", lambda data: data.deviations("Late", of="Carrier")),
        ("“height”", lambda data: data.show(height="tall")),
        ("“source”", lambda data: dashboard.load(None)),
        ("“types”", lambda data: dashboard.load(BERKELEY, types="code")),
    ],
)
def test_bad_argument_is_named(deliveries, cause, call):
    with pytest.raises(dashboard.UserError, match=cause):
        call(deliveries)


@pytest.mark.parametrize(
    ("command", "call", "note"),
    [
        ("table --rows Plan --columns Shop", lambda data: data.table("Plan", "Shop"), "as Other"),
        ("trend --over Shop", lambda data: data.trend("Shop"), "order of the file"),
        ("associations", lambda data: data.associations(), "joined labels"),
        (
            "records --where Plan=Plus --where Shop=s0x",
            lambda data: data.where({"Plan": "Plus", "Shop": "s0x"}).records(),
            "No rows match",
        ),
    ],
)
def test_notes_are_those_of_the_commands(parsets, tmp_path, command, call, note):
    shops = [f"s{n}{'xy'[n % 2]}" for n in range(250)] * 4
    plans = ["Basic", "Plus"] * 499 + ["Basic", "plus"]
    pd.DataFrame({"Shop": shops, "Plan": plans}).to_csv(file := tmp_path / "a.csv", index=False)
    name, *arguments = command.split()
    notes = call(dashboard.load(file)).attrs["notes"]
    assert notes == parsets(name, file, *arguments).err.splitlines()
    assert note in " ".join(notes)
