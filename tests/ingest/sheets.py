"""Small tables written on one line, where a slash ends a row, as CSV or as a workbook."""

import io
import re

import xlsxwriter


def as_csv(rows):
    return rows.replace("/", "\n") + "\n"


def as_xlsx(rows, merged=(), bold=()):
    """`merged` has ranges such as "A2:A3", and `bold` the numbers of rows."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet, heavy = book.add_worksheet(), book.add_format({"bold": True})
        for cells in merged:
            sheet.merge_range(cells, "")
        for line, row in enumerate(rows.split("/")):
            for column, cell in enumerate(row.split(",")):
                value = float(cell) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell) else cell
                if cell:
                    sheet.write(line, column, value, heavy if line + 1 in bold else None)
    return file.getvalue()


def left_out(reading):
    """The role of each row under the header that is no data, by its line."""
    rows = (row for row in reading.source.rows if row.line > reading.source.header_row)
    return {row.line: row.role for row in rows if row.role not in ("data", "header")}


def answered(reading, options, label):
    """The options after a press on the one button whose label starts so."""
    [fix] = [fix for doubt in reading.doubts for fix in doubt.fixes if fix.label.startswith(label)]
    return fix.applied(options)
