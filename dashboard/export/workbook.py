"""Writes tables as xlsx, a piece at a time.

XlsxWriter gives no byte before it has all the rows, which can take longer than a router waits. So
it writes the workbook with the headers alone, and the rows are put in as that is sent.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from functools import cache, partial
from html import escape
from itertools import zip_longest
from typing import Any

from dashboard.export.spreadsheets import batches, cell_text
from dashboard.model.errors import UserError
from dashboard.model.table import Cell, Table

EXCEL_ROWS = 1_048_576
EXCEL_CHARACTERS = 32_767
CUT = "… [cut here: Excel holds no more. The CSV export has the whole text.]"
# XlsxWriter numbers formats as they are first used, after the default's 0.
_FORMATS = (
    {"bold": True},
    *({"num_format": f} for f in ("0.0%", "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")),
)
_PERCENT = 2
_DAY = 3
_MOMENT = 4
_EPOCH = datetime(1899, 12, 30)
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class _Sink(io.RawIOBase):
    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def taken(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


def xlsx_pieces(sheets: Mapping[str, Table], huge: bool = False) -> Iterator[bytes]:
    """One for each batch of rows. A `huge` sheet needs a kind of zip that some programs refuse."""
    sink, empty = _Sink(), zipfile.ZipFile(_without_rows(sheets))
    parts = {f"xl/worksheets/sheet{i}.xml": table for i, table in enumerate(sheets.values(), 1)}
    with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for name in (name for name in empty.namelist() if name not in parts):
            book.writestr(name, empty.read(name))
        for name, table in parts.items():
            start, closing, end = empty.read(name).decode().partition("</sheetData>")
            start = re.sub(r'<dimension [^>]*>|<row r="2".*', "", start)
            with book.open(name, "w", force_zip64=huge) as sheet:
                sheet.write(start.encode())
                for rows in _rows(table):
                    sheet.write(rows.encode())
                    yield sink.taken()
                sheet.write((closing + end).encode())
    yield sink.taken()


def _without_rows(sheets: Mapping[str, Table]) -> io.BytesIO:
    # Loaded on demand: few requests need it.
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold, *others = map(book.add_format, _FORMATS)
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(table.header):
                sheet.set_column(column, column, min(40, max(14, len(name) + 2)))
                sheet.write_string(0, column, fitting(name), bold)
            for column, used in enumerate(others):
                sheet.write_blank(1, column, None, used)
    return file


def _rows(table: Table) -> Iterator[str]:
    line = 1
    for batch in batches(table, header=False):
        if line + len(batch) > EXCEL_ROWS:
            raise UserError("There are more rows than Excel can hold. Export them as CSV.")
        columns = [
            map(cache(partial(_cell, column in table.shares)), cells)
            for column, cells in enumerate(zip_longest(*batch))
        ]
        rows = enumerate(zip(*columns, strict=True), line + 1)
        yield "".join(f'<row r="{number}">{"".join(cells)}</row>' for number, cells in rows)
        line += len(batch)


def _cell(is_share: bool, cell: Cell) -> str:
    if isinstance(cell, datetime) and cell.year > 1900:
        days = (cell - _EPOCH) / timedelta(1)
        return f'<c s="{_MOMENT if days % 1 else _DAY}"><v>{days!r}</v></c>'
    if isinstance(cell, str | datetime):
        text = escape(fitting(cell_text(cell)), quote=False)
        text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        space = ' xml:space="preserve"' if text != text.strip() else ""
        return f'<c t="inlineStr"><is><t{space}>{text}</t></is></c>'
    if cell is None or not math.isfinite(cell):
        return "<c/>"
    style = f' s="{_PERCENT}"' if is_share else ""
    return f"<c{style}><v>{cell_text(cell)}</v></c>"


def fitting(text: str) -> str:
    """Excel counts as UTF-16 does."""
    if len(text) <= EXCEL_CHARACTERS // 2:
        return text
    units = text.encode("utf-16-le", "replace")
    if len(units) <= 2 * EXCEL_CHARACTERS:
        return text
    return units[: 2 * (EXCEL_CHARACTERS - len(CUT))].decode("utf-16-le", "ignore") + CUT
