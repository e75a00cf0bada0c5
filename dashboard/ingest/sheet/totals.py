"""Finds the subtotals and totals: by formulas, then by arithmetic, and last by words."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence

from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.nested_totals import find_nested_totals
from dashboard.ingest.sheet.odd import UNPROVEN, Odd
from dashboard.ingest.sheet.staged_columns import StagedColumns
from dashboard.ingest.sheet.sums import Match, Sums
from dashboard.ingest.sheet.totals_by_kind import find_totals_by_kind
from dashboard.ingest.sheet.worded_totals import find_worded_totals, words_in

# The chance that data would add up so, for rows that tile the table and for any others.
_MAX_CHANCE_TILING = 0.01
_MAX_CHANCE = 1e-4
_MAX_FORMULA_SHARE = 0.6
"""If more of the rows have a totalling formula, it marks no totals."""
_MAX_PATTERNS = 30
_MAX_CLOSING = 8


def find_totals(body: Body, columns: StagedColumns, nested: bool | None) -> None:
    """Mark the totals. `nested` is the user's word on totals that look like their parts."""
    if body.width < 2:
        return
    # A report's totals most likely include the rows that the user leaves out, but they may not.
    unticked = {
        odd.position: odd.role
        for odd in body.odd
        if odd.chosen and odd.role in ("excluded", "note")
    }
    if unticked:
        for position in unticked:
            body.by_position[position].role = "data"
        _find_sums(body, columns, nested)
        for position, role in unticked.items():
            body.by_position[position].role = role
        for odd in (odd for odd in body.odd if odd.why == UNPROVEN and odd.maybe):
            odd.becomes("data", "")
        for odd in body.odd:
            odd.overstates = any(map(odd.covers, unticked))
    _find_sums(body, columns, nested)
    _tell_totals_from_subtotals(body)


def _find_sums(body: Body, columns: StagedColumns, nested: bool | None) -> None:
    formulas = [odd for odd in body.odd if odd.open and odd.row.marks.totalling]
    if len(formulas) <= body.rows * _MAX_FORMULA_SHARE:
        for odd in formulas:
            odd.becomes("subtotal", "its formula adds up its column")
    sums = Sums(body, columns)
    words = words_in(body)
    worded = [body.by_position[position] for position in words]
    likely = [odd for odd in worded if body.is_sparse(odd) or not body.known(odd)]
    for pattern in _patterns(body, set(words)):
        # The total of several subtotals fills fewer cells than they do.
        fewer = [o for o in body.odd if o.numbers and set(o.labels) < set(pattern[0].labels)]
        sums.set_apart([*pattern, *fewer, *likely])
        under = [odd for odd in pattern if not body.is_first(odd)]
        if _add_up(under, sums.above, body.is_last, body, sums):
            pattern = [odd for odd in pattern if odd.open]
        _add_up(pattern, sums.below, body.is_first, body, sums)
    if find_nested_totals(body, columns, nested):
        # Its rows were not all among the odd ones.
        sums = Sums(body, columns)
        words = words_in(body)
    find_worded_totals(body, sums, words)
    _close(body)
    find_totals_by_kind(body, columns, sums, words)


def _patterns(body: Body, worded: set[int]) -> list[list[Odd]]:
    """The rows without a telling word, by which cells they fill: the commonest first."""
    by_pattern: dict[object, list[Odd]] = defaultdict(list)
    for odd in (o for o in body.odd if o.open and o.numbers and o.position not in worded):
        if (body.is_sparse(odd) or body.stands_out(odd.row)) and body.complete:
            by_pattern[tuple(odd.labels), odd.row.marks.bold, odd.row.marks.indent].append(odd)
        elif odd.labels and not body.known(odd) and body.is_last(odd):
            by_pattern[odd.position].append(odd)
    return sorted(by_pattern.values(), key=len, reverse=True)[:_MAX_PATTERNS]


def _close(body: Body) -> None:
    """Under the sum of all rows, an invoice goes on with its tax and what is due."""
    ending = body.after_data()[-_MAX_CLOSING:]
    start = next((i for i, odd in enumerate(ending) if odd.block == (0, odd.position)), len(ending))
    rest = [odd for odd in ending[start + 1 :] if odd.open and odd.numbers]
    if all(body.is_sparse(odd) and not body.known(odd) for odd in rest):
        for odd in rest:
            odd.becomes("subtotal", "it follows the total")


def _add_up(
    pattern: Sequence[Odd],
    ends: Callable[[Odd], list[int]],
    at_edge: Callable[[Odd], bool],
    body: Body,
    sums: Sums,
) -> bool:
    """Rows that look alike are totals if nearly all of them add up, and not by chance."""
    matches: list[tuple[Odd, Match]] = []
    for tried, odd in enumerate(pattern, 1):
        if match := sums.adding_up(odd, ends(odd), rounded=False):
            matches.append((odd, match))
        elif tried - len(matches) > len(pattern) / 5:
            return False
    telling = [match for _, match in matches if match.terms > 1]
    if sum(match.terms - 1 for match in telling) < 2:
        return False
    for odd in pattern:
        odd.maybe = "subtotal"
    tiling = len(matches) > 2 or any(at_edge(odd) for odd, _ in matches)
    if math.prod(match.chance for match in telling) > (
        _MAX_CHANCE_TILING if tiling else _MAX_CHANCE
    ):
        return False
    for odd, match in matches:
        odd.adds_up(match.start, match.stop)
        # As in a pivot table, where a group's sum stands in the row with its name.
        if match.start > odd.position and odd.labels:
            odd.heading = odd.labels[-1]
    return True


def _tell_totals_from_subtotals(body: Body) -> None:
    subtotals = [
        odd for odd in body.odd if odd.role == "subtotal" and not (odd.chosen or odd.switch)
    ]
    apart = [odd.position for odd in body.odd if odd.role != "data" or odd.is_lone]
    for odd in subtotals:
        if odd.block:
            start, stop = odd.block
            inside = bisect_left(apart, stop) - bisect_left(apart, start)
            whole = stop - start - inside >= body.rows - len(apart)
        else:
            before = body.by_position.get(odd.position - 1)
            follows = bool(before and before.role == "total")
            closes = odd is subtotals[-1] and (
                len(subtotals) == 1 or not before or before.role == "data" or bool(before.block)
            )
            whole = (follows or closes) and body.is_last(odd)
        if whole:
            odd.role = "total"
            odd.heading = None
