"""Gives a column one decimal mark and one date order, where the stacked files differ in them.

A file's way is shown by the column itself, or else by its other columns. Failing that, it is taken
from the files that are saved like it.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import dates, decimal_marks, numbers
from dashboard.ingest.formats.delimiters import DELIMITERS
from dashboard.ingest.options import DateOrder
from dashboard.ingest.reading import Fix, doubt
from dashboard.ingest.stacking.name_periods import periods_in
from dashboard.ingest.stacking.parts import StagedPart
from dashboard.ingest.staging import Stage
from dashboard.model.phrases import listed

_JUDGED_VALUES = 40
_MARKED_CELLS = 300
_MAX_DAYS = 40_000
_TWO_WAY_DAY = r"\b([0-9]{1,2})([-/]|\. ?)([0-9]{1,2})([-/]|\. ?)([0-9]{4}|[0-9]{2})\b"
_DAYS_IN_A_MONTH = 31
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")


@dataclass
class _Evidence:
    """What one file's column shows. Only columns whose cells could be misread have any."""

    part: StagedPart
    index: int
    cells: list[str]
    way: str | None


class _Convention(ABC):
    """One thing that files write in either of two ways."""

    option: ClassVar[str]
    """Its name in `Options` and in `Heading`."""
    words: ClassVar[dict[str, str]]
    """Each way in a sentence. The first is what a mixed column is rewritten in."""
    buttons: ClassVar[dict[str, str]]

    def __init__(self, parts: Sequence[StagedPart], stage: Stage) -> None:
        self.parts = parts
        self.stage = stage

    @abstractmethod
    def evidence(self, part: StagedPart) -> list[_Evidence]: ...

    @abstractmethod
    def swapped(self, cell: str) -> str:
        """SQL for the cell as the other way writes it."""

    @abstractmethod
    def of_precedent(self, manner: str) -> str | None:
        """The way that a stored column was read in, by the words that describe its reading."""

    @abstractmethod
    def guess(self, open_case: _Evidence, others: set[str], alike: set[str]) -> str | None:
        """Settle a file that shows nothing, by the `others`, and above all those saved `alike`."""

    def settle(self) -> None:
        by_column: dict[str, list[_Evidence]] = {}
        for part in self.parts:
            evidence = self.evidence(part)
            ways = {column.way for column in evidence if column.way}
            for column in evidence:
                if column.way is None and len(ways) == 1:
                    column.way = next(iter(ways))
                by_column.setdefault(part.headings[column.index].name, []).append(column)
        for name, evidence in by_column.items():
            self._settle_column(name, evidence)

    def _settle_column(self, name: str, evidence: Sequence[_Evidence]) -> None:
        shown = [(_separator(column.part), column.way) for column in evidence if column.way]
        if self.stage.precedent:
            facts = dict(self.stage.precedent.reading)
            shown_name = self.stage.options.edit(name).name or name
            manner = facts.get(f"the column {quoted(name)}") or facts.get(
                f"the column {quoted(shown_name)}"
            )
            if way := self.of_precedent(manner or ""):
                shown.append((facts.get("the separator", ""), way))
        for column in evidence:
            alike = {way for separator, way in shown if separator == _separator(column.part)}
            chosen: str | None = getattr(self.stage.options, self.option)
            column.way = (
                column.way or chosen or self.guess(column, {way for _, way in shown}, alike)
            )
        ways = {column.way for column in evidence}
        if None in ways:
            return
        target = next(way for way in self.words if way in ways)
        rewritten = [column for column in evidence if column.way != target]
        for column in rewritten:
            column.part.cells[column.index] = self.swapped(column.part.cell(column.index))
        for column in evidence:
            heading = column.part.headings[column.index]
            column.part.headings[column.index] = replace(heading, **{self.option: target})  # type: ignore[arg-type]
        if rewritten:
            files = listed([quoted(column.part.name) for column in rewritten])
            self.stage.notes.append(
                f"{quoted(name)}: read with {self.words[rewritten[0].way or '']} in {files}, "
                f"and with {self.words[target]} in the others."
            )

    def in_doubt(self, open_case: _Evidence, way: str) -> str:
        part = open_case.part
        other = next(other for other in self.words if other != way)
        text = (
            f"{quoted(part.headings[open_case.index].name)}: in {quoted(part.name)}, "
            f"{quoted(open_case.cells[0])} can be read in two ways. "
            f"It is read with {self.words[way]}."
        )
        self.stage.notes.append(
            doubt(text, Fix(label=self.buttons[other], settings={self.option: other}))
        )
        return way


def _separator(part: StagedPart) -> str:
    delimiter = part.source.delimiter or ""
    return DELIMITERS.get(delimiter, delimiter)


class _DecimalMark(_Convention):
    option = "decimal"
    words: ClassVar = {".": "a decimal point", ",": "a decimal comma"}
    buttons: ClassVar = {".": "The decimal mark is a point", ",": "The decimal mark is a comma"}

    def evidence(self, part: StagedPart) -> list[_Evidence]:
        indexes = [
            index
            for index, cells in part.samples.items()
            if self._holds_numbers(part, index, cells)
        ]
        if not indexes:
            return []
        # Whole numbers at the start don't show that no fraction follows.
        unmarked = [i for i in indexes if not any("." in c or "," in c for c in part.samples[i])]
        if unmarked:
            tests = ", ".join(f"bool_or({_is_marked(i)})" for i in unmarked)
            [has_marks] = self.stage.fetch(f"SELECT {tests} FROM {part.relation}")
            plain = {index for index, has in zip(unmarked, has_marks, strict=True) if not has}
            indexes = [index for index in indexes if index not in plain]
        return list(filter(None, (self._of_column(part, index) for index in indexes)))

    def _holds_numbers(self, part: StagedPart, index: int, cells: Sequence[str]) -> bool:
        heading, judged = part.headings[index], cells[:_JUDGED_VALUES]
        if self.stage.options.edit(heading.name).kind not in (None, "number"):
            return False
        return heading.declared in (None, "number") and (
            not judged or sum(map(numbers.is_number, judged)) > len(judged) / 2
        )

    def _of_column(self, part: StagedPart, index: int) -> _Evidence | None:
        cells = [cell for cell in part.samples[index] if "." in cell or "," in cell][
            :_JUDGED_VALUES
        ]
        if not _proven_mark(cells):
            select = f"SELECT r{index} FROM {part.relation} WHERE {_is_marked(index)}"
            cells = [clean(cell) for (cell,) in self.stage.fetch(f"{select} LIMIT {_MARKED_CELLS}")]
        cells = [c for c in cells if (w := numbers.written(c)) and re.search("[.,]", w.digits)]
        if not cells:
            return None
        is_typed = part.headings[index].typed and not any("," in cell for cell in cells)
        return _Evidence(part, index, cells, "." if is_typed else _proven_mark(cells))

    def swapped(self, cell: str) -> str:
        is_number = f"regexp_matches({cell}, '[0-9][.,]|[.,][0-9]')"
        return f"CASE WHEN {is_number} THEN translate({cell}, ',.', '.,') ELSE {cell} END"

    def of_precedent(self, manner: str) -> str | None:
        if not manner.startswith("numbers"):
            return None
        return "," if "decimal comma" in manner else "."

    def guess(self, open_case: _Evidence, others: set[str], alike: set[str]) -> str | None:
        if len(alike) == 1:
            return next(iter(alike))
        if not others and len({_separator(part) for part in self.parts}) == 1:
            return None
        return self.in_doubt(open_case, "," if open_case.part.source.delimiter == ";" else ".")


def _is_marked(index: int) -> str:
    return f"(contains(r{index}, '.') OR contains(r{index}, ','))"


def _proven_mark(cells: Sequence[str]) -> str | None:
    return decimal_marks.proven_mark({c: w for c in cells if (w := numbers.written(c))})


class _DateOrder(_Convention):
    option = "date_order"
    words: ClassVar = {"dmy": "the day first", "mdy": "the month first"}
    buttons: ClassVar = {"dmy": "The day comes first", "mdy": "The month comes first"}

    def evidence(self, part: StagedPart) -> list[_Evidence]:
        evidence = []
        for index, cells in part.samples.items():
            judged = cells[:_JUDGED_VALUES]
            two_way = sum(
                bool(re.search(_TWO_WAY_DAY, cell)) and dates.is_date(cell) for cell in judged
            )
            kind = self.stage.options.edit(part.headings[index].name).kind
            if two_way <= len(judged) / 2 or kind not in (None, "date"):
                continue
            day = f"regexp_extract(r{index}, '{_TWO_WAY_DAY}')"
            rows = self.stage.fetch(f"SELECT DISTINCT {day} FROM {part.relation} LIMIT {_MAX_DAYS}")
            days = sorted(text for (text,) in rows if text)
            read = {order: _read(days, order) for order in _ORDERS}
            if read["dmy"] == read["mdy"]:
                continue
            proven = [o for o in _ORDERS if len(read[o]) > min(map(len, read.values()))]
            way = proven[0] if proven else self._by_name(part, read)
            evidence.append(_Evidence(part, index, days, way))
        return evidence

    def _by_name(self, part: StagedPart, read: dict[DateOrder, list[date]]) -> str | None:
        """The order in which all dates are in the month that the file is named for."""
        [period] = periods_in([part.name], [part.file.workbook])
        fitting = [
            order for order, days in read.items() if {d.replace(day=1) for d in days} == {period}
        ]
        return fitting[0] if len(fitting) == 1 else None

    def swapped(self, cell: str) -> str:
        return rf"regexp_replace({cell}, '{_TWO_WAY_DAY}', '\3\2\1\4\5')"

    def of_precedent(self, manner: str) -> str | None:
        return next((way for way, words in self.words.items() if words in manner), None)

    def guess(self, open_case: _Evidence, others: set[str], alike: set[str]) -> str | None:
        if all("." in day for day in open_case.cells):
            # Nobody who writes dates with points puts the month first.
            return "dmy"
        if not others:
            return None
        read = {order: _read(open_case.cells, order) for order in _ORDERS}
        spans: dict[str, int] = {
            order: (max(days) - min(days)).days for order, days in read.items()
        }
        if len(alike) != 1:
            likeliest = (
                next(iter(others)) if len(others) == 1 else min(spans, key=spans.__getitem__)
            )
            return self.in_doubt(open_case, likeliest)
        [way] = alike
        # The first days of one month would read as one day of several months.
        is_scattered = min(spans.values()) <= _DAYS_IN_A_MONTH < spans[way]
        return self.in_doubt(open_case, way) if is_scattered else way


def _read(days: Sequence[str], order: DateOrder) -> list[date]:
    return list(filter(None, map(dates.Calendar(order).day, days)))


def settle_conventions(parts: Sequence[StagedPart], stage: Stage) -> None:
    """Change the parts' cells and headings, so that each column can be read in one way."""
    _DecimalMark(parts, stage).settle()
    _DateOrder(parts, stage).settle()
