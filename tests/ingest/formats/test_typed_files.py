import base64
import zipfile
from datetime import datetime

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

import dashboard
from dashboard.model.errors import UserError
from tests.support.reading import grid, notes

TABLE = [["Town", "Code", "Share"], ["Köln", "007", 1.234], ["Graz", "012", 2.5]]


def xlsx(path):
    book = openpyxl.Workbook()
    for row in TABLE:
        book.active.append(row)
    book.save(path)


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(TABLE):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(path)


def ods(path):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in TABLE)
    sheet = f'<table:table table:name="Data">{rows}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{sheet}</office:spreadsheet>")


def parquet(path):
    duckdb.from_df(pd.DataFrame(TABLE[1:], columns=TABLE[0])).write_parquet(str(path))


@pytest.mark.parametrize("write", [xlsx, xls, ods, parquet])
def test_format_is_known_by_its_content(load, tmp_path, write):
    write(tmp_path / "misnamed.csv")
    assert grid(load(tmp_path / "misnamed.csv")) == TABLE


def test_sheet_is_guessed_and_can_be_chosen(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        for row in (["Sales"], [], ["Region", "Day"], [name, datetime(2024, 2, 1)]):
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert grid(load(path)) == [["Region", "Day"], ["North", datetime(2024, 2, 1)]]
    assert "Read the sheet “North”, and not “Sheet” or “South”" in notes(load(path))
    assert grid(load(path, sheet="South"))[1][0] == "South"
    with pytest.raises(UserError, match="Did you mean “South”"):
        load(path, sheet="Suoth")


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_become_categories_in_their_order(load, tmp_path, write):
    frame = pd.DataFrame({"mood": [3, 1, 3], "age": [30.5, None, 41]})
    write(frame, str(tmp_path / "file"), variable_value_labels={"mood": {1: "Glum", 3: "Cheery"}})
    query = load(tmp_path / "file")
    assert grid(query) == [["mood", "age"], ["Cheery", 30.5], ["Glum", None], ["Cheery", 41]]
    assert query.schema.column("mood").labels == ("Glum", "Cheery")


def test_nested_json_becomes_columns(load):
    query = load('[{"a": {"b": "x"}, "ok": true}, {"a": {"b": "y"}, "n": 1.5}]')
    assert grid(query) == [["a.b", "ok", "n"], ["x", "true", None], ["y", None, 1.5]]


def test_declared_text_is_believed_unless_the_user_says_otherwise(tmp_path):
    frame = pd.DataFrame({"code": ["1.1", "1.10", "1E5"], "n": ["7", "8", "9"]})
    duckdb.from_df(frame).write_parquet(str(file := tmp_path / "file"))
    for source in (frame, file):
        assert list(dashboard.load(source).inspect()["kind"]) == ["category", "category"]
        assert list(dashboard.load(source).crosstab("code")["code"]) == ["1.1", "1.10", "1E5"]
        retyped = dashboard.load(source, types={"n": "number"})
        assert retyped.crosstab("code", sum="n")["sum"].sum() == 24


@pytest.mark.parametrize(
    "noted",
    [
        {"pandas": '{"columns": [{"field_name": "at", "metadata": {"timezone": "CET"}}]}'},
        {"ARROW:schema": base64.b64encode(b"\x06\0\0\0+01:00\0\0").decode()},
        None,
    ],
)
def test_time_with_a_zone_keeps_its_local_day(tmp_path, noted):
    source = frame = pd.DataFrame({"at": [pd.Timestamp("2025-01-01 00:30", tz="Europe/Berlin")]})
    if noted:
        source = tmp_path / "file"
        duckdb.execute(f"COPY frame TO '{source}' (FORMAT parquet, KV_METADATA {noted})")
    assert list(dashboard.load(source).crosstab("at")["at"]) == ["2025-01-01"]
    assert frame["at"].dt.tz is not None


def test_durations_infinity_and_lists_of_a_frame():
    frame = pd.DataFrame(
        {
            "took": pd.to_timedelta(["-30min", "26h", None]),
            "rate": [1e-120, float("inf"), 2.5],
            "tags": [["a; b", "c"], [], None],
        }
    )
    data = dashboard.load(frame)
    assert list(data.crosstab("took")["took"]) == ["-30 min", "1,560 min", "(missing)"]
    assert list(data.crosstab("rate")["rate"]) == ["1e-120", "2.5", "(missing)"]
    assert list(data.crosstab("tags: a; b")["tags: a; b"]) == ["Yes", "No", "(missing)"]


def test_periods_floats_and_labelled_missing_values_of_stata(load, tmp_path):
    frame = pd.DataFrame({"m": [780.0, 782], "q": [260.0, 261], "f": np.float32([0.7, 1.1])})
    pyreadstat.write_dta(
        frame.assign(a=pd.Series([1, "a"], dtype=object)),
        str(tmp_path / "file"),
        variable_format={"m": "%tm", "q": "%tq"},
        missing_user_values={"a": ["a"]},
        variable_value_labels={"a": {1: "Yes", "a": "Refused"}},
    )
    assert grid(load(tmp_path / "file"))[1:] == [
        [datetime(2025, 1, 1), datetime(2025, 1, 1), 0.7, "Yes"],
        [datetime(2025, 3, 1), datetime(2025, 4, 1), 1.1, "Refused"],
    ]


def test_periods_and_durations_of_spss(load, tmp_path):
    seconds = (datetime(2024, 4, 1) - datetime(1582, 10, 14)).total_seconds()
    formats = {"m": "MOYR8", "q": "QYR8", "d": "ADATE10", "t": "DTIME11"}
    frame = pd.DataFrame([[seconds] * 3 + [95_400.0]], columns=list(formats))
    pyreadstat.write_sav(frame, str(tmp_path / "file"), variable_format=formats)
    assert grid(load(tmp_path / "file"))[1] == [datetime(2024, 4, 1)] * 3 + [1590]
