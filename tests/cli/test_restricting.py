"""`parsets access` with rules, and `--as`."""

import pytest

from tests.support.exports import workbook_lines
from tests.support.restricting import ANN, OWNER, staff

TABLE = staff()
NORTH = TABLE[TABLE["Region"] == "North"]


@pytest.fixture
def restricted(parsets, tmp_path):
    TABLE.to_csv(tmp_path / "staff.csv", index=False)
    formulas = "--formula", "Monthly=[Salary] / 12", "--formula", "Senior=[Monthly] > 5000"
    parsets("import", tmp_path / "staff.csv", "--name", "Staff", "--owner", OWNER, *formulas)
    lines = [
        "Who,Column,Value",
        f"{ANN},region,North",
        "group:HR,,*",
        "cy@corp.example,Region,Nroth",
    ]
    (tmp_path / "rules.csv").write_text("\n".join(lines))
    options = "--rows", tmp_path / "rules.csv", "--hide", "Salary", "--visible-to", "everyone"
    return parsets("access", "Staff", *options)


def test_access_prints_the_restriction_and_what_each_rule_gives(restricted, parsets):
    assert restricted.rows[1] == ["Staff", OWNER, "everyone", "3", "Salary", "0"]
    for said in (
        f"{ANN}: {len(NORTH)} rows (Region is North).",
        "group:HR: 600 rows (Every row).",
        "No row has “Nroth” for “Region”. Did you mean “North”?",
        "Hidden with those columns: Monthly and Senior.",
    ):
        assert said in restricted.err
    lifted = parsets("access", "Staff", "--rows", "none", "--hide", "none")
    assert lifted.rows == [["name", "owner", "visible_to"], ["Staff", OWNER, "everyone"]]


def test_as_gives_the_answer_of_that_user(restricted, parsets):
    def total(*who):
        rows = parsets("crosstab", "Staff", "--by", "Region", *who).rows[1:]
        return sum(int(count) for _, count in rows)

    assert (total(), total("--as", ANN)) == (600, len(NORTH))
    assert total("--as", ANN, "--as", "group:hr") == total("--as", OWNER) == 600
    for command in ("inspect", "records"):
        printed = parsets(command, "Staff", "--as", ANN).out
        assert "Team" in printed and not any(
            word in printed for word in ("South", "Salary", "Monthly")
        )
    refused = parsets("crosstab", "Staff", "--by", "Region", "--as", "eve@corp.example")
    assert refused.status == 2 and f"Ask its owner, {OWNER}" in refused.err
    assert "no column" in parsets("records", "Staff", "--as", ANN, "--formula", "x=[Salary]").err


def test_formula_can_be_let_through(restricted, parsets):
    parsets("access", "Staff", "--let-through", "Senior")
    seniors = dict(parsets("crosstab", "Staff", "--by", "Senior", "--as", ANN).rows[1:])
    assert int(seniors["Yes"]) == (NORTH["Salary"] > 60_000).sum()
    assert "Salary" not in parsets("inspect", "Staff", "--as", ANN).out


def test_rules_hold_through_adding_rows_and_refreshing(restricted, parsets, tmp_path):
    staff(1, 100, regions=["North"]).to_csv(tmp_path / "more.csv", index=False)
    assert parsets("import", tmp_path / "more.csv", "--name", "Staff", "--append").status == 0
    assert parsets("refresh", "Staff").status == 0
    rows = parsets("crosstab", "Staff", "--by", "Region", "--as", ANN).rows[1:]
    assert rows == [["North", str(len(NORTH) + 100)]]


def test_smallest_group_leaves_only_boards(restricted, parsets, tmp_path):
    parsets("board", "Staff", "--name", "People")
    assert (
        "doesn't make the data anonymous" in parsets("access", "Staff", "--smallest-group", 5).err
    )
    for command in ("records", "inspect", "associations"):
        assert "boards only" in parsets(command, "Staff", "--as", ANN).err
    assert parsets("export", "People", tmp_path / "board.xlsx", "--as", ANN).status == 0
    lines = repr(workbook_lines((tmp_path / "board.xlsx").read_bytes()))
    assert "fewer than 5 people" in lines and "South" not in lines


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("who,column,value\na@b.example,Regoin,North", "Did you mean “Region”"),
        ("who,column,value\na@b.example,Region,", "has no value"),
        ("who,column,value\nAnn Lee ann@b.example,Region,North", "is no address"),
    ],
)
def test_bad_rules_change_nothing(restricted, parsets, tmp_path, text, said):
    (tmp_path / "bad.csv").write_text(text)
    refused = parsets("access", "Staff", "--rows", tmp_path / "bad.csv", "--hide", "none")
    assert refused.status == 2 and said in refused.err
    assert parsets("access", "Staff").rows == restricted.rows


def test_owner_is_told_when_new_data_closes_the_dataset(restricted, parsets, tmp_path):
    TABLE.drop(columns="Region").to_csv(tmp_path / "staff.csv", index=False)
    replaced = parsets("import", tmp_path / "staff.csv", "--name", "Staff", "--replace")
    assert "“Region”, which the data doesn't have. Nobody but the owner" in replaced.err
