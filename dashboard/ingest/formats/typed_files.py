"""Reads Parquet files and DataFrames, which declare their columns' types."""

import base64
import json
import re
import zoneinfo
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from dashboard.ingest.cells import quoted
from dashboard.ingest.reading import Source, doubt
from dashboard.ingest.staging import Declared, Heading, Stage, literal, parquet
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

if TYPE_CHECKING:
    import pandas as pd

_PROBED_VALUES = 1000
_ZONED = "TIMESTAMP WITH TIME ZONE"
_OFFSET = re.compile(r"(?:UTC)?([-+])([0-9]{2}):([0-9]{2})")
_DECLARED: dict[str, Declared] = {
    r".*\[[0-9]*\]$": "list",
    "VARCHAR|ENUM|UUID|BLOB": "text",
    "INTERVAL": "duration",
    "TIME($| )": "time",
    "U?(TINY|SMALL|BIG|HUGE)?INT|FLOAT|DOUBLE|DECIMAL": "number",
}


def stage_parquet(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    try:
        columns = stage.fetch(
            f"SELECT column_name, column_type FROM (DESCRIBE FROM {parquet(path)})"
        )
        zoned = [name for name, kind in columns if kind == _ZONED]
        zones = _zones(path, zoned, stage) if zoned else {}
    except duckdb.Error as error:
        raise UserError("The Parquet file is damaged or incomplete.") from error
    if unknown := [quoted(name) for name in zoned if name not in zones]:
        text = f"The file names no time zone for {listed(unknown)}, so the days are those of UTC."
        stage.notes.append(doubt(text))
    return _stage_typed(parquet(path), columns, zones, stage), Source(format="Parquet")


def stage_frame(frame: "pd.DataFrame", stage: Stage) -> tuple[list[Heading], Source]:
    """A named index becomes columns too."""
    frame = frame.reset_index(drop=not all(frame.index.names))
    names = [" - ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    if not names:
        raise UserError("The DataFrame has no columns.")
    frame = frame.set_axis([f"f{i}" for i in range(len(names))], axis=1)
    stage.db.register(
        "frame", frame.assign(**{str(name): _local(column) for name, column in frame.items()})
    )
    kinds = [kind for (kind,) in stage.fetch("SELECT column_type FROM (DESCRIBE frame)")]
    headings = _stage_typed("frame", list(zip(names, kinds, strict=True)), {}, stage)
    # A column of Python's objects, such as numbers with a word among them, declares nothing.
    mixed = [
        c.dtype == object and not all(isinstance(v, str) for v in c.dropna()[:_PROBED_VALUES])
        for _, c in frame.items()
    ]
    return [
        Heading(heading.name, typed=True) if heading.declared == "text" and odd else heading
        for heading, odd in zip(headings, mixed, strict=True)
    ], Source(format="DataFrame")


def _local(column: Any) -> Any:
    """Times as the clock showed them, where DuckDB would move them to UTC."""
    if getattr(column.dtype, "tz", None):
        return column.dt.tz_localize(None)
    if column.dtype == object and any(
        getattr(value, "tzinfo", None) for value in column[:_PROBED_VALUES]
    ):
        return column.map(lambda v: v.replace(tzinfo=None) if isinstance(v, datetime) else v)
    return column


def _zones(path: Path, names: Sequence[str], stage: Stage) -> dict[str, str]:
    """Parquet holds instants. pandas and Arrow note beside them in which zone they were."""
    pairs = stage.fetch(f"SELECT key, value FROM parquet_kv_metadata({literal(str(path))})")
    noted = dict(pairs)
    known = zoneinfo.available_timezones()
    try:
        columns = json.loads(noted.get(b"pandas", "{}")).get("columns", ())
        zones = {c["field_name"]: (c.get("metadata") or {}).get("timezone") for c in columns}
        # Arrow's schema is a flat buffer, in which a zone stands as a string that ends in a zero.
        schema = base64.b64decode(noted.get(b"ARROW:schema", b"")).decode("latin-1")
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}
    arrow_zones = set(re.findall(r"\0([A-Z]\w+/[\w/+-]+|UTC|[-+][0-9]{2}:[0-9]{2})(?=\0)", schema))
    arrow_zones = {zone for zone in arrow_zones if zone in known or _OFFSET.fullmatch(zone)}
    chosen = {
        n: str(zones.get(n) or (next(iter(arrow_zones)) if len(arrow_zones) == 1 else ""))
        for n in names
    }
    return {name: zone for name, zone in chosen.items() if zone in known or _OFFSET.fullmatch(zone)}


def _stage_typed(
    source: str, columns: list[tuple[Any, ...]], zones: Mapping[str, str], stage: Stage
) -> list[Heading]:
    stage.check_width(len(columns))
    cells = (_cell(f"#{i}", kind, zones.get(name)) for i, (name, kind) in enumerate(columns, 1))
    listing = ", ".join(f"{cell} AS r{i}" for i, cell in enumerate(cells))
    stage.db.execute(f"CREATE OR REPLACE VIEW raw AS SELECT {listing} FROM {source}")
    declared = (
        (
            name,
            next(
                (
                    declared_type
                    for form, declared_type in _DECLARED.items()
                    if re.match(form, kind)
                ),
                None,
            ),
        )
        for name, kind in columns
    )
    return [Heading(name, typed=kind != "text", declared=kind) for name, kind in declared]


def _cell(column: str, kind: str, zone: str | None) -> str:
    if kind.endswith("]"):
        return f"to_json({column}::VARCHAR[])::VARCHAR"
    if kind in ("DOUBLE", "FLOAT"):
        return f"regexp_replace({column}::VARCHAR, '\\.0$', '')"
    if kind == "INTERVAL":
        return f"to_seconds(epoch({column}))::VARCHAR"
    if zone and (offset := _OFFSET.fullmatch(zone)):
        minutes = int(offset[2]) * 60 + int(offset[3])
        return f"({column}::TIMESTAMP {offset[1]} INTERVAL {minutes} MINUTE)::VARCHAR"
    return f"timezone({literal(zone)}, {column})::VARCHAR" if zone else f"{column}::VARCHAR"
