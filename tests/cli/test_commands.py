import json

import pytest

from dashboard.model import edits
from dashboard.model.view import Condition, View, links


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text("Region,Plan,n,Spend\nNorth,A,2,10\nNorth,B,1,5.5\nSouth,A,4,\n,=A1,3,1\n")
    return path


def test_inspect(parsets, file):
    found = json.loads(parsets("inspect", file).out)
    region = {
        "name": "Region",
        "kind": "category",
        "missing": 1,
        "categories": {"North": 2, "South": 1},
    }
    assert (found["rows"], found["columns"][0]) == (4, region)
    assert found["columns"][3] == {"name": "Spend", "kind": "number", "missing": 1}
    assert "may be a weight" in found["notes"][0]


def test_crosstab_with_weight_and_sum(parsets, file):
    result = parsets("crosstab", file, "--by", "Region", "--weight", "n", "--sum", "Spend")
    assert result.out == "Region,count,sum\nNorth,3,25.5\nSouth,4,0\n(missing),3,3\n"


def test_where_is_or_within_a_column_and_and_across(parsets):
    where = ("--where", "Class=First", "--where", "Class=Crew", "--where", "Sex=Female")
    assert parsets("crosstab", "Titanic", "--by", "Class", *where).rows[1:] == [
        ["First", "145"],
        ["Crew", "23"],
    ]


def test_where_takes_missing_numbers_and_equals_signs(parsets, file):
    for where, plan in (("Region=(missing)", "=A1"), ("Spend=5.5", "B"), ("Plan==A1", "=A1")):
        assert parsets("crosstab", file, "--by", "Plan", "--where", where).rows[1:] == [[plan, "1"]]


def test_view_brings_its_filters_merges_and_axes(parsets):
    view = View(
        dataset="titanic", axes=("Class",), filters=(Condition(dimension="Sex", keys=("Female",)),)
    )
    view = edits.merge(view, "Class", ["First", "Second", "Third"], "Passengers")
    result = parsets("crosstab", "titanic", "--view", f"http://localhost/?v={links.encode(view)}")
    assert result.rows == [["Class", "count"], ["Passengers", "447"], ["Crew", "23"]]


def test_crosstab_folds_nothing(parsets, tmp_path):
    (path := tmp_path / "ids.csv").write_text("id,k\n" + "".join(f"c{i},k\n" for i in range(700)))
    assert len(parsets("crosstab", path, "--by", "id").rows) == 701


def test_frequency_table_gives_the_expanded_tables_associations(parsets, tmp_path):
    (path := tmp_path / "f.csv").write_text(
        parsets("crosstab", "titanic", "--by", "Sex", "--by", "Survived").out
    )
    header, row = parsets("associations", path, "--weight", "count").rows
    assert header[:4] == ["a", "b", "mutual_information", "joint_entropy"]
    assert (row[:2], float(row[2])) == (["Sex", "Survived"], pytest.approx(0.142391, abs=1e-6))


def test_records_are_safe_in_a_spreadsheet(parsets, tmp_path):
    (path := tmp_path / "t.csv").write_text("=name,n\n=1+1,-2\n+44 1,3\n-x,\n@a,1\nplain,1\n")
    expected = "'=name,n\n'=1+1,-2\n'+44 1,3\n'-x,\n'@a,1\nplain,1\n"
    assert parsets("records", path).out == expected


def test_no_matching_rows_is_a_header_and_a_note(parsets):
    result = parsets(
        "crosstab", "titanic", "--by", "Sex", "--where", "Class=Crew", "--where", "Age=Child"
    )
    assert (result.status, result.out, result.err) == (0, "Sex,count\n", "No rows match.\n")


def test_import_then_use_by_name_then_replace(parsets, file):
    assert parsets("import", file, "--name", "Q1 orders", "--weight", "n").status == 0
    assert parsets("crosstab", "q1 orders", "--by", "Plan").rows[1] == ["A", "6"]
    assert "--replace" in parsets("import", file, "--name", "Q1 orders").err
    file.write_text("Plan,n\nA,9\n")
    assert parsets("import", file, "--name", "Q1 orders", "--replace").status == 0
    assert parsets("crosstab", "Q1 orders", "--by", "Plan").rows[1:] == [["A", "9"]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("crosstab titanic --by Klass", "Did you mean “Class”"),
        ("crosstab titanic", "--by"),
        ("crosstab titanic --by Sex --where Class=Fourth", "no category “Fourth”"),
        ("crosstab titanic --by Sex --where Class", "COL=VALUE"),
        ("crosstab titanic --by Sex --weight Class", "doesn't hold numbers"),
        ("crosstab titanic --by Sex --sum Class", "doesn't hold numbers"),
        ("crosstab titanic --by Sex --view 1.xyz", "damaged"),
        ("inspect nowhere.csv", "no file “nowhere.csv”"),
        ("inspect titanik", "Did you mean “Titanic”"),
        ("inspect titanic --sheet 2", "don't apply"),
        ("inspect .", "is a folder"),
        ("inspect datasets/titanic.csv --encoding klingon", "no known encoding"),
        ("inspect datasets/titanic.csv --header-row -1", "counts from 1"),
        ("serve nowhere.csv", "no file"),
        ("serve --port 99999", "Can't listen"),
        ("import nowhere.csv", "no file"),
        ("frobnicate", "invalid choice"),
    ],
)
def test_mistake_exits_2_with_one_line(parsets, arguments, cause):
    result = parsets(*arguments.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


def test_bad_setting_is_named(parsets, monkeypatch):
    monkeypatch.setenv("PARSETS_QUERY_SECONDS", "soon")
    assert "PARSETS_QUERY_SECONDS must be a number" in parsets("inspect", "titanic").err
