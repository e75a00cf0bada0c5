"""A metric in the rows of a query: its figures, whose they are, and the words for them."""

import numpy as np

from dashboard.analysis.counts import row_count
from dashboard.analysis.outcome import YES
from dashboard.model.blanks import having_a_value
from dashboard.model.counts import Floats
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import (
    amount,
    counted,
    digits_for,
    labelled_keys,
    listed,
    points,
    round_share,
    share,
)
from dashboard.model.schema import Column
from dashboard.model.sums import Sums
from dashboard.model.view import Count, Mean, Rate, Sum
from dashboard.query.aggregate import aggregate
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query
from dashboard.stats.inference import Estimate

_MIN_ROWS = 20
_MIN_ROWS_AMONG_BLANKS = 100
_MAX_BLANKS_PER_ROW = 20
"""An outcome needs more rows than this minimum where it is blank in nearly all."""
_UNTYPICAL_BLANKS_PER_ROW = 4
_RARE_RATE = 0.01
"""Under this, a rate is written with two significant digits."""
_LOW_RATE = 0.05
"""Under this, whole percents on labels would hide the differences."""
_MAX_LABEL_WORD = 14


class Measurement:
    def __init__(self, query: Query, metric: Count | Sum | Rate | Mean) -> None:
        self.query = query
        self.metric = metric
        if isinstance(metric, Mean):
            query.schema.number_column(metric.column).check_magnitude()

    @classmethod
    def of_view(cls, query: Query) -> "Measurement":
        """Measure the view's outcome, or without one the size of its rows."""
        return cls(query, query.view.outcome or query.view.size_metric)

    @property
    def is_rate(self) -> bool:
        return isinstance(self.metric, Rate)

    @property
    def is_total(self) -> bool:
        return isinstance(self.metric, Count | Sum)

    @property
    def name(self) -> str:
        """The name of the column that is measured. A count has none."""
        return "" if isinstance(self.metric, Count) else self.metric.column

    @property
    def column(self) -> Column:
        return self.query.schema.column(self.name)

    @cached_property
    def weighted(self) -> Query:
        """The query with the weight that the metric is under. An amount weighs no average."""
        if isinstance(self.metric, Mean) and not self.query.view.weight:
            return self.query.but(measure=None)
        return self.query

    @cached_property
    def measured(self) -> Query:
        """The same, narrowed to the rows that have a value for the metric."""
        if isinstance(self.metric, Count | Sum):
            return self.weighted
        condition = having_a_value(self.metric, self.query.view, self.query.schema)
        return self.weighted.within((condition,)) if condition else self.weighted

    @cached_property
    def overall(self) -> Estimate:
        return Estimate(aggregate(self.query, self.metric).sums.total())

    def by(self, grouping: Grouping) -> Sums:
        cells = aggregate(self.query, self.metric, [grouping])
        return cells.sums.pooled(cells.codes[0], grouping.category_count)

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
        """Say whose value it is."""
        notes, blank = [], self.blank_rows
        if blank:
            part = share(blank, blank + self.rows)
            notes.append(
                f"Left out {counted(blank, 'row')} ({part}) where “{self.name}” is missing."
            )
            if 0 < _UNTYPICAL_BLANKS_PER_ROW * self.rows < blank:
                notes.append(f"The few that have it, {self.rows:,}, may be unlike all the others.")
        size = self.query.view.size_metric
        if isinstance(size, Sum) and self.is_rate:
            notes.append(f"Rates are shares of the sum of “{size.column}”.")
        elif isinstance(size, Sum) and not self.is_total:
            notes.append("Each row counts once in the average.")
        return notes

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
        view, schema = self.query.view, self.query.schema
        labelled = labelled_keys(self.name, self.metric.condition.keys, view, schema)
        return [label for label, _ in labelled]

    @property
    def event(self) -> str:
        """What a rate counts, such as "Yes" or "not Crew"."""
        labels = listed(self.labels, "or", 3)
        is_negated = isinstance(self.metric, Rate) and self.metric.condition.negated
        return f"not {labels}" if is_negated else labels

    @property
    def title(self) -> str:
        name = self.query.schema.title(self.name)
        match self.metric:
            case Rate():
                return f"The rate of {name}: {self.event}"
            case Mean():
                return f"The average of {name}"
            case Sum():
                return f"The sum of {name}"
        if self.query.view.has_survey_weights:
            return "The weighted number of rows"
        return "The number of cases" if self.query.view.weight else "The number of rows"

    @property
    def heading(self) -> str:
        """The title of an outcome's column in a table."""
        name = self.query.schema.title(self.name)
        return f"{name}: {self.event}" if self.is_rate else f"Average {name}"

    def label(self, value: float, short: bool = False) -> str:
        """Write a value to follow a category's name: "43% churn"."""
        if np.isnan(value):
            return "–"
        if not self.is_rate:
            return self.text(value) if short else f"avg {self.text(value)}"
        number = self.text(value) if self.overall.value < _LOW_RATE else round_share(value)
        word = self.name if YES.fullmatch(self.event) else self.event
        if short or len(word) > _MAX_LABEL_WORD or not word[:1].isalpha():
            return number
        if word == self.name and word.istitle():
            word = word.lower()
        return f"{number} {word}"

    def text(self, value: float | Floats) -> str:
        value = float(value)
        if np.isnan(value):
            return "–"
        if self.is_total:
            return amount(value)
        if not self.is_rate:
            return self._with_unit(value)
        return f"{100 * value:.2g}%" if 1e-6 <= value < _RARE_RATE else share(value)

    def range_text(self, low: float | Floats, high: float | Floats) -> str:
        return "–" if np.isnan(low) else f"{self.text(low)} to {self.text(high)}"

    def gap(self, size: float) -> str:
        """Write a difference between two values, roughly."""
        if self.is_rate:
            return f"{float(f'{100 * size:.2g}'):g} points"
        return self._with_unit(float(f"{size:.2g}"))

    def signed(self, change: float) -> str:
        """Write a change with its sign."""
        if self.is_rate:
            if 0 < abs(change) < _RARE_RATE / 10 and self.overall.value < _RARE_RATE:
                return f"{100 * change:+.2g} points".replace("-", "−")
            return points(change)
        magnitude = self.text(abs(change))
        rounds_to_zero = not magnitude.strip("0.,$€£% ")
        if rounds_to_zero:
            return magnitude
        return f"+{magnitude}" if change > 0 else f"−{magnitude}"

    def _with_unit(self, value: float) -> str:
        digits = digits_for(float(np.sqrt(self.overall.variance)) or abs(value))
        number, unit = f"{abs(value):,.{digits}f}", self.column.unit
        if unit[-1:].isalpha() or unit.endswith("."):
            text = f"{number} {unit}"
        elif unit == "%":
            text = f"{number}%"
        else:
            text = unit + number
        return f"−{text}" if round(value, digits) < 0 else text
