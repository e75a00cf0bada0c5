"""The reshaping itself: the rows go into files by identifier, and each file is gathered alone."""

import glob
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from dashboard.ingest.cells import quoted
from dashboard.ingest.column_stats import measured
from dashboard.ingest.columns.labels import FEW
from dashboard.ingest.columns.naming import with_distinct_names
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.options import Pivot
from dashboard.ingest.spreading.columns import stem, wide_columns
from dashboard.ingest.spreading.steps import Steps, known, steps_of
from dashboard.ingest.staging import Stage, literal
from dashboard.model.dimensions.bins import plain_number
from dashboard.model.dimensions.dimension import ABSENT, MISSING
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column, Schema

_CELLS_A_MB = 7_000
_MIN_MEMORY_MB = 100
_MAX_EXAMPLES = 3
_STEP_BASE = 1000
"""An identifier's number and a step are packed into one number in this base."""


def spread_table(stage: Stage, long: Schema, spread: Pivot) -> Schema:
    """Write the wide table to `stored.rows`, and add its notes to the stage's."""
    # What DuckDB lets spill is not all that it holds.
    memory_mb = max(_MIN_MEMORY_MB, stage.settings.import_memory_mb // 2)
    stage.db.execute(f"SET memory_limit = '{memory_mb}MB'")
    *keys, across = (_chosen(long, name) for name in (*spread.one_row_per, spread.across))
    if len({c.name for c in (*keys, across)}) <= len(keys):
        raise UserError("The identifier and the periods must be different columns.")
    ids = ", ".join(c.field for c in keys)
    where = " AND ".join(map(known, (*keys, across)))
    [(usable,)] = stage.fetch(f"SELECT count(*) FROM long WHERE {where}")
    either = listed([quoted(c.name) for c in (*keys, across)], "or")
    if not usable:
        raise UserError(f"Every row lacks {either}.")
    if usable < long.rows:
        stage.notes.append(f"Left out {counted(long.rows - usable, 'row')} without {either}.")
    steps = steps_of(stage, spread, across, ids, where)
    columns = [column for column in long.columns if column is not across]
    rows, parts = _partition(stage, columns, ids, across, steps, where)
    repeated, present = _repeats(stage, spread, keys, steps, parts)
    varying = _varying(stage, columns, "who", parts)
    if repeated:
        # A steady number is a fact such as an age, unless there is nothing else to add up.
        numbers = {c.field for c in columns if _is_summed(spread, c) and c not in keys}
        if varying.isdisjoint(numbers):
            varying |= numbers
        if steady := [quoted(c.name) for c in columns if c.field in numbers - varying]:
            repeated += f" Not added up, as it never varies for an identifier: {listed(steady)}."
        _note_repeats(stage, spread, repeated, [c for c in columns if c.field in varying], parts)
    wide = [*wide_columns(columns, varying, steps, min(present.values()) < rows)]
    if (width := sum(not c.column.derived for c in wide)) > stage.settings.max_columns:
        raise UserError(
            f"{len(steps.labels)} periods make {width:,} columns, and the limit is "
            f"{stage.settings.max_columns:,} (PARSETS_MAX_COLUMNS). "
            "Drop some columns, or take longer periods."
        )
    wide = with_distinct_names(wide)
    _write(stage, spread if repeated else None, columns, varying, wide, len(steps.labels), parts)
    # Adding to a file piece by piece would compress its rows again and again.
    stage.attach(rows, len(wide))
    files = literal(f"{glob.escape(str(stage.folder))}/wide-*.parquet")
    store = f"CREATE TABLE stored.rows AS FROM read_parquet({files}, hive_partitioning = false)"
    stage.run(store, [], "Storing", 0.8, 0.95)
    absent = {label: rows - present[step] for step, label in enumerate(steps.labels)}
    facts = [_measured(stage, conversion.column, rows, absent) for conversion in wide]
    lone = keys[0].name if len(keys) == 1 and rows > 1 else None
    note = (
        f"Spread {counted(usable, 'row')} into {rows:,}: one for each "
        f"{listed([quoted(c.name) for c in keys])}, across {len(steps.labels)} of "
        f"{quoted(across.name)}."
    )
    if any(absent.values()):
        note += f" {ABSENT} means that it had no row then."
    stage.notes.append(note)
    weight = long.weight
    if weight and weight.column not in {column.name for column in facts}:
        stage.notes.append(f"{quoted(weight.column)} varies, so it no longer weights the rows.")
        weight = None
    facts = [c.but(identifier=True) if c.name == lone and rows > FEW else c for c in facts]
    return long.but(rows=rows, columns=facts, weight=weight, totalled=False)


def _chosen(long: Schema, name: str) -> Column:
    alike = [known for known in long.by_name if known.casefold() == name.casefold()]
    column = long.column(alike[0] if len(alike) == 1 else name)
    if column.kind == "multi" or column.field != stem(column):
        raise UserError(f"{quoted(name)} is a multi-select, and names no identifier or period.")
    return column


def _partition(
    stage: Stage, columns: Sequence[Column], ids: str, across: Column, steps: Steps, where: str
) -> tuple[int, list[str]]:
    """The number of identifiers, and tables that each hold all the rows of some, in order."""
    room = max(1, int(stage.settings.import_memory_mb * _CELLS_A_MB / len(columns)))
    stage.run(
        f"""CREATE TABLE ids AS SELECT {ids}, (row_number() OVER so_far)::INT AS who,
                ((sum(greatest(n, {len(steps.labels)})) OVER so_far) // {room})::INT AS part
            FROM (SELECT {ids}, min(rowid) AS row_index, count(*) AS n FROM long WHERE {where}
                  GROUP BY ALL) WINDOW so_far AS (ORDER BY row_index ROWS UNBOUNDED PRECEDING)""",
        [], "Spreading", 0.1, 0.2,
    )  # fmt: skip
    fields = ", ".join(column.field for column in columns)
    folder = stage.folder / "parts"
    moment = across.field if across.kind == "date" else "0"
    stage.db.execute(f"SET partitioned_write_flush_threshold = {max(2048, room // 2)}")
    stage.run(
        f"""COPY (SELECT part, who, ({steps.sql})::SMALLINT AS step, {moment} AS moment,
                    source.rowid AS row_index, {fields}
                FROM long source JOIN ids USING ({ids}) WHERE {where})
            TO {literal(str(folder))} (FORMAT parquet, PARTITION_BY part, ROW_GROUP_SIZE 16384)""",
        [], "Spreading", 0.2, 0.5,
    )  # fmt: skip
    parts = stage.fetch("SELECT part, count(*) FROM ids GROUP BY 1 ORDER BY 1")
    files = (literal(f"{glob.escape(str(folder))}/part={part}/*") for part, _ in parts)
    tables = [f"read_parquet({pattern}, hive_partitioning = false)" for pattern in files]
    return sum(count for _, count in parts), tables


def _repeats(
    stage: Stage, spread: Pivot, keys: Sequence[Column], steps: Steps, parts: Sequence[str]
) -> tuple[str, Counter[int]]:
    """A sentence about them, if there are any; and the identifiers in each period."""
    cells = Counter[int]()
    count = 0
    rows = 0
    first: list[int] = []
    for part in parts:
        [(present, cases, repeating, some)] = stage.fetch(
            f"""SELECT histogram(step), count(*) FILTER (n > 1), sum(n) FILTER (n > 1),
                    min(who::BIGINT * {_STEP_BASE} + step, {_MAX_EXAMPLES}) FILTER (n > 1)
                FROM (SELECT who, step, count(*) AS n FROM {part} GROUP BY ALL)"""
        )
        cells.update(present)
        count += cases
        rows += repeating or 0
        first = [*first, *(some or ())][:_MAX_EXAMPLES]
    if not count:
        return "", cells

    def named(who: int, step: int) -> str:
        [row] = stage.fetch(f"SELECT {', '.join(c.field for c in keys)} FROM ids WHERE who = {who}")
        texts = (_value_text(key, value) for key, value in zip(keys, row, strict=True))
        return f"{quoted(', '.join(texts))} in {quoted(steps.labels[step])}"

    examples = listed([named(*divmod(packed, _STEP_BASE)) for packed in first])
    text = (
        f"{rows:,} rows share their identifier and period with another, in "
        f"{counted(count, 'case')}{', such as' if count > len(first) else ':'} {examples}."
    )
    if spread.repeats is None:
        raise UserError(f"{text} Choose the first, the last or their sum (--repeats).")
    return text, cells


def _value_text(column: Column, stored: Any) -> str:
    if column.kind == "category":
        return column.labels[int(stored)]
    return plain_number(stored) if column.kind == "number" else str(stored)


def _varying(
    stage: Stage, columns: Sequence[Column], within: str, parts: Sequence[str]
) -> set[str]:
    """The fields that differ somewhere `within` a group. A question's fields go together."""
    stems = set[str]()
    for part in parts:
        if open_ := [column for column in columns if stem(column) not in stems]:
            tests = (f"min(hash({c.field})) <> max(hash({c.field})) AS {c.field}" for c in open_)
            groups = f"SELECT {', '.join(tests)} FROM {part} GROUP BY {within}"
            [differences] = stage.fetch(f"SELECT bool_or(COLUMNS(*)) FROM ({groups})")
            stems.update(
                stem(column) for column, differs in zip(open_, differences, strict=True) if differs
            )
    return {column.field for column in columns if stem(column) in stems}


def _is_summed(spread: Pivot, column: Column) -> bool:
    return spread.repeats == "sum" and column.kind == "number" and not column.identifier


def _note_repeats(
    stage: Stage, spread: Pivot, text: str, varying: Sequence[Column], parts: Sequence[str]
) -> None:
    if spread.repeats != "sum":
        stage.notes.append(f"{text} The {spread.repeats} of each is kept.")
        return
    others = [column for column in varying if not _is_summed(spread, column)]
    differing = _varying(stage, others, "who, step", parts)
    if summed := [quoted(c.name) for c in varying if _is_summed(spread, c)]:
        text += f" Added up: {listed(summed)}."
    if picked := [quoted(c.name) for c in others if c.field in differing and not c.derived]:
        text += f" They differ in {listed(picked)}, which can't be added, so the last is kept."
    stage.notes.append(text)


def _write(
    stage: Stage,
    repeats: Pivot | None,
    columns: Sequence[Column],
    varying: set[str],
    wide: Sequence[Conversion],
    steps: int,
    parts: Sequence[str],
) -> None:
    def picked(column: Column) -> str:
        if repeats and column.field in varying and _is_summed(repeats, column):
            return f"fsum({column.field}) AS {column.field}"
        end = "min" if repeats and repeats.repeats == "first" else "max"
        return f"arg_{end}_null({column.field}, (moment, row_index)) AS {column.field}"

    packed = ", ".join(["step", *(c.field for c in columns if c.field in varying)])
    single = "".join(f", first({c.field}) AS {c.field}" for c in columns if c.field not in varying)
    step_cells = ", ".join(f"cells[list_position(steps, {i})] AS s{i}" for i in range(steps))
    fields = ", ".join(f"{c.sql} AS {c.column.field}" for c in wide)

    def gather(number: int, rows: str) -> None:
        target = literal(str(stage.folder / f"wide-{number:08}.parquet"))
        if repeats:
            rows = f"(SELECT who, step, {', '.join(map(picked, columns))} FROM {rows} GROUP BY ALL)"
        stage.progress(0.5 + 0.3 * number / len(parts), "Spreading")
        stage.db.cursor().execute(
            f"""COPY (SELECT {fields} FROM (SELECT * EXCLUDE (cells, steps), {step_cells} FROM (
                    SELECT *, list_transform(cells, lambda cell: cell.step) AS steps FROM (
                        SELECT who, list(struct_pack({packed})) AS cells {single}
                        FROM {rows} GROUP BY who)))
                ORDER BY who) TO {target}"""
        )

    # A part is too small for DuckDB to share it out among its threads.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(gather, range(len(parts)), parts))


def _measured(stage: Stage, column: Column, rows: int, absent: dict[str, int]) -> Column:
    if column.kind in ("category", "multi"):
        column = column.but(counts=_counts(stage, column))
    # Each period's number of its own may well be different for everyone.
    [described] = measured([column.but(quantiles=(), values=())], rows, stage)
    described = described.but(identifier=column.identifier)
    if column.kind != "category" and (gone := absent.get(column.step)):
        return described.but(
            absent=ABSENT if gone == described.missing else f"{ABSENT} or {MISSING}"
        )
    return described


def _counts(stage: Stage, column: Column) -> list[int]:
    field = column.field
    codes = range(len(column.labels))
    if column.kind == "multi":
        ticks = ", ".join(f"count(*) FILTER ({field}_{i} = 0)" for i in codes)
        return list(stage.fetch(f"SELECT {ticks} FROM stored.rows")[0])
    rows_of_code = dict(stage.fetch(f"SELECT {field}, count(*) FROM stored.rows GROUP BY 1"))
    return [rows_of_code.get(code, 0) for code in codes]
