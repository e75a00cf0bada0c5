"""A table of questions as a workbook to hand on: contents, and a sheet for each question."""

import io
import math
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any

from dashboard.analysis.tables.blocks import Block, Line, blocks, legend, showing
from dashboard.analysis.tables.table import BannerTable
from dashboard.export.coverage import coverage
from dashboard.export.sizes import check_figures
from dashboard.export.spreadsheets import sheet_name
from dashboard.export.workbook import fitting
from dashboard.figures.theme import ABOVE_TINT, ACCENT, BELOW_TINT, BOX_COLOUR, MUTED, RULE
from dashboard.model.progress import Progress, ignore_progress

_SAVING_FROM = 0.6
"""The fraction of the work that is done once all sheets are filled."""
_HEADER = 3
"""The row of the banners' names. The columns' labels and letters follow."""
_MAX_LABEL_WIDTH = 64
_VALUE_WIDTH = 9.5
"""In characters, as Excel measures columns."""
_TINTS = {1: {"bg_color": ABOVE_TINT}, -1: {"bg_color": BELOW_TINT}, 0: {}}
_ROLES: dict[str, dict[str, Any]] = {
    "net": {"bold": True},
    "heading": {"bold": True, "bg_color": BOX_COLOUR},
    "base": {"italic": True, "font_color": MUTED},
    "part": {"font_color": MUTED},
}


def table_book(name: str, table: BannerTable, progress: Progress = ignore_progress) -> bytes:
    # Loaded on demand: few requests need it.
    import xlsxwriter

    all_blocks = blocks(table, in_full=True)
    check_figures(table, all_blocks)
    titles = [sheet_name(i, block.item or block.title) for i, block in enumerate(all_blocks, 1)]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        writer = _Writer(book, table)
        writer.contents(name, all_blocks, titles)
        for index, (block, title) in enumerate(zip(all_blocks, titles, strict=True)):
            progress(_SAVING_FROM * index / len(titles), "Writing the sheets")
            writer.question(block, title)
        progress(_SAVING_FROM, "Saving the workbook")
    return file.getvalue()


def _number_format(line: Line) -> str:
    decimals = "." + "0" * line.digits if line.digits else ""
    return {"share": f"0{decimals}%", "points": "+0;-0;0"}.get(line.form, f"#,##0{decimals}")


class _Writer:
    def __init__(self, book: Any, table: BannerTable) -> None:
        self._book, self._table = book, table
        self._style = cache(lambda **traits: book.add_format({"valign": "top"} | traits))
        self._about, self._legend = coverage(table.query), legend(table)
        self._last = 2 * len(table.headings)

    def contents(self, name: str, all_blocks: Sequence[Block], titles: Sequence[str]) -> None:
        sheet, style = self._sheet("Contents"), self._style
        sheet.set_column(0, 0, 8)
        sheet.set_column(1, 1, 110)
        self._across(sheet, 0, 1, name, 75, bold=True, font_size=16)
        notes = [showing(self._table), *self._about, *self._legend]
        for row, note in enumerate(notes, 1):
            self._across(sheet, row, 1, note, 118, font_color=MUTED)
        top = len(notes) + 2
        for column, text in enumerate(("Table", "Question")):
            sheet.write_string(top, column, text, style(bold=True, bottom=1))
        for number, (block, title) in enumerate(zip(all_blocks, titles, strict=True), 1):
            link = style(
                font_color=ACCENT,
                underline=1,
                text_wrap=True,
                align="left",
                indent=2 if block.item else 0,
            )
            sheet.write_number(top + number, 0, number, style(align="left"))
            sheet.write_url(
                top + number, 1, f"internal:'{title}'!A1", link, (block.item or block.title)[:2000]
            )

    def question(self, block: Block, title: str) -> None:
        """Letters have a narrow column of their own, so that the figures stay numbers."""
        sheet, table = self._sheet(title), self._table
        longest = max(len(line.label) for line in block.lines if line.role != "heading")
        sheet.set_column(0, 0, room := max(20, min(_MAX_LABEL_WIDTH, longest / 0.9)))
        for index in range(len(table.headings)):
            marks = max(
                (len(line.letters[index]) for line in block.lines if line.letters), default=0
            )
            sheet.set_column(2 * index + 1, 2 * index + 1, _VALUE_WIDTH)
            sheet.set_column(2 * index + 2, 2 * index + 2, max(3.5, 1.1 * marks + 1))
            room += _VALUE_WIDTH + 3.5
        self._across(sheet, 0, self._last, block.title, room / 1.2, bold=True, font_size=13)
        about = " · ".join(filter(None, [showing(table), *self._about, block.note]))
        self._across(sheet, 1, self._last, about, room, font_color=MUTED)
        self._headings(sheet)
        for row, line in enumerate(block.lines, _HEADER + 3):
            self._line(sheet, row, line)
        end = _HEADER + 4 + len(block.lines)
        self._across(sheet, end, self._last, " ".join(self._legend), room, font_color=MUTED)
        back = self._style(font_color=ACCENT, underline=1)
        sheet.write_url(end + 1, 0, "internal:'Contents'!A1", back, "Contents")
        sheet.freeze_panes(_HEADER + 3, 1)
        sheet.repeat_rows(_HEADER, _HEADER + 2)

    def _sheet(self, title: str) -> Any:
        sheet = self._book.add_worksheet(title)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _across(
        self, sheet: Any, row: int, last: int, text: str, room: float, **traits: Any
    ) -> None:
        """A merged cell doesn't grow with its text."""
        self._merged(sheet, row, 0, last, text, text_wrap=True, **traits)
        sheet.set_row(
            row, min(400, 1.4 * traits.get("font_size", 11) * math.ceil(len(text) / room))
        )

    def _merged(
        self, sheet: Any, row: int, first: int, last: int, text: str, **traits: Any
    ) -> None:
        # merge_range would take text that starts with = for a formula.
        sheet.merge_range(row, first, row, last, "", self._style(**traits))
        sheet.write_string(row, first, fitting(text), self._style(**traits))

    def _headings(self, sheet: Any) -> None:
        headings = self._table.headings
        traits = {"bg_color": ACCENT, "font_color": "#ffffff", "align": "center", "text_wrap": True}
        for row in range(_HEADER, _HEADER + 3):
            sheet.write_blank(row, 0, None, self._style(**traits))
        for banner, group in groupby(range(len(headings)), lambda index: headings[index].banner):
            indices, edge = list(group), {"left": 1, "left_color": "#ffffff"}
            title = self._table.query.schema.title(banner)
            self._merged(
                sheet,
                _HEADER,
                2 * indices[0] + 1,
                2 * indices[-1] + 2,
                title,
                bold=True,
                **traits | edge,
            )
            for index in indices:
                heading, sides = headings[index], traits | (edge if index == indices[0] else {})
                self._merged(
                    sheet, _HEADER + 1, 2 * index + 1, 2 * index + 2, heading.label, **sides
                )
                self._merged(
                    sheet, _HEADER + 2, 2 * index + 1, 2 * index + 2, heading.letter, **sides
                )
        longest = max(len(heading.label) for heading in headings)
        sheet.set_row(_HEADER + 1, 15 * min(5, math.ceil(longest / 11)))

    def _line(self, sheet: Any, row: int, line: Line) -> None:
        traits = {"bottom": 1, "bottom_color": RULE} | _ROLES.get(line.role, {})
        if line.role == "heading":
            self._merged(sheet, row, 0, self._last, line.label, **traits)
            return
        label = self._style(text_wrap=True, align="left", indent=line.role == "part", **traits)
        sheet.write_string(row, 0, fitting(line.label), label)
        sheet.set_row(
            row, min(400, 15 * math.ceil(max(1, len(line.label)) / (0.9 * _MAX_LABEL_WIDTH)))
        )
        for index, value in enumerate(line.values.tolist()):
            cell_traits = traits | _TINTS[0 if line.tones is None else int(line.tones[index])]
            if math.isfinite(value):
                sheet.write_number(
                    row,
                    2 * index + 1,
                    value,
                    self._style(num_format=_number_format(line), **cell_traits),
                )
            else:
                sheet.write_blank(row, 2 * index + 1, None, self._style(**cell_traits))
            marks = self._style(**cell_traits | {"bold": True, "font_size": 9})
            if text := line.marks(index):
                sheet.write_string(row, 2 * index + 2, text, marks)
            else:
                sheet.write_blank(row, 2 * index + 2, None, marks)
