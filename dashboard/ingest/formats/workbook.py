"""Chooses a sheet of a workbook, and stages its table."""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dashboard.ingest.cells import quoted
from dashboard.ingest.reading import Fix, Note, Source, doubt
from dashboard.ingest.sheet import account
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.grid import choose_table, described, read_header, stage_grid
from dashboard.ingest.sheet.tables import Block, find_tables, likeliest
from dashboard.ingest.staging import Heading, Stage
from dashboard.ingest.workbooks import binary, ods, xlsx
from dashboard.ingest.workbooks.sheets import Damaged, Findings, Sheet, Spool
from dashboard.model.errors import UserError, suggestion
from dashboard.model.phrases import counted, listed

_COVER = re.compile(
    r"about|cover|read ?me|contents|index|notes?|info|intro|meta|legend|summary|overview|parameters"
    r"|instructions|settings|inhalt|hinweis|deckblatt|übersicht|sommaire|índice|portada|目次|表紙",
    re.IGNORECASE,
)
_SMALL = 60


def stage_workbook(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    stage.progress(0.05, "Opening the workbook")
    try:
        try:
            if not zipfile.is_zipfile(path):
                return stage_sheets(binary.xls_sheets(path), stage)
            with zipfile.ZipFile(path) as archive:
                is_ods = "content.xml" in archive.namelist()
                return stage_sheets(
                    ods.sheets(archive) if is_ods else xlsx.Book(archive).sheets(), stage
                )
        except Damaged:
            return stage_sheets(binary.value_sheets(path), stage)
    except Damaged as error:
        if _is_encrypted(path):
            raise UserError(
                "The workbook is protected by a password. Save a copy without one, and add that."
            ) from error
        raise UserError("The file is damaged, or is a document but no workbook.") from error


def stage_sheets(sheets: Sequence[Sheet], stage: Stage) -> tuple[list[Heading], Source]:
    sheets = sorted(sheets, key=lambda sheet: sheet.hidden)
    names = [sheet.name for sheet in sheets]
    if not names:
        raise UserError("The workbook has no sheet with cells.")
    wanted = stage.options.sheet
    spool, tables = _likeliest(sheets if wanted is None else [sheets[named(wanted, names)]], stage)
    if len(names) > 1:
        stage.notes.append(chosen_note("the sheet", spool.name, names, wanted))
    stage.facts["the sheet"] = quoted(spool.name)
    if not tables:
        raise UserError(f"The sheet {quoted(spool.name)} is empty.{_unsaved_hint(spool.findings)}")
    choice, findings = choose_table(spool.rows, stage.options, "row", tables), spool.findings
    body = read_header(choice, stage)
    headings = [
        replace(
            heading,
            typed=column in findings.fractions,
            declared="duration" if column in findings.durations else None,
        )
        for column, heading in enumerate(stage_grid(choice, body, stage, "row"), choice.block.left)
    ]
    stage.notes += _notes(findings, body)
    return headings, described(
        choice, body, stage, "row", format="workbook", sheets=names, sheet=spool.name
    )


def named(chosen: str, names: Sequence[str]) -> int:
    if chosen in names:
        return names.index(chosen)
    if re.fullmatch("[0-9]{1,6}", chosen) and 1 <= int(chosen) <= len(names):
        return int(chosen) - 1
    raise UserError(f"The file has no sheet {quoted(chosen)}.{suggestion(chosen, names)}")


def chosen_note(what: str, chosen: str, names: Sequence[str], wanted: str | None) -> Note:
    """Says which part of a file was read. It is in doubt if there are others and nobody chose."""
    others = [name for name in names if name != chosen]
    unread = f", and not {listed([quoted(name) for name in others], 'or')}" if others else ""
    text = f"Read {what} {quoted(chosen)}{unread}."
    fixes = [Fix(label=f"Read {quoted(n, 30)}", settings={"sheet": n}) for n in others[:3]]
    return doubt(text, *fixes) if others and wanted is None else text


def _likeliest(sheets: Sequence[Sheet], stage: Stage) -> tuple[Spool, list[Block]]:
    """The first with a table, unless that is small and only introduces a larger one."""
    best: tuple[int, Spool, list[Block]] | None = None
    for number, sheet in enumerate(sheets):
        if sheet.hidden and best and best[2]:
            break
        findings = Findings(stage.settings.max_columns, stage.check_width)
        spool = Spool(sheet, findings, stage.folder / f"sheet{number}")
        tables = find_tables(spool.rows)
        table = tables[likeliest(tables)] if tables else None
        size = table.size * table.width if table else 0
        is_table = bool(table and table.size > 1 and table.width > 1)
        cover = table and (
            table.lists_facts or _COVER.search(sheet.name) or len(table.titles) > table.size
        )
        if best is None or size > best[0] or (is_table and not cover and best[0] < _SMALL // 10):
            best = size * is_table or min(size, 1), spool, tables
        if table and is_table and (table.size > _SMALL or not cover) and best[1] is spool:
            break
    assert best is not None
    return best[1:]


def _notes(findings: Findings, body: Body) -> list[Note]:
    notes: list[Note] = []
    first_line = body.head[0].line if body.head else 0
    merged = [cells_range for cells_range in findings.merged if cells_range[0] >= first_line]
    if body.merged_numbers.count:
        notes.append("Any other merged cell gives its value to each cell that it covers.")
    else:
        if down := sum(top < bottom for top, bottom, _, _ in merged):
            cells = counted(down, "cell")
            notes.append(f"Gave the value of {cells} merged downward to each row covered.")
        if any(left < right for _, _, left, right in merged):
            notes.append(
                "In the rows of data, a cell merged across gives its value to each column."
            )
    if errors := findings.errors.count:
        where = account.where(findings.errors, "row")
        cells = counted(errors, "cell holds", "cells hold")
        notes.append(f"{cells} an error such as #N/A, which counts as missing ({where}).")
    if findings.unsaved.count:
        where = account.where(findings.unsaved, "row")
        notes.append(
            doubt(f"Formulas without a value count as missing ({where}).{_unsaved_hint(findings)}")
        )
    if findings.far.count:
        notes.append(
            f"Left out the cells far beside the table in {account.where(findings.far, 'row')}."
        )
    return notes


def _unsaved_hint(findings: Findings) -> str:
    hint = " To have the formulas worked out, open the file in Excel and save it."
    return hint * bool(findings.unsaved.count)


def _is_encrypted(path: Path) -> bool:
    content = path.read_bytes()
    # An xls file has a record for its password right after the one that starts it.
    locked = re.search(rb"\x09\x08\x10\x00.{16}(\x86\0\0\0)?\x2f\x00", content[:100_000], re.DOTALL)
    marks = ("EncryptedPackage".encode("utf-16-le"), b"encrypted-package", b"encryption-data")
    return bool(locked) or any(mark in content for mark in marks)
