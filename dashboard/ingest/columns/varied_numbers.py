"""Picks, in SQL, the few cells that decide how a column of ever different numbers is read.

Judging each of its values in Python would take many times as long as the rest of the import.
"""

import re
from collections.abc import Mapping

from dashboard.ingest.columns import codes, no_answers, numbers
from dashboard.ingest.columns.tally import MAX_DISTINCT, SAMPLED_ROWS
from dashboard.ingest.options import ColumnEdit
from dashboard.ingest.staging import Heading, Stage, literal

MIN_ROWS = 5000
"""A shorter column is judged whole as quickly."""
_PLAIN = f"{numbers.PLAIN}|{numbers.PLAIN_WITH_COMMA}"
_PROBED_ROWS = 200
_MIN_PROBED_NUMBERS = 0.7 * _PROBED_ROWS
_COMMONEST = 1000
"""More than any judgement takes from the top of a tally."""


def likely_columns(named: Mapping[int, Heading], stage: Stage) -> set[int]:
    """Find the columns whose first cells are nearly all plain numbers, and different ones."""
    edits = {index: stage.options.edit(heading.name) for index, heading in named.items()}
    indexes = [i for i in named if not named[i].value_labels and _is_guessed(edits[i])]
    if stage.rows < MIN_ROWS or not indexes:
        return set()
    cells = ", ".join(f"r{index}" for index in indexes)
    columns = zip(*stage.fetch(f"SELECT {cells} FROM raw LIMIT {_PROBED_ROWS}"), strict=True)
    plain = re.compile(_PLAIN)
    return {
        index
        for index, column in zip(indexes, columns, strict=True)
        if sum(bool(plain.fullmatch(cell or "")) for cell in set(column)) > _MIN_PROBED_NUMBERS
    }


def _is_guessed(edit: ColumnEdit) -> bool:
    return edit.kind in (None, "number") and not edit.labels and not edit.drop


def telling_cells(stage: Stage, index: int) -> dict[str, int] | None:
    """Count the rows of the cells that stand for the column, or give None if it must be seen whole.

    They are the commonest, the least and greatest of each way to write decimals, the codes for
    no answer, and all that are no plain numbers.
    """
    stage.db.execute(
        f"""CREATE OR REPLACE TEMP TABLE tallied AS
            SELECT value, count(*) AS n,
                CASE WHEN regexp_full_match(value, {literal(_PLAIN)})
                THEN replace(value, ',', '.')::DOUBLE END AS number
            FROM (SELECT r{index} AS value FROM raw LIMIT {SAMPLED_ROWS})
            WHERE value IS NOT NULL GROUP BY value"""
    )
    [(distinct, filled, unplain, dressed)] = stage.fetch(
        """SELECT count(*), sum(n), count(*) - count(number),
            bool_or(number IS NULL AND regexp_matches(value, '[0-9]')) FROM tallied"""
    )
    # Whole numbers that recur may be codes, which only a full tally shows.
    all_counted = stage.rows <= SAMPLED_ROWS
    hardly_repeat = distinct > MAX_DISTINCT or (
        all_counted and distinct > codes.MAX_DISTINCT_SHARE * filled
    )
    if dressed or unplain > _COMMONEST or not hardly_repeat or not _has_one_mark(stage):
        return None
    is_code = f"list_contains({sorted(no_answers.NINES)}::DOUBLE[], number)"
    cells = dict(
        stage.fetch(
            f"""WITH commonest AS (FROM tallied ORDER BY n DESC, hash(value) LIMIT {_COMMONEST}),
                ends AS (
                    SELECT unnest([arg_min(value, number), arg_max(value, number)]) AS value
                    FROM (SELECT *, split_part(replace(value, ',', '.'), '.', 2) AS decimals
                        FROM tallied)
                    WHERE NOT {is_code}
                    GROUP BY sign(number), length(decimals), decimals LIKE '0%', decimals LIKE '%0')
                SELECT value, n FROM tallied
                WHERE number IS NULL OR {is_code}
                    OR value IN (SELECT value FROM commonest UNION ALL FROM ends)
                ORDER BY n DESC, hash(value)"""
        )
    )
    return None if codes.may_differ_by_zeros(cells) else cells


def _has_one_mark(stage: Stage) -> bool:
    """Whether the tallied numbers have no comma, or mostly a comma that is surely a decimal one."""
    [(cells, commas, points, surely_decimal)] = stage.fetch(
        """SELECT sum(n), sum(n) FILTER (contains(value, ',')), bool_or(contains(value, '.')),
            bool_or(length(split_part(value, ',', 2)) NOT IN (0, 3))
            FROM tallied WHERE number IS NOT NULL"""
    )
    return not commas or (surely_decimal and not points and commas > cells / 2)
