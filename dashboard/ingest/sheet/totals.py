"""Finds the subtotals and totals: by formulas, then by arithmetic, and last by words."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

from dashboard.ingest.sheet.body import LABEL_COLUMNS, Body, Odd
from dashboard.ingest.sheet.sums import Amounts, Match, Sums
from dashboard.ingest.sheet.words import TOTAL, beside_total, is_statistic

_SURE, _SURE_ANYWHERE = 0.01, 1e-4
_BLOCKS_TRIED = 40
_MOST_PATTERNS = 30


def find_totals(body: Body, amounts: Amounts) -> None:
    if body.width > 1:
        _Totals(body, Sums(body, amounts)).find()


class _Totals:
    def __init__(self, body: Body, sums: Sums) -> None:
        self.body, self.sums = body, sums
        self.by_place = {odd.place: odd for odd in body.odd}
        self.words = {odd.place: word for odd in body.odd if odd.open and (word := _word(odd))}
        self.lone = {odd.place for odd in body.odd if len(odd.row.filled) == 1 and not odd.numbers}
        self.matches: dict[int, Match] = {}
        self.edges: list[int] = []

    def find(self) -> None:
        formulas = [odd for odd in self.body.odd if odd.open and odd.row.marks.totalling]
        for odd in formulas if len(formulas) <= self.body.rows * 0.6 else ():
            odd.becomes("subtotal", "its formula adds up its column")
        for pattern in self._patterns():
            self._by_arithmetic(pattern)
        worded = [self.by_place[place] for place in self.words if self.by_place[place].numbers]
        # Some of them may be customers, whose amounts belong to the sums.
        for surely in (lambda odd: True, self._is_sparse, lambda odd: False):
            self._set_apart([odd for odd in worded if surely(odd)])
            for odd in (odd for odd in worded if odd.open and odd.place not in self.matches):
                self._match(odd)
        self._by_words(worded)
        self._tell_totals_from_subtotals()

    def _set_apart(self, more: Sequence[Odd]) -> None:
        """Blocks have none of these rows, and start or end at one."""
        places = {odd.place for odd in (*more, *(o for o in self.body.odd if o.role != "data"))}
        self.sums.without(places)
        self.edges = sorted({*places, *self.lone, *self.body.gaps})

    def _above(self, odd: Odd) -> list[int]:
        end = bisect_left(self.edges, odd.place)
        return [*self.edges[max(0, end - _BLOCKS_TRIED) : end][::-1], 0][: odd.place and None]

    def _below(self, odd: Odd) -> list[int]:
        start = bisect_right(self.edges, odd.place)
        return [*self.edges[start : start + _BLOCKS_TRIED], self.body.rows]

    def _match(self, odd: Odd) -> None:
        # A full row above its parts is how statistical tables give "all ages", which users want.
        ends = self._above(odd) + self._below(odd) * (self._is_sparse(odd) or not self._known(odd))
        if match := self.sums.adding_up(odd, ends, rounded=True):
            self.matches[odd.place] = match

    def _is_sparse(self, odd: Odd) -> bool:
        numbering = [c for c in self.body.usual[:1] if not odd.row.cell(c)]
        return bool(self.body.blanks(odd.row) or numbering)

    def _known(self, odd: Odd) -> list[int]:
        """The columns in which it has a label that rows of data have too."""
        shape, cells = self.body.shape, odd.row.cells
        own = odd.place < len(self.body.head) and odd.place not in self.words
        return [
            c
            for c in odd.labels
            if shape[c].seen[cells[c]] > own or (shape[c].values and shape[c].takes(cells[c]))
        ]

    def _patterns(self) -> list[list[Odd]]:
        """The rows without a telling word, by which cells they fill: the commonest first."""
        found: dict[object, list[Odd]] = defaultdict(list)
        for odd in self.body.odd:
            if not (odd.open and odd.numbers) or odd.place in self.words:
                continue
            if (self._is_sparse(odd) or odd.row.marks.bold) and self.body.complete:
                found[tuple(odd.labels), odd.row.marks.bold].append(odd)
            elif odd.labels and not self._known(odd) and self._is_last(odd):
                found[odd.place].append(odd)
        return sorted(found.values(), key=len, reverse=True)[:_MOST_PATTERNS]

    def _is_last(self, odd: Odd) -> bool:
        """Whether no row after it is surely data."""
        later = (self.by_place.get(place) for place in range(odd.place + 1, self.body.rows))
        return all(
            o and (o.role != "data" or o.place in self.lone or o.place in self.words) for o in later
        )

    def _by_arithmetic(self, pattern: Sequence[Odd]) -> None:
        """Rows that look alike are totals if nearly all of them add up, and not by chance."""
        worded = [self.by_place[place] for place in self.words]
        others = [o for o in self.body.odd if o.open and o.numbers and _fills_less(o, pattern[0])]
        self._set_apart([*pattern, *others, *filter(self._is_sparse, worded)])
        for ends, at_edge in ((self._above, self._is_last), (self._below, lambda o: o.place < 2)):
            found, misses = {}, 0
            for odd in pattern:
                if match := self.sums.adding_up(odd, ends(odd), rounded=False):
                    found[odd.place] = match
                elif (misses := misses + 1) > len(pattern) / 5:
                    break
            telling = [match for match in found.values() if match.terms > 1]
            if misses > len(pattern) / 5 or sum(match.terms - 1 for match in telling) < 2:
                continue
            tiling = len(found) > 2 or any(at_edge(self.by_place[place]) for place in found)
            sure = math.prod(m.chance for m in telling) <= (_SURE if tiling else _SURE_ANYWHERE)
            for odd in pattern:
                if sure and odd.place in found:
                    self._adds_up(odd, found[odd.place])
                else:
                    odd.maybe = "subtotal"
            if sure:
                return

    def _adds_up(self, odd: Odd, match: Match) -> None:
        over = match.start > odd.place
        odd.becomes("subtotal", f"it is the sum of the rows {'below' if over else 'above'} it")
        self.matches[odd.place] = match
        if (
            over
            and odd.labels
            and odd.place not in self.words
            and match.stop - match.start < self.body.rows - 2
        ):
            odd.heading = odd.labels[-1]

    def _by_words(self, worded: Sequence[Odd]) -> None:
        def label(odd: Odd) -> tuple[int, str]:
            column = self.words[odd.place][0]
            return column, odd.row.cells[column].casefold()

        # A label that full rows have, whose numbers are no sums, is a category or a customer.
        full = [o for o in worded if o.open and self._known(o) and not self._is_sparse(o)]
        misses = Counter(label(odd) for odd in full if odd.place not in self.matches)
        uses = Counter(map(label, worded))
        for _, run in groupby(enumerate(worded), lambda pair: pair[1].place - pair[0]):
            self._shared_out([odd for _, odd in run if self.words[odd.place][1] == "total"])
        proven = {
            tuple(o.labels) for o in worded if (m := self.matches.get(o.place)) and m.terms > 1
        }
        for odd in (odd for odd in worded if odd.open):
            if misses[label(odd)] <= uses[label(odd)] / 5:
                self._judge(odd, tuple(odd.labels) in proven, uses[label(odd)] == 1)

    def _shared_out(self, run: Sequence[Odd]) -> None:
        """A total for each channel, say, at the table's end."""
        if len(run) > 1 and all(odd.open for odd in run) and self.sums.shared_out(run):
            for odd in run:
                odd.becomes("subtotal", "with its neighbours, it is the sum of the rows above")

    def _judge(self, odd: Odd, like_proven: bool, single: bool) -> None:
        (column, kind), match = self.words[odd.place], self.matches.get(odd.place)
        sparse, foreign = self._is_sparse(odd), not self._known(odd)
        before = self.by_place.get(odd.place - 1)
        follows = bool(before and before.role in ("subtotal", "total"))
        blanks, rest = self.body.blanks(odd.row), beside_total(odd.row.cells[column])
        bare = sparse and 2 * len(blanks) >= len(set(self.body.labelling) - {column})
        of_group = kind == "part" and self._is_label(rest or "", odd)
        if kind == "statistic":
            fits = (
                sparse or (foreign and single and odd.place > 3 and self._is_last(odd))
            ) and self.sums.summing_up(odd, self._above(odd))
            if (fits or (follows and (sparse or foreign))) and (foreign or bare or follows):
                odd.becomes("subtotal", "it sums up the rows above it")
        elif (
            match
            and (kind == "total" or sparse or foreign or of_group)
            and (
                match.terms > 1
                or like_proven
                or of_group
                or (kind == "total" and (sparse or foreign))
            )
        ):
            self._adds_up(odd, match)
        elif (bare and (kind == "total" or of_group)) or (
            kind == "total" and foreign and (follows or (single and self._is_last(odd)))
        ):
            odd.becomes("subtotal", "it says so, and has none of the labels that the data has")
        elif sparse and foreign and (like_proven or follows or self._ends_bare(odd, blanks)):
            odd.becomes("subtotal", "it says so, and is as bare as a total")
        elif kind == "total" or bare:
            odd.maybe = "subtotal"

    def _ends_bare(self, odd: Odd, blanks: Sequence[int]) -> bool:
        return sum(self.body.shape[c].filled == 1 for c in blanks) > 1 and self._is_last(odd)

    def _is_label(self, text: str, odd: Odd) -> bool:
        shape = self.body.shape
        start = max(0, bisect_left(self.body.odd, odd.place, key=lambda o: o.place) - _BLOCKS_TRIED)
        near = self.body.odd[start : start + _BLOCKS_TRIED]
        seen = any(text in shape[column].seen for column in shape.columns[:LABEL_COLUMNS])
        return bool(text) and (seen or any(text in other.row.cells for other in near))

    def _tell_totals_from_subtotals(self) -> None:
        found = [odd for odd in self.body.odd if odd.role == "subtotal" and not odd.chosen]
        apart = [odd.place for odd in self.body.odd if odd.role != "data" or odd.place in self.lone]
        data = self.body.rows - len(apart)
        for odd in found:
            if match := self.matches.get(odd.place):
                inside = bisect_left(apart, match.stop) - bisect_left(apart, match.start)
                whole = match.stop - match.start - inside >= data
            else:
                before = self.by_place.get(odd.place - 1)
                after_total = bool(before and before.role == "total")
                whole = (after_total or len(found) == 1 or odd is found[-1]) and self._is_last(odd)
            if whole:
                odd.role = "total"


def _word(odd: Odd) -> tuple[int, str] | None:
    """The column with its most telling word, and whether that is the total, part of it, or less."""
    columns = [*odd.labels[:LABEL_COLUMNS], *odd.labels[-1:]]
    for kind, says in (
        ("total", TOTAL.fullmatch),
        ("part", lambda cell: beside_total(cell) is not None),
        ("statistic", is_statistic),
    ):
        for column in columns:
            if len(odd.row.cells[column]) <= 100 and says(odd.row.cells[column]):
                return column, kind
    return None


def _fills_less(odd: Odd, other: Odd) -> bool:
    """As the total of several subtotals does."""
    return set(odd.labels) < set(other.labels)
