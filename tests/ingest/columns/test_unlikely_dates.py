"""Numbers that may be dates, and dates that stand for none."""

import sqlite3
from contextlib import closing
from datetime import date, datetime

import duckdb
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

from dashboard.ingest.options import Options
from tests.support.reading import notes, values

DAYS = [45700, 45712, 45689, 45731]
ENDS = [date(2024, 3, 5), date(2025, 7, 19), date(9999, 12, 31)]


def column(name, numbers):
    return f"Town,{name}\n" + "".join(f"Ely,{number}\n" for number in numbers)


@pytest.mark.parametrize("name", ["Signed", "Closed", "Unterschrift", "Go-live"])
def test_day_numbers_under_any_name_are_offered_as_dates(preview, name):
    reading = preview(text := column(name, DAYS))
    [doubt] = reading.doubts
    assert reading.table.column(name).kind == "number"
    dated = preview(text, doubt.fixes[0].applied(Options())).table.column(name)
    assert dated.period == (datetime(2025, 2, 1), datetime(2025, 3, 15))


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("Salary", DAYS),
        ("Mileage", DAYS),
        ("Order no", DAYS),
        ("Signed", [*DAYS, 1200]),
        ("Billed", [45700.15, 45712.99, 45689.40]),
        ("Grant", [45000, 42500, 47000]),
        ("Awarded", [45000, 42500, 47000]),
        ("Crowd", [21345, 45712, 52988]),
    ],
)
def test_amounts_are_not_offered_as_dates(preview, name, numbers):
    assert not preview(column(name, numbers)).doubts


def write_workbook(path):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        book.add_worksheet().write_column(0, 0, ["ends", *ENDS])


def write_parquet(path):
    with duckdb.connect() as db:
        db.execute(f"COPY (SELECT unnest(?) AS ends) TO '{path}' (FORMAT parquet)", [ENDS])


def write_sav(path):
    seconds = [(day - date(1582, 10, 14)).total_seconds() for day in ENDS]
    frame = pd.DataFrame({"ends": seconds})
    pyreadstat.write_sav(frame, str(path), variable_format={"ends": "DATE11"})


def write_dta(path):
    frame = pd.DataFrame({"ends": [(day - date(1960, 1, 1)).days for day in ENDS]})
    pyreadstat.write_dta(frame, str(path), variable_format={"ends": "%td"})


@pytest.mark.parametrize("write", [write_workbook, write_parquet, write_sav, write_dta])
def test_placeholder_in_a_typed_file_is_missing(load, tmp_path, write):
    write(path := tmp_path / "file")
    query = load(path)
    assert values(query, "ends") == [datetime(2024, 3, 5), datetime(2025, 7, 19), None]
    assert "stands for no date" in notes(query)


@pytest.mark.parametrize(
    ("sql_type", "time"), [("DATE", ""), ("TEXT", ""), ("TIMESTAMP", " 23:59:59.999999")]
)
def test_placeholder_in_a_database_is_missing(parsets, tmp_path, sql_type, time):
    with closing(sqlite3.connect(path := tmp_path / "leases.db")) as db, db:
        db.execute(f"CREATE TABLE leases (ends {sql_type})")
        db.executemany("INSERT INTO leases VALUES (?)", [[f"{day}{time}"] for day in ENDS])
    imported = parsets("import", "--url", f"sqlite:///{path}", "--table", "leases", "--name", "L")
    assert "stands for no date" in imported.err
    assert parsets("crosstab", "L", "--by", "ends").rows[-1] == ["(missing)", "1"]
