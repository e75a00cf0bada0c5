"""Reads CSV, TSV and their like from a UTF-8 file."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import duckdb
import numpy as np

from dashboard.ingest.cells import clean_sql, quoted
from dashboard.ingest.formats.encoding import chunks
from dashboard.ingest.options import Source
from dashboard.ingest.sheet.grid import may_be_footer, read_header, stage_grid
from dashboard.ingest.sheet.header import HEAD_ROWS, Header, Row
from dashboard.ingest.staging import MAX_LINE_BYTES, Heading, Stage
from dashboard.model.errors import UserError

# Commas come last: they are the likeliest to stand inside cells.
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma"}
DIRECT_FROM_BYTES = 2_000_000
_EMPTY_LINES = [int.from_bytes(pair) for pair in (b"\n\n", b"\n\r", b"\r\r")]

csv.field_size_limit(MAX_LINE_BYTES // 8)


def stage_delimited(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        head = list(islice(iter(lambda: file.readline(MAX_LINE_BYTES), ""), HEAD_ROWS))
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', head[0], re.IGNORECASE) if head else None
    delimiter = _chosen(stage.options.delimiter) or (declared[1] if declared else _guess(head))

    def grid(report: bool = True) -> Iterator[Row]:
        return islice(_rows(path, delimiter, stage if report else None), bool(declared), None)

    header = read_header(lambda: grid(report=False), stage)
    if delimiter != "," and len(header.headings) > 1 and not stage.options.delimiter:
        stage.notes.append(f"Cells are separated by a {DELIMITERS.get(delimiter, delimiter)}.")
    if not _stage_directly(path, delimiter, header, stage):
        stage_grid(grid, header, stage, "line")
    line = header.rows[0][0] if header.rows else 0
    return header.headings, Source(format="text", delimiter=delimiter, header_row=line)


def _chosen(text: str | None) -> str | None:
    names = {name: mark for mark, name in DELIMITERS.items()} | {"\\t": "\t", "space": " "}
    mark = names.get(text.lower(), text) if text else None
    if mark is not None and (len(mark) != 1 or mark in '"\r\n'):
        raise UserError(f"The separator must be one character or “tab”, not {quoted(mark)}.")
    return mark


def _guess(head: list[str]) -> str:
    """The separator that gives the most even rows; for a single column, one that isn't there."""
    scores = {mark: _evenness(head, mark) for mark in DELIMITERS}
    best = max(scores, key=lambda mark: scores[mark])
    if scores[best]:
        return best
    return next((m for m in ",\t|;" if not any(m in line for line in head)), "\x1f")


def _evenness(head: list[str], mark: str) -> float:
    try:
        rows = [row for row in csv.reader(head, delimiter=mark, skipinitialspace=True) if row]
    except csv.Error:
        return 0
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if not lengths:
        return 0
    usual = max(lengths, key=lambda length: (lengths[length], length))
    start = next(i for i, row in enumerate(rows) if len(row) == usual)
    if len(rows[0]) == 1:
        table = rows[start:]
        decimals = all(
            re.fullmatch(r"\W*[0-9.]+(,[0-9.]+)*\W*", mark.join(row)) for row in rows[1:]
        )
        if decimals or len(table) < 2 or lengths[usual] < 0.6 * len(table):
            return 0
    # The wrong separator cuts through quoted cells, and leaves their quotes behind.
    torn = sum(any(cell.count('"') % 2 for cell in row) for row in rows)
    return (lengths[usual] - torn / 2 + (len(rows[0]) == usual)) / len(rows)


def _rows(path: Path, delimiter: str, stage: Stage | None) -> Iterator[Row]:
    size, line, read = path.stat().st_size, 1, 0
    record: list[str] = []

    def lines() -> Iterator[str]:
        with path.open(encoding="utf-8-sig", newline="") as file:
            for text in file:
                record.append(text)
                yield text.replace("\0", "").removesuffix("\x1a")

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != " "):
            if len(record) > 1 or (cells and cells[-1].endswith(("\n", "\r"))):
                _check_quotes(record, delimiter)
            yield line, cells
            read += len(record[0])
            if stage and line % 50_000 == 0:
                stage.progress(0.3 * min(1, read / size), "Reading the file")
            line += len(record)
            record.clear()
    except csv.Error as error:
        raise UserError(
            f"A cell on line {line:,} opens a quotation mark that is never closed, or is "
            "over a million characters long. Mend that line, and try again."
        ) from error


def _check_quotes(record: list[str], delimiter: str) -> None:
    """An unclosed quote swallows the rows after it, which only the strict reader notices."""
    tight = (re.sub(f'" +(?={re.escape(delimiter)}|\\s*$)', '"', text) for text in record)
    list(csv.reader(tight, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True))


def _stage_directly(path: Path, delimiter: str, header: Header, stage: Stage) -> bool:
    """Let DuckDB read a large file by itself, which is several times faster.

    False unless every line under the header proves to be a plain row, since DuckDB can't say
    on which line it found one that isn't.
    """
    width = len(header.headings)
    plain_header = [line for line, _ in header.rows] == [1] and len(header.rows[0][1]) == width
    if path.stat().st_size < DIRECT_FROM_BYTES or not plain_header:
        return False
    if _is_irregular(path, delimiter):
        return False
    try:
        stage.load_csv(path, delimiter, width)
    except duckdb.InvalidInputException:
        return False
    first = clean_sql("r0")
    blank = " AND ".join(f"({clean_sql(f'r{i}')}) IS NULL" for i in range(min(width, 50)))
    [(rows, suspects)] = stage.fetch(
        f"SELECT count(*), count_if(r0 IS NULL OR length(r0) < 4 AND ({first}) IS NULL) FROM raw"
    )
    if suspects and stage.fetch(f"SELECT 1 FROM raw WHERE {blank} LIMIT 1"):
        return False
    if stage.fetch("SELECT 1 FROM raw WHERE r0 = ? LIMIT 1", header.rows[0][1][0]):
        return False
    last = stage.fetch("FROM raw LIMIT 1 OFFSET ?", max(0, rows - 1))
    return bool(last) and (width == 1 or not may_be_footer([cell or "" for cell in last[0]]))


def _is_irregular(path: Path, delimiter: str) -> bool:
    """Whether there is an empty line, a control byte, or a space before an opening quote."""
    edge = b""
    for chunk in chunks(path):
        text, edge = edge + chunk, chunk[-3:]
        # Searching for one byte is many times faster than searching for several.
        spaced = b'"' in text and (b'\n "' in text or f'{delimiter} "'.encode() in text)
        codes = np.frombuffer(text, np.uint8)
        low = np.flatnonzero(codes[:-1] <= 13)
        pairs = codes[low].astype(np.uint16) << 8 | codes[low + 1]
        if spaced or b"\0" in text or b"\x1a" in text or np.isin(pairs, _EMPTY_LINES).any():
            return True
    return False
