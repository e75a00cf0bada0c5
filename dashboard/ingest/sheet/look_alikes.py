"""Collects, while a table is scanned, the rows that the user's corrections may mean."""

import re
from collections import defaultdict
from collections.abc import Sequence

from dashboard.ingest.options import Likeness, RowEdit
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.wording import LIKENESSES, Wording, searchable

MAX_KEPT = 1000
"""Rows of one wording. That is more than the corrections that anyone makes for it."""
MIN_OVERLAP = 0.5
"""A row that shares less of its words with a corrected one is not offered in its place."""


class LookAlikes:
    def __init__(self, edits: Sequence[RowEdit]) -> None:
        self.wanted = bool(edits)
        wordings = [Wording.of_edit(edit) for edit in edits]
        self._rows: dict[object, list[Odd]] = {
            wording.key(likeness): [] for wording in wordings for likeness in LIKENESSES
        }
        self._unlimited = {
            wording.key(likeness)
            for edit, wording in zip(edits, wordings, strict=True)
            for likeness in LIKENESSES
            if edit.every or likeness == "text"
        }
        self._by_clue: dict[str, list[tuple[Wording, Odd]]] = defaultdict(list)
        clues = sorted({wording.clue for wording in wordings}, key=len, reverse=True)
        self._clues = re.compile("|".join(map(re.escape, clues)))

    def consider(self, position: int, row: Row) -> None:
        """Keep the row if it is like a corrected one. Most rows cost one search."""
        if not (clue := self._clues.search(searchable(row))):
            return
        odd = Odd(position, row.cleaned())
        wording = Wording.of_row(odd.row)
        for key in map(wording.key, LIKENESSES):
            if key in self._rows and (len(self._rows[key]) < MAX_KEPT or key in self._unlimited):
                self._rows[key].append(odd)
        if len(self._by_clue[clue[0]]) < MAX_KEPT:
            self._by_clue[clue[0]].append((wording, odd))

    def matching(self, wording: Wording, likeness: Likeness) -> list[Odd]:
        return self._rows.get(wording.key(likeness), [])

    def resembling(self, wording: Wording) -> list[Odd]:
        """The rows that share the most of its words, if that is enough to offer them."""
        overlaps = [(wording.overlap(other), odd) for other, odd in self._by_clue[wording.clue]]
        best = max((overlap for overlap, _ in overlaps), default=0)
        return [odd for overlap, odd in overlaps if overlap == best >= MIN_OVERLAP]
