"""Reads the columns for a first, second and third mention as one more multi-select."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby

from dashboard.ingest.cells import NO_VALUE, clean, quoted
from dashboard.ingest.columns.labels import spellings
from dashboard.ingest.columns.multi_select import MAX_OPTIONS, with_options
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.options import ColumnEdit
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.phrases import listed
from dashboard.model.schema import Column

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_NUMBERED = re.compile(
    rf"(?P<before>.*)(?:(?<![0-9])(?P<digits>[0-9]{{1,2}})(?:st|nd|rd|th)?(?![0-9])"
    rf"|(?<![a-z])(?P<ordinal>{'|'.join(_ORDINALS)})(?![a-z]))(?P<after>[^0-9]*)",
    re.IGNORECASE,
)
_PUNCTUATION = " _-–.:#()[]"
_PROBED_ROWS = 100
"""The first rows rule out a grid, for a fraction of the cost of all."""
_MAX_COMBINATIONS = 200_000
_MIN_ROWS_WITH_SEVERAL = 3
_MIN_FULL_ROWS = 20
"""Where every row is full, it takes so many to show that no answer repeats by design."""
_MAX_SLIPS = 0.02
"""The share of rows that may repeat an answer or skip a column, as typed data does."""


def numbered_runs(named: Mapping[int, Heading]) -> Iterator[tuple[str, dict[int, Heading]]]:
    """Find the columns whose names differ only by 1, 2, 3 and so on, with the name they share."""
    parts = {index: _stem_and_number(heading.name) for index, heading in named.items()}
    numbered = sorted((part[0], part[1], index) for index, part in parts.items() if part)
    for stem, members in groupby(numbered, key=lambda column: column[0]):
        numbers, indexes = zip(*((number, index) for _, number, index in members), strict=True)
        if stem and len(numbers) > 1 and numbers == tuple(range(1, len(numbers) + 1)):
            yield stem, {index: named[index] for index in indexes}


def _stem_and_number(name: str) -> tuple[str, int] | None:
    if not (match := _NUMBERED.fullmatch(name)):
        return None
    words = (match[side].strip(_PUNCTUATION) for side in ("before", "after"))
    number = int(match["digits"] or _ORDINALS.index(match["ordinal"].casefold()) + 1)
    return " ".join(filter(None, words)), number


def stage_probe(stage: Stage) -> None:
    """Copy the first rows once for all runs, since each scan of a wide table is slow to start."""
    stage.db.execute(f"CREATE OR REPLACE TEMP TABLE probed AS FROM raw LIMIT {_PROBED_ROWS}")


def as_question(
    name: str, columns: Mapping[int, Heading], stage: Stage, notes: list[Note]
) -> list[Conversion]:
    """Make a multi-select and its options if the cells are mentions. Call `stage_probe` first."""
    edits = [stage.options.edit(heading.name) for heading in columns.values()]
    if any(edit.kind for edit in edits):
        return []
    row_sql = f"to_json([{', '.join(f'r{index}' for index in columns)}])::VARCHAR"
    for source, rows in (("probed", _PROBED_ROWS), ("raw", stage.rows)):
        counts = dict(
            stage.fetch(
                f"""SELECT {row_sql}, count(*) FROM {source}
                    GROUP BY 1 ORDER BY 1 LIMIT {_MAX_COMBINATIONS + 1}"""
            )
        )
        if len(counts) > _MAX_COMBINATIONS:
            return []
        answers = _answers(counts, columns.values(), stage)
        if _slips(answers, counts) > _MAX_SLIPS * rows + 1:
            return []
    if not _are_mentions(answers, counts):
        return []
    chosen = {row: list(dict.fromkeys(filter(None, cells))) for row, cells in answers.items()}
    chosen = {row: options for row, options in chosen.items() if options}
    names = listed([quoted(heading.name, 30) for heading in columns.values()])
    text = f"{quoted(name)}: added as a multi-select of whatever is named in {names}."
    apart = tuple(ColumnEdit(column=edit.column, kind="category") for edit in edits)
    notes.append(doubt(text, Fix(label="They are separate questions", columns=apart)))
    question = Column(name=name, kind="multi", field=f"m{min(columns)}", derived=True)
    question = question.but(gathered_from=[f"c{index}" for index in columns])
    joined = stage.lookup(row_sql, {row: "; ".join(o) for row, o in chosen.items()}, "VARCHAR")
    return with_options(Conversion(question, joined), row_sql, chosen, counts, stage)


def _answers(
    counts: Mapping[str, int], headings: Collection[Heading], stage: Stage
) -> dict[str, list[str]]:
    """Give the labels of each row, one for each column, with "" where nothing is named."""
    renames = [dict(stage.options.edit(heading.name).labels) for heading in headings]
    answers: dict[str, list[str]] = {}
    uses = Counter[str]()
    for row, count in counts.items():
        answers[row] = []
        for cell, heading, renamed in zip(json.loads(row), headings, renames, strict=True):
            value = clean(cell or "")
            label = clean(heading.value_labels.get(value, "")) or value
            label = renamed.get(label) or renamed.get(value) or label
            # "None" is an answer as the first mention, and fills the columns after it.
            label = "" if answers[row] and NO_VALUE.fullmatch(label) else label
            answers[row].append(label)
            uses[label] += count
    spelling = spellings(uses, stage.options.join_case)
    return {row: [spelling[label] for label in labels] for row, labels in answers.items()}


def _slips(answers: Mapping[str, Sequence[str]], counts: Mapping[str, int]) -> int:
    """Count the rows that repeat an answer, or leave a column blank before one."""
    slips = 0
    for row, labels in answers.items():
        named = [label for label in labels if label]
        if len(set(named)) < len(named) or not all(labels[: len(named)]):
            slips += counts[row]
    return slips


def _are_mentions(answers: Mapping[str, Sequence[str]], counts: Mapping[str, int]) -> bool:
    """Mentions come from one list, fill the columns in turn, and don't repeat as a grid's do."""
    named = {row: [label for label in labels if label] for row, labels in answers.items()}
    named = {row: labels for row, labels in named.items() if labels}
    several = sum(counts[row] for row, labels in named.items() if len(labels) > 1)
    slips = _slips(answers, counts)
    first = {labels[0] for labels in named.values()}
    later = {label for labels in named.values() for label in labels[1:]}
    options = first | later
    share_a_list = len(first & later) >= max(2, min(len(first), len(later)) / 2)
    if several < _MIN_ROWS_WITH_SEVERAL or slips > _MAX_SLIPS * several or not share_a_list:
        return False
    lengths = {len(labels) for labels in named.values()}
    # Two full columns are a pair, such as home and away, and all options in each row a ranking.
    picks_a_few = 2 < max(lengths) < len(options) and several >= _MIN_FULL_ROWS
    return (len(lengths) > 1 or picks_a_few) and 2 < len(options) <= MAX_OPTIONS
