"""Gives the rows of all questions their sums in each cell of the banners."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dashboard.analysis.measurement import Measurement
from dashboard.analysis.tables import items
from dashboard.analysis.tables.items import Row
from dashboard.analysis.tables.questions import Question
from dashboard.model.counts import Floats
from dashboard.model.dimensions.ratings import Rating
from dashboard.model.errors import UserError
from dashboard.model.sums import Sums
from dashboard.model.view import Count, Mean, Metric, Rate, Sum
from dashboard.query.aggregate import margins
from dashboard.query.grouping import ALL_ROWS, Grouping, RuleGrouping
from dashboard.query.query import Query

MAX_COMBINATIONS = 20_000_000
"""Categories times the banners' cells. Each takes 16 bytes or more, even if empty."""


@dataclass(frozen=True, eq=False)
class Counted:
    rows: list[Row]
    sums: Sums
    """For each row and cell. Shares and means are both of the kind "mean", less their centres."""
    bases: Sums
    """The same cells' Σw and Σw², which an outcome such as a sum doesn't have."""
    centres: Floats
    steps: dict[str, Floats]
    """For each rating, the total size of each step of its scale."""


class _Run(NamedTuple):
    """Some rows of one column, with the grouping that they are made from and its sums."""

    rows: list[Row]
    grouping: Grouping
    sums: Sums


class Counting:
    def __init__(
        self,
        query: Query,
        questions: Sequence[Question],
        rated: Mapping[str, Rating],
        banners: Sequence[Grouping | RuleGrouping],
        measurement: Measurement | None,
    ) -> None:
        """The first banner is Total. With a `measurement`, a row is its value in some answers."""
        self._query = query
        self._questions = questions
        self._banners = banners
        self._measurement = measurement
        self._unmerged = query.but(shapes=()) if query.view.shapes else query
        self._cell_count = sum(banner.category_count for banner in banners)
        names = [name for question in questions for name in question.items]
        self._rated = {name: rated[name] for name in names if name in rated}
        if query.view.tables.top:
            self._rated |= self._ratings_on_request()
        columns = [query.schema.column(name) for name in names if name not in rated]
        numbers = [
            c.name for c in columns if c.kind == "number" and c.is_computable and not measurement
        ]

        groupings = [*map(query.grouping, names), *map(self._unmerged.grouping, self._rated)]
        groupings = list(dict.fromkeys(groupings))
        self._check_size(groupings)
        metric: Metric = query.view.size_metric
        self._is_measured_apart = False
        if measurement and isinstance(measurement.metric, Rate | Mean):
            query, metric = measurement.weighted, measurement.metric
        elif measurement:
            query, metric, self._is_measured_apart = measurement.measured, Count(), True
        requests = [(metric, grouping) for grouping in groupings]
        requests += [(Mean(column=name), ALL_ROWS) for name in numbers]
        is_tested = not (self._is_measured_apart or isinstance(query.view.size_metric, Sum))
        metrics, requested = [m for m, _ in requests], [g for _, g in requests]
        counted = margins(query, metrics, requested, banners, with_folds=is_tested)
        self._by_category = {g: margin.sums for g, margin in zip(groupings, counted, strict=False)}
        of_numbers = counted[len(groupings) :]
        self._means = {name: margin.sums for name, margin in zip(numbers, of_numbers, strict=True)}

    def _ratings_on_request(self) -> dict[str, Rating]:
        """Take any ordered column for a scale, since the user has asked for nets."""
        singles = (question.key for question in self._questions if question.kind == "single")
        unrated = (name for name in singles if name not in self._rated)
        ratings = {name: items.ordered_rating(self._unmerged, name) for name in unrated}
        return {name: rating for name, rating in ratings.items() if rating}

    def _check_size(self, groupings: Sequence[Grouping]) -> None:
        combinations = sum(grouping.code_count for grouping in groupings) * self._cell_count
        if combinations > MAX_COMBINATIONS:
            raise UserError(
                f"This table would count {combinations:,} combinations of answers and columns, and "
                f"the limit is {MAX_COMBINATIONS:,}. Leave out a question or a banner "
                "with many values."
            )

    def counted(self) -> Counted:
        runs = [
            run
            for question in self._questions
            for name, label in question.items.items()
            for run in self._of_item(question, name, label)
        ]
        rows = [row for run in runs for row in run.rows]
        centres = np.array([run.sums.centre for run in runs for _ in run.rows], dtype=float)
        steps = {name: self._steps(name) for name in self._rated}
        if not runs:
            nothing = Sums(np.zeros((4, 0, self._cell_count)), "mean")
            return Counted(rows, nothing, nothing, centres, steps)
        terms = np.concatenate([self._terms_of_rows(run) for run in runs], axis=1)
        bases = Sums(terms[:2], "total")
        if self._measurement and self._is_measured_apart:
            return Counted(rows, self._measured(self._measurement, runs), bases, centres, steps)
        return Counted(rows, Sums(terms, "mean", folds=runs[0].sums.folds), bases, centres, steps)

    def _of_item(self, question: Question, name: str, label: str) -> Iterator[_Run]:
        query, grouping = self._query, self._query.grouping(name)
        dimension, sums = grouping.dimension, self._by_category[grouping]
        if question.kind == "multi":
            yield _Run([items.option_row(query, dimension, label)], grouping, sums)
            return
        answers = list(items.answer_rows(query, dimension, sums.sum_w[:, 0]))
        if not answers:
            return
        yield _Run(answers, grouping, sums)
        if rating := self._rated.get(name):
            steps = self._unmerged.grouping(name)
            step_sums = self._by_category[steps]
            rows = items.scale_rows(query, steps.dimension, rating, step_sums.sum_w[:, 0] > 0)
            if kept := [row for row in rows if row.is_share or not self._measurement]:
                yield _Run(kept, steps, step_sums)
        if name in self._means:
            yield _Run([items.number_row(dimension)], ALL_ROWS, self._means[name])
        if self._measurement:
            everyone = np.flatnonzero(answers[0].base)
            yield _Run(
                [replace(answers[0], label="All", kind="all", members=everyone)], grouping, sums
            )

    def _terms_of_rows(self, run: _Run) -> Floats:
        """An answer costs only its own categories, so a question of many answers stays cheap."""
        rows, _, sums = run
        survey_weights = self._query.view.has_survey_weights
        if rows[0].is_mean_of_numbers:
            return sums.terms
        if self._measurement:
            return np.stack([sums.terms[:, row.members].sum(axis=1) for row in rows], axis=1)
        bases, times_y, times_y2 = np.empty((3, len(sums.terms), len(rows), self._cell_count))
        base, base_totals = rows[0].base, sums.terms[:, rows[0].base].sum(axis=1)
        for index, row in enumerate(rows):
            if row.base is not base:
                base, base_totals = row.base, sums.terms[:, row.base].sum(axis=1)
            bases[:, index] = base_totals
            if row.scores is None:
                # A share's scores are 0 and 1, which are their own squares.
                times_y[:, index] = times_y2[:, index] = sums.terms[:, row.members].sum(axis=1)
            else:
                scores = np.where(base, row.scores, 0)
                times_y[:, index], times_y2[:, index] = scores @ sums.terms, scores**2 @ sums.terms
        weighted = sums.with_terms(times_y), sums.with_terms(times_y2)
        return sums.with_terms(bases).averaging(*weighted, "mean", survey_weights).terms

    def _measured(self, measurement: Measurement, runs: Sequence[_Run]) -> Sums:
        """Measure each row from the data itself, since no median follows from others."""
        parts = [part for run in runs for part in _disjoint_parts(run)]
        groupings = [grouping for grouping, _ in parts]
        query, metric = measurement.weighted, measurement.metric
        counted = margins(query, metric, groupings, self._banners, with_folds=True)
        blocks = [m.sums.terms[:, :count] for m, (_, count) in zip(counted, parts, strict=True)]
        return counted[0].sums.with_terms(np.concatenate(blocks, axis=1))

    def _steps(self, name: str) -> Floats:
        grouping = self._unmerged.grouping(name)
        totals = self._by_category[grouping].sum_w[:, 0]
        sizes = dict(zip(grouping.dimension.categories, totals, strict=True))
        steps = (grouping.dimension.by_key.get(step) for step in self._rated[name].scale.steps)
        return np.array([sizes[category] if category else 0 for category in steps], dtype=float)


def _disjoint_parts(run: _Run) -> Iterator[tuple[Grouping, int]]:
    """Part the rows into stretches that share no category.

    Yield for each a grouping whose first categories are those rows, and the number of these.
    """
    unused, count = -1, 0
    row_of_category = np.full(run.grouping.category_count, unused)

    def part() -> tuple[Grouping, int]:
        new_index = np.where(row_of_category == unused, count, row_of_category)
        return replace(run.grouping.regrouped(new_index), unlabelled_count=count + 1), count

    for row in run.rows:
        if (row_of_category[row.members] != unused).any():
            yield part()
            row_of_category[:], count = unused, 0
        row_of_category[row.members] = count
        count += 1
    yield part()
