"""Every question by every column: the figures, their intervals and their letters."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from dashboard.analysis.outcome import Watched
from dashboard.analysis.results import Table
from dashboard.analysis.tables import banners
from dashboard.analysis.tables.banners import Banner
from dashboard.analysis.tables.counting import Counting
from dashboard.analysis.tables.questions import (
    Question,
    chosen_cells,
    chosen_columns,
    chosen_rows,
    questions,
)
from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.dimensions.ratings import ratings
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums, SumsKind
from dashboard.model.view import Rule
from dashboard.query.query import Query
from dashboard.query.records import Cell
from dashboard.stats import letters
from dashboard.stats.estimates import Estimate

MAX_QUESTIONS = 400
"""On the page, and in its exports."""
MAX_CELLS = 1_000_000
"""Answers times columns. A table takes about 250 bytes for each."""
_BATCH_PAIRS = 100_000
_CSV = (
    *("question", "answer", "banner", "column", "letter", "base", "effective_base"),
    *("value", "low", "high", "higher_than"),
)


@dataclass(frozen=True)
class Heading:
    """A column of the table."""

    banner: str
    label: str
    letter: str
    rule: Rule
    is_segment: bool


class BannerTable:
    """Its arrays have a row for each of `rows`, and a column for each of `headings`."""

    def __init__(self, query: Query) -> None:
        max_questions = MAX_QUESTIONS if query.is_folded else None
        self.query = query = query.but(statistic=None)
        view, self.cells = query.view, chosen_cells(query.view)
        self.watched = (
            Watched(query, view.outcome) if view.outcome and self.cells == "outcome" else None
        )
        self.tested = not (view.measure and view.measure.kind == "sum")
        self.rated = ratings(query.schema)
        names = [
            n for n in chosen_rows(query) if not (self.watched and n == self.watched.column.name)
        ]
        names = names or list(chosen_rows(query))
        self.left_out = len(names) - len(names[:max_questions])
        self.questions = questions(query.schema, names[:max_questions], self.rated)
        own = [banners.banner_of(query, name) for name in chosen_columns(query)]
        segments = banners.segments_banner(query) if view.tables.segments else None
        self.banners = [b for b in (banners.total_banner(), segments, *own) if b and b.labels]
        self._check_size()
        splits = [banner.split for banner in self.banners]
        outcomes = self.watched.outcomes if self.watched else None
        counted = Counting(query, self.questions, self.rated, splits, outcomes).counted()
        self.rows, self.steps, self._centres = counted.rows, counted.steps, counted.centres
        ends = np.cumsum([split.width for split in splits])
        self._by_cell = np.split(counted.parts, ends[:-1], axis=2)
        self._parts = self._across([banner.members for banner in self.banners])

    def _check_size(self) -> None:
        query, columns = self.query, sum(len(banner.labels) for banner in self.banners)
        answers = {
            name: min(
                len(query.dimension(name).categories),
                query.settings_of(name).drawn or query.category_limit,
            )
            for question in self.questions
            for name in question.items
        }
        if sum(answers.values()) * columns <= MAX_CELLS:
            return
        # Only categories that have rows are shown, which takes a count to know.
        for name, count in answers.items():
            answers[name] = min(count, int(np.count_nonzero(query.margin(name))))
        if (rows := sum(answers.values())) * columns > MAX_CELLS:
            widest = max(answers, key=answers.__getitem__)
            raise UserError(
                f"This table would have {rows:,} rows by {columns:,} columns, and the limit is "
                f"{MAX_CELLS:,} cells. “{widest}” has {answers[widest]:,} answers. Choose fewer "
                "rows or columns, or count the combinations that occur with “parsets crosstab”."
            )

    @property
    def notes(self) -> list[str]:
        """What the banners and the outcome leave out."""
        notes = [banner.note for banner in self.banners if banner.note]
        return notes + (self.watched.notes if self.watched else [])

    @cached_property
    def headings(self) -> list[Heading]:
        columns = [(b, *each) for b in self.banners for each in zip(b.labels, b.rules, strict=True)]
        return [
            Heading(b.name, label, banners.letter(place - 1) if place else "", rule, b.of_segments)
            for place, (b, label, rule) in enumerate(columns)
        ]

    @property
    def charted(self) -> Question | None:
        """The grid that the user chose, or else the largest."""
        grids, wanted = (
            (q for q in self.questions if q.kind == "grid"),
            self.query.view.tables.charted,
        )
        return max(grids, key=lambda q: (wanted in q.items, len(q.items)), default=None)

    @cached_property
    def places(self) -> Mapping[str, Sequence[int]]:
        """The rows of each column of the data."""
        found: dict[str, list[int]] = {}
        for place, row in enumerate(self.rows):
            found.setdefault(row.item, []).append(place)
        return found

    @cached_property
    def estimate(self) -> Estimate:
        return Estimate(Sums(self._parts, "mean"))

    @property
    def sizes(self) -> Floats:
        """For a share, the weight of those who gave the answer."""
        sizes: Floats = self._parts[2]
        return sizes

    @cached_property
    def covered(self) -> Floats:
        """The parts of `Sums` over all of each column's banner."""
        return self._across([np.outer(b.covered, np.ones(len(b.labels))) for b in self.banners])

    @cached_property
    def small(self) -> Flags:
        return letters.is_small(self.estimate) & self.tested

    @cached_property
    def figures(self) -> Floats:
        """The values, and the low and the high ends of their intervals."""
        found = np.full((3, *self._parts.shape[1:]), np.nan)
        promoting = np.array([row.kind == "nps" for row in self.rows], dtype=bool)
        for rate, rows in self._kinds(len(self.rows)):
            own = Estimate(Sums(self._parts[:, rows], rate))
            found[:, rows] = np.array([own.value, *own.interval]) + self._centres[rows, None]
        own = Estimate(Sums(self._parts[:, promoting], "mean"))
        found[:, promoting] = 100 * np.array([own.value, *letters.promoter_interval(own)])
        found[1:] = np.where(np.isnan(found[0]) | (not self.tested), np.nan, found[1:])
        return found

    @property
    def higher_than(self) -> list[list[str]]:
        return self._tests[0]

    @property
    def tones(self) -> Ints:
        """1 where a cell is above the rest of its row, and −1 where it is below."""
        return self._tests[1]

    @cached_property
    def _tests(self) -> tuple[list[list[str]], Ints]:
        shape, corrected, start = self._parts.shape[1:], self.query.view.tables.corrected, 1
        higher, tones = [[""] * shape[1] for _ in self.rows], np.zeros(shape, dtype=np.int64)
        marks = [h.letter + " " * (len(self.headings) > 27) for h in self.headings]
        for banner, cells in zip(self.banners[1:] * self.tested, self._by_cell[1:], strict=False):
            width = len(banner.labels)
            # A column whose bases are all small is in no test.
            testable = np.flatnonzero(~self.small[:, start : start + width].all(axis=0))
            first, second = (testable[ends] for ends in np.triu_indices(len(testable), 1))
            shared = None if banner.shared_cells is None else banner.shared_cells[first, second]
            for rate, rows in self._kinds(_BATCH_PAIRS // max(width, len(first)), banner):
                own = self._parts[:, rows, start : start + width]
                a, b = (Estimate(Sums(own[:, :, each], rate)) for each in (first, second))
                both = None if shared is None else Estimate(Sums(cells[:, rows][..., shared], rate))
                signs = letters.differing(a, b, both, corrected)
                for row, column, other in _higher_pairs(signs, first, second):
                    higher[rows[row]][start + column] += marks[start + other]
                inside = Sums(own, rate)
                rest = Sums(self.covered[:, rows, start : start + width], rate) - inside
                found = letters.differing(Estimate(inside), Estimate(rest), None, corrected)
                tones[rows, start : start + width] = found
            start += width
        return [[text.rstrip() for text in row] for row in higher], tones

    def _kinds(self, limit: int, banner: Banner | None = None) -> Iterator[tuple[SumsKind, Ints]]:
        """The rows that are rates, and those that are averages, at `limit` at a time.

        Without those that define the `banner`, which differ in it as a matter of course.
        """
        rates = np.array(
            [self.watched.rate if self.watched else r.is_share for r in self.rows], bool
        )
        free = np.array([not banner or row.item not in banner.made_of for row in self.rows], bool)
        for rate in get_args(SumsKind)[1:3]:
            rows = np.flatnonzero((rates == (rate == "rate")) & free)
            yield from (
                (rate, rows[i : i + max(1, limit)]) for i in range(0, len(rows), max(1, limit))
            )

    def _across(self, members: Sequence[Floats]) -> Floats:
        parts = [cells @ own for cells, own in zip(self._by_cell, members, strict=True)]
        return np.concatenate(parts, axis=2)


def _higher_pairs(signs: Floats, first: Ints, second: Ints) -> list[tuple[int, int, int]]:
    """Each row, higher column and lower column that differ, in order."""
    rows, pairs = np.nonzero(signs)
    first_is_higher = signs[rows, pairs] > 0
    higher = np.where(first_is_higher, first[pairs], second[pairs])
    lower = np.where(first_is_higher, second[pairs], first[pairs])
    return sorted(zip(rows.tolist(), higher.tolist(), lower.tolist(), strict=True))


def cells_table(table: BannerTable) -> Table:
    """A row for each cell, as `parsets table` prints it."""

    def rows() -> Iterator[list[Cell]]:
        numbers = [table.estimate.base, table.estimate.effective_n, *table.figures]
        for question in table.questions:
            for name in question.items:
                title = question.title if question.kind == "multi" else name
                for i in table.places.get(name, ()):
                    cells = zip(*(array[i].tolist() for array in numbers), strict=True)
                    for j, own in enumerate(cells):
                        heading = table.headings[j]
                        named = title, table.rows[i].label, heading.banner, heading.label
                        tidy = (None if math.isnan(n) else float(f"{n:.12g}") for n in own)
                        yield [*named, heading.letter, *tidy, table.higher_than[i][j]]

    return Table(_CSV, rows())
