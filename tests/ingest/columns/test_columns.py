from datetime import datetime

import pandas as pd
import pytest

from dashboard.ingest.codebook import apply_codebook
from dashboard.ingest.options import ColumnEdit, Options
from dashboard.ingest.table import import_file
from dashboard.model.errors import UserError
from tests.reading import counts, grid, notes, values


@pytest.fixture
def column(load):
    def read(cells, mark=",", **options):
        return load(pd.DataFrame({"x": cells, "y": "k"}).to_csv(index=False, sep=mark), **options)

    return read


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2,25", "3"], [1.5, 2.25, 3]),
        (["1.234,5", "12"], [1234.5, 12]),
        (["1,234.5", "1,000,000"], [1234.5, 1e6]),
        (["1 234,5", "7"], [1234.5, 7]),
        (["$65,548 ", "-$3.50", "($1,200.00)"], [65548, -3.5, -1200]),
        (["12,50 €", "3 €"], [12.5, 3]),
        (["42.10%", "-3%"], [42.1, -3]),
        (["-.19", "1e3", "***"], [-0.19, 1000, None]),
        (["1", "NA", "None", "2"], [1, None, None, 2]),
    ],
)
def test_numbers_as_people_write_them(column, cells, expected):
    assert values(column(cells, ";"), "x") == expected


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["007", "12", "13"], "like a code"),
        (["12345678901234567", "12", "13"], "like a code"),
        (["1.234", "2.500"], "decimal point or a decimal comma"),
        (["$5", "€5"], "mixes"),
        (["01/02/2024", "03/04/2024"], "day first or month first"),
        (["13/02/2024", "02/13/2024"], "has the day first"),
        (["1", "2", "3", "4", "5", "many"], "such as “many”"),
    ],
)
def test_ambiguous_column_stays_text_and_says_why(column, cells, cause):
    query = column(cells, ";")
    assert values(query, "x") == cells
    assert cause in notes(query)


def test_odd_list_among_whole_numbers_is_no_fraction(column):
    cells = [*"222222", "2,3"]
    assert values(column(cells), "x") == cells
    assert values(column(cells, decimal=","), "x")[-1] == 2.3


def test_na_and_none_among_text_are_labels(column):
    assert counts(column(["EU", "NA", "None", ""]), "x") == {
        "EU": 1,
        "NA": 1,
        "None": 1,
        "(missing)": 1,
    }


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-14",
        "14/03/2024",
        "3/14/24",
        "14.03.2024",
        "14 Mar 2024",
        "March 14th, 2024",
        "14-Mar-24",
        "2024年3月14日",
    ],
)
def test_dates_in_the_usual_spellings(column, cell):
    assert values(column([cell, cell]), "x") == [datetime(2024, 3, 14)] * 2


def test_time_of_day_is_kept(column):
    found = values(column(["3/14/2024 1:05 PM", "3/15/2024 12:00 AM"]), "x")
    assert found == [datetime(2024, 3, 14, 13, 5), datetime(2024, 3, 15)]


def test_date_order_comes_from_another_column_or_the_user(load, column):
    query = load("a,b\n01/02/2024,12/25/2024\n")
    assert values(query, "a") == [datetime(2024, 1, 2)]
    assert "“01/02/2024” is read as 2 January 2024" in notes(query)
    assert values(column(["01/02/2024"], date_order="dmy"), "x") == [datetime(2024, 2, 1)]


@pytest.mark.parametrize(
    ("last", "kind", "expected"),
    [("oops", "text", "oops"), ("007", "text", "007"), ("1,000.5", "number", 1000.5)],
)
def test_column_that_changes_after_100_000_rows_loses_nothing(column, last, kind, expected):
    query = column([*map(str, range(120_000)), last])
    found = query.schema.column("x")
    assert (found.kind, found.missing, values(query, "x")[-1]) == (kind, 0, expected)


def test_multi_select_options_become_dimensions(column):
    query = column(["Phone;Email", "Email", "Chat (web; app);Phone", "", "Email;Chat (web; app)"])
    assert query.schema.column("x").kind == "multi"
    assert counts(query, "x: Email") == {"Yes": 3, "No": 1, "(missing)": 1}
    assert query.schema.column("x: Chat (web; app)").topic == "x"


def test_places_with_commas_are_no_multi_select(column):
    cells = ["Lyon, France", "Paris, France", "Graz, Austria", "Linz, Austria"] * 3
    assert column(cells).schema.column("x").kind == "category"


def test_weight_is_offered_and_never_applied_unasked(load):
    content = "kind,Freq\na,3\nb,4\n"
    assert load(content).schema.weight is None
    assert "“Freq” may be a weight" in notes(load(content))
    assert load(content, weight="Freq").schema.weight.kind == "frequency"


def test_columns_can_be_renamed_retyped_dropped_and_relabelled(load):
    edits = (
        ColumnEdit(column="a", name="Sex", labels=(("1", "Male"), ("2", "Female"))),
        ColumnEdit(column="b", kind="number"),
        ColumnEdit(column="c", drop=True),
    )
    query = load("a,b,c\n1,5,x\n2,five,y\n", edits=edits)
    assert grid(query) == [["Sex", "b"], ["Male", 5], ["Female", None]]
    assert "“five” in place of a number counts as missing" in notes(query)


@pytest.mark.parametrize(
    ("book", "expected"),
    [
        (
            "column,value,label\nsex,1,Male\n,2,Female\nq,1,Low\n",
            [["Male", "Low"], ["Female", "3"]],
        ),
        ("1;Male\n2;Female\n", [["Male", 1], ["Female", 3]]),
    ],
)
def test_codebook(load, tmp_path, settings, book, expected):
    data, codebook = tmp_path / "data.csv", tmp_path / "book.csv"
    data.write_text("sex,q\n1,1\n2,3\n")
    codebook.write_text(book)
    reading = import_file(data, tmp_path / "table", Options(), settings)
    options, _ = apply_codebook(codebook, Options(), reading.columns, settings)
    assert grid(load(data, edits=options.edits))[1:] == expected
    codebook.write_text("a,b,c,d\n")
    with pytest.raises(UserError, match="needs two"):
        apply_codebook(codebook, Options(), reading.columns, settings)


def test_identifiers_and_free_text_are_not_informative(load):
    numbers = range(200)
    frame = pd.DataFrame(
        {"n": numbers, "code": [f"C{n}" for n in numbers], "age": [n % 60 for n in numbers]}
    )
    assert [column.informative for column in load(frame).schema.columns] == [False, False, True]


def test_checkbox_columns_are_yes_and_no_and_keep_the_unanswered_apart(parsets, tmp_path):
    (tmp_path / "survey.csv").write_text(
        "Id,Age,How did you reach us?,\n,Response,Phone,Email\n"
        "a,Young,Phone,\nb,Old,Phone,Email\nc,Old,,Email\nd,Old,,Email\ne,Young,,\n"
    )
    phone = "How did you reach us? - Phone"
    found = parsets("crosstab", tmp_path / "survey.csv", "--by", phone)
    assert found.rows[1:] == [["Yes", "2"], ["No", "2"], ["(missing)", "1"]]
    assert "read 2 checkbox columns as Yes and No" in found.err
    callers = parsets(
        "crosstab", tmp_path / "survey.csv", "--by", "Age", "--where", f"{phone}=Phone"
    )
    assert sorted(callers.rows[1:]) == [["Old", "1"], ["Young", "1"]]
