"""Picks the rows of a large, even CSV that may be no data, so that only those are scanned."""

import json
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.cells import NULL, clean_sql
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.sheet.body import LABEL_COLUMNS, Body
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.scan import TAIL_ROWS
from dashboard.ingest.sheet.staged_columns import Floats, StagedColumns
from dashboard.ingest.sheet.sums import MAX_AMOUNT, MAX_COLUMNS
from dashboard.ingest.sheet.words import NO_LABEL, TOTAL_SQL, WORDS_SQL
from dashboard.ingest.staging import Stage, literal

Positions = NDArray[np.int64]

MAX_WIDTH = 100
"""Each column adds tests to the query, which beyond this takes longer than it saves."""
JUDGED_SINGLY = 100
"""So many rows that speak of a total are judged one by one, and shown, at each end."""
MIN_ROUTINE = 0.5
"""If a larger share of those rows are sums, they are subtotals."""
MAX_CHANCE_FITS = 0.1
"""If a smaller share of them are sums, the word is a label."""
# How far a sum may be off, as a share of it.
EXACT = 1e-9
ROUNDED = 0.005
_BATCH_ROWS = 20_000


def sifted_rows(rows: int, body: Body, stage: Stage) -> Iterator[tuple[int, Row]] | None:
    """The staged rows that a scan has to see, each with its position.

    None if the file may hold another table or an empty row, which only reading all of it shows.
    """
    if body.width > MAX_WIDTH or len(body.shape.columns) < body.width:
        return None
    cells = [f"r{column}" for column in range(body.width)]
    joined = f"concat_ws(chr(10), {', '.join(cells)})"
    # A header among the rows is one without figures.
    [(numbered, written)] = stage.fetch(
        f"""SELECT count_if(regexp_matches({joined}, '(?m)[0-9]$')),
            count_if(regexp_matches(replace({joined}, '{NULL}', ''), '[\\pL\\pN]')) FROM raw"""
    )
    if numbered not in (0, rows) or written < rows:
        return None
    filled = " + ".join(f"({cell} IS NOT NULL)::INT" for cell in cells)
    leading = f"concat_ws(' ', {', '.join(cells[:LABEL_COLUMNS])})"
    odd = stage.db.execute(
        f"""SELECT row_index, unlike, regexp_matches(leading_text, {literal(TOTAL_SQL)}) AS worded
            FROM (SELECT row_number() OVER () - 1 AS row_index, {leading} AS leading_text,
                coalesce(2 * ({filled}) <= {len(body.usual)} OR {_is_unlike(body)}, false) AS unlike
                FROM raw)
            WHERE unlike OR regexp_matches(leading_text, {literal(WORDS_SQL)}) ORDER BY row_index"""
    ).fetchnumpy()
    positions, unlike, worded = (
        np.asarray(odd[name]) for name in ("row_index", "unlike", "worded")
    )
    singly = ~_settle_in_bulk(positions, unlike, worded, body, StagedColumns(stage))
    # A heading is judged by the row under it.
    wanted = [
        positions[singly],
        positions[singly & unlike] + 1,
        [0, 1],
        range(rows - TAIL_ROWS, rows),
    ]
    return _fetched(np.setdiff1d(np.concatenate(wanted), body.routine_subtotals), cells, stage)


def _is_unlike(body: Body) -> str:
    """SQL for a row that lacks a label, or starts as a ruler or the header does."""
    no_labels = ", ".join(map(literal, sorted(NO_LABEL)))
    labelled = dict.fromkeys([*body.usual[:1], *body.labelling])
    tests = [
        *(f"coalesce({clean_sql(f'r{column}')}, '') IN ({no_labels})" for column in labelled),
        f"lower(trim(r0)) = lower({literal(body.header.rows[0].filled[0])})",
        "regexp_matches(r0, '^[-=_─]{2}')",
    ]
    return " OR ".join(tests)


def _settle_in_bulk(
    positions: Positions,
    unlike: NDArray[np.bool_],
    worded: NDArray[np.bool_],
    body: Body,
    columns: StagedColumns,
) -> NDArray[np.bool_]:
    """Which of the rows need no judging, since hundreds like them are all subtotals or all data."""
    middle = worded.copy()
    middle[np.flatnonzero(worded)[:JUDGED_SINGLY]] = False
    middle[np.flatnonzero(worded)[-JUDGED_SINGLY:]] = False
    if not (middle.any() and body.measures):
        return np.zeros(len(positions), bool)
    exact, near = (np.zeros(middle.sum()) for _ in range(2))
    measures = body.measures[-MAX_COLUMNS:]
    # The blocks reach from one row that speaks of a total to the next.
    totals = positions[worded]
    index = np.searchsorted(totals, positions[middle])
    for column in measures:
        gaps = [_gaps(columns, column, mark, totals, index) for mark in body.decimal_marks(column)]
        above, below = np.fmin.reduce(gaps)
        exact += above <= EXACT
        near += np.fmin(above, below) <= ROUNDED
    # Rates and averages in the same row are no sums.
    is_sum, may_be_sum = (3 * fitting >= len(measures) for fitting in (exact, near))
    settled = np.zeros(len(positions), bool)
    if is_sum.mean() > MIN_ROUTINE:
        settled[middle] = is_sum
        body.routine_subtotals = positions[settled].tolist()
    elif may_be_sum.mean() < MAX_CHANCE_FITS:
        settled = middle & ~unlike
    return settled


def _gaps(
    columns: StagedColumns,
    column: int,
    mark: DecimalMark,
    totals: Positions,
    index: NDArray[np.intp],
) -> Floats:
    """How far each of `totals[index]` is from the sum of the block above it, and of that below."""
    amounts = columns.amounts(column, mark)
    terms = np.where(np.abs(amounts) < MAX_AMOUNT, amounts, 0)
    stated = terms[totals[index]]
    terms[totals] = 0
    blocks = np.add.reduceat(terms, totals)
    gaps: Floats = np.abs([blocks[index - 1] - stated, blocks[index] - stated])
    return gaps / np.where(stated != 0, np.abs(stated), np.nan)


def _fetched(positions: Positions, cells: list[str], stage: Stage) -> Iterator[tuple[int, Row]]:
    result = stage.db.execute(
        f"""SELECT row_index, {", ".join(f"coalesce({cell}, '')" for cell in cells)}
            FROM (SELECT *, row_number() OVER () - 1 AS row_index FROM raw)
            WHERE row_index IN (SELECT unnest(?::JSON::BIGINT[])) ORDER BY row_index""",
        [json.dumps(positions.astype(int).tolist())],
    )
    while batch := result.fetchmany(_BATCH_ROWS):
        for position, *texts in batch:
            # The header is the first line, and the first row.
            yield position, Row(position + 2, texts, index=position + 1)
