"""Finds the totals that each add up one kind of row, wherever in the table those rows stand.

A report ends with "Total: Video" and "Total: Search", or a statement with its turnover in and out.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby, product, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.sheet.body import LABEL_COLUMNS, Body
from dashboard.ingest.sheet.odd import UNPROVEN, Odd
from dashboard.ingest.sheet.staged_columns import Floats, Labels, StagedColumns
from dashboard.ingest.sheet.sums import MAX_AMOUNT, MAX_COLUMNS, Amount, Sums, amounts_of
from dashboard.ingest.sheet.worded_totals import Word
from dashboard.ingest.sheet.words import NO_LABEL, TOTAL, beside_total

Span = tuple[int, int]
"""The positions from and before which rows are added up."""

MAX_ROWS = 500
"""So many rows are tried, since each kind takes a pass over the table."""
MAX_LEAD = 4
"""Rows that look like data, before a table's closing rows, that are tried too."""
MAX_CLOSING = 12
"""More last rows with a label of their own are a group of data."""
MAX_OPTIONAL = 4
"""So many labels that may or may not be part of a row's kind are tried."""
MAX_CHANCE = 1e-4
"""The highest chance that rows of data would fit as well."""
MAX_CHANCE_WORDED = 0.01
"""The same for rows with a word for "total", which is evidence of its own."""

_WHY = "it is the sum of the rows of its kind"


class Kind(NamedTuple):
    labels: frozenset[tuple[int, int]]
    """The labels that its rows have, each as a column and a code."""
    sign: int
    """The sign of its rows' amounts, or 0 for any."""


@dataclass(frozen=True)
class _Fit:
    terms: int
    chance: float


@dataclass(frozen=True)
class _Run:
    """Neighbouring rows that may be totals, and the stretches that they may be about."""

    rows: Sequence[Odd]
    spans: Sequence[Span]
    settled: Sequence[Odd]
    """The totals among them that other rules have found."""


def find_totals_by_kind(
    body: Body, columns: StagedColumns, sums: Sums, words: Mapping[int, Word]
) -> None:
    worded = {position for position, word in words.items() if word.kind != "statistic"}
    runs = _runs(body, worded)
    fits = _fits(runs, body, columns, worded)
    tried = sum(len(run.rows) for run in runs)
    for run in runs:
        span = max(run.spans, key=lambda span: sum((o.position, span) in fits for o in run.rows))
        fitting = {
            odd.position: fits[odd.position, span]
            for odd in run.rows
            if (odd.position, span) in fits
        }
        totals = _credible(run, fitting, tried, worded, body) or _sharing_out(
            run, worded, body, sums
        )
        for odd in totals:
            odd.becomes("subtotal", _WHY)
        _mark_namesakes(run, totals, words, body)


def _is_unsettled(odd: Odd) -> bool:
    in_doubt = odd.role == "subtotal" and odd.maybe is not None and not odd.switch
    return bool(odd.numbers) and (odd.open or in_doubt)


def _closing_group(body: Body) -> set[int]:
    """The positions of the last few rows, if they share a label that no row before them has."""
    ending = [odd for odd in body.after_data()[::-1] if odd.numbers]
    for column in ending[0].labels[:LABEL_COLUMNS] if ending else ():
        cells = [odd.row.cell(column) for odd in ending]
        count = len(list(takewhile(cells[0].__eq__, cells)))
        if 1 < count <= MAX_CLOSING and body.shape[column].seen[cells[0]] <= count < len(ending):
            return {odd.position for odd in ending[:count]}
    return set()


def _runs(body: Body, worded: set[int]) -> list[_Run]:
    """The runs of rows that are unlike data: at the table's edges, or with a word for "total"."""

    closing = _closing_group(body)

    def is_suspect(odd: Odd) -> bool:
        unlike = odd.position in worded or body.lacks_cell(odd) or body.stands_out(odd.row)
        apart = odd.role != "data" or odd.is_lone or body.names_balance(odd)
        return apart or unlike or odd.position in closing

    suspects = [odd for odd in body.odd if is_suspect(odd)]
    if not any(map(_is_unsettled, suspects)):
        return []
    groups = groupby(enumerate(suspects), lambda pair: pair[1].position - pair[0])
    blocks = [[odd for _, odd in group] for _, group in groups]
    blocks = [
        rows
        for rows in blocks
        if rows[0].position == 0
        or rows[-1].position == body.rows - 1
        or any(odd.position in worded or odd.role != "data" for odd in rows)
    ]
    runs: list[_Run] = []
    budget = MAX_ROWS
    for index, rows in reversed(list(enumerate(blocks))):
        start, stop = rows[0].position, rows[-1].position + 1
        before = blocks[index - 1][-1].position + 1 if index else 0
        after = blocks[index + 1][0].position if index + 1 < len(blocks) else body.rows
        if stop == body.rows:
            lead = range(max(before, start - MAX_LEAD), start)
            rows = [*filter(None, map(body.by_position.get, lead)), *rows]
        unsettled = [odd for odd in rows if _is_unsettled(odd)][-budget:]
        # One row over or under its parts is how official tables give "all ages", which is data.
        if unsettled and budget > 0 and (stop - start > 1 or stop == body.rows):
            budget -= len(unsettled)
            # The first row may be an opening balance, and the run may start with rows of data.
            ends = sorted({start, *(odd.position for odd in unsettled[: 2 * MAX_LEAD])})
            spans = [*product((before, 0, 1), ends), (stop, after), (stop, body.rows)]
            settled = [odd for odd in rows if odd.role == "subtotal" and not odd.maybe]
            runs.append(_Run(unsettled, list(dict.fromkeys(spans)), settled))
    return runs


def _fits(
    runs: Sequence[_Run], body: Body, columns: StagedColumns, worded: set[int]
) -> dict[tuple[int, Span], _Fit]:
    """For each row's position and each span, how well it fits the sum of its kind there."""
    if not runs:
        return {}
    labels = cache(columns.labels)
    trials = [(odd, run.spans, _kinds(odd, run, body, labels)) for run in runs for odd in run.rows]
    is_term = np.ones(body.rows, bool)
    is_term[[odd.position for odd in body.odd if odd.role != "data"]] = False
    evident = (odd for odd, *_ in trials if odd.position in worded and body.lacks_cell(odd))
    is_term[[odd.position for odd in evident]] = False
    measures = body.measures[-MAX_COLUMNS:]
    by_column: dict[tuple[int, Span, Kind], dict[int, _Fit]] = defaultdict(dict)
    for column in measures:
        for mark in body.decimal_marks(column):
            kind_sums = _KindSums(columns.amounts(column, mark), is_term, labels)
            for odd, spans, kinds in trials:
                amounts = [a for a in amounts_of(odd, [column], body) if a.mark == mark]
                outside = [span for span in spans if not span[0] <= odd.position < span[1]]
                for amount, kind in product(amounts, kinds):
                    for span, fit in kind_sums.fits(amount, kind, outside):
                        by_column[odd.position, span, kind][column] = fit
    fits: dict[tuple[int, Span], _Fit] = {}
    for (position, span, _), column_fits in by_column.items():
        terms = max(fit.terms for fit in column_fits.values())
        better = (position, span) not in fits or terms > fits[position, span].terms
        filled = set(body.by_position[position].numbers).intersection(measures)
        # Rates and averages in the same row are no sums.
        if better and 3 * len(column_fits) >= len(filled):
            fits[position, span] = _Fit(
                terms, math.prod(fit.chance for fit in column_fits.values())
            )
    return fits


def _kinds(odd: Odd, run: _Run, body: Body, labels: Callable[[int], Labels]) -> list[Kind]:
    """The kinds that the row may add up: by its labels, and by its words, as "Total: Video"."""
    texts = [odd.row.cells[column] for column in odd.labels[:LABEL_COLUMNS]]
    names = dict.fromkeys(name.casefold() for text in texts for name in _names_in(text) if name)
    stated: set[tuple[int, int]] = set()
    doubtful: set[tuple[int, int]] = set()
    named: list[tuple[int, int]] = []
    for column in body.sorting or body.labelling[:1]:
        code_of = labels(column).code_of
        sizes = labels(column).sizes
        codes = labels(column).codes
        code = int(codes[odd.position])
        cell = odd.row.cell(column)
        if cell not in NO_LABEL and not TOTAL.fullmatch(cell) and sizes[code] > 1:
            # A label that only these rows have, such as "Turnover", may be none of the data.
            namesakes = sum(codes[other.position] == code for other in run.rows)
            if sizes[code] > namesakes:
                stated.add((column, code))
            else:
                doubtful.add((column, code))
        named += [(column, code_of[name]) for name in names if code_of.get(name, code) != code]
    optional = [*sorted(doubtful), *named][:MAX_OPTIONAL]
    choices = [stated, stated | doubtful, *(stated | {label} for label in optional)]
    distinct = dict.fromkeys(map(frozenset, choices))
    return [Kind(choice, sign) for choice in distinct for sign in (0, 1, -1)]


def _names_in(text: str) -> Iterator[str]:
    """The text, and what is left of it without its first or last words."""
    yield text
    yield beside_total(text) or ""
    words = text.split()
    for cut in range(1, min(len(words), MAX_LEAD)):
        yield " ".join(words[cut:]).strip("-–:() ")
        yield " ".join(words[:-cut]).strip("-–:() ")


class _KindSums:
    """The sums of one column, for any kind of row and any span."""

    def __init__(
        self, amounts: Floats, is_term: NDArray[np.bool_], labels: Callable[[int], Labels]
    ) -> None:
        self._amounts = amounts
        self._labels = labels
        self._is_term = is_term & (np.abs(amounts) < MAX_AMOUNT) & (amounts != 0)
        self._running = lru_cache(maxsize=3 * (MAX_OPTIONAL + 2))(self._accumulate)

    def fits(
        self, amount: Amount, kind: Kind, spans: Sequence[Span]
    ) -> Iterator[tuple[Span, _Fit]]:
        """The spans in which the kind adds up to the amount. Money going out may lack its sign."""
        positions, running = self._running(kind)
        first, last = np.searchsorted(positions, np.reshape(spans, (-1, 2))).T
        gaps = np.abs(np.abs(running[last] - running[first]) - abs(amount.value))
        fitting = (gaps < amount.unit / 2) & (last > first) & (amount.value != 0)
        for index in np.flatnonzero(fitting).tolist():
            terms = int(last[index] - first[index])
            yield spans[index], _Fit(terms, amount.chance_as_sum(terms))

    def _accumulate(self, kind: Kind) -> tuple[NDArray[np.intp], Floats]:
        """The positions of the kind's amounts, and the sum before each of them."""
        tests = [self._labels(column).codes == code for column, code in kind.labels]
        if kind.sign:
            tests.append(np.sign(self._amounts) == kind.sign)
        positions = np.flatnonzero(np.logical_and.reduce([self._is_term, *tests]))
        return positions, np.concatenate([[0], np.cumsum(self._amounts[positions])])


def _credible(
    run: _Run, fits: Mapping[int, _Fit], tried: int, worded: set[int], body: Body
) -> list[Odd]:
    """The rows that fit, if chance is unlikely to have made them. So many rows were `tried`."""
    rows = [odd for odd in run.rows if odd.position in fits]
    with_word = [odd for odd in rows if odd.position in worded]
    # The sum of one row proves little, since rows of data repeat amounts.
    proven = [odd for odd in rows if fits[odd.position].terms > 1]
    evidence = with_word if len(with_word) > max(1, len(proven)) else proven
    chance = math.prod(min(1, fits[odd.position].chance * tried / len(rows)) for odd in evidence)
    lone = len(evidence) == 1 and not (with_word or body.lacks_cell(evidence[0]))
    if lone or chance > (MAX_CHANCE_WORDED if with_word else MAX_CHANCE):
        return []

    def is_like_proven(odd: Odd) -> bool:
        return any(_are_alike(odd, other, body) for other in proven)

    return [odd for odd in rows if odd in proven or odd in with_word or is_like_proven(odd)]


def _are_alike(odd: Odd, total: Odd, body: Body) -> bool:
    """Whether a row fills the cells that a total does, and is no last row of data before it."""
    if odd.row.columns != total.row.columns:
        return False
    labels = [(odd.row.cells[column], total.row.cells[column]) for column in odd.labels]
    shared = sum(label == other for label, other in labels)
    return (
        odd.position > total.position or body.lacks_cell(odd) or shared >= max(1, len(labels) - 1)
    )


def _sharing_out(run: _Run, worded: set[int], body: Body, sums: Sums) -> list[Odd]:
    """Closing rows that share out the whole by something that is no column, such as a tax rate."""
    marked = [odd for odd in run.rows if odd.position in worded or body.is_sparse(odd)]
    rows = [odd for odd in marked if odd.labels == marked[-1].labels]
    together = len(rows) > 1 and rows[-1].position - rows[0].position == len(rows) - 1
    if together and len(rows) < rows[0].position and body.is_last(rows[-1]):
        return rows if sums.shared_out(rows) <= MAX_CHANCE_WORDED else []
    return []


def _mark_namesakes(
    run: _Run, by_kind: Sequence[Odd], words: Mapping[int, Word], body: Body
) -> None:
    """Among totals, "Total: Removed" is one too, though the rows that were read don't give it."""
    columns = {
        words[odd.position].column for odd in (*by_kind, *run.settled) if odd.position in words
    }
    first = min((odd.position for odd in by_kind), default=body.rows)
    for odd in (odd for odd in run.rows if odd.open and odd.position in words):
        word = words[odd.position]
        # A customer "Total Wine" beside a subtotal has all its cells.
        unlike = odd.position > first or body.lacks_cell(odd)
        if word.kind != "statistic" and word.column in columns and unlike:
            odd.becomes("subtotal", UNPROVEN)
            odd.maybe = "data"
