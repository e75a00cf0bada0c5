from datetime import datetime

import pandas as pd
import pytest

from dashboard.ingest.codebook import apply_codebook
from dashboard.ingest.options import ColumnEdit, Options
from dashboard.ingest.table import import_file
from dashboard.model.errors import UserError
from tests.support.reading import counts, grid, notes, values
from tests.support.variants import slow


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
        (["1.5", "NA", "None", "2"], [1.5, None, None, 2]),
        (["A$1,200.00", "A$35.50"], [1200, 35.5]),
        (["1 250,50 SEK", "80 SEK"], [1250.5, 80]),
        (["Rp1.500.000", "Rp25.000"], [1_500_000, 25_000]),
        (["1 200 Ft", "950 Ft"], [1200, 950]),
        (["CHF 1'200.50", "CHF 50.-"], [1200.5, 50]),
        (["Rs. 1,20,000", "Rs. 500"], [120_000, 500]),
        (["1,200円", "△300円"], [1200, -300]),
        (["$1,200.00", "$ -", "$(35.50)"], [1200, 0, -35.5]),
        (["12,50 €", "- €", "3,00- €"], [12.5, 0, -3]),
        (["'-47", "15-", "−3", "8 CR", "9 DR"], [-47, -15, -3, -8, 9]),
        (["1.200 €", "950 €"], [1200, 950]),
        (["2.000", "950", "1.250"], [2000, 950, 1250]),
        (["40", "\\N", ":", "#NV", "(null)", "[x]"], [40, None, None, None, None, None]),
        (["20.5", "40 p", "15", "8*", "7 [e]"], [20.5, 40, 15, 8, 7]),
        (["１２", "7", "٣٤"], [12, 7, 34]),
        (["1.5", "inf", "1e-120"], [1.5, None, 1e-120]),
        (["2.1", "2.10", "2.25", "4.99"], [2.1, 2.1, 2.25, 4.99]),
        (["0:30:00", "-0:30:00", "26:00:30"], [30, -30, 1560.5]),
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
        (["4.1", "4.10", "4.9"], "“4.10” would be the same as “4.1”"),
        (["1E5", "2E3", "100000"], "like a code"),
        (["1", "None", "2", "3"], "“None” is an answer"),
        (["09:30:00", "17:45:10"], "time of day"),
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
        "14. März 2024",
        "Donnerstag, 14. März 2024",
        "14 de marzo de 2024",
        "14 mars 2024",
        "14 marca 2024",
        "14 марта 2024 г.",
        "14-mrt-24",
        "14MAR2024",
        "2024. 3. 14.",
    ],
)
def test_dates_in_the_usual_spellings(column, cell):
    assert values(column([cell, cell]), "x") == [datetime(2024, 3, 14)] * 2


@pytest.mark.parametrize(
    "cell",
    [
        "3/14/2024 1:05 PM",
        "2024/03/14 1:05:00 PM GMT+2",
        "2024-03-14T13:05:00.000+01:00",
        "2024-03-14 13:05:00 +0000 UTC",
        "2024-03-14 13:05:00 Europe/Berlin",
        "14-MAR-24 01.05.00.000000 PM",
        "14MAR2024:13:05:00",
        "14/Mar/24 1:05 PM",
        "Mar 14 2024  1:05PM",
        "Thu Mar 14 13:05:00 CET 2024",
        "Thu Mar 14 2024 13:05:00 GMT+0100 (Central European Standard Time)",
        "Mar 14, 2024 @ 13:05:00.000",
        "14.03.2024, 13:05 Uhr",
        "2024. 3. 14 오후 1:05:00",
    ],
)
def test_time_of_day_is_kept_as_written(column, cell):
    assert values(column([cell, cell]), "x") == [datetime(2024, 3, 14, 13, 5)] * 2


@pytest.mark.parametrize(
    ("name", "cells", "days", "said"),
    [
        ("Paid on date", "45671 45838", "2025-01-14 2025-06-30", "Excel's day numbers"),
        ("Created", "1736845509 1736931909", "2025-01-14 2025-01-15", "seconds since 1970"),
        ("Period", "1/11/2024 1/12/2024 1/1/2025", "2024-11-01 2024-12-01 2025-01-01", "first of"),
        ("Lease", "3/31/28 1/31/35", "2028-03-31 2035-01-31", "taken for 2035"),
        ("Joined", "3/31/38 1/31/99 1/31/02", "1938-03-31 1999-01-31 2002-01-31", "for 1938"),
        ("Until", "2024-05-02 9999-12-31 1900-01-01", "2024-05-02 - -", "stands for no date"),
        ("Mixed date", "2025-01-15 45671", "2025-01-15 2025-01-14", "read as 14 January"),
    ],
)
def test_guess_about_dates_is_said(load, name, cells, days, said):
    query = load(pd.DataFrame({name: cells.split(), "y": "k"}))
    assert [f"{day:%F}" if day else "-" for day in values(query, name)] == days.split()
    assert said in notes(query)


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("Call duration", ["03:30", "00:45"], [3.5, 0.75]),
        ("Hours worked", ["07:30", "08:00"], [450, 480]),
        ("Per litre", ["€1.459", "€1.529"], [1.459, 1.529]),
        ("Fee", ["KWD 1.250", "KWD 12.400"], [1.25, 12.4]),
    ],
)
def test_name_and_currency_settle_the_size(load, name, cells, expected):
    assert values(load(pd.DataFrame({name: cells, "y": "k"})), name) == expected


def test_amounts_in_the_range_of_day_numbers_stay_amounts(load):
    query = load("Amount due,Sales to date\n45671,45000\n45838,46000\n")
    assert {column.kind for column in query.schema.columns} == {"number"}


def test_stray_word_among_many_amounts_is_missing_and_named(column):
    query = column([*(f"{n}.5" for n in range(40)), "pending"])
    assert values(query, "x")[-2:] == [39.5, None]
    assert "“pending” in place of a number counts as missing (1 cell)" in notes(query)


@pytest.mark.slow
def test_dressed_numbers_too_varied_to_tally_are_read_like_few(column):
    cells = [f"{n // 100},{n % 100:02} €" for n in range(51_000)] + ["(1.000,50 €)", "- €", "５ €"]
    assert values(column(cells, ";"), "x") == [n / 100 for n in range(51_000)] + [-1000.5, 0, 5]


def test_codes_are_known_by_their_name_and_sorted_by_it(load):
    centres = [str(4000 + 37 * n) for n in range(25)]
    query = load(pd.DataFrame({"Kostenstelle": centres[::-1] * 2, "Salary": centres * 2}))
    assert query.schema.column("Kostenstelle").labels == tuple(centres)
    assert query.schema.column("Salary").kind == "number"


def test_quotes_of_two_kinds_are_one_label_and_months_are_in_order(column):
    query = column(["Don’t know", "Don't know", "Don't know", "Yes", "Yes", "Ｙｅｓ"])
    assert counts(query, "x") == {"Don't know": 3, "Yes": 3}
    assert "“Don’t know” with “Don't know”" in notes(query)
    months = ("Januar", "März", "Mai", "Oktober", "Dezember")
    assert column(sorted(months)).schema.column("x").labels == months


def test_date_order_comes_from_another_column_or_the_user(load, column):
    query = load("a,b\n01/02/2024,12/25/2024\n")
    assert values(query, "a") == [datetime(2024, 1, 2)]
    assert "“01/02/2024” is read as 2 January 2024" in notes(query)
    assert values(column(["01/02/2024"], date_order="dmy"), "x") == [datetime(2024, 2, 1)]


@pytest.mark.parametrize(
    ("last", "kind", "expected"),
    [("5+", "text", "5+"), slow("007", "text", "007"), slow("1,000.5", "number", 1000.5)],
)
@pytest.mark.slow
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
