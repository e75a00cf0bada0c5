"""Finds the tables in a JSON document: lists of records or of rows, and tables by columns."""

import codecs
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import ijson

from dashboard.model.errors import UserError

MAX_DEPTH = 50
TOO_DEEP = f"The JSON is nested over {MAX_DEPTH} levels deep, which is the limit."

KeyPath = tuple[str | int, ...]
"""The keys that lead to a value."""
Shape = Literal["records", "rows", "keyed", "columns"]

_MAX_TABLES = 2000
_DESCRIBING = {"fields", "columns", "schema", "meta", "metadata", "links", "errors", "headers"}


@dataclass(frozen=True)
class JsonTable:
    key_path: KeyPath
    shape: Shape
    size: int

    @property
    def name(self) -> str:
        return ".".join(map(str, self.key_path)) or "the top"

    @property
    def rank(self) -> tuple[bool, bool, int]:
        """A list of the fields can be longer than that of the records."""
        describes = any(str(key).lower() in _DESCRIBING for key in self.key_path)
        return not describes, self.size > 1, self.size


@dataclass
class _Open:
    """A list or an object that is being read."""

    is_list: bool
    key: str = ""
    size: int = 0
    kinds: set[str] = field(default_factory=set)
    """The kinds of its values: "list", "object" or "plain"."""
    lengths: set[int] = field(default_factory=set)
    numbered: bool = True
    """Its keys are numbers."""
    numbering: bool = True
    """Its values' keys are."""
    flat: bool = True
    """Its values hold only plain ones."""
    alike: set[int] = field(default_factory=set)
    keys: int = 0
    """A hash of its keys, to compare them with its neighbours'."""


def events(path: Path) -> Iterator[tuple[str, Any]]:
    depth = 0
    with path.open("rb") as file:
        if file.read(3) != codecs.BOM_UTF8:
            file.seek(0)
        try:
            for event, value in ijson.basic_parse(file):
                if event in ("start_map", "start_array"):
                    depth += 1
                    if depth > MAX_DEPTH:
                        raise UserError(TOO_DEEP)
                elif event in ("end_map", "end_array"):
                    depth -= 1
                yield event, value
        except (ijson.JSONError, ValueError, ArithmeticError, SystemError) as error:
            cause = (str(error.args[0]).splitlines() or [""])[0].rstrip(".")[:100]
            raise UserError(f"The JSON is damaged or incomplete ({cause}).") from error


def tables(path: Path) -> list[JsonTable]:
    """Find each table that isn't inside another, the likeliest first."""
    stack: list[_Open] = []
    candidates: list[JsonTable] = []
    for event, value in events(path):
        if event == "map_key":
            top = stack[-1]
            top.key = value
            top.keys = hash((top.keys, value))
            top.numbered = top.numbered and value.isdecimal()
        elif event in ("start_map", "start_array"):
            stack.append(_Open(event == "start_array"))
        elif event in ("end_map", "end_array"):
            done = stack.pop()
            # Only a list of one wraps a table. Those in a longer one are parts of its records.
            if not any(outer.is_list and outer.size for outer in stack):
                _note(done, tuple(0 if outer.is_list else outer.key for outer in stack), candidates)
            if stack:
                _count(stack[-1], done)
        elif stack:
            stack[-1].size += 1
            stack[-1].kinds.add("plain")
    return sorted(candidates, key=lambda table: table.rank, reverse=True)


def _count(parent: _Open, done: _Open) -> None:
    parent.size += 1
    parent.kinds.add("list" if done.is_list else "object")
    parent.flat = parent.flat and done.kinds <= {"plain"}
    parent.numbering = parent.numbering and (done.is_list or done.numbered)
    if len(parent.lengths) < 3:
        parent.lengths.add(done.size)
    if len(parent.alike) < 3:
        parent.alike.add(done.keys)


def _note(done: _Open, key_path: KeyPath, candidates: list[JsonTable]) -> None:
    shape: Shape | None = None
    even = done.flat and len(done.kinds) == 1 and done.kinds != {"plain"}
    if done.is_list and "object" in done.kinds:
        shape = "records"
    elif done.is_list and done.kinds == {"list"}:
        shape = "rows"
    elif even and done.numbering and not done.numbered and len(done.lengths) == 1:
        shape = "columns"
    elif done.kinds == {"object"} and done.size > 1 and (done.numbered or len(done.alike) == 1):
        shape = "keyed"
    size = max(done.lengths) if shape == "columns" else done.size
    if shape and size and len(candidates) < _MAX_TABLES:
        if size > 1:
            candidates[:] = [
                table for table in candidates if table.key_path[: len(key_path)] != key_path
            ]
        candidates.append(JsonTable(key_path, shape, size))


def entries(path: Path, key_path: KeyPath) -> Iterator[tuple[str, Any]]:
    """The keys and values of the list or object at `key_path`, one at a time."""
    stream = events(path)
    for step in key_path:
        next(stream)
        while isinstance(step, str) and (event := next(stream, None)) != ("map_key", step):
            if event is None or event[0] != "map_key":
                return
            _value(stream, None)
    if next(stream, ("", None))[0] not in ("start_map", "start_array"):
        return
    for kind, value in stream:
        if kind in ("end_map", "end_array"):
            return
        builder = ijson.ObjectBuilder()
        if kind == "map_key":
            _value(stream, builder)
            yield value, builder.value
        else:
            _value(stream, builder, (kind, value))
            yield "", builder.value


def _value(
    stream: Iterator[tuple[str, Any]], builder: Any, first: tuple[str, Any] | None = None
) -> None:
    """Builds the next value, or passes over it."""
    depth = 0
    event, value = first or next(stream)
    while True:
        if builder:
            builder.event(event, value)
        if event.startswith("start_"):
            depth += 1
        elif event.startswith("end_"):
            depth -= 1
        if not depth:
            return
        event, value = next(stream)


def column_names(path: Path, key_path: KeyPath, width: int) -> Sequence[str] | None:
    """Find the names for a list of rows, in the list beside it that names their cells."""
    if not key_path:
        return None
    for key in ("columns", "fields", "headers", "header", "cols"):
        beside = islice(entries(path, (*key_path[:-1], key)), width + 1)
        names = [_column_name(entry) for _, entry in beside]
        if len(names) == width:
            return names
    return None


def _column_name(entry: Any) -> str:
    if isinstance(entry, dict):
        return str(entry.get("name") or entry.get("label") or entry.get("id") or "")
    return str(entry)
