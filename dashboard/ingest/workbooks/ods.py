"""Reads an OpenDocument spreadsheet row by row."""

import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from xml.etree.ElementTree import Element

from dashboard.ingest.cells import cell_text
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.workbooks.number_formats import padded
from dashboard.ingest.workbooks.sheets import Damaged, Findings, Range, Sheet
from dashboard.ingest.workbooks.streaming import finished, tag
from dashboard.model.errors import UserError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_HOLDERS = {"document-content", "body", "spreadsheet", "table", "table-rows", "table-row-group"}
_HOLDERS |= {"table-header-rows"}
_TOTAL = re.compile(
    r"(?:SUM|SUBTOTAL|AVERAGE)\((?:[0-9]+;)*\[\.\$?([A-Z])\$?[0-9]+:\.\$?\1\$?[0-9]"
)
_TIME = re.compile(r"(-?)PT([0-9]{1,7})H([0-9]{1,4})M([0-9.]{1,12})S")
_MAX_CELLS = 50_000_000


def sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    """List the sheets. They all stand in one file, which is read once for their names."""
    tables: list[Sheet] = []
    hidden: set[str | None] = set()
    for element in _elements(archive):
        if tag(element) == "automatic-styles":
            unseen = (s for s in element if any(p.get(f"{_TABLE}display") == "false" for p in s))
            hidden = {
                value for style in unseen for key, value in style.items() if key.endswith("}name")
            }
        elif tag(element) == "table":
            read = partial(_rows, archive, len(tables))
            tables.append(
                Sheet(
                    element.get(f"{_TABLE}name", ""),
                    read,
                    element.get(f"{_TABLE}style-name") in hidden,
                )
            )
    return tables


def _elements(archive: zipfile.ZipFile) -> Iterator[Element]:
    return finished(archive, "content.xml", lambda element: tag(element) in _HOLDERS)


def _rows(archive: zipfile.ZipFile, number: int, findings: Findings) -> Iterator[Row]:
    line = 1
    size = 0
    try:
        for element in _elements(archive):
            if tag(element) == "table":
                number -= 1
            if number < 0:
                return
            if number == 0 and tag(element) == "table-row":
                times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                row = _row(element, line, findings)
                size += times * len(row.cells)
                if size > _MAX_CELLS:
                    raise UserError(f"The sheet has over {_MAX_CELLS:,} cells. Save it as CSV.")
                for repeat in range(times if row.cells else 0):
                    yield Row(line + repeat, row.cells.copy(), row.marks)
                line += max(1, times)
    except ValueError as error:
        raise Damaged from error


def _row(row: Element, line: int, findings: Findings) -> Row:
    cells: dict[int, str] = {}
    column = 0
    formulas = 0
    totalling = False
    for cell in row:
        times = max(1, int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell, line, column, findings)):
            findings.check_width(times)
            cells |= dict.fromkeys(range(column, column + times), text)
            if formula := cell.get(f"{_TABLE}formula"):
                formulas += times
                totalled = _TOTAL.search(formula)
                totalling |= bool(totalled and ord(totalled[1]) - ord("A") == column)
            down, across = (
                int(cell.get(f"{_TABLE}number-{s}-spanned", 1)) for s in ("rows", "columns")
            )
            if down * across > 1:
                findings.merged.append(Range(line, line + down - 1, column, column + across - 1))
        column += times
    hidden = row.get(f"{_TABLE}visibility") in ("collapse", "filter")
    return findings.row(
        line, cells, hidden=hidden, computed=formulas == len(cells), totalling=totalling
    )


def _text(cell: Element, line: int, column: int, findings: Findings) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(_words(p) for p in cell if tag(p) == "p")
    if cell.get(_ERROR) == "error":
        findings.errors.add(line)
        return ""
    if kind in ("float", "percentage", "currency"):
        text = cell_text(float(cell.get(f"{_OFFICE}value", "")))
        if "." in text:
            findings.fractions.add(column)
            if kind == "float" and (fixed := re.fullmatch("[0-9]+[.,]([0-9]+)", shown)):
                return padded(float(text), len(fixed[1]))
        # The format of a postcode shows its leading zeros.
        return shown if shown.isdecimal() and shown.lstrip("0") == text else text
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "").replace("T", " ").removesuffix(" 00:00:00")
    if kind == "time" and (time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        span = timedelta(hours=int(time[2]), minutes=int(time[3]), seconds=float(time[4]))
        return cell_text(-span if time[1] else span).zfill(8)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").upper()
    if kind is None and cell.get(f"{_TABLE}formula") and not len(cell):
        findings.unsaved.add(line)
    return shown


def _words(paragraph: Element) -> str:
    spaces = {"s": " ", "tab": "\t", "line-break": "\n"}
    for element in paragraph.iter():
        element.text = spaces.get(tag(element), element.text)
    return "".join(paragraph.itertext())
