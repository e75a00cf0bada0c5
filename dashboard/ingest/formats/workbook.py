"""Reads one sheet of an Excel or OpenDocument workbook."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from dashboard.ingest.cells import cell_text, quoted
from dashboard.ingest.options import Source
from dashboard.ingest.sheet.grid import read_header, stage_grid
from dashboard.ingest.sheet.header import Row
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import UserError, suggestion
from dashboard.model.phrases import counted, listed


def stage_workbook(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    stage.progress(0.05, "Opening the workbook")
    names, sheet = _open(path, stage.options.sheet)
    if others := [quoted(name) for name in names if name != sheet.name]:
        stage.notes.append(f"Read the sheet {quoted(sheet.name)}, and not {listed(others, 'or')}.")
    if sheet.start is None:
        raise UserError(f"The sheet {quoted(sheet.name)} is empty.")
    stage.check_width(sheet.width)
    top, left = sheet.start
    rows = sheet.to_python()
    merged = [r for r in sheet.merged_cell_ranges or () if r[0][0] < r[1][0]]
    for (first, column), (last, _) in merged:
        if top <= first < top + len(rows) and 0 <= column - left < sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]

    def grid() -> Iterator[Row]:
        for number, row in enumerate(rows, top + 1):
            yield number, [cell_text(cell) for cell in row]

    header = read_header(grid, stage)
    if merged:
        cells = counted(len(merged), "cell")
        stage.notes.append(f"Gave the value of {cells} merged downward to each row covered.")
    stage_grid(grid, header, stage, "row")
    headings = [
        replace(heading, typed=any(_is_fraction(row[i]) for row in rows))
        for i, heading in enumerate(header.headings)
    ]
    line = header.rows[0][0] if header.rows else 0
    return headings, Source(format="workbook", sheets=names, sheet=sheet.name, header_row=line)


def _is_fraction(cell: object) -> bool:
    return isinstance(cell, float) and not cell.is_integer()


def _open(path: Path, chosen: str | None) -> tuple[tuple[str, ...], CalamineSheet]:
    try:
        # Given a file and not its name, calamine goes by the content.
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        names = tuple(sheet.name for sheet in sheets)
        if not names:
            raise UserError("The workbook has no sheet with cells.")
        if chosen is not None:
            return names, book.get_sheet_by_name(_named(chosen, names))
        filled = None
        for sheet in map(book.get_sheet_by_name, names):
            if sheet.height > 1 and sheet.width > 1:
                return names, sheet
            filled = filled or (sheet if sheet.height else None)
        return names, filled or book.get_sheet_by_name(names[0])
    except CalamineError as error:
        if isinstance(error, PasswordError) or _is_encrypted(path):
            raise UserError(
                "The workbook is protected by a password. Save a copy without one, and add that."
            ) from error
        raise UserError("The file is damaged, or is a document but no workbook.") from error


def _named(chosen: str, names: tuple[str, ...]) -> str:
    if chosen in names:
        return chosen
    if chosen.isdecimal() and 1 <= int(chosen) <= len(names):
        return names[int(chosen) - 1]
    raise UserError(f"The workbook has no sheet {quoted(chosen)}.{suggestion(chosen, names)}")


def _is_encrypted(path: Path) -> bool:
    content = path.read_bytes()
    return "EncryptedPackage".encode("utf-16-le") in content or b"encrypted-package" in content
