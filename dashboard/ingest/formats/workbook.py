"""Chooses a sheet of a workbook, and stages its table."""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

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
_MAX_COVER_ROWS = 60
_MIN_RIVAL_CELLS = 6
"""An earlier sheet with fewer cells gives way to any table that is no cover."""
_MAX_OFFERED = 3


class _Candidate(NamedTuple):
    cells: int
    spool: Spool
    tables: list[Block]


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
    choice = choose_table(spool.rows, stage.options, "row", tables)
    findings = spool.findings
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
    source = described(
        choice, body, stage, "row", format="workbook", sheets=names, sheet=spool.name
    )
    return headings, source.but(hidden_sheets=[sheet.name for sheet in sheets if sheet.hidden])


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
    fixes = [
        Fix(label=f"Read {quoted(n, 30)}", settings={"sheet": n}) for n in others[:_MAX_OFFERED]
    ]
    if what == "the sheet":
        fixes.append(Fix(label="Stack all sheets", settings={"all_sheets": True}))
    return doubt(text, *fixes) if others and wanted is None else text


def _likeliest(sheets: Sequence[Sheet], stage: Stage) -> tuple[Spool, list[Block]]:
    """Choose the first sheet with a table, unless that is small and introduces a larger one."""
    best: _Candidate | None = None
    for number, sheet in enumerate(sheets):
        if sheet.hidden and best and best.tables:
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
        is_content = is_table and not cover
        if best is None or size > best.cells or (is_content and best.cells < _MIN_RIVAL_CELLS):
            best = _Candidate(size if is_table else min(size, 1), spool, tables)
        if (
            table
            and is_table
            and (table.size > _MAX_COVER_ROWS or not cover)
            and best.spool is spool
        ):
            break
    assert best is not None
    return best.spool, best.tables


def _notes(findings: Findings, body: Body) -> list[Note]:
    notes: list[Note] = []
    first_line = body.head[0].line if body.head else 0
    merged = [span for span in findings.merged if span.top >= first_line]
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
    return hint if findings.unsaved.count else ""


def _is_encrypted(path: Path) -> bool:
    content = path.read_bytes()
    # An xls file has a record for its password right after the one that starts it.
    locked = re.search(rb"\x09\x08\x10\x00.{16}(\x86\0\0\0)?\x2f\x00", content[:100_000], re.DOTALL)
    marks = ("EncryptedPackage".encode("utf-16-le"), b"encrypted-package", b"encryption-data")
    return bool(locked) or any(mark in content for mark in marks)
