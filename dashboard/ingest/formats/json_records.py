"""Reads a JSON list of records, or JSON Lines, from a UTF-8 file."""

import codecs
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ijson

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Source
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import UserError

_WANTED = 'A list of records is needed, as in [{"name": "value"}].'


def looks_like_json(head: str) -> bool:
    return bool(re.match(r'\s*(\{\s*("[^\n]*"\s*:|\})|\[\s*([{\[\]]|$))', head))


def stage_json(path: Path, head: str, stage: Stage) -> tuple[list[Heading], Source]:
    stage.progress(0.05, "Reading the file")
    by_line = _is_json_lines(path, head)
    prefix = "" if by_line else _list_of_records(path, head, stage.notes)

    def records() -> Iterator[dict[str, str]]:
        for number, record in _lines(path) if by_line else _items(path, prefix):
            if not isinstance(record, dict):
                place = "Line" if by_line else "Item"
                raise UserError(f"{place} {number:,} of the JSON is no record. {_WANTED}")
            yield _flattened(record)

    names: dict[str, None] = {}
    try:
        for record in records():
            names.update(dict.fromkeys(record))
            stage.check_width(len(names))
    except RecursionError as error:
        raise UserError("The JSON is nested too deeply to be a table.") from error
    if not names:
        raise UserError(f"The JSON holds no records. {_WANTED}")
    stage.load_rows(([record.get(name, "") for name in names] for record in records()), len(names))
    return [Heading(name, typed=True) for name in names], Source(format="JSON")


def _is_json_lines(path: Path, head: str) -> bool:
    if not head.lstrip().startswith("{"):
        return False
    with path.open(encoding="utf-8-sig") as file:
        lines = (line for line in iter(lambda: file.readline(10_000_000), "") if line.strip())
        try:
            first = json.loads(next(lines))
        except (ValueError, RecursionError):
            return False
        wraps = any(isinstance(v, list) and v and isinstance(v[0], dict) for v in first.values())
        return next(lines, None) is not None or not wraps


def _lines(path: Path) -> Iterator[tuple[int, Any]]:
    with path.open(encoding="utf-8-sig") as file:
        for number, line in enumerate(file, 1):
            try:
                if line.strip():
                    yield number, json.loads(line, parse_float=str, parse_int=str)
            except ValueError as error:
                raise UserError(f"Line {number:,} is not valid JSON.") from error


def _events(path: Path) -> Iterator[tuple[str, str, Any]]:
    with path.open("rb") as file:
        if file.read(3) != codecs.BOM_UTF8:
            file.seek(0)
        try:
            yield from ijson.parse(file)
        except ijson.JSONError as error:
            cause = str(error.args[0]).splitlines()[0].rstrip(".")
            raise UserError(f"The JSON is damaged or incomplete ({cause}).") from error


def _list_of_records(path: Path, head: str, notes: list[str]) -> str:
    """Where the records are: at the top, or in the first list of them inside an object."""
    if head.lstrip().startswith("["):
        return "item"
    for prefix, event, _ in _events(path):
        if event == "start_map" and prefix.endswith(".item"):
            notes.append(f"Read the records under {quoted(prefix.removesuffix('.item'))}.")
            return prefix
    raise UserError(f"The JSON holds no records. {_WANTED}")


def _items(path: Path, prefix: str) -> Iterator[tuple[int, Any]]:
    return enumerate(ijson.items(_events(path), prefix), 1)


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Nested objects become columns named `outer.inner`, and lists become multi-select cells."""
    cells: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flattened(value, f"{prefix}{name}.")
        else:
            parts = value if isinstance(value, list) else [value]
            cells[prefix + name] = "; ".join(_text(part) for part in parts if part is not None)
    return cells


def _text(value: Any) -> str:
    if isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
