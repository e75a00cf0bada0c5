"""Finds the header among a file's first rows, and names the columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from dashboard.ingest.cells import NO_VALUE, clean
from dashboard.ingest.columns.dates import is_date
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.staging import Heading
from dashboard.model.errors import UserError

Row = tuple[int, list[str]]
"""The line of the file that a row starts on, counted from 1, and its cells."""

HEAD_ROWS = 200
_MOST_TITLES = 40
_MOST_LEVELS = 5
_PLACEHOLDERS = ("Response", "Open-Ended Response")


@dataclass(frozen=True)
class Header:
    titles: list[Row]
    """What stands above the table."""
    rows: list[Row]
    """The header's own rows: none, one, or several that are joined into names."""
    headings: list[Heading]
    note: str = ""


def find_header(head: Sequence[Row], chosen: int | None) -> Header:
    """`chosen` is the line that the user named as the header, or 0 for none."""
    rows = [(line, [clean(cell) for cell in cells]) for line, cells in head]
    rows = [row for row in rows if any(row[1])]
    if not rows:
        raise UserError("The file is empty.")
    if chosen and chosen not in (line for line, _ in rows):
        raise UserError(f"Row {chosen} can't be the header: it is empty, or past the end.")
    start = [line for line, _ in rows].index(chosen) if chosen else _table_start(rows)
    titles, table = rows[:start], rows[start:]
    cells = [row[1] for row in table]
    width = max(len(cells[0]), _usual_length(cells))
    cells = [row + [""] * (width - len(row)) for row in cells]
    if chosen != 0 and (depth := _levels(cells)) > (2 if _has_second_row(cells) else 1):
        note = f"The header has {depth} rows, one for each level. They were joined into names."
        return Header(titles, table[:depth], _stacked([row[:width] for row in cells[:depth]]), note)
    if chosen is None and _is_data(cells[0], cells[1:]) and not _has_second_row(cells):
        note = (
            "The first row looks like data, so the columns are named by number. "
            "If it is the header, choose it as the header row."
        )
        return Header(titles, [], [Heading("")] * width, note)
    if chosen == 0:
        return Header(titles, [], [Heading("")] * width)
    if len(cells) > 2 and any(re.match(r"\{\s*.ImportId", cell) for cell in cells[2]):
        note = "This is a Qualtrics export: row 2 names the columns, and row 3 is no data."
        return Header(titles, table[:3], _qualtrics(cells[0], cells[1])[:width], note)
    if _has_second_row(cells) and (chosen is None or set(cells[1]) & set(_PLACEHOLDERS)):
        note = "The header has two rows, as in a SurveyMonkey export. They were joined into names."
        return Header(titles, table[:2], _two_rows(cells[0], cells[1])[:width], note)
    return Header(titles, table[:1], [Heading(name) for name in cells[0]])


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _usual_length(rows: Sequence[list[str]]) -> int:
    counts = Counter(len(row) for row in rows)
    return max(counts, key=lambda length: (counts[length], length))


def _table_start(rows: Sequence[Row]) -> int:
    """The index of the first row that is no title, subtitle or "Exported on" line."""
    cells = [row[1] for row in rows]
    length, span = _usual_length(cells), max(map(_filled, cells))
    last = min(_MOST_TITLES, len(rows) - 1)
    return next((i for i in range(last) if not _is_title(rows[i:], length, span)), last)


def _is_title(rows: Sequence[Row], length: int, span: int) -> bool:
    """Of the first row. The table's rows have `length` cells, of which up to `span` are filled."""
    row, *below = (cells for _, cells in rows)
    gaps = [after > before + 1 for (before, _), (after, _) in pairwise(rows[:8])]
    filled, first, short = _filled(row), next(cell for cell in row if cell), len(row) < length

    def header_at(i: int) -> bool:
        return not _is_data(below[i], below[i + 1 :])

    if span == 1:
        return gaps[:2] == [True, False] and " " in first and header_at(0)
    if filled == 1 and (short or span > 3 or gaps[0]):
        return short or not _is_data(row, below)
    if filled == 1:
        return bool(row[0]) and (_filled(below[0]) < span or header_at(0))
    if filled < span and not _has_second_row([row, *below]):
        labelled = first.endswith(":") or first.startswith("#")
        sparse = filled <= max(2, span / 2) and (short or any(gaps[: len(rows) - 2]))
        fuller = next((i for i, other in enumerate(below) if _filled(other) > filled), None)
        return (labelled or sparse) and fuller is not None and header_at(fuller)
    return first.startswith("# ") and len(row) != length


def _columns(row: Sequence[str], below: Sequence[list[str]]) -> list[tuple[str, list[str]]]:
    """Each filled cell of `row`, with the values under it."""
    others = [other for other in below if other != row]
    return [
        (cell, [o[i] for o in others if i < len(o) and o[i] and not NO_VALUE.fullmatch(o[i])])
        for i, cell in enumerate(row)
        if cell and not NO_VALUE.fullmatch(cell)
    ]


def _mostly_values(cells: Sequence[str]) -> bool:
    return bool(cells) and sum(map(is_value, cells[:30])) >= 0.8 * len(cells[:30])


def _names_values(row: Sequence[str], below: Sequence[list[str]]) -> bool:
    """Whether a word in `row` stands over a column of numbers or dates."""
    return any(
        not is_value(cell) and cell not in under and _mostly_values(under)
        for cell, under in _columns(row, below)
    )


def _is_data(row: Sequence[str], below: Sequence[list[str]]) -> bool:
    if not below or _names_values(row, below):
        return False
    columns = _columns(row, below)
    values = [(cell, under) for cell, under in columns if is_value(cell) and _mostly_values(under)]
    # A checkbox column holds its own name or nothing, so a repeat there shows nothing.
    repeats = [cell for cell, under in columns if cell in under and len(set(under)) > 1]
    if _numbered_columns(values, worded=len(columns) > len(repeats) and len(columns) > len(values)):
        return False
    return bool(values) or 2 * len(repeats) >= max(1, len(columns))


def _numbered_columns(values: Sequence[tuple[str, list[str]]], worded: bool) -> bool:
    """Whether the numbers in a row are names: years, dates over numbers, or 1, 2, 3."""

    def timely(cell: str) -> bool:
        return bool(re.fullmatch(r"(19|20)[0-9]{2}", cell)) or is_date(cell)

    if values and all(timely(cell) and not all(map(timely, under)) for cell, under in values):
        return True
    names = [cell for cell, _ in values]
    runs = ([str(n) for n in range(start, start + len(names))] for start in (0, 1))
    return len(names) >= (3 if worded else 5) and names in runs


def _has_second_row(cells: Sequence[list[str]]) -> bool:
    if len(cells) < 3 or not any(cells[0]):
        return False
    top, second, below = cells[0], cells[1], cells[2:]
    if any(cell in _PLACEHOLDERS and cell not in under for cell, under in _columns(second, below)):
        return _filled(top) > 1
    first = next(i for i, cell in enumerate(top) if cell)
    pairs = list(zip_longest(top, second, fillvalue=""))[first:]
    continued = [sub for name, sub in pairs if sub and not name]
    if not continued or _filled(top) < 2 or any(map(is_value, second)):
        return False
    if any(cell.endswith(":") or is_date(cell) for cell in top[:2]):
        return False
    checkboxes = sum(set(under) == {cell} for cell, under in _columns(second, below))
    return _names_values(second, below) or (not second[0] and checkboxes > 1)


def _two_rows(top: list[str], second: list[str]) -> list[Heading]:
    questions: list[str] = []
    for name, sub in zip(top, second, strict=False):
        questions.append(name or (questions[-1] if questions and sub else ""))
    parts = Counter(questions)
    return [
        Heading(question)
        if sub in ("", question, *_PLACEHOLDERS)
        else Heading(
            f"{question} - {sub}" if question else sub,
            topic=question if question and parts[question] > 1 else None,
        )
        for question, sub in zip(questions, second, strict=False)
    ]


def _levels(cells: Sequence[list[str]]) -> int:
    """How many rows stand over columns of numbers as years do over quarters and months, or 0."""
    for depth in range(min(_MOST_LEVELS, len(cells) - 1), 1, -1):
        below = cells[depth:]
        named = [
            i
            for i, cell in enumerate(cells[depth - 1])
            if cell and not is_value(cell)
            for _, under in _columns([*[""] * i, cell], below[:30])
            if cell not in under and _mostly_values(under)
        ]
        if len(named) < max(4, len(cells[0]) / 2):
            continue
        paths = _paths([row[named[0] : named[-1] + 1] for row in cells[:depth]])
        spans = [len({path[:level] for path in paths}) for level in range(1, depth + 1)]
        narrowing = all(1 < wide <= narrow / 1.5 for wide, narrow in pairwise(spans))
        if narrowing and spans[-1] == len(paths):
            return depth
    return 0


def _paths(rows: Sequence[list[str]]) -> list[tuple[str, ...]]:
    """Each column's cells. An empty one continues that to its left, under the same cells above."""
    paths: list[tuple[str, ...]] = []
    for column in zip(*rows, strict=False):
        path: tuple[str, ...] = ()
        for level, cell in enumerate(column):
            continues = paths and paths[-1][:level] == path and any(column[level + 1 :])
            path += (cell or (paths[-1][level] if continues else ""),)
        paths.append(path)
    return paths


def _stacked(rows: Sequence[list[str]]) -> list[Heading]:
    names = [list(dict.fromkeys(filter(None, path))) for path in _paths(rows)]
    return [Heading(" - ".join(parts), parts[0] if len(parts) > 1 else None) for parts in names]


def _qualtrics(codes: list[str], labels: list[str]) -> list[Heading]:
    questions = [label.rpartition(" - ")[0] for label in labels]
    parts = Counter(questions)
    return [
        Heading(label or code, question if question and parts[question] > 1 else None, code)
        for code, label, question in zip(codes, labels, questions, strict=False)
    ]
