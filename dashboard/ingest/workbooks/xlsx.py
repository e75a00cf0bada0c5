"""Reads an Excel workbook row by row, with its number formats, formulas and hidden rows.

The libraries either hold a sheet's whole rectangle in memory and give none of those, or are slow.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache, cached_property, partial
from xml.etree.ElementTree import Element

from dashboard.ingest.cells import cell_text
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.workbooks.number_formats import BUILT_IN, Format, with_currencies
from dashboard.ingest.workbooks.sheets import Damaged, Findings, Sheet
from dashboard.ingest.workbooks.streaming import attribute, finished, tag

_HOLDERS = ("}worksheet", "}sheetData", "}mergeCells", "}sst")
_TOTAL = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((?:[0-9]+, ?)*\$?([A-Z]+)\$?[0-9]+[:,]\$?\1\$?[0-9]"
)
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"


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
        member = self._members.get(path.lower(), path)
        for _, each in finished(self._archive, member, lambda e: e.tag.endswith(_HOLDERS)):
            yield each

    def _whole(self, path: str) -> Element:
        return next(self._elements(path))

    def _part(self, kind: str) -> str | None:
        return next(
            (p for _, k, p in self._parts if k == kind and p.lower() in self._members), None
        )

    @cached_property
    def _strings(self) -> list[str]:
        path = self._part("sharedStrings")
        return [_text(each) for each in self._elements(path) if tag(each) == "si"] if path else []

    @cached_property
    def _styles(self) -> tuple[dict[str | None, Format], dict[str | None, dict[str, int]]]:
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
        own: dict[str | None, Element] = {
            str(number): style for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }
        used = {key: codes.get(style.get("numFmtId", ""), "") for key, style in own.items()}
        looks = {
            key: {"bold": style.get("fontId") in heavy, "indent": _indent(style)}
            for key, style in own.items()
        }
        return with_currencies(used, self._from_1904), looks

    def _rows(self, path: str, findings: Findings) -> Iterator[Row]:
        line = 0
        try:
            for each in self._elements(path):
                if each.tag.endswith("}row"):
                    line = max(line + 1, int(each.get("r") or 0))
                    if (row := self._row(each, line, findings)).cells:
                        yield row
                elif each.tag.endswith("}mergeCell") and ":" in each.get("ref", ""):
                    (top, left), (bottom, right) = map(_place, each.get("ref", "").split(":"))
                    findings.merged.append((top, bottom, left, right))
        except (ValueError, IndexError) as error:
            raise Damaged from error

    def _row(self, row: Element, line: int, findings: Findings) -> Row:
        """The loop runs for every cell of the sheet, so it calls as little as it can."""
        strings, (formats, looks) = self._strings, self._styles
        cells: dict[int, str] = {}
        column, formulas, totalling, first = -1, 0, False, None
        for cell in row:
            name = cell.get("r")
            column = _column(name.rstrip(_DIGITS)) if name else column + 1
            if not len(cell):
                continue
            value, kind, style = cell[0], cell.get("t"), cell.get("s")
            text = value.text
            if computed := value.tag[-1] == "f":
                totalled = _TOTAL.search(text or "")
                totalling |= bool(totalled and _column(totalled[1]) == column)
                text = cell.findtext("{*}v")
                if not text and kind not in ("str", "inlineStr"):
                    findings.unsaved.add(line)
            if kind == "inlineStr":
                text = _text(cell[-1])
            elif not text:
                continue
            elif kind == "s":
                text = strings[int(text)]
            elif kind is None or kind == "n":
                if style in formats:
                    text = findings.formatted(formats[style], float(text), column)
                elif not text.isdigit():
                    text = cell_text(float(text))
                    if "." in text:
                        findings.fractions.add(column)
            elif kind == "e":
                findings.errors.add(line)
                continue
            elif kind == "b":
                text = "TRUE" if text in ("1", "true") else "FALSE"
            if text:
                if not cells:
                    first = style
                cells[column] = text
                formulas += computed
        hidden = row.get("hidden") in ("1", "true")
        computed = formulas == len(cells)
        return findings.row(
            line,
            cells,
            hidden=hidden,
            computed=computed,
            totalling=totalling,
            **looks.get(first, {}),
        )


def _indent(style: Element) -> int:
    alignment = style.find("{*}alignment")
    return 0 if alignment is None else int(alignment.get("indent", 0))


def _text(string: Element) -> str:
    """Without the phonetic reading that Japanese text can carry."""
    if len(string) == 1 and not len(string[0]):
        text = string[0].text or ""
    else:
        runs = (*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t"))
        text = "".join(run.text or "" for run in runs)
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(each) - 64) * 26**i for i, each in enumerate(reversed(letters))) - 1


def _place(name: str) -> tuple[int, int]:
    letters = name.rstrip(_DIGITS)
    return int(name[len(letters) :]), _column(letters)
