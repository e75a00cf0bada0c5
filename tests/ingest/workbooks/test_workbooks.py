import io
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import pytest
import xlsxwriter
import xlwt

from tests.support.reading import counts, grid, notes, values


def xlsx(fill, *names, **options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        fill(book, *map(book.add_worksheet, names or ["Data"]))
    return file.getvalue()


def write(sheet, rows):
    for line, row in enumerate(rows):
        sheet.write_row(line, 0, row)


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_formats_say_what_a_number_is(load, options):
    formats = {"Zip": "00000", "Day": "d mmm yy", "Took": "[h]:mm", "Fee": '#,##0.00" days"'}

    def fill(book, sheet):
        sheet.write_row(0, 0, formats)
        for line, zip in enumerate((2134, 10001), 1):
            cells = zip, datetime(2025, 3, 4, 5, 6), timedelta(hours=30), 0.1 + 0.2
            for column, code in enumerate(formats.values()):
                sheet.write(line, column, cells[column], book.add_format({"num_format": code}))

    assert grid(load(xlsx(fill, **options)))[1:] == [
        [zip, datetime(2025, 3, 4, 5, 6), 1800, 0.3] for zip in ("02134", "10001")
    ]


def test_formulas_errors_and_hidden_rows_are_told(load):
    def fill(book, sheet):
        write(sheet, [["Who", "Kind", "Due"], *([who, "Car", 5] for who in ("Ann", "Bo", "Cy"))])
        sheet.write_formula("C3", "=1/0", value="#DIV/0!")
        sheet.write_formula("C4", "=C2*2", value="")
        sheet.set_row(1, options={"hidden": True})
        sheet.write_row("A5", ["Di", "Car"])
        sheet.write_formula("C5", "=SUBTOTAL(109,C2:C4)", value=10)
        sheet.write_formula("C6", "=B6*2", value=0)

    query = load(content := xlsx(fill))
    assert grid(query)[1:] == [["Ann", "Car", 5], ["Bo", "Car", None], ["Cy", "Car", None]]
    for said in (
        "an error such as #N/A",
        "without a value",
        "1 row that the sheet hides",
        "an unused",
    ):
        assert said in notes(query)
    assert values(load(content, hidden_rows=False), "Who") == ["Bo", "Cy"]


MERGED = [
    ["Team", "Days", "", ""],
    ["", "Mon", "Tue", "Wed"],
    ["A", "In", "", "Out"],
    ["", "Out", "In", "In"],
]
RANGES = [(0, 1, 0, 0), (0, 0, 1, 3), (2, 2, 1, 2), (2, 3, 0, 0)]


def merged_xlsx():
    def fill(book, sheet):
        for top, bottom, left, right in RANGES:
            sheet.merge_range(top, left, bottom, right, "")
        write(sheet, MERGED)

    return xlsx(fill)


def merged_xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for each in RANGES:
        sheet.merge(*each)
    for line, row in enumerate(MERGED):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell)
    book.save(file)
    return file.getvalue()


def ods(rows):
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="Data">{rows}</table:table>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"<office:spreadsheet{spaces}>{table}</office:spreadsheet>")
    return file.getvalue()


def ods_row(row, line=-1, before=""):
    def cell(column, text):
        spans = (
            f' table:number-rows-spanned="{b - t + 1}" table:number-columns-spanned="{r - c + 1}"'
            for t, b, c, r in RANGES
            if (t, c) == (line, column)
        )
        return f"<table:table-cell{''.join(spans)}><text:p>{text}</text:p></table:table-cell>"

    return f"<table:table-row>{before}{''.join(map(cell, range(9), row))}</table:table-row>"


def merged_ods():
    return ods("".join(ods_row(row, line) for line, row in enumerate(MERGED)))


def merged_html():
    return (
        "<table><tr><th rowspan=2>Team<th colspan=3>Days<tr><th>Mon<th>Tue<th>Wed"
        "<tr><td rowspan=2>A<td colspan=2>In<td>Out<tr><td>Out<td>In<td>In</table>"
    )


@pytest.mark.parametrize("content", [merged_xlsx, merged_xls, merged_ods, merged_html])
def test_merged_cells_join_the_header_and_fill_the_data(load, content):
    assert grid(load(content())) == [
        ["Team", "Days - Mon", "Days - Tue", "Days - Wed"],
        ["A", "In", "In", "Out"],
        ["A", "Out", "In", "In"],
    ]


def test_cover_sheet_is_passed_over_but_a_small_table_is_not(load):
    def fill(book, cover, small, large):
        write(cover, [["Title", "Staff"], ["Owner", "People team"], ["As of", "May"]])
        write(small, [["Site", "Plan"], *[["York", "Basic"]] * 4])
        write(large, [["Site", "Plan", "Fee"], *[["Hull", "Plus", 3]] * 30])

    assert counts(load(xlsx(fill, "One", "Two", "Three")), "Site") == {"York": 4}


@pytest.mark.parametrize("column", [700, 16_000])
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_stray_cell_far_away_takes_no_memory(load, kind, column):
    table = [["Site", "Plan"], ["York", "Basic"], ["Hull", "Plus"]]

    def fill(book, sheet):
        write(sheet, table)
        sheet.write(1_000_000, column, "x")

    gap = '<table:table-row table:number-rows-repeated="1000000"/>'
    far = ods_row("x", before=f'<table:table-cell table:number-columns-repeated="{column}"/>')
    content = xlsx(fill) if kind == "xlsx" else ods("".join(map(ods_row, table)) + gap + far)
    tracemalloc.start()
    query = load(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (grid(query), peak < 50e6) == (table, True)
    assert "100000" in notes(query)


def test_groups_of_a_compact_pivot_table_become_a_column(load):
    rows = [
        ("Fruit", 165),
        ("Figs", 120),
        ("Pears", 45),
        ("Veg", 317),
        ("Leeks", 300),
        ("Kale", 17),
    ]

    def fill(book, sheet):
        write(sheet, [("Row Labels", "Sum of Fee"), *rows, ("Grand Total", 482)])
        for line in (2, 3, 5, 6):
            sheet.write(line, 0, rows[line - 1][0], book.add_format({"indent": 1}))

    query = load(xlsx(fill))
    assert values(query, "Section") == ["Fruit", "Fruit", "Veg", "Veg"]
    assert values(query, "Sum of Fee") == [120, 45, 300, 17]


def test_amounts_formatted_in_two_currencies_are_not_added_up(load):
    def fill(book, sheet):
        sheet.write_row(0, 0, ["Mixed", "Euros"])
        for line, code in enumerate(('"$"0.00', "0.00 [$€-407]"), 1):
            sheet.write(line, 0, 5, book.add_format({"num_format": code}))
            sheet.write(line, 1, 1.125, book.add_format({"num_format": "[$€-2] 0.00"}))

    query = load(xlsx(fill))
    assert "it mixes $ and €" in notes(query)
    assert values(query, "Euros") == [1.125, 1.125]


def test_numbers_beside_the_table_are_in_no_sum(load):
    rows = "<tr><td>a<td>b<tr><td>x<td>1<tr><td>x<td>2<tr><td><td>3<td><td>4<tr><td>y<td>5<td><td>6"
    assert values(load(f"<table>{rows}"), "b") == [1, 2, 3, 5]


def test_a_style_or_a_text_that_ends_as_its_rows_number_is_kept(load):
    def fill(book, sheet):
        sheet.write_row(0, 0, ["Code", "Size"])
        for line in range(1, 14):
            sheet.write(line, 0, 7, book.add_format({"num_format": "0" * (line + 1)}))
            sheet.write(line, 1, f'Pipe {line + 1}"')
        sheet.write("A1", "Code", book.add_format({"italic": True}))

    expected = [["7".zfill(line), f'Pipe {line}"'] for line in range(2, 15)]
    for options in ({}, {"constant_memory": True}):
        assert grid(load(xlsx(fill, **options)))[1:] == expected
