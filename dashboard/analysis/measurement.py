"""A metric in the rows of a query: its figures, whose they are, and the words for them."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dashboard.analysis.counts import row_count, under_own_weight
from dashboard.analysis.measures import wording
from dashboard.analysis.measures.formats import format_of
from dashboard.analysis.measures.offers import Offer, median_offer, ratio_offer, refusal_to_split
from dashboard.analysis.outcome import YES
from dashboard.model.blanks import having_a_value
from dashboard.model.cluster_names import plural_noun
from dashboard.model.counts import Floats
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import (
    counted,
    round_shares,
    share,
)
from dashboard.model.sums import Sums
from dashboard.model.view import (
    AdditiveMetric,
    Condition,
    Count,
    Distinct,
    Mean,
    NonAdditiveMetric,
    OutcomeMetric,
    PerDistinct,
    Quantile,
    Rate,
    Ratio,
    Rule,
    Sum,
)
from dashboard.query.aggregate import aggregate
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query
from dashboard.stats.inference import Estimate

_MIN_ROWS = 20
_MIN_ROWS_AMONG_BLANKS = 100
_MAX_BLANKS_PER_ROW = 20
"""An outcome needs more rows than this minimum where it is blank in nearly all."""
_UNTYPICAL_BLANKS_PER_ROW = 4
_LOW_RATE = 0.05
"""Under this, whole percents on labels would hide the differences."""
_TINY_CHANGE = 0.001
"""A rare rate's change of less than this is written with two significant digits."""
_MAX_LABEL_WORD = 14
_MAX_JOINT_CODES = 500


class Measurement:
    def __init__(self, query: Query, metric: OutcomeMetric) -> None:
        self.query = query
        self.metric = metric
        for name in () if self.is_size else metric.number_columns:
            query.schema.number_column(name).check_magnitude()

    @classmethod
    def of_view(cls, query: Query) -> "Measurement":
        """Measure the view's outcome, or without one the size of its rows."""
        return cls(query, query.view.outcome or query.view.size_metric)

    @property
    def is_size(self) -> bool:
        """Whether it is what sizes the ribbons, for want of an outcome."""
        view = self.query.view
        return view.outcome is None and self.metric == view.size_metric

    @property
    def is_rate(self) -> bool:
        return isinstance(self.metric, Rate)

    @property
    def is_total(self) -> bool:
        return isinstance(self.metric, Count | Sum)

    @property
    def is_additive(self) -> bool:
        return isinstance(self.metric, AdditiveMetric)

    @property
    def is_tested(self) -> bool:
        """A count of different values is exact."""
        return not isinstance(self.metric, Distinct)

    @property
    def accumulates(self) -> bool:
        """Whether part of a period has less of it than the whole."""
        return isinstance(self.metric, Count | Sum | Distinct | PerDistinct)

    @property
    def name(self) -> str:
        """The name of the first column that is measured. A count has none."""
        return next(iter(self.metric.columns), "")

    def follows_from(self, name: str) -> bool:
        """Whether its value in that dimension's categories goes without saying."""
        return isinstance(self.metric, Rate | Mean | Quantile) and name == self.name

    @cached_property
    def weighted(self) -> Query:
        """The query with the weight that the metric is under."""
        return self.query if self.is_size else under_own_weight(self.query, self.metric)

    @cached_property
    def measured(self) -> Query:
        """The same, narrowed to the rows that have a value for the metric."""
        if not isinstance(self.metric, Rate | Mean | Quantile):
            return self.weighted
        condition = having_a_value(self.metric, self.query.view, self.query.schema)
        return self.weighted.within((condition,)) if condition else self.weighted

    @cached_property
    def overall(self) -> Estimate:
        """The figure of all the rows, taken for independent."""
        return Estimate(aggregate(self.weighted, self.metric).sums.total())

    @cached_property
    def estimate(self) -> Estimate:
        """The same figure, with an error that allows for the clusters."""
        return Estimate(aggregate(self.weighted, self.metric, with_folds=True).sums.total())

    def by(self, grouping: Grouping) -> Sums:
        [sums] = self.by_each([grouping])
        return sums

    def by_each(self, groupings: Sequence[Grouping]) -> list[Sums]:
        """Measure each grouping's categories. Small ones share a scan, where sums can be pooled."""
        batches: list[list[Grouping]] = []
        for grouping in groupings:
            joined = [*batches[-1], grouping] if batches and self.is_additive else []
            if joined and math.prod(member.code_count for member in joined) <= _MAX_JOINT_CODES:
                batches[-1] = joined
            else:
                batches.append([grouping])
        by_category = []
        for batch in batches:
            cells = aggregate(self.weighted, self.metric, batch, with_folds=True)
            for grouping, codes in zip(batch, cells.codes, strict=True):
                by_category.append(cells.sums.pooled(codes, grouping.category_count))
        return by_category

    def within(self, rule: Rule, without: Iterable[Rule] = ()) -> "Measurement":
        query = self.query.within(rule)
        return Measurement(query.but(without=(*query.view.without, *without)), self.metric)

    @cached_property
    def rows(self) -> int:
        """The number of rows that have a value."""
        return int(row_count(self.measured))

    @cached_property
    def blank_rows(self) -> int:
        if self.measured is self.weighted:
            return 0
        return int(row_count(self.weighted)) - self.rows

    @property
    def notes(self) -> list[str]:
        """Say whose value it is, and what to beware of."""
        return [*self._notes_on_blanks(), *self.cautions]

    @property
    def cautions(self) -> list[str]:
        """The notes, apart from those on the rows that are left out."""
        return [*self._notes_on_base(), *(offer.reason for offer in self.offers)]

    @cached_property
    def offers(self) -> list[Offer]:
        if not isinstance(self.metric, Mean) or self.query.smallest_group:
            return []
        offer = ratio_offer(self.query, self.name)
        offer = offer or median_offer(self.weighted, self.metric, self.overall)
        return [offer] if offer else []

    def _notes_on_blanks(self) -> list[str]:
        notes, blank = [], self.blank_rows
        if blank and self.query.smallest_group:
            notes.append(f"Left out the rows where “{self.name}” is missing.")
        elif blank:
            part = share(blank, blank + self.rows)
            notes.append(
                f"Left out {counted(blank, 'row')} ({part}) where “{self.name}” is missing."
            )
            if 0 < _UNTYPICAL_BLANKS_PER_ROW * self.rows < blank:
                notes.append(f"The few that have it, {self.rows:,}, may be unlike all the others.")
        return notes

    def _notes_on_base(self) -> list[str]:
        view, metric, notes = self.query.view, self.metric, []
        if isinstance(size := view.size_metric, Sum) and self.is_rate:
            notes.append(f"Rates are shares of the sum of “{size.column}”.")
        elif isinstance(size, Sum) and isinstance(metric, Mean | Quantile):
            notes.append(f"Each row counts once in the {wording.noun(metric).lower()}.")
        if view.has_survey_weights and not self.weighted.view.has_survey_weights:
            notes.append(f"{self.title} takes no survey weights.")
        if isinstance(metric, Ratio | PerDistinct):
            notes += self._notes_on_quotient(metric)
        return notes

    def _notes_on_quotient(self, metric: Ratio | PerDistinct) -> Iterator[str]:
        """A row that counts on only one side of the line can mislead."""
        for blank, known in (metric.columns, metric.columns[::-1]):
            if not self.query.schema.column(blank).missing:
                continue
            is_blank = Condition(dimension=blank, keys=(None,))
            is_known = Condition(dimension=known, keys=(None,), negated=True)
            if rows := row_count(self.query.within((is_blank, is_known))):
                which = "some rows" if self.query.smallest_group else counted(rows, "row")
                yield f"“{blank}” is missing in {which}, whose “{known}” still counts."
        if self.overall.sums.cases and np.isnan(self.overall.value):
            verb = "adds up to 0" if isinstance(metric, Ratio) else "has no values"
            yield f"“{metric.per}” {verb} in these rows, so there is nothing to divide by."

    def check_adds_up(self, question: str) -> None:
        """Refuse a measure that can't be split into groups, and offer one that can."""
        if isinstance(self.metric, NonAdditiveMetric):
            raise refusal_to_split(self.metric, self.title, question)
        if isinstance(self.metric, Ratio) and self.rows and self.overall.base <= 0:
            raise UserError(
                f"“{self.metric.per}” adds up to 0 or less in these rows, so {question} can't use "
                "a ratio to it."
            )

    def check_varies(self) -> None:
        """Refuse an outcome that nothing could drive, and say why."""
        name, rows, blank = f"“{self.name}”", self.rows, self.blank_rows
        if not rows + blank:
            raise UserError("No rows match these filters.")
        if not rows:
            raise UserError(f"{name} is missing in every row, so it can't be the outcome.")
        is_lost_among_blanks = rows < min(_MIN_ROWS_AMONG_BLANKS, blank / _MAX_BLANKS_PER_ROW)
        if rows < min(_MIN_ROWS, blank) or is_lost_among_blanks:
            raise UserError(
                f"{name} is missing in all but {rows} of {rows + blank:,} rows, which is too few "
                "to tell what drives it. Choose another outcome."
            )
        if not self.overall.base:
            raise UserError(f"The rows that have {name} all have a weight of 0.")
        if self.overall.variance:
            return
        if self.is_rate and not self.overall.value:
            fact = f"{self.title} is 0%: it is the same"
        else:
            fact = f"{self.title} is {self.text(self.overall.value)}: {name} is the same"
        which = "that has a value" if blank else "that is shown"
        message = f"{fact} in every row {which}, so nothing can drive it."
        if blank and self.is_rate:
            message += " If a blank means no, take the rate of (missing) instead."
        raise UserError(message)

    @cached_property
    def labels(self) -> list[str]:
        """The labels of the categories whose rate it is."""
        if not isinstance(self.metric, Rate):
            return []
        return wording.rate_labels(self.metric, self.query.view, self.query.schema)

    @property
    def event(self) -> str:
        assert isinstance(self.metric, Rate)
        return wording.event(self.metric, self.query.view, self.query.schema)

    @property
    def title(self) -> str:
        view, schema = self.weighted.view, self.query.schema
        return self.metric.name or wording.description(self.metric, view, schema)

    @property
    def heading(self) -> str:
        view, schema = self.weighted.view, self.query.schema
        return self.metric.name or wording.heading(self.metric, view, schema)

    @property
    def base_heading(self) -> str:
        """The title of a column that gives the `cases` of its sums."""
        return f"Base ({wording.size_name(self.weighted.view)})"

    def bases(self, sums: Sums) -> tuple[str, Floats]:
        """Give what some values are of, with a heading: customers for revenue a customer."""
        if isinstance(self.metric, PerDistinct):
            return f"Base ({plural_noun(self.metric.per)})", sums.sum_w
        return self.base_heading, sums.cases

    @cached_property
    def format(self) -> NumberFormat:
        if self.is_size:
            return NumberFormat("number")
        return format_of(self.metric, self.query.schema, self.overall)

    def text(self, value: float | Floats) -> str:
        return self.format.text(value)

    def range_text(self, low: float | Floats, high: float | Floats) -> str:
        return self.format.range_text(low, high)

    def texts(self, values: Floats) -> list[str]:
        """Write values that are read together in a sentence or on labels."""
        if self.is_rate and np.nanmax(values, initial=0) >= _LOW_RATE:
            known = iter(round_shares(values[~np.isnan(values)].tolist()))
            return ["–" if np.isnan(value) else next(known) for value in values]
        return list(map(self.format.telling_apart(values).text, values))

    def label(self, number: str) -> str:
        """Put a written value into words, to follow a category's name: "43% churn"."""
        if isinstance(self.metric, Mean):
            return f"avg {number}"
        if not self.is_rate:
            return number
        word = self.name if YES.fullmatch(self.event) else self.event
        if len(word) > _MAX_LABEL_WORD or not word[:1].isalpha():
            return number
        if word == self.name and word.istitle():
            word = word.lower()
        return f"{number} {word}"

    def gap(self, size: float) -> str:
        """Write a difference between two values, roughly."""
        if self.format.is_fraction:
            return f"{float(f'{100 * size:.2g}'):g} points"
        return self.text(float(f"{size:.2g}"))

    def signed(self, change: float) -> str:
        """Write a change with its sign."""
        is_tiny = 0 < abs(change) < _TINY_CHANGE and self.overall.value < 10 * _TINY_CHANGE
        if self.is_rate and is_tiny:
            return f"{100 * change:+.2g} points".replace("-", "−")
        return self.format.signed(change)
