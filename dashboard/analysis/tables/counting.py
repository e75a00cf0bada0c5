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
from dashboard.query.compiler import Grouping
from dashboard.query.crossing import ONE, Job, Split, crossed
from dashboard.query.outcomes import Outcomes
from dashboard.query.query import Query
from dashboard.query.sql import Sql, literal_number

MAX_COMBINATIONS = 20_000_000
"""Categories times the banners' cells. Each takes 16 bytes or more, even if empty."""


@dataclass(frozen=True, eq=False)
class Counted:
    rows: list[Row]
    parts: Floats
    """As in `Sums`, for each row and cell."""
    centres: Floats
    steps: dict[str, Floats]
    """For each rating, the total size of each step of its scale."""


class Counting:
    def __init__(
        self,
        query: Query,
        questions: Sequence[Question],
        rated: Mapping[str, Rating],
        splits: Sequence[Split],
        outcomes: Outcomes | None,
    ) -> None:
        """The first split is Total's. With `outcomes`, a row is its value among some answers."""
        self._query, self._questions, self._outcomes = query, questions, outcomes
        names = [name for question in questions for name in question.items]
        self._rated = {name: rated[name] for name in names if name in rated}
        self._plain = query.but(shapes=()) if query.view.shapes else query
        if query.view.tables.top:
            unrated = (
                n for q in questions if q.kind == "single" for n in q.items if n not in rated
            )
            self._rated |= {n: r for n in unrated if (r := items.ordered_rating(self._plain, n))}
        size = query.compiler.size or ONE
        self._terms = tuple(outcomes.terms) if outcomes else (size, self._squared(size))
        numbers = [n for n in names if query.schema.column(n).kind == "number" and n not in rated]
        numbers = [name for name in numbers if query.schema.column(name).is_computable]
        self._numbers = {} if outcomes else {name: 4 * i for i, name in enumerate(numbers)}
        means = Job(Sql("0"), 1, tuple(t for name in self._numbers for t in self._moments(name)))
        coded = [*map(query.grouping, names), *map(self._plain.grouping, self._rated)]
        jobs = [*map(self._job, coded), *[means] * bool(self._numbers)]
        self._cells = sum(split.width for split in splits)
        if (combinations := sum(job.width for job in set(jobs)) * self._cells) > MAX_COMBINATIONS:
            raise UserError(
                f"This table would count {combinations:,} combinations of answers and columns, and "
                f"the limit is {MAX_COMBINATIONS:,}. Leave out a question or a banner "
                "with many values."
            )
        self._found = crossed(outcomes.query if outcomes else query, jobs, splits)
        self._means = self._found.get(means)

    def counted(self) -> Counted:
        rows: list[Row] = []
        parts, centres = [np.zeros((4, 0, self._cells))], []
        for question in self._questions:
            for name, label in question.items.items():
                for own, sums in self._of_item(question, name, label):
                    rows += own
                    parts.append(self._parts(own, sums))
                    centres += [
                        self._query.schema.column(name).middle if row.is_mean_of_numbers else 0
                        for row in own
                    ]
        steps = {name: self._steps(name) for name in self._rated}
        if self._outcomes:
            centres = [self._outcomes.centre] * len(rows)
        return Counted(rows, np.concatenate(parts, axis=1), np.array(centres, dtype=float), steps)

    def _of_item(
        self, question: Question, name: str, label: str
    ) -> Iterator[tuple[list[Row], Floats]]:
        query = self._query
        dimension, sums = query.dimension(name), self._sums(query.grouping(name))
        if question.kind == "multi":
            yield [items.option_row(query, dimension, label)], sums
            return
        answers = list(items.answer_rows(query, dimension, sums[0, :, 0]))
        if not answers:
            return
        yield answers, sums
        if rating := self._rated.get(name):
            plain = self._plain.grouping(name)
            own = self._sums(plain)
            rows = items.scale_rows(query, plain.dimension, rating, own[0, :, 0] > 0)
            if kept := [row for row in rows if row.is_share or not self._outcomes]:
                yield kept, own
        if name in self._numbers:
            yield [items.number_row(dimension)], sums
        if self._outcomes:
            everyone = np.flatnonzero(answers[0].base)
            yield [replace(answers[0], label="All", kind="all", members=everyone)], sums

    def _parts(self, rows: Sequence[Row], sums: Floats) -> Floats:
        """The parts of `Sums` for rows of one item. An answer costs only its own categories."""
        if rows[0].is_mean_of_numbers:
            assert self._means is not None
            start = self._numbers[rows[0].item]
            return self._means[start : start + 4]
        if self._outcomes:
            return np.stack([sums[:, row.members].sum(axis=1) for row in rows], axis=1)
        parts, weights = np.empty((4, len(rows), self._cells)), sums[0]
        base, base_sums = rows[0].base, sums[:, rows[0].base].sum(axis=1)
        for index, row in enumerate(rows):
            if row.base is not base:
                base, base_sums = row.base, sums[:, row.base].sum(axis=1)
            parts[:2, index] = base_sums
            if row.scores is None:
                # A share's scores are 0 and 1, which are their own squares.
                parts[2:, index] = weights[row.members].sum(axis=0)
            else:
                parts[2:, index] = base * row.scores @ weights, base * row.scores**2 @ weights
        return parts

    def _steps(self, name: str) -> Floats:
        plain = self._plain.grouping(name)
        sizes = dict(zip(plain.dimension.categories, self._sums(plain)[0, :, 0], strict=True))
        known = (plain.dimension.by_key.get(step) for step in self._rated[name].scale.steps)
        return np.array([sizes[category] if category else 0 for category in known], dtype=float)

    def _job(self, coded: Grouping) -> Job:
        return Job(coded.sql, len(coded.category_of_code), self._terms)

    def _sums(self, coded: Grouping) -> Floats:
        """By category, where the job has them by code."""
        found, count = self._found[self._job(coded)], len(coded.dimension.categories)
        if len(coded.category_of_code) == count and (np.diff(coded.category_of_code) == 1).all():
            return found
        sums = np.zeros((len(found), count, found.shape[2]))
        np.add.at(sums.swapaxes(0, 1), coded.category_of_code, found.swapaxes(0, 1))
        return sums

    def _squared(self, weight: Sql) -> Sql:
        measure = self._query.view.measure
        counts = weight == ONE or (measure and measure.kind == "frequency")
        return (
            weight if counts else Sql.of("{} * {}", weight, self._query.compiler.per_case(weight))
        )

    def _moments(self, name: str) -> list[Sql]:
        field, weight = self._query.schema.column(name).field, Sql(self._query.compiler.weight)
        value = f"({field} - {literal_number(self._query.schema.column(name).middle)})"
        terms = weight, self._squared(weight)
        products = (Sql.of(f"{{}} * {power}", weight) for power in (value, f"{value} * {value}"))
        template = f"CASE WHEN {field} IS NULL THEN 0 ELSE {{}} END"
        return [Sql.of(template, term) for term in (*terms, *products)]
