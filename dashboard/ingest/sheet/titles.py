"""How many rows stand above a table: its titles, and the settings that a report was run with."""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from dashboard.ingest.sheet.header import of_several_rows
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import Shape, below, is_data, is_header, is_value
from dashboard.ingest.sheet.words import NO_LABEL

_MAX_TITLE_ROWS = 60
_MAX_SETTINGS = 55
_MIN_DISTINCT_SETTINGS = 0.7
_MIN_HEADER_SPAN = 0.8
"""A header of one row fills this share of its table's columns."""
_MAX_WIDE_SETTINGS = 6
"""Lines with several settings each, or with their names above their values."""


def title_count(rows: Sequence[Row]) -> int:
    """Count the cleaned `rows` that stand above the table."""
    span = max(len(row.filled) for row in rows)
    last = min(_MAX_TITLE_ROWS, len(rows) - 1)
    start = next((i for i in range(last) if not _is_caption(rows[i:], span)), last)
    header = of_several_rows(rows[start:])
    later = range(start + (header.depth if header else 1), last)
    return max((i for i in later if _is_preamble(rows[start:i], rows[i:])), default=start)


def usual_length(rows: Sequence[Row]) -> int:
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda length: (counts[length], length))


def are_settings(rows: Sequence[Row]) -> bool:
    """Whether they are lines of a label and its value, each about something else."""
    pairs = [row.filled for row in rows if len(row.filled) > 1]
    labels = [pair[0] for pair in pairs]
    values = [p[1] for p in pairs if p[1] not in NO_LABEL]
    short = all(len(pair) <= 3 or pair[0].endswith(":") for pair in pairs)
    distinct = len(set(labels)) == len(pairs) and len(set(values)) >= _MIN_DISTINCT_SETTINGS * len(
        values
    )
    return len(pairs) <= _MAX_SETTINGS and short and distinct and not any(map(is_value, labels))


def _is_short(row: Row, table: Sequence[Row]) -> bool:
    return not row.marks.trimmed and len(row.cells) < usual_length(table)


def _is_caption(rows: Sequence[Row], span: int) -> bool:
    """Whether the first row is a caption. The table's rows fill up to `span` cells."""
    row, second, *rest = rows
    if row.is_ruler:
        return True
    if len(row.filled) > 1:
        return row.filled[0].startswith("# ") and len(row.cells) != usual_length(rows)
    if span == 1:
        set_off = second.gap and rest and not rest[0].gap and " " in row.text
        return bool(set_off) and not is_data(second, below(second, rest))
    if _is_short(row, rows):
        return True
    if rest and row.marks.across and row.columns[0] > rest[0].columns[0]:
        return of_several_rows(rows) is None
    if span > 3 or second.gap:
        return not is_data(row, below(row, rows[1:]))
    leftmost = row.columns[0] <= min(other.columns[0] for other in rows)
    return leftmost and (len(second.filled) < span or not is_data(second, below(second, rest)))


def _is_preamble(above: Sequence[Row], table: Sequence[Row]) -> bool:
    head = table[0]
    span = max(len(row.filled) for row in table[:6] if not row.is_ruler or row is table[0])
    pairs = [row for row in above if len(row.filled) > 1 and not row.is_ruler]
    narrower = all(len(row.filled) < span for row in pairs)
    labelled = all(row.filled[0].endswith(":") or row.filled[0].startswith("#") for row in pairs)
    if head.is_ruler or len(head.filled) < 2 or not (narrower or labelled or head.gap):
        return False
    if len(head.filled) < _MIN_HEADER_SPAN * span and not of_several_rows(table):
        return False
    if _are_wide_settings(pairs, table):
        return True
    if not are_settings(above):
        return False
    under = below(head, table[1:])
    if is_data(head, under) or any(under.recurring(row) == row.filled for row in pairs):
        return False
    set_off = any(row.gap for row in (*above[1:], head)) or any(row.is_ruler for row in above)
    if set_off and not labelled and len(pairs) > 2 and _has_own_header(pairs):
        return False
    if narrower and (set_off or labelled or all(_is_short(row, table) for row in pairs)):
        return True
    return is_header(head, under) or of_several_rows(table) is not None


def _are_wide_settings(lines: Sequence[Row], table: Sequence[Row]) -> bool:
    """Whether a few lines of any width are set off from a longer table that they are no part of."""
    head, *rest = table
    body = list(takewhile(lambda row: not row.gap, rest))
    if not (head.gap and 0 < len(lines) <= _MAX_WIDE_SETTINGS and len(body) >= len(lines)):
        return False
    # Three lines can be a small table of their own, which is then offered.
    if len(lines) > 2 and (_has_own_header(lines) or _repeat_themselves(lines)):
        return False
    under = below(head, body)
    if any(line.filled == head.filled for line in lines):
        return False
    if under.named_values(head) and is_header(head, under):
        return True
    if any(is_data(line, under) for line in lines):
        return False
    worded = not any(map(is_value, head.filled)) and len(set(head.filled)) == len(head.filled)
    new = worded and any(under[column].repeats for column in head.columns)
    return is_header(head, under) or (new and not under.recurring(head))


def _repeat_themselves(lines: Sequence[Row]) -> bool:
    return len({line.filled[0] for line in lines}) < len(lines)


def _has_own_header(rows: Sequence[Row]) -> bool:
    under = Shape(rows[1:])
    return any(under[column].numbers for column in rows[0].columns) and bool(
        under.named_values(rows[0])
    )
