"""Reads Excel's binary workbooks: xls with xlrd, and the values of xlsb with calamine."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dashboard.ingest.cells import cell_text
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.workbooks.number_formats import BUILT_IN, with_currencies
from dashboard.ingest.workbooks.sheets import Damaged, Findings, Range, Sheet

_BOLD_WEIGHT = 700


def xls_sheets(path: Path) -> list[Sheet]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
    # It meets a damaged file with any error at all.
    except Exception as error:
        raise Damaged from error
    return [Sheet(s.name, partial(_xls_rows, book, s), bool(s.visibility)) for s in book.sheets()]


def _xls_rows(book: Any, sheet: Any, findings: Findings) -> Iterator[Row]:
    import xlrd

    codes = {
        key: number_format.format_str or "" for key, number_format in book.format_map.items()
    } | BUILT_IN
    used = {number: codes.get(style.format_key, "") for number, style in enumerate(book.xf_list)}
    formats = with_currencies(used, bool(book.datemode))
    heavy = {n for n, font in enumerate(book.font_list) if font.weight >= _BOLD_WEIGHT}
    findings.merged += [
        Range(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells
    ]
    for index in range(sheet.nrows):
        cells: dict[int, str] = {}
        look: dict[str, int] = {}
        for column, cell in enumerate(sheet.row(index)):
            text = cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
            known = cell.xf_index in used
            if cell.ctype == xlrd.XL_CELL_ERROR:
                findings.errors.add(index + 1)
            elif text:
                if isinstance(cell.value, float) and cell.xf_index in formats:
                    text = findings.formatted(formats[cell.xf_index], cell.value, column)
                elif isinstance(cell.value, float) and "." in text:
                    findings.fractions.add(column)
                if known and not cells:
                    style = book.xf_list[cell.xf_index]
                    look = {
                        "bold": style.font_index in heavy,
                        "indent": style.alignment.indent_level,
                    }
                cells[column] = text
        if cells:
            hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
            yield findings.row(index + 1, cells, hidden=hidden, **look)


def value_sheets(path: Path) -> list[Sheet]:
    """Read values alone. This is also the last resort for a workbook that bends the rules."""
    try:
        # Given a file and not its name, calamine goes by the content.
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    except CalamineError as error:
        raise Damaged from error
    return [
        Sheet(
            sheet.name,
            partial(_value_rows, book, sheet.name),
            sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _value_rows(book: CalamineWorkbook, name: str, findings: Findings) -> Iterator[Row]:
    try:
        sheet = book.get_sheet_by_name(name)
    except CalamineError as error:
        raise Damaged from error
    ranges = sheet.merged_cell_ranges or ()
    findings.merged += [
        Range(top + 1, end + 1, left, right) for (top, left), (end, right) in ranges
    ]
    top, left = sheet.start or (0, 0)
    for line, values in enumerate(sheet.to_python(), top + 1):
        filled = {column: value for column, value in enumerate(values, left) if value != ""}
        findings.fractions.update(c for c, v in filled.items() if isinstance(v, float) and v % 1)
        if filled:
            yield findings.row(line, {column: cell_text(value) for column, value in filled.items()})
