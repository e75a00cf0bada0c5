"""Multi-selects, rankings and checkboxes."""

import pandas as pd
import pytest

from tests.support.reading import counts, notes, values


@pytest.fixture
def answers(load):
    return lambda cells, name="Why": load(pd.DataFrame({name: cells, "y": "k"}))


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["Cost", "Cost;#Help", "Help;#Size"], {"Cost": 2, "Help": 2, "Size": 1}),
        (["Cost;#4", "Cost;#4;#Help;#7", "Help;#7"], {"Cost": 2, "Help": 2}),
        (["Cost", "Cost\nHelp", "Help"], {"Cost": 2, "Help": 2}),
        (["価格", "価格、品質", "品質"], {"価格": 2, "品質": 2}),
        (["['a', 'b, c']", "['a']", "[]"], {"a": 2, "b, c": 1}),
        (["['a' 'b']", "['a']"], {"a": 2, "b": 1}),
        (['{a,"b c"}', "{a}"], {"a": 2, "b c": 1}),
        (["1", "1,2", "2,3", "1,3", "3"], {"1": 3, "2": 2, "3": 3}),
        (["a", "b", "c", "a b", "a c", "a b c"], {"a": 4, "b": 3, "c": 3}),
        (
            ["Cost", "Help", "Cost, Help", "Cost, my aunt", "Fax"],
            {"Cost": 3, "Help": 2, "my aunt": 1, "Fax": 1},
        ),
        (
            ["Cost", "Kind, quick staff", "Cost, Kind, quick staff"],
            {"Cost": 2, "Kind, quick staff": 2},
        ),
    ],
)
def test_options_are_counted(answers, cells, options):
    column = answers(cells).schema.column("Why")
    assert (column.kind, dict(zip(column.labels, column.counts, strict=True))) == ("multi", options)


@pytest.mark.parametrize(
    "cells",
    [
        ["Lee, Morgan", "Morgan, Alex", "Alex, Kim", "Kim, Lee"],
        ["Yes, often", "Yes, seldom", "Yes", "No"],
        ["[Draft]", "[Final]"],
        ["Very good", "Good", "Very bad", "Bad"],
        ["Sales / North", "Sales / South", "Help / North", "Sales"],
    ],
)
def test_labels_with_a_separator_stay_whole(answers, cells):
    assert set(counts(answers(cells * 2), "Why")) == set(cells)


def test_halves_with_a_decimal_comma_are_no_codes(answers):
    assert values(answers(["1,5", "2,5", "3", "4,5"]), "Why") == [1.5, 2.5, 3, 4.5]


def test_many_write_ins_are_one_option(answers):
    query = answers(["Cost", "Help", "Cost; Help"] * 9 + [f"Cost; reason {n}" for n in range(70)])
    assert query.schema.column("Why").labels == ("Cost", "Other (written in)", "Help")
    assert "70 rare answers" in notes(query)


def test_ranking_gives_the_first_choice_and_each_rank(answers):
    query = answers(["Cost;Help;Size;", "Size;Cost;Help;", "Cost;Size;Help;", ""])
    assert counts(query, "Why: First choice") == {"Cost": 2, "Size": 1, "(missing)": 1}
    assert counts(query, "Why: Size") == {"1": 1, "2": 1, "3": 1, "(missing)": 1}


def test_repeated_columns_are_one_multi_select(load):
    query = load("Key,Tag,Tag\nA,ui,slow\nB,slow,\nC,,\n")
    assert counts(query, "Tag: slow") == {"Yes": 2, "(missing)": 1}
    assert values(query, "Tag") == ["ui; slow", "slow", None]


@pytest.mark.parametrize(
    ("names", "yes", "no"),
    [
        (("Via (choice=Phone)", "Via (choice=Mail)"), ("Checked",) * 2, "Unchecked"),
        (("Via___Phone", "Via___Mail"), ("1", "1"), "0"),
        (("Via [Phone]", "Via [Mail]"), ("Yes", "Yes"), "No"),
        (("Via_1", "Via_2"), ("Phone", "Mail"), ""),
        (("Via: Phone", "Via: Mail"), ("x", "x"), ""),
    ],
)
def test_checkboxes_are_one_question(parsets, tmp_path, names, yes, no):
    rows = [("A", yes[0], no), ("A", *yes), ("B", no, yes[1]), ("B", "", "")]
    pd.DataFrame(rows, columns=["Team", *names]).to_csv(file := tmp_path / "f.csv", index=False)
    parsets("import", file, "--name", "Answers")
    for name in (names[0], "Via: Phone"):
        found = parsets("crosstab", "Answers", "--by", name).rows[1:]
        assert found == [["Yes", "2"], ["No", "1"], ["(missing)", "1"]]
    for where in ("Via=Phone", f"{names[0]}={yes[0]}"):
        assert parsets("crosstab", "Answers", "--by", "Team", "--where", where).rows[1:] == [
            ["A", "2"]
        ]
