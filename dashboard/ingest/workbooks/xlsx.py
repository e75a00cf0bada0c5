"""Reads an Excel workbook row by row, with its number formats, formulas and hidden rows.

The libraries either hold a sheet's whole rectangle in memory and give none of those, or are slow.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, partial
from xml.etree.ElementTree import Element

from dashboard.ingest.cells import cell_text
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.workbooks import xlsx_cells
from dashboard.ingest.workbooks.number_formats import BUILT_IN, Format, with_currencies
from dashboard.ingest.workbooks.sheets import Damaged, Findings, Sheet
from dashboard.ingest.workbooks.streaming import attribute, finished, tag
from dashboard.ingest.workbooks.xlsx_cells import Written, column_of, place_of, text_of

_TOTAL = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((?:[0-9]+, ?)*\$?([A-Z]+)\$?[0-9]+[:,]\$?\1\$?[0-9]"
)


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.lower(): name for name in archive.namelist()}
        self._book = self._whole("xl/workbook.xml")
        flags = (each.get("date1904") for each in self._book.iterfind("{*}workbookPr"))
        self._from_1904 = any(flag in ("1", "true") for flag in flags)
        self._parts = [
            (each.get("Id"), each.get("Type", "").rpartition("/")[2], self._path(each))
            for each in self._whole("xl/_rels/workbook.xml.rels")
        ]

    def sheets(self) -> list[Sheet]:
        paths = {id: path for id, kind, path in self._parts if kind == "worksheet"}
        return [
            Sheet(
                each.get("name", ""),
                partial(self._rows, paths[id]),
                "idden" in each.get("state", ""),
            )
            for each in self._book.iterfind("{*}sheets/{*}sheet")
            if (id := attribute(each, "id")) in paths
        ]

    def _path(self, relation: Element) -> str:
        return posixpath.normpath(posixpath.join("/xl", relation.get("Target", ""))).lstrip("/")

    def _elements(self, path: str) -> Iterator[Element]:
        return finished(self._archive, self._members.get(path.lower(), path), _holds)

    def _whole(self, path: str) -> Element:
        return next(self._elements(path))

    def _part(self, kind: str) -> str | None:
        return next(
            (p for _, k, p in self._parts if k == kind and p.lower() in self._members), None
        )

    @cached_property
    def _strings(self) -> list[str]:
        path = self._part("sharedStrings")
        return [text_of(each) for each in self._elements(path) if tag(each) == "si"] if path else []

    @cached_property
    def _styles(self) -> tuple[dict[str, Format], dict[str, dict[str, int]]]:
        """The formats that matter, and how each style looks, by a cell's `s`."""
        path = self._part("styles")
        styles = self._whole(path) if path else Element("none")
        codes = {str(number): code for number, code in BUILT_IN.items()}
        for each in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[each.get("numFmtId", "")] = each.get("formatCode", "")
        heavy = {
            str(number)
            for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
            if any(mark.get("val", "1") in ("1", "true") for mark in font.iterfind("{*}b"))
        }
        own: dict[str, Element] = {
            str(number): style for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }
        used = {key: codes.get(style.get("numFmtId", ""), "") for key, style in own.items()}
        looks = {
            key: {"bold": style.get("fontId") in heavy, "indent": _indent(style)}
            for key, style in own.items()
        }
        return with_currencies(used, self._from_1904), looks

    def _rows(self, path: str, findings: Findings) -> Iterator[Row]:
        line, member = 0, self._members.get(path.lower(), path)
        try:
            for each in finished(self._archive, member, _holds, xlsx_cells.of_text):
                if isinstance(each, Written) or tag(each) == "row":
                    written = each if isinstance(each, Written) else xlsx_cells.of_element(each)
                    line = max(line + 1, written.line)
                    if (row := self._row(written, line, findings)).cells:
                        yield row
                elif tag(each) == "mergeCell" and ":" in each.get("ref", ""):
                    (top, left), (bottom, right) = map(place_of, each.get("ref", "").split(":"))
                    findings.merged.append((top, bottom, left, right))
        except (ValueError, IndexError) as error:
            raise Damaged from error

    def _row(self, written: Written, line: int, findings: Findings) -> Row:
        """The loop runs for every cell of the sheet, so it calls as little as it can."""
        strings, (formats, looks) = self._strings, self._styles
        cells: dict[int, str] = {}
        column = -1
        for letters, style, kind, text in written.cells:
            column = column_of(letters) if letters else column + 1
            if not text:
                continue
            if kind == "s":
                text = strings[int(text)]
            elif not kind or kind == "n":
                if style in formats:
                    text = findings.formatted(formats[style], float(text), column)
                elif not text.isdigit():
                    text = cell_text(float(text)) if len(text) > 15 or text[-1] == "0" else text
                    if "." in text:
                        findings.fractions.add(column)
            elif kind == "e":
                findings.errors.add(line)
                continue
            elif kind == "b":
                text = "TRUE" if text in ("1", "true") else "FALSE"
            if text:
                cells[column] = text
        look = looks.get(next((style for _, style, _, text in written.cells if text), ""), {})
        formulas = _formula_marks(written, line, findings) if written.formulas else {}
        return findings.row(line, cells, hidden=written.hidden, **look, **formulas)


def _formula_marks(written: Written, line: int, findings: Findings) -> dict[str, int]:
    totalling = False
    for place, formula in written.formulas.items():
        letters, _, kind, text = written.cells[place]
        totalling |= bool((found := _TOTAL.search(formula)) and found[1] == letters)
        if not text and kind != "str":
            findings.unsaved.add(line)
    filled = (place for place, (*_, text) in enumerate(written.cells) if text)
    return {"totalling": totalling, "computed": all(place in written.formulas for place in filled)}


def _holds(element: Element) -> bool:
    return element.tag.endswith(("}worksheet", "}sheetData", "}mergeCells", "}sst"))


def _indent(style: Element) -> int:
    alignment = style.find("{*}alignment")
    return 0 if alignment is None else int(alignment.get("indent", 0))
