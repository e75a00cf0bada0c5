import io

import pytest
import xlsxwriter
import xlwt

from dashboard.ingest.options import Options
from tests.ingest.sheets import answered, as_xlsx
from tests.support.reading import counts, grid, values


def test_number_merged_across_counts_once_unless_it_is_to_be_repeated(load, preview):
    book = as_xlsx("Team,Jan,Feb/Red,100,/Blue,5,6/Green,7,8", merged=["B2:C2"])
    assert grid(load(book))[1] == ["Red", 100, None]
    options = answered(preview(book), Options(), "Repeat")
    assert grid(load(book, **dict(options)))[1] == ["Red", 100, 100]


def test_amount_merged_down_counts_once_and_a_year_or_code_is_repeated(load):
    rows = "Order,Year,Item,Freight/1001,2024,Desk,30/,,Lamp,/1002,2025,Desk,8"
    query = load(as_xlsx(rows, merged=["A2:A3", "B2:B3", "D2:D3"]))
    assert values(query, "Freight") == [30, None, 8]
    assert values(query, "Year") == [2024, 2024, 2025]
    assert None not in values(query, "Order")


def formatted_xlsx(name, cells):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, name)
        for line, (number, code) in enumerate(cells, 1):
            sheet.write(line, 0, number, book.add_format({"num_format": code}))
    return file.getvalue()


def formatted_xls(name, cells):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    sheet.write(0, 0, name)
    for line, (number, code) in enumerate(cells, 1):
        sheet.write(line, 0, number, xlwt.easyxf(num_format_str=code))
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("save", [formatted_xlsx, formatted_xls])
@pytest.mark.parametrize("name", ["Version", "App"])
def test_versions_that_differ_only_by_their_format_stay_apart(load, save, name):
    cells = [(2.1, "0.0"), (2.1, "0.00"), (2.1, "General"), (2.9, "0.0"), (2.1, "0.00")]
    assert counts(load(save(name, cells)), name) == {"2.1": 2, "2.10": 2, "2.9": 1}


@pytest.mark.parametrize("name", ["Price per item", "Dose"])
def test_amounts_with_fixed_decimals_stay_numbers_and_are_not_rounded(load, name):
    amounts = [2.1, 3.125, 4, 2.25]
    book = formatted_xlsx(name, [(amount, "0.00") for amount in amounts])
    assert values(load(book), name) == amounts
