"""Writes tables as xlsx, a piece at a time.

XlsxWriter gives no byte before it has all the rows, which can take longer than a router waits. So
the sheets are written here, and it writes only the rest of the workbook.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache, partial
from html import escape
from itertools import zip_longest

from dashboard.export.spreadsheets import batches, cell_text
from dashboard.export.zips import Sink
from dashboard.model.errors import UserError
from dashboard.model.table import Cell, Table

EXCEL_ROWS = 1_048_576
EXCEL_CHARACTERS = 32_767
MAX_SHEET_BYTES = 1_500_000_000
"""Past 2 GB a sheet needs a zip64 header, which Excel for the web may refuse in a streamed file."""
CUT = "… [cut here: Excel holds no more. The CSV export has the whole text.]"
# XlsxWriter numbers formats as they are first used, after the default's 0.
_FORMATS = (
    {"bold": True},
    *({"num_format": f} for f in ("0.0%", "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")),
)
_BOLD = 1
_PERCENT = 2
_DAY = 3
_MOMENT = 4
_SHEET_PART = "xl/worksheets/sheet"
_MAX_STEM_LENGTH = 26
"""A sheet's name has room for 31 characters, with its number."""
_EPOCH = datetime(1899, 12, 30)
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def xlsx_pieces(sheets: Mapping[str, Table]) -> Iterator[bytes]:
    """Yield a piece for each batch of rows. A table too large for one sheet goes on in the next."""
    sink, titles = Sink(), list[str]()
    with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for title, table in sheets.items():
            for number, sheet_batches in enumerate(_sheets_of(table), 1):
                titles.append(title if number == 1 else f"{title[:_MAX_STEM_LENGTH]} ({number})")
                with book.open(f"{_SHEET_PART}{len(titles)}.xml", "w") as sheet:
                    sheet.write(_sheet_start(table, is_first=len(titles) == 1).encode())
                    for rows in sheet_batches:
                        sheet.write(rows)
                        yield sink.taken()
                    sheet.write(b"</sheetData></worksheet>")
        empty = zipfile.ZipFile(_empty_workbook(titles))
        for name in empty.namelist():
            if not name.startswith(_SHEET_PART):
                book.writestr(name, empty.read(name))
    yield sink.taken()


def _empty_workbook(titles: Sequence[str]) -> io.BytesIO:
    """Make the parts that list the sheets and the formats."""
    # Loaded on demand: few requests need it.
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        first, *_ = [book.add_worksheet(title) for title in titles]
        for column, traits in enumerate(_FORMATS):
            first.write_blank(0, column, None, book.add_format(traits))
    return file


def _sheet_start(table: Table, is_first: bool) -> str:
    """Write a sheet up to its header, which stays in sight."""
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{min(41, max(15, len(name) + 3))}" '
        'customWidth="1"/>'
        for column, name in enumerate(table.header, 1)
    )
    header = "".join(_text_cell(name, f' s="{_BOLD}"') for name in table.header)
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<sheetViews><sheetView tabSelected="{is_first:d}" workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        '<selection pane="bottomLeft"/></sheetView></sheetViews>'
        + (f"<cols>{widths}</cols>" if widths else "")
        + f'<sheetData><row r="1">{header}</row>'
    )


def _sheets_of(table: Table) -> Iterator[Iterator[bytes]]:
    """Yield each sheet's batches of rows, which must be read before the next sheet's."""
    remaining = _batches_of_cells(table)
    batch = next(remaining, None)

    def fitting_batches() -> Iterator[bytes]:
        nonlocal batch
        line, size = 1, 0
        while batch is not None and size < MAX_SHEET_BYTES:
            numbered = enumerate(batch, line + 1)
            rows = "".join(
                f'<row r="{number}">{cells}</row>' for number, cells in numbered
            ).encode()
            yield rows
            line += len(batch)
            size += len(rows)
            batch = next(remaining, None)

    yield fitting_batches()
    while batch is not None:
        yield fitting_batches()


def _batches_of_cells(table: Table) -> Iterator[list[str]]:
    """Yield the XML of each row's cells, a batch of rows at a time."""
    line = 1
    for batch in batches(table, header=False):
        line += len(batch)
        if line > EXCEL_ROWS:
            raise UserError("There are more rows than Excel can hold. Export them as CSV.")
        columns = [
            map(cache(partial(_cell, column in table.shares)), cells)
            for column, cells in enumerate(zip_longest(*batch))
        ]
        yield ["".join(cells) for cells in zip(*columns, strict=True)]


def _text_cell(text: str, style: str = "") -> str:
    text = escape(fitting(text), quote=False)
    text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c{style} t="inlineStr"><is><t{space}>{text}</t></is></c>'


def _cell(is_share: bool, cell: Cell) -> str:
    if isinstance(cell, datetime) and cell.year > 1900:
        days = (cell - _EPOCH) / timedelta(1)
        return f'<c s="{_MOMENT if days % 1 else _DAY}"><v>{days!r}</v></c>'
    if isinstance(cell, str | datetime):
        return _text_cell(cell_text(cell))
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
