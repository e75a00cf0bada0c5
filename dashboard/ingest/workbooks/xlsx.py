"""Reads an Excel workbook row by row, with its number formats, formulas and hidden rows.

The libraries either hold a sheet's whole rectangle in memory and give none of those, or are slow.
"""

import posixpath
import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.workbooks.number_formats import BUILT_IN, Format, with_currencies
from dashboard.ingest.workbooks.sheets import Damaged, Findings, Range, Sheet
from dashboard.ingest.workbooks.streaming import attribute, finished, tag
from dashboard.ingest.workbooks.xlsx_cells import line_and_column, text_of
from dashboard.ingest.workbooks.xlsx_rows import Rows
from dashboard.model.lazy import cached_property


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.lower(): name for name in archive.namelist()}
        self._book = self._whole("xl/workbook.xml")
        flags = (element.get("date1904") for element in self._book.iterfind("{*}workbookPr"))
        self._from_1904 = any(flag in ("1", "true") for flag in flags)
        self._parts = [
            (element.get("Id"), element.get("Type", "").rpartition("/")[2], self._path(element))
            for element in self._whole("xl/_rels/workbook.xml.rels")
        ]

    def sheets(self) -> list[Sheet]:
        paths = {id: path for id, kind, path in self._parts if kind == "worksheet"}
        return [
            Sheet(
                sheet.get("name", ""),
                partial(self._rows, paths[id]),
                "idden" in sheet.get("state", ""),
            )
            for sheet in self._book.iterfind("{*}sheets/{*}sheet")
            if (id := attribute(sheet, "id")) in paths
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
        return (
            [text_of(element) for element in self._elements(path) if tag(element) == "si"]
            if path
            else []
        )

    @cached_property
    def _styles(self) -> tuple[dict[str, Format], dict[str, dict[str, int]]]:
        """The formats that matter, and how each style looks, by a cell's `s`."""
        path = self._part("styles")
        styles = self._whole(path) if path else Element("none")
        codes = {str(number): code for number, code in BUILT_IN.items()}
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[number_format.get("numFmtId", "")] = number_format.get("formatCode", "")
        heavy = {
            str(number)
            for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
            if any(mark.get("val", "1") in ("1", "true") for mark in font.iterfind("{*}b"))
        }
        cell_styles: dict[str, Element] = {
            str(number): style for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }
        used = {key: codes.get(style.get("numFmtId", ""), "") for key, style in cell_styles.items()}
        looks = {
            key: {"bold": style.get("fontId") in heavy, "indent": _indent(style)}
            for key, style in cell_styles.items()
        }
        return with_currencies(used, self._from_1904), looks

    def _rows(self, path: str, findings: Findings) -> Iterator[Row]:
        line = 0
        member = self._members.get(path.lower(), path)
        try:
            rows = Rows(self._strings, *self._styles, findings)
            for node in finished(self._archive, member, _holds, rows.of_text):
                if isinstance(node, Row) or tag(node) == "row":
                    row = node if isinstance(node, Row) else rows.of_element(node, line)
                    row.line = line = max(line + 1, row.line)
                    if row.cells:
                        yield row
                elif tag(node) == "mergeCell" and ":" in node.get("ref", ""):
                    (top, left), (bottom, right) = map(
                        line_and_column, node.get("ref", "").split(":")
                    )
                    findings.merged.append(Range(top, bottom, left, right))
        except (ValueError, IndexError) as error:
            raise Damaged from error


def _holds(element: Element) -> bool:
    return element.tag.endswith(("}worksheet", "}sheetData", "}mergeCells", "}sst"))


def _indent(style: Element) -> int:
    alignment = style.find("{*}alignment")
    return 0 if alignment is None else int(alignment.get("indent", 0))
