"""Makes the columns' names out of a header of several rows."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import Shape, Strip, is_word
from dashboard.ingest.staging import Heading

PLACEHOLDERS = ("Response", "Open-Ended Response")
"""What SurveyMonkey writes under a question that has no parts."""
_WRITE_IN = re.compile(r"(other|sonstige|andere|autre|otr[oa]|altro|outr[oa])", re.IGNORECASE)
"""The name of a question's last part, in which people write what they like."""


def paths(rows: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """Each column's cells. An empty one continues that to its left, under the same cells above."""
    column_paths: list[tuple[str, ...]] = []
    for column in zip_longest(*rows, fillvalue=""):
        path: tuple[str, ...] = ()
        for level, cell in enumerate(column):
            continues = (
                column_paths and column_paths[-1][:level] == path and any(column[level + 1 :])
            )
            path += (cell or (column_paths[-1][level] if continues else ""),)
        column_paths.append(path)
    return column_paths


def stacked(rows: Sequence[Row], under: Shape) -> list[Heading]:
    """Each column's name, joined from the header's `rows`. `under` is what the data is like."""
    cells = [row.spread() for row in rows]
    alone = _standing_alone(rows, under)
    column_paths = [path[-1:] if i in alone else path for i, path in enumerate(paths(cells))]
    names = [_name_parts(path) for path in column_paths]
    parts = Counter(path[0] for path in names if path)
    return [
        Heading(" - ".join(path), path[0] if len(path) > 1 and parts[path[0]] > 1 else None)
        for path in names
    ]


def _name_parts(path: Sequence[str]) -> list[str]:
    """The path's cells, without blanks, repeats and the placeholders under a question."""
    top, *lower = path
    parts = [top, *(part for part in lower if part not in PLACEHOLDERS)]
    return list(dict.fromkeys(part for part in parts if part))


def _standing_alone(rows: Sequence[Row], under: Shape) -> set[int]:
    """The columns that come after a question's last part, with only blanks above their names."""
    *upper, last = rows
    covered = [row.spread() for row in upper]
    starts = sorted({column for row in upper for column in row.columns})
    # Where questions without parts are in the upper row, a blank there always continues one.
    partless = any(last.cell(column) in ("", *PLACEHOLDERS) for column in starts)
    if partless and not any(row.marks.across for row in upper):
        return set()
    uses = Counter(last.filled)
    alone: set[int] = set()
    for start, stop in pairwise([*starts, len(last.cells)]):
        blank = [c for c in range(start, stop) if not any(any(row[c : c + 1]) for row in covered)]
        if any(first == start for row in upper for first, _ in row.marks.across):
            alone.update(blank)
            continue
        unlike = (
            c for c in blank if uses[last.cells[c]] == 1 and _is_no_part(c, start, last, under)
        )
        alone.update(range(next(unlike, stop), stop))
    return alone


def _is_no_part(column: int, start: int, names: Row, under: Shape) -> bool:
    """Whether the columns from `start` up to this one are alike, and it is not like them."""
    parts = [under[part] for part in range(start, column)]
    strip = under[column]
    if len(parts) < 2 or not strip.seen or _WRITE_IN.match(names.cells[column]):
        return False
    if all(_is_box(part) for part in parts):
        return not _is_box(strip)
    if all(part.numbers for part in parts):
        return not strip.numbers and any(map(is_word, strip.seen))
    answers = set[str]().union(*(part.seen for part in parts))
    shared = all(part.repeats for part in parts) and len(answers) < sum(len(p.seen) for p in parts)
    return shared and answers.isdisjoint(strip.seen)


def _is_box(strip: Strip) -> bool:
    """Whether the column could be a checkbox: it has one mark and blanks, or 1 and 0."""
    return len(strip.seen) <= 1 or set(strip.seen) == {"0", "1"}


def qualtrics(codes: Sequence[str], labels: Sequence[str]) -> list[Heading]:
    questions = [label.rpartition(" - ")[0] for label in labels]
    parts = Counter(questions)
    return [
        Heading(label or code, question if question and parts[question] > 1 else None, code)
        for code, label, question in zip_longest(codes, labels, questions, fillvalue="")
    ]
