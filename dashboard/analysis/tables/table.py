"""Every question by every column: the figures, their intervals and their letters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dashboard.analysis.clusters import few_clusters_notes
from dashboard.analysis.counts import category_sizes, sorted_settings, total_size
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.tables import banners
from dashboard.analysis.tables.banners import Banner
from dashboard.analysis.tables.counting import Counting
from dashboard.analysis.tables.letters import directions, higher_pairs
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
from dashboard.model.table import Cell, Table
from dashboard.model.view import Rule, Sum
from dashboard.query.query import Query
from dashboard.stats.inference import Contrast, Estimate, net_promoter_interval

MAX_QUESTIONS = 400
"""On the page, and in its exports."""
MAX_CELLS = 1_000_000
"""Answers times columns. A table takes about 250 bytes for each."""
_BATCH_TERMS = 400_000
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


class Figures(NamedTuple):
    values: Floats
    low: Floats
    high: Floats


class BannerTable:
    """Its arrays have a row for each of `rows`, and a column for each of `headings`."""

    def __init__(self, query: Query) -> None:
        view = query.view
        self.query = query
        self.cells = chosen_cells(view)
        outcome = view.outcome if self.cells == "outcome" else None
        self.measurement = Measurement(query, outcome) if outcome else None
        self.counted_view = self.measurement.weighted.view if self.measurement else view
        """The view with the weight that the cells are under."""
        self.tested = not isinstance(self.counted_view.size_metric, Sum)
        if self.measurement and not self.measurement.is_tested:
            self.tested = False
        self.rated = ratings(query.schema)

        names = list(chosen_rows(query))
        names = [name for name in names if not (outcome and name in outcome.columns)] or names
        shown = names[:MAX_QUESTIONS] if query.is_folded else names
        self.left_out = len(names) - len(shown)
        self.questions = questions(query.schema, shown, self.rated)

        all_banners = [banners.total_banner()]
        if view.tables.segments and (segments := banners.segments_banner(query)):
            all_banners.append(segments)
        all_banners += [banners.banner_of(query, name) for name in chosen_columns(query)]
        self.banners = [banner for banner in all_banners if banner.labels]
        self._check_size()

        groupings = [banner.grouping for banner in self.banners]
        counted = Counting(query, self.questions, self.rated, groupings, self.measurement).counted()
        self.rows = counted.rows
        self.steps = counted.steps
        self._centres = counted.centres
        self._ends = np.cumsum([grouping.category_count for grouping in groupings])[:-1]
        self._by_cell = counted.sums
        members = [banner.members for banner in self.banners]
        self._sums = self._across(counted.sums, members)
        self.bases = Estimate(self._across(counted.bases, members))
        """The size and the effective size that each cell is of."""

    def _check_size(self) -> None:
        query, columns = self.query, sum(len(banner.labels) for banner in self.banners)
        answers = {
            name: min(
                len(query.dimension(name).categories),
                sorted_settings(query, name).drawn or query.category_limit,
            )
            for question in self.questions
            for name in question.items
        }
        if sum(answers.values()) * columns <= MAX_CELLS:
            return
        # Only categories that have rows are shown, which takes a count to know.
        for name, count in answers.items():
            answers[name] = min(count, int(np.count_nonzero(category_sizes(query, name))))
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
        is_few = self._has_few_clusters.all(axis=0) & self.bases.base.any(axis=0)
        few = [self.headings[index].label for index in np.flatnonzero(is_few)]
        notes += few_clusters_notes(self.query, few)
        return notes + (self.measurement.notes if self.measurement else [])

    @cached_property
    def hides_base(self) -> Flags:
        """Flag the rows whose bases are hidden: all shown rows, less one, may be a few people."""
        if not self.query.smallest_group:
            return np.zeros(len(self.rows), bool)
        everyone = total_size(self.measurement.weighted if self.measurement else self.query)
        is_of_all: Flags = np.isclose(self.bases.base[:, 0], everyone, rtol=1e-12)
        return ~is_of_all

    @cached_property
    def headings(self) -> list[Heading]:
        headings: list[Heading] = []
        for banner in self.banners:
            for label, rule in zip(banner.labels, banner.rules, strict=True):
                letter = banners.letter(len(headings) - 1) if headings else ""
                headings.append(Heading(banner.name, label, letter, rule, banner.of_segments))
        return headings

    @property
    def letter_gap(self) -> str:
        """What stands between a cell's letters. Past Z they need a space, or AB is two things."""
        return " " if len(self.headings[-1].letter) > 1 else ""

    @property
    def charted(self) -> Question | None:
        """The grid that the user chose, or else the largest."""
        grids = [question for question in self.questions if question.kind == "grid"]
        wanted = self.query.view.tables.charted
        return max(grids, key=lambda grid: (wanted in grid.items, len(grid.items)), default=None)

    @cached_property
    def rows_of_item(self) -> Mapping[str, Sequence[int]]:
        """The indices of the rows that each column of the data gives."""
        indices: dict[str, list[int]] = {}
        for index, row in enumerate(self.rows):
            indices.setdefault(row.item, []).append(index)
        return indices

    @cached_property
    def estimate(self) -> Estimate:
        """All cells, with shares as means, which is enough for their variances."""
        return Estimate(self._sums)

    @property
    def sizes(self) -> Floats:
        """For a share, the weight of those who gave the answer."""
        return self._sums.sum_wy

    @cached_property
    def covered(self) -> Sums:
        """Each cell's row, over all of its column's banner."""
        members = [np.outer(banner.covered, np.ones(len(banner.labels))) for banner in self.banners]
        return self._across(self._by_cell, members)

    @cached_property
    def _has_few_clusters(self) -> Flags:
        if self._sums.folds is None:
            return np.zeros(self.bases.base.shape, bool)
        return ~self.estimate.is_between_clusters

    @cached_property
    def small(self) -> Flags:
        """A column that is one store is tested by its rows, but no cell that merely has few."""
        few = self._has_few_clusters
        return (self.bases.is_small | (few & ~few.all(axis=0))) & self.tested

    @cached_property
    def figures(self) -> Figures:
        figures = np.full((3, *self.bases.base.shape), np.nan)
        for kind, rows in self._batches(len(self.rows)):
            estimate = Estimate(self.sums(kind, rows))
            figures[:, rows] = np.array([estimate.value, *estimate.interval])
            figures[:, rows] += self._centres[rows, None]
        if len(rows := np.flatnonzero([row.kind == "nps" for row in self.rows])):
            scores = Estimate(self.sums("mean", rows))
            figures[:, rows] = 100 * np.array([scores.value, *net_promoter_interval(scores)])
        values, low, high = figures
        has_interval = ~np.isnan(values) & self.tested
        low[~has_interval] = high[~has_interval] = np.nan
        return Figures(values, low, high)

    def sums(self, kind: SumsKind, rows: Ints) -> Sums:
        """The sums of some rows that are of one kind. A mean's are less its centre."""
        return replace(self._sums[rows], kind=kind)

    @property
    def higher_than(self) -> list[list[str]]:
        return self._tests[0]

    @property
    def has_tones(self) -> bool:
        """The rest of a row has no median that follows from the cells', and a larger sum anyway."""
        return self._sums.can_be_pooled and not self._sums.is_total

    @property
    def tones(self) -> Ints:
        """1 where a cell is above the rest of its row, and −1 where it is below."""
        return self._tests[1]

    @cached_property
    def _tests(self) -> tuple[list[list[str]], Ints]:
        corrected = self.query.view.tables.corrected
        letters = [[""] * len(self.headings) for _ in self.rows]
        tones = np.zeros(self.bases.base.shape, dtype=np.int64)
        if not self.tested:
            return letters, tones
        marks = [heading.letter + self.letter_gap for heading in self.headings]
        start = len(self.banners[0].labels)
        batch_pairs = _BATCH_TERMS // len(self._sums.terms)
        for banner, first_cell in zip(self.banners[1:], self._ends, strict=True):
            width = len(banner.labels)
            columns = slice(start, start + width)
            # A column whose bases are all small is in no test.
            testable = np.flatnonzero(~self.small[:, columns].all(axis=0))
            first, second = (testable[ends] for ends in np.triu_indices(len(testable), 1))
            for kind, rows in self._batches(batch_pairs // max(width, len(first)), banner):
                sums, small = self.sums(kind, rows)[:, columns], self.small[rows, columns]
                shared = None
                if banner.shared_cells is not None:
                    cells = first_cell + banner.shared_cells[first, second]
                    shared = replace(self._by_cell[rows[:, None], cells], kind=kind)
                pairs = higher_pairs(sums, small, first, second, shared, corrected)
                for row, higher, lower in pairs:
                    letters[rows[row]][start + higher] += marks[start + lower]
                if self.has_tones:
                    rest = Estimate(replace(self.covered[rows, columns], kind=kind) - sums)
                    contrast = Contrast(Estimate(sums), rest)
                    tones[rows, columns] = directions(contrast, small | rest.is_small, corrected)
            start += width
        return [[text.rstrip() for text in row] for row in letters], tones

    def _batches(self, limit: int, banner: Banner | None = None) -> Iterator[tuple[SumsKind, Ints]]:
        """Yield the rows that are rates, and then the others, `limit` at a time.

        Those that define the `banner` are left out, since they differ in it as a matter of course.
        """
        indices: dict[SumsKind, list[int]] = {"rate": [], self._sums.kind: []}
        for index, row in enumerate(self.rows):
            if not (banner and row.item in banner.made_of):
                is_rate = self.measurement.is_rate if self.measurement else row.is_share
                indices["rate" if is_rate else self._sums.kind].append(index)
        step = max(1, limit)
        for kind, rows in indices.items():
            for start in range(0, len(rows), step):
                yield kind, np.array(rows[start : start + step])

    def _across(self, by_cell: Sums, members: Sequence[Floats]) -> Sums:
        """Add each banner's cells up into its columns."""
        of_banners = np.split(by_cell.terms, self._ends, axis=2)
        tables = [cells @ matrix for cells, matrix in zip(of_banners, members, strict=True)]
        return by_cell.with_terms(np.concatenate(tables, axis=2))


def cells_table(table: BannerTable) -> Table:
    """Give a row for each cell, as `parsets table` prints it."""

    def rows_of(title: str, index: int) -> Iterator[list[Cell]]:
        arrays = [array[index] for array in (table.bases.base, table.bases.kish_n, *table.figures)]
        if table.hides_base[index]:
            arrays[:2] = np.full((2, len(table.headings)), np.nan)
        figures = zip(*(array.tolist() for array in arrays), strict=True)
        cells = zip(table.headings, figures, table.higher_than[index], strict=True)
        for heading, cell, letters in cells:
            names = title, table.rows[index].label, heading.banner, heading.label, heading.letter
            yield [*names, *cell, letters]

    def rows() -> Iterator[list[Cell]]:
        for question in table.questions:
            for name in question.items:
                for index in table.rows_of_item.get(name, ()):
                    yield from rows_of(question.title if question.kind == "multi" else name, index)

    return Table(_CSV, rows())
