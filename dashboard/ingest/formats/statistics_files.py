"""Reads SPSS and Stata files, with their labels, their missing codes and their periods."""

import re
import struct
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal

import numpy as np

from dashboard.ingest.cells import cell_text, quoted
from dashboard.ingest.reading import Source
from dashboard.ingest.staging import Declared, Heading, Stage
from dashboard.model.dimensions.natural_order import MONTHS, WEEKDAYS
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

_BATCH_CELLS = 2_000_000
_STATA = datetime(1960, 1, 1)
_SPSS = datetime(1582, 10, 14)
_DURATION = "[DM]?TIME"
_SAV_HEADER_BYTES = 176
_SAV_LAYOUT_OFFSET = 64
_SAV_WEIGHT_OFFSET = 76
_SAV_VARIABLE_RECORD = 2


def _months(count: float) -> datetime:
    return datetime(1960 + int(count // 12), int(count % 12) + 1, 1)


# By the display format. A period becomes its first day.
_MEANINGS: dict[str, Callable[[float], object]] = {
    "%-?t?d": lambda days: _STATA + timedelta(days),
    "%-?t[cC]": lambda milliseconds: _STATA + timedelta(seconds=round(milliseconds / 1000)),
    "%-?tw": lambda weeks: datetime(1960 + int(weeks // 52), 1, 1) + timedelta(weeks % 52 * 7),
    "%-?tm": _months,
    "%-?tq": lambda quarters: _months(quarters * 3),
    "%-?th": lambda halves: _months(halves * 6),
    "[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR": lambda seconds: _SPSS + timedelta(seconds=round(seconds)),
    _DURATION: lambda seconds: timedelta(seconds=seconds),
    "WKDAY": lambda day: dict(enumerate((WEEKDAYS[-1], *WEEKDAYS[:-1]), 1)).get(int(day), day),
    "MONTH": lambda month: dict(enumerate(MONTHS, 1)).get(int(month), month),
}


def stage_statistics(
    path: Path, program: Literal["spss", "stata"], stage: Stage
) -> tuple[list[Heading], Source]:
    # Loaded on demand: few files need it, and every command would wait for it.
    import pyreadstat

    name = "SPSS" if program == "spss" else "Stata"
    reader: Any = pyreadstat.read_sav if program == "spss" else pyreadstat.read_dta
    plain = {"output_format": "dict", "disable_datetime_conversion": True}

    def read(**options: Any) -> Any:
        try:
            return reader(path, encoding=stage.options.encoding, **plain, **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
            raise UserError(f"The {name} file is damaged or incomplete ({error}).") from error

    _, meta = read(metadataonly=True, user_missing=True)
    if not (variables := meta.column_names):
        raise UserError(f"The {name} file has no variables.")
    writers = {variable: _writer(meta, variable) for variable in variables}
    step = max(1, _BATCH_CELLS // len(variables))

    def rows() -> Iterator[tuple[str, ...]]:
        offset = 0
        while not meta.number_rows or offset < meta.number_rows:
            stage.progress(0.3 * offset / (meta.number_rows or offset + 1), "Reading the file")
            data, _ = read(row_offset=offset, row_limit=step, user_missing=program == "stata")
            columns = [list(map(writers[variable], data[variable])) for variable in variables]
            yield from zip(*columns, strict=True)
            if len(columns[0]) < step:
                break
            offset += step

    stage.load_rows(rows(), len(variables))
    for variable, ranges in meta.missing_ranges.items():
        codes = [" to ".join(dict.fromkeys(cell_text(r[e]) for e in ("lo", "hi"))) for r in ranges]
        stage.notes.append(f"{quoted(variable)}: the file declares {listed(codes)} to be missing.")
    if labelled := len(meta.variable_value_labels):
        stage.notes.append(f"The file has value labels for {counted(labelled, 'column')}.")
    weight = _weight_variable(path, meta) if program == "spss" else None
    headings = [
        Heading(
            variable,
            description=meta.column_names_to_labels.get(variable) or "",
            value_labels={
                writers[variable](code): label
                for code, label in meta.variable_value_labels.get(variable, {}).items()
                if program == "stata" or not _is_declared_missing(meta, variable, code)
            },
            typed=True,
            declared=_declared(meta, variable),
            level=meta.variable_measure.get(variable),
            is_weight=variable == weight,
        )
        for variable in variables
    ]
    return headings, Source(format=name)


def _is_declared_missing(meta: Any, variable: str, code: object) -> bool:
    return any(span["lo"] <= code <= span["hi"] for span in meta.missing_ranges.get(variable, ()))


def _weight_variable(path: Path, meta: Any) -> str | None:
    """Find the variable that an SPSS file is weighted by, which pyreadstat doesn't report.

    The header gives the number of its record. A text takes several records, so only numbers are
    counted on the way there.
    """
    with path.open("rb") as file:
        header = file.read(_SAV_HEADER_BYTES)
        # The layout code is 2 or 3, which shows the order of the bytes.
        order = "<" if header[_SAV_LAYOUT_OFFSET] else ">"
        [weight_record] = struct.unpack_from(f"{order}i", header, _SAV_WEIGHT_OFFSET)
        record = struct.Struct(f"{order}4i16x")
        numbers_seen = 0
        text_width = None
        for _ in range(weight_record):
            fields = file.read(record.size).ljust(record.size, b"\0")
            record_type, text_width, has_label, missing_codes = record.unpack(fields)
            if record_type != _SAV_VARIABLE_RECORD:
                return None
            if has_label:
                [length] = struct.unpack(f"{order}i", file.read(4))
                file.read(length + -length % 4)
            file.read(8 * abs(missing_codes))
            if text_width == 0:
                numbers_seen += 1
    numeric = [name for name in meta.column_names if _declared(meta, name) != "text"]
    return str(numeric[numbers_seen - 1]) if text_width == 0 else None


def _declared(meta: Any, variable: str) -> Declared:
    if meta.readstat_variable_types[variable] == "string":
        return "text"
    lasting = re.match(_DURATION, meta.original_variable_types.get(variable) or "")
    return "duration" if lasting else "number"


def _writer(meta: Any, variable: str) -> Callable[[object], str]:
    """Make the function that turns a value of the variable into its cell."""
    stored = meta.readstat_variable_types[variable]
    shown = meta.original_variable_types[variable]
    labels = meta.variable_value_labels.get(variable, {})
    meaning = next(
        (convert for form, convert in _MEANINGS.items() if re.match(form, shown or "")), None
    )

    def write(value: object) -> str:
        if isinstance(value, str):
            # Stata's missing values .a to .z are answers, such as "Refused", if they have a label.
            if stored == "string":
                return value
            return f".{value}" if value in labels else ""
        if not isinstance(value, int | float) or value != value:
            return ""
        try:
            return cell_text(meaning(value) if meaning else _as_typed(float(value), stored))
        except (OverflowError, ValueError):
            return cell_text(value)

    return write


def _as_typed(value: float, stored: str) -> float:
    """0.7 in four bytes is 0.699999988079071 in eight, also once Stata has widened the variable."""
    if value.is_integer() or abs(value) > 1e38 or (stored != "float" and len(repr(value)) < 16):
        return value
    narrow = np.float32(value)
    return float(str(narrow)) if float(narrow) == value else value
