"""Stages the table in a grid of cells, and accounts for every row that is left out."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from dashboard.ingest.cells import TOTAL, clean, quoted
from dashboard.ingest.columns.numbers import NumberStyle, is_number, pattern
from dashboard.ingest.sheet.header import HEAD_ROWS, Header, Row, find_header, is_value
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

Grid = Callable[[], Iterator[Row]]
"""Gives the rows from the start, each time it is called."""

_TAIL_ROWS = 30
_FOOTNOTE = re.compile(
    r"(sources?|notes?|footnotes?|quelle|hinweis|fuente|filters?)\b.*[: ]|[*†©¹]+ ?\w|# |```"
    r"|(exported|generated|printed|created|downloaded|copyright|confidential|end of)\b"
    r"|\(?[0-9,]+ (rows?|records?)\b|[(\[]?[0-9a-z][)\]] \w",
    re.IGNORECASE,
)


class _Lines:
    """Counts rows, and remembers where the first few were."""

    def __init__(self) -> None:
        self.count = 0
        self.first: list[str] = []

    def add(self, line: int) -> None:
        self.count += 1
        if len(self.first) < 20:
            self.first.append(f"{line}")

    def where(self, word: str) -> str:
        more = [f"{self.count - len(self.first):,} more"] if self.count > len(self.first) else []
        return f"{word}{'s' if self.count > 1 else ''} {listed(self.first + more, most=21)}"


def read_header(grid: Grid, stage: Stage) -> Header:
    chosen = stage.options.header_row
    return find_header(list(islice(grid(), HEAD_ROWS + (chosen or 0))), chosen)


def stage_grid(grid: Grid, header: Header, stage: Stage, word: str) -> None:
    """Stage the rows under `header`. `word` is what the file calls a row: "line" or "row"."""
    if header.titles:
        above = _Lines()
        for line, _ in header.titles:
            above.add(line)
        stage.notes.append(
            f"Left out {counted(above.count, word)} above the table ({above.where(word)}), "
            f"starting {quoted(_text(header.titles[0][1]))}."
        )
    if header.note:
        stage.notes.append(header.note)
    stage.load_rows(_Body(grid, header, word, stage.notes).rows(), len(header.headings))


def may_be_footer(cells: Sequence[str]) -> bool:
    filled = [cell for cell in map(clean, cells) if cell]
    return len(filled) < 2 or not clean(cells[0]) or _total_label(filled)


def _text(cells: Sequence[str]) -> str:
    return " ".join(filter(None, map(clean, cells)))


def _total_label(filled: Sequence[str]) -> bool:
    return bool(TOTAL.fullmatch(re.sub(r":$| ?\(.*\)$", "", filled[0])))


class _Body:
    def __init__(self, grid: Grid, header: Header, word: str, notes: list[str]) -> None:
        self.grid, self.header, self.word, self.notes = grid, header, word, notes
        self.width = len(header.headings)
        self.empty, self.repeated, self.short, self.long = _Lines(), _Lines(), _Lines(), _Lines()
        self.first_cells: set[str] = set()
        self.kept = 0

    def rows(self) -> Iterator[list[str]]:
        tail: deque[Row] = deque()
        for row in self._filled_rows():
            tail.append(row)
            if len(tail) > _TAIL_ROWS:
                yield from self._fitted(*tail.popleft())
        footers = self._take_footers(tail)
        for row in tail:
            yield from self._fitted(*row)
        self._report()
        self.notes.extend(footers)

    def _filled_rows(self, count: bool = True) -> Iterator[Row]:
        above = self.header.rows or self.header.titles
        start = above[-1][0] if above else 0
        names = self.header.rows[0][1] if self.header.rows and self.width > 1 else None
        for line, cells in self.grid():
            if line <= start:
                continue
            first = clean(cells[0]) if cells else ""
            if not first and not any(map(clean, cells)):
                if count:
                    self.empty.add(line)
            elif names and first == names[0] and [clean(cell) for cell in cells] == names:
                if count:
                    self.repeated.add(line)
            else:
                yield line, cells

    def _fitted(self, line: int, cells: list[str]) -> Iterator[list[str]]:
        if len(cells) > self.width and any(map(clean, cells[self.width :])):
            self.long.add(line)
            return
        if len(cells) < self.width:
            self.short.add(line)
        if len(self.first_cells) < 10_000 or TOTAL.fullmatch(cells[0]):
            self.first_cells.add(cells[0])
        self.kept += 1
        yield cells if len(cells) == self.width else (cells + [""] * self.width)[: self.width]

    def _take_footers(self, tail: deque[Row]) -> list[str]:
        notes: list[str] = []
        while len(tail) > 1 and (what := self._footer(list(tail))):
            line, cells = tail.pop()
            notes.insert(0, f"Left out {what} ({self.word} {line}): {quoted(_text(cells))}.")
        return notes

    def _footer(self, tail: list[Row]) -> str | None:
        """What the last row is, unless it is data."""
        (line, cells), above = tail[-1], tail[:-1]
        filled = [cell for cell in map(clean, cells) if cell]
        if cells[0] and (cells[0] in self.first_cells or any(cells[0] == r[0] for _, r in above)):
            return None
        if _total_label(filled) and all(is_number(c) or c in "-–" for c in filled[1:]):
            inside = any(filled[0] in row for _, row in above)
            return None if inside or self.width == 1 else "a totals line"
        if not clean(cells[0]) and all(map(is_number, filled)) and self._adds_up(line, cells):
            return "a totals line"
        if is_value(filled[0]):
            return None
        marked, set_off = bool(_FOOTNOTE.match(filled[0])), self._after_gap(tail)
        if self.width == 1:
            return "a footnote" if marked and set_off else None
        if len(filled) > 1:
            return "a footnote" if marked and (set_off or len(cells) != self.width) else None
        usual = max(len(clean(row[0])) for _, row in above[: max(1, len(above) - 5)])
        wordy = filled[0].count(" ") >= 2 and len(filled[0]) > 1.5 * usual
        return "a footnote" if marked or (clean(cells[0]) and (set_off or wordy)) else None

    def _after_gap(self, tail: list[Row]) -> bool:
        """Whether the last row is in a sparse block that an empty row sets off from the table."""
        for (before, cells), (line, _) in zip(tail[-2::-1], tail[::-1], strict=False):
            if line > before + 1 + sum(cell.count("\n") for cell in cells):
                return True
            if sum(map(bool, cells)) > 1 or self.width == 1:
                return False
        return False

    def _adds_up(self, last: int, cells: list[str]) -> bool:
        """Whether each number in the row on line `last` is the sum of its column."""
        wanted = {i: _number(cell) for i, cell in enumerate(cells) if clean(cell)}
        sums, terms = dict.fromkeys(wanted, 0.0), 0
        for line, row in self._filled_rows(count=False):
            if line < last:
                terms += 1
                for i in wanted:
                    sums[i] += _number(row[i]) if i < len(row) else 0
        return terms > 2 and all(n and math.isclose(sums[i], n) for i, n in wanted.items())

    def _report(self) -> None:
        word = self.word
        if self.long.count > (self.kept + self.long.count) / 10:
            raise UserError(
                f"The table has {counted(self.width, 'column')}, but there are more cells on "
                f"{self.long.where(word)}. Check the separator and the header row."
            )
        for lines, what in (
            (self.empty, "with nothing in it"),
            (self.repeated, "repeating the header"),
            (self.long, "with more cells than there are columns, perhaps from a stray separator"),
        ):
            if lines.count:
                what = what.replace("in it", "in them") if lines.count > 1 else what
                self.notes.append(
                    f"Left out {counted(lines.count, 'row')} {what} ({lines.where(word)})."
                )
        if self.short.count:
            self.notes.append(
                f"The last cells are absent from {counted(self.short.count, 'row')} "
                f"({self.short.where(word)}), and count as missing."
            )


def _number(cell: str) -> float:
    text = clean(cell)
    if pattern(".").fullmatch(text):
        return NumberStyle(".").value(text)
    return NumberStyle(",").value(text) if pattern(",").fullmatch(text) else 0
