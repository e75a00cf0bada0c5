"""Writes tables as CSV and xlsx."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import chain, islice
from typing import IO

from dashboard.analysis.results import Table
from dashboard.model.dimensions.bins import plain_number
from dashboard.model.errors import UserError
from dashboard.query.records import Cell

EXCEL_ROWS = 1_048_576
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def csv_text(table: Table, guarded: bool) -> Iterator[str]:
    """`guarded` puts an apostrophe before text that a spreadsheet would take for a formula."""
    rows = chain([table.header], table.rows)
    while batch := list(islice(rows, 2000)):
        lines = []
        for row in batch:
            # The writer quotes a line break only if it is among its own line ends.
            buffer = io.StringIO()
            csv.writer(buffer).writerow([_written(cell, guarded) for cell in row])
            lines.append(buffer.getvalue()[:-2] + "\n")
        yield "".join(lines)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else "" if cell is None else plain_number(cell)


def _written(cell: Cell, guarded: bool) -> str:
    dangerous = guarded and isinstance(cell, str) and _FORMULA.match(cell)
    return f"'{cell}" if dangerous else cell_text(cell)


def write_xlsx(sheets: Mapping[str, Table], file: IO[bytes]) -> None:
    # Loaded on demand: few requests need it.
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        bold = book.add_format({"bold": True})
        percent = book.add_format({"num_format": "0.0%"})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(table.header):
                sheet.set_column(column, column, min(40, max(14, len(name) + 2)))
                sheet.write_string(0, column, name, bold)
            for line, row in enumerate(table.rows, 1):
                if line >= EXCEL_ROWS:
                    raise UserError("There are more rows than Excel can hold. Export them as CSV.")
                for column, cell in enumerate(row):
                    if isinstance(cell, datetime) and cell.year > 1900:
                        timed = cell.time() != datetime.min.time()
                        sheet.write_datetime(line, column, cell, moment if timed else day)
                    elif isinstance(cell, str | datetime):
                        sheet.write_string(line, column, cell_text(cell))
                    elif cell is not None:
                        sheet.write_number(
                            line, column, cell, percent if column in table.shares else None
                        )
