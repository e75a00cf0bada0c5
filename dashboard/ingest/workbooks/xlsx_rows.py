"""Makes rows of text from the cells of an Excel sheet."""

import re
from itertools import compress
from xml.etree.ElementTree import Element

from dashboard.ingest.cells import cell_text
from dashboard.ingest.sheet.rows import OF_SHEET, Row
from dashboard.ingest.workbooks import xlsx_cells
from dashboard.ingest.workbooks.number_formats import Format
from dashboard.ingest.workbooks.sheets import Findings
from dashboard.ingest.workbooks.xlsx_cells import Written, column_of

_TOTAL = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((?:[0-9]+, ?)*\$?([A-Z]+)\$?[0-9]+[:,]\$?\1\$?[0-9]"
)
_MAX_CACHED_CELLS = 50_000


class Rows(dict[str, tuple[int, str]]):
    """Cells repeat, so it remembers the column and the text of each."""

    def __init__(
        self,
        strings: list[str],
        formats: dict[str, Format],
        looks: dict[str, dict[str, int]],
        findings: Findings,
    ) -> None:
        self._strings = strings
        self._formats = formats
        self._findings = findings
        self._looks = {style: look for style, look in looks.items() if any(look.values())}
        self._leading = tuple(range(findings.max_columns))

    def __missing__(self, piece: str) -> tuple[int, str]:
        if not (cell := xlsx_cells.of_piece(piece)):
            raise KeyError(piece)
        letters, style, kind, value = cell
        if kind == "e":
            raise KeyError(piece)
        if len(self) > _MAX_CACHED_CELLS:
            self.clear()
        column = column_of(letters)
        text = self._text(column, style, kind, value) if value else ""
        self[piece] = column, text
        return column, text

    def of_text(self, xml: str) -> Row | None:
        """Read a row from its XML, or give None if it needs a parser."""
        if not (numbered_pieces := xlsx_cells.pieces_of(xml)):
            return None
        line, pieces = numbered_pieces
        try:
            columns, texts = zip(*map(self.__getitem__, pieces), strict=True)
        except KeyError:
            return None
        first = pieces[0] if texts[0] else next(compress(pieces, texts), "")
        cell = xlsx_cells.of_piece(first) if self._looks and ' s="' in first else None
        look = self._looks.get(cell[1], {}) if cell else {}
        if texts[-1] and not look and columns == self._leading[: len(columns)]:
            return Row(line, list(texts), OF_SHEET)
        cells = dict(compress(zip(columns, texts, strict=True), texts))
        return self._findings.row(line, cells, **look)

    def of_element(self, element: Element, line_before: int) -> Row:
        written = xlsx_cells.of_element(element)
        findings = self._findings
        line = max(line_before + 1, written.line)
        column = -1
        cells: dict[int, str] = {}
        for letters, style, kind, value in written.cells:
            column = column_of(letters) if letters else column + 1
            if value and kind == "e":
                findings.errors.add(line)
            elif value and (text := self._text(column, style, kind, value)):
                cells[column] = text
        look = self._looks.get(next((style for _, style, _, text in written.cells if text), ""), {})
        formulas = _formula_marks(written, line, findings) if written.formulas else {}
        return findings.row(line, cells, hidden=written.hidden, **look, **formulas)

    def _text(self, column: int, style: str, kind: str, value: str) -> str:
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE"
        if kind and kind != "n":
            return value
        if style in self._formats:
            return self._findings.formatted(self._formats[style], float(value), column)
        if value.isdigit():
            return value
        text = cell_text(float(value)) if len(value) > 15 or value[-1] == "0" else value
        if "." in text:
            self._findings.fractions.add(column)
        return text


def _formula_marks(written: Written, line: int, findings: Findings) -> dict[str, int]:
    totalling = False
    for index, formula in written.formulas.items():
        letters, _, kind, text = written.cells[index]
        match = _TOTAL.search(formula)
        if match and match[1] == letters:
            totalling = True
        if not text and kind != "str":
            findings.unsaved.add(line)
    filled = (index for index, (*_, text) in enumerate(written.cells) if text)
    return {"totalling": totalling, "computed": all(index in written.formulas for index in filled)}
