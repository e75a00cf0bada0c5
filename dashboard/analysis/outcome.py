"""The view's outcome: which it is, its figures for any group, and the words for them."""

import re

import numpy as np

from dashboard.model.counts import Floats
from dashboard.model.dimensions.dimension import Category
from dashboard.model.dimensions.nets import nets_of
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import counted, digits_for, labelled_keys, listed, round_share, share
from dashboard.model.sums import Sums
from dashboard.model.view import Mean, OutcomeMetric, Rate, Rule
from dashboard.query.outcomes import Outcomes
from dashboard.query.query import Query
from dashboard.stats.estimates import Estimate

YES = re.compile(r"y(es)?|true|t|1|x|ja|oui|s[ií]|checked|selected|はい", re.IGNORECASE)
_EVENT = re.compile(r"(churn|admit|approv|accept|convert|surviv|cancel|left|won|poison)\w*", re.I)
_MIN_ROWS, _MIN_EVENTS = 20, 30


def outcome_of(query: Query) -> OutcomeMetric | None:
    """The chosen one, or else one from the colouring dimension."""
    name = query.view.colour or next(iter(query.view.axes), None)
    return query.view.outcome or (usual_rate(query, name) if name else None)


def has_events(sizes: Floats) -> bool:
    """A status that all but a few rows share leaves nothing to explain."""
    return bool(sizes.sum() - sizes.max() >= min(_MIN_EVENTS, 0.03 * sizes.sum()))


def usual_outcome(query: Query, name: str) -> OutcomeMetric:
    """What someone who picks this dimension most likely means."""
    column = query.schema.column(name)
    if column.kind == "number" and len(column.values) not in (1, 2):
        return Mean(column=name)
    return usual_rate(query, name)


def usual_rate(query: Query, name: str) -> Rate:
    """The rate of a scale's top net, of a yes, of a category that names an event, or the rarest."""

    def unlikeliness(pair: tuple[Category, float]) -> tuple[object, ...]:
        category, size = pair
        telling = YES.fullmatch(category.label) or _EVENT.fullmatch(category.label)
        return not size, category.role != "value", not telling, size

    dimension = query.dimension(name)
    if top := nets_of(dimension).get("top"):
        return Rate(condition=dimension.condition(top))
    sizes = zip(dimension.categories, query.margin(name), strict=True)
    return Rate(condition=dimension.condition([min(sizes, key=unlikeliness)[0]]))


class Watched:
    def __init__(self, query: Query, outcome: OutcomeMetric, cautious: bool = False) -> None:
        self.query, self.outcome = query, outcome
        self.outcomes = Outcomes(query, outcome, cautious)
        self.rate, self.column = self.outcomes.rate, query.schema.column(outcome.column)

    @cached_property
    def overall(self) -> Estimate:
        return Estimate(self.outcomes.overall())

    def by_category(self, name: str) -> Sums:
        return self.outcomes.by_category(name)

    def within(self, rule: Rule) -> "Watched":
        return Watched(self.query.within(rule), self.outcome)

    @cached_property
    def rows(self) -> int:
        """Those with an outcome."""
        return int(self.outcomes.query.crosstab([]).rows.sum())

    @cached_property
    def blank_rows(self) -> int:
        return int(self.outcomes.everyone.crosstab([]).rows.sum()) - self.rows

    @property
    def notes(self) -> list[str]:
        """Whose outcome it is."""
        notes, blank, name = [], self.blank_rows, self.column.name
        if blank:
            part = share(blank, blank + self.rows)
            notes.append(f"Left out {counted(blank, 'row')} ({part}) where “{name}” is missing.")
        if 0 < 4 * self.rows < blank:
            notes.append(f"The few that have it, {self.rows:,}, may be unlike all the others.")
        if (measure := self.query.view.measure) and measure.kind == "sum":
            own = f"Rates are shares of the sum of “{measure.column}”."
            notes.append(own if self.rate else "Each row counts once in the average.")
        return notes

    def check_varies(self) -> None:
        name, rows, blank = f"“{self.column.name}”", self.rows, self.blank_rows
        if not rows + blank:
            raise UserError("No rows match these filters.")
        if not rows:
            raise UserError(f"{name} is missing in every row, so it can't be the outcome.")
        if rows < min(_MIN_ROWS, blank) or rows < min(5 * _MIN_ROWS, blank / 20):
            raise UserError(
                f"{name} is missing in all but {rows} of {rows + blank:,} rows, which is too few "
                "to tell what drives it. Choose another outcome."
            )
        if not self.overall.base:
            raise UserError(f"The rows that have {name} all have a weight of 0.")
        if not self.overall.variance:
            which = "that has a value" if blank else "that is shown"
            text = (
                f"{self.title} is {self.text(self.overall.value)}: {name} is the same in every row"
            )
            if self.rate and not self.overall.value:
                text = f"{self.title} is 0%: it is the same in every row"
            hint = " If a blank means no, take the rate of (missing) instead." * bool(
                blank and self.rate
            )
            raise UserError(f"{text} {which}, so nothing can drive it.{hint}")

    @cached_property
    def labels(self) -> list[str]:
        """Of the categories whose rate it is."""
        if not isinstance(self.outcome, Rate):
            return []
        view, schema = self.query.view, self.query.schema
        return [
            t for t, _ in labelled_keys(self.column.name, self.outcome.condition.keys, view, schema)
        ]

    @property
    def title(self) -> str:
        name = self.query.schema.title(self.column.name)
        return f"The rate of {name}: {self.held}" if self.rate else f"The average of {name}"

    @property
    def heading(self) -> str:
        """For a column of a table."""
        name = self.query.schema.title(self.column.name)
        return f"{name}: {self.held}" if self.rate else f"Average {name}"

    @property
    def held(self) -> str:
        negated = isinstance(self.outcome, Rate) and self.outcome.condition.negated
        return "not " * negated + listed(self.labels, "or", 3)

    def label(self, value: float, short: bool = False) -> str:
        """To follow a category's name: "43% churn"."""
        if np.isnan(value):
            return "–"
        if not self.rate:
            return "avg " * (not short) + self.text(value)
        word = self.column.name if YES.fullmatch(self.held) else self.held
        named = len(word) <= 14 and word[:1].isalpha() and not short
        word = word.lower() if word.istitle() and word == self.column.name else word
        number = self.text(value) if self.overall.value < 0.05 else round_share(value)
        return number + f" {word}" * named

    def text(self, value: float | np.ndarray) -> str:
        if np.isnan(value):
            return "–"
        if self.rate:
            rare = 0 < value < 0.01
            return f"{100 * value:.2g}%" if rare and value >= 1e-6 else share(float(value))
        return self._with_unit(float(value))

    def range_text(self, low: float | np.ndarray, high: float | np.ndarray) -> str:
        return "–" if np.isnan(low) else f"{self.text(low)} to {self.text(high)}"

    def gap(self, size: float) -> str:
        """A difference between two values, roughly."""
        if self.rate:
            return f"{float(f'{100 * size:.2g}'):g} points"
        return self._with_unit(float(f"{size:.2g}"))

    def _with_unit(self, value: float) -> str:
        digits = digits_for(float(np.sqrt(self.overall.variance)) or abs(value))
        text, unit = f"{abs(value):,.{digits}f}", self.column.unit
        after = unit[-1:].isalpha() or unit.endswith(".")
        text = f"{text} {unit}" if after else f"{text}%" if unit == "%" else unit + text
        return "−" * (round(value, digits) < 0) + text
