"""Every question by every column: the figures, their intervals and their letters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dashboard.analysis.counts import category_sizes, sorted_settings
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
        self.tested = not isinstance(view.size_metric, Sum)
        self.rated = ratings(query.schema)

        names = list(chosen_rows(query))
        names = [name for name in names if not (outcome and name == outcome.column)] or names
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
        counted = Counting(query, self.questions, self.rated, groupings, outcome).counted()
        self.rows = counted.rows
        self.steps = counted.steps
        self._centres = counted.centres
        ends = np.cumsum([grouping.category_count for grouping in groupings])
        self._by_cell = np.split(counted.terms, ends[:-1], axis=2)
        self._terms = self._across([banner.members for banner in self.banners])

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
        return notes + (self.measurement.notes if self.measurement else [])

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
        """All cells as means, which is enough for their bases and their variances."""
        return Estimate(Sums(self._terms, "mean"))

    @property
    def sizes(self) -> Floats:
        """For a share, the weight of those who gave the answer."""
        return self.estimate.sums.sum_wy

    @cached_property
    def covered(self) -> Sums:
        """Each cell's row, over all of its column's banner."""
        members = [np.outer(banner.covered, np.ones(len(banner.labels))) for banner in self.banners]
        return Sums(self._across(members), "mean")

    @cached_property
    def small(self) -> Flags:
        return self.estimate.is_small & self.tested

    @cached_property
    def figures(self) -> Figures:
        figures = np.full((3, *self._terms.shape[1:]), np.nan)
        for kind, rows in self._batches(len(self.rows)):
            estimate = Estimate(self.sums(kind, rows))
            figures[:, rows] = np.array([estimate.value, *estimate.interval])
            figures[:, rows] += self._centres[rows, None]
        rows = np.flatnonzero([row.kind == "nps" for row in self.rows])
        scores = Estimate(self.sums("mean", rows))
        figures[:, rows] = 100 * np.array([scores.value, *net_promoter_interval(scores)])
        values, low, high = figures
        has_interval = ~np.isnan(values) & self.tested
        low[~has_interval] = high[~has_interval] = np.nan
        return Figures(values, low, high)

    def sums(self, kind: SumsKind, rows: Ints) -> Sums:
        """The sums of some rows that are of one kind. A mean's are less its centre."""
        return Sums(self._terms[:, rows], kind)

    @property
    def higher_than(self) -> list[list[str]]:
        return self._tests[0]

    @property
    def tones(self) -> Ints:
        """1 where a cell is above the rest of its row, and −1 where it is below."""
        return self._tests[1]

    @cached_property
    def _tests(self) -> tuple[list[list[str]], Ints]:
        corrected = self.query.view.tables.corrected
        letters = [[""] * len(self.headings) for _ in self.rows]
        tones = np.zeros(self._terms.shape[1:], dtype=np.int64)
        if not self.tested:
            return letters, tones
        marks = [heading.letter + self.letter_gap for heading in self.headings]
        start = len(self.banners[0].labels)
        for banner, cells in zip(self.banners[1:], self._by_cell[1:], strict=True):
            width = len(banner.labels)
            columns = slice(start, start + width)
            # A column whose bases are all small is in no test.
            testable = np.flatnonzero(~self.small[:, columns].all(axis=0))
            first, second = (testable[ends] for ends in np.triu_indices(len(testable), 1))
            for kind, rows in self._batches(_BATCH_PAIRS // max(width, len(first)), banner):
                sums, shared = self.sums(kind, rows)[:, columns], None
                if banner.shared_cells is not None:
                    shared = Sums(cells[:, rows], kind)[:, banner.shared_cells[first, second]]
                for row, higher, lower in higher_pairs(sums, first, second, shared, corrected):
                    letters[rows[row]][start + higher] += marks[start + lower]
                rest = replace(self.covered[rows, columns], kind=kind) - sums
                tones[rows, columns] = directions(
                    Contrast(Estimate(sums), Estimate(rest)), corrected
                )
            start += width
        return [[text.rstrip() for text in row] for row in letters], tones

    def _batches(self, limit: int, banner: Banner | None = None) -> Iterator[tuple[SumsKind, Ints]]:
        """Yield the rows that are rates, and then those that are means, `limit` at a time.

        Those that define the `banner` are left out, since they differ in it as a matter of course.
        """
        indices: dict[SumsKind, list[int]] = {"rate": [], "mean": []}
        for index, row in enumerate(self.rows):
            if not (banner and row.item in banner.made_of):
                is_rate = self.measurement.is_rate if self.measurement else row.is_share
                indices["rate" if is_rate else "mean"].append(index)
        step = max(1, limit)
        for kind, rows in indices.items():
            for start in range(0, len(rows), step):
                yield kind, np.array(rows[start : start + step])

    def _across(self, members: Sequence[Floats]) -> Floats:
        """Add each banner's cells up into its columns."""
        tables = [cells @ matrix for cells, matrix in zip(self._by_cell, members, strict=True)]
        return np.concatenate(tables, axis=2)


def cells_table(table: BannerTable) -> Table:
    """Give a row for each cell, as `parsets table` prints it."""

    def rows_of(title: str, index: int) -> Iterator[list[Cell]]:
        arrays = table.estimate.base, table.estimate.kish_n, *table.figures
        figures = zip(*(array[index].tolist() for array in arrays), strict=True)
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
