"""Splits a column that packs several, and joins those that repeat one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from dashboard.ingest.cells import clean, clean_sql, quoted
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.phrases import listed

_Cells = list[tuple[Heading, str]]
"""Columns, each with its SQL."""

_PACKED = re.compile(r"(\w+(?:,\w+)+)(\\\w+)?")
_SAMPLE_ROWS = 2000


def regrouped(headings: Sequence[Heading], stage: Stage) -> list[Heading]:
    """The headings of `raw`, which this may change."""
    before = [(heading, f"r{index}") for index, heading in enumerate(headings)]
    after: _Cells = []
    for name, run in groupby(before, key=lambda column: clean(column[0].name)):
        namesakes = list(run)
        if name and len(namesakes) > 1:
            after += _joined(namesakes, stage)
        else:
            after += _unpacked(namesakes, stage)
    if after != before:
        stage.check_width(len(after))
        stage.select([sql for _, sql in after])
    return [heading for heading, _ in after]


def _unpacked(columns: _Cells, stage: Stage) -> _Cells:
    """Eurostat writes its dimensions into one column, named like `freq,unit,geo\\TIME_PERIOD`."""
    heading, cell = columns[0]
    match = _PACKED.fullmatch(clean(heading.name))
    if not match or stage.options.edit(match[0]).kind:
        return columns
    names = match[1].split(",")
    odd = f"SELECT 1 FROM raw WHERE len(string_split({cell}, ',')) != {len(names)} LIMIT 1"
    if not (match[2] or len(names) > 2) or stage.fetch(odd):
        return columns
    stage.notes.append(f"Split {quoted(match[0])} into {listed([quoted(n) for n in names])}.")
    return [(Heading(n), f"split_part({cell}, ',', {i})") for i, n in enumerate(names, 1)]


def _joined(columns: _Cells, stage: Stage) -> _Cells:
    """Jira gives each of an issue's labels a column of the same name, and fills them in turn."""
    heading = columns[0][0]
    cells = [clean_sql(cell) for _, cell in columns]
    rows = stage.fetch(f"SELECT {', '.join(cells)} FROM raw LIMIT {_SAMPLE_ROWS}")
    lists = [[value for value in row if value] for row in rows]
    in_turn = all(
        list(row[: len(values)]) == values for row, values in zip(rows, lists, strict=True)
    )
    distinct = all(len(set(values)) == len(values) for values in lists)
    shared = {values[0] for values in lists if values} & {
        value for values in lists for value in values[1:]
    }
    uneven = len({len(values) for values in lists if values}) > 1
    worded = any(value[0].isalpha() for values in lists for value in values)
    edited = stage.options.edit(clean(heading.name)).kind not in (None, "multi")
    if not (in_turn and distinct and worded and (shared or uneven)) or edited:
        return columns
    stage.notes.append(f"Joined the {len(columns)} columns named {quoted(heading.name)}.")
    filled = f"list_filter([{', '.join(cells)}], lambda cell: cell IS NOT NULL)"
    return [(replace(heading, declared="list"), f"nullif(to_json({filled})::VARCHAR, '[]')")]
