"""Finds a statement's opening and closing balances, which say what there is and move nothing."""

import math
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import combinations, pairwise, product
from statistics import median

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.options import DecimalMark
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.staged_columns import Floats, Labels, StagedColumns
from dashboard.ingest.sheet.sums import MAX_AMOUNT, Amount, amounts_of

MAX_PAIRS = 500
MAX_COLUMNS = 4
"""So many columns of amounts are tried, and of labels that may give their direction."""
MAX_SUMMARY_ROWS = 4
"""So many rows, such as the turnover in and out, can stand before or after the closing balance."""
MIN_SHARED_LETTERS = 5
"""Labels with so many in common, such as "Alkusaldo" and "Loppusaldo", may be a pair."""
MIN_UNITS = 10_000
"""Counted in its last digit, a smaller balance could fit by chance, unless it is named."""
MAX_STATEMENT_ROWS = 50_000
"""In a longer table, rows that look like data aren't worth a pass over each column."""
MIN_TERMS = 3
# A sum of fewer steps, such as 1,200 among round hundreds, could fit by chance.
MIN_STEPS = 1000
MIN_STEPS_TO_ASK = 50


def prove_balances(body: Body, columns: StagedColumns) -> None:
    """Leave out each pair of rows whose difference is the net amount of the rows between them."""
    rows = [odd for odd in body.odd if odd.open and odd.numbers]
    named = [odd for odd in rows if body.names_balance(odd)]
    if not (pairs := [*pairwise(named[:MAX_PAIRS]), *_unnamed_pairs(rows, body)]):
        return
    movements = _Movements(body, columns, named)
    for opening, closing in pairs:
        if (summary := movements.summary_between(opening, closing)) is None:
            continue
        for odd in (opening, closing):
            _leave_out(odd, "the rows between it and the other balance make up their difference")
        for odd in (odd for odd in map(body.by_position.get, summary) if odd and odd.open):
            odd.becomes("subtotal", "the balances add up without it")
            odd.maybe = "data"


def judge_named_balances(body: Body) -> None:
    """Judge the balances that arithmetic didn't prove. A name alone leaves a row in doubt."""
    proven = any(odd.role == "balance" for odd in body.odd)
    for odd in (odd for odd in body.odd if odd.open and odd.numbers and body.names_balance(odd)):
        if proven or (_is_unlike_data(odd, body) and (body.is_first(odd) or body.is_last(odd))):
            _leave_out(odd, "it says so, and is unlike the rows of data")
        else:
            odd.maybe = "balance"


def judge_unmarked_balances(body: Body, columns: StagedColumns) -> None:
    """Judge a first and a last row that look like data, if the rest make up their difference."""
    is_data = np.ones(body.rows, bool)
    is_data[[odd.position for odd in body.odd if odd.role != "data" or odd.is_lone]] = False
    positions = np.flatnonzero(is_data)
    settled = any(odd.role == "balance" for odd in body.odd)
    if settled or not MIN_TERMS < len(positions) <= MAX_STATEMENT_ROWS:
        return
    # Statements list the newest row last or first.
    for ordered in (positions, positions[::-1]):
        opening, closing = (body.by_position.get(int(position)) for position in ordered[[0, -1]])
        if not (opening and closing and closing.open and _has_unique_label(closing, body)):
            continue
        measures = [column for column in closing.numbers if column in body.measures]
        for balance in amounts_of(closing, measures[-MAX_COLUMNS:], body):
            terms = columns.amounts(balance.column, balance.mark)[ordered[:-1]]
            steps = _steps_of_sum(balance, np.nan_to_num(terms).clip(-MAX_AMOUNT, MAX_AMOUNT))
            if steps >= MIN_STEPS_TO_ASK:
                in_and_out = bool((terms[1:] > 0).any() and (terms[1:] < 0).any())
                _judge_ends(opening, closing, steps >= MIN_STEPS, in_and_out, body)
                return


def _steps_of_sum(balance: Amount, terms: Floats) -> float:
    """The balance in the largest step that all terms share, or 0 if it isn't their sum."""
    exact = abs(terms.sum() - balance.value) < balance.unit / 2
    if not exact or not terms[0] or np.count_nonzero(terms) < MIN_TERMS:
        return 0
    step = math.gcd(*(round(term / balance.unit) for term in terms.tolist()))
    return abs(balance.value) / balance.unit / max(1, step)


def _judge_ends(opening: Odd, closing: Odd, sure: bool, in_and_out: bool, body: Body) -> None:
    """Judge a closing row that is the sum of all others, and the row that they start from."""
    # Without money going both ways, the first row is as likely a sale or a wage as a balance.
    paired = in_and_out and _is_dated(body) and opening.open and _has_unique_label(opening, body)
    for odd in (opening, closing) if paired else (closing,):
        if sure and _is_dated(body):
            _leave_out(odd, "the other rows add up to the closing balance")
        else:
            odd.maybe = odd.maybe or ("balance" if _is_dated(body) else "total")
    if not paired and opening.open and closing.role == "balance":
        opening.maybe = opening.maybe or "balance"


def _has_unique_label(odd: Odd, body: Body) -> bool:
    texts = (column for column in odd.labels if not body.shape[column].values)
    itself = odd.position < len(body.head)
    return any(body.shape[column].seen[odd.row.cells[column]] <= itself for column in texts)


def _is_dated(body: Body) -> bool:
    return any(body.shape[column].values for column in body.labelling)


def _leave_out(odd: Odd, why: str) -> None:
    odd.becomes("balance", why)
    odd.maybe = "data"


def _is_unlike_data(odd: Odd, body: Body) -> bool:
    usual_cells = median([len(row.filled) for row in body.shape.rows] or [0])
    return body.lacks_cell(odd) or len(odd.row.filled) < usual_cells


def _unnamed_pairs(rows: Sequence[Odd], body: Body) -> Iterator[tuple[Odd, Odd]]:
    """The first row with each of the last, if the two are alike and unlike the data.

    Only in a table with dates: "Gross sales" leads to "Net sales" too, and is data.
    """
    if not (_is_dated(body) and rows and body.is_first(opening := rows[0])):
        return
    for closing in rows[1:][-MAX_SUMMARY_ROWS - 1 :]:
        at_end = closing.position >= body.last_full - MAX_SUMMARY_ROWS
        if at_end and (body.names_balance(closing) or not body.is_worded(closing.row)):
            unlike = _is_unlike_data(opening, body) and _is_unlike_data(closing, body)
            alike = opening.row.columns == closing.row.columns
            if (unlike and alike) or _share_a_word(opening, closing, body):
                yield opening, closing


def _share_a_word(opening: Odd, closing: Odd, body: Body) -> bool:
    """Whether their labels differ, but have a part in common that no other row has."""
    for column in set(opening.labels) & set(closing.labels):
        first, last = (odd.row.cells[column][:100].casefold() for odd in (opening, closing))
        match = SequenceMatcher(None, first, last).find_longest_match()
        shared = first[match.a : match.a + match.size]
        seen = body.shape[column].seen
        rows = sum(count for label, count in seen.items() if shared in label.casefold())
        if first != last and sum(map(str.isalpha, shared)) >= MIN_SHARED_LETTERS and rows <= 2:
            return True
    return False


class _Movements:
    """The ways in which a statement's rows can add up to the change in its balance."""

    def __init__(self, body: Body, columns: StagedColumns, balances: Sequence[Odd]) -> None:
        self._body = body
        self._amounts: Callable[[int, DecimalMark], Floats] = cache(columns.amounts)
        self._labels: Callable[[int], Labels] = cache(columns.labels)
        self._moves = np.ones(body.rows, bool)
        apart = (odd for odd in body.odd if odd.role not in ("data", "excluded") or odd.is_lone)
        self._moves[[odd.position for odd in (*balances, *apart)]] = False

    def summary_between(self, opening: Odd, closing: Odd) -> list[int] | None:
        """Locate the last rows, without which the others lead from one balance to the next.

        None if they don't, with those rows or without.
        """
        first = opening.position + 1
        positions = first + np.flatnonzero(self._moves[first : closing.position])
        for count in range(len(positions), max(1, len(positions) - MAX_SUMMARY_ROWS - 1), -1):
            if self._lead(opening, closing, positions[:count]):
                return [int(position) for position in positions[count:]]
        return None

    def _lead(self, opening: Odd, closing: Odd, positions: NDArray[np.intp]) -> bool:
        body = self._body
        named = body.names_balance(opening) and body.names_balance(closing)
        starts = amounts_of(opening, opening.numbers[-MAX_COLUMNS:], body)
        ends = amounts_of(closing, closing.numbers[-MAX_COLUMNS:], body)
        for start, end in product(starts, ends):
            unit = min(start.unit, end.unit)
            small = max(abs(start.value), abs(end.value)) < MIN_UNITS * unit
            if start.mark != end.mark or (not named and (small or start.column != end.column)):
                continue
            # Either balance can be overdrawn, which its sign may not show.
            changes = abs(end.value - start.value), abs(end.value + start.value)
            for net, columns in self._nets(positions, start.mark):
                # An ordinary row has an amount of its own beside its running balance.
                still = _is_still(opening, start, columns) and _is_still(closing, end, columns)
                fits = any(abs(abs(net) - change) < unit / 2 for change in changes)
                if still and fits and (named or abs(net) > unit):
                    return True
        return False

    def _nets(
        self, positions: NDArray[np.intp], mark: DecimalMark
    ) -> Iterator[tuple[float, tuple[int, ...]]]:
        """Each net movement, with its columns: signed amounts, in less out, or by a direction."""
        amounts = {
            column: np.nan_to_num(self._amounts(column, mark)[positions]).clip(
                -MAX_AMOUNT, MAX_AMOUNT
            )
            for column in self._body.measures[-MAX_COLUMNS:]
        }
        for column, values in amounts.items():
            if values.any():
                yield values.sum(), (column,)
        for first, second in combinations(amounts, 2):
            yield np.abs(amounts[first]).sum() - np.abs(amounts[second]).sum(), (first, second)
        for direction in self._body.sorting[-MAX_COLUMNS:]:
            codes = self._labels(direction).codes[positions]
            if len(np.unique(codes)) == 2:
                signs = np.where(codes == codes[0], 1, -1)
                for column, values in amounts.items():
                    yield values @ signs, (column,)


def _is_still(odd: Odd, balance: Amount, movement_columns: Sequence[int]) -> bool:
    """Whether the row has no amount in the columns of movements, but for its balance."""
    cells = (odd.row.cell(column) for column in movement_columns if column != balance.column)
    return not any(digit in cell for cell in cells for digit in "123456789")
