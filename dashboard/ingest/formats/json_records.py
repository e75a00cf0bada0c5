"""Reads a table from JSON or JSON Lines, in a UTF-8 file."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from dashboard.ingest.cells import quoted
from dashboard.ingest.formats import json_tables
from dashboard.ingest.formats.delimited import lines_of
from dashboard.ingest.formats.json_tables import MAX_DEPTH, TOO_DEEP, JsonTable, entries
from dashboard.ingest.formats.workbook import chosen_note, named, stage_sheets
from dashboard.ingest.reading import Source
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.staging import MAX_LINE_BYTES, Declared, Heading, Stage
from dashboard.ingest.workbooks.sheets import Findings, Sheet
from dashboard.model.errors import UserError

_Records = Callable[[], Iterator[tuple[str, Any]]]
"""Gives each record, after the words that say where it is."""

_WANTED = 'A list of records is needed, as in [{"name": "value"}].'
_MAX_OFFERED = 20


def looks_like_json(head: str) -> bool:
    return bool(re.match(r'\s*(\{\s*("[^\n]*"\s*:|\})|\[\s*([{\[\]]|$))', head))


def stage_json(path: Path, head: str, stage: Stage) -> tuple[list[Heading], Source]:
    stage.progress(0.05, "Reading the file")
    if _is_json_lines(path, head):
        return _stage_records(lambda: _lines(path), stage), Source(format="JSON")
    if head.lstrip().startswith("[") and _starts_with_records(path):
        tables = [JsonTable((), "records", 2)]
    elif not (tables := json_tables.tables(path)[:_MAX_OFFERED]):
        raise UserError(f"The JSON holds no records. {_WANTED}")
    names = [table.name for table in tables]
    wanted = stage.options.sheet
    table = tables[0 if wanted is None else named(wanted, names)]
    if table.key_path:
        stage.notes.append(chosen_note("the records under", table.name, names, wanted))
    source_facts = {"format": "JSON", "sheets": names, "sheet": table.name}
    if (records := _records(path, table)) is None:
        stage.options = stage.options.but(sheet=None)
        sheet = Sheet(table.name, lambda findings: _rows(path, table, findings))
        headings, source = stage_sheets([sheet], stage)
        return headings, source.but(**source_facts)
    stage.facts["the list"] = quoted(table.name)
    return _stage_records(records, stage), Source.model_validate(source_facts)


def _starts_with_records(path: Path) -> bool:
    """Whether the top list starts with records, which saves looking through the whole file."""
    return [type(value) for _, value in islice(entries(path, ()), 2)] == [dict, dict]


def _stage_records(records: _Records, stage: Stage) -> list[Heading]:
    def flat() -> Iterator[dict[str, Any]]:
        for where, record in records():
            if not isinstance(record, dict):
                raise UserError(f"{where} of the JSON is no record. {_WANTED}")
            yield _flattened(record)

    kinds: dict[str, set[type]] = defaultdict(set)
    for record in flat():
        for name, value in record.items():
            kinds[name].add(type(value))
        stage.check_width(len(kinds))
    if not kinds:
        raise UserError(f"The JSON holds no records. {_WANTED}")
    stage.load_rows(([_text(record.get(name)) for name in kinds] for record in flat()), len(kinds))
    return [
        Heading(name, typed=True, declared=_declared(value_types))
        for name, value_types in kinds.items()
    ]


def _declared(kinds: set[type]) -> Declared | None:
    """Many programs write every value as a string, so a string says nothing."""
    value_types = kinds - {type(None)}
    if value_types == {list}:
        return "list"
    if Decimal in value_types and value_types <= {int, Decimal}:
        return "number"
    return None


def _records(path: Path, table: JsonTable) -> _Records | None:
    """Give the table's records, or None for a list of rows whose first may be the header."""

    def listing() -> Iterator[tuple[str, Any]]:
        return (
            (f"Item {n:,}", value) for n, (_, value) in enumerate(entries(path, table.key_path), 1)
        )

    def keyed() -> Iterator[tuple[str, Any]]:
        for key, record in entries(path, table.key_path):
            yield quoted(key), record if key.isdecimal() else {"Key": key} | record

    def by_columns() -> Iterator[tuple[str, Any]]:
        rows: dict[object, dict[str, Any]] = defaultdict(dict)
        for name, cells in entries(path, table.key_path):
            for key, cell in cells.items() if isinstance(cells, dict) else enumerate(cells):
                rows[key][name] = cell
        return (("", row) for row in rows.values())

    if table.shape != "rows":
        return {"records": listing, "keyed": keyed, "columns": by_columns}[table.shape]
    first = next(listing())[1]
    names = json_tables.column_names(path, table.key_path, len(first))
    if names and len(set(names)) == len(names):
        return lambda: ((where, dict(zip(names, row, strict=False))) for where, row in listing())
    return None


def _rows(path: Path, table: JsonTable, findings: Findings) -> Iterator[Row]:
    for line, (_, values) in enumerate(entries(path, table.key_path), 1):
        findings.fractions.update(i for i, value in enumerate(values) if isinstance(value, Decimal))
        yield findings.row(
            line, {i: text for i, value in enumerate(values) if (text := _text(value))}
        )


def _is_json_lines(path: Path, head: str) -> bool:
    if not head.lstrip().startswith("{"):
        return False
    with path.open(encoding="utf-8-sig") as file:
        lines = (line for line in iter(lambda: file.readline(MAX_LINE_BYTES), "") if line.strip())
        try:
            first = json.loads(next(lines))
        except (ValueError, RecursionError):
            return False
        if next(lines, None) is not None:
            return True
    return not (
        any(isinstance(v, list | dict) for v in first.values()) and json_tables.tables(path)
    )


def _lines(path: Path) -> Iterator[tuple[str, Any]]:
    for number, line in enumerate(lines_of(path), 1):
        try:
            if line.strip():
                yield f"Line {number:,}", json.loads(line, parse_float=Decimal)
        except RecursionError as error:
            raise UserError(TOO_DEEP) from error
        except (ValueError, ArithmeticError) as error:
            raise UserError(f"Line {number:,} is not valid JSON.") from error


def _flattened(record: dict[str, Any], prefix: str = "", depth: int = 1) -> dict[str, Any]:
    """Nested objects become columns named `outer.inner`."""
    if depth > MAX_DEPTH:
        raise UserError(TOO_DEEP)
    cells: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flattened(value, f"{prefix}{name}.", depth + 1)
        elif isinstance(value, list) and any(isinstance(part, dict | list) for part in value):
            cells[prefix + name] = "; ".join(map(_text, value))
        else:
            cells[prefix + name] = value
    return cells


def _text(value: Any) -> str:
    if isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "" if value is None else str(value)
