import zipfile
from datetime import datetime

import duckdb
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

from dashboard.model.errors import UserError
from tests.reading import grid, notes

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
