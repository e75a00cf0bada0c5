"""Reads the tables of a web page, or of Excel 2003's XML. Many tools save either as "xls"."""

import email
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple

from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.workbooks.sheets import Findings, Range, Sheet
from dashboard.model.errors import UserError

_START = re.compile(
    r"\s*(<!--.*?-->\s*)?<(!doctype|\?xml|html|head|meta|body|style|div|table|workbook|h[1-6]|p)[\s>]",
    re.IGNORECASE | re.DOTALL,
)
_CHUNK_CHARACTERS = 1 << 20
_CELLS = ("td", "th", "cell")
_ROWS = ("tr", "row")
_MAX_DEPTH = 20
_MAX_SPAN = 1_000_000


def looks_like_markup(head: str) -> bool:
    return bool(_START.match(head))


def holds_table(start: bytes) -> bool:
    """Whether a file that starts so is a web page, MHTML or XML with a table, in any encoding."""
    return bool(re.search(rb"<(\w+:)?table[\s>]", start.replace(b"\0", b""), re.IGNORECASE))


def out_of_archive(path: Path, target: Path) -> Path:
    """The pages of an MHTML file, as SAP saves one, or else `path` itself."""
    with path.open("rb") as file:
        if not re.match(rb"(\xef\xbb\xbf)?\s*MIME-Version: 1\.0\s", file.read(64)):
            return path
    try:
        parts = email.message_from_bytes(path.read_bytes().lstrip(b"\xef\xbb\xbf \r\n")).walk()
        pages = [p.get_payload(decode=True) for p in parts if p.get_content_type() == "text/html"]
    except RecursionError as error:
        raise UserError("The file is a web archive, and is nested too deeply.") from error
    target.write_bytes(b"".join([b"<html>", *(page for page in pages if isinstance(page, bytes))]))
    return target


def sheets(path: Path) -> list[Sheet]:
    parser = _Parser()
    with path.open(encoding="utf-8-sig") as file:
        try:
            while chunk := file.read(_CHUNK_CHARACTERS):
                parser.feed(chunk)
            parser.close()
        except AssertionError as error:
            raise UserError("The file is a web page or XML, and is damaged.") from error
    while parser.open:
        parser.handle_endtag("table")
    tables = [table for table in parser.tables if table.rows]
    return [Sheet(t.name or f"Table {n}", partial(_rows, t)) for n, t in enumerate(tables, 1)]


class _OpenCell(NamedTuple):
    column: int
    texts: list[str]


@dataclass
class _Table:
    name: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    marks: dict[int, dict[str, bool]] = field(default_factory=dict)
    merged: list[Range] = field(default_factory=list)
    reaching: list[Range] = field(default_factory=list)
    """The merged cells that come down into this row."""
    fractions: set[int] = field(default_factory=set)
    line: int = 0
    column: int = 0
    cell: _OpenCell | None = None

    def start_row(self, facts: dict[str, str]) -> None:
        self.end_cell()
        self.line = max(self.line + 1, _number(facts, "index"))
        self.column = 0
        self.reaching = [merged for merged in self.reaching if merged.bottom >= self.line]
        if facts.get("hidden") == "1" or "display:none" in facts.get("style", "").replace(" ", ""):
            self.marks[self.line] = {"hidden": True}

    def start_cell(self, facts: dict[str, str]) -> None:
        self.end_cell()
        line = max(1, self.line)
        column = max(self.column, _number(facts, "index") - 1)
        for _, _, left, right in sorted(self.reaching, key=lambda merged: merged.left):
            column = right + 1 if left <= column <= right else column
        across = max(_number(facts, "colspan") - 1, _number(facts, "mergeacross"), 0)
        down = max(_number(facts, "rowspan") - 1, _number(facts, "mergedown"), 0)
        if across or down:
            merged = Range(line, line + down, column, column + across)
            self.merged.append(merged)
            if down:
                self.reaching.append(merged)
        self.line = line
        self.column = column + across + 1
        self.cell = _OpenCell(column, [])

    def end_cell(self) -> None:
        if self.cell and (text := "".join(self.cell.texts).strip()):
            self.rows.setdefault(self.line, {})[self.cell.column] = text
        self.cell = None


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._name = ""
        self._silent = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        facts = {k.rpartition(":")[2]: v or "" for k, v in attrs}
        table = self.open[-1] if self.open else None
        if tag == "worksheet":
            self._name = facts.get("name", "")
        elif tag in ("script", "style", "comment"):
            self._silent = tag
        elif tag == "table":
            if len(self.open) >= _MAX_DEPTH:
                raise UserError(
                    f"The page's tables are nested over {_MAX_DEPTH} deep, which is the limit."
                )
            self.open.append(_Table(self._name))
            self.tables.append(self.open[-1])
        elif table and tag in _ROWS:
            table.start_row(facts)
        elif table and tag in _CELLS:
            table.start_cell(facts)
        elif table and table.cell and tag in ("br", "p", "li"):
            table.cell.texts.append("\n")
        elif table and table.cell and facts.get("type") == "Number":
            table.fractions.add(table.cell.column)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == self._silent:
            self._silent = ""
        if self.open and tag in (*_CELLS, *_ROWS, "table"):
            self.open[-1].end_cell()
            if tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.open and (cell := self.open[-1].cell) and not self._silent:
            cell.texts.append(data if self._name else re.sub(r"[ \t\r\n]+", " ", data))

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def _number(facts: dict[str, str], name: str) -> int:
    text = facts.get(name, "").strip()
    return min(int(text), _MAX_SPAN) if re.fullmatch("[0-9]{1,9}", text) else 0


def _rows(table: _Table, findings: Findings) -> Iterator[Row]:
    findings.merged += table.merged
    findings.fractions |= table.fractions
    for line, cells in table.rows.items():
        yield findings.row(line, cells, **table.marks.get(line, {}))
