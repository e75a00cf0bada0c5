"""Lets DuckDB read a large, even CSV by itself, which is several times faster."""

from dataclasses import dataclass, replace
from pathlib import Path

import duckdb
import numpy as np

from dashboard.ingest.cells import clean, clean_sql
from dashboard.ingest.columns.numbers import MARKS, number
from dashboard.ingest.formats.encoding import chunks
from dashboard.ingest.formats.quoting import Dialect
from dashboard.ingest.sheet.body import ALWAYS_FILLED, LABEL_COLUMNS, Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import is_word
from dashboard.ingest.sheet.words import TOTAL_SQL
from dashboard.ingest.staging import Stage, literal

_EMPTY_LINES = [int.from_bytes(pair) for pair in (b"\n\n", b"\n\r", b"\r\r")]
_LAST_ROWS = 3
_COMPARED_ROWS = 60
_CHECKED_COLUMNS = 50
_NEARLY_FULL = 0.97
"""A blank stands out in a column that this share of the rows fill."""
_OUTSIZE_RATIO = 1.1


@dataclass(frozen=True)
class Loaded:
    rows: int
    line_per_row: bool
    """No cell has a line break, so a row's position tells its line."""


def load_directly(path: Path, dialect: Dialect, body: Body, stage: Stage) -> Loaded | None:
    """Stage the lines under the header, or give None if they aren't all even rows.

    DuckDB can't say on which line it found one that isn't.
    """
    header = body.header
    width = body.width
    plain = header.depth == 1 and header.rows[0].line == 1 and len(header.rows[0].cells) == width
    if not plain or dialect.wrapped or stage.options.rows:
        return None
    if (lines := _plain_lines(path, dialect.delimiter)) is None:
        return None
    try:
        stage.load_csv(path, dialect.delimiter, width)
    except duckdb.InvalidInputException:
        return None
    [(rows,)] = stage.fetch("SELECT count(*) FROM raw")
    loaded = Loaded(rows, line_per_row=lines <= rows + 1)
    return loaded if loaded.line_per_row or not _has_swallowed(dialect, width, stage) else None


def accept_as_plain(loaded: Loaded, body: Body, stage: Stage) -> bool:
    """Take every staged row for data, unless there is a sign that the file is a report."""
    rows = loaded.rows
    last = stage.fetch(f"FROM raw LIMIT {_LAST_ROWS} OFFSET ?", max(0, rows - _LAST_ROWS))
    ending = [Row(0, [clean(cell or "") for cell in cells]) for cells in last]
    if not ending or any(not row.filled or _stands_out(row, body) for row in ending):
        return False
    if any(_stands_out(row, body) for row in body.head[:2]) or _has_odd_rows(body, stage):
        return False
    if loaded.line_per_row:
        start = max(len(body.head), rows - _LAST_ROWS)
        body.odd = [
            Odd(n, replace(row, line=n + 2, index=n + 1))
            for n, row in enumerate(ending, rows - len(ending))
            if n >= start
        ]
    body.rows = rows
    return True


def _stands_out(row: Row, body: Body) -> bool:
    """Reports show at their first and last rows that they have sections, totals or notes."""
    shape = body.shape
    blanks = body.blanks(row)
    labels = [c for c in body.labelling if shape[c].repeats and row.cell(c)]
    foreign = bool(labels) and not any(shape[c].seen[row.cells[c]] > 1 for c in labels)
    misplaced = any(shape[c].values and is_word(row.cells[c]) for c in row.columns)
    # Blanks alone say little where other rows have them too.
    unusual = any(shape[column].filled > _NEARLY_FULL for column in blanks) or (
        not row.cell(0) and shape[0].filled > _NEARLY_FULL
    )
    whole = (
        [other for other in body.head[:_COMPARED_ROWS] if not body.blanks(other)] if blanks else []
    )
    last = row.columns[-LABEL_COLUMNS:] if blanks else []
    large = any(body.shape[c].numbers and _is_largest(row, c, whole) for c in last)
    lone = len(row.filled) == 1 and body.is_new(Odd(len(body.head), row))
    return body.width > 1 and (
        foreign or misplaced or unusual or large or lone or body.is_worded(row)
    )


def _is_largest(row: Row, column: int, whole: list[Row]) -> bool:
    """Whether the row's number is well above those of the `whole` rows, which lack no label."""

    def size(other: Row) -> float:
        return max(abs(number(other.cell(column), mark) or 0) for mark in MARKS)

    sizes = [size(other) for other in whole if other.cell(column)]
    # Row numbers grow too.
    return sizes != sorted(sizes) and size(row) > _OUTSIZE_RATIO * max(sizes)


def _has_odd_rows(body: Body, stage: Stage) -> bool:
    """An empty row, a ruler, the header again, a total's word beside a blank, or lone text."""
    columns = [f"r{i}" for i in range(min(body.width, _CHECKED_COLUMNS))]
    first = f"r0 IS NULL OR length(r0) < 4 AND ({clean_sql('r0')}) IS NULL"
    blank = " AND ".join(f"({clean_sql(cell)}) IS NULL" for cell in columns)
    [(blanks, others)] = stage.fetch(
        f"SELECT count_if({first}), count_if(r0 = ? OR r0 LIKE '---%' OR r0 LIKE '===%') FROM raw",
        body.header.rows[0].cells[0],
    )
    if others or (blanks and stage.fetch(f"SELECT 1 FROM raw WHERE {blank} LIMIT 1")):
        return True
    labels = [
        f"r{c}" for c in body.labelling[:LABEL_COLUMNS] if body.shape[c].filled > ALWAYS_FILLED
    ]
    sparse = " OR ".join(f"{cell} IS NULL" for cell in labels) or "false"
    worded = f"regexp_matches(concat_ws(' ', {', '.join(columns[:3])}), {literal(TOTAL_SQL)})"
    filled = " + ".join(f"({cell} IS NOT NULL)::INT" for cell in columns)
    odd = f"{worded} OR {filled} = 1" if len(body.usual) > 2 else worded
    return bool(stage.fetch(f"SELECT 1 FROM raw WHERE CASE WHEN {sparse} THEN {odd} END LIMIT 1"))


def _has_swallowed(dialect: Dialect, width: int, stage: Stage) -> bool:
    """Whether a cell of several lines has separators enough to hold a row."""
    cut = " OR ".join(
        f"CASE WHEN contains(r{i}, chr(10)) THEN len(string_split(r{i}, $1)) >= {width} END"
        for i in range(width)
    )
    return bool(stage.fetch(f"SELECT 1 FROM raw WHERE {cut} LIMIT 1", dialect.delimiter))


def _plain_lines(path: Path, delimiter: str) -> int | None:
    """Count the lines. None if one is empty, or has a control byte or a space before a quote."""
    edge = b""
    lines = 0
    for chunk in chunks(path):
        text = edge + chunk
        # Searching for one byte is many times faster than searching for several.
        spaced = b'"' in text and (b'\n "' in text or f'{delimiter} "'.encode() in text)
        codes = np.frombuffer(text, np.uint8)
        low = np.flatnonzero(codes[:-1] <= ord("\r"))
        pairs = codes[low].astype(np.uint16) << 8 | codes[low + 1]
        if spaced or b"\0" in text or b"\x1a" in text or np.isin(pairs, _EMPTY_LINES).any():
            return None
        lines += int(np.count_nonzero(codes[low[low >= len(edge) - 1]] == ord("\n")))
        edge = text[-3:]
    return lines + 1
