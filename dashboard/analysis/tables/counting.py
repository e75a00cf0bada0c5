"""Gives the rows of all questions their sums in each cell of the banners."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.tables import items
from dashboard.analysis.tables.items import Row
from dashboard.analysis.tables.questions import Question
from dashboard.model.counts import Floats
from dashboard.model.dimensions.ratings import Rating
from dashboard.model.errors import UserError
from dashboard.model.sums import Sums
from dashboard.model.view import Mean, Metric
from dashboard.query.aggregate import margins
from dashboard.query.grouping import ALL_ROWS, Grouping, RuleGrouping
from dashboard.query.query import Query

MAX_COMBINATIONS = 20_000_000
"""Categories times the banners' cells. Each takes 16 bytes or more, even if empty."""


@dataclass(frozen=True, eq=False)
class Counted:
    rows: list[Row]
    terms: Floats
    """The terms of `Sums`, for each row and cell."""
    centres: Floats
    steps: dict[str, Floats]
    """For each rating, the total size of each step of its scale."""


class Counting:
    def __init__(
        self,
        query: Query,
        questions: Sequence[Question],
        rated: Mapping[str, Rating],
        banners: Sequence[Grouping | RuleGrouping],
        outcome: Metric | None,
    ) -> None:
        """The first banner is Total. With an `outcome`, a row is its value among some answers."""
        self._query = query
        self._questions = questions
        self._outcome = outcome
        self._unmerged = query.but(shapes=()) if query.view.shapes else query
        self._term_count = 6 if query.view.has_survey_weights else 4
        self._cell_count = sum(banner.category_count for banner in banners)
        names = [name for question in questions for name in question.items]
        self._rated = {name: rated[name] for name in names if name in rated}
        if query.view.tables.top:
            self._rated |= self._ratings_on_request()
        columns = [query.schema.column(name) for name in names if name not in rated]
        numbers = [
            c.name for c in columns if c.kind == "number" and c.is_computable and not outcome
        ]

        groupings = [*map(query.grouping, names), *map(self._unmerged.grouping, self._rated)]
        groupings = list(dict.fromkeys(groupings))
        self._check_size(groupings)
        requests = [(outcome or query.view.size_metric, grouping) for grouping in groupings]
        requests += [(Mean(column=name), ALL_ROWS) for name in numbers]
        counted = margins(query, [m for m, _ in requests], [g for _, g in requests], by=banners)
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
        rows: list[Row] = []
        centres: list[float] = []
        terms = [np.zeros((self._term_count, 0, self._cell_count))]
        for question in self._questions:
            for name, label in question.items.items():
                for item_rows, sums in self._of_item(question, name, label):
                    rows += item_rows
                    centres += [sums.centre] * len(item_rows)
                    terms.append(self._terms_of_rows(item_rows, sums)[: self._term_count])
        steps = {name: self._steps(name) for name in self._rated}
        return Counted(rows, np.concatenate(terms, axis=1), np.array(centres, dtype=float), steps)

    def _of_item(
        self, question: Question, name: str, label: str
    ) -> Iterator[tuple[list[Row], Sums]]:
        """Yield runs of one column's rows, each with the sums that it is made from."""
        query, grouping = self._query, self._query.grouping(name)
        dimension, sums = grouping.dimension, self._by_category[grouping]
        if question.kind == "multi":
            yield [items.option_row(query, dimension, label)], sums
            return
        answers = list(items.answer_rows(query, dimension, sums.sum_w[:, 0]))
        if not answers:
            return
        yield answers, sums
        if rating := self._rated.get(name):
            steps = self._unmerged.grouping(name)
            step_sums = self._by_category[steps]
            rows = items.scale_rows(query, steps.dimension, rating, step_sums.sum_w[:, 0] > 0)
            if kept := [row for row in rows if row.is_share or not self._outcome]:
                yield kept, step_sums
        if name in self._means:
            yield [items.number_row(dimension)], self._means[name]
        if self._outcome:
            everyone = np.flatnonzero(answers[0].base)
            yield [replace(answers[0], label="All", kind="all", members=everyone)], sums

    def _terms_of_rows(self, rows: Sequence[Row], sums: Sums) -> Floats:
        """An answer costs only its own categories, so a question of many answers stays cheap."""
        if rows[0].is_mean_of_numbers:
            return sums.terms
        if self._outcome:
            return np.stack([sums.terms[:, row.members].sum(axis=1) for row in rows], axis=1)
        terms = np.empty((self._term_count, len(rows), self._cell_count))
        base, base_totals = rows[0].base, sums.terms[:, rows[0].base].sum(axis=1)
        for index, row in enumerate(rows):
            if row.base is not base:
                base, base_totals = row.base, sums.terms[:, row.base].sum(axis=1)
            # Each of these two has a row for w and one for w².
            if row.scores is None:
                # A share's scores are 0 and 1, which are their own squares.
                times_y = times_y2 = sums.terms[:, row.members].sum(axis=1)
            else:
                scores = np.where(base, row.scores, 0)
                times_y, times_y2 = scores @ sums.terms, scores**2 @ sums.terms
            all_terms = (*base_totals, times_y[0], times_y2[0], times_y[1], times_y2[1])
            terms[:, index] = all_terms[: self._term_count]
        return terms

    def _steps(self, name: str) -> Floats:
        grouping = self._unmerged.grouping(name)
        totals = self._by_category[grouping].sum_w[:, 0]
        sizes = dict(zip(grouping.dimension.categories, totals, strict=True))
        steps = (grouping.dimension.by_key.get(step) for step in self._rated[name].scale.steps)
        return np.array([sizes[category] if category else 0 for category in steps], dtype=float)
