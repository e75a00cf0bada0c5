"""Makes the columns' names out of a header of several rows."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from dashboard.ingest.staging import Heading

PLACEHOLDERS = ("Response", "Open-Ended Response")
"""What SurveyMonkey writes under a question that has no parts."""


def paths(rows: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """Each column's cells. An empty one continues that to its left, under the same cells above."""
    found: list[tuple[str, ...]] = []
    for column in zip_longest(*rows, fillvalue=""):
        path: tuple[str, ...] = ()
        for level, cell in enumerate(column):
            continues = found and found[-1][:level] == path and any(column[level + 1 :])
            path += (cell or (found[-1][level] if continues else ""),)
        found.append(path)
    return found


def stacked(rows: Sequence[Sequence[str]]) -> list[Heading]:
    names = [
        list(
            dict.fromkeys(
                part for i, part in enumerate(path) if part and not (i and part in PLACEHOLDERS)
            )
        )
        for path in paths(rows)
    ]
    parts = Counter(path[0] for path in names if path)
    return [
        Heading(" - ".join(path), path[0] if len(path) > 1 and parts[path[0]] > 1 else None)
        for path in names
    ]


def qualtrics(codes: Sequence[str], labels: Sequence[str]) -> list[Heading]:
    questions = [label.rpartition(" - ")[0] for label in labels]
    parts = Counter(questions)
    return [
        Heading(label or code, question if question and parts[question] > 1 else None, code)
        for code, label, question in zip_longest(codes, labels, questions, fillvalue="")
    ]
