import io
import zipfile
from datetime import datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from dashboard.export import workbook
from dashboard.model.errors import UserError
from dashboard.model.table import Table


def written(*rows, **more):
    table = Table([f"c{i}" for i in range(len(rows[0]))], iter(rows), **more)
    return io.BytesIO(b"".join(workbook.xlsx_pieces({"One": table})))


def test_another_reader_finds_the_cells():
    days = [datetime(2024, 2, 29), datetime(2024, 2, 29, 13, 30, 5)]
    texts = [" a <b> & ", "=1+1", "bell\x07", "_x0041_", "line\r\nbreak", "007", "😀"]
    file = written([*texts, 1.5, 2**40, None, float("nan"), *days, datetime(1815, 6, 18)])
    found = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()[1]
    assert found == [*texts, 1.5, 2**40, "", "", days[0].date(), days[1], "1815-06-18"]


def test_shares_and_headers_have_their_formats():
    sheet = openpyxl.load_workbook(written([0.25, 0.25], shares=(1,)))["One"]
    assert [cell.number_format for cell in sheet[2]] == ["General", "0.0%"]
    assert sheet["A1"].font.bold and sheet.freeze_panes == "A2"


def test_text_that_excel_cannot_hold_says_that_it_was_cut():
    whole, *cut = next(
        openpyxl.load_workbook(written(["x" * 32_767, "x" * 32_768, "😀" * 20_000]))[
            "One"
        ].iter_rows(min_row=2, values_only=True)
    )
    assert whole == "x" * 32_767
    for text in cut:
        assert text.endswith("has the whole text.]") and len(text.encode("utf-16-le")) <= 2 * 32_767


def test_rows_beyond_the_last_are_refused(monkeypatch):
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 3)
    assert openpyxl.load_workbook(written([1], [2]))["One"].max_row == 3
    with pytest.raises(UserError, match="as CSV"):
        written([1], [2], [3])


def test_table_too_large_for_a_plain_zip_goes_on_in_further_sheets(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_SHEET_BYTES", 100)
    monkeypatch.setattr("dashboard.export.spreadsheets._BATCH_CELLS", 2)
    file = written(*([number] for number in range(9)))
    sheets = {sheet.title: [*sheet.values] for sheet in openpyxl.load_workbook(file)}
    assert sheets == {
        "One": [("c0",), (0,), (1,), (2,), (3,)],
        "One (2)": [("c0",), (4,), (5,), (6,), (7,)],
        "One (3)": [("c0",), (8,)],
    }
    # A zip64 header asks for version 4.5.
    assert {part.extract_version for part in zipfile.ZipFile(file).infolist()} == {20}
